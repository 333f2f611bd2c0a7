"""Plants' sizes and sites' capacities: how they are given, and when they cannot all fit."""

import math
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.errors import InputError
from qapviz.model.labels import Names, listing, numbered
from qapviz.model.matrix import LabelledMatrix, is_numbering
from qapviz.model.wording import count, number

DIGITS = 13  # to which fractions count, so that 0.1 and 0.2 fit into 0.3
FLOW_UNITS = 10**9  # SciPy's maximum flow takes 32-bit integers


def amounts(what: str, given: Any, names: Names) -> Array | None:
    """A number for each plant or site, from a sequence, a mapping by name, or one for all."""
    if given is None:
        return None
    if hasattr(given, "columns") and len(given.columns) in (1, 2):
        given = given.set_index(given.columns[0]) if len(given.columns) == 2 else given
        given = given.iloc[:, 0]
    if isinstance(given, Real):
        given = [given] * len(names)
    elif hasattr(given, "items"):
        given = _in_order(what, given, names)
    if isinstance(given, str) or np.shape(cells := np.array(given, object)) != (len(names),):
        raise InputError(
            f"{what} must be {count(len(names), 'number')}, one for each {names.noun}, or a dict "
            "by name, or one number for all."
        )
    for name, cell in zip(names.labels, cells, strict=True):
        if not isinstance(cell, Real) or not 0 <= cell < math.inf:  # type: ignore[operator]
            raise InputError(f"{what} has {cell!r} for {name!r}. Give a finite number, 0 or more.")
    values: Array = LabelledMatrix.of(what, cells[None], None, None).values[0]
    values.flags.writeable = False
    return values


def _in_order(what: str, given: Any, names: Names) -> list[Any]:
    """A Series goes by its labels, as a DataFrame does. pandas' own numbering is none."""
    pairs = list(given.items())
    is_series = hasattr(given, "index")
    if (
        is_series
        and not is_numbering(names.labels)
        and is_numbering(tuple(str(k) for k, _ in pairs))
    ):
        return [value for _, value in sorted(pairs, key=lambda pair: int(pair[0]))]
    by_name = is_series or (
        names.labels != numbered(len(names)) and all(k in names for k, _ in pairs)
    )
    values: dict[int, Any] = {}
    for name, value in pairs:
        index = names.named(name, what) if by_name else names.meant(name, what)
        if index in values:
            raise InputError(f"{what} has the {names.noun} {names.labels[index]!r} twice.")
        values[index] = value
    if missing := [name for index, name in enumerate(names.labels) if index not in values]:
        raise InputError(f"{what} has no number for {listing(missing)}. Give each one.")
    return [values[index] for index in range(len(names))]


class Bins(NamedTuple):
    """Sizes and capacities as whole numbers of one unit, so that every sum is exact."""

    sizes: Array
    capacities: Array
    unit: float
    stated: Array  # the capacities as they were given, for messages

    @classmethod
    def of(cls, sizes: Array | None, capacities: Array | None, m: int, n: int) -> "Bins":
        sizes = np.ones(m, np.int64) if sizes is None else sizes
        capacities = np.ones(n, np.int64) if capacities is None else capacities
        total = float(sizes.sum(dtype=float))
        if not total < 1e300:
            raise InputError("The sizes are too large to add up. Give them in a larger unit.")
        stated = capacities
        capacities = np.minimum(capacities, 2 * total)  # More would make no difference.
        unit = 10.0 ** (math.ceil(math.log10(total or 1)) - DIGITS)
        if sizes.dtype.kind == "i":
            unit = max(unit / 100, 1)
            capacities = whole_part(capacities)
        sizes, capacities = (
            np.floor(v / unit + 0.01).astype(np.int64) for v in (sizes, capacities)
        )
        return cls(sizes, capacities, unit, stated)

    @property
    def fitting(self) -> Array:
        """Whether each plant alone fits on each site."""
        fits: Array = self.sizes[:, None] <= self.capacities
        return fits

    @property
    def seats(self) -> Array:
        """The most plants that each site can hold."""
        return np.sort(self.sizes).cumsum().searchsorted(self.capacities, "right")

    def loads(self, assignment: Array) -> Array:
        loads = np.zeros(len(self.capacities), np.int64)
        np.add.at(loads, assignment, self.sizes)
        return loads

    def shown(self, whole: Any) -> str:
        return number(float(whole) * self.unit)


