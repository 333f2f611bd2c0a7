"""Distinguishes a list from a matrix, and finds the columns that hold a list's names."""

from itertools import combinations
from typing import NamedTuple

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import is_hollow, mostly_words, pair_columns
from qapviz.io.tables.interpret.amounts import is_rated
from qapviz.io.tables.interpret.columns import (
    amount_column,
    columns_question,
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
    """The columns of a list.

    Each row is a route, and a from-to pair is a route with two stops. `stops` is either one column
    with whole routes, or one column for each stop. If `part` is set, each row is a single stop, and
    the rows of one part make up its route.
    """

    stops: list[int]
    amount: int | None
    part: int | None = None


def list_columns(table: FoundTable, role: str, reading: Reading) -> ListColumns | None:
    """Return the columns of a list of flows or distances, or None if the table is a matrix."""
    names = reading.columns_of(role)
    if names and set(map(key, names)) == set(AXES):
        return None
    if picked := picked_columns(table, role, reading):
        return _as_picked(table, picked, role)

    stops = find_stops(table, role, reading)
    if stops is None:
        return None
    if goes_forwards(table, stops[::-1]) and not goes_forwards(table, stops):
        stops.reverse()
    rated = _rated_columns(table, reading) if role == "flow" else []
    return _arranged(table, stops, amount_column(table, stops, role, rated))


def goes_forwards(table: FoundTable, stops: list[int]) -> bool:
    """Whether there are two columns, headed like "From" and "To" or "Supplier" and "Customer"."""
    first = table.headings[stops[0]]
    last = table.headings[stops[-1]]
    return len(stops) == 2 and words.SENDS.within(first) and words.RECEIVES.within(last)


def _rated_columns(table: FoundTable, reading: Reading) -> list[int]:
    body = table.block.part(slice(1, None))
    return [c for c in text_columns(table) if is_rated(body.part(columns=[c]), reading)]


def _arranged(table: FoundTable, stops: list[int], amount: int | None) -> ListColumns:
    """Build the `ListColumns`. Two columns such as "Part" and "Machine" mean one row per stop."""
    headings = [table.headings[column] for column in stops]
    if len(stops) == 2 and not pair_columns(headings):
        first, second = headings
        if words.PART.within(first) and not words.PART.within(second):
            return ListColumns(stops[1:], amount, part=stops[0])
    return ListColumns(stops, amount)


def _as_picked(table: FoundTable, picked: list[int], role: str) -> ListColumns:
    """Interpret the columns that the user picked. The last is the amount, unless it is "To"."""
    *stops, amount = picked
    ends = pair_columns([table.headings[column] for column in picked])
    if len(picked) == 2 and ends:
        return ListColumns(picked, None)

    numeric = numeric_columns(table)
    mixes_text_and_numbers = len({column in numeric for column in stops}) > 1
    could_be_route = role == "flow" and not ends and not mixes_text_and_numbers
    if not stops or (len(stops) > 2 and not could_be_route):
        raise InputError(
            f"The columns of {role} must be from, to and amount, or a route followed by its "
            "amount. A route may take one column or several. "
            f"You picked {listing(table.column_names[c] for c in picked)}."
        )
    return _arranged(table, stops, amount)


def find_stops(table: FoundTable, role: str, reading: Reading) -> list[int] | None:
    """Return the columns with a list's names in the order of travel, or None for a matrix."""
    height, width = table.block.shape
    if width < 2 or _has_matrix_labels(table):
        return None
    text = text_columns(table)
    numeric = numeric_columns(table)
    if ends := _headed_ends(table, text, numeric):
        return ends

    if not text and height == width + 1 and is_hollow(table.block.part(slice(1, None))):
        return None  # a matrix with labels on top
    rated = _rated_columns(table, reading)
    if len(rated) > 2 and len(rated) >= width - 1 and not numeric:
        return None  # a relationship chart

    route = route_columns(table) if role == "flow" else None
    if route:
        return route
    if twins := _twin_columns(table, text, rated):
        return twins
    if width == 3:
        return _two_of_three(table, text, role, reading)
    if len(text) > 1 and numeric and 2 * len(numeric) <= height and text[:2] != rated[:2]:
        message = (
            f"{table.place} has names under {listing(table.column_names[c] for c in text)}, and it "
            "is unclear which are from and to. If it is a matrix, give its rows and columns the "
            "same labels. If it is a list, pick the columns to read."
        )
        raise columns_question(message, table, role, [[*text[-2:], numeric[-1]]])
    return None


def _headed_ends(table: FoundTable, text: list[int], numeric: list[int]) -> list[int] | None:
    """Return the columns headed like "From" and "To", unless those are a matrix's labels."""
    ends = pair_columns(table.headings)
    if not ends:
        return None
    origin, target = ends
    if origin in text and target in numeric and len(headed(table, words.TO)) > 1:
        return None  # a matrix headed "From", "To Saws", "To Paint"
    if words.FROM.within(table.headings[origin]) and words.TO.within(table.headings[target]):
        return [origin, target]

    # Loose words such as "Start" and "End" could be the names of plants.
    height, width = table.block.shape
    headings = {key(table.headings[origin]), key(table.headings[target])}
    are_names = headings & {*sample(table, origin), *sample(table, target)}
    is_square = not text and height == width + 1
    if are_names or is_square or VALUE in table.block.kinds[0]:
        return None
    return [origin, target]


def _has_matrix_labels(table: FoundTable) -> bool:
    """Whether a table has the same labels on two sides.

    Numeric labels need more evidence, because a list of numbered plants can match by chance.
    """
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
    """Find two columns that are headed alike, or else the only two that share names."""
    if twins := _columns_headed_alike(table):
        return twins
    if len(text) == 3 and text[-1] in rated:
        text = text[:2]

    samples = {column: sample(table, column) for column in text[:10]}
    sharing = [
        [one, other]
        for one, other in combinations(samples, 2)
        if set(samples[one]) & set(samples[other]) and samples[one] != samples[other]
    ]
    return sharing[0] if len(sharing) == 1 and len(table.headings) > 2 else None


def _columns_headed_alike(table: FoundTable) -> list[int] | None:
    """Find adjacent columns headed like "Department A" and "Department B", or "i" and "j"."""
    headings = [words.plain(heading) for heading in table.headings[:10]]
    stems = [_without_single_letters(heading) for heading in headings]
    for column in range(len(headings) - 2):
        stem = stems[column]
        are_twins = stem == stems[column + 1] and stems.count(stem) == 2
        names_ends = words.PLANT.are(stem) or words.SITE.are(stem)
        precedes_flows = bool(stem) and words.LIKE_FLOW.are(table.headings[column + 2])
        are_indices = headings[column : column + 2] == ["i", "j"]
        if (are_twins and (names_ends or precedes_flows)) or are_indices:
            return [column, column + 1]
    return None


def _without_single_letters(text: str) -> str:
    return " ".join(word for word in text.split() if len(word) > 1)


def _two_of_three(
    table: FoundTable, text: list[int], role: str, reading: Reading
) -> list[int] | None:
    """Take three columns as from, to and amount in any language, unless they look like a matrix."""
    height = len(table.block.rows)
    if text == [0] and (table.headings[0] == "" or words.FROM.within(table.headings[0])):
        return None
    is_headed = WORD in table.block.kinds[0, 2:] and not text
    has_numbered_ends = 1 not in text and len(text) < 2
    if has_numbered_ends and height < 5 and (height == 4 or not is_headed):
        return None

    stops = text if len(text) == 2 else [0, 1]
    origins = sample(table, stops[0])
    targets = sample(table, stops[1])
    share_no_name = set(origins).isdisjoint(targets)
    origins_are_ids = share_no_name and len(set(origins)) == len(origins) > 1
    targets_are_routes = _has_long_routes(targets) and not separator_of(origins)

    if (text == [0] and share_no_name) or (origins_are_ids and targets_are_routes):
        (amount,) = {0, 1, 2} - set(stops)
        choices = [[*stops, amount]]
        if targets_are_routes:
            choices.insert(0, [stops[1], amount])
        names = table.column_names
        message = (
            f"{table.place} does not look like a list of from, to and amount: no name under "
            f"{names[stops[0]]!r} also appears under {names[stops[1]]!r}. Pick the columns to read."
        )
        raise columns_question(message, table, role, choices)
    if has_numbered_ends or (origins_are_ids and len(origins) > 2):
        reading.warn(f"{table.block.name}: its three columns were read as from, to and amount.")
    return stops


def _has_long_routes(cells: list[str]) -> bool:
    """Whether any cell has three stops or more, such as "Saws-Paint-Packing"."""
    separator = separator_of(cells)
    return separator is not None and any(len(separator.split(cell)) > 2 for cell in cells)
