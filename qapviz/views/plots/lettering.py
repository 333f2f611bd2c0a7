"""Measures, wraps and shortens the names in the layout plot. A width is in font sizes, or ems."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile

# The widths of the letters in Helvetica and Arial. Any other is taken to be as wide as an N.
_LETTERS = {
    0.23: "'ijl", 0.28: " \xa0!,./:;I[]ft|", 0.34: "()-`r{}", 0.5: "Jcksvxyz",
    0.56: "#$0123456789?L_abdeghnopqu", 0.67: "&ABEFKPSTVXYZ", 0.78: "GOQ", 0.84: "Mm", 1: "%W@…",
}  # fmt: skip
WIDTHS = {letter: width for width, letters in _LETTERS.items() for letter in letters}
LINE_WIDTHS = (math.inf, 24, 18, 14, 12, 10, 8, 7, 6, 5, 4, 0)  # those to try


@lru_cache(maxsize=20_000)
def ems(text: str) -> float:
    """The width of a text's longest line."""
    lines = unicodedata.normalize("NFD", text).split("\n")
    return max(sum(map(_width, line)) for line in lines)


def _width(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0
    return WIDTHS.get(letter, 1.1 if unicodedata.east_asian_width(letter) in "WF" else 0.73)


def line_count(text: str) -> int:
    return text.count("\n") + 1


def wrapped(text: str, width: float) -> str:
    """A text broken at its spaces. A small number at the end stays with the word before it.

    >>> wrapped("Main operating theatre 2", 7).splitlines()
    ['Main operating', 'theatre 2']
    """
    lines: list[str] = []
    for word in re.split(r" (?!\d{1,2}$)", " ".join(text.split())):
        if lines and ems(f"{lines[-1]} {word}") <= width + 1e-9:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return "\n".join(lines)


def shapes(texts: Sequence[str]) -> dict[int, float]:
    """For some numbers of lines, a narrow width at which no text needs more."""
    found = {}
    for width in LINE_WIDTHS:
        labels = [wrapped(text, width) for text in texts]
        found[max(map(line_count, labels))] = max(0.5, *map(ems, labels))
    return found


def cut(text: str, width: float) -> str:
    """A text on one line, without as much of its middle as it takes to fit.

    >>> cut("Outpatients 12", 5.5)
    'Outpat… 12'
    """
    text = " ".join(text.split())
    kept = min(len(text), int(5 * width))
    shorter = text
    while ems(shorter) > width + 1e-9 and kept > 1:
        kept -= 1
        tail = 2 * kept // 5
        shorter = f"{text[: kept - tail]}…{text[len(text) - tail :]}"
    return shorter


def without_shared_words(names: Sequence[str]) -> tuple[str, list[str], str]:
    """The words with which all names begin, the rest of each, and those with which all end.

    >>> without_shared_words(["Ward A (north)", "Ward B 2 (north)"])
    ('Ward', ['A', 'B 2'], '(north)')
    """
    words = [name.split() for name in names]
    spare = max(min(map(len, words)) - 1, 0) if len(names) > 1 else 0
    start = _shared_start(words)[:spare]
    end = _shared_start([each[::-1] for each in words])[: spare - len(start)][::-1]
    rests = [" ".join(each[len(start) : len(each) - len(end)]) for each in words]
    return " ".join(start), rests, " ".join(end)


def _shared_start(lists: Sequence[list[str]]) -> list[str]:
    columns = zip(*lists, strict=False)
    return [column[0] for column in takewhile(lambda column: len(set(column)) == 1, columns)]
