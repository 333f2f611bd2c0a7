"""Guesses the role of a table, such as flows or distances, from its sheet, titles and headings."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD, Block, Sheet
from qapviz.io.tables.find import FoundTable, without_remarks
from qapviz.io.tables.find.shapes import heads_pairs, is_whole_matrix
from qapviz.io.tables.interpret.amounts import DEFAULT_RATINGS, read_amounts
from qapviz.io.tables.interpret.columns import headed, numeric_columns, sample, text_columns
from qapviz.io.tables.interpret.declared import parts_without_reader
from qapviz.io.tables.interpret.list_columns import find_stops
from qapviz.io.tables.interpret.rules import LEGEND
from qapviz.io.tables.interpret.sites import axis_columns
from qapviz.io.tables.words import Words
from qapviz.model import InputError, key

# The roles that are not keywords of `load`.
NOT_ALLOWED = "not_allowed"
OPTIONS = "options"
RATINGS = "ratings"  # a legend that gives each closeness letter a value
FOR_PEOPLE = ""  # notes, summaries and other tables that are no input

_NOTES = Words("read ?me|notes?|instructions|summary|costliest flows|site use")
_OPTIONS = Words("options")
_SITE_COST = Words(
    "(site|location|placement|installation|assignment|linear|fixed|setup|relocation) ?costs?"
)
_LOAD_DISTANCE = Words("(loads?|trips?) (x )?dist\\w*")
_LAYOUT = Words("layout")
_SITES = Words("sites|coordinates|coords|locations|places")
_LIKE_SITES = Words("rooms|bays|positions|centroids|standorte|koordinaten|coordenadas")
_FROM_TO = Words("from to|von nach|origin destination|od|routes")
_CHART = Words("chart|matrix")
_COST = Words("costs?|price|kosten")


class Evidence(IntEnum):
    """How strongly a text points to a role."""

    HINT = 1  # a word that only suggests the role, such as "trips"
    TITLE = 2  # the role's own word, in a title or a heading
    NAME = 3  # the role's own word, in the name of the sheet or the file


class Guess(NamedTuple):
    role: str
    evidence: Evidence


# Roles from names and titles


def role_named(text: str, evidence: Evidence = Evidence.TITLE) -> Guess | None:
    """The role that a name or a title suggests. The first rule that applies decides."""
    if _is_product(text):
        return None
    like_flow = words.LIKE_FLOW.within(text)
    like_distance = words.LIKE_DISTANCE.within(text)
    like_cost = _COST.within(text)
    rules = (
        (_SITE_COST.within(text), "site_cost", evidence),
        (words.NOT_ALLOWED.within(text), NOT_ALLOWED, evidence),
        (words.ALLOWED.within(text), "allowed", evidence),
        (words.FIXED.within(text), "fixed", evidence),
        (words.FLOW.within(text), "flow", evidence),
        (words.DISTANCE.within(text), "distance", evidence),
        (like_flow and not (like_distance or like_cost), "flow", Evidence.HINT),
        (like_distance and not (like_flow or like_cost), "distance", Evidence.HINT),
        (words.CURRENT.within(text), "initial", evidence),
        (_SITES.within(text), "sites", evidence),
        (_LAYOUT.within(text), "initial", evidence),
        (_FROM_TO.within(text) and not (like_distance or like_cost), "flow", Evidence.HINT),
        (_LIKE_SITES.within(text), "sites", Evidence.HINT),
    )
    for applies, role, strength in rules:
        if applies:
            return Guess(role, strength)
    return None


def _is_product(text: str) -> bool:
    """Whether a text names flows times distances, as "Flow x Distance" and "Load-distance" do."""
    return words.DISTANCE.within(text) and (words.FLOW.within(text) or _LOAD_DISTANCE.within(text))


def sheet_role(name: str) -> Guess | None:
    """The role that the name of a sheet or a file suggests."""
    for part in parts_without_reader():
        if key(name) == key(part.sheet):
            return Guess(part.name, Evidence.NAME)
    if _NOTES.within(name):
        return Guess(FOR_PEOPLE, Evidence.NAME)
    if guess := role_named(name, Evidence.NAME):
        return guess
    if _OPTIONS.within(name):
        return Guess(OPTIONS, Evidence.NAME)
    return None


def sheet_role_name(sheet: Sheet) -> str | None:
    """The role that a sheet's title suggests, without the evidence."""
    guess = sheet_role(sheet.title or "")
    return guess.role if guess else None


# Roles of the tables on a sheet


def guess_roles(tables: Sequence[FoundTable], name: str) -> dict[FoundTable, Guess]:
    """The likely roles of the tables on a sheet of this name. A table may get no role."""
    of_sheet = sheet_role(name)
    if of_sheet and of_sheet.role in (FOR_PEOPLE, OPTIONS):
        return dict.fromkeys(tables, of_sheet)

    own = {}
    for table in tables:
        guess = None if table.is_remark else own_role(table)
        if guess:
            own[table] = guess
    if not of_sheet:
        return own
    return own | dict.fromkeys(_meant_by_sheet(without_remarks(tables), of_sheet, own), of_sheet)


def _meant_by_sheet(
    tables: Sequence[FoundTable], of_sheet: Guess, own: dict[FoundTable, Guess]
) -> list[FoundTable]:
    """The tables that take the role in their sheet's name. `own` has what each says of itself."""
    is_alone = len(tables) == 1
    possible = [table for table in tables if _may_take(table, of_sheet, own.get(table), is_alone)]
    fitting = [table for table in possible if fits(table, of_sheet.role)]
    if fitting:
        return fitting
    # No table has the right form. The name still counts if it is clear and no table contradicts it.
    if of_sheet.evidence > Evidence.HINT and all(table in possible for table in own):
        return possible
    return []


