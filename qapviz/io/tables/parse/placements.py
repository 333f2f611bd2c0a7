"""Reads the tables of site costs, allowed sites, fixed plants and today's layout."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from qapviz.io.reading import SHOWN_ROWS, Reading
from qapviz.io.tables.cells import BLANK, Block
from qapviz.io.tables.parse.amounts import read_amounts
from qapviz.io.tables.parse.square import account_of
from qapviz.io.tables.spec import Form, PlacementSpec, Slot
from qapviz.io.tables.values import NO, YES
from qapviz.model import Array, InputError, Names, count, key, listing, number
from qapviz.model.labels import Axes

_BETWEEN_NAMES = re.compile(r" ?[,;|] ?| or | and | & ")


def read_placements(spec: PlacementSpec, axes: Axes, reading: Reading) -> dict[str, str]:
    """Return the site of each plant that a table of fixed plants or of a layout places."""
    plants, sites = axes
    placed: dict[int, int] = {}
    if spec.form is Form.PLANTS_BY_SITES:
        yes, _ = _marks(spec.body)
        for plant, site in np.argwhere(_spread(spec, yes, axes, False)).tolist():
            if placed.setdefault(plant, site) != site:
                name = plants.labels[plant]
                raise InputError(f"{spec.table.where} gives {name!r} more than one site.")
    else:
        _marks(spec.cells(Slot.VERDICT))  # The rows that say no have been dropped.
        for row, plant, site in _pairs(spec, axes):
            if placed.setdefault(plant, site) != site:
                cause = f"{plants.labels[plant]!r} already has another site."
                spec.cells(Slot.SITES).refuse(row, 0, cause)

    _account(spec, axes, list(placed.items()), f"It places {count(len(placed), 'plant')}.", reading)
    return {plants.labels[plant]: sites.labels[site] for plant, site in placed.items()}


def read_allowed(spec: PlacementSpec, axes: Axes, reading: Reading) -> Array | None:
    """Return which placements are allowed. A plant that is not in the table may go anywhere."""
    if spec.form is Form.PLANTS_BY_SITES:
        allowed = _allowed_by_marks(spec, axes, reading)
    elif spec.body.rows:
        allowed = _allowed_by_pairs(spec, axes)
    else:
        return None
    barred = [(plant, site, "no") for plant, site in np.argwhere(~allowed)[:SHOWN_ROWS]]
    total = f"It forbids {count(int((~allowed).sum()), 'placement')}."
    _account(spec, axes, barred, total, reading, "allowed")
    return allowed


def read_site_costs(spec: PlacementSpec, axes: Axes, reading: Reading) -> Array:
    """Return the cost of each plant on each site. A blank or missing entry costs nothing."""
    if spec.form is Form.PLANTS_BY_SITES:
        costs = _spread(spec, read_amounts(spec.body, spec.notation, reading).values, axes, 0)
    else:
        amounts = read_amounts(spec.cells(Slot.AMOUNT), spec.notation, reading).values
        costs = np.zeros((len(axes.plants), len(axes.sites)), object)
        seen = set()
        for row, plant, site in _pairs(spec, axes):
            if (plant, site) in seen:
                cause = "this plant and site are listed before. Delete one of the rows."
                spec.cells(Slot.PLANTS).refuse(row, 0, cause)
            seen.add((plant, site))
            costs[plant, site] = amounts[row, 0]

    first = [(p, s, float(costs[p, s])) for p, s in np.argwhere(costs)[:SHOWN_ROWS]]
    total = f"The costs add up to {number(float(costs.sum()))}."
    _account(spec, axes, first, total, reading, "cost")
    return costs


def names_in(cell: str, known: Names) -> list[str]:
    """Return the names in a cell, which may have several: "A, C"."""
    parts = _BETWEEN_NAMES.split(cell)
    return parts if cell not in known and any(part in known for part in parts) else [cell]


def _pairs(spec: PlacementSpec, axes: Axes) -> Iterator[tuple[int, int, int]]:
    """Yield the row, plant and site of each entry of a list."""
    cells = spec.cells(Slot.PLANTS, Slot.SITES)
    for row in range(len(cells.rows)):
        plants, sites = (
            [
                known.named(name, cells.place(row, column))
                for name in names_in(cells.name_at(row, column), known)
            ]
            for column, known in enumerate(axes)
        )
        yield from ((row, plant, site) for plant in plants for site in sites)


def _spread(spec: PlacementSpec, values: Array, axes: Axes, absent: Any) -> Array:
    """Put a matrix's values into a full plants-by-sites array, with `absent` elsewhere."""
    whole = np.full((len(axes.plants), len(axes.sites)), absent, values.dtype)
    whole[np.ix_(spec.plants, spec.sites)] = values.T if spec.sites_down else values
    return whole


