"""The panel that saves a run, opens one, goes on with it or replays it, and shows its call."""

from collections.abc import Callable
from pathlib import Path

import ipywidgets as widgets

from qapviz.calls import reproduction
from qapviz.display import escape
from qapviz.errors import InputError
from qapviz.explorer.buttons import Command, Complaint, button
from qapviz.explorer.files import DownloadButton, file_name
from qapviz.io.files import as_path
from qapviz.io.saved_run import SUFFIX, is_run, open_run
from qapviz.io.writing import unused
from qapviz.reports import run_report
from qapviz.result import Result

HINT = "Runs are saved in the notebook's folder, and never over another file."


class SavingPanel:
    """Its callbacks go through `command`, which shows bad input."""

    def __init__(
        self,
        result: Callable[[], Result | None],
        command: Command,
        on_open: Callable[[Result], None],
        on_continue: Callable[[], None],
        on_replay: Callable[[], None],
    ) -> None:
        self._result, self._on_open = result, on_open
        complaint = Complaint(command)
        command = complaint.command
        self._name = widgets.Combobox(
            "run" + SUFFIX, description="File", tooltip="The saved run's name or path."
        )
        self._save = button(
            "Save", "Write the whole run so far to this file.", command(self._write)
        )
        self._open = button("Open", "Show the run in this file.", command(self._read))
        self._continue = button(
            "Continue",
            "Go on with the run, as if it had never stopped. A limit that it reached is doubled.",
            command(on_continue),
        )
        self._replay = button(
            "Replay", "Run it again from its seed, with its slider moves.", command(on_replay)
        )
        self._report = DownloadButton(
            "Download report", "The run and its plots as one HTML page.", self._report_file
        )
        self._note, self._call = widgets.HTML(HINT), widgets.HTML()
        controls = [self._name, self._save, self._open, self._continue, self._replay, self._report]
        self.widget = widgets.VBox(
            [
                widgets.Box(controls).add_class("qapviz-row"),
                complaint.widget,
                self._note,
                self._call,
            ]
        )

    def show(self, result: Result | None, running: bool) -> None:
        self._name.options = sorted(path.name for path in Path().glob(f"*{SUFFIX}"))
        self._save.disabled = self._report.disabled = result is None
        self._continue.disabled = self._replay.disabled = result is None or running
        self._open.disabled = running
        call = result and escape(reproduction(result, "explorer.result.problem"))
        self._call.value = (
            f'This call gives the same run:<pre class="qapviz-call">{call}</pre>' * bool(call)
        )

    def _path(self) -> Path:
        name = self._name.value.strip()
        if not name:
            raise InputError(f"Give a file's name, such as run{SUFFIX}.")
        return as_path(name if is_run(name) else name + SUFFIX)

    def _write(self) -> None:
        if result := self._result():
            result.save(path := unused(self._path()))
            self._note.value = escape(f"Saved as {path}.")

    def _read(self) -> None:
        self._on_open(open_run(path := self._path()))
        self._note.value = escape(f"Opened {path}.")

    def _report_file(self) -> tuple[str, bytes] | None:
        result = self._result()
        return (file_name(result, "report.html"), run_report(result)) if result else None
