"""The page that saves, opens and replays a run, lists earlier runs, and gives the call."""

from collections.abc import Callable
from pathlib import Path

from qapviz.explorer.call import Call
from qapviz.explorer.commands import saving
from qapviz.explorer.commands.running import replay
from qapviz.explorer.controls.boxes import column, heading, html, row
from qapviz.explorer.controls.buttons import CommandButton, CopyButton
from qapviz.explorer.controls.inputs import combo_box
from qapviz.explorer.panels.answer import report_button
from qapviz.explorer.session.runs import EARLIER_RUNS
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import State
from qapviz.io.saved_run import SUFFIX
from qapviz.model import RunRecord, count, number
from qapviz.views.html import escape, lines
from qapviz.views.notebook import reveal

FILE_HINT = "Runs are saved in the notebook's folder. No file is ever overwritten."
NO_EARLIER_RUNS = "A run that is cleared or replaced is kept here."
WHOLE_RUN = "Like Save, it covers the whole run, and not only the iterations up to the one on show."
NO_CALL = "Once there is a run, the Python call that repeats it appears here."


class SavingPanel:
    """`call_for` returns the Python call that repeats a run."""

    def __init__(self, session: Session, call_for: Callable[[RunRecord], Call]) -> None:
        self._call_for = call_for
        self._file = combo_box(
            "File", "The saved run's name or path.", lambda name: session.look(file_name=name)
        )
        save = CommandButton(session, saving.save, "Save", "Write the whole run to this file.")
        open_run = CommandButton(session, saving.open_run, "Open", "Show the run in this file.")
        repeat = CommandButton(
            session, replay, "Replay", "Repeat the run, with the same slider moves.", "repeat"
        )
        self._buttons = [save, open_run, repeat]
        self._report = report_button(session)
        self._subject = html(name="hint")

        self._earlier = [
            CommandButton(session, saving.recall, "", "Bring this run back.", "history")
            for _ in range(EARLIER_RUNS)
        ]
        self._no_earlier = html(NO_EARLIER_RUNS, name="hint")
        self._caption = html(name="hint")
        self._copy = CopyButton()
        self._code = html(name="code")

        files = column(
            heading("This run"),
            row(self._file.widget, save.widget, open_run.widget, name="file"),
            html(FILE_HINT, name="hint"),
            row(repeat.widget, self._report, self._subject),
            heading("Earlier runs"),
            column(*(each.widget for each in self._earlier), self._no_earlier, name="earlier"),
        )
        call = column(heading("In Python"), row(self._caption, self._copy, name="copy"), self._code)
        self.widget = row(files, call, name="saving")

    def show(self, state: State) -> None:
        saved = tuple(sorted(path.name for path in Path().glob(f"*{SUFFIX}")))
        self._file.show(state.viewpoint.file_name, options=saved)
        for button in self._buttons:
            button.show(state)
        self._report.show(state)
        self._subject.value = escape(f"It presents: {state.title}") if state.run else ""
        self._show_earlier(state)

        call = self._call_for(state.run) if state.run else None
        reveal(self._copy, call is not None)
        whole = WHOLE_RUN if state.moment is not None else ""
        self._caption.value = lines([call.caption, whole] if call else [NO_CALL])
        self._code.value = f'<pre class="qapviz-call">{escape(call.code)}</pre>' if call else ""

    def _show_earlier(self, state: State) -> None:
        newest_first = list(reversed(state.earlier))
        reveal(self._no_earlier, not newest_first)
        for place, button in enumerate(self._earlier):
            reveal(button.widget, place < len(newest_first))
            if place < len(newest_first):
                button.arguments = (newest_first[place],)
                button.widget.description = _described(newest_first[place])
                button.show(state)


def _described(run: RunRecord) -> str:
    return (
        f"Cost {number(run.cost)} after {count(run.iterations, 'iteration')} on "
        f"{run.problem.name or 'your problem'} ({run.settings.method}, seed {run.settings.seed})"
    )
