"""What any table of flows or distances comes to: a value from each name to each."""

from dataclasses import dataclass, field

import numpy as np

from qapviz.io.reading import SHOWN_ROWS, Question, Reading, TableAccount
from qapviz.io.tables.cells import Block
from qapviz.model import Array, InputError, Labels, count, number
from qapviz.model.labels import numbered


@dataclass(frozen=True)
class Square:
    values: Array
    blank: Array
    labels: Labels | None
    form: str
    columns: tuple[str, ...] = ()  # those that were used, as the option `columns` names them
    aliases: Labels | None = None  # a second name of each, such as a code
    listed: bool = False  # whether the names are merely in the order in which a list has them
    cells: Block | None = field(default=None, repr=False)  # if they stand just as the values do
    direction: Question | None = None  # to ask, should it matter whether the rows are "from"
    assumed_ends: str = ""  # to warn of, should it matter which of a list's columns is "from"

    def account(self, place: str, role: str) -> TableAccount:
        values = self.values
        labels = self.labels or numbered(len(self.values))
        head = (
            values[:SHOWN_ROWS] if np.count_nonzero(values[:SHOWN_ROWS]) >= SHOWN_ROWS else values
        )
        first = [
            (labels[i], labels[j], head[i, j].item()) for i, j in np.argwhere(head)[:SHOWN_ROWS]
        ]
        summary = matrix_summary(role, values)
        return TableAccount(place, self.form, self.columns, [("from", "to", role), *first], summary)


def matrix_summary(role: str, values: Array) -> str:
    low = values.min().item()
    high = values.max().item()
    total = values.sum(dtype=float).item()
    return (
        f"The {role}s of {count(len(values), 'plant' if role == 'flow' else 'site')} run from "
        f"{number(low)} to {number(high)}, add up to {number(total)}, and are "
        f"{'symmetric' if is_symmetric(values) else 'not symmetric'}."
    )


def is_symmetric(values: Array) -> bool:
    return bool((values[0] == values[:, 0]).all() and (values == values.T).all())


def all_distances(square: Square, name: str, reading: Reading) -> Array:
    """Mirror a table that has each distance in one direction only. Refuse any other gap."""
    values = square.values
    apart = ~np.eye(len(square.values), dtype=bool)
    missing = square.blank & apart
    if not missing.any() and len(values) > 2:
        zeros = (values == 0) & apart  # which may stand for the blanks of a triangle
        if zeros.any() and not (np.triu(zeros).any() and np.tril(zeros).any()):
            missing = zeros if (zeros != zeros.T)[apart].all() else missing
    if not missing.any():
        return values
    if (missing != missing.T)[apart].all():
        reading.warn(f"{name} is triangular: it gives each distance one way. It was mirrored.")
        return np.where(missing, values.T, values)
    neither = missing & missing.T
    row, column = np.argwhere(neither if neither.any() else missing)[0]
    labels = square.labels or numbered(len(values))
    place = square.cells.place(row, column) if square.cells else name
    raise InputError(
        f"{place}: the distance from {labels[row]!r} to {labels[column]!r} is missing. "
        "Give every distance, or each in just one direction."
    )
