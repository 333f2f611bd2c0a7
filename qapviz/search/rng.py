"""Random numbers from SplitMix64 (Steele, Lea and Flood), whose whole state is one array cell."""

import math

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit, kernel


def generator(seed: int, island: int) -> Array:
    """The first state of an island's own random generator."""
    return np.random.SeedSequence(seed, spawn_key=(island,)).generate_state(1, np.uint64)


@kernel
def uniform(rng: Array) -> float:
    """A number from 0 up to, but not including, 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@kernel
def below(rng: Array, limit: int) -> int:
    """A whole number from 0 to limit - 1."""
    return int(uniform(rng) * limit)


@kernel
def normal(rng: Array) -> float:
    """A number from the standard normal distribution, by the Box-Muller transform."""
    return math.sqrt(-2 * math.log(1 - uniform(rng))) * math.cos(2 * math.pi * uniform(rng))


@kernel
def shuffle(rng: Array, values: Array) -> None:
    """Put the values in a random order, by the Fisher-Yates shuffle."""
    for last in range(len(values) - 1, 0, -1):
        other = below(rng, last + 1)
        values[last], values[other] = values[other], values[last]


@jit
def uniforms(rng: Array, size: int) -> Array:
    """An array of numbers from `uniform`."""
    values = np.empty(size)
    for index in range(size):
        values[index] = uniform(rng)
    return values
