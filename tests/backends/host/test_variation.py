import numpy as np
import pytest

from gpu_vrp.backends.host.variation import as_parents, breed
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.backends.population import score
from gpu_vrp.model.rows import encode, stack
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.weights import slopes
from tests.problems import random_problem, random_rows


def tours_of(parents, tables, before, count):
    return breed(as_parents(parents, tables), slopes(parents), before, 0, np.arange(count))[0]


@pytest.mark.parametrize("orders", [1, 2, 3, 40])
def test_every_child_holds_each_order_once(orders):
    backend = NumpyBackend(random_problem(orders, orders))
    parents, before = score(backend, random_rows(0, 9, orders)), find_neighbours(backend.tables)[0]
    tours = tours_of(parents, backend.tables, before, 300)
    assert (np.sort(tours) == np.arange(1, orders + 1)).all()


def test_children_combine_whole_routes_of_both_parents():
    mother, father = [[1, 2], [3, 4], [5, 6], [7, 8]], [[1, 4], [3, 2], [5, 8], [7, 6]]
    backend = NumpyBackend(random_problem(0, 8))
    parents = score(backend, stack([encode(mother), encode(father)]))
    no_mutation = np.zeros((9, 0), np.uint32)
    tours = tours_of(parents, backend.tables, no_mutation, 100)
    children = [sorted(tour.reshape(4, 2).tolist()) for tour in tours]
    assert mother[:2] + father[2:] in children
    assert father[:2] + mother[2:] in children
