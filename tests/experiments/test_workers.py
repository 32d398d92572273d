import os
from typing import NamedTuple

from gpu_vrp.experiments import workers
from gpu_vrp.experiments.workers import Failure, in_processes


class Chore(NamedTuple):
    action: str
    threads: int = 1


def do(chore):
    if chore.action == "crash":
        os._exit(9)
    return 1 / 0 if chore.action == "raise" else os.getpid()


def test_a_crash_or_an_error_costs_one_task():
    chores = map(Chore, ["work", "work", "crash", "raise", "work"])
    first, second, crashed, raised, last = (v for _, v in in_processes(do, chores, 1, bool))
    assert first == second != last
    assert "exit code 9" in crashed.reason
    assert raised == Failure("ZeroDivisionError('division by zero')")


def test_tasks_go_side_by_side_only_where_their_threads_have_cores(monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 2)
    for threads, processes in (1, 2), (2, 1):
        ended = in_processes(do, [Chore("work", threads)] * 2, 2, bool)
        assert len({pid for _, pid in ended}) == processes
