"""The pages on the config, the inputs and the model say what the code does."""

import math
import re
from pathlib import Path

import pytest
from pydantic import BaseModel

from gpu_vrp import load
from gpu_vrp.model import limits, units
from gpu_vrp.model.keys import DIMENSIONS, VEHICLE_KEYS
from gpu_vrp.plan import schedule
from gpu_vrp.reading.config import Config, validate
from gpu_vrp.reading.config.model_section import TypeSettings
from gpu_vrp.reading.config.schema import Columns
from gpu_vrp.reading.config.yaml_files import parse_yaml
from gpu_vrp.reading.sheet.titles import field_of
from gpu_vrp.settings import SearchSettings
from tests.reading.config.model_table import with_table
from tests.sheets import FLEET, load_sheet, write

CONFIGURATION, FLEETS, INPUTS, MODEL = (
    (Path(__file__).parents[3] / "docs" / f"{name}.md").read_text("utf-8")
    for name in ("configuration", "fleets", "inputs", "model")
)
GROUPS = {
    key: field.default
    for key, field in Config.model_fields.items()
    if isinstance(field.default, BaseModel)
}


def section(page, heading):
    return page.partition(f"# {heading}\n")[2].partition("\n#")[0]


def quoted(text):
    return re.findall("`([^`]+)`", text)


def table(page, heading):
    """The other cells of a row, by each key in its first."""
    lines = [line for line in section(page, heading).splitlines() if line.startswith("| `")]
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    return {key: cells for keys, *cells in rows for key in quoted(keys)}


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page, re.DOTALL)


def value(cell):
    return math.inf if cell == "unlimited" else parse_yaml(cell.strip("`"), "the page")


def test_every_key_is_listed_and_no_other():
    assert table(CONFIGURATION, "Top level").keys() == Config.model_fields.keys() - GROUPS.keys()
    for key, group in GROUPS.items():
        listed = table(CONFIGURATION, key).keys() | (VEHICLE_KEYS if key == "model" else set())
        assert listed == type(group).model_fields.keys(), key
    assert table(CONFIGURATION, "fleet").keys() == TypeSettings.model_fields.keys()


def test_the_models_table_follows_from_the_keys():
    fix = "run: python -m tests.reading.config.model_table"
    assert with_table(CONFIGURATION) == CONFIGURATION, fix


def test_the_searchs_defaults():
    rows = table(CONFIGURATION, "search")
    for key, default in SearchSettings().model_dump(exclude_none=True).items():
        assert value(rows[key][0]) == default, key


def test_the_example_configs_and_amounts_are_valid():
    configs = [validate(Config, value(text), "") for text in blocks(CONFIGURATION, "yaml")]
    assert (configs[1].columns.due, configs[2].depot.ready) == (7, "05:00")
    for row in section(CONFIGURATION, "Amounts with units").splitlines():
        if row.startswith("|") and quoted(row):
            keys, examples = map(quoted, row.split("|")[2:4])
            dimension = DIMENSIONS[keys[0] if keys else "late_penalty"]
            assert all(units.parse_amount(text, dimension).number > 0 for text in examples)


def test_the_listed_headers_are_recognised():
    rows = table(INPUTS, "Columns")
    assert rows.keys() == Columns.model_fields.keys() - {"ignore"}
    for field, (headers,) in rows.items():
        assert {field_of(header) for header in quoted(headers)} == {field}


def test_the_example_sheet_and_matrix(tmp_path):
    orders, roads = blocks(INPUTS, "csv")
    write(tmp_path, "roads.csv", roads)
    problem = load_sheet(tmp_path, orders, model=FLEET, distances="roads.csv")
    assert problem.distance[2].tolist() == [7.4, math.inf, 0]


def test_the_example_fleet(tmp_path):
    write(tmp_path, "orders.csv", blocks(FLEETS, "csv")[0])
    problem = load(write(tmp_path, "day.yaml", blocks(FLEETS, "yaml")[0]))
    assert (problem.ids[-1], problem.types[1].capacity) == ("south", {"demand": 80, "pallets": 0})


def test_the_limits():
    for name, limit in vars(limits).items():
        if name.isupper() and name != "MB":
            stated = f" {limit // limits.MB:,} MB" if "BYTES" in name else f" {limit:,} "
            assert stated in section(INPUTS, "Limits"), name


def test_the_models_example(tmp_path):
    (plan,) = schedule(load(write(tmp_path, "two.csv", *blocks(MODEL, "csv"))), [[[1, 2]]])
    figures = [f"{term:.2f}" for term in (*plan.breakdown, plan.cost)]
    assert f"| {' | '.join(figures)} | {plan.freshness:.2%} |" in MODEL
    assert plan.routes[0].departure == pytest.approx(30)


def test_dropping_a_stop_can_break_a_route():
    whole, shortened = schedule(load("RC101"), [[[64, 83, 52, 59, 75, 53]], [[64, 83, 53]]])
    assert whole.feasible
    assert [violation.limit for violation in shortened.violations] == ["early"]
