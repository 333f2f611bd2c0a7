"""The forms of the rules between plants: groups, and pairs with a distance."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

from qapviz.model.errors import InputError
from qapviz.model.forms import Form, Rows
from qapviz.model.labels import Axes, Labels, label

Group: TypeAlias = tuple[int, ...]
Pair: TypeAlias = tuple[Any, ...]  # two plants, and perhaps a distance


class Groups(Form):
    """Groups of two or more plants. A sheet has a row for each member."""

    def checked(self, name: str, given: Any, axes: Axes) -> tuple[Group, ...]:
        entries = _entries(given)
        if entries is None:
            raise InputError(f"{name} must be a list of groups, as in [['Bride', 'Groom']].")
        groups: dict[frozenset[int], Group] = {}
        for entry in entries:
            group = tuple(dict.fromkeys(axes.plants.meant(plant, name) for plant in entry))
            if len(group) > 1:  # A group of one, such as a guest who comes alone, is no rule.
                groups.setdefault(frozenset(group), group)
        return tuple(groups.values())

    def as_keyword(self, name: str, stored: Any, plants: Labels, sites: Labels) -> Any:
        return [[plants[plant] for plant in group] for group in stored]

    def rows(self, value: tuple[Group, ...], axes: Axes) -> Rows:
        rows: Rows = [("group", "plant")]
        for number, group in enumerate(value, 1):
            rows += [(number, axes.plants.labels[plant]) for plant in group]
        return rows

    def from_rows(self, name: str, rows: Rows, plants: Labels, sites: Labels) -> Any:
        groups: dict[str, list[str]] = {}
        for group, plant in rows[1:]:
            groups.setdefault(label(group), []).append(_name(plant))
        return list(groups.values())


@dataclass(frozen=True)
class Pairs(Form):
    """Pairs of plants, each followed by a distance."""

    heading: str  # of the column of distances
    needs_distance: bool

    def checked(self, name: str, given: Any, axes: Axes) -> tuple[Pair, ...]:
        entries = _entries(given)
        lengths = {3} if self.needs_distance else {2, 3}
        if entries is None or not lengths.issuperset(map(len, entries)):
            raise InputError(f"{name} must be a list of {self._shape}.")
        pairs: dict[Any, Pair] = {}
        for first, second, *distance in entries:
            one = axes.plants.meant(first, name)
            other = axes.plants.meant(second, name)
            if one == other:
                raise InputError(f"{name} pairs {axes.plants.labels[one]!r} with itself.")
            where = f"{name}, for {axes.plants.listing([one, other])}"
            distance = [self._checked_distance(where, each) for each in distance]
            pairs.setdefault((frozenset((one, other)), *distance), (one, other, *distance))
        return tuple(pairs.values())

    @property
    def _shape(self) -> str:
        if self.needs_distance:
            return "pairs with a distance, as in [('Inspection', 'Shipping', 5)]"
        return "pairs, each perhaps with a distance, as in [('A', 'B'), ('Paint', 'Weld', 15)]"

    def _checked_distance(self, where: str, given: Any) -> int | float:
        if isinstance(given, bool) or not isinstance(given, Real) or not 0 <= given < 1e300:  # type: ignore[operator]
            raise InputError(
                f"{where}: the {self.heading} must be a number, 0 or more, not {given!r}."
            )
        distance = float(given)
        return int(distance) if distance.is_integer() and distance < 2**53 else distance

    def as_keyword(self, name: str, stored: Any, plants: Labels, sites: Labels) -> Any:
        return [(plants[one], plants[other], *distance) for one, other, *distance in stored]

    def rows(self, value: tuple[Pair, ...], axes: Axes) -> Rows:
        pairs = self.as_keyword("", value, axes.plants.labels, axes.sites.labels)
        return [("plant", "other plant", self.heading), *((*pair, None)[:3] for pair in pairs)]

    def from_rows(self, name: str, rows: Rows, plants: Labels, sites: Labels) -> Any:
        return [(_name(one), _name(other), distance) for one, other, distance in rows[1:]]


def _name(cell: Any) -> str:
    return cell if isinstance(cell, str) else label(cell)


def _entries(given: Any) -> list[list[Any]] | None:
    """The entries of a list or the rows of a DataFrame, without blanks at their ends.

    Returns None if `given` is not a list of lists.
    """
    if given is None:
        return []
    if hasattr(given, "itertuples"):
        given = given.itertuples(index=False)
    if not is_collection(given):
        return None
    entries = list(given)
    if not all(map(is_collection, entries)):
        return None
    return [_without_blanks_at_the_end(list(entry)) for entry in entries]


def is_collection(value: Any) -> bool:
    """Whether a value has items, and is neither text nor a mapping."""
    is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_scalar and not isinstance(value, Mapping)


def _without_blanks_at_the_end(cells: list[Any]) -> list[Any]:
    while cells and (cells[-1] is None or (isinstance(cells[-1], float) and math.isnan(cells[-1]))):
        cells.pop()
    return cells
