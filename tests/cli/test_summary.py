"""What a run says of a fleet, and of the plan that it started from."""

from dataclasses import replace

from gpu_vrp.cli import summary
from gpu_vrp.cli.introduction import introduce
from gpu_vrp.cli.starts import read_starts

from gpu_vrp.result import document_of
from gpu_vrp.writing.document import document_json
from tests.writing.town import FLEET_FRONT, fleet_town, result_of


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def conclude(result, starts, folder):
    summary.conclude(result, document_of(result), starts, folder)


def test_a_shift_is_introduced_with_both_its_ends(capsys):
    problem = fleet_town()
    chilled, bike = problem.vehicle_types
    introduce(replace(problem, vehicle_types=(replace(chilled, ready=450, due=600), bike)))
    assert "starts at 07:30, until 10:00" in capsys.readouterr().err


def test_the_fleet_is_introduced_and_counted_by_type(capsys, tmp_path):
    introduce(fleet_town())
    conclude(result_of(fleet_town(), FLEET_FRONT), [], tmp_path)
    said = capsys.readouterr()
    assert lines(said.err) == [
        "Town <i>$1$</i>: 4 orders (1 optional), 2 depots, 2 vehicle types.",
        "chilled (2): capacity 1 and 3 crates, decay x 0.25, up to 2 trips, from depot, "
        "offers cold.",
        "bike (3): capacity 1.5, up to 2 trips, from hub, ends anywhere.",
    ]
    assert "Recommended: plan 2, which costs 41.1" in said.out
    assert "plan cost fresh chilled bike trips out km" in lines(said.out)
    rows = [row.split() for row in lines(said.out) if "%" in row and row[0].isdigit()]
    assert ["".join(row[3:7]) for row in rows] == ["1021", "1130", "2140"]
    assert "One more vehicle (plan 3): " in said.out


def test_types_that_the_table_has_no_room_for_stand_below_it(capsys, tmp_path):
    chilled, bike = fleet_town().vehicle_types
    problem = fleet_town(vehicle_types=[chilled, replace(bike, name="electric bike")])
    conclude(result_of(problem, FLEET_FRONT), [], tmp_path)
    assert "Plan 3 uses 2 x chilled, 1 x electric bike." in capsys.readouterr().out


def test_a_start_is_fitted_to_other_orders_and_vehicles(capsys, tmp_path):
    earlier = document_of(result_of(fleet_town(), FLEET_FRONT[1:2]))
    (tmp_path / "result.json").write_bytes(document_json(earlier))
    ids = ("depot", "007", "new", "7", "A 4", "hub")
    today = fleet_town(ids=ids, vehicle_types=fleet_town().vehicle_types[:1])
    starts = read_starts(tmp_path, today)
    assert starts[0].routes == [[-2, 1], [-2, 2, 4, -1, 3]]
    conclude(result_of(today, FLEET_FRONT[:1]), starts, tmp_path)
    said = capsys.readouterr()
    assert "Other vehicles take over from: bike." in said.err
    assert "cancelled orders and on today's vehicles and with 1 new order put in," in said.out


def test_a_sheet_may_name_a_type_that_has_vanished(capsys, tmp_path):
    (tmp_path / "plan.csv").write_text("vehicle_type,vehicle,id\nchilled,1,007\ntruck,1,7\n,,=1+1")
    (start,) = read_starts(tmp_path / "plan.csv", fleet_town())
    assert start.routes == [[-2, 1], [-3, 3, 2]]
    assert "Other vehicles take over from: truck." in capsys.readouterr().err
