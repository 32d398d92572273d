import pytest

from gpu_vrp.errors import InputError
from gpu_vrp.writing.choice import (
    Point,
    cheapest_above,
    count_returns,
    difference,
    freshest_within,
    named,
    steps_up,
    titles,
)

POINTS = [(100, 0.80), (110.004, 0.90), (130, 0.96), (200, 0.98), (300, 0.99)]
FRONT = [Point(*point) for point in POINTS]


def test_names_and_numbers():
    names = ("cheapest", "Balanced", "freshest", "2")
    assert [named(FRONT, name) for name in names] == [0, 2, 4, 1]
    assert titles(FRONT[:1]) == {0: "recommended, cheapest, balanced, freshest"}


def test_a_bound_that_a_plan_meets_exactly_picks_it():
    assert [cheapest_above(FRONT, floor) for floor in (0, 0.9, 0.91)] == [0, 1, 2]
    assert [freshest_within(FRONT, budget) for budget in (109.99, 110, 1e9)] == [0, 1, 4]


def test_rounding_neither_hides_a_plan_nor_promises_one():
    front = [Point(cost=100.006, freshness=0.95118)]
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


def test_the_recommended_plan_pays_at_most_2_per_cent_for_a_point():
    assert named(FRONT, "recommended") == 1  # its 10 points cost 10%, and the next 6 cost 20%
    traces = [Point(334, 0.990), Point(420, 0.993), Point(859, 0.998), Point(2900, 0.999)]
    assert (named(traces, "recommended"), named(traces, "balanced")) == (0, 2)
    for cost, index in ((101.9, 1), (102.1, 0)):
        assert named([Point(100, 0.9), Point(cost, 0.91)], "recommended") == index


def test_the_recommended_plan_buys_no_freshness_with_a_second_visit():
    front = [Point(100, 0.9, returns=1), Point(101, 0.92, returns=1), Point(102, 0.95, returns=2)]
    assert named(front, "recommended") == 1
    assert count_returns(["aab", "ca", "dbd"]) == 3


def test_the_steps_up_are_a_vehicle_and_a_point():
    front = [Point(100, 0.9, 3), Point(101, 0.902, 3), Point(150, 0.905, 4), Point(160, 0.911, 4)]
    front.append(Point(300, 0.915, 6))
    assert steps_up(front, 0) == {"One more vehicle": 2, "One more point": 3}
    assert steps_up(front, 3) == {"2 more vehicles": 4}
    assert steps_up(front, 4) == {}
    assert difference(front[0], front[2]) == "0.50 points fresher for 50.00 more (50.0%)"
