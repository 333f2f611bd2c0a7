"""Chooses the columns of a list to read, from the user's options or from the headings."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from qapviz.io.reading import Question, Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD, column_index
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import counts_up, mostly_words
from qapviz.io.tables.values import NO, YES, parse, unit_named
from qapviz.model import Array, InputError, key, listing

SAMPLE = 200  # the number of rows that are inspected to see what a column holds
_AMOUNT = words.Words("amount|flow")
# Headings of columns that name or describe a row.
_NAMING = words.Words(
    *(each.pattern for each in (words.REMARK, words.PART, words.NAME, words.FROM, words.TO))
)


def picked_columns(table: FoundTable, role: str, reading: Reading) -> list[int] | None:
    """Return the columns that the option `columns` gives for a role, or None if it gives none."""
    names = reading.columns_of(role)
    if not names:
        return None
    columns = [_column_named(table, name) for name in names]
    if len(set(columns)) < len(columns):
        raise InputError(
            f"The columns picked for {role} include one column twice: {listing(names)}."
        )
    return columns


def _column_named(table: FoundTable, name: str) -> int:
    """Look up a column by a heading that is a word, then by its letter, then by any heading."""
    block = table.block
    for headings in (table.headings, block.row(0)):  # with their units, and without
        matches = [c for c, heading in enumerate(headings) if key(heading) == key(name)]
        if len(matches) == 1 and block.kinds[0, matches[0]] == WORD:
            return matches[0]
    if re.fullmatch("[A-Z]{1,3}", name) and column_index(name) in block.columns:
        return block.columns.index(column_index(name))
    if len(matches) == 1:
        return matches[0]
    raise InputError(
        f"{table.place} has no column {name!r}, or has more than one. "
        f"Its columns are {listing(table.column_names)}."
    )


def headed(table: FoundTable, wording: words.Words) -> list[int]:
    """Return the columns whose headings contain one of these words."""
    return [c for c, heading in enumerate(table.headings[:100]) if wording.within(heading)]


def numeric_columns(table: FoundTable) -> list[int]:
    """Return the columns that have values, and no more words than values."""
    kinds = _body_kinds(table)
    value_counts = (kinds == VALUE).sum(axis=0)
    word_counts = (kinds == WORD).sum(axis=0)
    is_numeric = (value_counts >= word_counts) & (value_counts > 0)
    return [int(column) for column in np.flatnonzero(is_numeric)]


def text_columns(table: FoundTable) -> list[int]:
    """Return the columns that have more words than values."""
    kinds = _body_kinds(table)[:SAMPLE, :100]
    return [column for column, cells in enumerate(kinds.T) if mostly_words(cells)]


def _body_kinds(table: FoundTable) -> Array:
    """Return the kinds of the cells below the first row, or those of the only row."""
    kinds = table.block.kinds
    return kinds[1:] if len(kinds) > 1 else kinds


def sample(table: FoundTable, column: int) -> list[str]:
    """Return the keys of a column's first cells below the heading, without the blanks."""
    cells = table.block.part(slice(1, SAMPLE)).column(column)
    return [key(cell) for cell in cells if cell != ""]


def is_identifier(table: FoundTable, column: int) -> bool:
    """Whether a column's heading suggests row numbers, codes or dates, as "ID" or "Week" does."""
    heading = table.headings[column]
    if words.LIKE_FLOW.within(heading) or words.LIKE_DISTANCE.within(heading):
        return words.plain(heading).endswith((" id", " code"))
    numbering = words.IDENTIFIER.are(heading) or words.STEP.begin(heading) or heading == "#"
    return numbering or (column == 0 and (heading == "" or words.PART.begin(heading)))


def amount_column(
    table: FoundTable, stops: Sequence[int], role: str, rated: list[int]
) -> int | None:
    """Return the column that holds a list's amounts, or None if there is none.

    `stops` are the columns of names, and `rated` those of closeness letters. Of "Trips" and
    "Distance (m)", the first holds the flows. If the headings do not decide, the user is asked.
    """
    headings = table.headings
    numeric = [*numeric_columns(table), *rated]
    others = [c for c in range(len(headings)) if c not in stops]
    found = [c for c in others if c in numeric]
    if not found:
        found = [c for c in others if _suggests(headings[c], role)]
    found = [c for c in found if not _numbers_rows(table, c)]

    if len(found) > 1:
        return _choose_amounts(table, found, stops, role)
    if found:
        return found[0]
    if len(others) == 1:  # The only column left has the amounts, unless its heading says otherwise.
        unrelated = (words.IDENTIFIER, words.REMARK, words.PART)
        if not any(each.within(headings[others[0]]) for each in unrelated):
            return others[0]
    return None


def _suggests(heading: str, role: str) -> bool:
    """Whether a heading has a word that suggests the role, which is "flow" or "distance"."""
    wording = words.LIKE_FLOW if role == "flow" else words.LIKE_DISTANCE
    return wording.within(heading)


