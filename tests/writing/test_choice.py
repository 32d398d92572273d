from types import SimpleNamespace

import pytest

from gpu_vrp.errors import InputError
from gpu_vrp.writing.choice import cheapest_above, freshest_within, named, titles

POINTS = [(100, 0.80), (110.004, 0.90), (130, 0.96), (200, 0.98), (300, 0.99)]
FRONT = [SimpleNamespace(cost=cost, freshness=freshness) for cost, freshness in POINTS]


def test_names_and_numbers():
    names = ("cheapest", "Balanced", "freshest", "2")
    assert [named(FRONT, name) for name in names] == [0, 2, 4, 1]
    assert titles(FRONT[:1]) == {0: "cheapest, balanced, freshest"}


def test_a_bound_that_a_plan_meets_exactly_picks_it():
    assert [cheapest_above(FRONT, floor) for floor in (0, 0.9, 0.91)] == [0, 1, 2]
    assert [freshest_within(FRONT, budget) for budget in (109.99, 110, 1e9)] == [0, 1, 4]


def test_rounding_neither_hides_a_plan_nor_promises_one():
    front = [SimpleNamespace(cost=100.006, freshness=0.95118)]
    assert freshest_within(front, 100.006) == 0
    with pytest.raises(InputError, match=r"No plan is 95.12% fresh. The freshest reaches 95.11%"):
        cheapest_above(front, 0.9512)


@pytest.mark.parametrize(
    ("pick", "wish", "message"),
    [
        (named, "0", "from 1 to 5"),
        (named, "6", "from 1 to 5"),
        (cheapest_above, 0.995, "The freshest reaches 99.00%"),
        (freshest_within, 99, "The cheapest costs 100.00"),
    ],
)
def test_says_what_there_is(pick, wish, message):
    with pytest.raises(InputError, match=message):
        pick(FRONT, wish)
