"""Recognises totals, by their labels or by their sums, in lists and in matrices."""

from collections.abc import Sequence

import numpy as np

from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, WORD, Block
from qapviz.io.tables.detect.notation import numbers_of
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.values import Cell
from qapviz.model import Array


def names_a_total(cell: Cell) -> bool:
    """Whether a label in a list is like "Total" or "Saws total"."""
    return isinstance(cell, str) and (words.is_total(cell) or words.plain(cell).endswith(" total"))


def is_total_row(body: Block, row: int, names: Sequence[int], numbers: Sequence[int]) -> bool:
    """Whether a list's row is labelled like "Total" or "Average", or is last with only a number."""
    kinds = body.kinds[row]
    if len(names) > 1 and kinds[names[0]] and kinds[names[-1]] == WORD:
        return False
    if len(numbers) == 1 and np.flatnonzero(kinds).tolist() == list(numbers):
        return row == len(body.rows) - 1 and numbers[0] > max(names, default=numbers[0])
    first = next((cell for cell in body.row(row) if cell != ""), "")
    statistic = words.STATISTIC if len(names) == 2 else words.MEAN
    return names_a_total(first) or (bool(numbers) and statistic.are(first))


def leave_out_totals(cells: Block, name: str, ledger: Ledger) -> None:
    """Record that the cells with this label are totals."""
    text = f"{cells.name}: {name!r} was left out as totals. If it is a name, change it."
    ledger.leave_out(cells, text, warn=True)


def without_total_plant(
    body: Block, ends: Sequence[int], amount: int, mark: str, ledger: Ledger
) -> Block:
    """Drop the rows of a plant called "Total" whose flows are the sums of the other flows.

    Such a plant appears when a chart with totals has been converted to a list of pairs.
    """
    names = {*body.column(ends[0]), *body.column(ends[1])}
    for total in sorted(map(str, filter(words.is_total, names))):
        origins, targets = (np.array(body.names(end), object) for end in ends)
        amounts = numbers_of(body.part(columns=[amount]), mark)[:, 0]
        if _has_sums(origins, targets, amounts, total):
            is_total = (origins == total) | (targets == total)
            leave_out_totals(body.part(np.flatnonzero(is_total).tolist()), total, ledger)
            return body.part(np.flatnonzero(~is_total).tolist())
        ledger.reading.warn(
            f"{body.name}: {total!r} was read as a name. If its rows are totals, delete them."
        )
    return body


def _has_sums(origins: Array, targets: Array, amounts: Array, total: str) -> bool:
    """Whether the rows to `total` have the sum from each origin, and those from it likewise."""
    ordinary = (origins != total) & (targets != total)
    found = False
    for own, other in ((origins, targets), (targets, origins)):
        stated = (other == total) & (own != total)
        if amounts[stated].any():
            _, plants = np.unique(own, return_inverse=True)
            sums = (np.bincount(plants, amounts * rows) for rows in (ordinary, stated))
            if not _agree(*sums):
                return False
            found = True
    return found


def without_sums(
    block: Block, body: Block, mark: str, lone: tuple[bool, bool], ledger: Ledger
) -> Block:
    """Drop a matrix's last row or column if it is the sum of the others. `body` is its numbers.

    This finds totals that have no label, or one in an unknown language. `lone` says whether the
    last row, and the last column, lacks a counterpart on the other axis.
    """
    first_row = numbers_of(body.part([0]), mark)[0]
    if not any(lone) and not _agree(first_row[:-1].sum(), first_row[-1]):
        return block  # This spares a pass over a large matrix.
    height, width = _size_without_sums(numbers_of(body, mark), body.kinds == BLANK, lone)
    text = f"{body.name}: the totals at the table's end were left out."
    if height < len(body.rows):
        ledger.leave_out(block.part([-1]), text, warn=True)
        block = block.part(slice(-1))
    if width < len(body.columns):
        ledger.leave_out(block.part(columns=[-1]), text, warn=True)
        block = block.part(columns=slice(-1))
    return block


def _size_without_sums(cells: Array, blank: Array, lone: tuple[bool, bool]) -> tuple[int, int]:
    height, width = cells.shape
    if height == width > 2 and _ends_in_sums(cells[:, :-1]) and _ends_in_sums(cells[:-1].T):
        no_grand_total = blank[-1, -1] and not blank.diagonal().all()
        if no_grand_total or _agree(cells[-1, -1], cells[-1, :-1].sum()):
            return height - 1, width - 1

    # One matching sum could be chance. It is enough only if dropping the line leaves a square.
    lone_row, lone_column = lone
    kept_height = height
    kept_width = width
    if lone_row and height > 2:
        summed = cells[:, :-1] if lone_column else cells
        if _ends_in_sums(summed, least=1 if height == width + 1 else 2):
            kept_height -= 1
    if lone_column and width > 2:
        summed = cells[:kept_height].T
        if _ends_in_sums(summed, least=1 if width == height + 1 else 2):
            kept_width -= 1
    return kept_height, kept_width


def _ends_in_sums(matrix: Array, least: int = 1) -> bool:
    """Whether the last row is the sum of the others, and has at least `least` nonzero cells."""
    is_filled = int(np.count_nonzero(matrix[-1])) >= least
    return is_filled and _agree(matrix[:-1].sum(axis=0), matrix[-1])


def _agree(sums: Array, stated: Array) -> bool:
    """Whether stated totals are these sums, apart from rounding."""
    return bool(np.allclose(sums, stated, rtol=1e-3, atol=0))
