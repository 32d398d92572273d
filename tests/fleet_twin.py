"""An independent scorer of fleets in plain Python: it walks each day and each trip twice."""

import math
from collections import Counter
from itertools import pairwise
from types import SimpleNamespace

from tests.twin import TOLERANCE


def parse(day):
    """A day of a row, as its type's number and its trips."""
    trips = [[]]
    for entry in day:
        if entry == -1:
            trips.append([])
        elif entry > 0:
            trips[-1].append(int(entry))
    return max(-2 - int(day[0]), 0), trips


def drive(kind, here, there):
    """A road's length and time. There is none to the end of a day that ends anywhere."""
    if there is None:
        return 0.0, 0.0
    length = kind.distance[here, there]
    return length, length / kind.speed if kind.duration is None else kind.duration[here, there]


def walk(problem, kind, path, clock):
    """Each order of a trip with its arrival and start, and the time at the trip's end."""
    stops = []
    for here, there in pairwise(path[:-1]):
        arrival = clock + drive(kind, here, there)[1]
        start = max(arrival, problem.ready[there])
        stops.append((there, arrival, start))
        clock = start + problem.service[there]
    return stops, clock + drive(kind, *path[-2:])[1]


def earliest(problem, path, free):
    return max(free, *(problem.release[order] for order in path[1:-1]))


def departure(problem, kind, paths, free):
    """When the first of some trips leaves, by the slack rule over all of them."""
    clock = first = earliest(problem, paths[0], free)
    if problem.departure == "opening":
        return first
    waited, slack = 0.0, math.inf
    for number, path in enumerate(paths, start=1):
        leaves = earliest(problem, path, clock)
        waited += leaves - clock
        stops, home = walk(problem, kind, path, leaves)
        for order, arrival, start in stops:
            waited += start - arrival
            slack = min(slack, waited + max(0.0, problem.due[order] - start))
        if number < len(paths):  # it must not come late to reload either
            slack = min(slack, waited + max(0.0, problem.due[path[0]] - home))
        clock = home + kind.reload_time
    return first + min(waited, slack)


def max_age(problem, kind, order):
    floor, rate = problem.min_freshness[order], kind.decay_factor * problem.decay_rate[order]
    return min(problem.shelf_life[order], -math.log(floor) / rate if floor and rate else math.inf)


def overloads(problem, kind, trip):
    on_board = [
        sum(problem.demand[trip[served:]]) + sum(problem.pickup[trip[:served]])
        for served in range(len(trip) + 1)
    ]
    further = [sum(values[trip]) - kind.capacity[name] for name, values in problem.loads.items()]
    return [max(on_board) - kind.capacity["demand"], *further]


def share(problem, order):
    return problem.demand[order] if problem.demand[1 : problem.orders + 1].any() else 1.0


def score_day(problem, day):
    """A day's terms, and its excess over each limit. None if it uses a closed road."""
    number, trips = parse(day)
    kind = problem.types[number]
    depot = problem.ids.index(kind.depot)
    end = None if kind.end == "anywhere" else problem.ids.index(kind.end)
    paths = [[depot, *trip, depot] for trip in trips[:-1]] + [[depot, *trips[-1], end]]
    legs = [drive(kind, *leg) for path in paths for leg in pairwise(path)]
    if any(math.isinf(length + time) for length, time in legs):
        return None

    day = SimpleNamespace(fixed=kind.fixed_cost, damage=0.0, penalty=0.0, loss=0.0)
    day.departures, day.homes, day.stops, beyond = [], [], [], []
    free = max(kind.ready, problem.ready[depot]) + problem.loading[problem.depots.index(depot)]
    for index, path in enumerate(paths):
        leaves = departure(problem, kind, [path] if index else paths, free)
        stops, home = walk(problem, kind, path, leaves)
        for order, arrival, start in stops:
            demand, age = problem.demand[order], start - leaves
            early, late = start - arrival, max(0.0, arrival - problem.due[order])
            spoiled = 1 - math.exp(-kind.decay_factor * problem.decay_rate[order] * age)
            day.damage += problem.unit_value[order] * demand * spoiled
            day.penalty += demand * problem.early_penalty * early
            day.penalty += demand * problem.late_penalty * late**problem.late_exponent
            day.loss += share(problem, order) * spoiled
            day.stops.append((order, arrival, start, early, late, 1 - spoiled))
            beyond.append(("early", early - problem.early_tolerance[order]))
            beyond.append(("late", late - problem.late_tolerance[order]))
            beyond.append(("stale", age - max_age(problem, kind, order)))
            if problem.requires and not set(problem.requires[order]) <= set(kind.skills):
                beyond.append(("skills", 1 + TOLERANCE))
        beyond += [("capacity", excess) for excess in overloads(problem, kind, path[1:-1])]
        if index < len(paths) - 1:
            beyond.append(("reload", home - problem.due[depot]))
        day.departures.append(leaves)
        day.homes.append(home)
        free = home + kind.reload_time

    distance, duration = sum(length for length, _ in legs), home - day.departures[0]
    closing = math.inf if end is None else problem.due[end]
    day.transport = kind.distance_cost * distance + kind.duration_cost * duration
    beyond += [
        ("shift" if kind.due < closing else "depot closing", home - min(kind.due, closing)),
        ("duration", duration - kind.max_duration),
        ("distance", distance - kind.max_distance),
        ("stops", len(day.stops) - kind.max_stops + TOLERANCE),
        ("trips", len(trips) - kind.max_trips + TOLERANCE),
    ]
    day.excesses = [(limit, excess - TOLERANCE) for limit, excess in beyond if excess > TOLERANCE]
    day.cost = day.fixed + day.transport + day.damage + day.penalty
    day.violation = sum(excess for _, excess in day.excesses)
    return day


def score(problem, days):
    """A plan's terms, from its days as a row has them.

    One that uses a closed road has only `feasible` and `violation`.
    """
    scored = [score_day(problem, day) for day in days]
    if None in scored:
        return SimpleNamespace(feasible=False, violation=math.inf)
    terms = ("fixed", "transport", "damage", "penalty", "loss")
    plan = SimpleNamespace(**{term: sum(getattr(day, term) for day in scored) for term in terms})
    orders, served = range(1, problem.orders + 1), {entry for day in days for entry in day}
    plan.skipped = [o for o in orders if o not in served and problem.skip_cost[o] < math.inf]
    plan.penalty += sum(problem.skip_cost[order] for order in plan.skipped)
    plan.loss += sum(share(problem, order) for order in plan.skipped)
    plan.cost = plan.fixed + plan.transport + plan.damage + plan.penalty
    plan.freshness = 1 - plan.loss / sum(share(problem, order) for order in orders)

    excesses = [excess for day in scored for excess in day.excesses]
    for number, used in Counter(parse(day)[0] for day in days).items():
        if used > problem.types[number].count:
            excesses.append(("fleet", used - problem.types[number].count))
    plan.violation = sum(excess for _, excess in excesses)
    plan.feasible = not excesses
    plan.broken = {"depot closing" if limit == "reload" else limit for limit, _ in excesses}
    plan.days = scored
    return plan
