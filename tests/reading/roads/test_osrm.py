"""Against OSRM's own server."""

import json
import logging
import threading
from itertools import pairwise
from urllib.request import ProxyHandler, build_opener

import numpy as np
import polyline
import pytest

from gpu_vrp.reading.distances import great_circle
from gpu_vrp.reading.roads import road_cache, server_table
from gpu_vrp.reading.roads.server import Server
from gpu_vrp.reading.roads.shapes import road_shapes
from tests.sheets import FLEET, GOODS, load_sheet, refusal, said, write
from tests.streets import ISLAND, ONE_WAY, RIVER, SIZE, crossing, free_port, serving

MODEL = {key: value for key, value in (FLEET | GOODS).items() if key != "speed"}
EAST, NORTH = 0.274, 0.445  # km from one crossing to the next
DAY = [crossing(0, 0.5), crossing(RIVER, 8.5), crossing(RIVER + 1, 8.5), crossing(ONE_WAY, 3.5)]


def sheet(places):
    lines = [f"o{n},{lat},{lon},{min(n, 1)}" for n, (lon, lat) in enumerate(places)]
    return "\n".join(["id,lat,lon,demand", *lines]).replace("o0,", "depot,")


def day(folder, address, places=DAY, using=load_sheet, **config):
    return using(folder, sheet(places), **{"model": MODEL, "roads": address} | config)


def scattered(count):
    spots = np.random.default_rng(1).uniform(0, SIZE - 1, (count, 2))
    return [crossing(round(row), column) for row, column in spots]


def whole_table(address, places):
    path = ";".join(f"{lon},{lat}" for lon, lat in places)
    url = f"{address}/table/v1/driving/{path}?annotations=distance,duration"
    with build_opener(ProxyHandler({})).open(url) as answer:
        table = json.load(answer)
    return np.maximum(table["distances"], 0) / 1000, np.maximum(table["durations"], 0) / 60


def assert_roads(problem, expected):
    np.testing.assert_array_equal((problem.distance, problem.duration), expected)


@pytest.fixture
def asked(monkeypatch):
    """The number of entries in each request for a table."""
    sizes, ask = [], server_table._ask

    def counting(server, origins, targets):
        sizes.append(len(origins) * len(targets))
        return ask(server, origins, targets)

    monkeypatch.setattr(server_table, "_ask", counting)
    return sizes


def test_roads_go_round_the_river(tmp_path, osrm):
    problem = day(tmp_path, osrm)
    assert problem.distance[1, 2] == pytest.approx(17 * EAST + NORTH, rel=0.01)
    assert 10 < 60 * problem.distance[1, 2] / problem.duration[1, 2] < 30
    assert problem.distance[0, 3] < problem.distance[3, 0]  # the one-way street
    assert "Check" not in said(problem)


@pytest.mark.parametrize(("limit", "count"), [(100, 130), (7, 30)])
def test_blocks_fit_the_servers_limit(tmp_path, town, limit, count):
    places = [*scattered(count), scattered(2)[1]]  # two orders at one address
    with serving(town, "--max-table-size", "1000") as address:
        expected = whole_table(address, places)
    with serving(town, "--max-table-size", str(limit)) as address:
        assert_roads(day(tmp_path, address, places), expected)


def test_tomorrow_asks_only_for_new_places(tmp_path, osrm, asked):
    places = scattered(60)
    day(tmp_path, osrm, places[:50])
    asked.clear()
    tomorrow = [places[0], *places[:9:-1]]  # 40 known orders and 10 new ones, in another order
    problem = day(tmp_path, osrm, tomorrow)
    assert_roads(problem, whole_table(osrm, tomorrow))
    assert asked == [4 * 4, 10 * 51, 41 * 10]  # the first shows that the map is the same
    assert "910 were asked for, and 1,640 were kept" in said(problem)
    asked.clear()
    assert_roads(day(tmp_path, osrm, places), whole_table(osrm, places))
    assert sum(asked) <= 4 * 4 + 19 * 19  # known places that were never on one day


def test_another_map_at_the_same_address(tmp_path, town, town_by_bike):
    port = free_port()
    with serving(town, port=port) as address:
        by_car = day(tmp_path, address)
    kept = day(tmp_path, address)
    assert_roads(kept, (by_car.distance, by_car.duration))
    assert "roads of an earlier run are used, as the server" in said(kept)
    assert "cannot be reached" in day(tmp_path, address, scattered(3), using=refusal)
    with serving(town_by_bike, port=port):
        by_bike = day(tmp_path, address)
        assert_roads(by_bike, whole_table(address, DAY))
    assert "now gives other roads" in said(by_bike)


def test_old_roads_are_asked_again(tmp_path, osrm, monkeypatch):
    day(tmp_path, osrm)
    monkeypatch.setattr(road_cache, "KEPT_DAYS", 0)
    assert "12 were asked for." in said(day(tmp_path, osrm))


