"""The days of data/scored_fleets.json as Problems, and their plans as rows hold them."""

import json
from pathlib import Path

import numpy as np

from gpu_vrp import Problem, VehicleType
from gpu_vrp.model.keys import PRESETS, PROBLEM_KEYS
from gpu_vrp.model.rows import day_of

DAYS = json.loads((Path(__file__).parent / "data" / "scored_fleets.json").read_bytes())["days"]


def problem_of(day):
    nodes = [day["depots"][0], *day["orders"], *day["depots"][1:]]

    def column(key, blank=0.0):
        return [node.get(key, blank) for node in nodes]

    points = np.transpose([column("x"), column("y")])
    fields = {key: PRESETS["perishable"][key] for key in PROBLEM_KEYS} | {"vehicles": None}
    fields |= {key: column(key) for key in ("demand", "ready", "due", "service", "pickup")}
    return Problem(
        **fields,
        ids=column("id"),
        coordinates=points,
        distance=np.linalg.norm(points[:, None] - points, axis=2),
        extra_depots=len(day["depots"]) - 1,
        release=column("release", -np.inf),
        skip_cost=column("skip_cost", np.inf),
        requires=column("requires", ()),
        loads={"pallets": column("pallets")},
        vehicle_types=[VehicleType(**keys) for keys in day["fleet"]],
    )


def days_in(problem, plan):
    """One of a day's `plans`, as a list for each vehicle."""
    names = [kind.name for kind in problem.types]
    return [
        day_of(names.index(name), [list(map(problem.ids.index, trip)) for trip in trips])
        for name, trips in plan["vehicles"]
    ]
