"""Recovers the state of a run at an earlier iteration, by replaying part of the run."""

from collections.abc import Callable
from typing import Any

from qapviz.islands.host import Host
from qapviz.islands.launch import hosted
from qapviz.islands.resume import Replay
from qapviz.model import InputError, RunRecord

# Limits on the number of records that are kept, and on their total size.
MOST_KEPT = 24
MOST_BYTES = 2e8


class Rewinder:
    """Goes back in one run. It keeps some records, so that a replay can start from a nearby one.

    Attributes:
        trouble: The error message of the last replay, if that failed.
    """

    def __init__(self, client: Any, on_state: Callable[[], None]) -> None:
        self.trouble: str | None = None
        self._client = client
        self._on_state = on_state
        self._kept: dict[int, RunRecord] = {}
        self._host: Host | None = None  # the replay in progress
        self._wanted: int | None = None  # the iteration of the last replay that was started
        self._found: RunRecord | None = None  # the result of the last replay that succeeded

    def keep(self, run: RunRecord) -> None:
        """Store a record of the run, and drop others if there are then too many."""
        self._kept[run.iterations] = run
        most = max(2, min(MOST_KEPT, MOST_BYTES / _size_in_bytes(run)))
        while len(self._kept) > most:
            del self._kept[_most_crowded(sorted(self._kept))]

    def before(self, iteration: int) -> RunRecord | None:
        """Return the latest stored record from before an iteration, if there is one."""
        earlier = [at for at in self._kept if 0 < at < iteration]
        return self._kept[max(earlier)] if earlier else None

    def forget(self, since: int = 0) -> None:
        """Stop any replay, and drop the records from an iteration on."""
        self.at(None, None)
        self._kept = {at: run for at, run in self._kept.items() if at < since}

    def at(self, run: RunRecord | None, iteration: int | None) -> RunRecord | None:
        """Return the run as it was at an iteration, without waiting for the replay.

        Until the replay ends, this returns the result of the previous one, or None. An iteration of
        None stops going back.
        """
        host = self._host
        if host and (host.ended or iteration is None):
            self._end_replay(host)

        if run is None or iteration is None:
            self._wanted = None
            self._found = None
            self.trouble = None
        elif iteration != self._wanted and not self._host:
            self._start_replay(run, iteration)
        return self._found

    def _start_replay(self, run: RunRecord, iteration: int) -> None:
        self._wanted = iteration
        self.trouble = None
        model = Replay(run, until=iteration, since=self.before(iteration))
        try:
            self._host = hosted(model, self._client, on_state=self._on_state)
        except InputError as error:
            self.trouble = f"The islands cannot be shown as they were. {error}"

    def _end_replay(self, host: Host) -> None:
        host.stop()
        self._host = None
        self.trouble = host.error
        found = host.record()
        if found and not host.error:
            self.keep(found)
            self._found = found


def _size_in_bytes(run: RunRecord) -> int:
    size: int = run.history.scheduled.nbytes
    for island in run.islands:
        size += sum(array.nbytes for array in island.snapshot.arrays.values())
    return size


def _most_crowded(iterations: list[int]) -> int:
    """Return the iteration whose removal leaves the smallest gap. It is never the last one."""
    points = [0, *iterations]
    inner = range(1, len(points) - 1)
    return points[min(inner, key=lambda i: points[i + 1] - points[i - 1])]