def test_a_damaged_or_blocked_cache_loses_no_run(tmp_path, osrm, cache, monkeypatch):
    day(tmp_path, osrm)
    next(cache.iterdir()).write_bytes(b"no database" * 100)
    assert "12 were asked for." in said(day(tmp_path, osrm))
    assert "12 were kept" in said(day(tmp_path, osrm))
    monkeypatch.setenv(road_cache.FOLDER_VARIABLE, str(tmp_path / "orders.csv" / "below"))
    problem = day(tmp_path, osrm)
    assert_roads(problem, whole_table(osrm, DAY))
    assert "cannot be kept for the next run" in said(problem)


def test_an_interrupted_run_goes_on(tmp_path, osrm, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(server_table, "SIDE", 2)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(server_table._Progress, "advance", interrupt)
        day(tmp_path, osrm)
    problem = day(tmp_path, osrm)
    assert_roads(problem, whole_table(osrm, DAY))
    assert "10 were asked for" in said(problem)


def test_progress(tmp_path, osrm, monkeypatch, caplog):
    monkeypatch.setattr(server_table, "SIDE", 2)
    monkeypatch.setattr(server_table, "PROGRESS_SECONDS", 0)
    with caplog.at_level(logging.INFO, "gpu_vrp"):
        day(tmp_path, osrm)
    shares = [message.partition(",")[0] for message in caplog.messages]
    assert shares == [f"Asking {osrm} for 12 roads.", "Roads: 17%", "Roads: 50%", "Roads: 83%"]


def test_orders_that_the_map_cannot_serve_are_named(tmp_path, osrm):
    in_a_field = crossing(SIZE + 1, 3)
    for _ in ("asked", "kept"):
        assert "nearest: o4 (0.9 km)." in said(day(tmp_path, osrm, [*DAY, in_a_field]))
    places = [*DAY, crossing(ISLAND, 4.5), crossing(SIZE + 19, 3)]
    message = day(tmp_path, osrm, places, using=refusal)
    assert "o4 cannot be reached" in message
    assert "o5 lies 8.9 km from any road" in message
    assert "depot cannot be reached" in day(tmp_path, osrm, places[4::-1], using=refusal)
    abroad = [(lon + 1, lat) for lon, lat in DAY]
    assert "does not cover these places" in day(tmp_path, osrm, abroad, using=refusal)


def test_an_optional_order_need_not_be_reached(tmp_path, osrm):
    head, *rows = sheet([*DAY, crossing(ISLAND, 4.5)]).splitlines()
    text = "\n".join([f"{head},skip_cost", *rows]) + ",20"
    problem = load_sheet(tmp_path, text, model=MODEL, roads=osrm)
    assert problem.distance[0, 4] == np.inf
    assert "o4 cannot be reached" in said(problem)


def test_a_file_takes_the_place_of_one_matrix(tmp_path, osrm):
    distances, durations = whole_table(osrm, DAY)
    write(tmp_path, "rush.csv", "\n".join(",".join(map(str, row)) for row in 1.5 * durations))
    assert_roads(day(tmp_path, osrm, durations="rush.csv"), (distances, 1.5 * durations))


def test_a_vehicle_type_may_have_its_own_server(tmp_path, osrm, town_by_bike):
    with serving(town_by_bike) as bikes:
        fleet = [{"name": "van", "count": 1}, {"name": "bike", "count": 1, "roads": bikes}]
        problem = day(tmp_path, osrm, fleet=fleet)
        assert_roads(problem.types[0], whole_table(osrm, DAY))
        assert_roads(problem.types[1], whole_table(bikes, DAY))
        shapes = road_shapes(problem, [("van", [3, 0]), ("bike", [3, 0])])
    for kind in problem.types:
        assert length(shapes[kind.name][3, 0]) == pytest.approx(kind.distance[3, 0], rel=0.01)


def length(shape):
    points = np.array(polyline.decode(shape, geojson=True))
    return great_circle(points[:-1], points[1:]).sum()


def test_each_shape_is_the_road_that_was_planned_with(tmp_path, town, caplog):
    trips = [[0, *range(1, 40), 0], [0, 7, 3, 0], [0, *range(39, 0, -1), 0]]
    with serving(town, "--max-viaroute-size", "20") as address:
        problem = day(tmp_path, address, scattered(40))
        (shapes,) = road_shapes(problem, [("", trip) for trip in trips]).values()
    assert shapes.keys() == {leg for trip in trips for leg in pairwise(trip)}
    for (a, b), shape in shapes.items():
        assert length(shape) == pytest.approx(problem.distance[a, b], rel=0.01, abs=0.005)
        ends = polyline.decode(shape, geojson=True)
        assert np.array([ends[0], ends[-1]]) == pytest.approx(problem.coordinates[[a, b]], abs=2e-5)
    assert not caplog.messages

    kept = road_shapes(problem, [("", [0, 1, 5])])  # the server is down now
    assert kept == {"": {(0, 1): shapes[0, 1]}}
    assert caplog.messages[-1] == "1 of 2 legs are drawn as straight lines."


def test_no_shapes_without_a_server_or_after_a_stop(tmp_path, osrm, monkeypatch):
    problem, stop = day(tmp_path, osrm), threading.Event()
    monkeypatch.delattr(Server, "ask")
    stop.set()
    assert road_shapes(problem, [("", [0, 1])], stop=stop) == {"": {}}
    assert road_shapes(load_sheet(tmp_path, sheet(DAY)), [("", [0, 1])]) == {}
