import numpy as np
import pytest

from gpu_vrp.errors import InputError
from gpu_vrp.plan import schedule
from gpu_vrp.reading.config import ModelSettings
from gpu_vrp.reading.generator import Recipe, generate, plant


def hidden_plan(recipe, preset="perishable", **model_keys):
    problem, routes = plant(recipe, preset, ModelSettings(**model_keys))
    assert sorted(node for route in routes for node in route) == list(range(1, recipe.orders + 1))
    return schedule(problem, [routes])[0]


@pytest.mark.parametrize("preset", ["perishable", "vrptw"])
@pytest.mark.parametrize("windows", ["narrow", "wide", "none"])
@pytest.mark.parametrize("layout", ["random", "clustered", "mixed"])
def test_the_hidden_plan_is_feasible_at_every_size(layout, windows, preset):
    for seed, orders in enumerate([1, 2, 9, 60, 600]):
        plan = hidden_plan(Recipe(orders=orders, layout=layout, windows=windows, seed=seed), preset)
        assert plan.violations == ()
        assert plan.breakdown.penalty == pytest.approx(0, abs=1e-6)
    assert 4 < orders / len(plan.routes) <= 8


@pytest.mark.parametrize(
    "keys", [{"capacity": 40}, {"departure": "opening"}, {"shelf_life": 25}, {"service": 20}]
)
def test_the_hidden_plan_keeps_to_other_limits(keys):
    assert hidden_plan(Recipe(orders=200), **keys).violations == ()


def test_the_seed_decides_the_problem():
    first, again, other = (generate(50, layout="mixed", seed=seed) for seed in (3, 3, 4))
    for field in ("distance", "demand", "ready", "due"):
        assert np.array_equal(getattr(first, field), getattr(again, field))
        assert not np.array_equal(getattr(first, field), getattr(other, field))


def test_layouts_and_windows_differ_as_named():
    def spacing(layout):
        return np.sort(generate(400, layout=layout).distance, axis=1)[:, 1].mean()

    assert spacing("clustered") < 0.8 * spacing("mixed") < 0.8 * spacing("random")
    for windows, width in (("narrow", 30), ("wide", 240), ("none", 960)):
        problem = generate(50, windows=windows)
        assert set((problem.due - problem.ready)[1:]) == {width}


def test_the_fleet_grows_with_the_orders_unless_it_is_given():
    assert 300 < generate(1000).vehicles < 500
    assert generate(100, vehicles=20).vehicles == 20


def test_a_mistake_is_named():
    with pytest.raises(InputError, match="layout is 'ring'"):
        generate(10, layout="ring")
    with pytest.raises(InputError, match="orders is 0"):
        generate(0)
