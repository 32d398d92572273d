"""An independent check of a re-planned day, in plain Python, stop by stop."""

import math
from collections import Counter, defaultdict

from pytest import approx

from tests import fleet_twin

SLACK = 1e-5  # limits that are met this narrowly may count either way


def by_vehicle(plan):
    days = defaultdict(list)
    for route in plan.routes:
        days[route.vehicle_type, route.vehicle].append(route)
    return dict(days)


def ids(route):
    return [stop.id for stop in route.stops]


def check_day(problem, old, new, now, late=(), lost=()):
    """`old` may have cancelled orders. `late` and `lost` go by type and number."""
    late, today = dict(late), set(problem.ids)
    before, after = by_vehicle(old), by_vehicle(new)
    visits = Counter([*(id for route in new.routes for id in ids(route)), *new.skipped])
    assert visits == Counter(problem.ids[1 : problem.orders + 1])

    totals, broken = Counter(), set()
    for vehicle in before.keys() | after.keys():
        trips = [trip for trip in before.get(vehicle, []) if today & set(ids(trip))]
        left = [trip for trip in trips if trip.departure < now]
        routes, delay = after.get(vehicle, []), late.get(vehicle, 0.0)
        if vehicle in lost:
            served = [s for trip in left for s in trip.stops if s.start <= now and s.id in today]
            stops = [stop for route in routes for stop in route.stops]
            assert [(s.id, approx(s.arrival)) for s in served] == [s[1:3] for s in stops]
            legs = {stop.id: stop.arrival for stop in served}
            legs |= {("home", id): t.home for t in left if t.home <= now for id in ids(t)}
        else:
            legs = _check_past(problem, left, routes, now, delay)
            is_home = not left or left[-1].home <= now
            planned = trips[len(left)].departure if len(trips) > len(left) else now
            earliest = planned + delay if delay and is_home else now
            assert all(route.departure >= earliest - 1e-9 for route in routes[len(left) :])
        if routes:
            _walk(problem, routes, now, legs, totals, broken)

    for id in new.skipped:
        order = problem.ids.index(id)
        totals["loss"] += fleet_twin.share(problem, order)
        if problem.skip_cost[order] < math.inf:
            totals["penalty"] += problem.skip_cost[order]
        else:
            broken.add(("unserved", id))
    driver = {id: vehicle for vehicle in after for route in after[vehicle] for id in ids(route)}
    totals["penalty"] += problem.change_cost * sum(
        driver.get(id) != vehicle
        for vehicle in before.keys() - set(lost)
        for route in before[vehicle]
        for id in today & set(ids(route))
    )
    goods = sum(fleet_twin.share(problem, order) for order in range(1, problem.orders + 1))
    assert new.freshness == approx(1 - totals["loss"] / goods)
    assert new.breakdown == approx([totals[term] for term in new.breakdown._fields], abs=1e-5)
    assert new.cost == approx(sum(new.breakdown))
    said = {
        ("end" if v.limit in ("shift", "depot closing") else v.limit, v.order)
        for v in new.violations
        if v.amount > SLACK
    }
    assert said == broken
    for kind in problem.types:
        assert sum(name == kind.name for name, _ in {*after, *lost}) <= kind.count
    starts = {stop.id: stop.start for route in new.routes for stop in route.stops}
    let_down = {id for limit, id in broken if limit in ("late", "stale", "unserved")}
    let_down |= set(new.skipped) & {id for route in old.routes for id in ids(route)}
    assert set(new.replanning.ring) == {id for id in let_down if starts.get(id, math.inf) > now}


