"""Whether a matrix goes from its rows to its columns, as is usual, or the other way."""

import re
from dataclasses import replace
from typing import NamedTuple

from qapviz.io.reading import Question, Reading
from qapviz.io.tables import words
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.square import Square, is_symmetric
from qapviz.model import InputError, key

AXES = ("rows", "columns")

_ROWS = words.Words("rows?|down|side|zeilen?")
_COLUMNS = words.Words("columns?|cols?|across|top|spalten?")
_ARROWS = str.maketrans(dict.fromkeys("↓▼⇓", " rows;") | dict.fromkeys("→►⇒", " columns;"))


class Evidence(NamedTuple):
    text: str
    origins: str | None  # the axis that is "from", or None if the text could mean either


def find_evidence(table: FoundTable, corner: str, down: str, across: str) -> Evidence | None:
    """What the table says of its axes. `down` and `across` are the words before its labels."""
    around = [row.text(0) for row in (*table.titles, *table.footnotes)]
    above = next((text for text in around[: len(table.titles)][:1] if _is_banner(text)), "")
    beside = table.banner if _is_banner(table.banner) else ""
    for text, own, other in (
        (down, *AXES),
        (beside, *AXES),
        (across, *AXES[::-1]),
        (above, *AXES[::-1]),
    ):
        if text and text == above and not beside and not _stands_over_columns(table):
            continue
        if end := _end(text):
            return Evidence(text, own if end == "from" else other)
    for text in (corner, *around):
        if origins := _stated(text):
            return Evidence(text, origins)
    first, second = ([*re.split(r"\\|/|\||\s+-\s+", corner, maxsplit=1), ""])[:2]
    if (_end(first), _end(second)) == ("to", "from") and "\\" in corner:
        return Evidence(corner, "columns")
    if words.FROM.within(corner) or words.TO.within(corner):
        usual = not re.search(
            rf"\b({words.TO.pattern})\b.*\b({words.FROM.pattern})\b", words.plain(corner)
        )
        return Evidence(corner, "rows" if usual and _end(corner) != "to" else None)
    return None


def _end(text: str) -> str | None:
    """The one end of a pair that a text names."""
    origin = words.FROM.within(text)
    target = words.TO.within(text)
    return None if origin == target else "from" if origin else "to"


def _is_banner(text: str) -> bool:
    """Like "To department", and unlike "Data from 2026" or "Source: the ledger"."""
    first, *others = words.plain(text).split() or [""]
    nouns = all(words.PLANT.are(w) or words.SITE.are(w) or w in ("area", "zone") for w in others)
    return bool(_end(first)) and nouns


def _stands_over_columns(table: FoundTable) -> bool:
    """A lone "From" right above the rows' labels belongs to those."""
    return table.titles[0].columns[0] > table.block.columns[0]


def _stated(text: str) -> str | None:
    """From words such as "To (rows) \\ From (columns)" or "rows are origins"."""
    text = text.translate(_ARROWS) if re.search("[↓▼⇓]", text) else text
    terms = [
        _end(word) or ("rows" if _ROWS.are(word) else "columns" if _COLUMNS.are(word) else None)
        for word in words.plain(re.sub("(?i)from.?to (chart|matrix|table)", "", text)).split()
    ]
    ends, axes = ([t for t in terms if t in kind] for kind in (("from", "to"), AXES))
    if not ends or len(set(ends)) != len(set(axes)):
        return None
    return axes[0] if ends[0] == "from" else AXES[1 - AXES.index(axes[0])]


def directed(
    square: Square, name: str, role: str, evidence: Evidence | None, reading: Reading
) -> Square:
    """The square with its rows as "from"."""
    origins = evidence.origins if evidence else "rows"
    if picked := reading.columns_of(role):
        if sorted(map(key, picked)) != sorted(AXES):
            raise InputError(f"The columns of {role} must be {list(AXES)} or {list(AXES[::-1])}.")
        origins = key(picked[0])
        evidence = None
    if origins == "columns":
        if evidence and not is_symmetric(square.values):
            reading.warn(f"{name}: by {evidence.text!r}, it goes from its columns to its rows.")
        turned = {"values": square.values.T, "blank": square.blank.T, "cells": None}
        form = f"{square.form}, from columns to rows"
        return replace(square, form=form, columns=AXES[::-1], **turned)  # type: ignore[arg-type]
    question = None
    if evidence and origins is None and not is_symmetric(square.values):
        question = Question(
            f"{name}: {evidence.text!r} leaves open whether it goes from its rows or from its "
            "columns.",
            {"columns": {role: list(AXES)}},
            {"columns": {role: list(AXES[::-1])}},
        )
    form = f"{square.form}, from rows to columns"
    return replace(square, form=form, columns=AXES, direction=question)
