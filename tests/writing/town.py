"""A small town in real units, whose times can be worked out by hand, and a front for it."""

import numpy as np

from gpu_vrp.fleet import VehicleType
from gpu_vrp.plan import schedule
from gpu_vrp.problem import Problem
from gpu_vrp.result import Result, Run
from gpu_vrp.settings import SearchSettings

IDS = ("depot", "007", "=1+1", "7", "A 4")
NAMES = ("Dairy", "<b>Café</b>", "</script><script>alert(1)</script>", "@home, [red]", "")
FRONT = ([[1, 2, 3, 4]], [[1, 2], [3, 4]], [[1], [2], [3], [4]])


def town(**changes):
    """Along one street: orders 2, 4, 6 and 8 km from the depot, at two minutes a kilometre."""
    kilometres = np.arange(5) * 2.0
    fields = {
        "name": "Town <i>$1$</i>",
        "ids": IDS,
        "names": NAMES,
        "coordinates": np.stack([np.full(5, 4.9), 52 + kilometres / 111.2], axis=1),
        "geographic": True,
        "real_units": True,
        "distance": abs(kilometres[:, None] - kilometres),
        "speed": 0.5,
        "demand": [0, 0.1, 0.2, 0.4, 0.8],
        "ready": [1380, 1380, 1420, 1380, 1440],
        "due": [np.inf, 1390, 1430, 1430, np.inf],
        "service": [0, 5, 5, 5, 5],
        "unit_value": 10,
        "decay_rate": 0.002,
        "min_freshness": 0,
        "shelf_life": np.inf,
        "early_tolerance": np.inf,
        "late_tolerance": 10,
        "vehicles": 4,
        "capacity": 1.5,
        "fixed_cost": 20,
        "distance_cost": 1,
        "early_penalty": 0,
        "late_penalty": 0,
        "late_exponent": 1,
    }
    return Problem(**fields | changes)


# Two trips of a chilled van; one of those, and a bike that makes two; and three vehicles.
FLEET_FRONT = (
    [[-2, 1, 2, -1, 3]],
    [[-3, 4, -1, 3], [-2, 1, 2]],
    [[-2, 1], [-2, 2], [-3, 3, -1, 4]],
)


def fleet_town(bikes=None, **changes):
    """The same street, with a hub at kilometre 10 for bikes. The last order may be left out."""
    kilometres = np.arange(6) * 2.0
    chilled = {"capacity": {"demand": 1, "crates": 3}, "decay_factor": 0.25, "skills": ["cold"]}
    bike = {"count": 3, "depot": "hub", "end": "anywhere", "fixed_cost": 5} | (bikes or {})
    fields = {
        "ids": (*IDS, "hub"),
        "names": (*NAMES, "Hub"),
        "coordinates": np.stack([np.full(6, 4.9), 52 + kilometres / 111.2], axis=1),
        "distance": abs(kilometres[:, None] - kilometres),
        "extra_depots": 1,
        "demand": [0, 0.1, 0.2, 0.4, 0.8, 0],
        "ready": [360, 360, 360, 420, 360, 360],
        "due": 600,
        "service": [0, 5, 5, 5, 5, 0],
        "pickup": [0, 0.5, 0, 0, 0, 0],
        "loads": {"crates": [0, 1, 2, 3, 0, 0]},
        "skip_cost": [np.inf, np.inf, np.inf, np.inf, 2.5, np.inf],
        "requires": [[], ["cold"], [], [], [], []],
        "vehicles": None,
        "max_trips": 2,
        "reload_time": 10,
        "vehicle_types": [VehicleType("chilled", 2, **chilled), VehicleType("bike", **bike)],
    }
    return town(**fields | changes)


def result_of(problem, plans=FRONT, least_violating=None, **changes):
    run = {
        "backend": "numpy",
        "backend_reason": "asked for",
        "seed": 1,
        "threads": 1,
        "generations": 3,
        "seconds": 0.25,
        "evaluations": 100,
        "ending": "generations",
        "settings": SearchSettings(),
        "phases": {"split": 0.1},
    }
    nearest = least_violating and schedule(problem, [least_violating])[0]
    return Result(problem, Run(**run | changes), tuple(schedule(problem, plans)), nearest)
