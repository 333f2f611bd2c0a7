"""Simulated annealing: sweep over all swaps, and make an uphill one with a chance that falls.

A swap that costs d is made with the probability min(1, exp(-d / temperature)). After each plant's
turn, a thermostat adjusts the temperature towards the *heat* that `CoolingParams` describes.
"""

import math

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import NEVER_NEGATIVE, kernel
from qapviz.search.editions.searches import CoolingParams, RelaxationParams
from qapviz.search.memetic.cooling import COLDEST, HOTTEST, VARIATES, VARIETY, adjusted
from qapviz.search.memetic.dense.walk import Walk, delta, move
from qapviz.search.memetic.landscape import Terms
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.rng import below

THERMOSTAT_CELLS = 4
TEMPERATURE, NEXT_PLANT, CHAIN_TEMPERATURE, PRICE = range(THERMOSTAT_CELLS)


@kernel
def begin_annealing(
    rng: Array, terms: Terms, walk: Walk, thermostat: Array, params: CoolingParams
) -> None:
    """Start from a temperature well below the cost of a typical swap."""
    total = 0.0
    n = NEVER_NEGATIVE(len(walk.sites))
    for plant in range(n):
        other = NEVER_NEGATIVE(below(rng, n))
        total += abs(float(delta(terms, walk, plant, other)))
    thermostat[TEMPERATURE] = params.first_temperature * total / n + COLDEST
    thermostat[NEXT_PLANT] = 0


@kernel
def anneal(
    rng: Array,
    terms: Terms,
    walk: Walk,
    thermostat: Array,
    params: CoolingParams,
    work_costs: WorkCosts,
    work: int,
    heat: float,
    rate: float,
    forbidden: Array | None,
    price: float,
) -> tuple[int, int]:
    """Do about so much work. After w units of it, the heat is `heat * exp(-rate * w)`.

    Where `forbidden[plant, site]` is 1, the placement costs `price` times the temperature.
    Returns the work done and the number of swaps priced.
    """
    n = len(walk.sites)
    pairs = 1
    for partners in terms.partners:
        pairs += partners

    done = 0
    looks = 0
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
                more_astray = forbidden[i, b] + forbidden[j, a] - forbidden[i, a] - forbidden[j, b]
                change += price * temperature * more_astray
            if change < temperature * variates[j] and change != 0:
                done += work_costs.move + work_costs.row * move(terms, walk, i, j)
                if change > 0:
                    uphill += 1
        looks += terms.partners[i]
        done += work_costs.look * (terms.partners[i] + work_costs.turn_looks)

        # Compare the plant's share of a sweep's uphill moves with its share of the sweep's swaps.
        surplus = uphill / (n * heat * math.exp(-rate * done)) - terms.partners[i] / pairs
        thermostat[TEMPERATURE] = min(HOTTEST, adjusted(temperature, surplus, params))
    return done, looks


def adapt_price(
    thermostat: Array, forbidden: Array, sites: Array, progress: float, params: RelaxationParams
) -> float:
    """Update and return the price of a forbidden placement, after this share of the annealing.

    The number of plants astray falls exponentially with the price. So the price changes by the
    logarithm of the ratio between that number and the wanted one.
    """
    astray = np.count_nonzero(forbidden[np.arange(len(sites)), sites])
    wanted = params.first_astray * len(sites) * max(0, 1 - progress / params.none_astray)
    price = thermostat[PRICE] if progress else params.first_price
    price += params.price_response * math.log((astray + 1) / (wanted + 1))
    thermostat[PRICE] = max(0, price)
    return float(thermostat[PRICE])
