"""Accounts for the cells of the tables that were read: each is used, or is said to be left out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from qapviz.io.questions import Answer, Question
from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, Block, Sheet
from qapviz.io.tables.detect.columns import (
    SAMPLE,
    is_identifier,
    numeric_columns,
    sample,
    share_of,
    text_columns,
)
from qapviz.io.tables.detect.meaning import may_state_rules, qualifies_rules, revokes_rows
from qapviz.io.tables.detect.role_names import RULE_ROLES
from qapviz.io.tables.detect.rule_columns import headed_demands
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.trim import is_marked_note
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.spec import Form, Slot, TableSpec
from qapviz.io.tables.values import NO, YES
from qapviz.model import Names, count, listing
from qapviz.model.labels import Axes

FEW_ROWS = 4  # More rows than this, and more than were read, are too many to leave out unasked.

# Headings of columns that name or describe a row.
_NAMING = words.REMARK | words.PART | words.NAME | words.FROM | words.TO
_OF_CONSTRAINT = words.FIXED | words.VERDICT
_OF_PLANTS = ("plants", "sizes", *RULE_ROLES)
_FORMER = words.Words("ex|former|divorced")
_TOTAL = words.Words("(?:sub ?)?totals?")
_OF_EXPORTED_LAYOUT = words.Words("moved|was")

# What is said of the columns that are left out. All but the first are warnings.
_PLAIN = "the cells under {left} were left out."
_MAY_BE_RULES = (
    "the entries under {left} may be meant as rules, but were left out. A rule needs a column with "
    "only names, headed like 'Must be with' or 'Avoid', or picked as together or apart with the "
    "option columns."
)
_MAY_REVOKE = (
    "the values under {left} were left out, so every row counts. Delete any rows that should not."
)
_MAY_MATTER = (
    "{read} were read, and the values under {left} were left out. To read other columns, pick "
    "them with the option columns."
)


def account_for(table: FoundTable, names: Axes, ledger: Ledger, has_only_rules: bool) -> None:
    """Report the columns of a list that no spec reads, or ask if too much would be lost."""
    specs = [spec for spec in ledger.specs if spec.table is table.block]
    if not specs or not all(spec.columns for spec in specs):
        return
    if not table.picked:
        _ask_about_rows(table, specs[0], ledger)

    used = {column for spec in specs for slot in spec.columns.values() for column in slot}
    others = [column for column in range(len(table.headings)) if column not in used]
    # Picking today's layout from a list says nothing about the list's other columns.
    main = [spec for spec in specs if spec.role != "initial"] or specs
    is_picked = any(ledger.is_picked(spec.role) for spec in main)
    if others and not is_picked:
        asked = [
            c for c in others if _has_names(table, c, names) or _bars_pairs(table, c, specs[0])
        ]
        _ask_about_names(table, specs, asked, names, ledger)

    by_doubt: dict[str, list[int]] = defaultdict(list)
    for column in others:
        doubt = _doubt_about(table, column, specs, names.plants, has_only_rules)
        if is_picked and not _is_headed_as_rule(table, column, specs[0]):
            doubt = _PLAIN
        by_doubt[doubt].append(column)
    read = listing(dict.fromkeys(name for spec in specs for name in spec.names_of(*spec.columns)))
    for doubt, columns in by_doubt.items():
        text = doubt.format(read=read, left=listing(specs[0].headings[c] for c in columns))
        cells = table.block.part(columns=columns)
        ledger.leave_out(cells, f"{table.place}: {text}", warn=doubt != _PLAIN)


def _doubt_about(
    table: FoundTable, column: int, specs: Sequence[TableSpec], plants: Names, has_only_rules: bool
) -> str:
    """What to say of a column that is left out."""
    if _is_headed_as_rule(table, column, specs[0]):
        return _MAY_BE_RULES
    is_of_plants = any(s.role in _OF_PLANTS or s.form in (Form.WISHES, Form.GROUPS) for s in specs)
    if specs[0].header and revokes_rows(table, column, specs[0]):
        return _MAY_REVOKE
    if is_of_plants and all(may_state_rules(column, spec, plants) for spec in specs):
        return _MAY_BE_RULES
    qualifies = has_only_rules and qualifies_rules(table, column, specs[0], plants)
    return _MAY_MATTER if qualifies or _matters(table, column) else _PLAIN


def _is_headed_as_rule(table: FoundTable, column: int, spec: TableSpec) -> bool:
    is_headed = bool(spec.header) and words.RULE.within(table.headings[column])
    return is_headed and bool(set(sample(table, column)) - NO)


def _ask_about_rows(table: FoundTable, spec: TableSpec, ledger: Ledger) -> None:
    """Ask if most rows were taken for titles, subheadings or footnotes, though they are short."""
    if spec.form in (Form.PLACEMENTS, Form.RULES):
        return  # Most plants of a list may be free, and most rooms may be vacant.
    read = {*spec.body.rows, *(row for header in spec.header for row in header.rows)}
    dropped = []
    if len(read) < len(table.block.rows):
        dropped = [table.sheet.whole.part([row]) for row in table.block.rows if row not in read]
    lost = [row for row in (*table.titles, *dropped, *table.footnotes) if _could_be_entry(row)]
    if len(lost) > max(FEW_ROWS, len(spec.body.rows)):
        raise Question(
            f"{table.sheet.name}: {count(len(spec.body.rows), 'row')} of {table.block.range} would "
            f"be read, and {len(lost):,} left out as titles or notes, such as "
            f"{lost[0].text(0)[:40]!r}. Complete those rows, or pick the range to confirm this.",
            {keyword_of(spec.role): ledger.selector(table.block)},
        )


def _could_be_entry(row: Block) -> bool:
    text = row.text(0)
    is_short = VALUE in row.kinds or len(text.split()) <= 3
    return is_short and not (is_marked_note(text) or _TOTAL.within(text))


def _has_names(table: FoundTable, column: int, names: Axes) -> bool:
    """Whether a column of text mostly names plants or sites, and repeats no other column."""
    heading = table.headings[column]
    is_other = _OF_EXPORTED_LAYOUT.are(heading) or words.PART.within(heading)
    if is_other or words.REMARK.within(heading) or column not in text_columns(table):
        return False
    cells = sample(table, column)
    is_copy = any(sample(table, c) == cells for c in range(column))
    return not is_copy and any(share_of(table, column, each) > 0.5 for each in names)


def _bars_pairs(table: FoundTable, column: int, spec: TableSpec) -> bool:
    """Whether a list of flows has entries under a heading such as "Avoid"."""
    is_headed = (
        spec.role == "flow" and bool(spec.header) and words.APART.within(table.headings[column])
    )
    return is_headed and bool(set(sample(table, column)) - NO)


def _ask_about_names(
    table: FoundTable, specs: Sequence[TableSpec], columns: list[int], names: Axes, ledger: Ledger
) -> None:
    if not columns:
        return
    spec = specs[0]
    keyword = keyword_of(spec.role)
    headings = listing(spec.headings[column] for column in columns)
    answers: list[Answer] = [{"columns": {keyword: spec.picks}}]
    if rules := [column for column in columns if words.RULE.within(table.headings[column])]:
        doubt = f"The entries under {headings} seem to be rules, but it is unclear which."
        answers = [*_as_rules(table, spec, rules[0]), *answers]
    else:
        doubt = f"It is unclear what the plants or sites under {headings} stand for."
        answers += _other_uses(table, spec, columns[0], names.plants, ledger)
        answers += _as_rules(table, spec, columns[0])
        if layout := _as_layout(table, spec, columns[0], names.sites, ledger):
            doubt += " If they are today's layout, pick them as initial."
            answers.insert(0, layout)
    raise Question(
        f"{table.place}: {doubt} To leave out {headings}, pick the other columns.", *answers
    )


def _as_rules(table: FoundTable, spec: TableSpec, column: int) -> list[Answer]:
    """The ways to read a column beside a list of plants as rules, the likelier first."""
    is_apart = (words.APART | _FORMER).within(table.headings[column])
    kinds = ["apart"] if is_apart else ["together", "apart"]
    answers: list[Answer] = []
    for kind in kinds if Slot.NAMES in spec.columns else ():
        known = [c for c, demand in headed_demands(table).items() if demand.kind == kind]
        picks = [spec.columns[Slot.NAMES][0], *sorted({*known, column})]
        answers.append({"columns": {kind: [spec.headings[each] for each in picks]}})
    return answers


def _as_layout(
    table: FoundTable, spec: TableSpec, column: int, sites: Names, ledger: Ledger
) -> Answer | None:
    """The way to read a column of sites beside a list of plants as today's layout."""
    has_layout = any(each.role == "initial" for each in ledger.specs)
    is_of_plants = spec.role in ("flow", "groups", "plants", "sizes") and Slot.NAMES in spec.columns
    if has_layout or not is_of_plants or share_of(table, column, sites) <= 0.5:
        return None
    return {"columns": {"initial": [spec.names_of(Slot.NAMES)[0], spec.headings[column]]}}


