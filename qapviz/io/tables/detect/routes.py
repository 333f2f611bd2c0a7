"""Detects what separates the stops of a route, or the names in any other cell."""

import re
from collections.abc import Sequence

from qapviz.io.questions import Fault
from qapviz.io.tables.cells import Block
from qapviz.io.tables.values import split_names
from qapviz.model import key

LETTERS = re.compile(r"(?<=.)(?=.)", re.DOTALL)  # Each character is a stop.
SPACES = re.compile(r"\s+")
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


def route_separator(block: Block) -> re.Pattern[str]:
    """Return what separates the stops in a column of whole routes. Refuse an unclear route."""
    cells = [name or block.name_at(row, 0) for row, name in enumerate(block.names(0))]
    if all(len(cell) <= 2 for cell in cells):  # pairs of keyboard keys, which may be "," or "-"
        for row, cell in enumerate(cells):
            if len(cell) == 1:
                raise Fault(
                    f"{block.place(row, 0)}: {cell!r} is not a pair.",
                    "If the other character is a space, set the option exact_names.",
                    {"exact_names": True},
                )
        return LETTERS

    separator = separator_of(cells)
    if separator is None:
        return _without_separator(block, cells)
    _check_routes(block, cells, [split_names(cell, separator) for cell in cells], separator)
    return separator


def _check_routes(
    block: Block, cells: list[str], routes: list[list[str]], separator: re.Pattern[str]
) -> None:
    """Refuse a route that may have been split wrongly, or that alone goes both ways."""
    known = {key(stop) for route in routes if len(route) > 1 for stop in route}
    capitals = sum(stop[0].isupper() for route in routes for stop in route)
    mostly_capitalised = 2 * capitals > sum(map(len, routes))
    all_two_way = all(map(TWO_WAY.search, cells))

    checked = set()
    for row, (cell, route) in enumerate(zip(cells, routes, strict=True)):
        if cell in checked:
            continue
        checked.add(cell)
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


def _without_separator(block: Block, cells: list[str]) -> re.Pattern[str]:
    """Handle routes whose stops are capital letters ("ACB") or single words ("Saws Paint")."""
    if all(re.fullmatch("[A-Z]+", cell) for cell in cells):
        return LETTERS
    routes = [cell.split() for cell in cells]
    for row, route in enumerate(routes):
        # Words of mixed styles, as in "Goods in Saws", suggest a name with spaces.
        styles = {(stop[0].isupper(), stop.isdigit(), len(stop) == 1) for stop in route}
        if len(route) < 2 or (len(styles) > 1 and not all(map(str.isdigit, route))):
            block.refuse(row, 0, f"the stops of {cells[row]!r} are unclear. Put > between them.")
    return SPACES
