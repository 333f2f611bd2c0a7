"""What a cell's text says as a number, with a decimal point or with a decimal comma."""

import re
from functools import lru_cache
from typing import TypeAlias

from qapviz.arrays import Cost

Cell: TypeAlias = str | int | float  # "" is blank

DASHES = frozenset(("-", "--", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}"))
NOT_A_NUMBER = frozenset(("nan", "na", "n/a", "#n/a", "null", "none"))
INFINITE = frozenset(("inf", "+inf", "-inf", "infinity", "-infinity", "\N{INFINITY}"))

_PLAIN = str.maketrans(
    dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'", " ")
    | {"\N{RIGHT SINGLE QUOTATION MARK}": " ", "\N{MINUS SIGN}": "-"}
    | {chr(ord(narrow) + 0xFEE0): narrow for narrow in "0123456789.,+-"}  # full-width forms
    | dict.fromkeys("$€£¥", "")
)
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d?\d?(?:[{group} ]\d\d\d)+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}


@lru_cache(maxsize=2**16)
def parse(text: str, mark: str) -> Cost | None:
    """The number, if the text is one with this decimal mark. Thousands may be grouped."""
    text = text.translate(_PLAIN).strip()
    if not _PATTERNS[mark].fullmatch(text):
        return None
    text = text.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", ".")
    return int(text) if len(text) < 30 and text.lstrip("+-").isdigit() else float(text)


def is_word(cell: Cell) -> bool:
    """Whether a cell holds text that is neither a number nor a dash."""
    if not isinstance(cell, str) or cell == "" or cell in DASHES:
        return False
    return parse(cell, ".") is None and parse(cell, ",") is None


def is_name(cell: Cell) -> bool:
    """Whether it is a word that does not stand for a missing or infinite number."""
    text = str(cell).lower()
    return is_word(cell) and text not in NOT_A_NUMBER | INFINITE and not _is_error(text)


def fault(cell: Cell, mark: str) -> str:
    """Why a cell will not do as a number, and what to do about it."""
    text = str(cell).lower()
    if text in NOT_A_NUMBER:
        return "is a missing value (NaN). Put a number there."
    if text in INFINITE or parse(text, mark) is not None:
        return "is infinite. Put a finite number there, or forbid the placement with allowed."
    if text.startswith("="):
        return "is a formula with no saved value. Open the file in a spreadsheet, and save it."
    if _is_error(text):
        return "is a spreadsheet's error value. Correct its formula."
    if not is_word(cell):
        return f"does not go with the decimal mark {mark!r} of the rest. Write all numbers alike."
    return "is not a number."


def _is_error(text: str) -> bool:
    return text.startswith("#") and text.endswith(("!", "?", "##"))
