"""Tells a list from a matrix, and finds the columns that hold its names."""

from itertools import combinations
from typing import NamedTuple

from qapviz.io.reading import Question, Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import is_hollow, mostly_words, pair_columns
from qapviz.io.tables.interpret.amounts import is_rated
from qapviz.io.tables.interpret.columns import (
    amount_column,
    headed,
    numeric_columns,
    picked_columns,
    sample,
    text_columns,
)
from qapviz.io.tables.interpret.direction import AXES
from qapviz.io.tables.interpret.routes import route_columns, separator_of
from qapviz.model import InputError, key, listing


class ListColumns(NamedTuple):
    """Each row is a route, of which a pair is the shortest: in one cell, or a cell to a stop.

    With `part`, each row is one stop, and the rows of a part make its route.
    """

    stops: list[int]
    amount: int | None
    part: int | None = None


def list_columns(table: FoundTable, role: str, reading: Reading) -> ListColumns | None:
    """None for a matrix."""
    if (names := reading.columns_of(role)) and set(map(key, names)) == set(AXES):
        return None
    if picked := picked_columns(table, role, reading):
        return _as_picked(table, picked, role)
    if (stops := find_stops(table, role, reading)) is None:
        return None
    if goes_forwards(table, stops[::-1]) and not goes_forwards(table, stops):
        stops.reverse()
    rated = _rated_columns(table, reading) if role == "flow" else []
    return _arranged(table, stops, amount_column(table, stops, role, rated))


def goes_forwards(table: FoundTable, stops: list[int]) -> bool:
    """Whether these are two columns whose headings say that the first sends to the second."""
    first = table.headings[stops[0]]
    last = table.headings[stops[-1]]
    return len(stops) == 2 and words.SENDS.within(first) and words.RECEIVES.within(last)


def _rated_columns(table: FoundTable, reading: Reading) -> list[int]:
    body = table.block.part(slice(1, None))
    return [c for c in text_columns(table) if is_rated(body.part(columns=[c]), reading)]


def _arranged(table: FoundTable, stops: list[int], amount: int | None) -> ListColumns:
    headings = [table.headings[column] for column in stops]
    if list(map(words.PART.within, headings)) == [True, False] and not pair_columns(headings):
        return ListColumns(stops[1:], amount, part=stops[0])
    return ListColumns(stops, amount)


def _as_picked(table: FoundTable, picked: list[int], role: str) -> ListColumns:
    *stops, amount = picked
    ends = pair_columns([table.headings[column] for column in picked])
    if len(picked) == 2 and ends:
        return ListColumns(picked, None)
    kinds = {column in numeric_columns(table) for column in stops}
    if not stops or (len(stops) > 2 and (ends or len(kinds) > 1 or role != "flow")):
        raise InputError(
            f"The columns of {role} must be from, to and amount; or a route and its amount, in "
            f"one column or several. {listing(table.column_names[c] for c in picked)} are neither."
        )
    return _arranged(table, stops, amount)


def find_stops(table: FoundTable, role: str, reading: Reading) -> list[int] | None:
    """The columns with a list's names, in the order of travel. None for a matrix."""
    block = table.block
    height, width = table.block.shape
    if width < 2 or _has_matrix_labels(table):
        return None
    text = text_columns(table)
    numeric = numeric_columns(table)
    if ends := _headed_ends(table, text, numeric):
        return ends
    if not text and height == width + 1 and is_hollow(block.part(slice(1, None))):
        return None  # a matrix with labels on top
    rated = _rated_columns(table, reading)
    if len(rated) > 2 and len(rated) >= width - 1 and not numeric:
        return None  # a relationship chart
    if stops := (role == "flow" and route_columns(table)) or _twin_columns(table, text, rated):
        return stops
    if width == 3:
        return _two_of_three(table, text, role, reading)
    if len(text) > 1 and numeric and 2 * len(numeric) <= height and text[:2] != rated[:2]:
        names = table.column_names
        raise Question(
            f"{table.place} has names under {listing(names[c] for c in text)}, and nothing tells "
            "which are from and to. If it is a matrix, give its rows and columns the same labels. "
            "If it is a list, pick its columns.",
            {"columns": {role: [names[c] for c in (*text[-2:], numeric[-1])]}},
        )
    return None


