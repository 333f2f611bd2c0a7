"""Writes the spec of a table that relates plants to sites, as a matrix or as a list.

Its role is "site_cost", "allowed", "not_allowed", "fixed" or "initial".
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import NoReturn

from qapviz.io.tables import words
from qapviz.io.tables.cells import Block, Position
from qapviz.io.tables.detect.columns import (
    columns_question,
    edited_columns,
    is_identifier,
    is_vacant,
    numeric_columns,
    picked_columns,
    share_of,
)
from qapviz.io.tables.detect.entries import list_fields
from qapviz.io.tables.detect.notation import notation_of
from qapviz.io.tables.detect.totals import leave_out_totals
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.ragged import check_even
from qapviz.io.tables.spec import Columns, Form, PlacementSpec, Slot
from qapviz.io.tables.values import NO, YES, Cell, is_name
from qapviz.model import InputError, Names, key, listing
from qapviz.model.labels import Axes
from qapviz.model.matrix import is_numbering

# A mark and its meaning, as in "x = not allowed".
LEGEND = re.compile(
    r"(?<![\w])(\w+|[\N{CHECK MARK}✔])\W? ?(?:=|means|marks) ?((?:(?!\w+\W? ?=)[^,;=])+)"
)
_OWN_HEADING = {"fixed": words.FIXED, "initial": words.OCCUPANT, "allowed": words.ALLOWED}


def placement_spec(table: FoundTable, role: str, names: Axes, ledger: Ledger) -> PlacementSpec:
    is_list = role in ("fixed", "initial") and len(table.block.columns) < 4
    spec = None if is_list or ledger.is_picked(role) else _as_matrix(table, role, names, ledger)
    spec = spec or _as_list(table, role, names, ledger)
    if role != "site_cost":
        return spec
    amounts = spec.cells(Slot.AMOUNT) if spec.columns else spec.body
    return replace(spec, notation=notation_of(amounts, ledger.reading))


def is_unrelated(table: FoundTable, sites: Names) -> bool:
    """Whether a table names no site, like a budget."""
    if len(table.block.rows) < 2:
        return False
    head = table.block.part(slice(50), slice(50))
    cells = [cell for row in range(len(head.rows)) for cell in head.row(row)]
    if not any(is_name(cell) and key(cell) not in YES | NO for cell in cells):
        return False
    for cell in cells:
        if cell in sites or get_close_matches(str(cell), sites.labels, n=1, cutoff=0.8):
            return False
    return not any(map(words.SITE.within, table.headings))


def unlabelled_cells(table: FoundTable, plants: int, sites: int) -> Block | None:
    """Return the cells of a matrix that has no labels and is exactly plants by sites, or None."""
    block = table.block
    edges = map(key, [*block.row(0), *block.column(0)])
    if block.sheet.labelled == (True, True) or any(is_name(c) and c not in YES | NO for c in edges):
        return None
    for cells in (block, table.extent):
        if cells.shape == (plants, sites):
            return cells
    return None


# Matrices


def _as_matrix(table: FoundTable, role: str, names: Axes, ledger: Ledger) -> PlacementSpec | None:
    """Describe a matrix of plants and sites, either way round, or return None for a list."""
    plants, sites = names
    block = table.block
    spec = PlacementSpec(role=role, form=Form.PLANTS_BY_SITES, table=block, body=block)
    if cells := unlabelled_cells(table, len(plants), len(sites)):
        check_even(block)
        is_frame = block.sheet.labelled is not None
        rows, columns = (_by_position(each, is_frame) for each in names)
        return replace(spec, body=cells, plants=rows, sites=columns, bars=_bars(table, role))

    corner, *header = block.row(0)
    side = block.column(0)[1:]
    sites_down = not any(cell in sites for cell in header) and any(cell in sites for cell in side)
    down, across = (sites, plants) if sites_down else (plants, sites)
    if corner in down or not any(cell in across for cell in header):
        return None
    if len(block.columns) == 2 and len(across) > 1 and corner != "":
        return None  # a list whose first name is misspelt

    block = block.part(
        _kept_lines([block.part([r]) for r in range(len(block.rows))], side, down, ledger),
        _kept_lines(
            [block.part(columns=[c]) for c in range(len(block.columns))], header, across, ledger
        ),
    )
    check_even(block)
    height, width = block.shape
    rows = _indices(block, [(row, 0) for row in range(1, height)], down)
    columns = _indices(block, [(0, column) for column in range(1, width)], across)
    if not rows:
        raise InputError(f"{block.name} has a header but no rows.")
    if corner != "":
        text = f"{block.name}: {str(corner)[:60]!r} is the corner of the matrix."
        ledger.leave_out(block.part([0], [0]), text)
    return replace(
        spec,
        header=(block.part([0], slice(1, None)), block.part(slice(1, None), [0])),
        body=block.part(slice(1, None), slice(1, None)),
        plants=columns if sites_down else rows,
        sites=rows if sites_down else columns,
        sites_down=sites_down,
        bars=_bars(table, role),
    )


def _kept_lines(lines: list[Block], labels: list[Cell], names: Names, ledger: Ledger) -> list[int]:
    """Return the lines of one axis that are not totals or remarks. `labels` begin at line 1."""
    kept = [0]
    for line, name in enumerate(labels, 1):
        if name not in names and words.is_total(name):
            leave_out_totals(lines[line], str(name), ledger)
        elif name not in names and words.REMARK.are(name):
            text = f"{lines[line].where}: the remarks beside the matrix were left out."
            ledger.leave_out(lines[line], text)
        else:
            kept.append(line)
    return kept


def _indices(block: Block, cells: list[Position], names: Names) -> list[int]:
    """Return the index of the plant or site that each of these cells names."""
    written = zip(block.distinct_names(cells), cells, strict=True)
    return [names.named(name, block.place(*cell)) for name, cell in written]


def _by_position(names: Names, is_frame: bool) -> list[int]:
    """Return the plant or site of each line of an unlabelled matrix.

    If the names are 0, 1, 2 and so on in any order, pandas' default numbering counts as labels.
    """
    positions = list(range(len(names)))
    if is_frame and is_numbering(names.labels):
        return [names.named(position, "") for position in positions]
    return positions


def _bars(table: FoundTable, role: str) -> bool:
    """Whether a mark forbids a placement. A legend such as "x = allowed" overrides the role."""
    if keyword_of(role) != "allowed":
        return False
    cells = table.sheet.whole
    own = set(table.block.rows)
    rows = [row for row in cells.rows if row not in own][:200]
    for text in (table.headings[0], *map(cells.text, rows), *table.sheet.comments.values()):
        for mark, meaning in LEGEND.findall(text):
            if key(mark) in YES | NO and words.VERDICT.within(meaning):
                forbids = words.NOT_ALLOWED.within(meaning) != words.is_negated(meaning)
                return forbids == (key(mark) in YES)
    return role != "allowed"


# Lists


def _as_list(table: FoundTable, role: str, names: Axes, ledger: Ledger) -> PlacementSpec:
    columns = edited_columns(table, role, ledger) or _list_columns(table, role, names, ledger)
    spec = PlacementSpec(**list_fields(table, role, Form.PLACEMENTS, columns, ledger, names))
    if role == "site_cost":
        check_even(spec.cells(*columns))
        return spec
    if role in ("fixed", "initial"):
        return _with_rows_that_place(spec, names, ledger)
    if Slot.VERDICT in columns:
        return replace(spec, bars=_is_negative(table.headings[columns[Slot.VERDICT][0]]))
    is_negative = _is_negative(table.headings[columns[Slot.SITES][0]])
    return replace(spec, bars=role != "allowed" or is_negative)


def _is_negative(heading: str) -> bool:
    return words.NOT_ALLOWED.within(heading) and not words.is_negated(heading)


def _list_columns(table: FoundTable, role: str, names: Axes, ledger: Ledger) -> Columns:
    """Find the plants, the sites, and a column of costs or of yes and no if the role has one."""
    picked = picked_columns(table, role, ledger)
    found = picked or _pair_columns(table, role, names)
    if not 2 <= len(found) <= 3 or len(table.block.columns) < 2:
        raise InputError(f"{table.block.name} should have two columns, plant and site.")
    columns = {Slot.PLANTS: found[:1], Slot.SITES: found[1:2]}
    others = [c for c in range(len(table.headings)) if c not in found]
    if role == "site_cost":
        return columns | {Slot.AMOUNT: found[2:] or [_cost_column(table, found, others, names)]}
    if role == "initial":
        return columns

    wording = words.FIXED if role == "fixed" else words.VERDICT
    verdicts = found[2:] or [c for c in others if words.says(table.headings[c], wording)][:1]
    unknown = [
        c for c in others if c not in verdicts and not words.REMARK.within(table.headings[c])
    ]
    if role != "fixed" and unknown and not picked:
        _refuse_shape(table, "plant and site", names)
    return columns | {Slot.VERDICT: verdicts} if verdicts else columns


def _pair_columns(table: FoundTable, role: str, names: Axes) -> list[int]:
    """Find the plant and site columns by heading or by content, or else take the first two."""
    preferred = _OWN_HEADING.get(keyword_of(role))
    columns = range(min(len(table.headings), 100))
    not_sites = [c for c in columns if not words.SITE.are(table.headings[c])]
    plant_columns = _columns_holding(table, not_sites, names.plants, words.PLANT, preferred)
    plant = plant_columns[0] if plant_columns else 0

    others = [c for c in columns if c != plant]
    site_columns = _columns_holding(table, others, names.sites, words.SITE, preferred) or [1]
    if len(site_columns) > 1 and all(is_name(table.block.cell(-1, c)) for c in site_columns):
        headings = listing(table.column_names[c] for c in site_columns)
        message = f"{table.place} has sites under {headings}. Pick the columns to read."
        raise columns_question(message, table, role, [[plant, site] for site in site_columns])
    return [plant, site_columns[0]]


def _columns_holding(
    table: FoundTable,
    columns: list[int],
    names: Names,
    wording: words.Words,
    preferred: words.Words | None,
) -> list[int]:
    """Return those of `columns` that are most likely to hold these names.

    `wording` has the usual headings, such as "Site". `preferred` has words that single out one
    column of several, such as "Current" for today's layout.
    """
    headings = table.headings
    with_names = [column for column in columns if share_of(table, column, names) > 0.5]
    # If plants and sites are both numbered, "Current room" would pass for a column of plants.
    opposite = words.SITE if wording is words.PLANT else words.PLANT
    likely = [column for column in with_names if not opposite.within(headings[column])]
    headed = [column for column in columns if wording.are(headings[column])]
    if likely:  # "Team" is not the column of plants if those are the employees beside it.
        headed = [column for column in headed if share_of(table, column, names) > 0]
    best_first = (
        [c for c in likely if preferred and words.says(headings[c], preferred)],
        headed,
        [c for c in with_names if wording.within(headings[c])],
        with_names,
    )
    return next(filter(None, best_first), columns[:1])


def _cost_column(table: FoundTable, ends: Sequence[int], others: list[int], names: Axes) -> int:
    found = others
    if len(found) > 1:
        numeric = numeric_columns(table)
        found = [c for c in found if c in numeric and not is_identifier(table, c)]
        found = [c for c in found if words.says(table.headings[c], words.FACTOR)] or found
    if not found or len(found) > 4:
        _refuse_shape(table, "plant, site and cost", names)
    if len(found) > 1:
        message = (
            f"{table.place} is ambiguous: the costs could be under "
            f"{listing(table.column_names[c] for c in found)}. Pick the columns to read."
        )
        raise columns_question(message, table, "site_cost", [[*ends, cost] for cost in found])
    return found[0]


def _refuse_shape(table: FoundTable, columns: str, names: Axes) -> NoReturn:
    raise InputError(
        f"{table.sheet.name} should be a list with the columns {columns}, or a "
        f"{len(names.plants)} x {len(names.sites)} matrix with the plants down its side and the "
        "sites across its top."
    )


def _with_rows_that_place(spec: PlacementSpec, names: Axes, ledger: Ledger) -> PlacementSpec:
    """Drop the rows of a plant that has no site, of an empty site, and those that say "no"."""
    body = spec.body
    plants, sites = (spec.cells(slot).names(0) for slot in (Slot.PLANTS, Slot.SITES))
    verdicts = spec.cells(Slot.VERDICT).column(0) if Slot.VERDICT in spec.columns else None
    kept = []
    for row, (plant, site) in enumerate(zip(plants, sites, strict=True)):
        if verdicts is not None:
            places = not (verdicts[row] == "" or key(verdicts[row]) in NO)
        else:
            has_plant = plant in names.plants or not is_vacant(plant) or spec.role == "fixed"
            places = has_plant and (site in names.sites or not is_vacant(site))
        if places:
            kept.append(row)
        else:
            item = f"row {body.rows[row] + 1}, {body.text(row)[:40]!r}"
            text = f"{body.name}: {item}, puts no plant on a site."
            ledger.leave_out(body.part([row]), text, kind=f"{body.name}: no placement", item=item)
    unplaced = {plant: None for plant in plants if not is_vacant(plant)}
    for row in kept:
        unplaced.pop(plants[row], None)
    return replace(spec, body=body.part(kept), unplaced=tuple(unplaced))
