"""Calls a user's functions, and tells what went wrong with one in a way that lets them mend it."""

import ctypes
import linecache
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.operators import OperatorError
from qapviz.model.settings import SETTINGS, Settings
from qapviz.search.ga.printing import prints_to
from qapviz.search.method import Context

HANG_SECONDS = 15  # for one call, and a millisecond more for each pair of sites
LOOK_SECONDS = 0.25
SHOWN_CHARACTERS = 600
FRESH_LIBRARIES = (
    "An island imports each library afresh. If you added this name to one, give it a variable of "
    "your own, as in `Individual = creator.Individual`, and use that in the function."
)


class Caller:
    """The functions run in a thread of their own, so that the island's can see one hang."""

    def __init__(self, settings: Settings, context: Context) -> None:
        self._context = context
        self._operators = dict(settings.own_operators)
        self._functions = {setting: self._loaded(setting) for setting in self._operators}
        patience = HANG_SECONDS + len(context.gene_map.whole) ** 2 / 1_000
        self._patience = min(patience, max(1, (settings.time_limit or np.inf) / 2))
        self._call: tuple[str, tuple[Array, ...]] = next(iter(self._operators)), ()
        self._calls, self._given_up = 0, False  # The count is odd during a call.

    def call(self, setting: str, given: tuple[Array, ...], rng: np.random.Generator) -> Any:
        if self._given_up:
            raise SystemExit
        self._call = setting, given
        self._calls += 1
        try:
            return self._functions[setting](*[array.copy() for array in given], rng)
        except BaseException as error:
            frames = traceback.extract_tb(error.__traceback__)[1:]
            summary = "".join(traceback.format_exception_only(error)).strip()
            details = [_trace(frames), summary]
            if isinstance(error, AttributeError) and isinstance(error.obj, ModuleType):
                details.append(FRESH_LIBRARIES)
            raise self._error(f"raised {summary}", *details) from None
        finally:
            self._calls += 1

    def refused(self, returned: Any, reason: str) -> OperatorError:
        """For what the last call has returned."""
        return self._error(f"returned {reason}.", f"It returned:\n  {_shown(returned)}")

    def watched(self, work: Callable[[], int]) -> int:
        """Do some work that calls the functions."""
        outcome: list[Any] = []

        def main() -> None:
            try:
                with prints_to(self._context.say):
                    outcome.append(work())
            except BaseException as error:
                outcome.append(error)

        thread = threading.Thread(target=main, name="qapviz-operator", daemon=True)
        thread.start()
        try:
            self._watch(thread)
        except BaseException:
            self._given_up = True  # This ends a loop in Python, though no wait in a library.
            ident = ctypes.c_ulong(thread.ident or 0)
            ending = ctypes.py_object(SystemExit)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ending)
            raise
        if isinstance(outcome[0], BaseException):
            raise outcome[0]
        return int(outcome[0])

    def _watch(self, thread: threading.Thread) -> None:
        """It counts looks and reads no clock, so a suspended computer is no hang."""
        calls = -1
        waited = 0.0
        thread.join(LOOK_SECONDS)
        while thread.is_alive():
            self._context.alive()
            waited = LOOK_SECONDS + (waited if self._calls == calls and calls % 2 else 0)
            calls = self._calls
            if waited >= self._patience and (frame := sys._current_frames().get(thread.ident or 0)):
                frames = traceback.extract_stack(frame)
                ours = max(i for i, each in enumerate(frames) if each.filename == __file__)
                raise self._error(
                    f"did not return within {waited:g} s.", _trace(frames[ours + 1 :])
                )
            thread.join(LOOK_SECONDS)

    def _loaded(self, setting: str) -> Any:
        operator = self._operators[setting]
        for file, lines in operator.sources.items():
            linecache.cache[file] = (0, None, lines, file)
        try:
            return pickle.loads(operator.code or b"")
        except Exception as error:
            raise OperatorError(
                f"The {setting} {operator.name} cannot be loaded in a worker: {error!r}. Give the "
                "function itself, and install what it imports wherever the islands run."
            ) from None

    def _error(self, deed: str, *details: str) -> OperatorError:
        setting, given = self._call
        names = SETTINGS[setting].arguments.split(", ")
        inputs = (f"  {name} = {_shown(array)}" for name, array in zip(names, given, strict=False))
        who = f"On island {self._context.island + 1}, the {setting} {self._operators[setting].name}"
        return OperatorError("\n".join([f"{who} {deed}", "It was given:", *inputs, *details]))


def _trace(frames: list[traceback.FrameSummary]) -> str:
    lines = traceback.StackSummary.from_list(frames).format()
    return "".join(["Traceback (most recent call last):\n", *lines]).rstrip()


def _shown(value: Any) -> str:
    text = repr(value.tolist() if isinstance(value, np.ndarray) else value)
    return text if len(text) <= SHOWN_CHARACTERS else f"{text[:SHOWN_CHARACTERS]} ..."
