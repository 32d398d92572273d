import threading

import pytest

from gpu_vrp.compiled import threads
from gpu_vrp.compiled.threads import MOST_CELLS, in_parts, usable_cores


@pytest.mark.parametrize("count", [1, 3])
def test_parts_cover_the_rows_in_order(count):
    parts = in_parts(lambda part: range(part.start, part.stop), (1001, MOST_CELLS // 100), count)
    assert len(parts) > 3
    assert [row for part in parts for row in part] == list(range(1001))


def test_parts_run_side_by_side_and_a_helper_s_error_reaches_the_caller():
    both_busy, caller = threading.Barrier(2, timeout=30), threading.current_thread()

    def work(part):
        both_busy.wait()
        if threading.current_thread() is not caller:
            raise MemoryError

    with pytest.raises(MemoryError):
        in_parts(work, (32, 2 * MOST_CELLS), 2)


@pytest.mark.parametrize(("limit", "cores"), [("", 3), ("2", 2), ("64", 3), ("0", 1), ("many", 3)])
def test_usable_cores_follow_joblib_and_numba_s_limit(monkeypatch, limit, cores):
    monkeypatch.setattr(threads.joblib, "cpu_count", lambda: 3)
    monkeypatch.setattr(threads, "_cores", threads._cores.__wrapped__)
    monkeypatch.setenv("NUMBA_NUM_THREADS", limit)
    assert usable_cores() == cores
