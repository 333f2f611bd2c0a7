"""Recovers the state of a run at an earlier iteration, by replaying part of the run."""

from collections.abc import Callable
from typing import Any

from qapviz.islands.host import Host
from qapviz.islands.launch import hosted
from qapviz.islands.resume import Replay
from qapviz.model import InputError, RunRecord, number

# Limits on the number of records that are kept, and on their total size.
MOST_KEPT = 24
MOST_BYTES = 2e8


class Rewinder:
    """Goes back in one run. It keeps some records, so that a replay can start from a nearby one.

    Attributes:
        job: The replay in progress, if there is one.
        past: The run as it was at the iteration that is sought, once that has been recomputed.
        trouble: The reason why it cannot be recomputed, if it cannot.
    """

    def __init__(self, client: Any, on_state: Callable[[], None]) -> None:
        self.job: Host | None = None
        self.past: RunRecord | None = None
        self.trouble: str | None = None
        self._client = client
        self._on_state = on_state
        self._kept: dict[int, RunRecord] = {}
        self._sought: tuple[RunRecord, int] | None = None  # a run and an iteration of it
        self._job_until = 0  # the iteration at which the replay in progress ends

    def keep(self, run: RunRecord) -> None:
        """Store a record of the run, and drop others if there are then too many."""
        self._kept[run.iterations] = run
        most = max(2, min(MOST_KEPT, MOST_BYTES / _size_in_bytes(run)))
        while len(self._kept) > most:
            del self._kept[_most_crowded(sorted(self._kept))]

    def forget(self, since: int = 0) -> None:
        """Stop going back, and drop the records from an iteration on."""
        self.stop()
        self._kept = {at: run for at, run in self._kept.items() if at < since}

    def seek(self, run: RunRecord, iteration: int) -> None:
        """Begin to recompute a run up to an iteration. This returns at once."""
        self._sought = (run, iteration)
        self.past = None
        self.trouble = None
        self.advance()

    def stop(self) -> None:
        if self.job:
            self.job.stop()
        self.job = None
        self.past = None
        self.trouble = None
        self._sought = None

    def advance(self) -> None:
        """Take the result of a replay that has ended, and start the next if one is needed.

        Only one replay runs at a time, however quickly the iteration that is sought changes.
        """
        if self._sought is None:
            return
        run, iteration = self._sought
        if self.job and self.job.ended:
            self._take_result(self.job, iteration)
        if not (self.job or self.past or self.trouble):
            self._start_replay(run, iteration)

    def _start_replay(self, run: RunRecord, iteration: int) -> None:
        earlier = [at for at in self._kept if 0 < at < iteration]
        model = Replay(run, until=iteration, since=self._kept[max(earlier)] if earlier else None)
        self._job_until = iteration
        try:
            self.job = hosted(model, self._client, on_state=self._on_state)
        except InputError as error:
            self.trouble = f"The islands cannot be shown as they were. {error}"

    def _take_result(self, job: Host, sought: int) -> None:
        self.job = None
        found = job.record()
        if job.error or found is None or found.iterations != self._job_until:
            self.trouble = job.error or f"The replay ended before iteration {number(sought)}."
            return
        self.keep(found)
        if found.iterations == sought:
            self.past = found


def _size_in_bytes(run: RunRecord) -> int:
    size: int = run.history.scheduled.nbytes  # The records of a run share their portraits.
    for island in run.islands:
        size += sum(array.nbytes for array in island.snapshot.arrays.values())
    return size


def _most_crowded(iterations: list[int]) -> int:
    """Return the iteration whose removal leaves the smallest gap. It is never the last one."""
    points = [0, *iterations]
    inner = range(1, len(points) - 1)
    return points[min(inner, key=lambda i: points[i + 1] - points[i - 1])]
