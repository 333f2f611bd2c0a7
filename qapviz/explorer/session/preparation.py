"""Prepares a run without holding up the explorer."""

import threading
from collections.abc import Callable

from qapviz.islands.model import IslandModel
from qapviz.model import RunSpec


class Preparation:
    """Builds the model of a run.

    With rules or shared sites, that includes a search for a valid layout, which can take seconds
    and can fail. So it is then done in a thread.

    Args:
        spec: The run.
        then: What `finish` does with the model.
        on_ready: Called from that thread when it ends.

    Attributes:
        is_slow: Whether it has such a thread.
        is_ready: Whether `finish` may be called.
    """

    def __init__(
        self, spec: RunSpec, then: Callable[[IslandModel], None], on_ready: Callable[[], None]
    ) -> None:
        self.is_slow = spec.problem.needs_limits
        self.is_ready = False
        self._spec = spec
        self._then = then
        self._outcome: IslandModel | Exception | None = None

        def main() -> None:
            self._build()
            on_ready()

        if self.is_slow:
            threading.Thread(target=main, name="qapviz-preparation", daemon=True).start()
        else:
            self._build()

    def finish(self) -> None:
        """Pass the model on, or raise the error that was met in building it."""
        if isinstance(self._outcome, Exception):
            raise self._outcome
        assert self._outcome
        self._then(self._outcome)

    def _build(self) -> None:
        try:
            self._outcome = IslandModel(self._spec, prove=True)
        except Exception as error:
            self._outcome = error
        self.is_ready = True
