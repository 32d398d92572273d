"""The model's rules on arrays, with one element for each route under way."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.model.arrays import Floats, Ints, Records
from gpu_vrp.model.tables import Tables


class Road(NamedTuple):
    distance: Floats
    travel: Floats  # its entry in Tables.travel


class Walk(NamedTuple):
    """Routes under way, timed as if they left when the depot opens."""

    clock: Floats  # when the vehicle leaves its last stop
    waited: Floats  # W: the waiting so far
    slack: Floats  # S: the latest shift of the departure that adds no lateness
    load: Floats

    @property
    def shift(self) -> Floats:
        """How long after the opening the route really leaves."""
        return np.minimum(self.waited, self.slack)


class Visit(NamedTuple):
    """What one stop adds, with the road that leads there. No later stop changes it."""

    age: Floats
    early: Floats
    late: Floats
    spoiled: Floats  # 1 - freshness
    transport: Floats
    damage: Floats
    penalty: Floats
    loss: Floats  # its share of the freshness that is lost
    too_early: Floats
    too_late: Floats
    too_old: Floats

    @property
    def cost(self) -> Floats:
        return self.transport + self.damage + self.penalty

    @property
    def excess(self) -> Floats:
        return self.too_early + self.too_late + self.too_old


class Return(NamedTuple):
    """What the way home adds."""

    home: Floats  # when the vehicle is there
    transport: Floats
    overtime: Floats  # how long after closing


def over(value: Floats, limit: Floats | float) -> Floats:
    return np.maximum(value - limit, 0.0)


def road(tables: Tables, here: Ints, there: Ints | int) -> Road:
    return Road(tables.distance[here, there], tables.travel[here, there])


def depart(rules: Records, shape: int | tuple[int, ...]) -> Walk:
    clock, slack = rules["opening"], rules["first_slack"]
    return Walk(np.full(shape, clock), np.zeros(shape), np.full(shape, slack), np.zeros(shape))


def extend(rules: Records, walk: Walk, leg: Road, order: Records) -> tuple[Walk, Visit]:
    """Drive on to the next order and serve it."""
    arrival, transport = _drive(rules, walk, leg)
    start = np.maximum(arrival, order["ready"])
    waited = walk.waited + (start - arrival)
    slack = np.minimum(walk.slack, waited + over(order["due"], start))
    after = Walk(start + order["service"], waited, slack, walk.load + order["demand"])

    age = start - rules["opening"] - after.shift
    early = (after.waited - after.shift) - (walk.waited - walk.shift)
    late = over(arrival, order["due"])
    spoiled = -np.expm1(-order["decay_rate"] * age)
    fine = rules["early_penalty"] * early + rules["late_penalty"] * late ** rules["late_exponent"]
    return after, Visit(
        age=age,
        early=early,
        late=late,
        spoiled=spoiled,
        transport=transport,
        damage=order["value"] * spoiled,
        penalty=order["demand"] * fine,
        loss=order["share"] * spoiled,
        too_early=over(early, order["max_early"]),
        too_late=over(late, order["max_late"]),
        too_old=over(age, order["max_age"]),
    )


def turn_back(rules: Records, walk: Walk, leg: Road) -> Return:
    home, transport = _drive(rules, walk, leg)
    return Return(home, transport, over(home, rules["closing"]))


def overload(rules: Records, walk: Walk) -> Floats:
    return over(walk.load, rules["max_load"])


def _drive(rules: Records, walk: Walk, leg: Road) -> tuple[Floats, Floats]:
    """The arrival at a road's end, and its price."""
    return walk.clock + leg.travel * rules["pace"], rules["distance_cost"] * leg.distance
