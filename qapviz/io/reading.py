"""The options for reading files, and the record of how the files were understood."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from qapviz.io.remarks import Remark, merged
from qapviz.model import InputError, key, label, listing
from qapviz.model.parts import TABLE_PARTS

METRICS = ("manhattan", "euclidean", "great-circle")
ROOM_ROLES = ("sizes", "capacities")
RULE_KINDS = ("together", "apart", "near")
TABLE_ROLES = (*TABLE_PARTS, "sites", "floor_plan", "plants", "groups", "initial")
# The roles whose keyword may be False, to say that no table has that role.
OPTIONAL_ROLES = (
    "site_cost", "fixed", "allowed", "plants", "initial", "floor_plan", "min_load", *RULE_KINDS,
)  # fmt: skip
OPTIONS = (
    "decimal", "delimiter", "encoding", "labels", "metric", "columns", "ratings", "floor_distance",
    "exact_names", "cell_size",
)  # fmt: skip
SHOWN_ROWS = 4  # of each table, in its account

_CHOICES: dict[str, tuple[object, ...]] = {
    "decimal": (".", ","),
    "labels": (True, False),
    "exact_names": (True, False),
    "metric": METRICS,
    "delimiter": (",", ";", "\t", "|", " "),
}


class TableAccount(NamedTuple):
    """How one table was read."""

    place: str  # its file, sheet and range
    form: str
    columns: tuple[str, ...]  # the columns that were used, named as in the option `columns`
    first_rows: list[tuple[Any, ...]]  # a header, and then the first few entries
    total: str  # a sentence that sums the table up


@dataclass
class Reading:
    """The options of `load` that control reading, and what the readers report back.

    Attributes:
        tables: How each table was read, by its role.
        remarks: What was assumed or left out.
        used: Which options have had an effect, among those that only some tables need.
        files: The real paths of the files that were read.
    """

    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    labels: bool | None = None
    metric: str | None = None
    columns: Mapping[str, Sequence[str]] | None = None
    ratings: Mapping[str, float] | None = None
    floor_distance: float | None = None
    exact_names: bool | None = None
    cell_size: float | str | None = None

    tables: dict[str, TableAccount] = field(default_factory=dict)
    remarks: list[Remark] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    files: list[Path] = field(default_factory=list)

    def __post_init__(self) -> None:
        if isinstance(self.metric, str):
            self.metric = self.metric.strip().lower().replace("_", "-").replace(" ", "-")
        if self.delimiter in ("tab", "\\t"):
            self.delimiter = "\t"
        self._check_choices()
        if self.columns is not None:
            self.columns = _checked_columns(self.columns)
        if self.ratings is not None:
            self.ratings = _checked_ratings(self.ratings)
        distance = self.floor_distance
        if distance is not None and not (_is_number(distance) and distance >= 0):
            raise InputError(f"floor_distance must be a number, 0 or more, not {distance!r}.")
        size = self.cell_size  # Text such as "2.5 m" is checked when it is parsed.
        if not isinstance(size, str | None) and not (_is_number(size) and size > 0):
            raise InputError(f"cell_size must be a number above 0, not {size!r}.")

    def _check_choices(self) -> None:
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                valid = " or ".join(map(repr, choices))
                raise InputError(f"{name} must be {valid}, not {value!r}.")

    def columns_of(self, role: str) -> Sequence[str] | None:
        """The columns that the user picked for a role's table."""
        self.used.add(f"columns of {role}")
        return (self.columns or {}).get(role)

    @property
    def options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in OPTIONS}

    @property
    def notes(self) -> list[str]:
        """All remarks, including the warnings, with those of one kind merged."""
        return [remark.text for remark in merged(self.remarks)]

    @property
    def warnings(self) -> list[str]:
        return [remark.text for remark in merged(self.remarks) if remark.is_warning]

    def note(self, text: str, kind: str = "", item: str = "") -> None:
        """Add a remark that the user may miss. `Remark` explains the arguments."""
        self.remarks.append(Remark(text, False, kind, item))

    def warn(self, text: str, kind: str = "", item: str = "") -> None:
        self.remarks.append(Remark(text, True, kind, item))

    def warn_of_unused_options(self) -> None:
        if self.ratings is not None:
            self._warn_if_unused("ratings", "no table of flows has ratings")
        if self.floor_distance is not None:
            self._warn_if_unused("floor_distance", "no distance is measured between floors")
        if self.cell_size is not None:
            self._warn_if_unused("cell_size", "there is no floor plan")
        for role in self.columns or ():
            self._warn_if_unused(f"columns of {role}", "no such table was read")

    def _warn_if_unused(self, option: str, cause: str) -> None:
        if option not in self.used:
            self.warn(f"The option {option} had no effect, as {cause}.")


def parse_ratings(text: str) -> dict[str, float]:
    """Parse ratings as they are typed in a shell or a text box, such as A=16,E=8."""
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
    """Parse a typed size: a number, or else text such as a file, a heading or "2.5 m"."""
    try:
        return float(text)
    except ValueError:
        return text


def parse_minimum(text: str) -> float | str:
    """Parse typed minimum loads, which are like capacities, or "none"."""
    return False if text == "none" else parse_room(text)


def parse_table(text: str) -> str | bool:
    """Parse a typed file or range. "none" says that there is no such table."""
    return False if text == "none" else text


def parse_sites(text: str) -> int | str:
    """Parse typed sites: their number, or else a file or a range."""
    return int(text) if text.isdecimal() else text


def _checked_columns(columns: Any) -> dict[str, list[str]]:
    if not _is_mapping_of(columns, _is_list_of_headings):
        raise InputError(
            "columns must give a table's headings by its role, as in "
            f"{{'flow': ['From', 'To', 'Loads']}}, not {columns!r}."
        )
    if unknown := [str(role) for role in columns if role not in TABLE_ROLES]:
        raise InputError(f"columns has {listing(unknown)}. Its keys are {listing(TABLE_ROLES)}.")
    return {role: [label(name) for name in names] for role, names in columns.items()}


def _checked_ratings(ratings: Any) -> dict[str, float]:
    if not _is_mapping_of(ratings, _is_number) or not ratings:
        raise InputError(
            f"ratings must give each letter a number, as in {{'A': 16, 'E': 8}}, not {ratings!r}."
        )
    if len(set(map(key, ratings))) < len(ratings):
        raise InputError("ratings has two letters that differ only in case. Keep one.")
    return {label(letter): value for letter, value in ratings.items()}


def _is_mapping_of(given: Any, is_valid: Callable[[Any], bool]) -> bool:
    return isinstance(given, Mapping) and all(map(is_valid, given.values()))


def _is_list_of_headings(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) > 0


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
