"""Distributes a sweep's trials among workers."""

from collections import deque
from collections.abc import Callable

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.experiments.checkpoint import SweepCheckpoint
from qapviz.experiments.design import Design, Trial
from qapviz.experiments.trial import TrialResult, run_trial
from qapviz.model.operators import Operator
from qapviz.parallel.backend import Backend
from qapviz.parallel.job import Job, State
from qapviz.parallel.memory import room_for, run_bytes
from qapviz.parallel.messages import Call


class SweepRunner(Job):
    """Runs a sweep, with one trial on each core as far as the memory allows.

    Attributes:
        total: The number of distinct runs in the sweep.
    """

    after_loss = " Its runs begin again."

    def __init__(
        self,
        design: Design,
        backend: Backend,
        checkpoint: SweepCheckpoint | None = None,
        on_state: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__(backend, on_state)
        stored = checkpoint.results if checkpoint else {}
        if stored:
            design = design.continuing(stored)
        self._design = design
        self._checkpoint = checkpoint
        self._room = _runs_that_fit(design, backend)

        keys = dict.fromkeys(trial.key for trial in design.trials)
        self.total = len(keys)
        self._results = {key: stored[key] for key in keys if key in stored}

    @property
    def done(self) -> int:
        """The number of finished runs, including those from the checkpoint."""
        return len(self._results)

    def analysis(self) -> SweepAnalysis:
        """The analysis of the runs that have finished so far."""
        return SweepAnalysis(self._design, self._results.copy())

    def _work(self) -> None:
        trials = self._missing_trials()
        if not trials:
            return
        starts = self._design.starts
        size = min(self._backend.cores, len(trials), self._room)
        most_sites = max(len(start.problem.sites) for start in starts)
        self._start_workers(size, self._design.warm_up, starts, most_sites)
        self._enter(State.RUNNING)
        self._run_trials(deque(trials))

    def _missing_trials(self) -> list[Trial]:
        """The trials that have no result yet. Trials with the same key are run only once."""
        by_key = {trial.key: trial for trial in self._design.trials}
        return [trial for key, trial in by_key.items() if key not in self._results]

    def _run_trials(self, waiting: deque[Trial]) -> None:
        workers = self._group.workers
        for worker in workers * 2:  # Each gets a second trial, so that it need not wait for one.
            if waiting:
                worker.send(Call(run_trial, waiting.popleft()))

        while not (all(worker.idle for worker in workers) or self._gives_up()):
            self._poll()
            for worker in workers:
                if not worker.answers:
                    continue
                if waiting:
                    worker.send(Call(run_trial, waiting.popleft()))
                self._keep(worker.answers.popleft())

    def _suspects(self, worker: int) -> list[tuple[str, Operator]]:
        operators: list[tuple[str, Operator]] = []
        for trial in self._design.trials:
            operators += trial.key.settings.own_operators
        return list(dict.fromkeys(operators))

    def _keep(self, result: TrialResult) -> None:
        self._results[result.key] = result
        if self._checkpoint:
            self._checkpoint.add(result)


def _runs_that_fit(design: Design, backend: Backend) -> int:
    """How many of a sweep's largest runs fit in memory at once."""
    runs = ((design.starts[trial.problem].problem, trial.key.settings) for trial in design.trials)
    problem, settings = max(runs, key=lambda run: run_bytes(*run))
    return room_for(problem, settings, backend, workers=1)
