"""Sheets at the edge of the ordinary, from the file to the result."""

import json
from pathlib import Path

import pytest

HEADER = "id,name,x,y,demand\ndepot,,0,0,0\n"


def run(command, orders, options=""):
    Path("orders.csv").write_text(HEADER + orders, "utf-8")
    return command(f"run orders.csv --generations 2 --out out {options}")


def plans():
    return json.loads(Path("out/result.json").read_text("utf-8"))["plans"]


def visited(plan):
    return sorted(stop["id"] for route in plan["routes"] for stop in route["stops"])


def test_no_orders(command):
    done = run(command, "")
    assert done.exit_code == 2
    assert "there are no orders" in done.stderr


def test_one_order(command):
    assert run(command, "a,,3,4,1").exit_code == 0
    (plan,) = plans()
    assert (visited(plan), plan["breakdown"]["transport"]) == (["a"], pytest.approx(25))


def test_all_orders_at_the_depot(command):
    assert run(command, "a,,0,0,1\nb,,0,0,2\nc,,0,0,3").exit_code == 0
    (plan,) = plans()
    assert (visited(plan), plan["cost"], plan["freshness"]) == (["a", "b", "c"], 50, 1)


def test_fractions_zeros_and_shared_addresses_are_all_visited(command):
    orders = "007,,3,4,0.4\n7,,3,4,0\n8,,3,4,1.1\n9,,3,4,0.4"
    assert run(command, orders, "--set model.capacity=1.5").exit_code == 0
    assert all(visited(plan) == ["007", "7", "8", "9"] for plan in plans())
    assert len(plans()[0]["routes"]) == 2


@pytest.mark.parametrize("name", ["=1+1", "<b>Café</b>", "[bold]Café[/bold]"])
def test_a_name_stays_text_in_the_terminal(command, name):
    done = run(command, f"a,{name},3,4,301")
    assert done.exit_code == 1
    assert f"Order a ({name}) has a demand of 301" in done.stderr
