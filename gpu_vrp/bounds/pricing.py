"""Pricing: the days of least reduced cost, and a bound on that of all others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpu_vrp.bounds import relaxation
from gpu_vrp.bounds.backward import cheapest_visits, complete
from gpu_vrp.bounds.candidates import NO_CANDIDATES, Candidates, candidates_of
from gpu_vrp.bounds.completions import (
    LABEL,
    LINK,
    LINKS_A_LABEL,
    Completions,
    best_tour,
    new_completions,
)
from gpu_vrp.bounds.forward import BRANCH, FOUND, TALLY, Search, search_days
from gpu_vrp.bounds.relaxation import NgSets, Subproblem
from gpu_vrp.model.arrays import Bools, Floats, Ints, Records
from gpu_vrp.model.rows import stack
from gpu_vrp.model.tables import Tables

LABEL_BYTES = 256 << 20  # for one pricing
MOST_BRANCHES = 1 << 18
STOPS_A_DAY = 16  # on average, in the list of the days found
COARSE_NG_SIZE = 4
MOST_ROADS = 64  # into an order, for hasty pricing
DAYS_AN_ORDER = 30  # room for what one pricing finds


class Effort(NamedTuple):
    room: int  # labels an order
    steps: int  # of the forward search, for each first order
    roads: int | None = None  # if given, pricing is hasty, and tries so many into each order


class Priced(NamedTuple):
    """What pricing has found for one vehicle type."""

    days: Candidates
    least: Floats  # for each first order, no day's reduced cost is lower; -inf if it was inexact
    unexplored: float  # the days below this reduced cost that were asked for are all listed
    relaxed_days: Candidates  # of the relaxation, where the forward search did not finish

    @property
    def is_bounded(self) -> bool:
        return bool(self.least.min() > -np.inf)

    def shortfall(self, vehicles: int) -> float:
        """No plan's days have a lower sum of reduced costs, since no two begin with one order."""
        return float(np.sort(self.least)[:vehicles].clip(max=0).sum())


def duals_for(kind: int, duals: Floats, orders: int) -> Floats:
    """The master's duals as a Subproblem holds them."""
    return np.append(duals[orders + kind], duals[:orders])


