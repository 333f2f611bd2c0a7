"""Matches the codes or abbreviations on one side of a matrix with the names on the other."""

import re

from qapviz.io.tables.find.shapes import counts_up
from qapviz.model import Labels, key


def spelt_out(short: Labels, full: Labels) -> Labels | None:
    """Return the full name for each short label, or None if the labels do not correspond.

    Short labels may be codes that begin or end the names ("1" for "1. Saws"), consecutive numbers
    from 0 or 1, or abbreviations in the same order ("Pnt" for "Paint").
    """
    if len(short) != len(full) or len(short) < 2:
        return None
    parts = [re.findall(r"\w+", key(name)) or [""] for name in full]
    for end in (0, -1):  # "1. Saws" or "Saws (1)"
        by_code = {each[end]: name for each, name in zip(parts, full, strict=True)}
        if by_code.keys() == set(map(key, short)):
            return tuple(by_code[key(code)] for code in short)
    if counts_up(short) and key(short[0]) in "01":
        return None if any(map(str.isdigit, full)) else full
    return full if all(map(_abbreviates, short, full)) else None


def _abbreviates(short: str, full: str) -> bool:
    """Whether `short` is `full` with letters left out. The first letter and numbers must stay."""
    short = re.sub(r"\W", "", key(short))
    full = re.sub(r"\W", "", key(full))
    if short[:1] != full[:1] or re.findall(r"\d+", short) != re.findall(r"\d+", full):
        return False
    remaining = iter(full)  # Each search with `in` goes on from the last match.
    return all(letter in remaining for letter in short)
