"""Works out whether a matrix goes from rows to columns, as is usual, or from columns to rows."""

import re
from typing import NamedTuple

from qapviz.io.tables import words
from qapviz.io.tables.find import FoundTable

_OTHER_AXIS = {"rows": "columns", "columns": "rows"}
_ROWS = words.Words("rows?|down|side|zeilen?")
_COLUMNS = words.Words("columns?|cols?|across|top|spalten?")
_ARROWS = str.maketrans(dict.fromkeys("↓▼⇓", " rows;") | dict.fromkeys("→►⇒", " columns;"))


class Evidence(NamedTuple):
    """Text in or around a matrix that bears on its direction."""

    text: str
    origins: str | None  # the axis that is "from", or None if the text could mean either


def find_evidence(table: FoundTable, corner: str, down: str, across: str) -> Evidence | None:
    """Look for the direction in the labels, banners, corner cell, titles and footnotes.

    `down` and `across` are the prefixes of the row and column labels, such as "from" in
    "From Saws". The result is None if the table says nothing about its direction.
    """
    beside = table.banner if _is_banner(table.banner) else ""
    above = ""
    if table.titles:
        title = table.titles[0].text(0)
        if _is_banner(title):
            above = title
    # A lone "From" right above the row labels does not describe the columns.
    is_stray = bool(above) and not beside and not _stands_over_columns(table)

    for text, axis in ((down, "rows"), (beside, "rows"), (across, "columns"), (above, "columns")):
        if is_stray and text == above:
            continue
        if end := _end(text):
            return Evidence(text, _origins(end, axis))

    around = [*table.captions, *(row.text(0) for row in table.footnotes)]
    for text in (corner, *around):
        if origins := _stated(text):
            return Evidence(text, origins)
    return _corner_evidence(corner)


def _corner_evidence(corner: str) -> Evidence | None:
    r"""Interpret a corner cell such as "From \ To". "To/From" could mean either direction."""
    halves = re.split(r"\\|/|\||\s+-\s+", corner, maxsplit=1)
    if "\\" in corner and [_end(half) for half in halves] == ["to", "from"]:
        return Evidence(corner, "columns")
    if not (words.FROM.within(corner) or words.TO.within(corner)):
        return None
    to_before_from = rf"\b({words.TO.pattern})\b.*\b({words.FROM.pattern})\b"
    if re.search(to_before_from, words.plain(corner)) or _end(corner) == "to":
        return Evidence(corner, None)
    return Evidence(corner, "rows")


def _origins(end: str, axis: str) -> str:
    """Return the axis that is "from", given that `axis` is labelled as `end`."""
    return axis if end == "from" else _OTHER_AXIS[axis]


def _end(text: str) -> str | None:
    """Return "from" or "to" if the text names just one end of a pair, and otherwise None."""
    origin = words.FROM.within(text)
    target = words.TO.within(text)
    if origin == target:
        return None
    return "from" if origin else "to"


def _is_banner(text: str) -> bool:
    """Whether text names an axis, like "To department" but unlike "Data from 2026"."""
    first, *others = words.plain(text).split() or [""]
    nouns = all(words.PLANT.are(w) or words.SITE.are(w) or w in ("area", "zone") for w in others)
    return bool(_end(first)) and nouns


def _stands_over_columns(table: FoundTable) -> bool:
    """Whether the nearest title begins to the right of the table's first column."""
    return table.titles[0].columns[0] > table.block.columns[0]


def _stated(text: str) -> str | None:
    """Return the "from" axis in text such as "rows are origins" or "From ↓ To →", or None."""
    if re.search("[↓▼⇓]", text):
        text = text.translate(_ARROWS)
    text = re.sub("(?i)from.?to (chart|matrix|table)", "", text)

    ends = []
    axes = []
    for word in words.plain(text).split():
        if end := _end(word):
            ends.append(end)
        elif _ROWS.are(word):
            axes.append("rows")
        elif _COLUMNS.are(word):
            axes.append("columns")
    if not ends or len(set(ends)) != len(set(axes)):
        return None
    return _origins(ends[0], axes[0])
