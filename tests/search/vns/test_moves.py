import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_vrp.model.rows import encode
from gpu_vrp.search.vns.moves import NEIGHBOURHOODS, TAILS
from tests.problems import random_problem, random_rows
from tests.search.vns.probes import make_move, rescore, routes_of, workspace

ORDERS = 12


@pytest.mark.parametrize(("come", "go"), NEIGHBOURHOODS)
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), weight=st.sampled_from([0.0, 3.0, 500.0]), warps=st.booleans())
def test_a_moves_predicted_change_equals_a_full_rescore(come, go, seed, weight, warps):
    problem = random_problem(seed, ORDERS, **({} if warps else {"late_tolerance": np.inf}))
    rng = np.random.default_rng(seed)
    cuts = np.sort(rng.integers(ORDERS, size=rng.integers(4)))
    work = workspace(problem, encode(np.split(1 + rng.permutation(ORDERS), cuts)), weight)
    stops = [*range(1, ORDERS + 1), *range(ORDERS + 2, ORDERS + 7)]  # orders, then some depots
    old, made = rescore(problem, routes_of(work), weight), 0
    while made < 8:  # one after another, so that stale summaries would show
        head, order = int(rng.choice(stops)), int(rng.integers(1, ORDERS + 1))
        bound, predicted = make_move(work, head, order, come, go) if head != order else (0, np.nan)
        if np.isnan(predicted):
            made += 0.05
            continue
        routes = routes_of(work)
        new = rescore(problem, routes, weight)
        assert sorted(order for route in routes for order in route) == list(range(1, ORDERS + 1))
        assert predicted == pytest.approx(new - old, abs=1e-9 * (new + old))
        assert bound <= predicted + 1e-9 * (new + old) or warps
        old, made = new, made + 1


SECOND_DEPOT, THIRD_DEPOT = 10, 11


@pytest.mark.parametrize(
    ("head", "order", "come", "go", "expected"),
    [
        pytest.param(1, 6, 1, 0, [[1, 6, 2, 3, 4], [5, 7]], id="relocate"),
        pytest.param(4, 1, 2, 0, [[3, 4, 1, 2], [5, 6, 7]], id="or-opt"),
        pytest.param(1, 6, 1, 1, [[1, 6, 3, 4], [5, 2, 7]], id="swap"),
        pytest.param(1, 5, 2, 2, [[1, 5, 6, 4], [2, 3, 7]], id="cross-exchange"),
        pytest.param(1, 4, TAILS, TAILS, [[1, 4, 3, 2], [5, 6, 7]], id="2-opt"),
        pytest.param(1, 7, TAILS, TAILS, [[1, 7], [5, 6, 2, 3, 4]], id="2-opt*"),
        pytest.param(THIRD_DEPOT, 3, TAILS, TAILS, [[1, 2], [5, 6, 7], [3, 4]], id="open a route"),
        pytest.param(4, 5, 3, 0, [[1, 2, 3, 4, 5, 6, 7]], id="close a route"),
        pytest.param(SECOND_DEPOT, 2, 1, 0, [[1, 3, 4], [2, 5, 6, 7]], id="to a route's start"),
    ],
)
def test_each_move_makes_the_routes_that_its_name_says(head, order, come, go, expected):
    work = workspace(random_problem(0, 7), encode([[1, 2, 3, 4], [5, 6, 7]]), 0.0)
    make_move(work, head, order, come, go)
    assert routes_of(work) == expected
    assert work.plan.status["used"] == len(expected)


def test_a_row_comes_back_as_it_went_in():
    for row in random_rows(1, 20, ORDERS):
        assert encode(routes_of(workspace(random_problem(1, ORDERS), row, 0.0))).tolist() == [
            *np.trim_zeros(row),
            0,
        ]
