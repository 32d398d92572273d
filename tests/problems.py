"""Seeded random problems and populations that reach the model's corners."""

from dataclasses import replace

import numpy as np

from gpu_vrp.fleet import VehicleType
from gpu_vrp.model.rows import cut_tours, day_of, encode, stack
from gpu_vrp.model.straight_lines import StraightLines
from gpu_vrp.problem import Problem


def random_problem(seed, orders, *, closed_roads=False, metric=False, **changes):
    rng = np.random.default_rng(seed)
    nodes = orders + 1

    def pick(*options):
        return options[rng.integers(len(options))]

    def spread(low, high):
        return rng.uniform(low, high, nodes)

    points = rng.uniform(0, 60, (nodes, 2))
    points[rng.random(nodes) < 0.1] = points[-1]
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    duration = None
    if not metric:
        distance *= pick(1.0, rng.uniform(0.5, 1.5, distance.shape))
        duration = pick(None, distance * rng.uniform(0.2, 0.6, distance.shape))
    if closed_roads:
        distance[rng.random(distance.shape) < 0.15] = np.inf
    ready = spread(30, pick(60, 200))
    due = ready + pick(spread(0, 60) * (rng.random(nodes) < 0.8), spread(40, 200), np.inf)
    ready[0], due[0] = pick(0.0, 7.5), pick(260.0, 400.0, np.inf)
    fields = {
        "name": f"random-{seed}",
        "coordinates": points,
        "distance": distance,
        "duration": duration,
        "speed": pick(2.0, 3.0),
        "demand": spread(0, 30) * (rng.random(nodes) < pick(0.0, 0.9, 0.9, 1.0, 1.0, 1.0)),
        "ready": ready,
        "due": due,
        "service": pick(0.0, spread(0, 8)),
        "unit_value": pick(30.0, spread(0, 60)),
        "decay_rate": pick(0.0, 0.005, 0.005, spread(0, 0.006), spread(0, 0.006)),
        "min_freshness": pick(0.0, 0.6, spread(0.3, 0.7)),
        "shelf_life": pick(np.inf, spread(70, 200)),
        "early_tolerance": pick(np.inf, 25.0, spread(0, 80)),
        "late_tolerance": pick(0.0, 10.0, np.inf, spread(0, 30)),
        "vehicles": None,
        "capacity": pick(60.0, 150.0, np.inf),
        "fixed_cost": pick(0.0, 50.0),
        "distance_cost": pick(1.0, 2.5),
        "early_penalty": pick(0.0, 1.5),
        "late_penalty": pick(0.0, 1.0, 1.0),
        "late_exponent": pick(1.0, 1.5, 1.2, 2.0),
        "departure": pick("slack", "slack", "slack", "opening"),
    }
    return Problem(**fields | changes)


def without_matrix(problem, geographic=False, grid=None):
    """On straight lines between its coordinates, however few they are."""
    points = problem.coordinates / (100 if geographic else 1)
    return replace(problem, distance=StraightLines(points, geographic, grid), duration=None)


def with_matrix(problem):
    return replace(problem, distance=problem.distance[:])


def random_tours(seed, individuals, orders):
    tours = np.tile(np.arange(1, orders + 1, dtype=np.int32), (individuals, 1))
    return np.random.default_rng(seed).permuted(tours, axis=1)


def random_rows(seed, individuals, orders):
    """Plans from one long route to one route an order."""
    rng = np.random.default_rng(seed)
    starts = rng.random((individuals, orders)) < rng.uniform(0, 1.2, (individuals, 1))
    return cut_tours(random_tours(seed, individuals, orders), starts)


