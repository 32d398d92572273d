"""Whatever is done to a file, reading it gives a Problem or one of our own errors."""

import json
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gpu_vrp import GpuVrpError, load
from gpu_vrp.model.diagnosis import check_solvable
from gpu_vrp.model.keys import NODE_FIELDS
from gpu_vrp.reading.config import Config, read_config
from gpu_vrp.reading.sheet.template import config_template
from tests.reading.benchmarks.test_solomon import TINY as SOLOMON
from tests.reading.benchmarks.test_vrplib import TINY as VRPLIB
from tests.reading.benchmarks.test_vrplib import explicit
from tests.reading.benchmarks.test_vrplib_fleet import MIXED
from tests.reading.sheet.test_orders import PLAIN, WORKBOOK
from tests.reading.sheet.test_roads import IN_ROW_ORDER, LABELLED, OSRM
from tests.reading.test_fleets import ORDERS
from tests.sheets import CLEAN, FLEET, GOODS, load_sheet, with_columns, write

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CONFIG = """\
instance: orders.csv
customers: 2
model: {capacity: 900, speed: 30 km/h, fixed_cost: 4, distance_cost: 1, late_exponent: 2,
  unit_value: 2, decay_rate: half-life 3 h, late_penalty: 1/h, vehicles: 3}
columns: {demand: 5, name: name}
units: {times: h, service: min}
depot: {id: depot, lat: 52, ready: 4:00}
encoding: utf-8
"""
FLEET_CONFIG = """\
instance: day.csv
depots: [{id: north, lat: 52, lon: 5, ready: 22:00, due: 15:00, service: 5}, {id: south}]
fleet:
  - {name: a, count: 3, capacity: {demand: 1 t, pallets: 4}, skills: [cold, tail lift], ready: 6}
  - {name: b, count: 1, capacity: 80, depot: south, end: anywhere, due: 14:00, max_trips: 2}
model: {speed: 30, fixed_cost: 4, distance_cost: 1, unit_value: 2, decay_rate: 0, ready: 5:30}
"""
PRODUCTS = with_columns(
    "window,earliest,latest,half_life,min_freshness,shelf_life (h)",
    "2025-03-14 22:00 - 04:00,21:00,,48,85%,8",
    "6-8,5.5,8,90 min,0.5,",
)
SAMPLES = {
    "solomon.txt": SOLOMON,
    "coordinates.vrp": VRPLIB,
    "explicit.vrp": explicit("LOWER_ROW", "1 2 4\n3 5 6"),
    "plain.csv": PLAIN,
    "real.csv": CLEAN,
    "products.csv": PRODUCTS,
    "labelled.csv": LABELLED,
    "bare.csv": IN_ROW_ORDER,
    "osrm.json": json.dumps(OSRM),
    "config.yaml": CONFIG,
    "fleet.yaml": FLEET_CONFIG,
    "day.csv": ORDERS,
    "fleet.vrp": MIXED,
}
ODD = [
    *("", "0", "-1", "0.5", "1,5", "1.234", "1e15", "1e308", "1e999", "1e-320", "9" * 5000),
    *("nan", "inf", "-inf", "null", "true", "depot", "EOF", "25:00", "12 pm", "99/99/99 1:00"),
    *("\n", "\n\n", ",", ";", "\t", " ", ":", '"', "[", "]", "{", "}", "[]", "{}", "\0", "%"),
    *("&a", "*a", "!!int", "!!binary", "<<", "#", "=A1", "²", "٣", "°", "é", "h", "hhmm", "none"),
]
words = st.sampled_from(ODD) | st.text(max_size=4)
edits = st.lists(st.tuples(st.integers(0, 999), words), min_size=1, max_size=4)


def edited(text, changes):
    tokens = re.findall(r"[\w.]+|[^\w.]", text)
    for place, word in changes:
        tokens[place % len(tokens)] = word
    return "".join(tokens)


def check(read):
    with suppress(GpuVrpError):
        problem = read()
        assert not any(np.isnan(getattr(problem, key)).any() for key in (*NODE_FIELDS, "distance"))
        check_solvable(problem)


def check_template(path):
    try:
        text, _ = config_template(Config(instance=str(path)), path.parent)
    except GpuVrpError:
        return
    assert read_config(write(path.parent, "template.yaml", text)).instance == str(path)


def check_edited(folder, name, changes):
    write(folder, "orders.csv", CLEAN)
    write(folder, "day.csv", ORDERS)
    path = write(folder, f"edited-{name}", edited(SAMPLES[name], changes))
    if name in ("labelled.csv", "bare.csv", "osrm.json"):
        check(lambda: load_sheet(folder, CLEAN, distances=path.name))
    elif name == "day.csv":
        config = write(folder, "fleet.yaml", FLEET_CONFIG.replace(name, path.name))
        check(lambda: load(config))
        check_template(path)
    elif name in ("real.csv", "products.csv"):
        check(lambda: load(path, **FLEET, **GOODS, late_penalty=1))
        check_template(path)
    else:
        check(lambda: load(path))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.mark.parametrize("name", SAMPLES)
@given(changes=edits)
@example(changes=[(0, "9" * 5000)])
@example(changes=[(67, "1e308")])
def test_edited_text(folder, name, changes):
    check_edited(folder, name, changes)


@given(data=st.binary(max_size=60), suffix=st.sampled_from(["csv", "vrp", "yaml"]))
def test_any_bytes(folder, data, suffix):
    check(lambda: load(write(folder, f"bytes.{suffix}", data)))


@settings(max_examples=40)
@given(row=st.integers(0, 3), column=st.integers(0, 7), data=st.data())
def test_any_cell_in_a_workbook(folder, row, column, data):
    cells = st.floats() | st.integers() | st.booleans() | st.dates() | st.times() | st.none()
    rows = list(map(list, WORKBOOK))
    rows[row][column] = data.draw(cells)
    check(lambda: load_sheet(folder, {"Orders": rows}))