def whole_part(values: Array) -> Array:
    """Rounded down, unless only a rounding error is missing from the next whole number.

    >>> whole_part(np.array([99.99, 99.99999999999999])).tolist()
    [99.0, 100.0]
    """
    rounding_error = np.minimum(values * 10.0**-DIGITS, 0.01)
    return np.asarray(np.floor(values + rounding_error))


def check_each_fits(bins: Bins, open_to: Array, plants: Names, sites: Names) -> None:
    """Refuse a plant that is too large for every site that is open to it."""
    for plant in np.flatnonzero(open_to.any(axis=1) & ~(open_to & bins.fitting).any(axis=1))[:1]:
        largest = int(np.where(open_to[plant], bins.capacities, -1).argmax())
        which = "site" if open_to[plant].all() else "site that it may have"
        raise InputError(
            f"Plant {plants.labels[plant]!r} has the size {bins.shown(bins.sizes[plant])}, and the "
            f"largest {which}, {sites.labels[largest]!r}, has the capacity "
            f"{number(bins.stated[largest].item())}. Split the plant, or give it a larger site."
        )


def check_all_fit(bins: Bins, open_to: Array, plants: Names, sites: Names) -> None:
    """Refuse plants that need more than the sites open to them have, in size or in number."""
    ones = np.ones_like(bins.sizes)
    for needs, room in ((bins.sizes, bins.capacities), (ones, bins.seats)):
        crowd = np.arange(len(needs))
        if needs.sum() <= room.sum() and not open_to.all():
            crowd = _crowd(needs, room, open_to)
        places = np.flatnonzero(open_to[crowd].any(axis=0))
        if (needed := needs[crowd].sum()) <= (offered := room[places].sum()):
            continue
        who = where = ""
        if len(crowd) < len(plants):
            who = f" {listing(plants.labels[each] for each in crowd)}"
        if len(places) < len(sites):
            where = f" open to them, {listing(sites.labels[each] for each in places)},"
        lack = (
            f"their sizes add up to {bins.shown(needed)}, and the capacities of the sites{where} "
            f"to {bins.shown(offered)}"
        )
        if bins.unit == 1 and (bins.stated[places] % 1).any():
            lack += ", without their fractions, which no whole size can fill"
        if needs is ones:
            lack = f"there are {needed:,}, and the sites{where} hold at most {offered:,} such"
        raise InputError(f"The plants{who} cannot all fit: {lack}. Give them more room.")


def _crowd(needs: Array, room: Array, open_to: Array) -> Array:
    """The plants on the source's side of a minimum cut, were they free to split among sites."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    m, n = open_to.shape
    unit = -(-int(needs.sum()) // FLOW_UNITS) or 1
    source = m + n
    sink = m + n + 1
    plant, site = np.nonzero(open_to)
    tails = np.concatenate([np.full(m, source), plant, m + np.arange(n)])
    heads = np.concatenate([np.arange(m), m + site, np.full(n, sink)])
    widths = [
        needs // unit,
        np.full(len(plant), FLOW_UNITS + 1),
        np.minimum(-(-room // unit), FLOW_UNITS),
    ]
    edges = tails.astype(np.int32), heads.astype(np.int32)
    graph = csr_array((np.concatenate(widths).astype(np.int32), edges), shape=(sink + 1,) * 2)
    spare = graph - maximum_flow(graph, source, sink).flow
    reached: Array = breadth_first_order(spare > 0, source, return_predecessors=False)
    return np.sort(reached[reached < m])
