"""Reads routing sheets: finds the columns with the routes, and splits a route into its stops."""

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
# In order of preference, because names can contain the later ones.
SEPARATORS = (
    ARROWS,
    re.compile(r"\s*[;|]\s*"),
    re.compile(r"\s*,\s*"),
    re.compile(r"\s+(?:[-\u2013\u2014/]|to|then)\s+"),
    HYPHEN,
    re.compile(r"\s*/\s*"),
)


def route_columns(table: FoundTable) -> list[int] | None:
    """Return the columns that hold routes, or None if the table is not a routing sheet.

    There are three forms: a column for each step ("Op 1", "Op 2"), one column of whole routes
    ("Saws > Paint"), and a row for each operation (the columns "Part" and "Machine").
    """
    text = text_columns(table)
    headings = table.headings
    if (table.block.kinds[0] == VALUE).sum() >= max(2, len(text)):
        return None  # The first row is not a header.
    routes = [c for c in headed(table, words.ROUTE) if c in text or len(headings) == 2]
    if steps := _step_columns(table, text, routes):
        return steps

    # Three or more columns that share names are steps. Two are just from and to.
    names = {column: set(sample(table, column)) for column in text}
    linked: set[int] = set()
    for one, other in combinations(text, 2):
        if names[one] & names[other]:
            linked.update((one, other))
    if len(linked) > 2:
        return [c for c in text if c >= min(linked) and not words.REMARK.within(headings[c])]
    if linked:
        return None

    whole_routes = _whole_route_column(table, names, routes)
    if whole_routes is not None:
        return [whole_routes]

    parts = headed(table, words.PART)
    plants = headed(table, words.PLANT)
    if parts and plants and parts[0] != plants[0]:
        return [parts[0], next((column for column in plants if column in text), plants[0])]
    return None


def _whole_route_column(
    table: FoundTable, names: dict[int, set[str]], routes: list[int]
) -> int | None:
    """Find the column with a whole route in each cell.

    `names` has the distinct cells of each text column, and `routes` are those headed like "Route".
    """
    for column, cells in names.items():
        with_arrows = [cell for cell in cells if ARROWS.search(cell)]
        if 2 * len(with_arrows) > len(cells):
            return column
    for column in routes:
        if separator_of(sample(table, column)):
            return column
    if routes:
        return routes[-1]
    return 0 if _has_bare_pairs(table) else None


def _step_columns(table: FoundTable, text: list[int], routes: list[int]) -> list[int]:
    """Find columns headed "Op 1", "Op 2" and so on, or 1, 2 and so on, or by a single "Route"."""
    headings = table.headings[:100]
    steps = []
    for column, heading in enumerate(headings):
        names_step = any(each.are(heading) for each in (words.STEP, words.PLANT, words.ROUTE))
        is_one_of_several = any(map(str.isdigit, heading)) or headings.count(heading) > 1
        if names_step and is_one_of_several:
            steps.append(column)
    if len(steps) > 1:
        # "Machine 1" and "Machine 2" could also be from and to, or the labels of a matrix.
        are_labels = set(sample(table, 0)) & {key(headings[column]) for column in steps}
        are_steps = len(steps) > 2 or set(steps) <= set(text) or words.STEP.are(headings[steps[0]])
        if are_steps and not are_labels:
            return steps

    numbered = [column for column in text if headings[column].isdigit()]
    if len(numbered) > 1 and counts_up([headings[column] for column in numbered]):
        return numbered

    if not routes:
        return []
    following = range(routes[0] + 1, len(headings))
    unheaded = list(takewhile(lambda column: not headings[column], following))
    return [routes[0], *unheaded] if unheaded else []


def _has_bare_pairs(table: FoundTable) -> bool:
    """Whether there are just two columns: pairs such as "th" or "Saws - Paint", and numbers."""
    if len(table.block.rows) < 3 or len(table.headings) != 2 or numeric_columns(table) != [1]:
        return False
    cells = sample(table, 0)
    are_letter_pairs = all(len(cell) == 2 and cell.isalpha() for cell in cells)
    return are_letter_pairs or all(" - " in cell for cell in cells)


