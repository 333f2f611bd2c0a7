"""The square matrix that every table of flows or distances is read into."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qapviz.io.reading import SHOWN_ROWS, Question, Reading, TableAccount
from qapviz.io.tables.cells import Block
from qapviz.model import Array, InputError, Labels, count, number
from qapviz.model.labels import numbered


@dataclass(frozen=True)
class Square:
    """A value from each plant or site to each other, and a record of how the table was read."""

    values: Array
    blank: Array  # True where the table gave no value
    labels: Labels | None
    form: str  # for the user, such as "a list of 12 pairs"
    columns: tuple[str, ...] = ()  # the columns that were read, as the option `columns` names them
    aliases: Labels | None = None  # a second name for each label, such as a code
    listed: bool = False  # whether the order of the labels is just their order in a list
    cells: Block | None = field(default=None, repr=False)  # the source, if it lines up with values
    direction: Question | None = None  # to ask if it matters whether the rows are "from"
    assumed_ends: str = ""  # a warning to give if it matters which column of a list is "from"

    def account(self, place: str, role: str) -> TableAccount:
        """Summarise the table for the user, with its first nonzero values."""
        labels = self.labels or numbered(len(self.values))
        searched = self.values[:SHOWN_ROWS]  # Search all of a large matrix only if necessary.
        if np.count_nonzero(searched) < SHOWN_ROWS:
            searched = self.values

        shown: list[tuple[Any, ...]] = [("from", "to", role)]
        for row, column in np.argwhere(searched)[:SHOWN_ROWS]:
            shown.append((labels[row], labels[column], self.values[row, column].item()))
        summary = matrix_summary(role, self.values)
        return TableAccount(place, self.form, self.columns, shown, summary)


def matrix_summary(role: str, values: Array) -> str:
    """Describe the range, sum and symmetry of flows or distances in one sentence."""
    low = values.min().item()
    high = values.max().item()
    total = values.sum(dtype=float).item()
    return (
        f"The {role}s of {count(len(values), 'plant' if role == 'flow' else 'site')} run from "
        f"{number(low)} to {number(high)}, add up to {number(total)}, and are "
        f"{'symmetric' if is_symmetric(values) else 'not symmetric'}."
    )


def is_symmetric(values: Array) -> bool:
    # Comparing the first row and column is a quick way to rule out most matrices.
    return bool((values[0] == values[:, 0]).all() and (values == values.T).all())


def all_distances(square: Square, name: str, reading: Reading) -> Array:
    """Mirror a table that has each distance in one direction only. Refuse any other gap."""
    values = square.values
    off_diagonal = ~np.eye(len(values), dtype=bool)

    def is_one_of_each_pair(cells: Array) -> bool:
        return bool((cells != cells.T)[off_diagonal].all())

    missing = square.blank & off_diagonal
    if not missing.any() and len(values) > 2:  # The empty half of a triangle may hold zeros.
        zeros = (values == 0) & off_diagonal
        are_in_one_half = zeros.any() and not (np.triu(zeros).any() and np.tril(zeros).any())
        if are_in_one_half and is_one_of_each_pair(zeros):
            missing = zeros
    if not missing.any():
        return values
    if is_one_of_each_pair(missing):
        reading.warn(
            f"{name} is triangular: it gives each distance in one direction only. It was mirrored, "
            "so each distance applies both ways."
        )
        return np.where(missing, values.T, values)

    missing_both_ways = missing & missing.T
    row, column = np.argwhere(missing_both_ways if missing_both_ways.any() else missing)[0]
    labels = square.labels or numbered(len(values))
    place = square.cells.place(row, column) if square.cells else name
    raise InputError(
        f"{place}: the distance from {labels[row]!r} to {labels[column]!r} is missing. "
        "Give all distances in both directions, or all in just one direction."
    )
