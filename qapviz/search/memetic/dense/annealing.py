"""Simulated annealing: sweep over all swaps, and make an uphill one with a chance that falls.

The schedule is not one of temperatures, which would depend on the problem's units, but of *heat*:
the uphill moves that each plant makes in a sweep. A thermostat holds the temperature to that.
"""

import math

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.memetic.dense.landscape import Terms
from qapviz.search.memetic.dense.walk import NEVER_NEGATIVE, Walk, delta, move
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.rng import below

TEMPERATURE, NEXT_PLANT, CHAIN_TEMPERATURE, PRICE = range(4)  # the cells of a thermostat
RESPONSE = 0.15  # how much the thermostat raises the temperature in a sweep with no uphill move

# In relaxed annealing, the share of plants on forbidden sites falls from ASTRAY to none.
FIRST_PRICE = 3.0
ASTRAY = 0.2
NONE_ASTRAY = 0.85

# A swap is made if its delta is below the temperature times an exponential variate. Reading those
# from a random place in a table of their quantiles is far quicker than drawing each.
VARIETY = 4_096
_SHUFFLED = np.random.RandomState(0).permutation(VARIETY)
VARIATES = np.tile(-np.log((_SHUFFLED + 0.5) / VARIETY), 2).astype(np.float32)


@kernel
def begin_annealing(rng: Array, terms: Terms, walk: Walk, thermostat: Array) -> None:
    """Start from a temperature well below the cost of a typical swap."""
    total = 0.0
    n = NEVER_NEGATIVE(len(walk.sites))
    for plant in range(n):
        total += abs(float(delta(terms, walk, plant, NEVER_NEGATIVE(below(rng, n)))))
    thermostat[TEMPERATURE] = 0.02 * total / n + 1e-300
    thermostat[NEXT_PLANT] = 0


@kernel
def anneal(
    rng: Array,
    terms: Terms,
    walk: Walk,
    thermostat: Array,
    work_costs: WorkCosts,
    work: int,
    heat: float,
    cooling: float,
    forbidden: Array | None,
    price: float,
) -> tuple[int, int]:
    """Do about so much work, while the heat falls by the factor e every `1 / cooling` units.

    Where `forbidden[plant, site]` is 1, the placement costs `price` times the temperature.
    Returns the work done and the swaps priced.
    """
    n = len(walk.sites)
    pairs = 1
    for partners in terms.partners:
        pairs += partners
    done = evaluations = 0
    while done < work:
        i = NEVER_NEGATIVE(thermostat[NEXT_PLANT])
        thermostat[NEXT_PLANT] = (thermostat[NEXT_PLANT] + 1) % n
        temperature = thermostat[TEMPERATURE]
        variates = VARIATES[below(rng, VARIETY) :]
        uphill = 0
        for j in range(NEVER_NEGATIVE(terms.partners[i])):
            change = float(delta(terms, walk, i, j))
            if forbidden is not None:
                a = walk.sites[i]
                b = walk.sites[j]
                more = forbidden[i, b] + forbidden[j, a] - forbidden[i, a] - forbidden[j, b]
                change += price * temperature * more
            if change < temperature * variates[j] and change != 0:
                done += work_costs.move + work_costs.row * move(terms, walk, i, j)
                uphill += change > 0
        evaluations += terms.partners[i]
        done += work_costs.look * (terms.partners[i] + 10)
        surplus = uphill / (n * heat * math.exp(-cooling * done)) - terms.partners[i] / pairs
        thermostat[TEMPERATURE] = min(1e300, temperature * math.exp(-RESPONSE * min(surplus, 1.0)))
    return done, evaluations


def adapt_price(thermostat: Array, forbidden: Array, sites: Array, progress: float) -> float:
    """The price for the next step. The number of plants astray falls exponentially with it."""
    astray = np.count_nonzero(forbidden[np.arange(len(sites)), sites])
    wanted = ASTRAY * len(sites) * max(0, 1 - progress / NONE_ASTRAY)
    price = thermostat[PRICE] if progress else FIRST_PRICE
    thermostat[PRICE] = max(0, price + 0.3 * math.log((astray + 1) / (wanted + 1)))
    return float(thermostat[PRICE])
