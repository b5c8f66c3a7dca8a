"""Random numbers for kernels. The state is the caller's, so threads do not disturb each other."""

import numpy as np
from numpy.typing import NDArray

from taktline.solver.backends.compiled import subroutine

Rng = NDArray[np.uint64]


def new_rng(seed: int) -> Rng:
    """The state of a new generator."""
    return np.random.SeedSequence(seed % 2**64).generate_state(1, np.uint64) | np.uint64(1)


@subroutine
def uniform(rng: Rng) -> float:
    """From 0 up to, but not including, 1 (Marsaglia's xorshift, 2003)."""
    state = rng[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    rng[0] = state
    return float(state >> np.uint64(11)) * 2.0**-53


@subroutine
def below(rng: Rng, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(rng) * count)
