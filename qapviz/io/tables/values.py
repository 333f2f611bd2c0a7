"""Parses a single cell as a number, a quantity with a unit, or a name."""

import datetime
import math
import re
from collections.abc import Container
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from qapviz.model import Cost, key

Cell: TypeAlias = str | int | float  # "" is blank

DASHES = frozenset(("-", "--", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}"))
NOT_A_NUMBER = frozenset(("nan", "na", "n/a", "#n/a", "null", "none"))
INFINITE = frozenset(("inf", "+inf", "-inf", "infinity", "-infinity", "\N{INFINITY}"))
CROSSES = frozenset(("x", "\N{MULTIPLICATION SIGN}", "\\", "/", "*"))
YES = frozenset(("1", "x", "y", "yes", "true", "ok", "ja", "wahr", "oui", "\N{CHECK MARK}", "✔"))
NO = frozenset(("0", "n", "no", "false", "nein", "falsch", "non")) | DASHES

# Normalises thousands separators, minus signs and digits, and removes currency signs.
_PLAIN = str.maketrans(
    dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'", " ")
    | {"\N{RIGHT SINGLE QUOTATION MARK}": " ", "\N{MINUS SIGN}": "-"}
    | {chr(ord(narrow) + 0xFEE0): narrow for narrow in "0123456789.,+-"}  # full-width forms
    | dict.fromkeys("$€£¥", "")
)
# The pattern of a number, for each decimal mark.
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d?\d?(?:[{group} ]\d\d\d)+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
_TERM = re.compile(r"([-+]?[\d.,][\d., ]*)([^\W\d]+\.?|%) ?")  # a number and its unit
_FEET = re.compile(r"(?<=\d) ?['\N{RIGHT SINGLE QUOTATION MARK}\N{PRIME}]$")  # as in 40'
_PERIOD = re.compile(r"(?: ?/ ?| per | a )(hour|h|shift|day|d|week|wk|month|year|yr)$")
# Other ways to write m² and m³: "sq ft", "square metres", "m2" and "m^3".
_SQUARE = re.compile(r"(?<![a-z])(?:sq\.? |sq\.|square )([a-z]+)\.?$", re.IGNORECASE)
_POWER = re.compile(r"(?<![a-z])(c?m|ft|yd)\^?([23])$")
_REASONS = re.compile(r"(?<=^[a-z])[ /(]*[\d, ]+\)?$")  # reason codes after a letter, as in A/1,3
_CLOCK = re.compile(r"(?:(\d{1,9}):)?(\d{1,9}):([0-5]\d(?:\.\d{1,9})?)")


class Unit(NamedTuple):
    name: str
    measures: str  # the kind of quantity, such as "length"
    size: Fraction  # in the base unit of its kind, such as metres, seconds or kilograms


_SIZES = {
    "length": {
        "mm": "0.001",
        "cm": "0.01",
        "m meter meters metre metres": "1",
        "km kilometer kilometers kilometre kilometres": "1000",
        "in inch inches": "0.0254",
        "ft foot feet": "0.3048",
        "yd yds yard yards": "0.9144",
        "mi mile miles": "1609.344",
    },
    "area": {
        "cm²": "0.0001",
        "m² sqm qm": "1",
        "ft² sqft sf": "0.09290304",
        "yd²": "0.83612736",
        "ha hectare hectares": "10000",
    },
    "volume": {"litres litre liters liter": "0.001", "m³ cbm": "1", "ft³": "0.028316846592"},
    "people": {
        "people person persons seat seats desk desks bed beds guest guests pax staff": "1",
    },
    "power": {"kw": "1", "mw": "1000"},
    "time": {
        "s sec secs second seconds": "1",
        "min mins minute minutes": "60",
        "h hr hrs hour hours": "3600",
        "day days": "86400",
    },
    "mass": {"g": "0.001", "kg": "1", "t tonne tonnes": "1000", "lb lbs": "0.45359237"},
}
_COUNTS = ("pallet", "trip", "load", "piece", "pc", "unit", "move", "step", "ton", "%")


def _units_by_spelling() -> dict[str, Unit]:
    units = {}
    for measures, sizes in _SIZES.items():
        for text, size in sizes.items():
            spellings = text.split()
            for spelling in spellings:
                units[spelling] = Unit(spellings[0], measures, Fraction(size))
    for noun in _COUNTS:
        plural = noun + "s"
        for spelling in (noun, plural):
            units[spelling] = Unit(plural, plural, Fraction(1))
    return units


UNITS = _units_by_spelling()
# 1:30 could be 90 minutes or 90 seconds, so clock times cannot be mixed with times that have units.
CLOCK = Unit("s", "clock time", Fraction(1))


class Quantity(NamedTuple):
    amount: Fraction
    unit: Unit


def as_cell(value: Any, exact: bool = False) -> Cell:
    """Convert a value from a workbook, a DataFrame or JSON to a cell. Durations become h:mm:ss.

    Text loses the spaces around it, unless names are `exact` and it is not a number.
    """
    if isinstance(value, str):
        bare = value.strip()
        return value if exact and (not bare or _is_word(bare)) else bare
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta) and value.total_seconds() >= 0:
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, bool | np.bool_) or not isinstance(value, Real):
        return "" if value is None else str(value).strip()
    return int(value) if isinstance(value, Integral) else float(value)


