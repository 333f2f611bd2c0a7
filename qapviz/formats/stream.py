"""Reads a text file that holds nothing but numbers."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from qapviz.arrays import Cost
from qapviz.errors import InputError
from qapviz.formats.decoding import decode, read_bytes
from qapviz.formats.reading import Reading

_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Numbers:
    """A file's numbers in order, and how many of them stand on its first line."""

    values: list[Cost]
    on_first_line: int


def read_numbers(path: Path) -> Numbers:
    """Read numbers that are separated by white space, commas or semicolons."""
    values: list[Cost] = []
    on_first_line = 0
    text = decode(read_bytes(path), str(path), Reading()).replace("\N{MINUS SIGN}", "-")
    for place, line in enumerate(text.split("\n"), 1):
        words = line.replace(",", " ").replace(";", " ").split()
        try:
            values.extend([int(word) for word in words])
        except ValueError:
            values.extend(_number(word, f"{path}, line {place}") for word in words)
        on_first_line = on_first_line or len(words)
    if not values:
        raise InputError(f"{path} is empty.")
    return Numbers(values, on_first_line)


def _number(word: str, place: str) -> Cost:
    if not _DECIMAL.fullmatch(word) or not math.isfinite(float(word)):
        raise InputError(
            f"{place}: {word[:40]!r} is not a finite number. A QAPLIB file holds only numbers."
        )
    return int(word) if word.lstrip("+-").isdigit() else float(word)
