"""Random numbers for kernels; NumPy's own take seconds to compile."""

import numpy as np
from numpy.typing import NDArray

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner

Generator = NDArray[np.uint64]
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


def generator(*seeds: int) -> Generator:
    """Return the state of a random sequence that depends on all the seeds."""
    state = 0
    for seed in seeds:
        state = (state ^ state >> 29 ^ seed) * 0x9E3779B97F4A7C15 % 2**64 + 1
    return np.array([state % 2**64], np.uint64)


@inner
def uniform(state: Generator) -> float:
    """Draw from [0, 1) with the high bits of Knuth's 64-bit linear congruential generator."""
    state[0] = state[0] * _MULTIPLIER + _INCREMENT
    return float(np.int64(state[0] >> np.uint64(33))) / 2.0**31


@inner
def shuffle(items: Ints, state: Generator) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = int(uniform(state) * (last + 1))
        items[last], items[other] = items[other], items[last]
