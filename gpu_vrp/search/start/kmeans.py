"""scikit-learn's k-means. Importing it takes as long as all the rest of a start-up."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

from gpu_vrp.search.side_process import SideProcess

if TYPE_CHECKING:  # not even numpy may delay the side process
    from gpu_vrp.model.arrays import Floats, Ints

STEPS = 8

_side: SideProcess | None = None


@contextmanager
def in_side_process() -> Iterator[None]:
    """For a program that makes one run: another process imports it meanwhile, and runs it."""
    global _side
    with closing(SideProcess(_import)) as _side:  # once closed, it leaves the work to this one
        yield


def labels(points: "Floats", centres: "Floats") -> "Ints":
    return _side.call(_labels, points, centres) if _side else _labels(points, centres)


@cache
def _import() -> tuple[Any, Any]:
    from sklearn.cluster import KMeans
    from threadpoolctl import ThreadpoolController

    return KMeans, ThreadpoolController().select(user_api="openmp")


def _labels(points: "Floats", centres: "Floats") -> "Ints":
    kmeans, openmp = _import()
    with openmp.limit(limits=1):  # its sums, and so its clusters, depend on the threads
        return kmeans(len(centres), init=centres, n_init=1, max_iter=STEPS).fit_predict(points)
