"""The rest of a day as an ordinary fleet problem, which the search solves as any other.

A vehicle that has left is a type of its own, whose shift starts at its real departure. Its first
order stands for all that is settled: it must begin at that very time, which pins the departure,
and its service lasts until the vehicle can drive on. So the goods on board keep their age. They
require a skill that only this type has, and no road leads to them but from one another and from
that first order. All other goods are released now, which keeps them off a trip that has left.
"""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpu_vrp.fleet import DEMAND, VehicleType
from gpu_vrp.model import limits
from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.assigned import AssignedProblem
from gpu_vrp.model.keys import FLEET_NODE_FIELDS, NODE_FIELDS, SCALAR_FIELDS
from gpu_vrp.model.memory import check_fits
from gpu_vrp.model.rows import day_of
from gpu_vrp.plan import Plan
from gpu_vrp.problem import Problem
from gpu_vrp.replanning.given_day import depot_of
from gpu_vrp.replanning.situation import Situation, Vehicle
from gpu_vrp.writing.vehicles import vehicles_of

_NEAREST_TO = 200  # orders in trouble, by which the other vehicles are picked


class Work(NamedTuple):
    """What a vehicle does from now on, in the nodes of the whole problem."""

    vehicle: Vehicle | None  # None for any of its type that has not left
    kind: int
    aboard: list[int]
    trips: list[list[int]]
    departures: list[float]


