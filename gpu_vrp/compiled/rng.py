"""Random numbers for compiled code. Each job owns its state, so threads cannot change a run."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gpu_vrp.compiled.jit import inlined
from gpu_vrp.model.arrays import Ints

Rng: TypeAlias = NDArray[np.uint64]  # (1,)

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


def streams(generator: np.random.Generator, count: int) -> NDArray[np.uint64]:
    """Independent states: (count, 1)."""
    return generator.integers(2**64, size=(count, 1), dtype=np.uint64)


@inlined
def scramble(bits: np.uint64) -> np.uint64:
    """SplitMix64's finaliser, which also serves as a hash."""
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@inlined
def start_stream(rng: Rng, key: np.uint64, number: int) -> None:
    """Go to the start of one of a key's streams. Each draw is a hash of its place in the stream."""
    rng[0] = scramble(key + np.uint64(number) * _GOLDEN)


@inlined
def uniform(rng: Rng) -> float:
    """From [0, 1)."""
    rng[0] += _GOLDEN
    return float(np.int64(scramble(rng[0]) >> np.uint64(11))) * 2.0**-53


@inlined
def below(rng: Rng, limit: int) -> int:
    return int(uniform(rng) * limit)


@inlined
def shuffle(rng: Rng, values: Ints, count: int) -> None:
    """Shuffle the first `count` values."""
    for last in range(count - 1, 0, -1):
        other = below(rng, last + 1)
        values[last], values[other] = values[other], values[last]