def _may_take(table: FoundTable, of_sheet: Guess, own: Guess | None, is_alone: bool) -> bool:
    """Whether a table may take its sheet's role, given the role that its own text suggests."""
    if not own or own.role == of_sheet.role:
        return True
    if of_sheet.role == "allowed" and own.role == NOT_ALLOWED:
        return False
    if own.evidence > of_sheet.evidence:
        return False
    return is_alone and fits(table, of_sheet.role)


def own_role(table: FoundTable) -> Guess | None:
    """The role that a table's own titles, headings and units suggest.

    The first suggestion that fits the table's form decides, beginning with the nearest title.
    """
    if scale_of(table):
        return Guess(RATINGS, Evidence.TITLE)
    titles = _titles(table)
    if _is_product(titles[0]) and table.corner:
        return None

    guesses = [role_named(title) for title in titles]
    guesses += _roles_in_headings(table)
    guesses.append(role_named(" ".join(table.units.values())))
    fitting = [guess for guess in guesses if guess and fits(table, guess.role)]
    if not fitting:
        return None
    role = fitting[0].role
    return Guess(role, max(guess.evidence for guess in fitting if guess.role == role))


def _titles(table: FoundTable) -> list[str]:
    """The texts that may name a table, nearest first. Its top left cell can be one of them."""
    titles = [LEGEND.sub("", row.text(0)) for row in table.titles]
    titles.append(table.banner)
    top_left = table.headings[0]
    is_title = not words.FROM.within(top_left) or _CHART.within(top_left)
    if is_title and (table.corner or len(text_columns(table)) < 2):
        titles.insert(1, top_left)
    return titles


def _roles_in_headings(table: FoundTable) -> list[Guess | None]:
    """The roles that the headings suggest. A matrix has only names as its headings."""
    headings = table.headings
    if table.corner:
        return []
    if axis_columns(table):
        return [Guess("sites", Evidence.TITLE)]
    if _is_list(table):
        return _roles_of_list(table)
    if len(headings) < 5:  # such as "Plant" and "Forbidden site"
        return [role_named(heading) for heading in headings[1:]]
    return []


def _roles_of_list(table: FoundTable) -> list[Guess | None]:
    """The roles that the headings of a list of pairs or routes suggest, with flows first."""
    guesses = [role_named(table.headings[column]) for column in numeric_columns(table)]
    if headed(table, words.ROUTE) or headed(table, words.PART):
        guesses.append(Guess("flow", Evidence.HINT))
    of_flow = [guess for guess in guesses if guess and guess.role == "flow"]
    return [*of_flow, *(guess for guess in guesses if guess not in of_flow)]


# Forms


def fits(table: FoundTable, role: str) -> bool:
    """Whether a table has a form that is possible for a role."""
    if not table.corner and axis_columns(table):
        return role == "sites" or (role == "initial" and _fits_rule(table, role))
    if role == "sites":
        return _is_bare_coordinates(table)
    if role in ("flow", "distance"):
        return _is_matrix(table) or _is_list(table)
    return _fits_rule(table, role)


def _is_bare_coordinates(table: FoundTable) -> bool:
    """Whether a table has at most three columns, of which at least two have numbers."""
    return not table.corner and len(table.block.columns) <= 3 and len(numeric_columns(table)) > 1


def _is_matrix(table: FoundTable) -> bool:
    return bool(table.corner) or _is_nearly_square(table.block) or is_whole_matrix(table.block)


def _is_nearly_square(block: Block) -> bool:
    """Whether a block is roughly square, and has words only in its first row and column."""
    height, width = block.shape
    return min(height, width) > 2 and abs(height - width) <= 2 and WORD not in block.kinds[1:, 1:]


def _fits_rule(table: FoundTable, role: str) -> bool:
    """Whether a table could relate plants to sites, and not plants to each other."""
    is_labelled_matrix = bool(table.corner) and WORD in table.block.kinds[1:, 0]
    if is_labelled_matrix and role != "site_cost":
        return False
    return not heads_pairs(table.headings)


def _is_list(table: FoundTable) -> bool:
    """Whether a table is a list of pairs or of routes."""
    try:
        stops = find_stops(table, "flow", Reading())
    except InputError:
        return False
    if not stops:
        return False
    if len(stops) == 1 or len(table.headings) > 3 or heads_pairs(table.headings):
        return True
    # With only three columns and no telling headings, some name must occur at both ends.
    origins = set(sample(table, stops[0]))
    return not origins.isdisjoint(sample(table, stops[1])) and table.has_values


def scale_of(table: FoundTable) -> dict[str, float]:
    """The value of each closeness letter if the table is a legend of them, and otherwise {}."""
    block = table.block
    numeric = numeric_columns(table)
    if len(numeric) != 1 or not 3 < len(block.rows) < 10:
        return {}
    with_values = block.part(np.flatnonzero(block.kinds[:, numeric[0]] == VALUE).tolist())
    for column in text_columns(table):
        letters = [str(cell) for cell in with_values.column(column)]
        if _are_rating_letters(letters):
            amounts = read_amounts(with_values.part(columns=numeric), Reading())
            return dict(zip(letters, amounts.values[:, 0].tolist(), strict=True))
    return {}


def _are_rating_letters(letters: list[str]) -> bool:
    """Whether these are at least four closeness letters, with none repeated."""
    distinct = set(letters)
    return (
        len(letters) > 3 and len(distinct) == len(letters) and distinct <= {*DEFAULT_RATINGS, "XX"}
    )
