"""Each edit of a fleet's plan, held to the plain twin's score of the days that it makes."""

import math

import numpy as np
import pytest

from gpu_vrp.fleet import VehicleType
from gpu_vrp.model.rows import RELOAD, day_of, encode, trips_of
from gpu_vrp.search.vns.fleets.day_places import RELOAD_AFTER, RELOAD_BEFORE
from gpu_vrp.search.vns.fleets.trips import MOVE, SWAP, SWAP_LATER
from gpu_vrp.search.vns.moves import NEIGHBOURHOODS
from tests import fleet_twin
from tests.problems import random_fleet, random_fleet_rows, street
from tests.search.vns import probes

ORDERS = 10
LATE = {"late", "shift", "depot closing", "reload"}
CLASSIC = {"decay_rate": 0.0, "early_penalty": 0.0, "late_penalty": 0.0, "late_tolerance": 0.0}
CLASSIC |= {"early_tolerance": np.inf, "shelf_life": np.inf, "departure": "slack"}


class Case:
    """A random plan of a random fleet, loaded into VNS."""

    def __init__(self, seed, lacking=None, **changes):
        self.problem, self.weight = random_fleet(seed, ORDERS, **changes), [0.0, 50.0][seed % 2]
        row = random_fleet_rows(seed, 1, self.problem)[0]
        days = [trips_of(day) for day in probes.decode(row)]
        days = [day_of(k, [[o for o in t if o != lacking] for t in trips]) for k, trips in days]
        self.work = probes.workspace(self.problem, encode(days), self.weight)
        self.work.plan.status["breach"] = 1.0  # as the twin counts it
        probes.read(self.work, encode(days))

    @property
    def days(self):
        return probes.routes_of(self.work)

    @property
    def served(self):
        return sorted(entry for day in self.days for entry in day if entry > 0)

    def value(self, days=None):
        scores = [fleet_twin.score_day(self.problem, day) for day in days or self.days]
        return sum(s.cost + self.weight * s.loss + probes.PENALTY * s.violation for s in scores)

    def check_summaries(self):
        routes, used = self.work.plan.routes[1:], self.work.plan.kinds["used"]
        violation = routes["excess"] + routes["overload"]
        held = routes["cost"] + self.weight * routes["loss"] + probes.PENALTY * violation
        assert held.sum() == pytest.approx(self.value(), rel=1e-9, abs=1e-6)
        kinds = [trips_of(day)[0] for day in self.days]
        assert used.tolist() == np.bincount(kinds, minlength=len(used)).tolist()
        assert (used <= self.work.plan.tables.types["fleet"]).all()

    def places(self, order):
        """Each place, with its reloads, and the day before and after."""
        for day in self.days:
            stops = [entry for entry in day if entry > 0]
            depot = ORDERS + 1 + int(self.work.plan.stops[stops[0]]["route"])
            for head, following in zip([depot, *stops], [*stops, 0], strict=True):
                left = day[: 1 if head == depot else day.index(head) + 1]
                right = day[day.index(following) :] if following else []
                ways = [(0, 0)] if RELOAD not in day[len(left) : len(left) + 1] else []
                ways += [(1, 0)] * (head != depot and not (ways and right))
                ways += [(0, 1)] * (bool(right) and (head == depot or (0, 0) not in ways))
                ways += [(1, 1)] * ((0, 0) not in ways)
                for before, after in ways:
                    new = [*left, *[RELOAD] * before, order, *[RELOAD] * after, *right]
                    yield int(head) + RELOAD_BEFORE * before + RELOAD_AFTER * after, day, new


@pytest.mark.parametrize("seed", range(60))
def test_each_move_predicts_its_change(seed):
    case, rng = Case(seed), np.random.default_rng(seed)
    case.check_summaries()
    served, old = case.served, case.value()
    for come, go in rng.permutation(NEIGHBOURHOODS * 3).tolist() if len(served) > 1 else ():
        head, order = rng.choice(served, 2, replace=False).tolist()
        if rng.random() < 0.2:
            head = ORDERS + 1 + int(case.work.plan.stops[head]["route"])
        bound, predicted = probes.make_move(case.work, head, order, come, go)
        if not np.isnan(predicted):
            new = case.value()
            assert predicted == pytest.approx(new - old, abs=1e-9 * (new + old))
            assert bound <= predicted + 1e-9 * (new + old)
            assert case.served == served
            case.check_summaries()
            old = new


@pytest.mark.parametrize("seed", range(60))
def test_an_insertions_value_equals_a_full_rescore(seed):
    case = Case(seed, lacking=ORDERS)
    case.work.plan.kinds["relative"] = np.arange(len(case.problem.types))  # no larger vehicle
    for place, old, new in case.places(ORDERS):
        _, predicted = probes.price_place(case.work, place, ORDERS)
        assert predicted == pytest.approx(case.value([new]) - case.value([old]), rel=1e-9, abs=1e-5)


