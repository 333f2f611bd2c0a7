"""Where plants may stand, and whether all can be placed at once."""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.capacities import Bins, check_all_fit, check_each_fits
from qapviz.model.errors import InputError
from qapviz.model.labels import Names, listing
from qapviz.model.wording import count


def placements(what: str, given: Any, plants: Names, sites: Names) -> dict[int, int]:
    """A mapping from plant to site, or such pairs, by names or by indices, as indices."""
    if hasattr(given, "columns") and len(given.columns) == 2:
        given = given.itertuples(index=False)
    try:
        pairs = list(given.items() if hasattr(given, "items") else given)
        if any(isinstance(pair, str | set) or len(pair) != 2 for pair in pairs):
            raise TypeError
    except TypeError:
        raise InputError(
            f"{what} must map plants to sites, as in {{'Paint': 'Hall B'}}, {{0: 3}} or [(0, 3)]."
        ) from None
    placed: dict[int, int] = {}
    for name, place in pairs:
        plant = plants.meant(name, what)
        site = sites.meant(place, what)
        if placed.setdefault(plant, site) != site:
            raise InputError(f"{what} gives plant {plants.labels[plant]!r} two sites.")
    return placed


def permitted(
    allowed: Array | None, fixed: dict[int, int], bins: Bins, plants: Names, sites: Names
) -> Array | None:
    """The sites open to each plant, or None if all are. Impossible constraints are refused."""
    shape = (len(plants), len(sites))
    open_to = np.ones(shape, bool) if allowed is None else allowed.copy()
    for plant, site in fixed.items():
        if not open_to[plant, site]:
            raise InputError(
                f"Plant {plants.labels[plant]!r} is fixed to site {sites.labels[site]!r}, where it "
                "is not allowed. Allow it there, or fix it elsewhere."
            )
        open_to[plant] = np.arange(len(sites)) == site
    for plant in np.flatnonzero(~open_to.any(axis=1))[:1].tolist():
        raise InputError(
            f"Plant {plants.labels[plant]!r} is allowed on no site. Allow it somewhere."
        )
    check_each_fits(bins, open_to, plants, sites)
    open_to &= bins.fitting
    if bins.seats.max() > 1 or shape[0] > shape[1]:
        check_all_fit(bins, open_to, plants, sites)
    elif not open_to.all() and (crowd := _crowd(open_to)):
        who = listing(plants.labels[plant] for plant in crowd)
        room = [sites.labels[site] for site in np.flatnonzero(open_to[crowd].any(axis=0))]
        advice = "Allow one of them another site."
        if not bins.fitting[crowd].all():
            advice = "Other sites are too small for them, or not allowed. Give them more room."
        raise InputError(
            f"The constraints cannot all hold: the {len(crowd):,} plants {who} have only "
            f"{listing(room)} between them. {advice}"
        )
    return None if open_to.all() else open_to


def _crowd(open_to: Array) -> list[int]:
    """Some plants that have fewer sites between them than their number (Hall's condition)."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    tenants = maximum_bipartite_matching(csr_array(open_to), perm_type="row")
    crowd = np.setdiff1d(np.arange(len(open_to)), tenants)[:1].tolist()  # one left without a site
    seen = np.zeros(open_to.shape[1], bool)
    for plant in crowd:  # grows by those who hold the sites that it could use
        crowd.extend(tenants[open_to[plant] & ~seen].tolist())
        seen |= open_to[plant]
    return sorted(crowd)


def assignment_of(layout: Any, plants: Names, sites: Names, sharing: bool) -> Array:
    """Each plant's site, from a sequence of indices or a mapping."""
    m = len(plants)
    n = len(sites)
    if hasattr(layout, "items"):
        placed = placements("The layout", layout, plants, sites)
        if missing := [name for plant, name in enumerate(plants.labels) if plant not in placed]:
            raise InputError(f"The layout gives no site to {listing(missing)}.")
        layout = [placed[plant] for plant in range(m)]
    expected = f"An assignment is {count(m, 'whole number')}: each plant's site, 0 to {n - 1}."
    try:
        given = np.asarray(layout)
    except ValueError:
        raise InputError(f"{expected} This one is ragged.") from None
    if given.shape != (m,) or given.dtype.kind not in "iu":
        raise InputError(f"{expected} This one has shape {given.shape} and type {given.dtype}.")
    if (outside := given[(given < 0) | (given >= n)]).size:
        raise InputError(f"{expected} This one has {outside[0]}.")
    given = given.astype(np.int64)
    if not sharing and (uses := np.bincount(given)).max() > 1:
        sharers = listing(plants.labels[plant] for plant in np.flatnonzero(given == uses.argmax()))
        raise InputError(f"The plants {sharers} are on one site, {sites.labels[uses.argmax()]!r}.")
    given.flags.writeable = False
    return given
