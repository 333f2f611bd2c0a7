"""Reads a text file that holds nothing but numbers."""

import codecs
import math
import re
from dataclasses import dataclass
from pathlib import Path

from qapviz.arrays import Cost
from qapviz.errors import InputError

MAX_BYTES = 256 * 2**20

_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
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
    for place, line in enumerate(_text(path).splitlines(), 1):
        words = line.replace(",", " ").replace(";", " ").split()
        try:
            values.extend([int(word) for word in words])
        except ValueError:
            values.extend(_number(word, f"{path}, line {place}") for word in words)
        on_first_line = on_first_line or len(words)
    if not values:
        raise InputError(f"{path} is empty.")
    return Numbers(values, on_first_line)


def _text(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_BYTES >> 20} MB.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    encoding = next((name for bom, name in _ENCODINGS.items() if data.startswith(bom)), "utf-8-sig")
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not plain text. Save it as text, in UTF-8.")
    return text.rstrip("\x1a").replace("\N{MINUS SIGN}", "-")  # DOS ended files with Ctrl-Z


def _number(word: str, place: str) -> Cost:
    if not _DECIMAL.fullmatch(word) or not math.isfinite(float(word)):
        raise InputError(
            f"{place}: {word[:40]!r} is not a finite number. A QAPLIB file holds only numbers."
        )
    return int(word) if word.lstrip("+-").isdigit() else float(word)