def random_fleet(seed, orders, *, closed_roads=False, metric=False, **changes):
    """A random mix of all that fleets offer. The last type can do most, so most have a plan."""
    rng = np.random.default_rng([seed, 1])
    extra = int(rng.integers(3))
    base = random_problem(seed, orders + extra, closed_roads=closed_roads, metric=metric)
    nodes = len(base.ids)

    def pick(*options):
        return options[rng.integers(len(options))]

    def some(values, otherwise):
        """In half of the problems, the values for some of the nodes."""
        return np.where(rng.random(nodes) < pick(0.0, 0.0, 0.3, 0.7), values, otherwise)

    ready, due, depots = base.ready.copy(), base.due.copy(), [0, *range(orders + 1, nodes)]
    for depot in depots[1:]:
        ready[depot], due[depot] = pick(0.0, 10.0), pick(90.0, 280.0, np.inf)
    ids = [base.ids[depot] for depot in depots]
    loads = {name: rng.integers(0, 4, nodes) for name in ("pallets", "crates")[: pick(0, 1, 2)]}
    skills = ["cold", "lift"][: pick(0, 1, 2)]

    def roads():
        if metric or rng.random() < 0.8:
            return {}
        key = pick("distance", "duration")
        return {key: base.distance * rng.uniform(0.3, 0.6, base.distance.shape)}

    def vehicle_type(name):
        capacity = {"demand": pick(35.0, 60.0, 120.0)} | {n: pick(3, 6, np.inf) for n in loads}
        return VehicleType(
            name,
            pick(0, 1, 2, orders // 3 + 1, np.inf),
            capacity=pick(None, 45.0, capacity, capacity),
            fixed_cost=pick(None, 20.0, 90.0),
            distance_cost=pick(None, 0.5, 3.0),
            speed=pick(None, None, 4.0),
            duration_cost=pick(None, 0.4, 2.0),
            decay_factor=pick(None, 0.0, 0.3, 1.5),
            depot=pick(None, *ids),
            end=pick(None, "anywhere", pick(*ids)),
            ready=pick(None, None, 25.0),
            due=pick(None, None, 200.0),
            max_trips=pick(None, 2, 3, np.inf),
            reload_time=pick(None, 0.0, 6.0),
            max_duration=pick(None, None, 130.0),
            max_distance=pick(None, None, 160.0),
            max_stops=pick(None, None, 4),
            skills=[skill for skill in skills if rng.random() < 0.5],
            **roads(),
        )

    types = [vehicle_type(name) for name in ("van", "bike", "truck")[: pick(0, 1, 2, 3)]]
    able = dict.fromkeys(("depot", "end", "ready", "due", "max_distance", "decay_factor"))
    able |= {"count": pick(orders, np.inf), "skills": skills}
    fields = {
        "extra_depots": extra,
        "ready": ready,
        "due": due,
        "loading": pick(0.0, 0.0, rng.uniform(0, 5, len(depots))),
        "release": some(ready - rng.uniform(25, 70, nodes), -np.inf),
        "pickup": some(rng.uniform(0, 30, nodes), 0.0),
        "skip_cost": some(rng.uniform(0, 300, nodes), np.inf),
        "requires": [[s for s in skills if rng.random() < 0.25] for _ in range(nodes)],
        "loads": loads,
        "duration_cost": pick(0.0, 0.0, 0.7),
        "max_trips": pick(1, 2),
        "departure": pick("slack", "slack", "slack", "slack", base.departure),
        "vehicle_types": (*types, replace(vehicle_type("spare"), **able)),
    }
    return replace(base, **fields | changes)


def random_fleet_tours(seed, individuals, orders):
    """Some orders wish to start a trip."""
    rng = np.random.default_rng([seed, 2])
    wishes = rng.random((individuals, orders)) < rng.uniform(-0.2, 0.6, (individuals, 1))
    tours = random_tours(seed, individuals, orders)
    return np.where(wishes, -tours, tours)


def random_fleet_rows(seed, individuals, problem):
    """Plans with days of any type, number of trips and length. Some leave out optional orders."""
    rng, rows = np.random.default_rng([seed, 3]), []
    for tour in random_tours(seed, individuals, problem.orders).tolist():
        if rng.random() < 0.5:  # these keep more of the limits
            tour.sort(key=lambda order: problem.ready[order] + rng.uniform(0, 30))
        skips, new_day, new_trip = rng.uniform(0, [0.6, 0.9, 0.7])
        days = []
        for order in tour:
            if np.isfinite(problem.skip_cost[order]) and rng.random() < skips:
                continue
            if not days or rng.random() < new_day:
                days.append([[]])
            elif rng.random() < new_trip:
                days[-1].append([])
            days[-1][-1].append(order)
        marked = [day_of(int(rng.integers(len(problem.types))), trips) for trips in days]
        rows.append(encode([day[day[0] == -2 and rng.random() < 0.5 :] for day in marked]))
    return stack([*rows, np.zeros((0, 1), np.int32)])


def street(*types, **changes):
    """A depot, three orders and a second depot, each 10 from the last."""
    places = np.arange(5) * 10.0
    fields = {"distance": abs(places[:, None] - places), "duration": None, "speed": 1, "service": 0}
    fields |= {"ready": 0, "due": 900, "demand": 5, "capacity": 99, "departure": "slack"}
    fields |= {"min_freshness": 0, "shelf_life": np.inf, "early_tolerance": np.inf}
    fields |= {"late_tolerance": 0, "extra_depots": 1, "vehicle_types": types}
    return random_problem(0, 4, **fields | changes)
