"""Chooses the column that holds the amounts of a list of flows or distances."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.detect.columns import (
    columns_question,
    counts_rows,
    is_identifier,
    numeric_columns,
    sample,
    text_columns,
)
from qapviz.io.tables.detect.notation import numbers_of
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import counts_up
from qapviz.io.tables.values import unit_named
from qapviz.model import InputError, listing

_WORDS = {"flow": words.LIKE_FLOW, "distance": words.LIKE_DISTANCE}
_UNRELATED = words.IDENTIFIER | words.REMARK | words.PART | words.RULE
_STEP_NUMBER = words.Words(f"(?:(?:{words.STEP.pattern}) ?)+(?:no|nr|number)?")
_NOW = words.Words("now|current|today|this (?:year|month|week)")
_PAST = words.Words("(?:last|previous|prior) (?:year|month|week)|before|earlier")
_AMOUNT = words.Words("amount|flow")


def amount_column(
    table: FoundTable, stops: Sequence[int], role: str, rated: list[int], ruled_out: list[int]
) -> int | None:
    """Return the column that holds a list's amounts, or None if there is none.

    `stops` are the columns of names, and `rated` those of closeness letters. Of "Trips" and
    "Distance (m)", the first holds the flows. If the headings do not decide, the user is asked.
    """
    headings = table.headings
    numeric = [*numeric_columns(table), *rated]
    others = [c for c in range(len(headings)) if c not in (*stops, *ruled_out)]
    found = [c for c in others if c in numeric]
    if not found:
        found = [c for c in others if _WORDS[role].within(headings[c])]
    found = [c for c in found if not _numbers_rows(table, c)]

    if len(found) > 1:
        return _choose_amounts(table, found, stops, role)
    if found:
        _ask_if_row_numbers(table, found[0], stops, role)
        return found[0]
    # The only column left has the amounts, unless its heading or its cells say otherwise.
    if len(others) != 1 or _UNRELATED.within(headings[others[0]]):
        return None
    return None if _is_other_text(table, others[0]) else others[0]


def _is_other_text(table: FoundTable, column: int) -> bool:
    """Whether a column only numbers the rows, or has no digit, like one of meals or of names."""
    has_digits = any(character.isdigit() for cell in sample(table, column) for character in cell)
    return _numbers_rows(table, column) or (not has_digits and column in text_columns(table))


def _ask_if_row_numbers(table: FoundTable, column: int, stops: Sequence[int], role: str) -> None:
    """Ask about amounts that count 1, 2, 3 to the left of the names, unless they are headed."""
    heading = table.headings[column]
    is_headed = table.block.kinds[0, column] != VALUE and _suggests(heading, role)
    if column < min(stops) and counts_rows(table, column) and not is_headed:
        message = (
            f"{table.place}: the column {table.column_names[column]!r} could be row numbers or "
            "amounts. Pick the columns to read."
        )
        raise columns_question(message, table, role, [stops, [*stops, column]])


def _suggests(heading: str, role: str) -> bool:
    """Whether a heading has a word that suggests the role, which is "flow" or "distance"."""
    return words.says(heading, _WORDS[role])


def _choose_amounts(table: FoundTable, found: list[int], stops: Sequence[int], role: str) -> int:
    """Choose among several columns of numbers by their headings, or ask the user."""
    headings = table.headings
    possible = [
        c for c in found if not _is_ruled_out(table, c, role) and not _is_product(table, c, found)
    ]

    # Prefer the role's own word, and then a word that suggests the role.
    if role == "distance":
        best = [c for c in possible if words.says(headings[c], words.DISTANCE)]
    else:
        best = [c for c in possible if _AMOUNT.are(headings[c])]
    if not best:
        best = [c for c in possible if _suggests(headings[c], role)] or possible

    current = [c for c in best if _NOW.within(headings[c])]
    if len(current) == 1 and all(_PAST.within(headings[c]) for c in best if c not in current):
        best = current

    # Another column, such as "Cost per load", may be meant to multiply the flows.
    factors = [c for c in possible if words.FACTOR.within(headings[c])]
    if len(best) == 1 and (role == "distance" or set(factors) <= set(best)):
        return best[0]

    names = table.column_names
    offered = [c for c in found if not is_identifier(table, c)] or found
    offered.sort(key=lambda c: (c not in best, c not in possible))  # the likeliest first
    message = (
        f"{table.place} is ambiguous: the amounts could be under "
        f"{listing(headings[c] or names[c] for c in offered)}. Pick the columns to read."
    )
    if factors:
        message += " To multiply one column by another, add a column with the product."
    choices = [[*stops, amount] for amount in offered[:8]]
    if role == "flow" and not any(words.AMOUNT.within(headings[c]) for c in offered):
        choices.append(list(stops))  # Each row then counts as 1.
    raise columns_question(message, table, role, choices)


def _is_ruled_out(table: FoundTable, column: int, role: str) -> bool:
    """Whether a column's heading shows that it does not hold the role's amounts."""
    heading = table.headings[column]
    other_role = "distance" if role == "flow" else "flow"
    is_for_other_role = _WORDS[other_role].within(heading) and not _WORDS[role].within(heading)
    is_product = words.LIKE_FLOW.within(heading) and words.DISTANCE.within(heading)
    is_end = words.FROM.begin(heading) or words.TO.begin(heading)
    return (
        is_for_other_role or is_product or is_end or heading == "" or is_identifier(table, column)
    )


def _numbers_rows(table: FoundTable, column: int) -> bool:
    """Whether a column only numbers the rows, or the steps of a route."""
    heading = table.headings[column]
    cells = sample(table, column)
    if _STEP_NUMBER.are(heading) or (heading == "" and column == 0):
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

    values = dict(zip(among, numbers_of(table.block.part(slice(1, 20), among), ".").T, strict=True))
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
        cells = set(table.block.column(column)[1:]) - {""}
        if len(cells) > 1 and all(map(words.PERIOD.are, cells)):
            raise InputError(
                f"{table.place} has amounts for different periods, under "
                f"{table.column_names[column]!r}. Convert them all to the same period."
            )
        if len(cells) > 1 and all(unit_named(str(cell)) for cell in cells):
            return column
    return None
