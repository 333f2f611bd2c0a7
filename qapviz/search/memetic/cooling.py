"""What all kinds of annealing share: the test of a move, the schedule and the thermostat."""

import math

import numpy as np

from qapviz.search.compiling.jit import kernel
from qapviz.search.editions.searches import CoolingParams

# A move is made if its cost is below the temperature times an exponential variate. Reading the
# variates from a random place in a shuffled table of quantiles is far quicker than drawing each.
# The table is repeated, so that a whole row of variates can follow any place in its first half.
# Like the random generator, it is the same in all editions.
VARIETY = 4_096
_SHUFFLED = np.random.RandomState(0).permutation(VARIETY)
VARIATES = np.tile(-np.log((_SHUFFLED + 0.5) / VARIETY), 2).astype(np.float32)

# These keep a temperature from reaching 0 or infinity, from which it could not return.
COLDEST = 1e-300
HOTTEST = 1e300


@kernel
def adjusted(temperature: float, surplus: float, params: CoolingParams) -> float:
    """The next temperature: lower after a surplus of uphill moves, and higher after too few."""
    return temperature * math.exp(-params.response * min(surplus, params.most_surplus))


def cooled(first_heat: float, final_heat: float, spent: int, work: int) -> tuple[float, float]:
    """The heat after `spent` of all the `work`, and the rate at which its logarithm falls."""
    rate = math.log(first_heat / final_heat) / work
    return first_heat * math.exp(-rate * spent), rate


def between(first: float, last: float, progress: float) -> float:
    """A value that changes exponentially from first to last, as the progress goes from 0 to 1."""
    return float(first * (last / first) ** progress)
