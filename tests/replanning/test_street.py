"""Days along one straight street, whose answers can be worked out by hand."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp import InputError, Problem, VehicleType
from gpu_vrp.model import limits
from gpu_vrp.plan import schedule
from gpu_vrp.result import document_of
from gpu_vrp.writing.changes import briefings, calls
from gpu_vrp.writing.route_sheet import route_sheet_csv
from tests.replanning.day_walk import by_vehicle, check_day, ids

PLACES = {"a": 10, "b": 20, "c": 30, "x": -10, "y": -20, "n": 25}
MORNING = [["a", "b", "c"], ["x", "y"]]


def street(orders="abcxy", due=(), **keys):
    """The depot is at 0, a van drives 1 in a unit of time, and a stop takes 2."""
    names = ["depot", *orders]
    keys = {"service": 2, "fixed_cost": 100, "decay_rate": 0.001, "unit_value": 1} | keys
    return Problem(
        ids=names,
        coordinates=[(PLACES.get(name, 0), 0) for name in names],
        demand=1,
        due=[dict(due).get(name, 500) for name in names],
        **keys,
    )


def replan(problem, now, plan=MORNING, **news):
    return gpu_vrp.replan(problem, plan, now, generations=5, threads=1, **news)


def stops(plan):
    return {number: list(map(ids, day)) for (_, number), day in by_vehicle(plan).items()}


def sheet_of(result, path):
    path.write_bytes(route_sheet_csv(document_of(result).problem, result.plans[0]))
    return path


def test_a_new_order_waits_for_a_trip_that_leaves_from_now_on():
    plan = replan(street("abcxyn"), 5).plans[0]
    assert stops(plan) == {1: [["a", "b", "c"]], 2: [["x", "y"]], 3: [["n"]]}
    assert [route.departure for route in plan.routes] == [0, 0, 5]
    plan = replan(street("abcxyn", max_trips=2, reload_time=3), 5).plans[0]
    second_trips = [(r.vehicle, r.departure, ids(r)) for r in plan.routes if r.trip == 2]
    assert second_trips in ([(1, 69, ["n"])], [(2, 47, ["n"])])
    assert plan.breakdown.fixed == 200


def test_only_the_rest_of_a_trip_is_reordered():
    plan = replan(street("abcn"), 5, [["c", "a", "n", "b"]]).plans[0]
    assert stops(plan) == {1: [["c", "n", "b", "a"]]}
    assert plan.routes[0].stops[-1].freshness == pytest.approx(math.exp(-0.001 * 56))


def test_the_slack_rule_no_longer_moves_a_trip_that_has_left():
    (morning,) = schedule(street("ab", ready=[0, 0, 100]), [[[1, 2]]])
    assert morning.routes[0].departure == 78
    (route,) = replan(street("ab", ready=[0, 0, 150]), 80, morning).plans[0].routes
    assert (route.departure, route.stops[1].early) == (78, 50)
    assert route.stops[1].freshness == pytest.approx(math.exp(-0.001 * 72))


def test_a_lost_vehicles_orders_are_sent_again_with_fresh_goods():
    result = replan(street(), 15, lost=[1])
    plan = result.plans[0]
    assert stops(plan) == {1: [["a"]], 2: [["x", "y"]], 3: [["b", "c"]]}
    assert (plan.routes[0].home, plan.routes[0].destination) == (12, None)
    assert plan.routes[2].stops[0][2:] == pytest.approx((35, 35, 0, 0, math.exp(-0.02)))
    assert dict(briefings(document_of(result).problem, plan)) == {
        "Route 1": ["Out of service after a.", "Gives up: b, c (to Route 3)."],
        "Route 3": [
            "Was not to drive, and now does.",
            "Takes: b, c (from Route 1).",
            "Leaves at 15 for b, c.",
            "Back at 79.",
        ],
    }


@pytest.mark.parametrize(
    ("now", "arrivals", "home"),
    [(5, [17, 29], 51), (11, [10, 29], 51), (30, [10, 22], 51), (50, [10, 22], 44)],
)
def test_a_delay_counts_from_where_the_vehicle_is(now, arrivals, home):
    route = replan(street(), now, late={2: 7}).plans[0].routes[1]
    assert ([stop.arrival for stop in route.stops], route.home) == (arrivals, home)


def test_the_least_bad_plan_names_the_customers_to_ring(tmp_path):
    problem = street(due={"a": 10, "b": 100, "c": 45, "y": 22}, details={"Phone": list("012345")})
    result = replan(problem, 11, late={1: 20})
    (plan,) = result.plans
    assert stops(plan)[1] == [["a", "c", "b"]]
    assert [(v.limit, v.order, round(v.amount, 6)) for v in plan.violations] == [("late", "c", 7)]
    assert calls(document_of(result).problem, plan) == ["c, 3: comes at 52, and was due by 45."]
    assert gpu_vrp.load_result(result.save(tmp_path)).plans == result.plans
    assert "c, 3: comes at 52" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).plans == result.plans


def test_a_late_delivery_beats_none_and_a_load_never_bends():
    problem = street(due={"b": 22, "c": 34}, vehicles=2, capacity=3, max_trips=2)
    plan = replan(problem, 15, lost=[1]).plans[0]
    assert stops(plan)[2] == [["x", "y"], ["b", "c"]]
    assert [round(v.amount, 6) for v in plan.violations] == [42, 42]
    assert plan.replanning.ring == ("b", "c")


def test_orders_that_no_vehicle_can_take_are_named_and_stay_off_the_sheet(tmp_path):
    result = replan(street(vehicles=2), 15, lost=[1])
    (plan,) = result.plans
    assert plan.skipped == plan.replanning.ring == ("b", "c")
    assert [violation.limit for violation in plan.violations] == ["unserved"] * 2
    assert gpu_vrp.load_result(result.save(tmp_path)).plans == result.plans
    again = replan(street(vehicles=3), 16, sheet_of(result, tmp_path / "routes.csv")).plans[0]
    assert stops(again) == {1: [["a"]], 2: [["x", "y"]], 3: [["b", "c"]]}


def test_the_only_vehicle_with_a_skill_is_lost():
    types = [VehicleType("cold", 1, skills="cold"), VehicleType("van", 2)]
    problem = street("abc", vehicle_types=types, requires=[[], [], ["cold"], []])
    (morning,) = schedule(problem, [[[-2, 1, 2, 3]]])
    plan = replan(problem, 15, morning, lost="cold 1").plans[0]
    check_day(problem, morning, plan, 15, lost=[("cold", 1)])
    assert plan.skipped == ("b",)


def test_change_cost_keeps_orders_where_they_are_unless_a_move_pays():
    crossed = [["a", "y"], ["x", "b"]]  # to swap x and a saves 40 in driving
    keys = {"ready": [50, 0, 0, 0, 0], "capacity": 2, "decay_rate": 0}
    kept = replan(street("abxy", change_cost=21, **keys), 5, crossed).plans[0]
    assert [sorted(trips[0]) for trips in stops(kept).values()] == [["a", "y"], ["b", "x"]]
    moved = replan(street("abxy", change_cost=19, **keys), 5, crossed).plans[0]
    assert (moved.cost, moved.replanning.change_cost) == (kept.cost - 2, 38)


def test_vehicles_that_have_not_left_keep_their_numbers():
    plan = replan(street(ready=[50, *[0] * 5], capacity=3), 5, MORNING[::-1]).plans[0]
    assert stops(plan) == {1: [["x", "y"]], 2: [["a", "b", "c"]]}
    assert plan.replanning.changes == ()


def test_a_sheet_remembers_lost_and_held_vehicles(tmp_path):
    problem = street(ready=[50, *[0] * 5], vehicles=2)
    first = replan(problem, 5, lost=[1], late={2: 30})
    saved = replace(first, plans=first.plans[:1]).save(tmp_path)
    for given in (first.plans[0], sheet_of(first, tmp_path / "routes.csv"), saved):
        for plan in replan(problem, 10, given).plans:
            assert [(route.vehicle, route.departure) for route in plan.routes] == [(2, 80)]


def test_a_cancelled_order_leaves_the_past_as_it_was():
    (morning,) = schedule(street(), [[[1, 2, 3], [4, 5]]])
    plan = replan(street("bcxy"), 15, morning).plans[0]
    assert plan.routes[0].stops[0][1:3] == ("b", 22)
    assert plan.replanning.changes[0].cancelled == ("a",)


def test_a_road_that_closes_matters_only_ahead_of_the_vehicle():
    problem = street(due={"b": 25})
    (morning,) = schedule(problem, [[[1, 2, 3], [4, 5]]])
    distance = np.array(problem.distance)
    distance[0, 1] = distance[1, 2] = np.inf
    plan = replan(replace(problem, distance=distance), 11, morning).plans[0]
    assert stops(plan)[1] == [["a", "c", "b"]]
    assert [(v.limit, v.order) for v in plan.violations] == [("late", "b")]


def test_a_vehicle_whose_orders_are_all_cancelled_first_comes_back():
    (morning,) = schedule(street(), [[[1, 2, 3], [4, 5]]])
    plan = replan(street("abcn", vehicles=2), 8, morning).plans[0]
    assert [(route.vehicle, route.departure) for route in plan.routes] == [(1, 0), (2, 16)]


def test_a_vehicle_that_left_overloaded_does_not_hold_up_the_others():
    plan = replan(street("abcxyn", capacity=2), 5).plans[0]
    assert stops(plan)[3] == [["n"]]
    assert [(v.limit, v.vehicle) for v in plan.violations] == [("capacity", 1)]


def test_an_overloaded_trip_that_has_not_left_is_mended():
    plan = replan(street(ready=[50, *[0] * 5], capacity=2), 5).plans[0]
    assert plan.feasible


def test_a_day_that_is_over_stays_as_it_was():
    (morning,) = schedule(street(), [[[1, 2, 3], [4, 5]]])
    (plan,) = replan(street(), 400, morning).plans
    assert (plan.routes, plan.cost) == (morning.routes, pytest.approx(morning.cost))


def test_with_more_vehicles_than_types_the_farthest_carry_on(monkeypatch):
    problem = gpu_vrp.load("RC101", customers=40, max_trips=2)
    morning = gpu_vrp.solve(problem, generations=3, threads=1).plans[0]
    monkeypatch.setattr(limits, "VEHICLE_TYPES", 3)
    now = float(np.median([stop.start for route in morning.routes for stop in route.stops]))
    late = {("vehicle", number): 9 for number in (2, 3, 4)}
    result = replan(problem, now, morning, lost=[1], late={n: 9 for _, n in late})
    for plan in result.plans:
        check_day(problem, morning, plan, now, late, [("vehicle", 1)])


def test_progress_and_checkpoints_are_of_the_whole_day():
    fronts = []
    result = replan(street("abcxyn"), 15, on_progress=lambda p: fronts.append(p.front))
    assert fronts[-1][0] == pytest.approx([result.plans[0].cost, result.plans[0].freshness])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"now": "09:40"}, "bare numbers, from 0 to 500"),
        ({"now": math.nan}, "now is nan"),
        ({"lost": [7]}, "7 is no vehicle of the plan. Name one of Route 1, Route 2."),
        ({"late": {1: "20 min"}}, "a bare number"),
        ({"late": {1: -3}}, "not negative"),
        ({"late": [1]}, "a delay for each vehicle"),
        ({"late": {1: 3}, "lost": ["route 1"]}, "named twice"),
        ({"plan": [["a", "b"], ["a"]]}, "visits a twice"),
        ({"plan": [["p", "q"]]}, "none of today's orders"),
        ({"plan": 5}, "the one plan that the drivers follow"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        replan(street(), **{"now": 5} | arguments)