def _choose_amounts(table: FoundTable, found: list[int], stops: Sequence[int], role: str) -> int:
    """Choose among several columns of numbers by their headings, or ask the user."""
    headings = table.headings
    possible = [
        c for c in found if not _is_ruled_out(table, c, role) and not _is_product(table, c, found)
    ]

    # Prefer the role's own word, and then a word that suggests the role.
    if role == "distance":
        best = [c for c in possible if words.DISTANCE.within(headings[c])]
    else:
        best = [c for c in possible if _AMOUNT.are(headings[c])]
    if not best:
        best = [c for c in possible if _suggests(headings[c], role)] or possible

    # Another column, such as "Cost per load", may be meant to multiply the flows.
    factors = [c for c in possible if words.FACTOR.within(headings[c])]
    if len(best) == 1 and (role == "distance" or set(factors) <= set(best)):
        return best[0]

    names = table.column_names
    offered = [c for c in found if not is_identifier(table, c)] or found
    message = (
        f"{table.place} is ambiguous: the amounts could be under "
        f"{listing(headings[c] or names[c] for c in offered)}. Pick the columns to read."
    )
    if factors:
        message += " To multiply one column by another, add a column with the product."
    raise columns_question(message, table, role, [[*stops, amount] for amount in offered[:8]])


def columns_question(
    message: str, table: FoundTable, role: str, choices: Iterable[Iterable[int]]
) -> Question:
    """Return a question that offers each of `choices` as a value of the option `columns`."""
    answers = []
    for columns in choices:
        names = [table.column_names[column] for column in columns]
        answers.append({"columns": {role: names}})
    return Question(message, *answers)


def _is_ruled_out(table: FoundTable, column: int, role: str) -> bool:
    """Whether a column's heading shows that it does not hold the role's amounts."""
    heading = table.headings[column]
    other_role = "distance" if role == "flow" else "flow"
    is_for_other_role = _suggests(heading, other_role) and not _suggests(heading, role)
    is_product = words.LIKE_FLOW.within(heading) and words.DISTANCE.within(heading)
    is_end = words.FROM.begin(heading) or words.TO.begin(heading)
    return (
        is_for_other_role or is_product or is_end or heading == "" or is_identifier(table, column)
    )


def _numbers_rows(table: FoundTable, column: int) -> bool:
    """Whether a column only numbers the rows, or the steps of a route."""
    heading = table.headings[column]
    cells = sample(table, column)
    if words.STEP.are(heading) or (heading == "" and column == 0):
        return True
    return is_identifier(table, column) and len(cells) > 1 and counts_up(cells)


def _is_product(table: FoundTable, column: int, among: list[int]) -> bool:
    """Whether a column is a distance times another column, as when a planner works out a cost."""
    headings = table.headings
    among = among[:9]
    if column not in among:
        return False
    if words.LIKE_DISTANCE.are(headings[column]) or words.LIKE_FLOW.are(headings[column]):
        return False

    head = table.block.part(slice(1, 20))
    values = {}
    for each in among:
        values[each] = np.array([parse(str(cell), ".") or 0 for cell in head.column(each)], float)
    products = values.pop(column)
    if not products.any():
        return False
    for one, other in combinations(values, 2):
        has_distance = any(words.LIKE_DISTANCE.within(headings[c]) for c in (one, other))
        if has_distance and np.allclose(values[one] * values[other], products, atol=0):
            return True
    return False


def unit_column(table: FoundTable, used: Sequence[int]) -> int | None:
    """Return the column that gives each row's unit, such as "kg" or "t", if the units differ."""
    for column in text_columns(table):
        if column in used:
            continue
        cells = {cell for cell in table.block.column(column)[1:] if cell != ""}
        if len(cells) > 1 and all(map(words.PERIOD.are, cells)):
            raise InputError(
                f"{table.place} has amounts for different periods, under "
                f"{table.column_names[column]!r}. Convert them all to the same period."
            )
        if len(cells) > 1 and all(unit_named(str(cell)) for cell in cells):
            return column
    return None


def tell_left_out(table: FoundTable, used: Sequence[int], role: str, reading: Reading) -> None:
    """Report the columns that were not read.

    This is a warning if such a column could change the problem, unless the user picked the columns.
    """
    names = table.column_names
    read_for_any_role: set[str] = set()
    for account in reading.tables.values():
        if account.place == table.place:
            read_for_any_role.update(account.columns)
    used = [
        *used,
        *(c for c, name in enumerate(names) if name in read_for_any_role and c not in used),
    ]
    others = [c for c in range(len(names)) if c not in used]

    numeric = numeric_columns(table)

    def matters(column: int) -> bool:
        return not is_identifier(table, column) if column in numeric else _sorts_rows(table, column)

    important = [c for c in others if matters(c)]
    if important and not reading.columns_of(role):
        reading.warn(
            f"{table.place}: {listing(names[c] for c in used)} were read, and the values under "
            f"{listing(names[c] for c in important)} were left out. To read other columns, pick "
            "them with the option columns."
        )
    elif others:
        left_out = listing(names[c] for c in others)
        reading.note(f"{table.place}: the cells under {left_out} were left out.")


def _sorts_rows(table: FoundTable, column: int) -> bool:
    """Whether a column of text marks some rows or divides them into groups.

    Examples are "Active" with yes and no, and "Mode" with crane and cart.
    """
    heading = table.headings[column]
    if words.plain(heading) in ("moved", "was"):  # as in an exported layout
        return False
    cells = sample(table, column)
    distinct = set(cells)
    if distinct and distinct <= YES | NO:
        has_blanks = len(cells) < min(len(table.block.rows), SAMPLE) - 1
        return bool(distinct & NO) or has_blanks or words.BOTH_WAYS.within(heading)
    if any(map(words.BOTH_WAYS.within, distinct)) or "both" in distinct:
        return True
    names_rows = _NAMING.within(heading) or is_identifier(table, column)
    groups_rows = len(distinct) < len(cells) and not names_rows
    return len(distinct) > 1 and (groups_rows or words.BUILDING.within(heading))
