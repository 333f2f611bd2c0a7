"""One uploaded table: what the user has chosen for it, and how it was read."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from qapviz.io.reading import TableAccount
from qapviz.io.tables.cells import parse_range
from qapviz.io.tables.find import FoundTable, table_in
from qapviz.io.tables.interpret.columns import numeric_columns
from qapviz.io.tables.interpret.direction import AXES
from qapviz.model import InputError

# The forms that a table of flows or distances can have.
PAIRS = "list of pairs"
ROUTES = "list of routes"
BY_ROWS = "matrix, from rows to columns"
BY_COLUMNS = "matrix, from columns to rows"
FORMS = (PAIRS, ROUTES, BY_ROWS, BY_COLUMNS)
ROLES_WITH_FORMS = ("flow", "distance")

# A slot picks one column. These are the slots' labels, by form or role.
SLOTS = {
    PAIRS: ("From", "To", "Amount"),
    ROUTES: ("First stop", "Last stop", "Amount"),
    "sites": ("Names", "x", "y", "Floor or z"),
    "site_cost": ("Plants", "Sites", "Cost"),
    "sizes": ("Plants", "Size"),
    "capacities": ("Sites", "Capacity"),
    "fixed": ("Plants", "Sites"),
    "allowed": ("Plants", "Sites"),
    "not_allowed": ("Plants", "Sites"),
    "initial": ("Plants", "Sites"),
}
MOST_SLOTS = 4
REQUIRED_SLOTS = 3  # The fourth, "Floor or z", may stay empty.


class Choice(NamedTuple):
    """How to read a table.

    Attributes:
        file: The name of the file that holds it.
        role: Its role, or "" to leave it out. With None, it is searched for sizes and capacities.
        range: The range that the user has typed, if any.
        form: One of `FORMS`. It counts only if `columns` is given.
        columns: The column in each slot, or None to let the reader choose the form and columns.
    """

    file: str
    role: str | None
    range: str | None = None
    form: str | None = None
    columns: tuple[str | None, ...] | None = None

    @property
    def keyword(self) -> str:
        """The role as `load` names it. A table of sites that are not allowed is "allowed" too."""
        return (self.role or "").removeprefix("not_")

    @property
    def slot_labels(self) -> tuple[str, ...]:
        form_or_role = self.form if self.role in ROLES_WITH_FORMS else self.role
        return SLOTS.get(form_or_role or "", ())


class Card(NamedTuple):
    """How a table was read.

    Attributes:
        table: The table, in the range that was chosen.
        choice: What was asked for.
        outcome: The same, completed with what the reader chose.
        accounts: The reader's account of each role that it used the table for.
    """

    table: FoundTable
    choice: Choice
    outcome: Choice
    accounts: Sequence[TableAccount]

    def with_role(self, role: str) -> Choice:
        """After a change of role or range, the reader chooses the columns again."""
        return self.choice._replace(role=role, columns=None)

    def with_range(self, text: str) -> Choice:
        return self.choice._replace(range=text.strip() or None, columns=None)

    def with_form(self, form: str | None) -> Choice:
        return self.outcome._replace(form=form)

    def with_column(self, slot: int, name: str | None) -> Choice:
        columns = list(self.outcome.columns or ())
        columns[slot] = name
        return self.outcome._replace(columns=tuple(columns))


def chosen_table(detected: FoundTable, choice: Choice) -> FoundTable:
    """Return the table that was detected, or the one in the range that the user typed."""
    if choice.range in (None, detected.block.range):
        return detected
    sheet = detected.sheet
    edges = parse_range(choice.range or "")
    table = table_in(sheet.whole.part(*edges), [detected]) if edges else None
    if not table:
        raise InputError(
            f"{sheet.name} has nothing in {choice.range!r}. Give a range such as B3:H9."
        )
    return table


def picked_columns(table: FoundTable, choice: Choice) -> list[str] | None:
    """Return the columns that the user picked, as the keyword `columns` of `load` takes them.

    This is None until the user has picked all that are needed.
    """
    if choice.columns is None:
        return None
    slots = choice.columns[: len(choice.slot_labels)]
    if None in slots[:REQUIRED_SLOTS]:
        return None

    names = [name for name in slots if name]
    form = choice.form if choice.role in ROLES_WITH_FORMS else None
    if form == BY_ROWS:
        return list(AXES)
    if form == BY_COLUMNS:
        return list(reversed(AXES))
    if form == ROUTES:
        first_stop, last_stop, amount = names
        return [*_stop_columns(table, first_stop, last_stop), amount]
    return names or None


def card_for(
    detected: FoundTable,
    choice: Choice,
    accounts: Mapping[str, TableAccount],
    answers: Sequence[Mapping[str, Any]],
) -> Card:
    """Return a table's card.

    Args:
        detected: The table as it was detected.
        choice: How it was to be read.
        accounts: How each table of the problem was read, by role.
        answers: The possible answers, if the reader stopped with a question.
    """
    try:
        table = chosen_table(detected, choice)
    except InputError:
        table = detected
    own = {role: each for role, each in accounts.items() if each.place == table.place}

    outcome = choice
    if outcome.role is None:
        outcome = outcome._replace(role=next(iter(own), ""))
    if outcome.columns is None:
        outcome = _as_the_reader_chose(outcome, own.get(outcome.role or ""), answers)
    known = [name if name in table.column_names else None for name in outcome.columns or ()]
    columns = (*known, *[None] * MOST_SLOTS)[:MOST_SLOTS]
    return Card(table, choice, outcome._replace(columns=columns), list(own.values()))


def _as_the_reader_chose(
    choice: Choice, account: TableAccount | None, answers: Sequence[Mapping[str, Any]]
) -> Choice:
    """Return a choice with the reader's form, and the reader's column for each slot."""
    columns: list[str | None]
    columns = list(account.columns) if account else _agreed_columns(choice.keyword, answers)
    form = _form_of(columns, account)
    if choice.role in ROLES_WITH_FORMS and form == ROUTES:
        columns = [columns[0], *columns[-2:]]  # the first stop, the last stop and the amount
    elif choice.role == "sites" and len(columns) == 2:
        columns = [None, *columns]  # coordinates without names
    return choice._replace(form=form, columns=tuple(columns))


def _stop_columns(table: FoundTable, first_stop: str, last_stop: str) -> list[str]:
    """Return the columns of a route's stops, given the two outer ones.

    A column between them counts only if it is of the same kind as the leftmost: numbers or text.
    """
    names = table.column_names
    left, right = sorted([names.index(first_stop), names.index(last_stop)])
    numeric = numeric_columns(table)
    between = range(left, right + 1)
    return [names[column] for column in between if (column in numeric) == (left in numeric)]


def _agreed_columns(role: str, answers: Sequence[Mapping[str, Any]]) -> list[str | None]:
    """Return the columns on which a question's answers agree, with None where they differ."""
    offered = [each["columns"][role] for each in answers if role in each.get("columns", ())]
    return [names[0] if len(set(names)) == 1 else None for names in zip(*offered, strict=False)]


def _form_of(columns: Sequence[str | None], account: TableAccount | None) -> str | None:
    """Return the form of a table that was read from these columns."""
    if tuple(columns) == AXES:
        return BY_ROWS
    if tuple(columns) == AXES[::-1]:
        return BY_COLUMNS
    if not any(columns):
        return None
    is_pairs_without_amounts = account and "pair" in account.form and len(columns) == 2
    return PAIRS if len(columns) == 3 or is_pairs_without_amounts else ROUTES
