"""Routing sheets: which columns hold the routes, and the stops of a route in one cell."""

import re
from collections.abc import Sequence
from itertools import combinations, takewhile

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import counts_up
from qapviz.io.tables.interpret.columns import headed, numeric_columns, sample, text_columns
from qapviz.model import key, label

ARROWS = re.compile(r"\s*(?:<?[-=\u2013\u2014]*>+|[→⇒➔➝⟶»↔])\s*")
TWO_WAY = re.compile(r"<[-=\u2013\u2014]*>|↔")
HYPHEN = re.compile(r"\s*[-\u2013\u2014]\s*")
# The first that any cell has is that of the column, since names can contain the later ones.
SEPARATORS = (
    ARROWS,
    re.compile(r"\s*[;|]\s*"),
    re.compile(r"\s*,\s*"),
    re.compile(r"\s+(?:[-\u2013\u2014/]|to|then)\s+"),
    HYPHEN,
    re.compile(r"\s*/\s*"),
)


def route_columns(table: FoundTable) -> list[int] | None:
    """A column for each step; one with whole routes; or the part and its machine, row by row."""
    text = text_columns(table)
    headings = table.headings
    if (table.block.kinds[0] == VALUE).sum() >= max(2, len(text)):
        return None  # its first row is no header
    names = {column: set(sample(table, column)) for column in text}
    linked = {c for pair in combinations(text, 2) for c in pair if names[pair[0]] & names[pair[1]]}
    routes = [c for c in headed(table, words.ROUTE) if c in text or len(headings) == 2]
    if steps := _step_columns(table, text, routes):
        return steps
    if len(linked) > 2:
        return [c for c in text if c >= min(linked) and not words.REMARK.within(headings[c])]
    if linked:
        return None
    arrowed = [c for c in text if 2 * sum(bool(ARROWS.search(n)) for n in names[c]) > len(names[c])]
    divided = [column for column in routes if separator_of(sample(table, column))]
    if whole := arrowed or divided or routes[-1:] or _bare_pairs(table):
        return whole[:1]
    parts = headed(table, words.PART)
    plants = headed(table, words.PLANT)
    if parts and plants and parts[0] != plants[0]:
        return [parts[0], next((column for column in plants if column in text), plants[0])]
    return None


def _step_columns(table: FoundTable, text: list[int], routes: list[int]) -> list[int]:
    """Headed "Op 1", "Op 2" and so on, or 1, 2 and so on, or by one "Route" over them all."""
    headings = table.headings[:100]
    steps = [
        column
        for column, heading in enumerate(headings)
        if any(each.are(heading) for each in (words.STEP, words.PLANT, words.ROUTE))
        and (any(map(str.isdigit, heading)) or headings.count(heading) > 1)
    ]
    label_rows = set(sample(table, 0)) & {key(headings[column]) for column in steps}
    surely = len(steps) > 2 or set(steps) <= set(text) or words.STEP.are(headings[steps[0]])
    if len(steps) > 1 and surely and not label_rows:
        return steps
    numbered = [column for column in text if headings[column].isdigit()]
    if len(numbered) > 1 and counts_up([headings[column] for column in numbered]):
        return numbered
    after = range(routes[0] + 1, len(headings)) if routes else ()
    unheaded = list(takewhile(lambda column: not headings[column], after))
    return [routes[0], *unheaded] if unheaded else []


def _bare_pairs(table: FoundTable) -> list[int]:
    """Two columns, of which the first has pairs such as "th" or "Saws - Paint"."""
    if table.block.shape[0] < 3 or (len(table.headings), numeric_columns(table)) != (2, [1]):
        return []
    cells = sample(table, 0)
    letters = all(len(cell) == 2 and cell.isalpha() for cell in cells)
    return [0] if letters or all(" - " in cell for cell in cells) else []


def separator_of(cells: Sequence[str]) -> re.Pattern[str] | None:
    """What stands between the stops in at least half of the cells, or else in any."""
    having = {each: sum(bool(each.search(cell)) for cell in cells) for each in SEPARATORS}
    common = (each for each, times in having.items() if times and 2 * times >= len(cells))
    return next(common, None) or next((each for each, times in having.items() if times), None)


def split_routes(block: Block) -> list[list[str]]:
    """The stops in each cell of a block of one column."""
    cells = [block.name_at(row, 0) for row in range(len(block.rows))]
    if all(len(cell) <= 2 for cell in cells):  # pairs of keys, among which "," and "-" may be
        for row in [row for row, cell in enumerate(cells) if len(cell) == 1][:1]:
            block.refuse(row, 0, f"{cells[row]!r} is no pair. Give a space a name, such as _.")
        return [list(cell) for cell in cells]
    separator = separator_of(cells)
    if separator is None:
        return _without_separator(block, cells)
    routes = [[label(stop) for stop in separator.split(cell) if stop.strip()] for cell in cells]
    known = {key(stop) for route in routes if len(route) > 1 for stop in route}
    capitals = sum(stop[0].isupper() for route in routes for stop in route)
    named = 2 * capitals > sum(map(len, routes))
    all_two_way = all(map(TWO_WAY.search, cells))
    for row, route in enumerate(routes):
        if TWO_WAY.search(cells[row]) and not all_two_way:
            cause = "goes both ways, and others only one. Give each way a row of its own."
            block.refuse(row, 0, f"{cells[row]!r} {cause}")
        for stop in route:
            parts = [each.split(stop) for each in SEPARATORS if each.search(stop)]
            joins_stops = any(set(map(key, each)) & known for each in parts)
            if (
                joins_stops
                or ARROWS.search(stop)
                or (parts and len(route) == 1 and key(stop) not in known)
            ):
                block.refuse(row, 0, f"{cells[row]!r} is divided in another way than the rest.")
            if separator is HYPHEN and named and not stop[0].isupper():
                block.refuse(
                    row, 0,
                    f"{stop!r} could be a stop of the route {cells[row]!r}, or part of a name with "
                    "a hyphen. Put > between the stops.",
                )  # fmt: skip
    return routes


def _without_separator(block: Block, cells: list[str]) -> list[list[str]]:
    """Stops of one word each, or of one capital letter."""
    if all(re.fullmatch("[A-Z]+", cell) for cell in cells):
        return [list(cell) for cell in cells]
    routes = [cell.split() for cell in cells]
    for row, route in enumerate(routes):
        kinds = {(stop[0].isupper(), stop.isdigit(), len(stop) == 1) for stop in route}
        if len(route) < 2 or (len(kinds) > 1 and not all(map(str.isdigit, route))):
            block.refuse(row, 0, f"the stops of {cells[row]!r} are unclear. Put > between them.")
    return routes
