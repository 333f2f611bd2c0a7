"""The square matrix that every table of flows or distances is read into."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qapviz.io.reading import SHOWN_ROWS, TableAccount
from qapviz.io.tables.spec import TableSpec
from qapviz.model import Array, Labels, Names, count, number
from qapviz.model.labels import numbered


@dataclass(frozen=True)
class Square:
    """A value from each plant or site to each other.

    Attributes:
        blank: True where the table gave no value.
        form: What the table was, for the user, such as "a list of 12 pairs".
        spec: The table's spec, or None if the values were given as plain data.
        aliases: A second name for each label, such as a code.
        shared: The number of groups that two plants share. See `flows`.
        uses: For a list, how often it has each spelling of a name.
    """

    values: Array
    blank: Array
    labels: Labels | None
    form: str = ""
    spec: TableSpec | None = None
    aliases: Labels | None = None
    shared: Array | None = None
    uses: Counter[str] = field(default_factory=Counter)

    @property
    def flows(self) -> Array:
        """The values, with the shared groups added above the diagonal."""
        return self.values if self.shared is None else self.values + np.triu(self.shared, 1)

    def names(self, noun: str, exact: bool = False) -> Names:
        return Names(noun, self.labels or numbered(len(self.values)), self.aliases or (), exact)

    def arranged(self, labels: Labels, places: list[int]) -> "Square":
        """Return a square with these labels, in which the present ones go to `places`."""
        aliases = list(labels)
        for place, alias in zip(places, self.aliases or (), strict=False):
            aliases[place] = alias
        size = len(labels)
        return replace(
            self,
            values=spread(self.values, places, places, size, 0),
            blank=spread(self.blank, places, places, size, True),
            labels=labels,
            aliases=tuple(aliases) if self.aliases else None,
            shared=None if self.shared is None else spread(self.shared, places, places, size, 0),
        )

    def extended(self, more: Labels) -> "Square":
        """Return the square with further plants that have no flows."""
        present = self.labels or numbered(len(self.values))
        return self.arranged(present + more, list(range(len(present)))) if more else self

    def account(self, spec: TableSpec) -> TableAccount:
        """Summarise the table for the user, with its first nonzero values."""
        role = "distance" if spec.role == "distance" else "flow"
        values = self.flows
        labels = self.labels or numbered(len(values))
        searched = values[:SHOWN_ROWS]  # Search all of a large matrix only if necessary.
        if np.count_nonzero(searched) < SHOWN_ROWS:
            searched = values

        shown: list[tuple[Any, ...]] = [("from", "to", role)]
        for row, column in np.argwhere(searched)[:SHOWN_ROWS]:
            shown.append((labels[row], labels[column], values.item(row, column)))
        return account_of(spec, self.form, shown, matrix_summary(role, values))


def account_of(spec: TableSpec, form: str, rows: list[tuple[Any, ...]], total: str) -> TableAccount:
    return TableAccount(spec.table.where, form, tuple(spec.names_of(*spec.columns)), rows, total)


def spread(values: Array, rows: Any, columns: Any, size: int, absent: Any) -> Array:
    """Put a matrix into these rows and columns of a larger square, with `absent` elsewhere."""
    whole = np.full((size, size), absent, values.dtype)
    whole[np.ix_(rows, columns)] = values
    return whole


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
