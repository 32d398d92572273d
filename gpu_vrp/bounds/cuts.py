"""Subset-row cuts: at most one of a plan's days serves two or more of any three orders."""

import numpy as np
from scipy import sparse

from gpu_vrp.bounds.master import WHOLE, fractions
from gpu_vrp.model.arrays import Floats, Ints

LEAST_EXCESS = 0.02
MOST_CUTS = 60  # in one round
MOST_CUTS_AN_ORDER = 5


def violated_triples(serves: sparse.csc_array, shares: Floats) -> Ints:
    """The most violated, spread over the orders: (cuts, 3). `serves` is (orders, days)."""
    split = np.flatnonzero(fractions(shares) > WHOLE)
    days, shares = serves[:, split].toarray(), shares[split]
    together = (days * shares) @ days.T
    excesses: dict[tuple[int, ...], float] = {}
    for order in range(len(days)):  # in a violated triple, one order shares days with both others
        near = np.flatnonzero((together[order] > 0) & (np.arange(len(days)) != order))
        all_three = (days[near] * (shares * days[order])) @ days[near].T
        pairs = (
            together[order, near][:, None] + together[order, near] + together[np.ix_(near, near)]
        )
        excess = np.triu(pairs - 2 * all_three - 1, k=1)
        for one, other in np.argwhere(excess > LEAST_EXCESS):
            excesses[tuple(sorted((order, near[one], near[other])))] = excess[one, other]

    chosen, cuts_of = list[list[int]](), np.zeros(len(days), int)
    for triple in map(list, sorted(excesses, key=excesses.__getitem__, reverse=True)):
        if len(chosen) < MOST_CUTS and cuts_of[triple].max() < MOST_CUTS_AN_ORDER:
            cuts_of[triple] += 1
            chosen.append(triple)
    return np.array(chosen, int).reshape(-1, 3)


def rows_of(triples: Ints, serves: sparse.csc_array) -> sparse.csr_array:
    entries = np.ones(triples.size), triples.ravel(), 3 * np.arange(len(triples) + 1)
    subsets = sparse.csr_array(entries, shape=(len(triples), serves.shape[0]))
    return sparse.csr_array(subsets @ serves >= 2, dtype=float)