def _allowed_by_marks(spec: PlacementSpec, axes: Axes, reading: Reading) -> Array:
    """Read a matrix of yes and no. If only one of them occurs, a blank means the other."""
    body = spec.body
    yes, no = _marks(body)
    blank = ~yes & ~no
    if yes.any() and no.any():
        cause = "a blank is ambiguous in a table that has both yes and no. Write one of them."
        body.refuse_any(blank, cause)

    if spec.bars:
        if not yes.any() and not no.all():
            body.refuse_any(
                no,
                "in a table of what is not allowed, 'no' is ambiguous. Mark each forbidden "
                "placement with x.",
            )
        return _spread(spec, ~yes, axes, True)

    if absent := [name for site, name in enumerate(axes.sites.labels) if site not in spec.sites]:
        raise InputError(f"{body.name} has no column for {listing(absent)}. Every site needs one.")
    if blank.any():
        meaning = "not allowed" if yes.any() else "allowed"
        reading.warn(f"{body.name}: blank cells were read as {meaning}.")
    return _spread(spec, yes if yes.any() else ~no, axes, True)


def _allowed_by_pairs(spec: PlacementSpec, axes: Axes) -> Array:
    """Read a list of plants and sites. A further column may say yes or no to each."""
    row_allows = np.full(len(spec.body.rows), not spec.bars)
    if Slot.VERDICT in spec.columns:
        cells = spec.cells(Slot.VERDICT)
        yes, no = _marks(cells)
        cells.refuse_any(~yes & ~no, "a blank is ambiguous. Write yes or no.")
        row_allows = no[:, 0] if spec.bars else yes[:, 0]

    rows, plants, sites = np.array(list(_pairs(spec, axes))).T
    allows = row_allows[rows]
    allowed = np.ones((len(axes.plants), len(axes.sites)), bool)
    allowed[plants[allows]] = False  # A plant with allowed sites may go only to those.
    allowed[plants[allows], sites[allows]] = True
    allowed[plants[~allows], sites[~allows]] = False
    return allowed


def _marks(body: Block) -> tuple[Array, Array]:
    """Return which cells say yes and which say no. Refuse any other cell that is not blank."""
    keys = [list(map(key, body.row(row))) for row in range(len(body.rows))]
    marks = np.array(keys, object).reshape(body.shape)
    yes = np.isin(marks, list(YES))
    no = np.isin(marks, list(NO))
    for row, column in np.argwhere(~yes & ~no & (body.kinds != BLANK)):
        body.refuse(row, column, f"{body.cell(row, column)!r} is neither yes (1, x) nor no (0).")
    return yes, no


def _account(
    spec: PlacementSpec, axes: Axes, rows: Sequence[Any], total: str, reading: Reading, *more: str
) -> None:
    """Record how the table was read. Each row begins with the indices of a plant and a site."""
    if spec.form is Form.PLACEMENTS:
        form = "a list"
    else:
        form = "a matrix with labels" if spec.header else "a matrix without labels"
    shown = [("plant", "site", *more)]
    for plant, site, *rest in rows[:SHOWN_ROWS]:
        shown.append((axes.plants.labels[plant], axes.sites.labels[site], *rest))
    reading.tables[spec.role] = account_of(spec, form, shown, total)
