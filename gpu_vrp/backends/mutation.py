"""The improving mutation, as every backend does it.

A mutant copies a few related routes of an elite parent, and anneals them by ruin and recreate at
the parent's weight. Gains on different routes add up, so the best mutants that changed no route in
common are merged into the parent. A batch does that in a few rounds.
"""

ROUNDS = 4
# A mutant takes routes until it has so many stops or routes, and never more stops than fit.
WANTED_STOPS = 96
MOST_ROUTES = 16
MOST_STOPS = 256
SLOTS = MOST_ROUTES + 2  # with an idle vehicle, and a place for orders to be left out
LEFT_OUT = -1  # in place of a vehicle type

STEPS = 64
MOST_WORK = 2500 * STEPS  # steps times the squares of its routes' sizes: long routes get fewer
FEWEST_REMOVED, MOST_REMOVED = 3, 11  # orders in a step; its last string may go beyond that
LONGEST_STRING = 5
NEARBY = 32  # the seed's neighbours, around which strings are removed
SWAP_TAILS = 0.8  # the chance of trying that, at each gap and the one before it
# As shares of the mean rise of the steps that ended worse:
DEARER_TAILS = 0.5  # what a swap may cost,
HEAT = 0.3  # and the first temperature, which falls evenly to 0

TIE = 1e-12  # relative. Among places that differ by less the first wins, however sums are rounded
LEAST_CHANGE = 1e-9  # relative: of a gain or a rise that counts
