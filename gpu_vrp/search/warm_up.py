"""Compiles or loads all that a search calls, on a toy problem, before the run's clock starts."""

import threading
from collections.abc import Callable
from contextlib import closing
from functools import cache

import numpy as np
from numba.core import event

from gpu_vrp.backends.base import Backend, Precision
from gpu_vrp.problem import NODE_FIELDS, SCALAR_FIELDS, Problem
from gpu_vrp.search.clock import Clock
from gpu_vrp.search.context import Context
from gpu_vrp.search.evolution import Evolution
from gpu_vrp.search.genetic.archive import Archive
from gpu_vrp.search.neighbours import find_neighbours, neighbours_among
from gpu_vrp.search.thread_pool import ThreadPool
from gpu_vrp.search.vns.parts import cut_into_parts, tables_of_part
from gpu_vrp.settings import SearchSettings


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], None]):
        self._pending = [announce]

    def on_start(self, _: event.Event) -> None:
        while self._pending:
            self._pending.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


def warm_up(backend: Backend, on_compile: Callable[[], None]) -> None:
    """`on_compile` is called once, if the cache on disk lacks anything."""
    with event.install_listener("numba:compile", _FirstCompilation(on_compile)):
        _rehearse(type(backend), backend.precision)


@cache
def _rehearse(kind: type[Backend], precision: Precision) -> None:
    places = np.arange(7.0)
    values = dict.fromkeys([*NODE_FIELDS, *SCALAR_FIELDS], 1.0) | {"due": 99, "shelf_life": 99}
    values["min_freshness"] = 0.0
    toy = Problem(distance=abs(places[:, None] - places), vehicles=None, **values)  # type: ignore[arg-type]
    settings = SearchSettings(generations=1, population=2, batch=2, recombination=False)
    backend, exact = kind(toy, precision), kind(toy)
    neighbours, clock = (
        find_neighbours(exact.tables),
        Clock(settings, toy.orders, threading.Event()),
    )
    with closing(ThreadPool(1)) as thread_pool, closing(clock):
        context = Context(settings, backend, exact, neighbours, clock, thread_pool)
        evolution = Evolution(context, Archive(toy.orders), [])
        evolution.step()
        evolution.finish()
    rng = np.random.default_rng(0)
    cut_into_parts(evolution.population.rows[0], neighbours.related, toy.fleet, rng, size=3)
    nodes = np.arange(3, dtype=np.int32)
    tables_of_part(exact.tables, nodes, fleet=1)
    neighbours_among(neighbours, nodes)