def _other_uses(
    table: FoundTable, spec: TableSpec, column: int, plants: Names, ledger: Ledger
) -> list[Answer]:
    """The ways to read a further column of names: as a stop, as a wish, or as today's layout."""
    name = spec.headings[column]
    if spec.form is Form.PAIRS and spec.role == "flow":
        origin, *rest = spec.picks
        return [{"columns": {"flow": [origin, name, *rest]}}]
    if spec.form is Form.WISHES:
        return [{"columns": {"flow": [*spec.picks, name]}}]
    is_of_people = spec.form is Form.GROUPS and words.PERSON.within(spec.names_of(Slot.NAMES)[0])
    if is_of_people and spec.role == "flow" and share_of(table, column, plants) > 0.5:
        return [{"columns": {"flow": [*spec.names_of(Slot.NAMES, Slot.GROUP), name]}}]
    has_layout = any(each.role == "initial" for each in ledger.specs)
    if Slot.NAMES in spec.columns and not has_layout:
        return [{"initial": ledger.selector(table.block)}]
    return []


def _matters(table: FoundTable, column: int) -> bool:
    """Whether a column could change the problem."""
    heading = table.headings[column]
    if column in numeric_columns(table):
        return not is_identifier(table, column)
    return _OF_CONSTRAINT.within(heading) or _sorts_rows(table, column)


def _sorts_rows(table: FoundTable, column: int) -> bool:
    """Whether a column of text marks some rows or divides them into groups.

    Examples are "Active" with yes and no, and "Mode" with crane and cart.
    """
    heading = table.headings[column]
    if _OF_EXPORTED_LAYOUT.are(heading):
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


def account_for_the_rest(sheets: Iterable[Sheet], ledger: Ledger) -> None:
    """Warn of any filled cell that no spec reads and no remark explains."""
    blocks = [*ledger.left_out, *(block for spec in ledger.specs for block in spec.used)]
    explained = {sheet: sheet.kinds == BLANK for sheet in sheets}
    for block in blocks:
        if block.sheet in explained:
            block.mark(explained[block.sheet])
    for sheet, cells in explained.items():
        if not cells.all():
            rows, columns = (np.flatnonzero(~cells.all(axis)).tolist() for axis in (1, 0))
            rest = sheet.whole.part(rows, columns)
            text = f"{rest.where} has cells that belong to no table, and were left out."
            ledger.leave_out(rest, text, warn=True)
