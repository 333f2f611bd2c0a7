"""Shares a sweep's runs out among workers."""

import threading
from contextlib import suppress

from qapviz.errors import InputError
from qapviz.experiments.conduct import conduct
from qapviz.experiments.findings import Sweep
from qapviz.experiments.journal import Journal
from qapviz.experiments.trials import Design, Identity, Outcome
from qapviz.runtime.backend import Backend
from qapviz.runtime.course import reduced
from qapviz.runtime.crew import Abandoned, Crew, Employer
from qapviz.runtime.logs import LOGGER
from qapviz.runtime.messages import Job, Prepare
from qapviz.runtime.post import IslandError


class Sweeper(Employer):
    """A sweep that goes on in a thread of its own, with a run on each core."""

    def __init__(self, design: Design, backend: Backend, journal: Journal | None = None) -> None:
        self.total = len({trial.key for trial in design.trials})
        self.compiling = False
        self.error: str | None = None
        self.ended, self._stopped = threading.Event(), threading.Event()
        self._design, self._backend, self._journal = design, backend, journal
        stored = journal.outcomes if journal else {}
        self._outcomes: dict[Identity, Outcome] = {
            trial.key: stored[trial.key] for trial in design.trials if trial.key in stored
        }
        threading.Thread(target=self._main, name="qapviz-sweep", daemon=True).start()

    @property
    def done(self) -> int:
        return len(self._outcomes)

    def findings(self) -> Sweep:
        """The runs so far."""
        return Sweep(self._design, self._outcomes.copy())

    def stop(self) -> None:
        self._stopped.set()

    def gives_up(self) -> bool:
        return self._stopped.is_set()

    def on_compile(self) -> None:
        self.compiling = True

    def on_loss(self, index: int, cause: str, replaced: bool) -> None:
        LOGGER.warning("Worker %d %s.%s", index + 1, cause, " Its runs begin again." * replaced)

    def _main(self) -> None:
        try:
            with suppress(Abandoned):
                self._work()
        except Exception as error:
            self.error = str(error) if isinstance(error, IslandError | InputError) else repr(error)
        self.ended.set()

    def _work(self) -> None:
        problems = self._design.problems
        trials = {t.key: t for t in self._design.trials if t.key not in self._outcomes}.values()
        if not trials:
            return
        forms = [form for problem in problems for form in reduced(problem).matrices.miniatures()]
        prepare = Prepare(forms, tuple({trial.key.settings.method for trial in trials}))
        with Crew(self._backend, self) as crew:
            crew.assemble(min(self._backend.cores, len(trials)), prepare, problems)
            self.compiling = False
            for outcome in crew.share_out(Job(conduct, trial) for trial in trials):
                self._outcomes[outcome.key] = outcome
                if self._journal:
                    self._journal.add(outcome)
                if self.gives_up():
                    return
