"""VNS as the rest of the search sees it: a plan and an effort in, better plans and routes out."""

import threading
from typing import NamedTuple

import numpy as np

from gpu_vrp.arrays import Ints, Record, Records
from gpu_vrp.search.neighbours import Neighbours
from gpu_vrp.search.parts import Part
from gpu_vrp.search.rng import Rng
from gpu_vrp.search.vns.annealing import Effort, search
from gpu_vrp.search.vns.harvest import COLUMN, COUNTS, POINT, Harvest
from gpu_vrp.search.vns.state import Workspace, new_workspace
from gpu_vrp.tables import Tables

PLANS_A_JOB = 8
ROUTES_A_JOB = 1024
STOPS_A_JOB = 16 * ROUTES_A_JOB


class Job(NamedTuple):
    part: Part
    prices: Record  # the job's own, since VNS adapts them
    effort: Effort
    known: Records  # the archive's points
    seen: Ints  # see Harvest; empty where no routes are wanted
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
        self.tables, self.neighbours = tables, neighbours
        self._threads = threading.local()

    def improve(self, job: Job) -> Outcome:
        if not hasattr(self._threads, "work"):
            self._threads.work = new_workspace(self.tables, self.neighbours, job.prices)
        work: Workspace = self._threads.work
        work = work._replace(plan=work.plan._replace(prices=job.prices), rng=job.rng)
        work.plan.status["fleet"] = job.part.fleet

        width = job.part.orders + job.part.fleet
        plans = PLANS_A_JOB if job.part.orders == len(self.tables.nodes) - 1 else 0
        harvest = Harvest(
            known=job.known,
            points=np.empty(plans, POINT),
            rows=np.empty((plans, width), np.int32),
            seen=job.seen,
            columns=np.empty(ROUTES_A_JOB if len(job.seen) else 0, COLUMN),
            stops=np.empty(STOPS_A_JOB, np.int32),
            counts=np.zeros(1, COUNTS)[0],
        )
        last, best = np.empty((2, width), np.int32)
        search(work, harvest, job.effort, job.part.row, last, best)
        counts = harvest.counts
        return Outcome(
            last,
            best,
            harvest.rows[: counts["plans"]],
            job.prices,
            harvest.columns[: counts["routes"]].copy(),
            harvest.stops[: counts["stops"]].copy(),
        )
