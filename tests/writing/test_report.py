"""The report in a real browser."""

import os
import re
import shutil
from dataclasses import replace
from itertools import combinations

import numpy as np
import polyline
import pytest
from playwright.sync_api import sync_playwright
from scipy.spatial.distance import pdist

from gpu_vrp import replan
from gpu_vrp.proof import Bound, Proof
from gpu_vrp.result import Result, document_of
from gpu_vrp.writing.report import report_html
from gpu_vrp.writing.route_sheet import MAP_LINK
from tests.problems import random_problem, random_tours
from tests.replanning.test_street import MORNING, street
from tests.writing.town import FLEET_FRONT, FRONT, NAMES, fleet_town, result_of, town


@pytest.fixture(scope="module")
def browser():
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (program := next(filter(None, found), None)):
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)("there is no Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a result's report. Whatever the test does must cause no error and no request."""
    page, path, faults = browser.new_page(), tmp_path / "report.html", []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))

    def open_report(result):
        path.write_bytes(report_html(document_of(result) if isinstance(result, Result) else result))
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []


def printed_pages(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf()))


def click_point(page, index):
    box = page.locator("#front .plan").nth(index).bounding_box()
    page.mouse.click(box["x"] + 6, box["y"] + 6)


def test_a_replanned_day_shows_the_past_the_changes_and_the_calls(visit):
    problem = street(due={"b": 22, "c": 100})
    page = visit(replan(problem, MORNING, 15, lost=[1], generations=2))
    assert page.inner_text("#changes-title") == "Changes from 15.0 on"
    assert "b: comes at 35, and was due by 22." in page.inner_text("#changes .calls")
    assert "Route 1\nOut of service after a." in page.inner_text("#changes")
    assert page.locator("#sheets tr.done").count() == 1
    assert page.locator("#timeline .past").bounding_box()["width"] > 20
    assert printed_pages(page) >= 4
    assert not visit(result_of(town())).is_visible("#changes-card")


def test_a_click_on_the_front_shows_that_plan(visit):
    page = visit(result_of(town()))
    assert page.inner_text("#plan-title") == "Plan 1 of 3"
    assert page.inner_text("#plan-note").startswith("Recommended.")
    page.click("#next >> text=plan 2")
    assert page.inner_text("#plan-title") == "Plan 2 of 3"
    assert "(plan 3): 1.28 points fresher for 55.81 more" in page.inner_text("#next")
    for index, cost in ((0, "37.29"), (2, "120.39")):
        click_point(page, index)
        assert page.inner_text("#plan-title") == f"Plan {index + 1} of 3"
        assert cost in page.inner_text("#figures")
        for chart in ("map", "timeline", "freshness"):
            assert page.locator(f"#{chart} .route").count() == len(FRONT[index])
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#plan-title") == "Plan 2 of 3"


def test_waiting_lateness_and_clock_times(visit):
    page = visit(result_of(town(), [[[1, 2, 4, 3]]]))
    assert page.locator("#timeline .waiting").count() == 2
    assert page.locator("#timeline .late").count() == 1
    rows = [row.split("\t")[2:6] for row in page.locator("#sheets tbody tr").all_inner_texts()]
    assert rows[2] == ["23:19", "23:45", "23:40–23:50", "wait 21.0 min"]  # noqa: RUF001
    assert rows[4] == ["00:09 +1", "00:14 +1", "23:00–23:50", "19.0 min late"]  # noqa: RUF001


def test_names_stay_text(visit):
    page = visit(result_of(town()))
    assert page.inner_text("h1") == "Town <i>$1$</i>"
    assert NAMES[1] in page.inner_text("#sheets")
    assert NAMES[2] in page.inner_text("#sheets")


def test_a_click_on_a_lane_shows_that_route(visit):
    page = visit(result_of(town()))
    page.click("text=Balanced")
    page.locator("#timeline .route").nth(1).click()
    assert "A 4" in page.inner_text("#sheets")
    assert page.locator("#map .focused .number").all_text_contents() == ["1", "2"]


def test_it_prints_an_overview_and_one_route_a_page(visit):
    page = visit(result_of(town()))
    page.click("text=Freshest")
    assert printed_pages(page) == 1 + 4
    routes = [list(range(1, 23)), list(range(23, 58))]  # the longest with a map, and a longer one
    assert printed_pages(visit(result_of(random_problem(1, 57), [routes]))) == 1 + 2


def test_a_phone_needs_no_sideways_scrolling(visit):
    page = visit(result_of(town()))
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate("sheets.scrollWidth <= sheets.clientWidth")


def test_stops_at_one_address_keep_their_numbers_in_sight(visit):
    page = visit(result_of(town(coordinates=[[4.9, 52], *[[4.9, 52.1]] * 4]), FRONT[:1]))
    page.locator("#timeline .route").click()
    boxes = [stop.bounding_box() for stop in page.locator("#map .stop").all()]
    assert pdist([(box["x"], box["y"]) for box in boxes]).min() > 14


@pytest.mark.parametrize("coordinates", [None, np.zeros((5, 2))])
def test_one_plan_with_no_extent_is_drawn(visit, coordinates):
    flat = {"distance": np.zeros((5, 5)), "ready": 0, "service": 0, "fixed_cost": 0}
    page = visit(result_of(town(coordinates=coordinates, **flat), FRONT[:1]))
    assert "100.00%" in page.inner_text("#figures")
    assert "NaN" not in page.inner_html("main")


def test_a_thousand_orders_stay_small_though_no_route_is_shared(visit):
    plans = [tour.reshape(100, 10).tolist() for tour in random_tours(1, 25, 1000)]
    result = result_of(random_problem(1, 1000), plans)
    assert len(report_html(document_of(result))) < 1e6  # so 250 plans take under 10 MB
    assert visit(result).locator("#map .stop").count() == 1000


