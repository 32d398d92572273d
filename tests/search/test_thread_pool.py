import threading
from contextlib import closing

from gpu_vrp.search import thread_pool


def test_a_long_wait_is_broken_by_reports_on_the_waiting_thread(monkeypatch):
    monkeypatch.setattr(thread_pool, "PATIENCE", 0.01)
    reporters, enough = [], threading.Event()

    def report():
        reporters.append(threading.current_thread())
        if len(reporters) == 3:
            enough.set()

    with closing(thread_pool.ThreadPool(1, report)) as pool:
        assert pool.result(pool.submit("vns", enough.wait, 30))
    assert set(reporters) == {threading.current_thread()}


def test_a_short_wait_adds_no_report(monkeypatch):
    monkeypatch.setattr(thread_pool, "PATIENCE", 600)
    reports = []
    with closing(thread_pool.ThreadPool(1, lambda: reports.append(1))) as pool:
        assert pool.result(pool.submit("vns", threading.Event().wait, 0.02)) is False
    assert not reports
