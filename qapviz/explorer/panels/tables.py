"""The Upload page, which takes the user's tables and shows how they were read."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.commands.problem import edit_tables
from qapviz.explorer.commands.saving import download_template
from qapviz.explorer.controls.boxes import column, heading, html, row
from qapviz.explorer.controls.buttons import CommandButton, DownloadButton
from qapviz.explorer.controls.inputs import Input, Selection, combo_box, dropdown, text_box
from qapviz.explorer.controls.size_guard import SizeGuard
from qapviz.explorer.panels.table_card import TableCard
from qapviz.explorer.session.problems import TABLES
from qapviz.explorer.session.reading_options import OPTIONS
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import State
from qapviz.explorer.session.tables import Tables
from qapviz.io.files import InputFile
from qapviz.io.reading import ROOM_ROLES
from qapviz.views.html import escape, lines
from qapviz.views.notebook import dispose, reveal

HINT = (
    "Upload a workbook or several files, or paste one table after another. You need the flows "
    "between the plants, or a guest list. The sites may be distances, coordinates, a floor plan or "
    "a number of tables. You will see how each table was read, and can correct that. The template "
    "explains each kind of table."
)


class TablesPanel:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._chips: dict[str, CommandButton] = {}  # by the name of the file that each removes
        self._cards: dict[str, TableCard] = {}  # by the corner where each table was found
        self._answers: dict[str, CommandButton] = {}  # by their labels

        self._upload = widgets.FileUpload(
            description="Add files",
            multiple=True,
            accept=".xlsx,.xlsm,.xls,.ods,.csv,.tsv,.txt,.prn,.json,.npy,.npz,.dat,.qap,.sln",
            tooltip="Upload your own tables. They are sent only to this notebook's kernel.",
        )
        self._upload.observe(self._take_uploaded, "value")
        self._paste = widgets.Textarea(
            description="or paste",
            placeholder="a spreadsheet's cells",
            tooltip="Paste cells with their headings. They are added to the tables below.",
            rows=1,
        )
        self._paste.observe(self._take_pasted, "value")
        guard = SizeGuard(self._upload, self._paste, partial(self._edit, Tables.refused))
        self._clear = CommandButton(session, edit_tables, "Clear", "Remove all tables and options.")
        self._clear.arguments = (lambda _: Tables(),)
        template = DownloadButton(
            session,
            download_template,
            "Download template",
            "Download an example workbook to overwrite with your own tables.",
        )

        self._files = row(name="chips")
        self._offers = row(name="offers")
        self._verdict = html()
        self._tables = column(name="cards")
        self._notes = html(name="hint")
        self._options = {name: self._option_control(name) for name in OPTIONS}
        controls = [control.widget for control in self._options.values()]
        self._beside = column(heading("Reading options"), *controls, name="options")

        inputs = row(self._upload, self._paste, self._clear.widget, template, guard, name="inputs")
        account = column(
            self._files, self._offers, self._verdict, self._tables, self._notes, name="account"
        )
        self.widget = row(column(inputs, account), self._beside, name="files")

    def show(self, state: State) -> None:
        tables = state.tables
        is_idle = not state.is_running
        self._upload.disabled = not is_idle
        self._paste.disabled = not is_idle
        self._clear.show(state)
        reveal(self._clear.widget, bool(tables.names))
        reveal(self._beside, bool(tables.files))

        _keep_in_step(self._files, self._chips, tables.names, self._chip)
        _keep_in_step(self._offers, self._answers, list(tables.account.answers), self._answer)
        reveal(self._offers, bool(self._answers))
        for button in (*self._chips.values(), *self._answers.values()):
            button.show(state)
        _keep_in_step(self._tables, self._cards, list(tables.account.cards), self._card)
        for corner, card in self._cards.items():
            card.show(tables.account.cards[corner], is_idle)

        self._show_options(tables, is_idle)
        self._verdict.value = _verdict(state)
        self._notes.value = lines(tables.account.notes)

    def _show_options(self, tables: Tables, is_idle: bool) -> None:
        for name, control in self._options.items():
            value = tables.options.get(name, "")
            reveal(control.widget, value != "" or tables.needs_option(name))
            if isinstance(control, Selection):
                labels = {each: label for label, each in (OPTIONS[name].choices or {}).items()}
                control.show({"": "automatic", **labels}, value, is_idle)
            elif name in ROOM_ROLES:
                control.show(value, is_idle, options=("1", *tables.account.headings))
            else:
                control.show(value, is_idle)

    def _option_control(self, name: str) -> Input | Selection:
        option = OPTIONS[name]
        on_edit = partial(self._edit, Tables.with_option, name)
        if option.choices:
            return dropdown(option.label, option.tooltip, on_edit)
        make = combo_box if name in ROOM_ROLES else text_box
        return make(option.label, option.tooltip, on_edit, option.placeholder)

    def _chip(self, name: str) -> CommandButton:
        chip = CommandButton(self._session, edit_tables, name, f"Remove {name}.", "times")
        chip.arguments = (lambda tables: tables.removed(name),)
        return chip

    def _answer(self, label: str) -> CommandButton:
        button = CommandButton(self._session, edit_tables, label, f"Answer the question: {label}.")
        button.arguments = (lambda tables: tables.answered(tables.account.answers.get(label, {})),)
        return button

    def _card(self, corner: str) -> TableCard:
        return TableCard(partial(self._edit, Tables.with_edit, corner))

    def _edit(self, method: Callable[..., Tables], *arguments: Any) -> None:
        self._session.send(edit_tables, lambda tables: method(tables, *arguments))

    def _take_uploaded(self, change: Any) -> None:
        if change.new:
            self._upload.value = ()  # so that the same file can be chosen again, once corrected
            files = [InputFile(file["name"], bytes(file["content"])) for file in change.new]
            self._edit(Tables.added, files)

    def _take_pasted(self, change: Any) -> None:
        if "\n" in change.new:  # Until then, the user may still be typing.
            self._paste.value = ""
            self._edit(Tables.pasted, change.new)


def _keep_in_step(
    box: Any, parts: dict[str, Any], keys: list[str], make: Callable[[str], Any]
) -> None:
    """Give a box one part for each key. It keeps the parts that it has, and closes the others."""
    obsolete = [parts.pop(key) for key in list(parts) if key not in keys]
    for key in keys:
        if key not in parts:
            parts[key] = make(key)
    box.children = [parts[key].widget for key in keys]
    for part in obsolete:
        dispose(part.widget)


def _verdict(state: State) -> str:
    """Return how the reading went, as HTML. While the tables are chosen, the status has errors."""
    account = state.tables.account
    if not state.tables.names:
        return lines([HINT])
    text = ""
    if state.problem_key != TABLES:
        text = lines(["Another problem is chosen. To solve these, choose 'your tables' above."])
    elif not account.trouble:
        text = lines(["These tables were read. Press Start."])
    for warning in account.warnings:
        text += f'<p class="qapviz-warning">{escape(warning)}</p>'
    return text
