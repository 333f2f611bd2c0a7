"""Guesses the role of a table, such as flows or distances, from its sheet, titles and headings."""

from collections.abc import Sequence

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD, Block
from qapviz.io.tables.detect.clues import Clues, Shape
from qapviz.io.tables.detect.columns import headed, numeric_columns, text_columns
from qapviz.io.tables.detect.list_forms import shape_of
from qapviz.io.tables.detect.notation import DEFAULT_RATINGS
from qapviz.io.tables.detect.placements import LEGEND
from qapviz.io.tables.detect.role_names import (
    FOR_PEOPLE,
    NOT_ALLOWED,
    OPTIONS,
    RATINGS,
    RULE_ROLES,
    Evidence,
    Guess,
    is_product,
    role_named,
    sheet_role,
)
from qapviz.io.tables.detect.rule_columns import fits_rules, has_only_rules, role_by_headings
from qapviz.io.tables.detect.rule_units import gives_unit
from qapviz.io.tables.detect.sites import axis_columns
from qapviz.io.tables.find import FoundTable, without_remarks
from qapviz.io.tables.find.shapes import heads_pairs, is_whole_matrix
from qapviz.io.tables.spec import MIXED_RULES, Form, Slot
from qapviz.io.tables.values import parse
from qapviz.io.tables.words import Words

_CHART = Words("chart|matrix")


def guess_roles(tables: Sequence[FoundTable], name: str) -> dict[FoundTable, Guess]:
    """The likely roles of the tables on a sheet of this name. A table may get no role."""
    drawn = {table: Guess("floor_plan", Evidence.NAME) for table in tables if table.is_drawing}
    if drawn:
        return drawn | guess_roles([table for table in tables if table not in drawn], "")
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
    if of_sheet.role in RULE_ROLES:
        kept = {t: guess for t, guess in own.items() if of_sheet.doubt or not _limits(t, guess)}
        return kept | _rules_on_sheet(tables, of_sheet, own)
    meant = _meant_by_sheet(without_remarks(tables), of_sheet, own)
    return own | {table: _combined(of_sheet, own.get(table)) for table in meant}


def _limits(table: FoundTable, own: Guess) -> bool:
    """Whether distances on a sheet of rules are their limits, as no title says otherwise."""
    return own.role == "distance" and not (table.corner or any(map(role_named, table.captions)))


def _rules_on_sheet(
    tables: Sequence[FoundTable], of_sheet: Guess, own: dict[FoundTable, Guess]
) -> dict[FoundTable, Guess]:
    """The tables that take the role of a sheet of rules. Their own titles may name other roles."""
    guesses = {}
    for table in tables:
        guess = own.get(table)
        is_titled = guess is not None and guess.evidence >= Evidence.TITLE
        if guess and is_titled and guess.role in RULE_ROLES:
            guesses[table] = guess._replace(doubt=guess.doubt or of_sheet.doubt)
        elif guess and is_titled and guess.role != "distance":
            continue
        elif fits_rules(table, of_sheet.role) and not (len(tables) > 1 and gives_unit(table)):
            guesses[table] = of_sheet
    return guesses


def _combined(of_sheet: Guess, own: Guess | None) -> Guess:
    """The guess for a table that takes its sheet's role. Its own title may still revoke a rule."""
    if own and own.role == of_sheet.role and own.role not in ("flow", "distance"):
        return own if own.is_changed and not of_sheet.is_changed else of_sheet
    return of_sheet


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
    if is_product(titles[0]) and table.corner:
        return None

    guesses = [role_named(title) for title in titles]
    guesses += _roles_in_headings(table)
    guesses.append(role_named(" ".join(table.units.values())))
    fitting = [guess for guess in guesses if guess and fits(table, guess.role)]
    if not fitting:
        return None
    agreeing = [guess for guess in fitting if guess.role == fitting[0].role]
    if agreeing[0].is_changed:
        return agreeing[0]
    understood = [guess for guess in agreeing if not guess.doubt]
    strongest = max(agreeing, key=lambda guess: guess.evidence)
    return strongest._replace(doubt="") if understood else strongest


