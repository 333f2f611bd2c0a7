"""The options that settle what files leave open, and the account of how they were understood."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from qapviz.model import InputError, key, label, listing
from qapviz.model.parts import TABLE_PARTS

METRICS = ("manhattan", "euclidean", "great-circle")
ROOM_ROLES = ("sizes", "capacities")
TABLE_ROLES = (*TABLE_PARTS, "sites", "initial")
SHOWN_ROWS = 4


class Question(InputError):
    """The input could mean several problems. Each answer is some keywords of `load`."""

    def __init__(self, doubt: str, *answers: Mapping[str, Any]) -> None:
        super().__init__(doubt, *answers)
        self.doubt = doubt
        self.answers = answers

    def __str__(self) -> str:
        return self.offering(
            [", ".join(f"{name}={value!r}" for name, value in a.items()) for a in self.answers]
        )

    def offering(self, options: Sequence[str]) -> str:
        """The question, with its answers as the user would type them."""
        lead = "Say which, with one of:" if len(options) > 1 else "Say so, as in:"
        return "\n".join([self.doubt, lead, *(f"  {option}" for option in options)])


class TableAccount(NamedTuple):
    """How one table was read."""

    place: str  # its file, sheet and range
    form: str
    columns: tuple[str, ...]  # those that were used, as the option `columns` names them
    first_rows: list[tuple[Any, ...]]  # under a header
    total: str


@dataclass
class Reading:
    """The options of `load` that say how to read, and what the readers have to tell."""

    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    labels: bool | None = None
    metric: str | None = None
    columns: Mapping[str, Sequence[str]] | None = None
    ratings: Mapping[str, float] | None = None
    floor_distance: float | None = None

    tables: dict[str, TableAccount] = field(default_factory=dict)  # by role
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # the notes that a user must not miss
    used: set[str] = field(default_factory=set)  # of the options that only some tables need
    files: list[Path] = field(default_factory=list)  # that were read, by their real paths

    def __post_init__(self) -> None:
        if isinstance(self.metric, str):
            self.metric = self.metric.strip().lower().replace("_", "-").replace(" ", "-")
        if self.delimiter in ("tab", "\\t"):
            self.delimiter = "\t"
        options: dict[str, tuple[object, ...]] = {
            "decimal": (".", ","),
            "labels": (True, False),
            "metric": METRICS,
            "delimiter": (",", ";", "\t", "|", " "),
        }
        for name, choices in options.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(
                    f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}."
                )
        if self.columns is not None:
            self.columns = _checked_columns(self.columns)
        if self.ratings is not None:
            self.ratings = _checked_ratings(self.ratings)
        between = self.floor_distance
        if between is not None and not (_is_number(between) and between >= 0):
            raise InputError(f"floor_distance must be a number, 0 or more, not {between!r}.")

    def columns_of(self, role: str) -> Sequence[str] | None:
        """The columns that the user picked for a role's table."""
        self.used.add(f"columns of {role}")
        return (self.columns or {}).get(role)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        self.note(text)
        if text not in self.warnings:
            self.warnings.append(text)

    def warn_of_unused_options(self) -> None:
        needs = {
            "ratings": (self.ratings, "no table of flows has ratings"),
            "floor_distance": (self.floor_distance, "no distance is measured between floors"),
        }
        for role, names in (self.columns or {}).items():
            needs[f"columns of {role}"] = (names, "no such table was read")  # type: ignore[assignment]
        for name, (value, cause) in needs.items():
            if value is not None and name not in self.used:
                self.warn(f"The option {name} had no effect, as {cause}.")


def parse_ratings(text: str) -> dict[str, float]:
    """Ratings as they are typed in a shell or a text box: A=16,E=8."""
    try:
        pairs = [entry.rsplit("=", 1) for entry in text.replace(";", ",").split(",")]
        return {letter.strip(): float(value) for letter, value in pairs}
    except ValueError:
        raise InputError(f"ratings must be written as A=16,E=8,U=0, not {text!r}.") from None


def parse_distance(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"floor_distance must be a number, not {text!r}.") from None


def parse_room(text: str) -> float | str:
    """Sizes or capacities as they are typed: one number for all, or where to find them."""
    try:
        return float(text)
    except ValueError:
        return text


def _checked_columns(columns: Any) -> dict[str, list[str]]:
    if not isinstance(columns, Mapping) or not all(
        isinstance(names, list | tuple) and names for names in columns.values()
    ):
        raise InputError(
            "columns must give a table's headings by its role, as in "
            f"{{'flow': ['From', 'To', 'Loads']}}, not {columns!r}."
        )
    if unknown := [str(role) for role in columns if role not in TABLE_ROLES]:
        raise InputError(f"columns has {listing(unknown)}. Its keys are {listing(TABLE_ROLES)}.")
    return {role: [label(name) for name in names] for role, names in columns.items()}


def _checked_ratings(ratings: Any) -> dict[str, float]:
    if (
        not isinstance(ratings, Mapping)
        or not ratings
        or not all(map(_is_number, ratings.values()))
    ):
        raise InputError(
            f"ratings must give each letter a number, as in {{'A': 16, 'E': 8}}, not {ratings!r}."
        )
    if len(set(map(key, ratings))) < len(ratings):
        raise InputError("ratings has two letters that differ only in case. Keep one.")
    return {label(letter): value for letter, value in ratings.items()}


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
