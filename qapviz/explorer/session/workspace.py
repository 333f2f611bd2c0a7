"""All that commands can change. Only the `Session` lets them, one at a time."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qapviz.explorer.session.form import Form
from qapviz.explorer.session.operators import OwnOperators
from qapviz.explorer.session.plans import Plans
from qapviz.explorer.session.problems import Problems
from qapviz.explorer.session.runs import Runs
from qapviz.explorer.session.state import Message, Page, State, Viewpoint
from qapviz.explorer.session.sweeps import Sweeps
from qapviz.explorer.session.tables import Tables
from qapviz.model import InputError, RunRecord, RunSpec, Settings
from qapviz.views.plots.view import Member
from qapviz.views.text import wants_answer


class Workspace:
    """The user's entries, and the jobs: runs, replays, sweeps and plans.

    Args:
        spec: The problem to begin with.
        saved: A run of it to show, if any.
        settings: The settings to begin with.
        client: The user's Dask client, or None to run in local processes.
        checkpoint: The file in which runs are saved as they go, if any.
    """

    def __init__(
        self,
        spec: RunSpec,
        saved: RunRecord | None,
        settings: Mapping[str, Any],
        client: Any = None,
        checkpoint: Any = None,
    ) -> None:
        self.on_change: Callable[[], None] = lambda: None
        self.message: Message | None = None
        self.operators = OwnOperators()
        self.form = Form.of(settings, self.operators)
        self.problems = Problems(spec)
        self.tables = Tables()
        self.runs = Runs(client, checkpoint, self.changed)
        self.sweeps = Sweeps(client, self.changed)
        self.plans: Plans | None = None
        self.viewpoint = Viewpoint(page=self.home)
        self._client = client
        self._serial = self.runs.serial
        self._moment = self.runs.moment
        if saved:
            self.runs.open(saved)

    @property
    def spec(self) -> RunSpec:
        """The chosen problem, with the user's pins."""
        return self.problems.entry.spec

    @property
    def home(self) -> Page:
        """The page on which a run of the chosen problem is best watched."""
        return Page.ANSWER if wants_answer(self.spec) else Page.SEARCH

    def changed(self) -> None:
        self.on_change()

    def say(self, text: str) -> None:
        self.message = Message(text)

    def look(self, **changes: Any) -> None:
        self.viewpoint = replace(self.viewpoint, **changes)

    def warm_up(self, settings: Settings | None = None) -> None:
        """Prepare workers for a run with these settings, or by default the form's."""
        with suppress(InputError):  # Start will report the bad entry.
            self.runs.warm_up(replace(self.spec, settings=settings or self.form.settings()))

    def advance(self) -> None:
        """Take in what the jobs have done, and start any job that follows from that."""
        self.runs.rewinder.advance()
        self._forget_stale_member()
        if steering := self.runs.new_steering():
            self.form = self.form.changed(steering)

        # Plans belong to a run that has ended, and begin again when the pins change.
        run = None if self.runs.running else self.runs.record()
        problem = self.spec.problem
        if self.plans and (self.plans.run is not run or self.plans.problem is not problem):
            self.plans.close()
            self.plans = None
        if run and not self.plans:
            self.plans = Plans(run, problem, self._client, self.changed)

    def _forget_stale_member(self) -> None:
        """An island belongs to its run, and a member that was clicked to its iteration too."""
        is_clicked = isinstance(self.viewpoint.member, Member)
        if self._serial != self.runs.serial or (is_clicked and self._moment != self.runs.moment):
            self.look(member=None)
        self._serial = self.runs.serial
        self._moment = self.runs.moment

    def stop_jobs(self) -> None:
        self.runs.stop()
        self.runs.rewinder.forget()
        self.sweeps.stop()
        if self.plans:
            self.plans.close()

    def state(self) -> State:
        runs = self.runs
        # The run is read last. If it is no longer busy, its record is therefore the final one.
        host = runs.running
        is_busy = runs.is_busy
        phase = runs.phase
        values = {**self.form.values, **runs.settings_in_force()}
        run = runs.record()

        plans = self.plans.state() if self.plans else None
        operators = self.operators.choices
        return State(
            phase=phase,
            is_running=host is not None,
            is_paused=host is not None and host.paused,
            is_replay=host is not None and runs.replayed is not None,
            is_busy=is_busy,
            problems=self.problems.labels,
            problem_key=self.problems.key,
            spec=self.spec,
            form=self.form,
            values=values,
            operators=operators,
            run=run,
            serial=runs.serial,
            moment=runs.moment,
            past=runs.rewinder.past,
            earlier=tuple(runs.earlier),
            plans=plans,
            sweep=self.sweeps.state(self.form, operators),
            tables=self.tables,
            viewpoint=self.viewpoint,
            log=runs.host.log.records() if runs.host else (),
            message=self.message,
            trouble=runs.trouble or (plans.trouble if plans else None),
        )
