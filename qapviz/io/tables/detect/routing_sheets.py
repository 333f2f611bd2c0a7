"""The rules that recognise a routing sheet, in which each row or each part has a route."""

from itertools import combinations, takewhile

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.detect.clues import Clues, Shape
from qapviz.io.tables.detect.columns import columns_question, headed, sample
from qapviz.io.tables.detect.routes import ARROWS, separator_of
from qapviz.io.tables.find.shapes import counts_up
from qapviz.io.tables.spec import Form, Slot
from qapviz.model import key, listing

_THINGS = words.PERSON | words.NAME | words.PLANT | words.SITE  # Their names may be short.


def _routes(stops: list[int]) -> Shape:
    return Shape(Form.ROUTES, {Slot.STOPS: stops})


def _may_have_routes(clues: Clues) -> bool:
    """Whether the table is one of flows, and its first row could be a header."""
    values = (clues.table.block.kinds[0] == VALUE).sum()
    return clues.role == "flow" and bool(values < max(2, len(clues.text)))


def _headed_as_routes(clues: Clues) -> list[int]:
    is_narrow = len(clues.headings) == 2
    return [c for c in headed(clues.table, words.ROUTE) if c in clues.text or is_narrow]


def _linked(clues: Clues) -> set[int]:
    """The columns of text that share a name with another."""
    names = {column: clues.names(column) for column in clues.text}
    return {c for two in combinations(names, 2) if names[two[0]] & names[two[1]] for c in two}


def between_ends(clues: Clues, origin: int, target: int) -> Shape | None:
    """A route such as "Triage > X-ray", beside columns with its start and its end."""
    for column in headed(clues.table, words.VIA) if clues.role == "flow" else ():
        cells = sample(clues.table, column)
        separator = separator_of(cells)
        if column in (origin, target) or column not in clues.text or not separator:
            continue
        stops = {stop for cell in cells for stop in separator.split(cell)}
        if separator is ARROWS or stops & (clues.names(origin) | clues.names(target)):
            return _routes([origin, column, target])
    return None


def column_for_each_step(clues: Clues) -> Shape | None:
    """Columns headed "Op 1", "Op 2" and so on, or 1, 2 and so on, or by a single "Route"."""
    if not _may_have_routes(clues):
        return None
    headings = clues.headings[:100]
    numbered = [column for column in clues.text if headings[column].isdigit()]
    if steps := _headed_as_steps(clues):
        return _routes(steps)
    if len(numbered) > 1 and counts_up([headings[column] for column in numbered]):
        return _routes(numbered)

    routes = _headed_as_routes(clues)
    following = range(routes[0] + 1, len(headings)) if routes else ()
    unheaded = list(takewhile(lambda column: not headings[column], following))
    return _routes([routes[0], *unheaded]) if unheaded else None


def _headed_as_steps(clues: Clues) -> list[int]:
    headings = clues.headings[:100]
    steps = []
    for column, heading in enumerate(headings):
        names_step = any(each.are(heading) for each in (words.STEP, words.PLANT, words.ROUTE))
        is_one_of_several = any(map(str.isdigit, heading)) or headings.count(heading) > 1
        if names_step and is_one_of_several:
            steps.append(column)
    if len(steps) < 2:
        return []
    # "Machine 1" and "Machine 2" could also be from and to, or the labels of a matrix.
    are_labels = clues.names(0) & {key(headings[column]) for column in steps}
    are_text = set(steps) <= set(clues.text)
    are_steps = len(steps) > 2 or are_text or words.STEP.are(headings[steps[0]])
    return steps if are_steps and not are_labels else []


def columns_that_share_names(clues: Clues) -> Shape | None:
    """Three columns or more that share names. They are stops, unless the first lists people."""
    linked = _linked(clues) if _may_have_routes(clues) else set()
    if len(linked) < 3:
        return None
    table = clues.table
    headings = clues.headings
    stops = [c for c in clues.text if c >= min(linked) and not words.REMARK.within(headings[c])]
    names = listing(table.column_names[column] for column in stops[1:])
    if words.PERSON.within(headings[stops[0]]) or words.NAME.are(headings[stops[0]]):
        message = (
            f"{table.place}: it is unclear what the names under {names} stand for. Pick the "
            "column of names, and the columns that say whom each would like to be near."
        )
        choices = [sorted(linked), *([stops[0], column] for column in sorted(linked)[1:])]
        question = columns_question(message, table, clues.role, choices)
        return Shape(Form.WISHES, {Slot.NAMES: stops[:1], Slot.WISHES: stops[1:]}, question)

    return _routes(stops)


def column_of_routes(clues: Clues) -> Shape | None:
    """One column with a whole route in each cell, such as "Saws > Paint", or a pair like "th"."""
    if clues.role != "flow" or _linked(clues):
        return None
    if len(clues.headings) == 2 and len(clues.numeric) == 1:
        column = 1 - clues.numeric[0]
        if _has_bare_pairs(clues, column) and not _THINGS.are(clues.headings[column]):
            return _routes([column])
    if not _may_have_routes(clues):
        return None

    for column in clues.text:
        cells = clues.names(column)
        if 2 * sum(bool(ARROWS.search(cell)) for cell in cells) > len(cells):
            return _routes([column])
    routes = _headed_as_routes(clues)
    separated = [column for column in routes if separator_of(sample(clues.table, column))]
    return _routes(separated[:1] or routes[-1:]) if routes else None


def _has_bare_pairs(clues: Clues, column: int) -> bool:
    """Whether a column has pairs such as "th" or "Saws - Paint", with or without a heading."""
    block = clues.table.block
    if len(block.rows) < 3 and block.sheet.labelled is None:
        return False
    cells = [str(cell) for cell in block.part(slice(1, 200)).column(column)]
    if max(map(len, cells), default=0) == 2:
        return 2 * sum(not cell[-1:].isdigit() for cell in cells) > len(cells)
    separator = separator_of(cells)
    if not separator:
        return False
    stops = [stop for cell in cells for stop in separator.split(cell)]
    are_pairs = len(stops) == 2 * len(cells) and len(set(stops)) < len(stops)
    return are_pairs or all(" - " in cell for cell in cells)


def row_for_each_operation(clues: Clues) -> Shape | None:
    """The columns "Part" and "Machine". The rows of one part make up its route."""
    if not _may_have_routes(clues) or _linked(clues):
        return None
    parts = headed(clues.table, words.PART)
    plants = headed(clues.table, words.PLANT)
    if not parts or not plants or parts[0] == plants[0]:
        return None
    stop = next((column for column in plants if column in clues.text), plants[0])
    return Shape(Form.OPERATIONS, {Slot.PART: parts[:1], Slot.STOPS: [stop]})