def test_the_bound_is_exact_and_knows_what_fits_where_only_window_ends_count():
    seen = {"fits": 0, "is late": 0, "with a reload": 0, "with a wage": 0}
    for seed in range(0, 600, 2):
        case = Case(seed, lacking=ORDERS, metric=True, **CLASSIC)
        if not case.work.plan.status["timeless"]:
            continue
        case.work.plan.kinds["relative"] = np.arange(len(case.problem.types))
        for place, old, new in case.places(ORDERS):
            kind, trips = trips_of(new)
            if len(trips) > case.problem.types[kind].max_trips:
                continue
            if fleet_twin.score_day(case.problem, old).violation == 0:
                bound, _ = probes.price_place(case.work, place, ORDERS)
                added = case.value([new]) - case.value([old])
                broken = dict(fleet_twin.score_day(case.problem, new).excesses)
                assert bound <= added + 1e-4 or broken.keys() & LATE  # that moves the departure
                if not broken:
                    assert probes.fits(case.work, place, ORDERS)
                if probes.fits(case.work, place, ORDERS):
                    assert bound == pytest.approx(added, abs=1e-4)
                    seen["with a reload"] += RELOAD in new
                    seen["with a wage"] += case.problem.types[kind].duration_cost > 0
                seen["fits" if probes.fits(case.work, place, ORDERS) else "is late"] += 1
    assert min(seen.values()) > 30, seen


def loaded(days, *types, **changes):
    problem = random_fleet(0, 7, vehicle_types=types, **{"requires": (), "loads": {}} | changes)
    return probes.workspace(problem, encode([day_of(*day) for day in days]), 0.0)


def days_in(work):
    return [trips_of(day) for day in probes.routes_of(work)]


SECOND_DEPOT, THIRD_DEPOT = 10, 11


@pytest.mark.parametrize(
    ("order", "head", "how", "expected"),
    [
        (2, 6, MOVE, [[[3], [4]], [[5, 6], [1, 2], [7]]]),
        (3, SECOND_DEPOT, MOVE, [[[1, 2], [4]], [[3], [5, 6], [7]]]),
        (4, THIRD_DEPOT, MOVE, [[[1, 2], [3]], [[5, 6], [7]], [[4]]]),
        (1, 4, MOVE, [[[3], [4], [1, 2]], [[5, 6], [7]]]),
        (3, SECOND_DEPOT, SWAP, [[[1, 2], [5, 6], [4]], [[3], [7]]]),
        (1, 3, SWAP, [[[4], [3], [1, 2]], [[5, 6], [7]]]),
        (3, 6, SWAP_LATER, [[[1, 2], [7]], [[5, 6], [3], [4]]]),
        (1, 7, SWAP_LATER, [[[5, 6], [7], [1, 2], [3], [4]]]),
    ],
)
def test_whole_trips_move_or_stay(order, head, how, expected):
    trips = [[[1, 2], [3], [4]], [[5, 6], [7]]]
    work = loaded([(0, day) for day in trips], VehicleType("van", 3, max_trips=9))
    probes.shift_trip(work, order, head, how, -math.inf)
    assert [day for _, day in days_in(work)] == trips
    probes.shift_trip(work, order, head, how, math.inf)
    assert [day for _, day in days_in(work)] == expected


def test_a_trip_opens_and_closes():
    work = loaded([(0, [[1, 2, 3], [4]])], VehicleType("van", 1, max_trips=9))
    for order, limit in ((2, math.inf), (4, math.inf), (3, -math.inf), (1, math.inf)):
        probes.toggle(work, order, limit)
    assert days_in(work) == [(0, [[1], [2, 3, 4]])]


def test_a_day_takes_the_larger_vehicle_for_one_more_order():
    small, large = VehicleType("s", 1, capacity=10), VehicleType("l", 1, capacity=15, fixed_cost=57)
    problem = street(small, large, fixed_cost=50, distance_cost=1, decay_rate=0)
    work = probes.workspace(problem, encode([day_of(0, [[1, 2]])]), 0.0)
    assert probes.price_place(work, 2, 3) == pytest.approx((7 + 20, 7 + 20))


@pytest.mark.parametrize("seed", range(40))
def test_shakes_keep_the_summaries_true_and_can_be_undone(seed):
    case, kept = Case(seed), 0
    required = np.flatnonzero(np.isinf(case.problem.skip_cost[1 : ORDERS + 1])) + 1
    probes.shake_once(case.work, True)  # it also puts in what the fleet had no vehicle for
    for step in range(40):
        before, keeps = case.days, step % 2 == 0
        probes.shake_once(case.work, keeps)
        assert keeps or case.days == before
        kept += case.days != before
        served = case.served
        assert len(set(served)) == len(served) and set(required) <= set(served)
        left_out = [order for order in range(1, ORDERS + 1) if order not in served]
        price = case.work.plan.routes[0]["cost"]
        assert price == pytest.approx(case.problem.skip_cost[left_out].sum(), abs=1e-9)
        case.check_summaries()
    assert kept


def test_a_descent_that_changed_nothing_is_undone_without_losing_an_order():
    for case in map(Case, range(10)):
        probes.shake_once(case.work, True)
        routes = case.work.plan.stops["route"].copy()
        probes.touch_all(case.work)
        probes.decide(case.work, False)
        assert (case.work.plan.stops["route"] == routes).all()
