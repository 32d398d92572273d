"""Clusters of orders on the spatio-temporal distance (Eq. 22)."""

import numpy as np

from gpu_vrp.compiled.jit import kernel
from gpu_vrp.compiled.references import by_reference
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.search.side_process import KMEANS, call_aside
from gpu_vrp.search.start.spatiotemporal import Space, distances_from, st_distance

LANDMARKS = 8
MEDOID_STEPS = 3
MOST_PAIRS = 1_000_000  # of an order and a centre, in one call of k-means
MOST_MEMBERS = 200  # a cluster's medoid takes the square of its size, and its route the cube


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
    labels = _without_giants(np.append(-1, _kmeans(embedding, count, rng)).astype(np.int32))
    for _ in range(MEDOID_STEPS):
        medoids = np.zeros(labels.max() + 1, np.int64)
        _find_medoids(space, *members_of(labels), medoids)
        _join_nearest(space, related, medoids, labels.copy(), labels)
        labels = _without_giants(labels)
    return labels


def _kmeans(points: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Many points are first halved along their widest axis, which keeps this near linear."""
    if len(points) * count <= MOST_PAIRS:
        centres = rng.permutation(np.unique(points, axis=0))[:count]
        return call_aside(KMEANS, "labels", points, centres)
    ranked, half = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable"), count // 2
    low, high = np.split(ranked, [len(points) * half // count])
    labels = np.empty(len(points), np.int32)
    labels[low] = _kmeans(points[low], half, rng)
    labels[high] = half + _kmeans(points[high], count - half, rng)
    return labels


def _without_giants(labels: Ints) -> Ints:
    """Cut up the clusters that are too large, such as the orders at one address."""
    members, bounds = members_of(labels)
    for label in np.flatnonzero(np.diff(bounds) > MOST_MEMBERS):
        surplus = members[bounds[label] + MOST_MEMBERS : bounds[label + 1]]
        labels[surplus] = labels.max() + 1 + np.arange(len(surplus)) // MOST_MEMBERS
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
