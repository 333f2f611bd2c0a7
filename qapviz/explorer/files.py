"""The panel that takes a planner's files in, and gives a layout out."""

import re
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from anywidget import AnyWidget
from traitlets import Bool, Unicode

from qapviz.display import escape
from qapviz.errors import InputError
from qapviz.examples.workshop import workshop
from qapviz.explorer.canvas import asset
from qapviz.formats.export import RESULT_FORMATS, problem_workbook
from qapviz.formats.reading import METRICS, Reading
from qapviz.formats.uploads import read_uploads
from qapviz.problem import Problem
from qapviz.result import Result

HINT = (
    "Upload one workbook, or several files at once with their roles in their names, such as "
    "flow.csv and sites.csv. The template shows every kind of table."
)


class DownloadButton(AnyWidget):
    """Saves the file that `make` gives, as a name and its content, on the user's computer."""

    _esm = asset("download.js")
    description = Unicode().tag(sync=True)
    disabled = Bool().tag(sync=True)

    def __init__(
        self, label: str, tooltip: str, make: Callable[[], tuple[str, bytes] | None]
    ) -> None:
        super().__init__(description=label, tooltip=tooltip)

        def answer(*_: object) -> None:
            if file := make():
                self.send({"name": file[0]}, [file[1]])

        self.on_msg(answer)


class FilesPanel:
    """`on_upload` is called when there are new files, or new options to read the last ones by."""

    def __init__(self, on_upload: Callable[[], None], result: Callable[[], Result | None]) -> None:
        self._result, self._on_upload = result, on_upload
        self._files: dict[str, bytes] = {}
        self.upload = widgets.FileUpload(
            description="Upload",
            multiple=True,
            accept=".xlsx,.csv,.tsv,.txt,.dat,.qap,.sln,.json",
            tooltip="Solve your own tables. They stay in this notebook's kernel.",
        )
        self.upload.observe(self._take, "value")
        self._options = _reading_options()
        for option in self._options.values():
            option.observe(lambda _: on_upload() if self._files else None, "value")
        self._format = widgets.Dropdown(
            description="as", options=list(RESULT_FORMATS), layout={"width": "110px"},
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
        self._notes = widgets.HTML(HINT)
        rows = ([self.upload, template, self.download, self._format], list(self._options.values()))
        boxes = [widgets.Box(row).add_class("qapviz-row") for row in rows]
        self.widget = widgets.VBox([*boxes, self._notes]).add_class("qapviz-files")

    def problem(self) -> Problem:
        """The uploaded problem. The panel shows how it was understood, or why it was not."""
        options: dict[str, Any] = {
            name: None if w.value in ("", "automatic") else w.value
            for name, w in self._options.items()
        }
        reading = Reading(**options)
        try:
            problem = read_uploads(self._files, reading)
        except InputError as error:
            self._notes.value = f'<span class="qapviz-error">{escape(str(error))}</span>'
            raise
        lines = (
            f"<b>{escape(n)}</b>" if n in reading.notices else escape(n) for n in reading.notes
        )
        self._notes.value = "<br>".join(lines) or HINT
        return problem

    def _take(self, change: Any) -> None:
        if change.new:
            self._files = {file["name"]: bytes(file["content"]) for file in change.new}
            self.upload.value = ()  # so that the same file can be chosen again, once corrected
            self._on_upload()

    def _layout_file(self) -> tuple[str, bytes] | None:
        result, suffix = self._result(), self._format.value
        if result is None:
            return None
        return file_name(result, f"layout{suffix}"), RESULT_FORMATS[suffix](result)


def file_name(result: Result, ending: str) -> str:
    return re.sub(r"\W+", "-", f"{result.problem.name or ''} ").lstrip("-") + ending


def _reading_options() -> dict[str, Any]:
    return {
        "metric": _choice("Metric", "How to measure between coordinates.", {m: m for m in METRICS}),
        "decimal": _choice(
            "Decimal mark", "Settles what 1,234 means.", {"point": ".", "comma": ","}
        ),
        "labels": _choice(
            "Numeric labels",
            "Whether a first row and column of numbers are labels.",
            {"yes": True, "no": False},
        ),
        "encoding": widgets.Text(
            description="Encoding",
            tooltip="Of text files that are not UTF-8, such as cp1250.",
            placeholder="automatic",
            continuous_update=False,
        ),
    }


def _choice(label: str, tooltip: str, choices: dict[str, Any]) -> Any:
    options = [("automatic", "automatic"), *choices.items()]
    return widgets.Dropdown(description=label, tooltip=tooltip, options=options)
