"""The rules as an integer program, which finds a valid layout or proves that there is none."""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.parties import Parties
from qapviz.model.rules import DIFFERENT, Link
from qapviz.search import bin_packing
from qapviz.search.bin_packing import Packing

MOST_ENTRIES = 500_000  # in the rows for the links


def by_integer_program(parties: Parties, prices: Array, seconds: float) -> Packing:
    """The cheapest site for each party, where `prices[party, site]` prices each placement.

    The variables are one for each open placement, and then one for each site that says whether it
    is used.
    """
    from scipy.sparse import vstack

    open_to = parties.open_to
    choices = open_to.sum(axis=1)
    entries = sum(_entries(link, choices) for link in parties.links)
    if entries > MOST_ENTRIES or not bin_packing.suits_integer_program(open_to):
        return Packing(None)

    variables = open_to.cumsum().reshape(open_to.shape) - 1
    width = int(choices.sum()) + len(parties.least)
    blocks = [_link_rows(parties, link, variables, width) for link in parties.links]
    if parties.least.any():
        blocks.append(_load_rows(parties))
    more = None
    if blocks:
        more = vstack([rows for rows, _ in blocks]), np.concatenate([most for _, most in blocks])
    return bin_packing.by_integer_program(parties.bins, open_to, prices, more, seconds)


def _entries(link: Link, choices: Array) -> int:
    if link.relation == DIFFERENT:
        return int(2 * choices[link.one])
    return int(choices[link.one] * choices[link.other])


def _link_rows(parties: Parties, link: Link, variables: Array, width: int) -> tuple[Any, Array]:
    """For each site of the one party: it is not there, or the other is on no site that clashes."""
    from scipy.sparse import coo_array

    here = np.flatnonzero(parties.open_to[link.one])
    there = np.flatnonzero(parties.open_to[link.other])
    rows, clashing = np.nonzero(~parties.compatible(link, here, there))
    rows = np.append(np.arange(len(here)), rows)
    columns = np.append(variables[link.one, here], variables[link.other, there[clashing]])
    return coo_array((np.ones(len(rows)), (rows, columns)), (len(here), width)), np.ones(len(here))


def _load_rows(parties: Parties) -> tuple[Any, Array]:
    """A site with a party is used, and a used site has a load from its minimum to its capacity."""
    from scipy.sparse import block_array, coo_array, diags_array, eye_array

    owners, sites = np.nonzero(parties.open_to)
    unit = np.gcd.reduce(parties.bins.sizes) or 1
    sizes = parties.bins.sizes // unit
    least = np.ceil(parties.least / unit)
    most = (parties.bins.capacities // unit).astype(float)
    cells = (sites, np.arange(len(sites)))
    shape = (len(least), len(sites))
    loads = coo_array((sizes[owners].astype(float), cells), shape)
    tenants = coo_array((np.ones(len(sites)), cells), shape)
    rows = block_array(
        [
            [tenants, -len(parties) * eye_array(len(least))],
            [loads, -diags_array(most)],
            [-loads, diags_array(least)],
        ]
    )
    return rows, np.zeros(3 * len(least))