class Remainder:
    """Its orders are those that are open, and then one for each vehicle that has left."""

    def __init__(self, situation: Situation, without: Collection[int] = ()):
        self.situation, whole = situation, situation.problem
        pooled, own, self._spare = _split_fleet(situation)
        self.own = _most_concerned(situation, own, limits.VEHICLE_TYPES - len(self._spare))
        self.untouched = [vehicle for vehicle in own if vehicle not in self.own]
        self._pooled, departed = pooled, [vehicle for vehicle in self.own if vehicle.past]
        aboard = {order for vehicle in departed for order in vehicle.aboard}

        kept = {o for v in situation.vehicles for o in v.settled} | {*without}
        kept |= {order for vehicle in self.untouched for order in vehicle.open_orders}
        able = [*self._spare, *(v.kind for v in self.own if situation.can_leave_again(v))]
        offers = [set(whole.types[kind].skills or ()) for kind in set(able)]
        self.orders = [
            order
            for order in range(1, whole.orders + 1)
            if order not in kept
            and (order in aboard or any(o.issuperset(_needs(whole, order)) for o in offers))
        ]
        self._node = {order: node for node, order in enumerate(self.orders, start=1)}
        self._first = {v: node for node, v in enumerate(departed, start=len(self.orders) + 1)}
        self._kinds = [*(vehicle.kind for vehicle in self.own), *self._spare]
        self._places = [0, *self.orders, *(v.place or 0 for v in departed), *whole.depots[1:]]
        self._depots = [0, *range(len(self._places) - whole.extra_depots, len(self._places))]
        self._trip_under_way = np.zeros(len(self._places), int)  # of each node, from 1
        for number, vehicle in enumerate(departed, start=1):
            self._trip_under_way[self._nodes_on(vehicle)] = number

    @property
    def is_settled(self) -> bool:
        return not self.orders

    def carrying_on(self) -> list[list[int]]:
        """The drivers' own plan, as far as its vehicles can still drive it."""
        days, spare = [], Counter(self._spare)
        for vehicle in (*self.own, *self._pooled):
            trips = [[self._node[o] for o in t.orders if o in self._node] for t in vehicle.later]
            trips = [self._nodes_on(vehicle), *trips] if vehicle.past else trips
            if vehicle in self.own:
                days.append(day_of(self.own.index(vehicle), trips))
            elif spare[vehicle.kind] > 0:
                spare[vehicle.kind] -= 1
                days.append(day_of(self._kinds.index(vehicle.kind, len(self.own)), trips))
        return [day for day in days if day]

    def work_of(self, plan: Plan) -> list[Work]:
        """Of a plan of `problem()`."""
        work = []
        for routes in vehicles_of(plan):
            number = int(routes[0].vehicle_type)
            vehicle = self.own[number] if number < len(self.own) else None
            nodes = ([stop.node for stop in route.stops] for route in routes)
            trips = [[self.orders[n - 1] for n in own if n <= len(self.orders)] for own in nodes]
            departures, aboard = [route.departure for route in routes], []
            if vehicle and vehicle.past:
                aboard, trips, departures = trips[0], trips[1:], departures[1:]
            work.append(Work(vehicle, self._kinds[number], aboard, trips, departures))
        return work

    def is_on_board(self) -> Bools:
        """For each node of `problem()`."""
        return self._trip_under_way > 0

    def problem(self, earlier: float = 0.0) -> Problem:
        """With `earlier`, the trips under way left so much sooner, and yet are where they are.

        That makes it ruinous to put anything before them, for a search that may break limits.
        """
        whole, types = self.situation.problem, self._types(earlier)
        fields = self._node_fields(earlier)
        opening = min(kind.ready for kind in types)
        fields["ready"][self._depots] = np.minimum(fields["ready"][self._depots], opening)
        fields |= {key: getattr(whole, key) for key in (*SCALAR_FIELDS, "departure")}
        fields |= {key: getattr(types[0], key) for key in ("distance", "duration", "speed")}
        depots = {whole.ids[self._places[node]]: str(node) for node in self._depots}
        assigned = {
            self._node[order]: number
            for number, vehicle in enumerate(self.own if whole.change_cost else ())
            for order in vehicle.open_orders
            if order in self._node
        }
        return AssignedProblem(
            name=whole.name,
            real_units=whole.real_units,
            vehicles=None,
            vehicle_types=tuple(_within(kind, types[0], depots) for kind in types),
            extra_depots=whole.extra_depots,
            assigned=assigned,
            **fields,
        )

    def _nodes_on(self, vehicle: Vehicle) -> list[int]:
        """Of its trip under way: the order that stands for the past, and those on board."""
        return [self._first[vehicle], *(self._node[order] for order in vehicle.aboard)]

    def _node_fields(self, earlier: float) -> dict[str, Any]:
        whole, places = self.situation.problem, self._places
        fields = {key: getattr(whole, key)[places] for key in NODE_FIELDS | FLEET_NODE_FIELDS}
        fields["loads"] = {name: values[places] for name, values in whole.loads.items()}
        fields["requires"] = [_needs(whole, node) for node in places]
        fields["release"] = np.maximum(fields["release"], self.situation.now)
        promised = [order for vehicle in self.situation.vehicles for order in vehicle.open_orders]
        fields["skip_cost"] += whole.change_cost * np.isin(places, promised)
        for vehicle in self._first:
            nodes = self._nodes_on(vehicle)
            _put_on_board(whole, vehicle, fields, nodes, earlier)
            _make_fit(whole.types[vehicle.kind].capacities, fields, nodes)
            for node in nodes:
                fields["requires"][node] = (_own_skill(self.own.index(vehicle)),)
        return fields

    def _types(self, earlier: float) -> list[Any]:
        """Each is named by its place. They carry the hours and the loading time of their depots."""
        whole, roads, types = self.situation.problem, dict[int, Floats](), []
        for number, kind in enumerate(self._kinds):
            own: Any = whole.types[kind]
            depot = depot_of(whole, kind)
            ready = max(own.ready, whole.ready[depot]) + whole.loading[whole.depots.index(depot)]
            keys = {"name": str(number), "count": 1, "ready": ready}
            if number >= len(self.own):
                keys["count"] = self._spare[kind]
            elif self.own[number].past:
                keys |= self._under_way(self.own[number], earlier)
                keys["skills"] = (*own.skills, _own_skill(number))
            else:
                keys["ready"] = max(ready, self.own[number].held)
            keys["due"] = max(own.due, keys["ready"])
            for name, matrix in (("distance", own.distance), ("duration", own.duration)):
                if matrix is not None and id(matrix) not in roads:
                    roads[id(matrix)] = self._roads(matrix)
                keys[name] = roads.get(id(matrix))
            types.append(replace(own, **keys))
        return types

    def _under_way(self, vehicle: Vehicle, earlier: float) -> dict[str, Any]:
        """The keys of its type, less what it has used up."""
        whole, past = self.situation.problem, vehicle.past
        kind: Any = whole.types[vehicle.kind]
        legs = [kind.distance[leg] for leg in self.situation.legs(vehicle)]
        worked = past[-1].departure - past[0].departure
        again = self.situation.can_leave_again(vehicle)
        return {
            "ready": past[-1].departure - earlier,
            "max_trips": kind.max_trips - len(past) + 1 if again else 1,
            "max_stops": max(kind.max_stops - len(vehicle.settled), len(vehicle.aboard)) + 1,
            "max_duration": max(kind.max_duration - worked, 0.0) + earlier,
            "max_distance": max(kind.max_distance - sum(filter(math.isfinite, legs)), 0.0),
        }

    def _roads(self, matrix: Any) -> Floats:
        places, depots, trip = self._places, self._depots, self._trip_under_way
        check_fits(3 * 8 * len(places) ** 2, f"The roads between {len(self.orders):,} open orders")
        roads, closed = np.array(matrix[np.ix_(places, places)]), trip[:, None] != trip
        closed[:, depots] = False
        roads[closed] = np.inf
        for vehicle, first in self._first.items():
            roads[:, first] = np.inf
            roads[[*depots, first], first] = 0.0
            if not vehicle.is_out:  # it is at its depot, and stays unless it gets another trip
                roads[first, depots] = 0.0
        return roads


