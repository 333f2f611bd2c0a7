"""The panel that saves, opens, continues and replays a run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.panels.buttons import Command, ErrorLine, button, row
from qapviz.explorer.panels.files import file_name
from qapviz.explorer.panels.transfer import DownloadButton
from qapviz.io.files import as_path
from qapviz.io.run_file import save_run
from qapviz.io.saved_run import SUFFIX, as_record, is_run
from qapviz.io.writing import unused
from qapviz.model import InputError, RunRecord
from qapviz.views.html import escape
from qapviz.views.report import run_report
from qapviz.views.reproduction import reproduction

CALL = 'This call gives the same run:<pre class="qapviz-call">{}</pre>'
HINT = "Runs are saved in the notebook's folder. An existing file is never overwritten."


class SavingPanel:
    """Buttons for saved runs, and below them the Python call that reproduces the current run."""

    def __init__(
        self,
        record: Callable[[], RunRecord | None],
        command: Command,
        on_open: Callable[[RunRecord], None],
        on_continue: Callable[[], None],
        on_replay: Callable[[], None],
    ) -> None:
        self._record = record
        self._on_open = on_open
        error_line = ErrorLine(command)
        self._note = widgets.HTML(HINT)
        self._call = widgets.HTML()
        controls = self._make_controls(error_line.command, on_continue, on_replay)
        self.widget = widgets.VBox([controls, error_line.widget, self._note, self._call])

    def _make_controls(
        self, command: Command, on_continue: Callable[[], None], on_replay: Callable[[], None]
    ) -> Any:
        self._name = widgets.Combobox(
            "run" + SUFFIX, description="File", tooltip="The saved run's name or path."
        )
        self._save = button(
            "Save", "Write the whole run so far to this file.", command(self._write)
        )
        self._open = button("Open", "Show the run in this file.", command(self._read))
        self._continue = button(
            "Continue",
            "Continue the run as if it had never stopped. A limit that it reached is doubled.",
            command(on_continue),
        )
        self._replay = button(
            "Replay",
            "Repeat the run from its random seed, with the same slider moves.",
            command(on_replay),
        )
        self._report = DownloadButton(
            "Download report", "Download the run and its plots as one HTML page.", self._report_file
        )
        return row(self._name, self._save, self._open, self._continue, self._replay, self._report)

    def show(self, run: RunRecord | None, running: bool) -> None:
        self._name.options = sorted(path.name for path in Path().glob(f"*{SUFFIX}"))
        self._save.disabled = run is None
        self._report.disabled = run is None
        self._continue.disabled = run is None or running
        self._replay.disabled = run is None or running
        self._open.disabled = running
        self._call.value = CALL.format(escape(reproduction(run, "explorer.result"))) if run else ""

    def _path(self) -> Path:
        name = self._name.value.strip()
        if not name:
            raise InputError(f"Enter a file name, such as run{SUFFIX}.")
        return as_path(name if is_run(name) else name + SUFFIX)

    def _write(self) -> None:
        if run := self._record():
            path = unused(self._path())
            save_run(run, path)
            self._note.value = escape(f"Saved as {path}.")

    def _read(self) -> None:
        path = self._path()
        self._on_open(as_record(path))
        self._note.value = escape(f"Opened {path}.")

    def _report_file(self) -> tuple[str, bytes] | None:
        run = self._record()
        return (file_name(run, "report.html"), run_report(run)) if run else None
