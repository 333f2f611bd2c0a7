"""Shares plants out among the sites by Sinkhorn's method, which is a soft linear assignment."""

import math

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.simd import add_multiple, lanes, load, padded, spread, store
from qapviz.search.editions.construction import SoftassignParams

# `(1 - x / 32) ** 32` stands in for `exp(-x)`, which NumPy rounds differently on each processor.
SQUARINGS = 5


class Market:
    """Each site has a rent, which rises while the site holds more than one plant.

    The rents carry over from one call to the next, which saves most Sinkhorn steps.
    """

    def __init__(self, plants: int, sites: int, allowed: Array | None) -> None:
        self.rents = np.zeros(sites, np.float32)
        self._forbidden = None if allowed is None else ~allowed
        # If sites stay empty, one more row takes up all that space, at no cost but the rents.
        masses = [1] * plants
        if plants < sites:
            masses.append(sites - plants)
        self._masses = np.array(masses, np.float32)
        self._weights = padded((len(masses), sites), np.float32)

    def shares(
        self, costs: Array, temperature: float, params: SoftassignParams
    ) -> tuple[Array, Array]:
        """Each plant's shares of the sites, and by how much each site is still overfull.

        A share is proportional to `exp(-(cost + rent) / temperature)`. Small ones are dropped.
        """
        m, n = costs.shape
        weights = self._weigh(costs, temperature)
        factors = self._balancing_factors(params.sinkhorn_steps)
        self.rents -= temperature * np.array([math.log(each) for each in factors], np.float32)
        weights *= factors

        shares = weights[:m]
        shares *= shares >= params.least_share * shares.mean(axis=1, keepdims=True)
        shares /= shares.sum(axis=1, keepdims=True)
        loads = shares.sum(axis=0)
        if m == n:
            return shares, loads - 1
        empty = weights[m] * ((n - m) / weights[m].sum())
        return shares, loads - loads / (loads + empty)

    def _weigh(self, costs: Array, temperature: float) -> Array:
        """About `exp(-(cost + rent) / temperature)`, but never less than 2 ** -32."""
        m, n = costs.shape
        weights = self._weights[:, :n]
        np.add(costs, self.rents, out=weights[:m])
        weights[m:] = self.rents
        if self._forbidden is not None:
            weights[:m][self._forbidden] = np.inf

        # Give each plant and each site a cost of 0 somewhere, so that none is left without weight.
        weights -= weights.min(axis=1, keepdims=True)
        discounts = weights.min(axis=0)
        self.rents -= discounts
        weights -= discounts

        weights *= -1 / (2**SQUARINGS * temperature)
        weights += 1
        np.maximum(weights, 0.5, out=weights)
        for _ in range(SQUARINGS):
            np.square(weights, out=weights)
        return weights

    def _balancing_factors(self, steps: int) -> Array:
        """A factor for each site's weights, with which the sites are about equally full."""
        n = len(self.rents)
        factors, loads, scratch = padded((3, n), np.float32)
        factors[:n] = 1
        for _ in range(steps):
            loads[:] = 0
            add_loads(self._weights, self._masses, factors, loads, scratch, n)
            factors[:n] = 1 / loads[:n]
        return np.asarray(factors[:n])


@kernel
def add_loads(
    weights: Array, masses: Array, factors: Array, loads: Array, scratch: Array, n: int
) -> None:
    """`loads += (masses / (weights @ factors)) @ weights`, in one pass over the n columns."""
    for i in range(len(weights)):
        totals = spread(weights, 0)
        for k in range(0, n, lanes(weights)):
            totals = totals + load(weights, (i, k)) * load(factors, (k,))
        store(scratch, (0,), totals)
        total = scratch[0]
        for lane in range(1, lanes(weights)):
            total += scratch[lane]
        add_multiple(loads, masses[i] / total, weights[i], n)