@lru_cache(maxsize=2**16)
def parse(text: str, mark: str) -> Cost | None:
    """Parse a number with the given decimal mark, or return None. Thousands may be grouped."""
    if text.endswith(("'", "\N{RIGHT SINGLE QUOTATION MARK}")):  # feet or inches, not thousands
        return None
    text = text.translate(_PLAIN).strip()
    if not _PATTERNS[mark].fullmatch(text):
        return None
    thousands_mark = "," if mark == "." else "."
    text = text.replace(" ", "").replace(thousands_mark, "").replace(",", ".")
    return int(text) if len(text) < 30 and text.lstrip("+-").isdigit() else float(text)


@lru_cache(maxsize=2**16)
def parse_quantity(text: str, mark: str) -> Quantity | None:
    """Parse a quantity such as "1.2 km", "1 h 20 min" or "0:01:30", or return None."""
    text = _FEET.sub(" ft", text).translate(_PLAIN).strip()
    if clock := _CLOCK.fullmatch(text):
        hours = int(clock[1] or 0)
        minutes = int(clock[2])
        seconds = Fraction(clock[3])
        return Quantity(3600 * hours + 60 * minutes + seconds, CLOCK)

    text = _with_raised_power(text)
    period = _PERIOD.search(text)
    if period:
        text = text[: period.start()]
    if len(text) >= 60 or _TERM.sub("", text):
        return None

    terms = []
    for digits, name in _TERM.findall(text):
        number = parse(digits, mark)
        unit = unit_named(name)
        if number is None or unit is None:
            return None
        terms.append(Quantity(Fraction(str(number)), unit))
    if len({term.unit.measures for term in terms}) != 1:
        return None

    last_unit = terms[-1].unit
    amount = sum((term.amount * term.unit.size / last_unit.size for term in terms), Fraction())
    if period:
        last_unit = last_unit._replace(measures=f"{last_unit.measures} per {period[1]}")
    return Quantity(amount, last_unit)


def unit_named(name: str) -> Unit | None:
    """Look up a unit. A single letter must be lower case, because 3M and 2H are names of rooms."""
    name = _with_raised_power(name).rstrip(".")
    return UNITS.get(name if len(name) == 1 else name.lower())


def _with_raised_power(text: str) -> str:
    """Rewrite a unit at the end of a text: "40 sq ft" becomes "40 ft²", and "m3" becomes "m³"."""
    square = _SQUARE.search(text)
    if square and square[1].lower() in UNITS:
        return f"{text[: square.start()]}{UNITS[square[1].lower()].name}²"
    return _POWER.sub(lambda power: power[1] + "²³"[int(power[2]) - 2], text)


def plain_number(cell: Cell, mark: str) -> float:
    """Return the number in a cell as a float, or NaN if the cell holds anything else."""
    number = parse(cell, mark) if isinstance(cell, str) else cell
    return math.nan if number is None or not abs(number) < 1e308 else float(number)


def rating_in(cell: Cell, scale: Container[str]) -> str | None:
    """Return the key of a cell's closeness rating if it is in `scale`. "A/1,3" gives "a"."""
    text = key(cell)
    if text in scale:
        return text
    letter = _REASONS.sub("", text)
    return letter if letter in scale else None


def value_of(text: str, mark: str) -> Cost | Quantity | None:
    """Parse text as a number or else as a quantity, or return None."""
    number = parse(text, mark)
    return parse_quantity(text, mark) if number is None else number


def split_names(cell: str, separator: re.Pattern[str]) -> list[str]:
    """Split a cell that holds several names. Each separator includes the spaces around it."""
    return [name for name in separator.split(cell) if name]


def is_word(cell: Cell) -> bool:
    """Whether a cell holds text other than a number, a quantity or a dash."""
    return isinstance(cell, str) and _is_word(cell)


@lru_cache(maxsize=2**16)
def _is_word(text: str) -> bool:
    if text == "" or text in DASHES:
        return False
    if text[0].isalpha():
        return True
    return value_of(text, ".") is None and value_of(text, ",") is None


def is_name(cell: Cell) -> bool:
    """Whether a cell is a word other than a placeholder such as "NaN", "inf" or "#DIV/0!"."""
    if not is_word(cell):
        return False
    text = str(cell).lower()
    return not (text in NOT_A_NUMBER or text in INFINITE or is_error(text))


def is_crossed_out(cell: Cell) -> bool:
    """Whether a cell on a diagonal says that it does not apply, as "x", "n/a" and "inf" do."""
    text = str(cell).lower()
    return text in CROSSES or text in NOT_A_NUMBER or text in INFINITE


def fault(cell: Cell, mark: str) -> str:
    """Explain why a cell cannot be used as a number. The text follows the cell in a message."""
    text = str(cell).lower()
    if text in NOT_A_NUMBER:
        return "is a missing value (NaN). Put a number there."
    if text in INFINITE or parse(text, mark) is not None:
        return "is infinite. Use a finite number. To rule out a site, list the allowed sites."
    if text.startswith("="):
        return "is a formula with no saved value. Open the file in a spreadsheet, and save it."
    if is_error(text):
        return "is a spreadsheet's error value. Correct its formula."
    if not is_word(cell):
        return f"does not match the table's decimal mark {mark!r}. Write all numbers the same way."
    return "is not a number."


def is_error(text: str) -> bool:
    """Whether text is a spreadsheet's error value, such as "#REF!"."""
    return len(text) > 2 and text.startswith("#") and text.endswith(("!", "?", "##"))
