"""One uploaded table: a preview of how it was read, and the controls that correct that."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qapviz.explorer.controls.boxes import column, html, row
from qapviz.explorer.controls.inputs import dropdown, labels_of, text_box
from qapviz.explorer.session.cards import FORMS, MOST_SLOTS, ROLES_WITH_FORMS, Card, Choice
from qapviz.io.reading import SHOWN_ROWS, TableAccount
from qapviz.io.tables.find import FoundTable
from qapviz.model import label
from qapviz.model.parts import TABLE_PARTS
from qapviz.views.html import escape, lines, tables
from qapviz.views.notebook import reveal

# The label of each role that a table can have.
ROLES = {
    "": "left out",
    **{name: part.label for name, part in TABLE_PARTS.items()},
    "sites": "sites' coordinates",
    "not_allowed": "sites not allowed",
    "initial": "today's layout",
    "ratings": "values of ratings",
}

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

MOST_COLUMNS = 100  # in a slot's list


class TableCard:
    """`on_change` is called with the table's new `Choice` when the user changes a control."""

    def __init__(self, on_change: Callable[[Choice], None]) -> None:
        self._on_change = on_change
        self._card: Card | None = None

        self._title = html()
        self._range = text_box("Range", TOOLTIPS["Range"], partial(self._edit, Card.with_range))
        self._role = dropdown("Role", TOOLTIPS["Role"], partial(self._edit, Card.with_role))
        self._form = dropdown("Form", TOOLTIPS["Form"], partial(self._edit, Card.with_form))
        self._slots = [
            dropdown("From", TOOLTIPS["From"], partial(self._edit, Card.with_column, slot))
            for slot in range(MOST_SLOTS)
        ]
        self._preview = html(name="preview")
        self.widget = column(
            row(self._title, self._range.widget, self._role.widget),
            row(self._form.widget, *(slot.widget for slot in self._slots)),
            self._preview,
            name="table",
        )

    def show(self, card: Card, enabled: bool) -> None:
        outcome = card.outcome
        self._range.show(outcome.range or card.table.block.range, enabled)
        self._role.show(ROLES, outcome.role, enabled)
        self._form.show(labels_of(*FORMS), outcome.form, enabled)
        reveal(self._form.widget, outcome.role in ROLES_WITH_FORMS)
        self._show_slots(card, enabled)
        if card is not self._card:
            self._card = card
            self._title.value = f"<b>{escape(card.table.sheet.name)}</b>"
            self._preview.value = "".join(map(_as_read, card.accounts)) or _as_found(card.table)

    def _show_slots(self, card: Card, enabled: bool) -> None:
        labels = card.outcome.slot_labels
        columns = {None: "", **labels_of(*card.table.column_names[:MOST_COLUMNS])}
        for place, slot in enumerate(self._slots):
            reveal(slot.widget, place < len(labels))
            if place < len(labels) and card.outcome.columns:
                slot.widget.description = labels[place]
                slot.widget.tooltip = TOOLTIPS[labels[place]]
                slot.show(columns, card.outcome.columns[place], enabled)

    def _edit(self, method: Callable[..., Choice], *arguments: Any) -> None:
        if self._card:
            self._on_change(method(self._card, *arguments))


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