def _headed_ends(table: FoundTable, text: list[int], numeric: list[int]) -> list[int] | None:
    """The columns of from and to, unless those words are the names of plants."""
    if not (ends := pair_columns(table.headings)):
        return None
    origin, target = (table.headings[column] for column in ends)
    if ends[0] in text and ends[1] in numeric and len(headed(table, words.TO)) > 1:
        return None  # "From", and then "To Saws" and "To Paint"
    if words.FROM.within(origin) and words.TO.within(target):
        return list(ends)
    height, width = table.block.shape
    named = {key(origin), key(target)} & {*sample(table, ends[0]), *sample(table, ends[1])}
    square = not text and height == width + 1
    return None if named or square or VALUE in table.block.kinds[0] else list(ends)


def _has_matrix_labels(table: FoundTable) -> bool:
    """Numbers can agree by chance, in a list of numbered plants."""
    kinds = table.block.kinds
    height, width = table.block.shape
    if not table.corner:
        return False
    row, column = table.corner
    if mostly_words(kinds[row + 1 :, column]):
        return True
    if row or column:
        return not (pair_columns(table.headings) or headed(table, words.STEP)) and width > 3
    return width > 3 or height == width or kinds[0, 0] != VALUE


def _twin_columns(table: FoundTable, text: list[int], rated: list[int]) -> list[int] | None:
    """Two columns that are headed alike, as "Department A" and "Department B", or share names."""
    headings = [words.plain(heading).split() for heading in table.headings[:10]]
    stems = [[word for word in heading if len(word) > 1] for heading in headings]
    for one in range(len(headings) - 2):
        alike = stems[one] == stems[one + 1] != stems[one + 2] and stems.count(stems[one]) == 2
        named = words.PLANT.are(" ".join(stems[one])) or words.SITE.are(" ".join(stems[one]))
        named |= bool(stems[one]) and words.LIKE_FLOW.are(table.headings[one + 2])
        if (alike and named) or headings[one : one + 2] == [["i"], ["j"]]:
            return [one, one + 1]
    if len(text) == 3 and text[-1] in rated:
        text = text[:2]
    shared = [
        list(pair)
        for pair in combinations(text[:10], 2)
        if set(sample(table, pair[0])) & set(sample(table, pair[1]))
        and sample(table, pair[0]) != sample(table, pair[1])
    ]
    return shared[0] if len(shared) == 1 and len(table.headings) > 2 else None


def _two_of_three(
    table: FoundTable, text: list[int], role: str, reading: Reading
) -> list[int] | None:
    """Three columns are from, to and amount in any language, unless they look like a matrix."""
    height = len(table.block.rows)
    names = table.column_names
    if text == [0] and (table.headings[0] == "" or words.FROM.within(table.headings[0])):
        return None
    is_headed = WORD in table.block.kinds[0, 2:] and not text
    numbered = 1 not in text and len(text) < 2
    if numbered and height < 5 and (height == 4 or not is_headed):
        return None
    stops = text if len(text) == 2 else [0, 1]
    origins, targets = (sample(table, column) for column in stops)
    apart = not set(origins) & set(targets) and len(set(origins)) == len(origins) > 1
    divider = separator_of(targets)
    routed = (
        divider and not separator_of(origins) and any(len(divider.split(t)) > 2 for t in targets)
    )
    if (text == [0] and not set(origins) & set(targets)) or (apart and routed):
        (amount,) = {0, 1, 2} - set(stops)
        answers = [[stops[1], amount], [*stops, amount]] if routed else [[*stops, amount]]
        raise Question(
            f"{table.place} does not look like a list of from, to and amount: no name under "
            f"{names[stops[0]]!r} comes again under {names[stops[1]]!r}. Pick its columns.",
            *({"columns": {role: [names[c] for c in answer]}} for answer in answers),
        )
    if numbered or (apart and len(origins) > 2):
        reading.warn(f"{table.block.name}: its three columns were taken as from, to and amount.")
    return stops