class Pricer:
    """For one weight. Its ng-sets and its windows grow as the bound needs."""

    def __init__(self, tables: Tables, weight: float, ng: NgSets, alarm: Bools):
        self.tables, self.weight, self.ng, self._alarm = tables, weight, ng, alarm
        self.orders = len(tables.nodes) - 1
        label_bytes = LABEL.itemsize + LINKS_A_LABEL * LINK.itemsize
        self.most_room = LABEL_BYTES // label_bytes // (self.orders + 1)
        self._releases = np.unique(tables.nodes["release"])
        self._places: dict[int, Records] = {}
        self._near: dict[int, Ints] = {}
        self.relax(levels=(), coarseness=0)

    def relax(self, levels: Sequence[float], coarseness: int) -> None:
        """Choose the penalties that the labels tell apart, and how few limits they count."""
        self.windows, self.coarseness = relaxation.windows_of(self.tables, levels), coarseness

    def best_days(self, kind: int, duals: Floats, effort: Effort) -> Priced:
        """Some days of negative reduced cost, and among them the best for each first order."""
        return self._price(kind, duals, effort, 0.0, DAYS_AN_ORDER * self.orders, best_only=True)

    def all_days(self, kind: int, duals: Floats, effort: Effort, below: float, most: int) -> Priced:
        return self._price(kind, duals, effort, below, most, best_only=False)

    def least_visits(self) -> Floats:
        """What each order adds to a plan's value at the least, with 0 for the depot."""
        nodes = self.tables.nodes
        least = np.where(
            nodes["optional"], nodes["skip_cost"] + self.weight * nodes["share"], np.inf
        )
        for kind in np.flatnonzero(self.tables.types["fleet"]).tolist():
            least = np.minimum(least, self._visits(kind).min(axis=1))
        return np.append(0.0, least[1:])

    def rehearse(self) -> None:
        """Compile or load the kernels."""
        self.least_visits()
        self.best_days(0, np.zeros(self.orders + 1), Effort(room=1, steps=0, roads=1))

    def subproblem(self, kind: int, duals: Floats, is_hasty: bool = False) -> Subproblem:
        if kind not in self._places:
            self._places[kind] = relaxation.places_of(self.tables, kind)
        counted = relaxation.counted_resources(self.tables, kind, self.coarseness)
        known = self._places[kind], self.windows, counted, relaxation.oldest_age(self.tables, kind)
        ng = self.ng.nearest(COARSE_NG_SIZE) if self.coarseness else self.ng
        return Subproblem(self.tables, kind, self.weight, duals, *known, ng, is_hasty)

    def origins(self, kind: int, roads: int | None) -> Ints:
        """For each order, those with the cheapest roads to it, or else all."""
        if roads is None:
            return np.tile(np.arange(1, self.orders + 1), (self.orders + 1, 1))
        if kind not in self._near:
            self._near[kind] = 1 + np.argsort(self._visits(kind)[:, 1:])[:, :MOST_ROADS]
        return self._near[kind][:, :roads].copy()

    def _visits(self, kind: int) -> Floats:
        values = np.full((self.orders + 1, self.orders + 1), np.inf)
        cheapest_visits(self.subproblem(kind, np.zeros(self.orders + 1)), values)
        return values

    def _price(
        self, kind: int, duals: Floats, effort: Effort, below: float, most: int, best_only: bool
    ) -> Priced:
        sub = self.subproblem(kind, duals, is_hasty=effort.roads is not None)
        completions = new_completions(self.orders, effort.room)
        complete(sub, self.origins(kind, effort.roads), completions, self._alarm)
        search = self._new_search(completions, below, most)
        search_days(sub, completions, search, effort.steps, best_only, self._alarm)
        least = np.minimum(search.least, search.unexplored)[1:].clip(max=below)
        if completions.dropped[0] or sub.is_hasty:
            least[:] = -np.inf
        unexplored = float(search.unexplored.min())
        relaxed = _relaxed_days(sub, completions) if unexplored < 0 else NO_CANDIDATES
        return Priced(_days_found(search, kind).distinct(self.weight), least, unexplored, relaxed)

    def _new_search(self, completions: Completions, below: float, most: int) -> Search:
        width = np.isfinite(completions.arcs).sum(axis=1).max()
        columns = np.argsort(completions.arcs, axis=1)[:, :width]
        tally = np.zeros(1, TALLY)[0]
        tally["threshold"] = below
        return Search(
            ways=np.where(columns > self.orders, columns - completions.arcs.shape[1], columns),
            releases=self._releases,
            tour=np.zeros(self.orders + 1, np.int32),
            assumed=np.zeros(self.orders + 1),
            visited=np.zeros(self.orders + 1, bool),
            stack=np.empty(MOST_BRANCHES, BRANCH),
            found=np.empty(most, FOUND),
            found_stops=np.empty(most * STOPS_A_DAY, np.int32),
            least=np.full(self.orders + 1, np.inf),
            unexplored=np.full(self.orders + 1, np.inf),
            tally=tally,
        )


def _days_found(search: Search, kind: int) -> Candidates:
    found = search.found[: search.tally["days"]]
    filled = np.arange(found["size"].max(initial=1)) < found["size"][:, None]
    tours = np.zeros(filled.shape, np.int32)
    tours[filled] = search.found_stops[: search.tally["stops"]]
    return candidates_of(tours, kind, found["cost"], found["loss"])


def _relaxed_days(sub: Subproblem, completions: Completions) -> Candidates:
    """For each first order the best, if its reduced cost is negative."""
    unpaid = sub.tables.types["fixed_cost"][sub.kind] + completions.arcs[0]
    firsts = np.flatnonzero(unpaid < sub.duals[0]).tolist()
    tours = stack([NO_CANDIDATES.tours, *(np.array(best_tour(completions, f)) for f in firsts)])
    values = unpaid[firsts] + (sub.duals[np.abs(tours)] * (tours != 0)).sum(axis=1)
    return candidates_of(tours, sub.kind, values, np.zeros(len(tours)), relaxed=True)
