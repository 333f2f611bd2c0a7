"""All that commands can change. Only the `Session` lets them, one at a time."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qapviz.explorer.session.form import Form
from qapviz.explorer.session.operators import OwnOperators
from qapviz.explorer.session.plans import Plans
from qapviz.explorer.session.preparation import Preparation
from qapviz.explorer.session.problems import Problems
from qapviz.explorer.session.runs import Runs
from qapviz.explorer.session.state import Message, Page, State, Viewpoint
from qapviz.explorer.session.sweeps import Sweeps
from qapviz.explorer.session.tables import Tables
from qapviz.islands.model import IslandModel
from qapviz.model import InputError, Instance, RunRecord, RunSpec, Settings
from qapviz.parallel.logs import LOGGER
from qapviz.views.plots.view import Member
from qapviz.views.text import wants_answer

PREPARING = Message("Looking for a first layout that keeps all constraints.")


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
        self.preparation: Preparation | None = None  # of the run that is to start
        self.viewpoint = Viewpoint(page=self.home)
        self._warm_up: Preparation | None = None
        self._refusals: dict[Instance, str] = {}  # why the last run did not start, by its problem
        self._client = client
        self._serial = self.runs.serial
        self._moment = self.runs.moment
        if saved:
            self.runs.open(saved)

    @property
    def spec(self) -> RunSpec:
        """The chosen problem, with the user's rules."""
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

    def show_plan(self, label: str) -> None:
        self._renew_plans()
        if self.plans:
            self.plans.choice = label

    def prepare(self, spec: RunSpec, then: Callable[[IslandModel], None]) -> None:
        """Build a run's model and pass it on: at once if that is quick, and otherwise later."""
        self._refusals.clear()
        preparation = Preparation(spec, then, self.changed)
        if preparation.is_slow:
            self.preparation = preparation
        else:
            preparation.finish()

    def warm_up(self, settings: Settings | None = None) -> None:
        """Prepare local workers for a run with these settings, or by default the form's."""
        if self._client is None:
            with suppress(InputError):  # Start will report the bad entry.
                spec = replace(self.spec, settings=settings or self.form.settings())
                self._warm_up = Preparation(spec, self.runs.warm_up, self.changed)
            self._finish_preparations()

    def advance(self) -> None:
        """Take in what the jobs have done, and start any job that follows from that."""
        self._finish_preparations()
        self.runs.rewinder.advance()
        self._forget_stale_member()
        if steering := self.runs.new_steering():
            self.form = self.form.changed(steering)
        self._renew_plans()

    def _finish_preparations(self) -> None:
        if (warm_up := self._warm_up) and warm_up.is_ready:
            self._warm_up = None
            with suppress(Exception):  # Start will meet the same error, and report it.
                warm_up.finish()

        if (preparation := self.preparation) and preparation.is_ready:
            self.preparation = None
            try:
                preparation.finish()
            except InputError as error:
                self._refusals[self.spec.problem] = str(error)
            except Exception as error:
                LOGGER.exception("A run could not be prepared.")
                self._refusals[self.spec.problem] = f"That failed with {error!r}."

    def _renew_plans(self) -> None:
        """Plans belong to a run that has ended, or to none. They begin again when rules change."""
        run = None if self.runs.running else self.runs.record()
        is_wanted = run or (self.problems.entry.edits and not self.runs.running)
        old = self.plans
        if old and is_wanted and old.run is run and old.spec is self.spec:
            return
        self.plans = Plans(run, self.spec, self._client, self.changed) if is_wanted else None
        if old:
            old.close()
        if old and self.plans and old.run is run:
            self.plans.choice = old.choice

    def _forget_stale_member(self) -> None:
        """An island belongs to its run, and a member that was clicked to its iteration too."""
        is_clicked = isinstance(self.viewpoint.member, Member)
        if self._serial != self.runs.serial or (is_clicked and self._moment != self.runs.moment):
            self.look(member=None)
        self._serial = self.runs.serial
        self._moment = self.runs.moment

    def stop_jobs(self) -> None:
        self.preparation = None
        self.runs.stop()
        self.runs.rewinder.forget()
        self.sweeps.stop()
        if self.plans:
            self.plans.close()

    def state(self) -> State:
        runs = self.runs
        # The run is read last. If it is no longer busy, its record is therefore the final one.
        host = runs.running
        is_preparing = self.preparation is not None
        is_busy = runs.is_busy or is_preparing
        phase = "preparing" if is_preparing else runs.phase
        values = {**self.form.values, **runs.settings_in_force()}
        run = runs.record()

        edits = self.problems.entry.edits
        plans = self.plans.state(edits) if self.plans else None
        refusal = self._refusals.get(self.spec.problem)
        operators = self.operators.choices
        return State(
            phase=phase,
            is_running=host is not None or is_preparing,
            is_preparing=is_preparing,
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
            edits=edits,
            sweep=self.sweeps.state(self.form, operators),
            tables=self.tables,
            viewpoint=self.viewpoint,
            log=runs.host.log.records() if runs.host else (),
            message=self.message or (PREPARING if is_preparing else None),
            trouble=refusal or runs.trouble or (plans.trouble if plans else None),
        )
