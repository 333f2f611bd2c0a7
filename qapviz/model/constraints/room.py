"""Tests of whether the sites have room for the plants. Each refusal names the plants at fault.

`open_to[plant, site]` says whether the other constraints let that plant stand on that site.
"""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.bins import Bins
from qapviz.model.errors import InputError
from qapviz.model.labels import Axes
from qapviz.model.wording import number

FLOW_UNITS = 10**9  # SciPy's maximum flow takes 32-bit integers.


def check_each_fits(bins: Bins, open_to: Array, axes: Axes) -> None:
    """Refuse a plant that is too large for every site that is open to it."""
    too_large = np.flatnonzero(~(open_to & bins.fitting).any(axis=1))
    if not len(too_large):
        return
    plant = too_large[0]
    largest = int(np.where(open_to[plant], bins.capacities, -1).argmax())
    which = "site" if open_to[plant].all() else "site that it may have"
    raise InputError(
        f"Plant {axes.plants.labels[plant]!r} has the size {bins.shown(bins.sizes[plant])}, and "
        f"the largest {which}, {axes.sites.labels[largest]!r}, has the capacity "
        f"{number(bins.stated[largest].item())}. Split the plant, or give it a larger site."
    )


def check_one_site_each(bins: Bins, open_to: Array, axes: Axes) -> None:
    """Where no site holds two plants, refuse a group that has fewer open sites than members."""
    group = _unmatchable_group(open_to)
    if not group:
        return
    sites = np.flatnonzero(open_to[group].any(axis=0))
    if bins.fitting[group].all():
        advice = "Allow one of them another site."
    else:
        advice = "Other sites are too small for them, or not allowed. Give them more room."
    raise InputError(
        f"The constraints cannot all hold: the {len(group):,} plants {axes.plants.listing(group)} "
        f"have only {axes.sites.listing(sites)} between them. {advice}"
    )


def check_all_fit(bins: Bins, open_to: Array, axes: Axes) -> None:
    """Refuse a group of plants that is too large, or too numerous, for the sites open to it."""
    group, sites = _tightest_group(bins.sizes, bins.capacities, open_to)
    needed = bins.sizes[group].sum()
    offered = bins.capacities[sites].sum()
    if needed > offered:
        reason = (
            f"their sizes add up to {bins.shown(needed)}, and the capacities of "
            f"{_these_sites(sites, axes)} to {bins.shown(offered)}"
        )
        if bins.unit == 1 and (bins.stated[sites] % 1).any():
            reason += ", without their fractions, which no whole size can fill"
        raise _cannot_fit(group, reason, axes)

    group, sites = _tightest_group(np.ones_like(bins.sizes), bins.seats, open_to)
    seats = bins.seats[sites].sum()
    if len(group) > seats:
        reason = (
            f"there are {len(group):,}, and {_these_sites(sites, axes)} hold at most {seats:,} "
            "of these plants"
        )
        raise _cannot_fit(group, reason, axes)


def _these_sites(sites: Array, axes: Axes) -> str:
    if len(sites) == len(axes.sites):
        return "the sites"
    return f"the sites open to them, {axes.sites.listing(sites)},"


def _cannot_fit(group: Array, reason: str, axes: Axes) -> InputError:
    plants = "The plants"
    if len(group) < len(axes.plants):
        plants += f" {axes.plants.listing(group)}"
    return InputError(f"{plants} cannot all fit: {reason}. Give them more room.")


def _unmatchable_group(open_to: Array) -> list[int]:
    """Plants that violate Hall's condition, or an empty list if all can have a site each."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    tenants = maximum_bipartite_matching(csr_array(open_to), perm_type="row")
    unmatched = np.setdiff1d(np.arange(len(open_to)), tenants)
    if not len(unmatched):
        return []
    # Start from a plant without a site, and add the tenants of all sites that the group may use.
    group = [int(unmatched[0])]
    seen = np.zeros(open_to.shape[1], bool)
    for plant in group:
        group.extend(tenants[open_to[plant] & ~seen].tolist())
        seen |= open_to[plant]
    return sorted(group)


def _tightest_group(needs: Array, room: Array, open_to: Array) -> tuple[Array, Array]:
    """The group of plants that is most short of room, and the sites that are open to it."""
    if needs.sum() > room.sum() or open_to.all():
        group = np.arange(len(needs))
    else:
        group = _source_side_of_minimum_cut(needs, room, open_to)
    return group, np.flatnonzero(open_to[group].any(axis=0))


def _source_side_of_minimum_cut(needs: Array, room: Array, open_to: Array) -> Array:
    """The plants that a maximum flow cannot serve, even if a plant may be split among sites.

    The network leads from a source to each plant, on to its open sites, and from those to a sink.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    m, n = open_to.shape
    source = m + n
    sink = m + n + 1
    plants, sites = np.nonzero(open_to)
    tails = np.concatenate([np.full(m, source), plants, m + np.arange(n)]).astype(np.int32)
    heads = np.concatenate([np.arange(m), m + sites, np.full(n, sink)]).astype(np.int32)

    unit = max(1, _divided_up(int(needs.sum()), FLOW_UNITS))
    to_plants = needs // unit
    to_sites = np.full(len(plants), FLOW_UNITS + 1)
    to_sink = np.minimum(_divided_up(room, unit), FLOW_UNITS)
    widths = np.concatenate([to_plants, to_sites, to_sink]).astype(np.int32)

    network = csr_array((widths, (tails, heads)), shape=(sink + 1, sink + 1))
    residual = network - maximum_flow(network, source, sink).flow
    reached: Array = breadth_first_order(residual > 0, source, return_predecessors=False)
    return np.sort(reached[reached < m])


def _divided_up(amount: Any, divisor: int) -> Any:
    """Integer division that rounds up."""
    return (amount + divisor - 1) // divisor
