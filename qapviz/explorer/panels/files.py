"""The panel that takes a planner's files in, and gives a layout out."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets

from qapviz.examples.workshop import workshop
from qapviz.explorer.panels.buttons import button, row
from qapviz.explorer.panels.table_card import TableCard
from qapviz.explorer.panels.transfer import DownloadButton, SizeGuard
from qapviz.io.export import problem_workbook
from qapviz.io.files import InputFile
from qapviz.io.reading import (
    METRICS,
    ROOM_ROLES,
    Question,
    Reading,
    parse_distance,
    parse_ratings,
    parse_room,
)
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.columns import numeric_columns
from qapviz.io.uploads import Upload
from qapviz.model import InputError, Instance, RunRecord
from qapviz.views.html import escape, lines
from qapviz.views.layout_files import LAYOUT_FORMATS
from qapviz.views.notebook import dispose, family, reveal

HINT = (
    "Upload a workbook or several files at once, or paste one table after another. You will see "
    "how each table was read, and can correct that. The template shows every kind of table."
)
MOST_CARDS = 20


class FilesPanel:
    """`on_change` is called when there are new tables, or new choices of how to read them."""

    def __init__(
        self, on_change: Callable[[], None], record: Callable[[], RunRecord | None]
    ) -> None:
        self._record = record
        self._on_change = on_change
        self._files: list[InputFile] = []
        self._cards: dict[str, TableCard] = {}  # by the place where each table was found
        self.trouble: str | None = None  # why the tables make no problem yet
        self._refusal: str | None = None  # of an upload that is too large, until it is shown
        self._upload = widgets.FileUpload(
            description="Upload",
            multiple=True,
            accept=".xlsx,.xlsm,.xls,.ods,.csv,.tsv,.txt,.prn,.json,.npy,.npz,.dat,.qap,.sln",
            tooltip="Solve your own tables. They stay in this notebook's kernel.",
        )
        self._upload.observe(self._take, "value")
        self._paste = widgets.Textarea(
            description="or paste",
            placeholder="a spreadsheet's cells",
            tooltip="Cells with their headings. They are added to the tables below.",
            rows=1,
        )
        self._paste.observe(self._take_pasted, "value")
        self._clear = button("Clear", "Forget these tables.", lambda _: self._replace([]))
        self._options = _reading_options()
        for option in self._options.values():
            option.observe(lambda _: on_change() if self._files else None, "value")
        self._format = widgets.Dropdown(
            description="as", options=list(LAYOUT_FORMATS), layout={"width": "110px"},
            tooltip="The workbook also has the costliest flows.",
        )  # fmt: skip
        self.download = DownloadButton(
            "Download layout", "The best layout so far, as a file.", self._layout_file
        )
        template = DownloadButton(
            "Download template",
            "A filled-in workbook to overwrite with your own tables.",
            lambda: ("template.xlsx", problem_workbook(workshop())),
        )
        self._verdict = widgets.HTML(HINT)
        self._notes = widgets.HTML()
        self._tables, options = widgets.VBox(), row(*self._options.values())
        buttons = row(self._upload, self._paste, self._clear, template, self.download, self._format)
        self._details = widgets.VBox([self._tables, options, self._notes])
        guard = SizeGuard(self._upload, self._paste, self._refuse)
        self.widget = widgets.VBox([buttons, self._verdict, self._details, guard])
        self.widget.add_class("qapviz-files")
        options.add_class("qapviz-options")
        self._replace([])

    def problem(self) -> Instance | None:
        """The problem of the tables, if there are any. The panel shows how they were read."""
        if self._refusal:
            self.trouble = self._refusal
            self._refusal = None
            self._tell([])
            raise InputError(self.trouble)
        if not self._files:
            return None
        reading = Reading()
        answers = tuple[Any, ...]()
        try:
            entered = {name: widget.value for name, widget in self._options.items()}
            options = {name: v for name, v in entered.items() if v not in ("", "automatic")}
            given = {name: parse_room(options.pop(name)) for name in ROOM_ROLES if name in options}
            given |= {"grid": options.pop("grid")} if "grid" in options else {}
            upload = Upload(self._files, reading := _reading(options))
            self._make_cards(upload.suggested_roles())
            cards = [card for card in self._cards.values() if card.role and not card.is_spare]
            spare = [card.table for card in self._cards.values() if card.is_spare]
            reading.columns = {
                c.role.removeprefix("not_"): names for c in cards if (names := c.columns)
            }
            problem = upload.problem([(card.role, card.table) for card in cards], spare, given)
        except InputError as error:
            answers = error.answers if isinstance(error, Question) else ()
            self.trouble = error.doubt if isinstance(error, Question) else str(error)
            asked = {*answers[0], *answers[0].get("columns", ())} if answers else set()
            if named := [each.description for name, each in self._options.items() if name in asked]:
                self.trouble += f" Set {' and '.join(named)} below."
            raise InputError(self.trouble) from None
        else:
            self.trouble = None
            return problem
        finally:
            self._show(reading, answers)

    def lock(self, running: bool) -> None:
        """A run's problem cannot change under it."""
        for part in (self._upload, self._paste, self._clear, *family(self._details)):
            if part.has_trait("disabled"):
                part.disabled = running

    def _make_cards(self, roles: dict[FoundTable, str]) -> None:
        """A card for each table. One that is there already keeps what the user has picked."""
        chosen = sorted(roles, key=lambda table: not roles[table])[:MOST_CARDS]
        cards = {}
        for table in (table for table in roles if table in chosen):
            kept = self._cards.pop(table.place, None)
            card = kept or TableCard(table, roles[table], self._on_change)
            card.found, cards[table.place] = table, card
        self._tables.children = [card.widget for card in cards.values()]
        for card in self._cards.values():
            dispose(card.widget)
        self._cards = cards

    def _show(self, reading: Reading, answers: Sequence[Any]) -> None:
        for card in self._cards.values():
            card.show(reading.tables, answers)
        lists = (card.found for card in self._cards.values() if not card.found.corner)
        headings = {t.column_names[column] for t in lists for column in numeric_columns(t)[:20]}
        for role in ROOM_ROLES:
            self._options[role].options = ["1", *sorted(headings)]
        self._notes.value = lines(note for note in reading.notes if note not in reading.warnings)
        self._tell(reading.warnings)

    def _tell(self, warnings: Sequence[str]) -> None:
        told = [("error", self.trouble), *(("warning", line) for line in warnings)]
        spans = (f'<span class="qapviz-{k}">{escape(text)}</span>' for k, text in told if text)
        self._verdict.value = "<br>".join(spans) or "These tables were read. Press Start."

    def _refuse(self, why: str) -> None:
        self._refusal = why
        reveal(self._clear, True)
        self._on_change()

    def _take(self, change: Any) -> None:
        if change.new:
            self._upload.value = ()  # so that the same file can be chosen again, once corrected
            self._replace([InputFile(file["name"], bytes(file["content"])) for file in change.new])

    def _take_pasted(self, change: Any) -> None:
        if "\n" in change.new.strip():  # a table, and not a few letters that were typed
            self._paste.value = ""
            name = f"pasted {len(self._files) + 1}.tsv"
            self._replace([*self._files, InputFile(name, change.new.encode())], keep_picks=True)

    def _replace(self, files: list[InputFile], keep_picks: bool = False) -> None:
        had = self._files or self.trouble
        self._files = files
        if not keep_picks:
            self._make_cards({})
        self.trouble = None
        self._verdict.value = HINT
        for part in (self._clear, self._details):
            reveal(part, bool(files))
        if had or files:
            self._on_change()

    def _layout_file(self) -> tuple[str, bytes] | None:
        run = self._record()
        suffix = self._format.value
        if run is None:
            return None
        return file_name(run, f"layout{suffix}"), LAYOUT_FORMATS[suffix](run)