def _titles(table: FoundTable) -> list[str]:
    """The texts that may name a table, nearest first. Its top left cell can be one of them."""
    titles = [LEGEND.sub("", text) for text in table.captions]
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
    if has_only_rules(table):
        return [Guess(role_by_headings(table) or MIXED_RULES, Evidence.TITLE)]
    if shape := _as_list(table):
        return _roles_of_list(table, shape)
    if len(headings) < 5:  # such as "Plant" and "Forbidden site"
        guesses = [role_named(heading) for heading in headings[1:]]
        return [guess for guess in guesses if guess and guess.role not in RULE_ROLES]
    return []


def _roles_of_list(table: FoundTable, shape: Shape) -> list[Guess | None]:
    """The roles that the headings of a list of pairs or routes suggest, with flows first."""
    if shape.columns.keys() == {Slot.NAMES} and (role := role_by_headings(table)):
        return [Guess(role, Evidence.FORM)]  # a list of plants with rules, but with no wishes
    if shape.form in (Form.WISHES, Form.GROUPS):
        return [Guess("flow", Evidence.FORM)]
    guesses = [role_named(table.headings[column]) for column in numeric_columns(table)]
    guesses = [guess for guess in guesses if guess and guess.role not in RULE_ROLES]
    guesses.sort(key=lambda guess: bool(guess and guess.is_changed))
    if headed(table, words.ROUTE) or headed(table, words.PART):
        guesses.append(Guess("flow", Evidence.HINT))
    of_flow = [guess for guess in guesses if guess and guess.role == "flow"]
    # An unknown word, as in "Trips last year", raises no doubt that the list is one of flows.
    certain = [guess if guess.is_changed else guess._replace(doubt="") for guess in of_flow]
    return [*certain, *(guess for guess in guesses if guess not in of_flow)]


# Forms


def fits(table: FoundTable, role: str) -> bool:
    """Whether a table has a form that is possible for a role."""
    if table.is_drawing:
        return role == "floor_plan"
    if role in RULE_ROLES:
        return fits_rules(table, role)
    if not table.corner and axis_columns(table):
        return role == "sites" or (role == "initial" and _fits_rule(table, role))
    if role == "sites":
        return _is_bare_coordinates(table)
    if role in ("flow", "distance"):
        return _is_matrix(table) or _as_list(table) is not None
    if role == "groups":
        shape = _as_list(table)
        return shape is not None and shape.form is Form.GROUPS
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


def _as_list(table: FoundTable) -> Shape | None:
    """The shape of a table that is plainly a list of pairs, routes, wishes or groups, or None."""
    clues = Clues(table, "flow", Reading())
    shape = shape_of(clues)
    if shape.form is Form.MATRIX or (shape.question and shape.form is Form.PAIRS):
        return None
    if shape.form is not Form.PAIRS or len(table.headings) > 3 or heads_pairs(table.headings):
        return shape
    # With only three columns and no telling headings, some name must occur at both ends.
    origins, targets = (clues.names(shape.columns[end][0]) for end in (Slot.FROM, Slot.TO))
    return shape if origins & targets and table.has_values and len(table.headings) > 2 else None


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
            cells = [str(cell) for cell in with_values.column(numeric[0])]
            values = [parse(cell, ".") or parse(cell, ",") or 0 for cell in cells]
            return dict(zip(letters, map(float, values), strict=True))
    return {}


def _are_rating_letters(letters: list[str]) -> bool:
    """Whether these are at least four closeness letters, with none repeated."""
    distinct = set(letters)
    return (
        len(letters) > 3 and len(distinct) == len(letters) and distinct <= {*DEFAULT_RATINGS, "XX"}
    )
