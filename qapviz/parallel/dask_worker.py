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


class _SignsOfLife:
    """A counter. It is apart from `DaskWorker` so that no reference cycle keeps an island alive."""

    def __init__(self) -> None:
        self.count = 0

    def add(self) -> None:
        self.count += 1


class DaskWorker:
    """Wraps a `Worker`. It returns log records with its answers, and counts signs of life."""

    def __init__(self, name: str) -> None:
        from qapviz.parallel.worker import Worker  # imported here, so that only workers load numba

        self.signs = _SignsOfLife()
        self._lines = BufferingHandler(KEPT_LINES)
        self._worker = Worker(self._lines, self.signs.add)
        _WORKERS_BY_NAME[name] = self

    def serve(self, *requests: Opaque) -> tuple[list[Any], list[logging.LogRecord]]:
        """Answer the requests in order, up to the first failure."""
        answers = []
        for wrapped in requests:
            answer = self._worker.answer(wrapped.request)
            answers.append(answer)
            if isinstance(answer, Failure):
                break
        return answers, self._take_records()

    def _take_records(self) -> list[logging.LogRecord]:
        """The new log records, reduced to text so that they can be pickled."""
        records = self._lines.buffer
        self._lines.buffer = []
        for record in records:
            record.msg = self._lines.format(record)
            record.args = ()
            record.exc_info = None
        return records


_WORKERS_BY_NAME: WeakValueDictionary[str, DaskWorker] = WeakValueDictionary()


def signs_of_life(name: str) -> int:
    """How many signs of life the worker of this name has given in this process."""
    worker = _WORKERS_BY_NAME.get(name)
    return worker.signs.count if worker else 0


@dask_serialize.register(DaskWorker)
def _leave_behind(_: DaskWorker, context: Any = None) -> tuple[dict[str, Any], list[bytes]]:
    """Serialise a `DaskWorker` as nothing, so that it arrives as None.

    Dask does not retire one of its workers until it has moved that worker's data to another.
    """
    if not context:  # Dask gives a context only for a transfer.
        raise TypeError("A DaskWorker changes in place, so Dask must not spill it to disk.")
    return {}, []


@dask_deserialize.register(DaskWorker)
def _arrive(*_: object) -> None:
    return None