def _needs(problem: Problem, node: int) -> Sequence[str]:
    return problem.requires[node] if problem.requires else ()


def _own_skill(number: int) -> str:
    return f"\0on board of {number}"


def _within(kind: VehicleType, first: VehicleType, depots: dict[str, str]) -> VehicleType:
    """The type in a problem that has the roads of `first`, and these ids for its depots."""
    shares_times = kind.duration is first.duration and (kind.duration is not None)
    return replace(
        kind,
        depot=depots[str(kind.depot)],
        end=depots.get(str(kind.end), kind.end),
        distance=None if kind.distance is first.distance else kind.distance,
        duration=None if shares_times else kind.duration,
        speed=None if shares_times else kind.speed,
    )


def _put_on_board(
    whole: Problem, vehicle: Vehicle, fields: dict[str, Any], nodes: list[int], earlier: float
) -> None:
    (first, *aboard), trip = nodes, vehicle.past[-1]
    kind: Any = whole.types[vehicle.kind]
    departure, free = trip.departure - earlier, vehicle.free
    if not vehicle.is_out:
        free = max(free, vehicle.held - kind.reload_time)
    picked = whole.pickup[trip.orders].sum() if vehicle.is_out else 0.0
    past = dict.fromkeys(("demand", "decay_rate", "min_freshness", "late_tolerance"), 0.0)
    past |= {"ready": departure, "due": departure, "service": free - departure}
    for key, value in (past | {"pickup": picked, "shelf_life": math.inf}).items():
        fields[key][first] = value
    fields["release"][nodes], fields["skip_cost"][nodes] = -math.inf, math.inf
    if earlier:
        fresh = (
            whole.fresh_age[vehicle.aboard] / kind.decay_factor if kind.decay_factor else math.inf
        )
        fields["shelf_life"][aboard] = np.minimum(fields["shelf_life"][aboard], fresh) + earlier
        fields["decay_rate"][aboard] = 0.0


def _make_fit(capacities: dict[str, float], fields: dict[str, Any], nodes: list[int]) -> None:
    """What a vehicle has left with, it carries, though its capacity may say otherwise."""

    def shrink(most: float, capacity: float, *columns: Floats) -> None:
        if most > capacity:
            for column in columns:
                column[nodes] *= capacity / most

    demand, pickup = fields["demand"], fields["pickup"]
    gains = np.cumsum(pickup[nodes] - demand[nodes])
    shrink(demand[nodes].sum() + gains.max(), capacities[DEMAND], demand, pickup)
    for name, amounts in fields["loads"].items():
        amounts[nodes[0]] = 0.0
        shrink(amounts[nodes].sum(), capacities[name], amounts)


def _split_fleet(situation: Situation) -> tuple[list[Vehicle], list[Vehicle], dict[int, float]]:
    """The vehicles that are as good as any of their type, those that need a type of their own, and
    how many of each type there are beside the latter.
    """
    whole, pooled, own = situation.problem, [], []
    spare = [kind.count for kind in whole.types]
    for vehicle in sorted(situation.vehicles, key=lambda v: not (v.past or v.is_lost)):
        is_special = vehicle.held > situation.now or (whole.change_cost and vehicle.later)
        if vehicle.past or vehicle.is_lost:
            if vehicle.aboard or situation.can_leave_again(vehicle):
                own.append(vehicle)
        elif is_special and spare[vehicle.kind] > 0:
            own.append(vehicle)
        else:
            pooled.append(vehicle)
            continue
        spare[vehicle.kind] -= 1
    return pooled, own, {kind: count for kind, count in enumerate(spare) if count > 0}


def _most_concerned(situation: Situation, vehicles: list[Vehicle], most: int) -> list[Vehicle]:
    """A fleet has only so many types. The vehicles that are farthest from any trouble carry on."""
    if len(vehicles) <= most:
        return vehicles
    whole = situation.problem
    troubled = [*situation.loose, *(o for v in vehicles if v.is_late for o in v.open_orders)]
    troubled = troubled[:: len(troubled) // _NEAREST_TO + 1] or [0]

    def remoteness(vehicle: Vehicle) -> tuple[bool, float]:
        nodes = vehicle.open_orders or [depot_of(whole, vehicle.kind)]
        return not vehicle.is_late, float(whole.distance[np.ix_(nodes, troubled)].min())

    return sorted(vehicles, key=remoteness)[:most]
