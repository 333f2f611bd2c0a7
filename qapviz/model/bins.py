"""The sizes of plants and the capacities of sites, in a form in which sums are exact."""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.errors import InputError
from qapviz.model.wording import number

DIGITS = 13  # Fractions count to this many digits, so that 0.1 and 0.2 fit into 0.3.


class Bins(NamedTuple):
    """Sizes and capacities as whole multiples of one small unit."""

    sizes: Array
    capacities: Array
    unit: float
    stated: Array  # the capacities as the user gave them, for messages

    @classmethod
    def of(cls, sizes: Array | None, capacities: Array | None, m: int, n: int) -> "Bins":
        """Convert the sizes of m plants and the capacities of n sites. Each is 1 by default."""
        if sizes is None:
            sizes = np.ones(m, np.int64)
        if capacities is None:
            capacities = np.ones(n, np.int64)
        total = float(sizes.sum(dtype=float))
        if not total < 1e300:
            raise InputError("The sizes are too large to add up. Give them in a larger unit.")

        usable = np.minimum(capacities, 2 * total)  # A larger capacity would make no difference.
        unit = 10.0 ** (math.ceil(math.log10(total or 1)) - DIGITS)
        if sizes.dtype.kind == "i":
            unit = max(unit / 100, 1)
            usable = whole_part(usable)
        return cls(_in_units(sizes, unit), _in_units(usable, unit), unit, capacities)

    @property
    def fitting(self) -> Array:
        """An m x n matrix that says whether each plant would fit on each site if it were alone."""
        fits: Array = self.sizes[:, None] <= self.capacities
        return fits

    @property
    def seats(self) -> Array:
        """The largest number of plants that each site can hold."""
        return np.sort(self.sizes).cumsum().searchsorted(self.capacities, "right")

    def loads(self, assignment: Array) -> Array:
        """The total size of the plants on each site."""
        loads = np.zeros(len(self.capacities), np.int64)
        np.add.at(loads, assignment, self.sizes)
        return loads

    def overfull(self, assignment: Array) -> Array:
        """The sites that hold more than their capacity."""
        return np.flatnonzero(self.loads(assignment) > self.capacities)

    def reaching(self, amounts: Array) -> Array:
        """The fewest units that make up each of these amounts, apart from rounding errors."""
        units = np.minimum(amounts / self.unit, 2.0 * self.sizes.sum() + 1)
        if self.unit == 1:
            units = np.ceil(units - np.minimum(units * 10.0**-DIGITS, 0.01))
        else:  # Each size may have lost a unit when it was rounded down.
            units = np.maximum(np.floor(units) - len(self.sizes), units > 0)
        return np.array(units, np.int64)

    def shown(self, units: Any) -> str:
        """A number of units as text, in the user's own unit."""
        return number(float(units) * self.unit)


def whole_part(values: Array) -> Array:
    """Round down, unless a value is only a rounding error short of the next whole number.

    >>> whole_part(np.array([99.99, 99.99999999999999])).tolist()
    [99.0, 100.0]
    """
    rounding_error = np.minimum(values * 10.0**-DIGITS, 0.01)
    return np.asarray(np.floor(values + rounding_error))


def _in_units(values: Array, unit: float) -> Array:
    units: Array = np.floor(values / unit + 0.01).astype(np.int64)
    return units
