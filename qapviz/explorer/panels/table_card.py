"""One uploaded table: how it was read, and the controls that correct that."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.panels.buttons import row
from qapviz.io.reading import SHOWN_ROWS, TableAccount
from qapviz.io.tables.cells import parse_range
from qapviz.io.tables.find import FoundTable, table_in
from qapviz.io.tables.interpret.columns import numeric_columns
from qapviz.io.tables.interpret.direction import AXES
from qapviz.model import InputError, label
from qapviz.model.parts import TABLE_PARTS
from qapviz.views.html import escape, lines, tables
from qapviz.views.notebook import reveal

# The roles that a table can have, by their labels.
ROLES = {
    "left out": "",
    **{part.label: name for name, part in TABLE_PARTS.items()},
    "sites' coordinates": "sites",
    "sites not allowed": "not_allowed",
    "today's layout": "initial",
    "values of ratings": "ratings",
}

# The forms that a table of flows or distances can have.
PAIRS = "list of pairs"
ROUTES = "list of routes"
BY_ROWS = "matrix, from rows to columns"
BY_COLUMNS = "matrix, from columns to rows"
FORMS = (PAIRS, ROUTES, BY_ROWS, BY_COLUMNS)

TOOLTIPS = {
    "Role": "What this table holds.",
    "Range": "The table's cells, including its headings, such as B3:H9.",
    "Form": "How the flows or distances are laid out.",
    "From": "The column that names where each flow or distance starts.",
    "To": "The column that names where each flow or distance ends.",
    "Amount": "The column of the flows or distances.",
    "First stop": "The column of each route's first stop, or of the whole route.",
    "Last stop": "The column of each route's last stop, or of the whole route.",
    "Names": "The column of the sites' names.",
    "x": "The column of the first coordinate.",
    "y": "The column of the second coordinate.",
    "Floor or z": "The column of the floors, or of a third coordinate.",
    "Plants": "The column of the plants.",
    "Sites": "The column of the sites.",
    "Cost": "The column of the costs.",
    "Size": "The column of the room that each plant takes.",
    "Capacity": "The column of the room that each site has.",
}

# A slot is a drop-down list that picks one column. These are their labels, by form or role.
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
MOST_COLUMNS = 100  # in a slot's list


class TableCard:
    """A preview of one table, with controls for its role, range, form and columns.

    Until the user changes a control, it shows what the table reader chose.

    Attributes:
        found: The table as it was detected.
        is_spare: Whether the table has no role from the detection or the user. The reader may
            still find sizes or capacities in it.
    """

    def __init__(self, found: FoundTable, role: str, on_change: Callable[[], None]) -> None:
        self.found = found
        self.is_spare = not role
        self._on_change = on_change
        self._user_picked = False  # whether the user has picked the form or a column
        self._updating = False  # True while the code, and not the user, changes the controls

        self._role = _dropdown("Role", list(ROLES.items()), role)
        self._range = widgets.Text(
            found.block.range,
            description="Range",
            tooltip=TOOLTIPS["Range"],
            continuous_update=False,
        )
        self._form = _dropdown("Form", FORMS, None)
        self._slots = [_dropdown("From", [], None) for _ in range(MOST_SLOTS)]
        for control in (self._role, self._range, self._form, *self._slots):
            control.observe(self._changed, "value")

        title = widgets.HTML(f"<b>{escape(found.sheet.name)}</b>")
        controls = [row(title, self._range), row(self._role, self._form), row(*self._slots)]
        self._text = widgets.HTML()
        self.widget = widgets.Box([widgets.VBox(controls), self._text]).add_class("qapviz-table")

    @property
    def role(self) -> str:
        return str(self._role.value)

    @property
    def keyword(self) -> str:
        """The role as `load` names it. A table of sites that are not allowed is "allowed" too."""
        return self.role.removeprefix("not_")

    @property
    def table(self) -> FoundTable:
        """The table that was detected, or the one in the range that the user typed."""
        text = self._range.value.strip()
        if text == self.found.block.range:
            return self.found
        sheet = self.found.sheet
        edges = parse_range(text)
        table = table_in(sheet.whole.part(*edges), [self.found]) if edges else None
        if not table:
            raise InputError(f"{sheet.name} has nothing in {text!r}. Give a range such as B3:H9.")
        return table

    @property
    def columns(self) -> list[str] | None:
        """The columns that the user picked, as the keyword `columns` of `load` takes them.

        This is None until the user has picked all that are needed.
        """
        names = [slot.value for slot in self._slots[: len(self._slot_labels)]]
        if not self._user_picked or None in names[:REQUIRED_SLOTS]:
            return None

        form = self._form.value if self._has_form else None
        if form == BY_ROWS:
            return list(AXES)
        if form == BY_COLUMNS:
            return list(reversed(AXES))
        if form == ROUTES:
            first_stop, last_stop, amount = names
            return [*_stop_columns(self.table, first_stop, last_stop), amount]
        return [name for name in names if name] or None

    def show(
        self, accounts: Mapping[str, TableAccount], answers: Sequence[Mapping[str, Any]]
    ) -> None:
        """Show how the table was read.

        Args:
            accounts: How each table of the problem was read, by role.
            answers: The possible answers, if the reader stopped with a question.
        """
        try:
            table = self.table
        except InputError:
            table = self.found
        own = {role: each for role, each in accounts.items() if each.place == table.place}

        self._updating = True
        if self.is_spare:
            self._role.value = next(iter(own), "")
        if self._user_picked:
            columns = [slot.value for slot in self._slots]
        else:
            columns = self._follow_reader(own.get(self.role), answers)
        reveal(self._form, self._has_form)
        self._show_slots(table, columns)
        self._text.value = "".join(map(_as_read, own.values())) or _as_found(table)
        self._updating = False

    @property
    def _has_form(self) -> bool:
        return self.role in ("flow", "distance")

    @property
    def _slot_labels(self) -> tuple[str, ...]:
        form_or_role = self._form.value if self._has_form else self.role
        return SLOTS.get(form_or_role, ())

    def _follow_reader(
        self, account: TableAccount | None, answers: Sequence[Mapping[str, Any]]
    ) -> list[str | None]:
        """Select the form that the reader chose, and return the reader's column for each slot."""
        columns: list[str | None]
        columns = list(account.columns) if account else _agreed_columns(self.keyword, answers)
        self._form.value = _form_of(columns, account)
        if self._has_form and self._form.value == ROUTES:
            return [columns[0], *columns[-2:]]  # the first stop, the last stop and the amount
        if self.role == "sites" and len(columns) == 2:
            return [None, *columns]  # coordinates without names
        return columns

    def _show_slots(self, table: FoundTable, columns: Sequence[str | None]) -> None:
        labels = self._slot_labels
        for place, slot in enumerate(self._slots):
            reveal(slot, place < len(labels))
            if place < len(labels):
                selected = columns[place] if place < len(columns) else None
                _fill_slot(slot, labels[place], table, selected)

    def _changed(self, change: Any) -> None:
        if self._updating:
            return
        # After a change of role or range, the reader chooses the columns again.
        self._user_picked = change.owner not in (self._role, self._range)
        if change.owner is not self._range:
            self.is_spare = False
        self._on_change()


def _fill_slot(slot: Any, slot_label: str, table: FoundTable, selected: str | None) -> None:
    names = [None, *table.column_names[:MOST_COLUMNS]]
    slot.description = slot_label
    slot.tooltip = TOOLTIPS[slot_label]
    slot.options = [(name or "", name) for name in names]
    slot.index = names.index(selected) if selected in names else 0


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


def _as_read(account: TableAccount) -> str:
    """Return the HTML preview of a table that the reader used."""
    return lines([f"Read as {account.form}.", account.total]) + tables(account.first_rows)


def _as_found(table: FoundTable) -> str:
    """Return the HTML preview of an unused table: its title and its top left cells."""
    head = table.block.part(slice(SHOWN_ROWS), slice(7))
    rows = []
    for index in range(len(head.rows)):
        rows.append([label(cell)[:20] for cell in head.row(index)])
    if len(rows) <= 1:
        rows.insert(0, [""])  # A table with only a header would not be drawn.
    title = table.titles[0].text(0)[:80] if table.titles else ""
    return lines([title]) + tables(rows)


def _dropdown(name: str, options: Sequence[Any], value: Any) -> Any:
    return widgets.Dropdown(description=name, tooltip=TOOLTIPS[name], options=options, value=value)
