"""Selection: which members become parents."""

import math

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.rng import normal, uniform

ELITE_SHARE = 0.1


@kernel
def selection(rng: Array, size: int, bias: float, spread: float) -> tuple[int, int, int]:
    """The ranks of three parents: two by linear bias, one from the best tenth."""
    return linear_rank(rng, size, bias), linear_rank(rng, size, bias), elite_rank(rng, size, spread)


@kernel
def linear_rank(rng: Array, size: int, bias: float) -> int:
    """A random rank with a linear bias towards the best.

    The chance falls in a straight line from `bias` times the mean to `2 - bias` times the mean.
    """
    u = uniform(rng)
    share = 2 * u / (bias + math.sqrt(bias * bias - 4 * (bias - 1) * u))  # inverts the CDF
    return min(int(share * size), size - 1)


@kernel
def elite_rank(rng: Array, size: int, spread: float) -> int:
    """A rank in the best tenth, from a normal distribution that peaks at the best member."""
    while True:
        share = abs(normal(rng)) * spread
        if share < 1:
            return int(share * math.ceil(size * ELITE_SHARE))
