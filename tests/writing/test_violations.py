import pytest

from gpu_vrp.plan import schedule
from gpu_vrp.writing.vehicles import renumbered
from gpu_vrp.writing.violations import describe
from tests.writing.town import fleet_town


@pytest.mark.parametrize(
    ("bikes", "sentence"),
    [
        ({}, "bike #7, trip 2: order 007 requires cold, which this vehicle lacks."),
        (
            {"capacity": {"crates": 1}},
            "bike #7, trip 1: the load of crates is 2 above the capacity.",
        ),
        ({"due": 450}, "bike #7: its day ends 30 min after its shift."),
        ({"max_duration": 60}, "bike #7: its day is 8 min longer than allowed."),
        ({"max_distance": 10}, "bike #7: it drives 6 km farther than allowed."),
        ({"max_stops": 1}, "bike #7: it makes 1 stop more than allowed."),
        ({"max_trips": 1}, "bike #7: it makes 1 trip more than allowed."),
        ({"count": 0}, "The plan needs 1 vehicle of the type bike more than the fleet has."),
    ],
)
def test_each_limit_is_named_with_its_vehicle_and_trip(bikes, sentence):
    problem = fleet_town(bikes, reload_time=26)
    (plan,) = schedule(problem, [[[-2, 2], [-3, 3, -1, 1]]])
    assert sentence in [describe(broken, problem) for broken in renumbered(plan, [1, 7]).violations]
