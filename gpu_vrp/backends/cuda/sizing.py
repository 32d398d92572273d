"""How large a batch suits a card, and whether a run gains by it.

These are estimates from counts of work, and no measurements: the same card, problem and settings
must give the same run every time. `gpu-vrp bench` measures.
"""

from typing import NamedTuple

from gpu_vrp.backends.genetics import FEWEST_CROSSED, mutants_among
from gpu_vrp.backends.mutation import ROUNDS
from gpu_vrp.settings import SearchSettings

# A mutant takes a core about 4 million of a card's cycles, and a warp about 2 million instructions.
# A multiprocessor starts four of those a cycle at best, and is given one.
CORES_A_MULTIPROCESSOR = 2
FULL_RATE = 4  # float32's rate over float64's, up to which float64 holds up no instruction
# A generation of VNS takes one core as long as a mutant for every 10 orders, and has about 8 cores.
ORDERS_A_MUTANT = 80
MOST_ORDERS = 10_000  # from here on, that generation grows no longer
MUTANTS_FROM = 1000  # orders. With fewer, VNS is done before a single warp's rounds are

STOPS_A_MULTIPROCESSOR = 12_800  # of st-nsga2's batch: with 100 orders, a few waves of warps
# Less work than either of these is done on the CPU before the card has been started and waited for.
FEWEST_MUTANTS, FEWEST_STOPS = 256, 1_000_000


class Card(NamedTuple):
    multiprocessors: int
    slowdown: int  # of the precision in use, against float32

    @property
    def cores(self) -> float:
        """About how many of a CPU's cores it is worth."""
        return self.multiprocessors * CORES_A_MULTIPROCESSOR * min(FULL_RATE / self.slowdown, 1)


def default_batch(card: Card, orders: int, settings: SearchSettings) -> int:
    """What fills the card, and takes it no longer than VNS takes meanwhile."""
    if settings.algorithm == "st-nsga2":
        return card.multiprocessors * max(STOPS_A_MULTIPROCESSOR // max(orders, 100), 1)
    return max(settings.population, FEWEST_CROSSED) + _mutants_beside_vns(card, orders)


def too_little_work(orders: int, settings: SearchSettings) -> str | None:
    """Why no card would gain, if that is so. It spares the run the start of CUDA."""
    if settings.batch is None:
        if settings.algorithm == "st-nsga2":
            return "st-nsga2 gains by a card only with a wide search.batch"
        if orders < MUTANTS_FROM:
            return f"a card gains little under {MUTANTS_FROM:,} orders"
        return None
    mutants = mutants_among(settings.batch, settings)
    if mutants >= FEWEST_MUTANTS or (settings.batch - mutants) * orders >= FEWEST_STOPS:
        return None
    return f"a batch of {settings.batch:,} is too little work for a card"


def too_weak(card: Card, orders: int, settings: SearchSettings, cores: int) -> str | None:
    """Why this card would not gain, if that is so."""
    if settings.batch is None:  # it need not beat the CPU, which VNS keeps busy
        gains = _mutants_beside_vns(card, orders) >= ROUNDS * card.multiprocessors
    else:
        gains = card.cores > cores
    if gains:
        return None
    if card.slowdown > FULL_RATE:
        return "the card is slow in float64; with search.precision: float32 it may gain"
    return "the card is no match for this CPU"


def _mutants_beside_vns(card: Card, orders: int) -> int:
    if orders < MUTANTS_FROM:
        return 0
    return int(card.cores * min(orders, MOST_ORDERS) / ORDERS_A_MUTANT)
