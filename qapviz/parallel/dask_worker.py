"""What runs on a Dask worker: a `Worker` that lives in its memory, and the tasks that it serves."""

import logging
from logging.handlers import BufferingHandler
from typing import Any
from weakref import WeakValueDictionary

from distributed.protocol import dask_deserialize, dask_serialize

from qapviz.parallel.logs import KEPT_LINES
from qapviz.parallel.messages import Failure


class Opaque:
    """Keeps Dask from taking a request apart in search of futures."""

    def __init__(self, request: Any) -> None:
        self.request = request


class DaskWorker:
    """It sends its log lines along with its answers, and counts its signs of life."""

    def __init__(self, name: str) -> None:
        from qapviz.parallel.worker import Worker  # here, so that only workers load numba

        signs = self.signs = [0]

        def alive() -> None:
            signs[0] += 1

        self._lines = BufferingHandler(KEPT_LINES)
        self._worker = Worker(self._lines, alive)
        _HERE[name] = self

    def serve(self, *wrapped: Opaque) -> tuple[list[Any], list[logging.LogRecord]]:
        answers = []
        for each in wrapped:
            answers.append(self._worker.answer(each.request))
            if isinstance(answers[-1], Failure):
                break
        records = self._lines.buffer
        self._lines.buffer = []
        for record in records:
            record.msg = self._lines.format(record)
            record.args = ()
            record.exc_info = None
        return answers, records


_HERE: WeakValueDictionary[str, DaskWorker] = WeakValueDictionary()


def signs_of_life(name: str) -> int:
    worker = _HERE.get(name)
    return worker.signs[0] if worker else 0


@dask_serialize.register(DaskWorker)
def _leave_behind(_: DaskWorker, context: Any = None) -> tuple[dict[str, Any], list[bytes]]:
    """Dask retires no worker until its data has gone to another, so that one gets a None."""
    if not context:
        raise TypeError("A DaskWorker changes in place, so Dask must not spill it to disk.")
    return {}, []


@dask_deserialize.register(DaskWorker)
def _arrive(*_: object) -> None:
    return None
