"""One uploaded table: a preview of how it was read, and the controls that correct that."""

from collections.abc import Callable
from functools import partial
from itertools import zip_longest
from typing import Any

from qapviz.explorer.controls.boxes import column, html, row
from qapviz.explorer.controls.inputs import dropdown, labels_of, text_box
from qapviz.explorer.session.cards import FORMS, MOST_PICKERS, PICKERS, Card, pickers_of
from qapviz.explorer.session.reading_options import ROLES
from qapviz.io.reading import SHOWN_ROWS, TableAccount
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.spec import Edit
from qapviz.model import label
from qapviz.views.html import escape, lines, tables
from qapviz.views.notebook import reveal

TOOLTIPS = {
    "Role": "What this table holds.",
    "Range": "The table's cells, including its headings, such as B3:H9.",
    "Form": "How the flows or distances are laid out.",
    **{picker.label: picker.tooltip for pickers in PICKERS.values() for picker in pickers},
}


class TableCard:
    """`on_change` is called with the table's new `Edit` when the user changes a control."""

    def __init__(self, on_change: Callable[[Edit], None]) -> None:
        self._on_change = on_change
        self._card: Card | None = None

        self._title = html()
        self._range = text_box("Range", TOOLTIPS["Range"], partial(self._edit, Card.with_range))
        self._role = dropdown("Role", TOOLTIPS["Role"], partial(self._edit, Card.with_role))
        self._form = dropdown("Form", TOOLTIPS["Form"], partial(self._edit, Card.with_form))
        self._pickers = [
            dropdown("Column", "A column to read.", partial(self._edit, Card.with_column, place))
            for place in range(MOST_PICKERS)
        ]
        self._preview = html(name="preview")
        self.widget = column(
            row(self._title, self._range.widget, self._role.widget),
            row(self._form.widget, *(picker.widget for picker in self._pickers)),
            self._preview,
            name="table",
        )

    def show(self, card: Card, enabled: bool) -> None:
        shown = card.shown
        self._range.show(shown.range or card.table.block.range, enabled)
        self._role.show(ROLES, shown.role, enabled)
        self._form.show(labels_of(*FORMS.get(shown.role or "", ())), shown.form, enabled)
        reveal(self._form.widget, shown.role in FORMS)
        self._show_pickers(card, enabled)
        if card is not self._card:
            self._card = card
            self._title.value = f"<b>{escape(card.table.sheet.name)}</b>"
            self._preview.value = "".join(map(_as_read, card.accounts)) or _as_found(card.table)

    def _show_pickers(self, card: Card, enabled: bool) -> None:
        for control, picker in zip_longest(self._pickers, pickers_of(card.shown)):
            reveal(control.widget, picker is not None)
            if picker:
                control.widget.description = picker.label
                control.widget.tooltip = picker.tooltip
                control.show(card.choices(picker), card.picked(picker), enabled)

    def _edit(self, method: Callable[..., Edit], *arguments: Any) -> None:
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
    title = table.captions[0][:80] if table.captions else ""
    return lines([title]) + tables(rows)
