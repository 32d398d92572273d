import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_vrp.model.rows import encode
from tests import twin
from tests.problems import random_problem
from tests.search.vns.probes import price_place, rescore, workspace

ORDERS = 8


def places(problem, weight):
    """For each place of the last order: the route, its bound, its prediction and the truth."""
    route = (1 + np.argsort(problem.ready[1:ORDERS])).tolist()[: 2 + int(problem.ready[1]) % 6]
    work, old = workspace(problem, encode([route]), weight), rescore(problem, [route], weight)
    for place, head in enumerate([ORDERS + 2, *route]):
        new = rescore(problem, [[*route[:place], ORDERS, *route[place:]]], weight)
        yield route, *price_place(work, head, ORDERS), new - old


@given(seed=st.integers(0, 10**6), weight=st.sampled_from([0.0, 200.0]))
def test_an_insertions_predicted_value_equals_a_full_rescore(seed, weight):
    for _, _, predicted, added in places(random_problem(seed, ORDERS), weight):
        assert predicted == pytest.approx(added, rel=1e-9, abs=1e-5)


def test_the_bound_is_exact_for_a_feasible_place_in_the_classic_problem():
    classic = {"decay_rate": 0.0, "early_penalty": 0.0, "late_penalty": 0.0, "late_tolerance": 0.0}
    classic |= {"early_tolerance": np.inf, "shelf_life": np.inf, "capacity": np.inf}
    exact = 0
    for seed in range(60):
        problem = random_problem(seed, ORDERS, metric=True, **classic)
        for route, bound, _, added in places(problem, 0.0):
            if twin.score(problem, [route]).feasible:
                assert bound <= added + 1e-6
                exact += bound == pytest.approx(added)
    assert exact > 50
