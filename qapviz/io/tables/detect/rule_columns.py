"""Says which columns of a table state rules, as far as that shows without knowing the plants."""

import re

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.detect.columns import numeric_columns, sample
from qapviz.io.tables.detect.rule_words import (
    RULE_HEADING,
    demand_in_heading,
    demand_of,
    demand_of_distances,
    heads_distances,
)
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.spec import MIXED_RULES, Demand
from qapviz.io.tables.values import NO, YES, is_name
from qapviz.io.tables.words import Words
from qapviz.model import key

MOST_COLUMNS = 100
_PAIR = re.compile(r"[&+;,/]| and ")
_RANK = Words("priority|importance")
_FIRM = Words("must|keep|within|rules?")


def rule_word_column(table: FoundTable, is_named_so: bool = False) -> int | None:
    """The column that says in each row which rule it is, such as "at least" or "together".

    In a table that `is_named_so`, the heading "Rule" is enough, whatever is under it.
    """
    if not 3 <= len(table.headings) <= MOST_COLUMNS:
        return None
    for column, heading in enumerate(table.headings):
        cells = sample(table, column) or [heading]
        known = [cell for cell in cells if demand_of(cell) and not re.search(r"\d", cell)]
        is_headed = RULE_HEADING.are(heading)
        if is_headed and (known or (is_named_so and words.plain(heading) == "rule")):
            return column
        is_remark = words.REMARK.within(heading)
        if is_named_so and 2 * len(known) > len(cells) and not is_remark:
            return column
    return None


def headed_demands(table: FoundTable) -> dict[int, Demand]:
    """What each column demands that is headed like "Partner" or "Avoid"."""
    if VALUE in table.block.kinds[0]:
        return {}
    demands = map(demand_in_heading, table.headings[:MOST_COLUMNS])
    return {column: demand for column, demand in enumerate(demands) if demand}


def role_by_headings(table: FoundTable) -> str | None:
    """The role that the headings of rules suggest: their one kind, or else mixed rules."""
    kinds = {demand.kind for demand in headed_demands(table).values()}
    if len(kinds) > 1 or rule_word_column(table) is not None:
        return MIXED_RULES
    return kinds.pop() if kinds else None


def has_only_rules(table: FoundTable) -> bool:
    """Whether a table has a rule word in each row, or is headed like "Partner 1", "Partner 2"."""
    if table.corner or _has_amounts(table):
        return False
    return len(headed_demands(table)) == len(table.headings) or rule_word_column(table) is not None


def fits_rules(table: FoundTable, role: str) -> bool:
    """Whether a table that is named for rules could be a list of them, and not one of flows."""
    if _has_rule_words(table):
        return True
    if is_chart(table) and role != "apart":
        return False
    has_distances = any(map(heads_distances, table.headings))
    ranks_rules = role != "near" and any(map(_RANK.within, table.headings))
    if _has_amounts(table) and not (has_distances or ranks_rules):
        return False
    if len(table.headings) < 2:  # A cell may have a pair, as in "Ash & Elm".
        return role != MIXED_RULES and any(_PAIR.search(str(c)) for c in table.block.column(0))
    if role == MIXED_RULES:
        has_limits = any(heads_distances(h) and demand_of_distances(h) for h in table.headings)
        return has_limits or bool(role_by_headings(table))
    if role == "near":  # Without distances, "Near" is a wish.
        return table.has_values or has_distances or _is_firm(table)
    return True


def is_chart(table: FoundTable) -> bool:
    """Whether a table has the same names on two sides, and only marks or numbers between them."""
    if not table.corner or len(table.headings) < 3:
        return False
    names = {*sample(table, 0), key(table.headings[0])}
    marks = {cell for column in range(1, len(table.headings)) for cell in sample(table, column)}
    return names.isdisjoint(marks) and not any(is_name(m) and m not in YES | NO for m in marks)


def _has_rule_words(table: FoundTable) -> bool:
    return rule_word_column(table, is_named_so=True) is not None


def _is_firm(table: FoundTable) -> bool:
    return any(map(_FIRM.within, [table.sheet.title or "", *table.captions[:1], *table.headings]))


def _has_amounts(table: FoundTable) -> bool:
    """Whether a column of numbers is headed like "Trips" or "Weight"."""
    headings = [table.headings[column] for column in numeric_columns(table)]
    return any(words.AMOUNT.within(each) and not heads_distances(each) for each in headings)
