"""VNS as the rest of the search sees it: a plan and an effort in, better plans and routes out."""

import threading
from typing import NamedTuple

import numpy as np

from gpu_vrp.compiled.rng import Rng
from gpu_vrp.compiled.variants import for_fleets
from gpu_vrp.model.arrays import Ints, Record, Records
from gpu_vrp.model.tables import Tables
from gpu_vrp.search.neighbours import Neighbours, neighbours_among
from gpu_vrp.search.vns.annealing import Effort, search
from gpu_vrp.search.vns.findings import COLUMN, COUNTS, POINT, Findings
from gpu_vrp.search.vns.fleets.kinds import with_even_loads
from gpu_vrp.search.vns.parts import Part, tables_of_part
from gpu_vrp.search.vns.state import Workspace, new_workspace

PLANS_A_JOB = 8
ROUTES_A_JOB = 1024
POOLED_STOPS = 16 * ROUTES_A_JOB


class Job(NamedTuple):
    part: Part
    prices: Record  # the job's own, since VNS adapts them
    effort: Effort
    known: Records  # the archive's points
    seen: Ints  # see Findings; empty where no routes are wanted
    rng: Rng


class Outcome(NamedTuple):
    last: Ints
    best: Ints
    others: Ints  # (plans, width): more plans that the archive lacked
    prices: Record
    columns: Records
    stops: Ints


class Improver:
    def __init__(self, tables: Tables, neighbours: Neighbours):
        self.tables = tables if tables.types is None else with_even_loads(tables)
        self.neighbours = neighbours
        self._threads = threading.local()

    def improve(self, job: Job) -> Outcome:
        if job.part.orders < len(self.tables.nodes) - 1:
            return self._improve_part(job)
        if not hasattr(self._threads, "work"):
            self._threads.work = new_workspace(self.tables, self.neighbours, job.prices)
        return _improve(self._threads.work, job, job.part.row, PLANS_A_JOB)

    def _improve_part(self, job: Job) -> Outcome:
        """A part is a small problem of its own, whose matrices fit the cache."""
        if job.effort.alarm[0]:
            row = job.part.row
            return Outcome(
                row, row, np.zeros((0, 1), np.int32), job.prices, np.zeros(0, COLUMN), row[:0]
            )
        nodes, row = job.part.renumbered()
        tables = tables_of_part(self.tables, nodes, job.part.fleet, job.part.counts)
        work = new_workspace(tables, neighbours_among(self.neighbours, nodes), job.prices)
        outcome = _improve(work, job, row.astype(np.int32), 0)
        last, best = (
            np.where(r > 0, nodes[r.clip(min=0)], r) for r in (outcome.last, outcome.best)
        )
        return outcome._replace(last=last, best=best)


def _improve(work: Workspace, job: Job, row: Ints, plans: int) -> Outcome:
    work = work._replace(plan=work.plan._replace(prices=job.prices), rng=job.rng)
    has_fleet = work.plan.tables.types is not None
    width = job.part.orders * (1 + has_fleet) + job.part.fleet  # a mark or a reload for each order
    findings = Findings(
        known=job.known,
        points=np.empty(plans, POINT),
        rows=np.empty((plans, width), np.int32),
        seen=job.seen,
        columns=np.empty(ROUTES_A_JOB if len(job.seen) else 0, COLUMN),
        stops=np.empty(POOLED_STOPS, np.int32),
        counts=np.zeros(1, COUNTS)[0],
    )
    last, best = np.empty((2, width), np.int32)
    (for_fleets(search) if has_fleet else search)(work, findings, job.effort, row, last, best)
    counts = findings.counts
    return Outcome(
        last,
        best,
        findings.rows[: counts["plans"]],
        job.prices,
        findings.columns[: counts["routes"]].copy(),
        findings.stops[: counts["stops"]].copy(),
    )
