"""Compiles or loads what a search will call, on a toy problem, before the run's clock starts.

VNS takes as long to compile as all the rest, which another process compiles meanwhile.
"""

import threading
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from gpu_vrp.backends.base import Backend, Precision
from gpu_vrp.backends.host.mutants import as_elite, mutate
from gpu_vrp.compiled.disk_cache import cache_folder
from gpu_vrp.compiled.jit import KEEPS_CODE
from gpu_vrp.compiled.rng import streams
from gpu_vrp.model.keys import NODE_FIELDS, SCALAR_FIELDS
from gpu_vrp.model.straight_lines import StraightLines
from gpu_vrp.model.tables import Tables, as_plain, tables_of
from gpu_vrp.problem import Problem
from gpu_vrp.search.clock import Clock
from gpu_vrp.search.context import Context
from gpu_vrp.search.evolution import Evolution
from gpu_vrp.search.genetic.archive import Archive
from gpu_vrp.search.neighbours import Neighbours, find_neighbours, neighbours_among
from gpu_vrp.search.side_process import SideProcess
from gpu_vrp.search.start.savings_method import savings_tour
from gpu_vrp.search.start.seeding import SAVINGS_FROM
from gpu_vrp.search.thread_pool import ThreadPool
from gpu_vrp.search.vns.annealing import Effort
from gpu_vrp.search.vns.findings import POINT
from gpu_vrp.search.vns.improver import Improver, Job
from gpu_vrp.search.vns.parts import PART_ORDERS, Part, cut_into_parts, tables_of_part
from gpu_vrp.search.weights import first_prices
from gpu_vrp.settings import SearchSettings

TOY_ORDERS = 6
EMPTY_ROW = np.zeros(1, np.int32)


class _FirstCompilation(event.Listener):
    def __init__(self, action: Callable[[], object]):
        self._pending = [action]

    def on_start(self, _: event.Event) -> None:
        while self._pending:
            self._pending.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


def warm_up(
    backend: Backend,
    with_vns: bool,
    with_mutants: bool,
    threads: int,
    on_compile: Callable[[], None],
) -> None:
    """`on_compile` is called once, if the cache on disk lacks anything."""
    has_fleet = backend.tables.types is not None
    toy = has_fleet, isinstance(backend.tables.distance, StraightLines)
    is_large = with_vns and backend.orders >= min(2 * PART_ORDERS, SAVINGS_FROM)
    needs = type(backend), backend.precision, toy, is_large
    with on_first_compilation(on_compile):
        with ExitStack() as stack:

            def compile_the_rest_meanwhile() -> None:
                if threads > 1 and KEEPS_CODE and cache_folder():
                    side = stack.enter_context(closing(SideProcess(_rehearse_rest, *needs)))
                    stack.push(lambda failure, *_: None if failure else side.wait())

            with on_first_compilation(compile_the_rest_meanwhile):
                if with_vns:
                    _rehearse_vns(has_fleet)
        _rehearse_rest(*needs)
        if with_mutants:
            nobody, tables = np.arange(0), backend.tables
            mutate(as_elite(EMPTY_ROW, 0.0, tables), nobody, tables, _any_neighbours().related, 0)


def on_first_compilation(action: Callable[[], object]) -> Any:
    return event.install_listener("numba:compile", _FirstCompilation(action))


@cache
def _toy(has_fleet: bool, has_lines: bool = False) -> Problem:
    """Each form of the tables has compiled code of its own."""
    lines = StraightLines(np.arange(2 * TOY_ORDERS + 2.0).reshape(-1, 2))
    keys: dict[str, Any] = dict.fromkeys([*NODE_FIELDS, *SCALAR_FIELDS], 1.0)
    keys |= {"due": 99, "shelf_life": 99, "min_freshness": 0.0, "max_trips": 1 + has_fleet}
    return Problem(distance=lines if has_lines else lines.matrix, vehicles=None, **keys)


def _any_neighbours() -> Neighbours:
    return Neighbours(*np.ones((len(Neighbours._fields), TOY_ORDERS + 1, 1), np.uint32))


@cache
def _rehearse_rest(
    kind: type[Backend], precision: Precision, form: tuple[bool, bool], is_large: bool
) -> None:
    toy = _toy(*form)
    settings = SearchSettings(algorithm="st-nsga2", generations=1, population=2, batch=9)
    backend, exact = kind(toy, precision), kind(toy)
    neighbours = find_neighbours(exact.tables)
    clock = Clock(settings, toy.orders, threading.Event())
    with closing(ThreadPool(1)) as thread_pool, closing(clock):
        context = Context(settings, backend, exact, neighbours, clock, thread_pool)
        evolution = Evolution(context, Archive(toy.orders), [])
        evolution.step()
        evolution.step()  # it waits for the first one's offspring
    if is_large:
        savings_tour(as_plain(exact.tables), neighbours.related, 0.0)
        _rehearse_parts(as_plain(exact.tables))


@cache
def _rehearse_vns(has_fleet: bool) -> None:
    tables, neighbours = tables_of(_toy(has_fleet)), _any_neighbours()
    part = Part(EMPTY_ROW, TOY_ORDERS, TOY_ORDERS)
    effort = Effort(0, 0.0, False, np.zeros(1, bool))
    nothing = np.zeros(0, POINT), np.zeros(0, np.uint64)
    rng = streams(np.random.default_rng(0), 1)[0]
    prices = first_prices(tables, neighbours, 0.0)
    Improver(tables, neighbours).improve(Job(part, prices, effort, *nothing, rng))


def _rehearse_parts(tables: Tables) -> None:
    neighbours, nodes = _any_neighbours(), np.arange(3, dtype=np.int32)
    row = np.array([(order, 0) for order in range(1, TOY_ORDERS + 1)], np.int32).ravel()
    cut_into_parts(row, neighbours.related, tables, np.random.default_rng(0), size=3)
    tables_of_part(tables, nodes, fleet=1)
    neighbours_among(neighbours, nodes)
