"""Calls a user's functions. If one fails or hangs, the error shows its input and its traceback."""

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

HANG_SECONDS = 15  # A call may take this long, plus a millisecond for each pair of sites.
LOOK_SECONDS = 0.25  # between two checks for a hung call
SHOWN_CHARACTERS = 600  # of each value in an error message
FRESH_LIBRARIES = (
    "An island imports each library afresh. If you added this name to one, give it a variable of "
    "your own, as in `Individual = creator.Individual`, and use that in the function."
)


class Caller:
    """Runs the user's functions in a separate thread, so that a hung call can be detected."""

    def __init__(self, settings: Settings, context: Context) -> None:
        self._context = context
        self._operators = dict(settings.own_operators)
        self._functions = {setting: self._loaded(setting) for setting in self._operators}

        self._patience = HANG_SECONDS + len(context.gene_map.whole) ** 2 / 1_000
        if settings.time_limit:
            self._patience = min(self._patience, max(1, settings.time_limit / 2))

        # The latest call, for error messages.
        self._setting = next(iter(self._operators))
        self._given: tuple[Array, ...] = ()
        self._calls = 0  # how many calls have begun
        self._running_call: int | None = None  # the number of the call in progress, if any
        self._given_up = False

    def call(self, setting: str, given: tuple[Array, ...], rng: np.random.Generator) -> Any:
        """Call the function for a setting, such as "mutation", with copies of the given arrays."""
        if self._given_up:  # Nobody waits for this thread any more.
            raise SystemExit
        self._setting = setting
        self._given = given
        self._calls += 1
        self._running_call = self._calls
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
            self._running_call = None

    def refused(self, returned: Any, reason: str) -> OperatorError:
        """The error for an invalid value that the last call has returned."""
        return self._error(f"returned {reason}.", f"It returned:\n  {_shown(returned)}")

    def watched(self, work: Callable[[], int]) -> int:
        """Run `work`, which uses `call`, in a new thread. Return its result or raise its error."""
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
            self._given_up = True
            _interrupt(thread)
            raise
        if isinstance(outcome[0], BaseException):
            raise outcome[0]
        return int(outcome[0])

    def _watch(self, thread: threading.Thread) -> None:
        """Wait for the thread to end. Raise an error if one call takes too long.

        This counts its checks and reads no clock, so a suspended computer does not look hung.
        """
        last_seen = None
        waited = 0.0
        thread.join(LOOK_SECONDS)
        while thread.is_alive():
            self._context.alive()
            running = self._running_call
            if running is None or running != last_seen:
                waited = 0.0
            last_seen = running
            waited += LOOK_SECONDS
            if waited >= self._patience:
                self._raise_hang(thread, waited)
            thread.join(LOOK_SECONDS)

    def _raise_hang(self, thread: threading.Thread, waited: float) -> None:
        """Raise an error that shows where the function is, unless the thread has just ended."""
        frame = sys._current_frames().get(thread.ident or 0)
        if frame is None:
            return
        frames = traceback.extract_stack(frame)
        last_of_ours = max(i for i, each in enumerate(frames) if each.filename == __file__)
        users_frames = frames[last_of_ours + 1 :]
        raise self._error(f"did not return within {waited:g} s.", _trace(users_frames))

    def _loaded(self, setting: str) -> Any:
        """Unpickle a function, and register its source lines so that tracebacks can show them."""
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

    def _error(self, what_happened: str, *details: str) -> OperatorError:
        """An error that names the function of the latest call, and lists its arguments."""
        function = f"the {self._setting} {self._operators[self._setting].name}"
        lines = [f"On island {self._context.island + 1}, {function} {what_happened}"]
        lines.append("It was given:")
        names = SETTINGS[self._setting].arguments.split(", ")
        for name, array in zip(names, self._given, strict=False):  # `rng` is not shown.
            lines.append(f"  {name} = {_shown(array)}")
        return OperatorError("\n".join([*lines, *details]))


def _interrupt(thread: threading.Thread) -> None:
    """Raise `SystemExit` in a thread. That ends a loop in Python, but not a wait in a library."""
    ident = ctypes.c_ulong(thread.ident or 0)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(SystemExit))


def _trace(frames: list[traceback.FrameSummary]) -> str:
    lines = traceback.StackSummary.from_list(frames).format()
    return "".join(["Traceback (most recent call last):\n", *lines]).rstrip()


def _shown(value: Any) -> str:
    text = repr(value.tolist() if isinstance(value, np.ndarray) else value)
    return text if len(text) <= SHOWN_CHARACTERS else f"{text[:SHOWN_CHARACTERS]} ..."
