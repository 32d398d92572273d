import numpy as np

from gpu_vrp import Problem
from gpu_vrp.model.tables import tables_of
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.start import clustering
from gpu_vrp.search.start.spatiotemporal import new_space
from gpu_vrp.settings import SearchSettings


def clusters_of(points, count):
    tables = tables_of(Problem(coordinates=np.vstack([(0, 0), points])))
    space, related = new_space(tables, SearchSettings()), find_neighbours(tables).related
    rng = np.random.default_rng(0)
    return clustering.cluster(space, clustering.embed(space), related, count, rng)[1:]


def test_clusters_found_block_by_block_are_as_compact(monkeypatch):
    points = np.random.default_rng(0).uniform(0, 100, (600, 2))

    def spread():
        labels = clusters_of(points, 45)
        assert labels.max() == 44
        return sum(points[labels == k].var(axis=0).sum() * (labels == k).sum() for k in set(labels))

    at_once = spread()
    monkeypatch.setattr(clustering, "MOST_PAIRS", 1000)
    assert spread() < 1.1 * at_once


def test_the_orders_at_one_address_make_no_giant_cluster():
    sizes = np.bincount(clusters_of(np.ones((500, 2)), 10))
    assert sizes.max() == clustering.MOST_MEMBERS