def test_a_fleet_goes_by_vehicle_and_trip(visit):
    page = visit(result_of(fleet_town(), FLEET_FRONT))
    page.click("text=Cheapest")
    rows = [row.split() for row in page.locator("#sheets tbody tr").all_inner_texts()]
    assert " ".join(rows[1][-11:]).endswith("pick up 0.5 0.1 crates 1 0.7 crates 2 99.8%")
    assert " ".join(rows[3]) == "Trip 2 Dairy 06:38 06:48 reload 0.4 crates 3"
    assert page.locator("#timeline .trip").count() == 2
    assert page.locator("#timeline .reloading").count() == 1
    assert page.locator("#map .depot").count() == 2
    assert page.locator("#map .skipped").count() == 1
    assert page.inner_text("#left-out tbody").split()[-2:] == ["0.8", "2.50"]
    assert "1 of 2\t2\t3\t20.0 km" in page.inner_text("#types")

    page.click("text=Freshest")
    assert page.locator("#route option").all_inner_texts() == [
        "chilled #1",
        "chilled #2",
        "bike #1",
    ]
    page.select_option("#route", label="bike #1")
    assert page.locator("#map .focused .number").all_text_contents() == ["1.1", "2.1"]
    assert ["Hub" in row for row in page.locator("#sheets tr.depot").all_inner_texts()] == [
        True
    ] * 2
    assert printed_pages(page) == 1 + 3
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function("() => document.documentElement.scrollWidth === 360")


def test_a_wait_for_a_release_shows_at_the_depot(visit):
    problem = fleet_town(release=[0, 0, 0, 500, 0, 0], due=[600, 370, 600, 600, 600, 600])
    assert visit(result_of(problem, FLEET_FRONT[:1])).locator("#timeline .idle").count() == 1


def test_a_plan_may_leave_out_every_order(visit):
    page = visit(result_of(fleet_town(skip_cost=1), [[]]))
    assert page.locator("#left-out tbody tr").count() == 4
    assert "NaN" not in page.inner_html("main")
    assert printed_pages(page) == 1


def test_what_is_proven_impossible_is_shaded_and_holds_no_plan(visit):
    bounds = (Bound(0.0, 35.0), Bound(400.0, 85.0))
    page = visit(replace(result_of(town()), bounds=bounds, proof=Proof(1.0, "finished")))
    assert "no plan can cost less than 35.00" in page.inner_text("#verdict")
    is_shaded = """(left) => [...document.querySelectorAll("#front .plan")].map(({ cx, cy }) =>
      [...document.querySelectorAll("#front .impossible path")].some((region) =>
        region.isPointInFill(new DOMPoint(cx.baseVal.value - left, cy.baseVal.value))))"""
    assert page.evaluate(is_shaded, 0) == [False] * 3
    assert page.evaluate(is_shaded, 25) == [True, True, False]  # about 4 in cost


def test_doubts_skipped_rows_and_the_inputs_columns_are_in_sight(visit):
    notes = ("Columns: id.", "Check: 7 lies far off.")
    details = {"phone": ("", "<b>06</b>", "", "", "")}
    page = visit(result_of(town(notes=notes, skipped_rows=("row 9 is blank.",), details=details)))
    assert page.inner_text("#warnings").split("\n\n") == [
        notes[1],
        "These plans lack 1 row of the sheet:",
        "row 9 is blank.",
    ]
    assert page.locator("#sheets .details .text").all_inner_texts() == ["phone: <b>06</b>"]
    links = [link.get_attribute("href") for link in page.locator("#sheets a").all()]
    assert (len(links), links[0]) == (4, f"{MAP_LINK}52.017986,4.9")


def test_routes_follow_the_roads_and_the_map_makes_room_for_them(visit):
    document = document_of(result_of(town(), FRONT[:1]))
    detour = polyline.encode([(52.0, 4.9), (51.99, 4.5), (52.018, 4.9)])
    outline = replace(document.problem, road_shapes={"vehicle": {"0-1": detour}})
    page = visit(replace(document, problem=outline))
    path = page.locator("#map .line:not(.homeward)").get_attribute("d")
    depot, start, bend, end, first, *rest = np.reshape(
        re.findall(r"[-\d.]+", path), (-1, 2)
    ).astype(float)
    assert (start.tolist(), len(rest)) == (depot.tolist(), 3)
    assert end == pytest.approx(first, abs=0.2)
    assert bend[0] == 20
    assert bend[1] > depot[1]


def test_names_on_the_map_do_not_overlap(visit):
    problem = fleet_town(coordinates=[[4.9, 52], *[[5, 52.01]] * 4, [5, 52.011]])
    page = visit(result_of(problem, FLEET_FRONT[2:]))
    boxes = [name.bounding_box() for name in page.locator("#map :is(.name, .depot-name)").all()]
    assert len(boxes) == 5
    for a, b in combinations(boxes, 2):
        sides = ("x", "width"), ("y", "height")
        assert any(max(a[p] - b[p] - b[s], b[p] - a[p] - a[s]) > -4 for p, s in sides)


def test_a_large_report_keeps_the_routes_of_the_plans_that_matter_most(visit, monkeypatch):
    monkeypatch.setattr("gpu_vrp.writing.report.MOST_STOPS", 8)
    page = visit(result_of(town()))
    page.click("text=Balanced")
    assert page.locator("#map .route").count() == 2
    page.click("text=Freshest")
    assert page.locator("#map .route").count() == 0
    assert "40.0 km" in page.inner_text("#figures")
    assert "--plan 3 --out plan.html" in page.inner_text("#plan-note")
