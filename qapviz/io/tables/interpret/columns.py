"""Which columns of a list count: those that the user picked, or those that its headings tell."""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from qapviz.io.reading import Question, Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD, column_index
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import counts_up, mostly_words
from qapviz.io.tables.values import NO, YES, parse, unit_named
from qapviz.model import InputError, key, listing

SAMPLE = 200  # rows that show what a column holds
_NAMING = words.Words(
    *(each.pattern for each in (words.REMARK, words.PART, words.NAME, words.FROM, words.TO))
)


def picked_columns(table: FoundTable, role: str, reading: Reading) -> list[int] | None:
    """The columns that the option names, by their headings or else by their letters."""
    if not (names := reading.columns_of(role)):
        return None

    def column(name: str) -> int:
        for texts in (table.headings, table.block.row(0)):
            headed = [c for c, heading in enumerate(texts) if key(heading) == key(name)]
            if len(headed) == 1 and table.block.kinds[0, headed[0]] == WORD:
                return headed[0]
        if re.fullmatch("[A-Z]{1,3}", name) and column_index(name) in table.block.columns:
            return table.block.columns.index(column_index(name))
        if len(headed) == 1:
            return headed[0]
        raise InputError(
            f"{table.place} has no single column {name!r}. It has {listing(table.column_names)}."
        )

    columns = [column(name) for name in names]
    if len(set(columns)) < len(columns):
        raise InputError(f"The columns of {role} name one column twice: {listing(names)}.")
    return columns


def headed(table: FoundTable, wording: words.Words) -> list[int]:
    """The columns whose headings have one of these words."""
    return [c for c, heading in enumerate(table.headings[:100]) if wording.within(heading)]


def numeric_columns(table: FoundTable) -> list[int]:
    kinds = table.block.kinds[len(table.block.rows) > 1 :]
    values, names = ((kinds == kind).sum(axis=0) for kind in (VALUE, WORD))
    return [int(column) for column in np.flatnonzero((values >= names) & (values > 0))]


def text_columns(table: FoundTable) -> list[int]:
    kinds = table.block.kinds[len(table.block.rows) > 1 :][:SAMPLE, :100]
    return [column for column, cells in enumerate(kinds.T) if mostly_words(cells)]


def sample(table: FoundTable, column: int) -> list[str]:
    """The keys of a column's first cells below the heading, without the blanks."""
    cells = table.block.part(slice(1, SAMPLE)).column(column)
    return [key(cell) for cell in cells if cell != ""]


def is_identifier(table: FoundTable, column: int) -> bool:
    """Whether a column numbers the rows, or gives codes or dates."""
    heading = table.headings[column]
    if words.LIKE_FLOW.within(heading) or words.LIKE_DISTANCE.within(heading):
        return words.plain(heading).endswith((" id", " code"))
    numbering = words.IDENTIFIER.are(heading) or words.STEP.begin(heading) or heading == "#"
    return numbering or (column == 0 and (heading == "" or words.PART.begin(heading)))


def amount_column(
    table: FoundTable, stops: Sequence[int], role: str, rated: list[int]
) -> int | None:
    """The column with a list's amounts, or None if it has no numbers. In doubt, a question."""
    wanted, opposite = (words.LIKE_FLOW, words.LIKE_DISTANCE)[:: 1 if role == "flow" else -1]
    headings = table.headings
    numeric = [*numeric_columns(table), *rated]
    others = [c for c in range(len(headings)) if c not in stops]
    found = [c for c in others if c in numeric] or [c for c in others if wanted.within(headings[c])]
    found = [c for c in found if not _numbers_rows(table, c)]
    if len(found) < 2:
        plain = len(others) == 1 and not any(
            each.within(headings[others[0]])
            for each in (words.IDENTIFIER, words.REMARK, words.PART)
        )
        return found[0] if found else others[0] if plain else None

    def is_out(column: int) -> bool:
        heading = headings[column]
        elsewhere = opposite.within(heading) and not wanted.within(heading)
        product = words.LIKE_FLOW.within(heading) and words.DISTANCE.within(heading)
        ends = words.FROM.begin(heading) or words.TO.begin(heading)
        return elsewhere or product or ends or heading == "" or is_identifier(table, column)

    possible = [c for c in found if not is_out(c) and not _is_product(table, c, found)]
    factors = [c for c in possible if words.FACTOR.within(headings[c])]
    tests = (words.DISTANCE.within,) if role == "distance" else (words.Words("amount|flow").are,)
    for test in (*tests, wanted.within, lambda _: True):
        fitting = [c for c in possible if test(headings[c])]
        if len(fitting) == 1 and (role == "distance" or set(factors) <= set(fitting)):
            return fitting[0]
        if fitting:
            break
    names = table.column_names
    offered = [c for c in found if not is_identifier(table, c)] or found
    advice = " If one is to be multiplied by another, add a column for that." if factors else ""
    raise Question(
        f"{table.place} is ambiguous: the amounts could be under "
        f"{listing(headings[c] or names[c] for c in offered)}. Pick its columns.{advice}",
        *({"columns": {role: [names[c] for c in (*stops, amount)]}} for amount in offered[:8]),
    )