def _check_past(problem, left, routes, now, delay):
    """Returns the arrivals that are settled, and how long each settled stop is drawn out."""
    legs = {}
    assert [route.departure < now for route in routes].count(True) == len(left)
    for was, route in zip(left, routes, strict=False):
        assert route.departure == approx(was.departure, abs=1e-9)
        kept = [stop for stop in was.stops if stop.id in problem.ids]
        assert sorted(ids(route)) == sorted(stop.id for stop in kept)
        clock, place = was.departure, 0
        while place < len(kept) and (clock < now or kept[place].arrival <= now):
            stop, order = kept[place], route.stops[place].node
            legs[stop.id] = stop.arrival + delay * (stop.arrival > now)
            assert route.stops[place][1:3] == (stop.id, approx(legs[stop.id]))
            clock, place = stop.start + problem.service[order], place + 1
        if clock < now:
            legs["home", stop.id] = was.home + delay * (was.home > now)
        elif stop.arrival <= now:
            legs["pause", stop.id] = delay
    return legs


def _walk(problem, routes, now, legs, totals, broken):
    (kind,) = (kind for kind in problem.types if kind.name == routes[0].vehicle_type)
    depot, length, free = problem.ids.index(kind.depot), 0.0, None

    def limit(name, excess, id=None):
        if excess > SLACK:
            broken.add((name, id))

    for number, route in enumerate(routes, start=1):
        orders = [stop.node for stop in route.stops]
        assert (route.trip, route.origin) == (number, depot)
        assert route.destination == depot or number == len(routes)
        if route.departure >= now:
            opening = max(kind.ready, problem.ready[depot])
            opening += problem.loading[problem.depots.index(depot)]
            earliest = max(opening if free is None else free, *problem.release[orders])
            assert route.departure >= earliest - 1e-9
        here, clock = depot, route.departure
        for stop, order in zip(route.stops, orders, strict=True):
            way, time = fleet_twin.drive(kind, here, order)
            way = 0.0 if way == math.inf and stop.id in legs else way
            arrival = legs.get(stop.id, clock + time)
            start = max(arrival, problem.ready[order])
            early, tardy = start - arrival, max(arrival - problem.due[order], 0.0)
            age, demand = start - route.departure, problem.demand[order]
            spoiled = 1 - math.exp(-kind.decay_factor * problem.decay_rate[order] * age)
            assert stop[2:] == approx((arrival, start, early, tardy, 1 - spoiled), abs=1e-7)
            totals["damage"] += problem.unit_value[order] * demand * spoiled
            totals["penalty"] += demand * problem.early_penalty * early
            totals["penalty"] += demand * problem.late_penalty * tardy**problem.late_exponent
            totals["loss"] += fleet_twin.share(problem, order) * spoiled
            limit("early", early - problem.early_tolerance[order], stop.id)
            limit("late", tardy - problem.late_tolerance[order], stop.id)
            limit("stale", age - fleet_twin.max_age(problem, kind, order), stop.id)
            assert not problem.requires or set(problem.requires[order]) <= set(kind.skills)
            here, length = order, length + way
            clock = start + problem.service[order] + legs.get(("pause", stop.id), 0.0)
        way, time = fleet_twin.drive(kind, here, route.destination)
        way = 0.0 if way == math.inf and ("home", stop.id) in legs else way
        home = legs.get(("home", stop.id), clock + time)
        home = start + problem.service[order] if route.destination is None else home
        assert route.home == approx(home)
        assert max(fleet_twin.overloads(problem, kind, orders)) <= SLACK
        if number < len(routes):
            limit("end", home - problem.due[depot])
        length, free = length + way, home + kind.reload_time

    closing = math.inf if kind.end == "anywhere" else problem.due[problem.ids.index(kind.end)]
    duration = home - routes[0].departure
    limit("end", home - min(kind.due, closing))
    limit("duration", duration - kind.max_duration)
    limit("distance", length - kind.max_distance)
    assert len(routes) <= kind.max_trips
    assert sum(len(route.stops) for route in routes) <= kind.max_stops
    totals["fixed"] += kind.fixed_cost
    totals["transport"] += kind.distance_cost * length + kind.duration_cost * duration
