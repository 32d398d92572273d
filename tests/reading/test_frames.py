"""Orders and a config's keys, handed over in Python."""

import io
import warnings
from datetime import time, timedelta

import numpy as np
import pandas as pd
import pytest

from gpu_vrp import InputError, load
from tests.sheets import CLEAN, FLEET, GOODS, assert_same, load_sheet, windows, write

FRAME = pd.read_csv(io.StringIO(CLEAN))
DEPOT = {"lat": 52.1, "lon": 5.1}


@pytest.mark.parametrize(
    "orders",
    [FRAME, FRAME.set_index("id"), FRAME.convert_dtypes(), FRAME.to_dict("list"), FRAME.to_dict()],
    ids=["frame", "indexed", "nullable", "lists", "dicts"],
)
def test_a_frame_is_read_like_its_sheet(tmp_path, orders):
    assert_same(load(orders, **FLEET, **GOODS), load_sheet(tmp_path, CLEAN))


@pytest.mark.parametrize("wrap", [dict, pd.DataFrame])
def test_pythons_own_values(wrap):
    orders = {
        "id": [2**60 + 1, 2**60 + 2],
        "place": [(52.2, 5.2), (52.25, 5.15)],
        "demand": np.array([1.5, 2], np.float32),
        "ready": np.array(["2025-03-14T07:00", "NaT"], "datetime64[ns]"),
        "due": [time(9), None],
        "service": [timedelta(seconds=90), pd.NA],
        "requires": [["cold", "lift"], []],
    }
    problem = load(wrap(orders), depot=DEPOT, model=FLEET | GOODS, skills=["cold", "lift"])
    assert problem.ids[1:] == (str(2**60 + 1), str(2**60 + 2))
    assert (problem.coordinates[1].tolist(), problem.demand.tolist()) == ([5.2, 52.2], [0, 1.5, 2])
    assert (windows(problem), problem.service.tolist()) == ([(420, 540), (0, np.inf)], [0, 1.5, 0])
    assert problem.requires[1:] == (("cold", "lift"), ())


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ({"x": [1, 2], "y": [1]}, "the column y has 1 values, and x has 2"),
        ({"x": [1], "y": 1}, "the column y must be a list"),
        ({"x": [1], "y": [1], "demand": [-1]}, "row 2, column demand is '-1'"),
        ({}, "there are no orders"),
        (42, "a DataFrame or a dict of columns, and not a"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), "two columns have one title"),
    ],
)
def test_faults(orders, message):
    with pytest.raises(InputError, match=message):
        load(orders, depot={"x": 0, "y": 0})


def test_top_level_keys_add_to_a_configs(tmp_path):
    load_sheet(tmp_path, CLEAN, depot={"due": "16:00"})
    roads = write(tmp_path, "roads.csv", "0,7,6\n7,0,8\n6,8,0")
    problem = load(tmp_path / "config.yaml", depot={"ready": "6:00"}, distances=roads, capacity=7)
    assert (problem.ready[0], problem.due[0], problem.capacity) == (360, 960, 7)
    assert problem.distance[0].tolist() == [0, 7, 8]


def test_a_configs_search_is_not_dropped_without_a_word(tmp_path):
    config = write(tmp_path, "c.yaml", "instance: R101_25\nsearch: {time_limit: 5, seed: 3}")
    with pytest.warns(UserWarning, match=r"solve\(problem, time_limit=5.0, seed=3\)"):
        load(config)
    with warnings.catch_warnings(action="error"):
        load(config, search=None)


def test_records_with_pairs_for_windows_and_pythons_times_in_keywords():
    orders = [
        {"id": "a", "lat": 52.1, "lon": 5.1, "demand": 1, "window": ("07:00", time(9))},
        {"id": "b", "lat": 52.2, "lon": 5.1, "demand": 2},
    ]
    depot = {"lat": 52, "lon": 5, "ready": time(5), "due": time(13)}
    problem = load(orders, depot=depot, service=timedelta(minutes=4), **FLEET, **GOODS)
    assert (problem.ready.tolist(), problem.due.tolist()) == ([300, 420, 300], [780, 540, 780])
    assert problem.service[1] == 4


def test_a_frame_without_titles_is_mapped_by_position():
    frame = pd.DataFrame([["depot", 0, 0, 0], ["a", 3, 4, 5]])
    problem = load(frame, columns={"id": 1, "x": 2, "y": 3, "demand": 4})
    assert (problem.ids, problem.distance[0, 1]) == (("depot", "a"), 5)


ROADS = np.array([[0, 7, 5], [8, 0, np.nan], [6, 10, 0]])


@pytest.mark.parametrize(
    "roads",
    [
        ROADS,
        ROADS.tolist(),
        pd.DataFrame(ROADS),
        pd.DataFrame(ROADS[::-1, ::-1], columns=["b", "a", "depot"]),
    ],
)
def test_a_matrix_in_memory(roads):
    problem = load({"id": ["depot", "a", "b"], "demand": [0, 1, 1]}, distances=roads)
    assert problem.distance.tolist() == [[0, 7, 5], [8, 0, np.inf], [6, 10, 0]]


def test_a_whole_config_as_a_dict_and_a_misspelt_keyword():
    assert load({"instance": "R101_25", "model": {"capacity": 77}}).capacity == 77
    with pytest.raises(InputError, match=r"no keyword depto\. Did you mean depot"):
        load("R101_25", depto={})
