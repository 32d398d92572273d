from benchmarks.suites.card import HostLoad
from tests.benchmarks.test_timings import cells


def test_the_bytes_over_the_bus_do_not_grow_with_the_batch():
    """The suite first checks that the run on the hollow card is the CPU's."""
    rows = cells(HostLoad("", 1, 0, batches=(1000, 1_000_000), generations=2).measure(1))
    on_card = [row for row in rows if row[1] == "cuda"]
    assert [row[6] for row in on_card] == ["1.00"] * 4
    assert all(10 < float(row[5]) < 200 for row in on_card)