def file_name(run: RunRecord, ending: str) -> str:
    return re.sub(r"\W+", "-", f"{run.problem.name or ''} ").lstrip("-") + ending


def _reading(options: dict[str, Any]) -> Reading:
    if "ratings" in options:
        options["ratings"] = parse_ratings(options["ratings"])
    if "floor_distance" in options:
        options["floor_distance"] = parse_distance(options["floor_distance"])
    return Reading(**options)


def _reading_options() -> dict[str, Any]:
    return {
        "grid": _text(
            "Grid", "Sites as rows by columns, in place of a table of them.", "such as 4x5"
        ),
        "metric": _choice("Metric", "How to measure between coordinates.", {m: m for m in METRICS}),
        "floor_distance": _text("Floor distance", "Added for each floor between two sites.", ""),
        "sizes": _column("Sizes", "The room that each plant takes"),
        "capacities": _column("Capacities", "The room that each site has"),
        "ratings": _text("Ratings", "What closeness letters are worth.", "A=16,E=8,..."),
        "decimal": _choice(
            "Decimal mark", "Settles what 1,234 means.", {"point": ".", "comma": ","}
        ),
        "labels": _choice(
            "Numeric labels",
            "Whether a first row and column of numbers are labels.",
            {"yes": True, "no": False},
        ),
        "encoding": _text(
            "Encoding", "Of text files that are not UTF-8, such as cp1250.", "automatic"
        ),
    }


def _text(label: str, tooltip: str, placeholder: str) -> Any:
    return widgets.Text(
        description=label, tooltip=tooltip, placeholder=placeholder, continuous_update=False
    )


def _column(label: str, meaning: str) -> Any:
    tooltip = f"{meaning}: a column's heading, or one number for all."
    return widgets.Combobox(
        description=label, tooltip=tooltip, placeholder="automatic", continuous_update=False
    )


def _choice(label: str, tooltip: str, choices: dict[str, Any]) -> Any:
    options = [("automatic", "automatic"), *choices.items()]
    return widgets.Dropdown(description=label, tooltip=tooltip, options=options)
