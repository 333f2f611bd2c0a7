"""Checks what users give to say which plant stands on which site."""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array, read_only
from qapviz.model.errors import InputError
from qapviz.model.labels import Axes, listing
from qapviz.model.wording import count


def checked_placements(what: str, given: Any, axes: Axes) -> dict[int, int]:
    """The site of some plants, as indices, from a mapping or pairs of names or of indices."""
    pairs = _pairs(given)
    if pairs is None:
        raise InputError(
            f"{what} must map plants to sites, as in {{'Paint': 'Hall B'}}, {{0: 3}} or [(0, 3)]."
        )
    placed: dict[int, int] = {}
    for given_plant, given_site in pairs:
        plant = axes.plants.meant(given_plant, what)
        site = axes.sites.meant(given_site, what)
        if placed.get(plant, site) != site:
            raise InputError(f"{what} gives plant {axes.plants.labels[plant]!r} two sites.")
        placed[plant] = site
    return placed


def _pairs(given: Any) -> list[Any] | None:
    """The items of a mapping, a two-column DataFrame or a list of pairs, or else None."""
    if hasattr(given, "columns") and len(given.columns) == 2:
        given = given.itertuples(index=False)
    try:
        pairs = list(given.items() if hasattr(given, "items") else given)
        are_pairs = all(not isinstance(pair, str | set) and len(pair) == 2 for pair in pairs)
    except TypeError:
        return None
    return pairs if are_pairs else None


def checked_assignment(layout: Any, axes: Axes, sharing: bool) -> Array:
    """The site of every plant, as a read-only array, from a sequence of indices or a mapping.

    Two plants on one site are refused, unless `sharing` is set.
    """
    if hasattr(layout, "items"):
        layout = _from_mapping(layout, axes)
    sites = _as_indices(layout, len(axes.plants), len(axes.sites))
    uses = np.bincount(sites)
    if not sharing and uses.max() > 1:
        site = uses.argmax()
        sharers = axes.plants.listing(np.flatnonzero(sites == site))
        raise InputError(
            f"The plants {sharers} are on one site, {axes.sites.labels[site]!r}. Give each its "
            "own site, or give the problem capacities."
        )
    return read_only(sites)


def _from_mapping(layout: Any, axes: Axes) -> list[int]:
    placed = checked_placements("The given layout", layout, axes)
    missing = [name for plant, name in enumerate(axes.plants.labels) if plant not in placed]
    if missing:
        raise InputError(f"The layout gives no site to {listing(missing)}.")
    return [placed[plant] for plant in range(len(axes.plants))]


def _as_indices(layout: Any, m: int, n: int) -> Array:
    expected = f"An assignment is {count(m, 'whole number')}: each plant's site, 0 to {n - 1}."
    try:
        given = np.asarray(layout)
    except ValueError:
        raise InputError(f"{expected} This one is ragged.") from None
    if given.shape != (m,) or given.dtype.kind not in "iu":
        found = f"shape {given.shape} and type {given.dtype}"
        raise InputError(f"{expected} This {type(layout).__name__} has {found}.")
    outside = given[(given < 0) | (given >= n)]
    if outside.size:
        raise InputError(f"{expected} This one has {outside[0]}.")
    return given.astype(np.int64)
