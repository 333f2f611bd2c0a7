"""Shares a sweep's trials out among workers."""

from itertools import islice

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.experiments.checkpoint import SweepCheckpoint
from qapviz.experiments.design import Design
from qapviz.experiments.trial import TrialResult, run_trial
from qapviz.model.operators import Operator
from qapviz.parallel.backend import Backend
from qapviz.parallel.job import Job, State
from qapviz.parallel.memory import room_for, run_bytes
from qapviz.parallel.messages import Call


class SweepRunner(Job):
    """A sweep, with a trial on each core, as far as the memory goes."""

    after_loss = " Its runs begin again."

    def __init__(
        self, design: Design, backend: Backend, checkpoint: SweepCheckpoint | None = None
    ) -> None:
        super().__init__(backend)
        stored = checkpoint.results if checkpoint else {}
        design = design.continuing(stored) if stored else design
        self.total = len({trial.key for trial in design.trials})
        self._design = design
        self._checkpoint = checkpoint
        runs = ((design.starts[t.problem].problem, t.key.settings) for t in design.trials)
        largest = max(runs, key=lambda run: run_bytes(*run))
        self._room = room_for(*largest, backend, workers=1)
        self._results = {t.key: stored[t.key] for t in design.trials if t.key in stored}

    @property
    def done(self) -> int:
        return len(self._results)

    def analysis(self) -> SweepAnalysis:
        """Of the runs so far."""
        return SweepAnalysis(self._design, self._results.copy())

    def _work(self) -> None:
        starts = self._design.starts
        trials = {t.key: t for t in self._design.trials if t.key not in self._results}.values()
        if not trials:
            return
        size = min(self._backend.cores, len(trials), self._room)
        sites = max(len(start.problem.sites) for start in starts)
        self._start_workers(size, self._design.warm_up, starts, sites)
        self._enter(State.RUNNING)
        workers = self._group.workers
        calls = (Call(run_trial, trial) for trial in trials)
        for worker, call in zip(workers * 2, calls, strict=False):  # so that none runs dry
            worker.send(call)
        while not (all(worker.idle for worker in workers) or self._gives_up()):
            self._poll()
            for worker in (worker for worker in workers if worker.answers):
                for call in islice(calls, 1):
                    worker.send(call)
                self._keep(worker.answers.popleft())

    def _suspects(self, worker: int) -> list[tuple[str, Operator]]:
        pairs = (pair for trial in self._design.trials for pair in trial.key.settings.own_operators)
        return list(dict.fromkeys(pairs))

    def _keep(self, result: TrialResult) -> None:
        self._results[result.key] = result
        if self._checkpoint:
            self._checkpoint.add(result)
