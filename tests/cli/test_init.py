import re

from gpu_vrp import load
from tests.sheets import CLEAN, FLEET, GOODS, assert_same, load_sheet, write


def fill_in(config, values):
    text = config.read_text(encoding="utf-8")
    for key, value in values.items():
        text = re.sub(rf"(?m)^  {key}:(?= +#|$)", f"  {key}: {value}", text)
    config.write_text(text, encoding="utf-8")


def test_filling_in_the_blanks_gives_the_problem(command, tmp_path):
    write(tmp_path, "day #1.csv", CLEAN)
    result = command("init 'day #1.csv' --out configs/monday.yaml")
    assert "fill in: model.capacity, model.speed, model.fixed_cost" in result.output
    fill_in(tmp_path / "configs/monday.yaml", FLEET | GOODS)
    assert_same(load("configs/monday.yaml", search=None), load_sheet(tmp_path, CLEAN))


def test_unknown_columns_and_a_missing_depot_are_left_blank(command, tmp_path):
    write(tmp_path, "o.csv", "id;lat;lon;Paino;Loppu\n1;52,1;5,1;3;9:00")
    assert "columns.demand, columns.ready, columns.due, depot.lat" in command("init o.csv").output
    config = tmp_path / "o.yaml"
    assert "# not used: Paino, Loppu" in config.read_text()
    fill_in(config, FLEET | GOODS | {"demand": "Paino", "ready": "none", "due": "Loppu"})
    fill_in(config, {"lat": 52, "lon": 5})
    problem = load(config, search=None)
    assert (problem.demand[1], problem.due[1], problem.coordinates[0, 1]) == (3, 540, 52)


def test_a_sheet_without_units_needs_no_values(command, tmp_path):
    write(tmp_path, "o.csv", "id,x,y,demand,ready,due\n0,0,0,0,0,99\n1,3,4,5,0,50")
    assert "fill in" not in command("init o.csv").output
    assert load("o.yaml", search=None).capacity == 300


def test_an_existing_config_is_never_replaced(command, tmp_path):
    write(tmp_path, "o.csv", CLEAN)
    config = write(tmp_path, "o.yaml", "mine")
    result = command("init o.csv")
    assert (result.exit_code, config.read_text()) == (2, "mine")
    assert "exists already" in result.output


def test_the_fleet_on_offer_works_with_the_sheets_loads_and_skills(command, tmp_path):
    orders = "id,lat,lon,demand,Volume (m3),requires\ndepot,52,5\n1,52.1,5.1,3,2,cold; ADR 3"
    write(tmp_path, "o.csv", orders)
    command("init o.csv")
    config = tmp_path / "o.yaml"
    fill_in(config, FLEET | GOODS)
    assert load(config, search=None).types[0].skills == ("ADR 3", "cold")
    config.write_text(re.sub(r"(?m)^# (?=fleet:|  )", "", config.read_text()))
    chilled, van = load(config, search=None).types
    assert (chilled.skills, chilled.decay_factor, van.skills) == (("ADR 3", "cold"), 0.25, ())
    assert van.capacity == {"demand": 500, "Volume (m3)": 60}
    assert chilled.duration_cost == van.duration_cost == 0.4
    assert chilled.fixed_cost > van.fixed_cost


def test_the_fleet_on_offer_suits_a_sheet_without_units(command, tmp_path):
    write(tmp_path, "o.csv", "id,x,y,demand,Skills\n0,0,0,0\n1,3,4,5,cold")
    command("init o.csv")
    config = tmp_path / "o.yaml"
    config.write_text(re.sub(r"(?m)^# (?=fleet:|  )", "", config.read_text()))
    types = load(config, search=None).types
    assert [(kind.reload_time, kind.skills) for kind in types] == [(5, ("cold",)), (0, ())]
