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

ROLES = {
    "left out": "",
    **{part.label: name for name, part in TABLE_PARTS.items()},
    "sites' coordinates": "sites",
    "sites not allowed": "not_allowed",
    "today's layout": "initial",
    "values of ratings": "ratings",
}
PAIRS, ROUTES, BY_ROWS, BY_COLUMNS = FORMS = (
    "list of pairs",
    "list of routes",
    "matrix, from rows to columns",
    "matrix, from columns to rows",
)
TOOLTIPS = {
    "Role": "What this table holds.",
    "Range": "Its cells, such as B3:H9, with its headings.",
    "Form": "How its amounts are laid out.",
    "From": "The column of the names where an amount begins.",
    "To": "The column of the names where an amount ends.",
    "Amount": "The column of the numbers that count.",
    "First stop": "The column where a route begins, or that has all of it.",
    "Last stop": "The column where a route ends, or that has all of it.",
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
# The columns that can be picked, for each form or role.
SLOTS = {
    PAIRS: ("From", "To", "Amount"),
    ROUTES: ("First stop", "Last stop", "Amount"),
    "sites": ("Names", "x", "y", "Floor or z"),
    "site_cost": ("Plants", "Sites", "Cost"),
    "sizes": ("Plants", "Size"),
    "capacities": ("Sites", "Capacity"),
} | dict.fromkeys(("fixed", "allowed", "not_allowed", "initial"), ("Plants", "Sites"))


class TableCard:
    """What the user has not changed follows the reader's own choice."""

    def __init__(self, found: FoundTable, role: str, on_change: Callable[[], None]) -> None:
        self.found = found
        self._on_change = on_change
        self._picked = self._showing = False
        self.is_spare = not role  # Such a one may turn out to have sizes or capacities.
        self._role = _dropdown("Role", list(ROLES.items()), role)
        self._range = widgets.Text(
            found.block.range,
            description="Range",
            tooltip=TOOLTIPS["Range"],
            continuous_update=False,
        )
        self._form = _dropdown("Form", FORMS, None)
        self._slots = [_dropdown("From", [], None) for _ in range(4)]
        self._text = widgets.HTML()
        for control in (self._role, self._range, self._form, *self._slots):
            control.observe(self._changed, "value")
        title = widgets.HTML(f"<b>{escape(found.sheet.name)}</b>")
        controls = [row(title, self._range), row(self._role, self._form), row(*self._slots)]
        self.widget = widgets.Box([widgets.VBox(controls), self._text]).add_class("qapviz-table")

    @property
    def role(self) -> str:
        return str(self._role.value)

    @property
    def table(self) -> FoundTable:
        """The one that was found, or the one in the range that was typed."""
        if (text := self._range.value.strip()) == self.found.block.range:
            return self.found
        edges = parse_range(text)
        sheet = self.found.sheet
        if not edges or not (table := table_in(sheet.whole.part(*edges), [self.found])):
            raise InputError(f"{sheet.name} has nothing in {text!r}. Give a range such as B3:H9.")
        return table

    @property
    def columns(self) -> list[str] | None:
        """As the option `columns` takes them, once the user has picked all that are needed."""
        form = self._form.value
        names = [slot.value for slot in self._slots[: len(self._labels)]]
        if not self._picked or None in names[:3]:
            return None
        if form in (BY_ROWS, BY_COLUMNS) and self._is_square:
            return list(AXES if form == BY_ROWS else AXES[::-1])
        if form == ROUTES and self._is_square:
            table = self.table
            first, last = sorted(map(table.column_names.index, names[:2]))
            numeric = numeric_columns(table)
            alike = [c for c in range(first, last + 1) if (c in numeric) == (first in numeric)]
            return [*(table.column_names[column] for column in alike), names[2]]
        return [name for name in names if name] or None

    def show(self, accounts: Mapping[str, TableAccount], answers: Sequence[Any]) -> None:
        """`answers` are those of a question, which may leave the choice between some columns."""
        try:
            table = self.table
        except InputError:
            table = self.found
        self._showing = True
        own = {role: each for role, each in accounts.items() if each.place == table.place}
        if self.is_spare:
            self._role.value = next(iter(own), "")
        account = own.get(self.role)
        role = self.role.removeprefix("not_")
        offered = [each["columns"][role] for each in answers if role in each.get("columns", ())]
        # A column on which the answers differ is left for the user to pick.
        agreed = [col[0] if len(set(col)) == 1 else None for col in zip(*offered, strict=False)]
        columns: list[str | None] = list(account.columns) if account else agreed
        if not self._picked:
            self._form.value = _form_of(columns, account)
            if self._form.value == ROUTES and self._is_square:
                columns = [columns[0], *columns[-2:]]
            elif self.role == "sites" and len(columns) == 2:
                columns.insert(0, None)
        else:
            columns = [slot.value for slot in self._slots]
        reveal(self._form, self._is_square)
        for place, slot in enumerate(self._slots):
            reveal(slot, shown := place < len(self._labels))
            if shown:
                slot.description = self._labels[place]
                slot.tooltip = TOOLTIPS[slot.description]
                names = [None, *table.column_names[:100]]
                slot.options = [(name or "", name) for name in names]
                name = columns[place] if place < len(columns) else None
                slot.index = names.index(name) if name in names else 0
        self._text.value = "".join(map(_as_read, own.values())) or _as_found(table)
        self._showing = False

    @property
    def _is_square(self) -> bool:
        return self.role in ("flow", "distance")

    @property
    def _labels(self) -> tuple[str, ...]:
        return SLOTS.get(self._form.value if self._is_square else self.role, ())

    def _changed(self, change: Any) -> None:
        if not self._showing:
            self._picked = change.owner not in (self._role, self._range)
            self.is_spare = self.is_spare and change.owner is self._range
            self._on_change()


def _form_of(columns: Sequence[str | None], account: TableAccount | None) -> str | None:
    if tuple(columns) in (AXES, AXES[::-1]):
        return BY_ROWS if tuple(columns) == AXES else BY_COLUMNS
    if not any(columns):
        return None
    bare_pairs = account and "pair" in account.form and len(columns) == 2
    return PAIRS if len(columns) == 3 or bare_pairs else ROUTES


def _as_read(account: TableAccount) -> str:
    return lines([f"Read as {account.form}.", account.total]) + tables(account.first_rows)


def _as_found(table: FoundTable) -> str:
    head = table.block.part(slice(SHOWN_ROWS), slice(7))
    rows = [[label(cell)[:20] for cell in head.row(at)] for at in range(len(head.rows))]
    titles = [title.text(0)[:80] for title in table.titles[:1]]
    return lines(titles) + tables(rows if len(rows) > 1 else [[""], *rows])


def _dropdown(name: str, options: Sequence[Any], value: Any) -> Any:
    return widgets.Dropdown(description=name, tooltip=TOOLTIPS[name], options=options, value=value)