def separator_of(cells: Sequence[str]) -> re.Pattern[str] | None:
    """Return the first separator found in half of the cells, or else the first found in any."""
    fallback = None
    for separator in SEPARATORS:
        matches = sum(bool(separator.search(cell)) for cell in cells)
        if matches == 0:
            continue
        if 2 * matches >= len(cells):
            return separator
        fallback = fallback or separator
    return fallback


def split_routes(block: Block) -> list[list[str]]:
    """Split each cell of a one-column block into its stops."""
    cells = [block.name_at(row, 0) for row in range(len(block.rows))]
    if all(len(cell) <= 2 for cell in cells):  # pairs of keyboard keys, which may be "," or "-"
        for row, cell in enumerate(cells):
            if len(cell) == 1:
                cause = f"{cell!r} is not a pair. If the other key is a space, write it as _."
                block.refuse(row, 0, cause)
        return [list(cell) for cell in cells]

    separator = separator_of(cells)
    if separator is None:
        return _without_separator(block, cells)
    routes = []
    for cell in cells:
        routes.append([label(stop) for stop in separator.split(cell) if stop.strip()])
    _check_routes(block, cells, routes, separator)
    return routes


def _check_routes(
    block: Block, cells: list[str], routes: list[list[str]], separator: re.Pattern[str]
) -> None:
    """Refuse a route that may have been split wrongly, or that alone goes both ways."""
    known = {key(stop) for route in routes if len(route) > 1 for stop in route}
    capitals = sum(stop[0].isupper() for route in routes for stop in route)
    mostly_capitalised = 2 * capitals > sum(map(len, routes))
    all_two_way = all(map(TWO_WAY.search, cells))

    for row, (cell, route) in enumerate(zip(cells, routes, strict=True)):
        if TWO_WAY.search(cell) and not all_two_way:
            cause = f"{cell!r} goes both ways, but other rows go only one way."
            block.refuse(row, 0, f"{cause} Give each direction its own row.")
        for stop in route:
            if _is_several_stops(stop, known, is_whole_route=len(route) == 1):
                cause = f"{cell!r} has a different separator from the other routes."
                block.refuse(row, 0, f"{cause} Use the same one in all routes.")
            if separator is HYPHEN and mostly_capitalised and not stop[0].isupper():
                cause = f"{stop!r} could be a stop of the route {cell!r}, or part of a name"
                block.refuse(row, 0, f"{cause} with a hyphen. Put > between the stops.")


def _is_several_stops(stop: str, known: set[str], is_whole_route: bool) -> bool:
    """Whether a stop seems to be several stops with another separator, such as "Saws/Paint"."""
    splits = [separator.split(stop) for separator in SEPARATORS if separator.search(stop)]
    if not splits:
        return False
    has_known_part = any(known.intersection(map(key, parts)) for parts in splits)
    is_unknown_route = is_whole_route and key(stop) not in known
    return has_known_part or is_unknown_route or bool(ARROWS.search(stop))


def _without_separator(block: Block, cells: list[str]) -> list[list[str]]:
    """Split routes whose stops are capital letters ("ACB") or single words ("Saws Paint")."""
    if all(re.fullmatch("[A-Z]+", cell) for cell in cells):
        return [list(cell) for cell in cells]
    routes = [cell.split() for cell in cells]
    for row, route in enumerate(routes):
        # Words of mixed styles, as in "Goods in Saws", suggest a name with spaces.
        styles = {(stop[0].isupper(), stop.isdigit(), len(stop) == 1) for stop in route}
        if len(route) < 2 or (len(styles) > 1 and not all(map(str.isdigit, route))):
            block.refuse(row, 0, f"the stops of {cells[row]!r} are unclear. Put > between them.")
    return routes
