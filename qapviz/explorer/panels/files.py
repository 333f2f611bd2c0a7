"""The panel "Your own problem", which takes a user's tables and offers the layout for download."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets

from qapviz.examples.workshop import workshop
from qapviz.explorer.panels.buttons import button, row
from qapviz.explorer.panels.reading_options import ReadingOptions
from qapviz.explorer.panels.table_card import TableCard
from qapviz.explorer.panels.transfer import DownloadButton, SizeGuard
from qapviz.io.export import problem_workbook
from qapviz.io.files import InputFile
from qapviz.io.reading import Question, Reading
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.columns import numeric_columns
from qapviz.io.uploads import Upload
from qapviz.model import InputError, Instance, RunRecord
from qapviz.views.html import escape, lines
from qapviz.views.layout_files import LAYOUT_FORMATS
from qapviz.views.notebook import dispose, family, reveal

HINT = (
    "Upload a workbook or several files at once, or paste one table after another. You will see "
    "how each table was read, and can correct that. The template explains each kind of table."
)
MOST_CARDS = 20
MOST_HEADINGS = 20  # from each table, to suggest as sizes or capacities


class FilesPanel:
    """Shows a card for each uploaded table, and reads the tables as one problem.

    Args:
        on_change: Called when there are new tables, or new choices of how to read them.
        record: Returns the run whose layout is downloaded.

    Attributes:
        trouble: The reason why the tables cannot be read as a problem yet, if there is one.
        download: The button that downloads the layout.
    """

    def __init__(
        self, on_change: Callable[[], None], record: Callable[[], RunRecord | None]
    ) -> None:
        self.trouble: str | None = None
        self._record = record
        self._on_change = on_change
        self._files: list[InputFile] = []
        self._cards: dict[str, TableCard] = {}  # by the place where each table was found
        self._refusal: str | None = None  # a message about an oversized upload, not yet shown

        buttons = row(*self._make_inputs(), *self._make_downloads())
        self._verdict = widgets.HTML(HINT)
        self._tables = widgets.VBox()
        self._options = ReadingOptions(self._option_changed)
        self._notes = widgets.HTML()
        self._details = widgets.VBox([self._tables, self._options.widget, self._notes])
        guard = SizeGuard(self._upload, self._paste, self._refuse)
        self.widget = widgets.VBox([buttons, self._verdict, self._details, guard])
        self.widget.add_class("qapviz-files")
        self._set_files([])

    def _make_inputs(self) -> list[Any]:
        self._upload = widgets.FileUpload(
            description="Upload",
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
        self._clear = button("Clear", "Remove these tables.", lambda _: self._set_files([]))
        return [self._upload, self._paste, self._clear]

    def _make_downloads(self) -> list[Any]:
        template = DownloadButton(
            "Download template",
            "Download an example workbook to overwrite with your own tables.",
            lambda: ("template.xlsx", problem_workbook(workshop())),
        )
        self.download = DownloadButton(
            "Download layout", "Download the best layout so far.", self._layout_file
        )
        self._format = widgets.Dropdown(
            description="as",
            options=list(LAYOUT_FORMATS),
            layout={"width": "110px"},
            tooltip="The file format. A workbook also lists the costliest flows.",
        )
        return [template, self.download, self._format]

    def problem(self) -> Instance | None:
        """Read the tables as a problem, and show how they were read.

        Returns None if there are no tables. Raises an `InputError` if they cannot be read.
        """
        if self._refusal:
            self.trouble = self._refusal
            self._refusal = None
            self._show_verdict(warnings=[])
            raise InputError(self.trouble)
        if not self._files:
            return None

        reading = Reading()  # This empty one is shown if an option is bad.
        answers: Sequence[Mapping[str, Any]] = ()
        try:
            reading = self._options.reading()
            problem = self._read(reading)
        except InputError as error:
            if isinstance(error, Question):
                answers = error.answers
            self.trouble = self._explain(error)
            raise InputError(self.trouble) from None
        else:
            self.trouble = None
            return problem
        finally:
            self._show(reading, answers)

    def lock(self, running: bool) -> None:
        """Disable the inputs during a run, as its problem cannot change."""
        for part in (self._upload, self._paste, self._clear, *family(self._details)):
            if part.has_trait("disabled"):
                part.disabled = running

    def _read(self, reading: Reading) -> Instance:
        """Read the files with the roles, ranges and columns that their cards give."""
        upload = Upload(self._files, reading)
        self._make_cards(upload.suggested_roles())
        used = [card for card in self._cards.values() if card.role and not card.is_spare]
        spare = [card.table for card in self._cards.values() if card.is_spare]

        columns = {}
        for card in used:
            if names := card.columns:
                columns[card.keyword] = names
        reading.columns = columns
        picks = [(card.role, card.table) for card in used]
        return upload.problem(picks, spare, self._options.problem_parts())

    def _explain(self, error: InputError) -> str:
        """Return an error's message, pointing to this panel's controls rather than to keywords."""
        if not isinstance(error, Question):
            return self._options.reworded(str(error))
        message = self._options.reworded(error.doubt)
        labels = self._options.labels_for(error.answers[0]) if error.answers else []
        if labels:
            message += f" Set {' and '.join(labels)} below."
        return message

    def _make_cards(self, roles: dict[FoundTable, str]) -> None:
        """Show a card for each table. An existing card is kept, with what the user picked in it."""
        # If there are too many tables, those with a role are preferred.
        shown = sorted(roles, key=lambda table: not roles[table])[:MOST_CARDS]
        cards = {}
        for table, role in roles.items():
            if table in shown:
                card = self._cards.pop(table.place, None) or TableCard(table, role, self._on_change)
                card.found = table
                cards[table.place] = card

        self._tables.children = [card.widget for card in cards.values()]
        for obsolete in self._cards.values():
            dispose(obsolete.widget)
        self._cards = cards

    def _show(self, reading: Reading, answers: Sequence[Mapping[str, Any]]) -> None:
        for card in self._cards.values():
            card.show(reading.tables, answers)
        self._options.suggest_headings(self._numeric_headings())
        notes = [note for note in reading.notes if note not in reading.warnings]
        self._notes.value = lines(map(self._options.reworded, notes))
        self._show_verdict(reading.warnings)

    def _numeric_headings(self) -> set[str]:
        """Return the headings of the numeric columns, in all tables that are not matrices."""
        headings: set[str] = set()
        for card in self._cards.values():
            table = card.found
            if not table.corner:
                columns = numeric_columns(table)[:MOST_HEADINGS]
                headings.update(table.column_names[column] for column in columns)
        return headings

    def _show_verdict(self, warnings: Sequence[str]) -> None:
        spans = []
        if self.trouble:
            spans.append(_span("error", self.trouble))
        for warning in warnings:
            spans.append(_span("warning", self._options.reworded(warning)))
        self._verdict.value = "<br>".join(spans) or "These tables were read. Press Start."

    def _option_changed(self) -> None:
        if self._files:
            self._on_change()

    def _refuse(self, message: str) -> None:
        self._refusal = message
        reveal(self._clear, True)
        self._on_change()

    def _take_uploaded(self, change: Any) -> None:
        if change.new:
            self._upload.value = ()  # so that the same file can be chosen again, once corrected
            files = [InputFile(file["name"], bytes(file["content"])) for file in change.new]
            self._set_files(files)

    def _take_pasted(self, change: Any) -> None:
        if "\n" in change.new.strip():  # A table has several lines, unlike a few typed letters.
            self._paste.value = ""
            pasted = InputFile(f"pasted {len(self._files) + 1}.tsv", change.new.encode())
            self._set_files([*self._files, pasted], keep_cards=True)

    def _set_files(self, files: list[InputFile], keep_cards: bool = False) -> None:
        is_change = bool(files or self._files or self.trouble)
        self._files = files
        if not keep_cards:
            self._make_cards({})
        self.trouble = None
        self._verdict.value = HINT
        reveal(self._clear, bool(files))
        reveal(self._details, bool(files))
        if is_change:
            self._on_change()

    def _layout_file(self) -> tuple[str, bytes] | None:
        run = self._record()
        if run is None:
            return None
        suffix = self._format.value
        return file_name(run, f"layout{suffix}"), LAYOUT_FORMATS[suffix](run)


def file_name(run: RunRecord, ending: str) -> str:
    """Return a name for a download, such as hospital-report.html for the ending report.html."""
    prefix = re.sub(r"\W+", "-", run.problem.name or "").strip("-")
    return f"{prefix}-{ending}" if prefix else ending


def _span(kind: str, text: str) -> str:
    return f'<span class="qapviz-{kind}">{escape(text)}</span>'
