import math
import tracemalloc

import numpy as np
import pytest

from gpu_vrp import InputError, load
from gpu_vrp.model import limits
from gpu_vrp.model.straight_lines import straight_lines
from gpu_vrp.reading.benchmarks.named import benchmarks
from gpu_vrp.reading.distances import GRIDS
from tests.sheets import CLEAN, FLEET, GOODS, assert_same, load_sheet, refusal, write


def test_every_named_benchmark_loads():
    sizes = [load(name).orders for name in benchmarks()]
    assert (sizes.count(100), sizes.count(200)) == (56, 60)


@pytest.mark.parametrize("name", ["R101_25", "r101_25", "R101.25"])
def test_a_name_may_end_in_its_size(name):
    assert_same(load(name), load("R101", customers=25))


def test_a_file_wins_over_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "R101_25", "id,x,y,demand\n0,0,0,0\n1,3,4,5\n")
    assert load("R101_25").orders == 1


def test_config_wins_over_file_and_file_over_preset():
    assert (load("rc101").capacity, load("RC101", capacity=300).capacity) == (200, 300)
    assert (load("RC101").vehicles, load("RC101", vehicles=math.inf).vehicles) == (25, None)


def test_presets():
    perishable, vrptw = load("C101"), load("C101", preset="vrptw")
    assert (perishable.speed, perishable.service[1], perishable.late_tolerance[1]) == (3, 0, 10)
    assert (vrptw.speed, vrptw.service[1], vrptw.late_tolerance[1]) == (1, 90, 0)
    assert (perishable.distance[0, 1], vrptw.distance[0, 1]) == (math.sqrt(349), 18.6)
    assert load("C101", service_times=True, distance_rounding="round").distance[0, 1] == 19
    assert perishable.duration is None


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        ("RC1O1", {}, "no such file or benchmark. Did you mean RC101"),
        ("RC101", {"customers": 101}, "customers is 101, but there are 100"),
        ("RC101", {"capacty": 1}, "Did you mean capacity"),
        ("RC101", {"speed": "30 km/h"}, "has no units, so model.speed must be a bare number"),
        ("a" * 5000, {}, "no such file"),
        (".", {}, "cannot be read"),
    ],
    ids=range(6),
)
def test_bad_requests(source, keys, message):
    with pytest.raises(InputError, match=message):
        load(source, **keys)


def test_sheet_keys_are_not_ignored_on_a_benchmark(tmp_path):
    with pytest.raises(InputError, match="`distances:` is for order sheets"):
        load(write(tmp_path, "c.yaml", "instance: C101\ndistances: roads.csv"))


def test_a_sheet_is_known_by_its_content(tmp_path):
    path = write(tmp_path, "orders.txt", CLEAN.replace(",", "\t").encode("utf-16"))
    assert_same(load(path, **FLEET, **GOODS), load_sheet(tmp_path, CLEAN))


def test_customers_keeps_the_depot_and_the_first_orders(tmp_path):
    problem = load_sheet(tmp_path, CLEAN, customers=1)
    assert (problem.ids, problem.service.tolist()) == (("depot", "007"), [0, 5])


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("ORDERS", CLEAN, "more orders than the limit of 1"),
        ("TABLE_BYTES", CLEAN, "larger than the limit"),
        ("TABLE_ROWS", CLEAN, "more than 1 rows"),
        ("TABLE_CELLS", {"a": [[1, 2]]}, "more than 1 cells"),
        ("WORKBOOK_UNPACKED_BYTES", {"a": [[1, 2]]}, "unpacks to more than"),
    ],
    ids=range(5),
)
def test_limits(tmp_path, monkeypatch, limit, content, message):
    monkeypatch.setattr(limits, limit, 1)
    assert message in refusal(tmp_path, content)


def test_distances_need_no_second_matrix():
    points = np.random.default_rng(1).uniform(0, 80, (2500, 2))
    tracemalloc.start()
    matrix = straight_lines(points, False, GRIDS["dimacs"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.25 * matrix.nbytes
    for node in (0, 255, 256, 2499):
        assert (matrix[node] == np.floor(10 * np.hypot(*(points - points[node]).T)) / 10).all()


def test_great_circles():
    points = np.array([[0, 0], [0, 90], [180, 0], [179.5, 0], [-179.5, 0]])
    matrix = straight_lines(points, True, None)
    degree = 111.19508
    assert matrix[0, :3] == pytest.approx([0, 90 * degree, 180 * degree])
    assert matrix[3, 4] == pytest.approx(degree)