def _numbers_rows(table: FoundTable, column: int) -> bool:
    heading = table.headings[column]
    cells = sample(table, column)
    if words.STEP.are(heading) or (heading == "" and column == 0):
        return True
    return is_identifier(table, column) and len(cells) > 1 and counts_up(cells)


def _is_product(table: FoundTable, column: int, among: list[int]) -> bool:
    """Whether a column is a distance times another, as a planner works out today's cost."""
    head = table.block.part(slice(1, 20))
    values = {
        c: np.array([parse(str(x), ".") or 0 for x in head.column(c)], float) for c in among[:9]
    }
    return any(
        values[column].any() and np.allclose(values[one] * values[other], values[column], atol=0)
        for one, other in combinations(values.keys() - {column}, 2)
        if column in values
        and any(words.LIKE_DISTANCE.within(table.headings[c]) for c in (one, other))
        and not words.LIKE_DISTANCE.are(table.headings[column])
        and not words.LIKE_FLOW.are(table.headings[column])
    )


def unit_column(table: FoundTable, used: Sequence[int]) -> int | None:
    """The column that gives each row's amount its unit, if those differ."""
    for column in (c for c in text_columns(table) if c not in used):
        cells = {cell for cell in table.block.column(column)[1:] if cell != ""}
        if len(cells) > 1 and all(map(words.PERIOD.are, cells)):
            raise InputError(
                f"{table.place} has amounts for different periods, under "
                f"{table.column_names[column]!r}. Give them all for one period."
            )
        if len(cells) > 1 and all(unit_named(str(cell)) for cell in cells):
            return column
    return None


def tell_left_out(table: FoundTable, used: Sequence[int], role: str, reading: Reading) -> None:
    """Name the other columns. Some could change the problem, unless the user left them out."""
    numeric = numeric_columns(table)
    names = table.column_names

    def matters(column: int) -> bool:
        return not is_identifier(table, column) if column in numeric else _sorts_rows(table, column)

    accounts = (each for each in reading.tables.values() if each.place == table.place)
    taken = {name for each in accounts for name in each.columns}  # in any role
    used = [*used, *(c for c, name in enumerate(names) if name in taken and c not in used)]
    others = [c for c in range(len(names)) if c not in used]
    if (telling := list(filter(matters, others))) and not reading.columns_of(role):
        reading.warn(
            f"{table.place}: {listing(names[c] for c in used)} were read, and the values under "
            f"{listing(names[c] for c in telling)} were left out. The option columns picks others."
        )
    elif others:
        reading.note(f"{table.place}: {listing(names[c] for c in others)} left out.")


def _sorts_rows(table: FoundTable, column: int) -> bool:
    """Whether a column of text marks some rows, or puts them into kinds that may not be alike."""
    heading = table.headings[column]
    cells = sample(table, column)
    if words.plain(heading) in ("moved", "was"):  # as in an exported layout
        return False
    kinds = set(cells)
    rows = min(len(table.block.rows), SAMPLE) - 1
    if kinds and kinds <= YES | NO:
        return bool(kinds & NO) or len(cells) < rows or words.BOTH_WAYS.within(heading)
    if any(map(words.BOTH_WAYS.within, kinds)) or "both" in kinds:
        return True
    names_rows = _NAMING.within(heading) or is_identifier(table, column)
    is_kind = len(kinds) < len(cells) and not names_rows
    return len(kinds) > 1 and (is_kind or words.BUILDING.within(heading))
