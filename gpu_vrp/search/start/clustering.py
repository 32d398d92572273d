"""Clusters of orders on the spatio-temporal distance (Eq. 22)."""

import numpy as np

from gpu_vrp.compiled.jit import kernel
from gpu_vrp.compiled.references import by_reference
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.search.side_process import KMEANS, call_aside
from gpu_vrp.search.start.spatiotemporal import Space, distances_from, st_distance

LANDMARKS = 8
MEDOID_STEPS = 3


def embed(space: Space) -> Floats:
    """Each order's distances to a few landmarks that lie far apart: (orders, LANDMARKS)."""
    distances = np.full((LANDMARKS, len(space.ready) - 1), np.inf)
    for column in distances:
        distances_from(space, 1 + int(distances.min(axis=0).argmax()), column)
    return np.ascontiguousarray(distances.T)


def cluster(
    space: Space, embedding: Floats, related: Ints, count: int, rng: np.random.Generator
) -> Ints:
    """Each node's cluster, from 0. k-means seeds them, and medoids refine them."""
    distinct = np.unique(embedding, axis=0)
    count = min(count, len(distinct))
    centres = rng.permutation(distinct)[:count]
    labels = np.append(-1, call_aside(KMEANS, "labels", embedding, centres)).astype(np.int32)
    medoids = np.zeros(count, np.int64)
    for _ in range(MEDOID_STEPS):
        _find_medoids(space, *members_of(labels), medoids)
        _join_nearest(space, related, medoids, labels.copy(), labels)
    return labels


def members_of(labels: Ints) -> tuple[Ints, Ints]:
    """The orders by cluster, and the bounds of each cluster among them."""
    members = 1 + np.argsort(labels[1:], kind="stable")
    return members, np.append(0, np.cumsum(np.bincount(labels[1:])))


@kernel
def _find_medoids(space: Space, members: Ints, bounds: Ints, medoids: Ints) -> None:
    space = by_reference(space)
    for label in range(len(bounds) - 1):
        least = np.inf
        for candidate in range(bounds[label], bounds[label + 1]):
            total = 0.0
            for other in range(bounds[label], bounds[label + 1]):
                total += st_distance(space, members[candidate], members[other])
            if total < least:
                least, medoids[label] = total, members[candidate]


@kernel
def _join_nearest(space: Space, related: Ints, medoids: Ints, old: Ints, labels: Ints) -> None:
    """Move each order to its nearest medoid.

    Where clusters are many, only those of its related orders are tried, which keeps this linear.
    """
    space, few = by_reference(space), len(medoids) <= related.shape[1]
    for order in range(1, len(labels)):
        least = st_distance(space, order, medoids[old[order]])
        for rank in range(len(medoids) if few else related.shape[1]):
            label = rank if few else old[related[order, rank]]
            distance = st_distance(space, order, medoids[label]) if medoids[label] else np.inf
            if distance < least:
                least, labels[order] = distance, label
