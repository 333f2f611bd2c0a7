"""Gives a run as it was at an earlier iteration, by computing that part of it again."""

from collections.abc import Callable
from typing import Any

from qapviz.islands.host import Host
from qapviz.islands.launch import hosted
from qapviz.islands.resume import Replay
from qapviz.model import InputError, RunRecord

MOST_KEPT = 24
MOST_BYTES = 2e8


class Rewinder:
    """Of one run. It keeps some of its records, so that only the way from the nearest is left."""

    def __init__(self, client: Any, on_state: Callable[[], None]) -> None:
        self.trouble: str | None = None
        self._client = client
        self._on_state = on_state
        self._kept: dict[int, RunRecord] = {}
        self._host: Host | None = None
        self._wanted: int | None = None
        self._found: RunRecord | None = None

    def keep(self, run: RunRecord) -> None:
        """If that makes too many, the one with the nearest neighbours goes."""
        self._kept[run.iterations] = run
        arrays = (array for state in run.islands for array in state.snapshot.arrays.values())
        size = run.history.scheduled.nbytes + sum(array.nbytes for array in arrays)
        while len(self._kept) > max(2, min(MOST_KEPT, MOST_BYTES / size)):
            at = [0, *sorted(self._kept)]
            del self._kept[at[min(range(1, len(at) - 1), key=lambda i: at[i + 1] - at[i - 1])]]

    def before(self, iteration: int) -> RunRecord | None:
        """The last record that is kept from before an iteration."""
        return self._kept.get(max((at for at in self._kept if 0 < at < iteration), default=-1))

    def forget(self, since: int = 0) -> None:
        self.at(None, None)
        self._kept = {at: run for at, run in self._kept.items() if at < since}

    def at(self, run: RunRecord | None, iteration: int | None) -> RunRecord | None:
        """The run at this iteration. Until that is ready, it is at the one found before, if any."""
        if (host := self._host) and (host.ended or iteration is None):
            host.stop()
            self._host = None
            self.trouble = host.error
            if (found := host.record()) and not host.error:
                self.keep(found)
                self._found = found
        if run is None or iteration is None:
            self._wanted = self._found = self.trouble = None
        elif iteration != self._wanted and not self._host:
            self._wanted = iteration
            self.trouble = None
            model = Replay(run, until=iteration, since=self.before(iteration))
            try:
                self._host = hosted(model, self._client, on_state=self._on_state)
            except InputError as error:
                self.trouble = f"The islands cannot be shown as they were. {error}"
        return self._found
