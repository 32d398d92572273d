"""scikit-learn's k-means. Importing it takes as long as all the rest of a start-up."""

from sklearn.cluster import KMeans
from threadpoolctl import ThreadpoolController

from gpu_vrp.model.arrays import Floats, Ints

STEPS = 8

_openmp = ThreadpoolController().select(user_api="openmp")


def labels(points: Floats, centres: Floats) -> Ints:
    with _openmp.limit(limits=1):  # its sums, and so its clusters, depend on the threads
        return KMeans(len(centres), init=centres, n_init=1, max_iter=STEPS).fit_predict(points)
