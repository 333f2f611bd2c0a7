"""What a run and a sweep share: a thread, its state, and its wait for a group of workers."""

import errno
import logging
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from enum import StrEnum
from typing import Any, Self

from qapviz.model import InputError
from qapviz.model.operators import Operator, OperatorError
from qapviz.parallel.backend import Backend, WorkerError
from qapviz.parallel.clock import Stopwatch
from qapviz.parallel.group import POLL_SECONDS, Loss, Waiting, WorkerGroup
from qapviz.parallel.inline import InlineBackend
from qapviz.parallel.interrupts import interruptible
from qapviz.parallel.logs import RunLog
from qapviz.parallel.messages import Alive, SetProblem, WarmUp
from qapviz.parallel.supervisor import Setup

COMPILING_NOTICE = "Compiling the search, once for each kind of problem. It takes under a minute."
_COMPILING = threading.Event()  # tells the jobs that wait for their turn why they do


class State(StrEnum):
    STARTING = "starting"
    COMPILING = "compiling"
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"
    FAILED = "failed"


class Abandoned(Exception):
    """This job has stopped waiting for answers. One that runs inside it passes that on."""


class Job:
    """A subclass gives it `_work`. Any thread may call the public methods."""

    noun, after_loss = "Worker", ""  # for the log

    def __init__(self, backend: Backend, on_state: Callable[[], None] = lambda: None) -> None:
        self.state = State.STARTING
        self.log = RunLog()
        self.exception: Exception | None = None
        self._backend = backend
        self._on_state = on_state
        self._group = WorkerGroup(backend)
        self._clock = Stopwatch()
        self._changed = threading.Condition()  # guards the state, and all that commands change
        self._stop_asked_at = math.inf
        self._announced = False
        if isinstance(backend, InlineBackend):
            backend.watchers.append(self._check_waiting)

    @property
    def ended(self) -> bool:
        return self.state in (State.FINISHED, State.FAILED)

    @property
    def _stop_asked(self) -> bool:
        return self._stop_asked_at < math.inf

    @property
    def error(self) -> str | None:
        """Why it failed, if it did."""
        return None if self.exception is None else _explained(self.exception)

    def start(self) -> Self:
        """Do the work in a thread of its own."""
        threading.Thread(target=self.run, name="qapviz-job", daemon=True).start()
        return self

    def run(self) -> None:
        """Do the work in this thread."""
        try:
            with closing(self._group):
                try:
                    self._work()
                except Abandoned as abandoned:
                    if self not in abandoned.args:
                        raise
                finally:
                    self._clock.hold()
        except Exception as error:
            self.exception = error
            self.log.say(str(self.error), logging.ERROR)
        self._finish()
        self._enter(State.FAILED if self.exception else State.FINISHED)

    def stop(self) -> None:
        with self._changed:
            self._stop_asked_at = min(self._stop_asked_at, time.perf_counter())
            self._changed.notify_all()

    def wait_for(self, condition: Callable[[], bool], timeout: float | None = None) -> bool:
        """Wait for a condition on the state, and say whether it holds."""
        with self._changed:
            return self._changed.wait_for(condition, timeout)

    def watch(self, until: Callable[[], bool], show: Callable[[], None] = lambda: None) -> None:
        """Wait as a user does, who sees the progress and is told if the wait is for compiling."""
        with interruptible():
            while not self.wait_for(until, timeout=0.2):  # Windows delivers Ctrl-C between waits.
                if self.state is State.COMPILING and not self._announced:
                    self._announced = True
                    with suppress(AttributeError, OSError, ValueError):  # if there is no stderr
                        sys.stderr.write(f"{COMPILING_NOTICE}\n")
                show()

    def _work(self) -> None:
        raise NotImplementedError

    def _finish(self) -> None:
        """Called once the workers are released, whether the work succeeded or not."""

    def _gives_up(self) -> bool:
        """Asked again and again, while the job waits."""
        return self._stop_asked

    def _check_waiting(self) -> None:
        self._clock.tick()
        if self._gives_up():
            raise Abandoned(self)

    def _start_workers(self, size: int, warm_up: WarmUp, problem: Any, sites: int = 0) -> None:
        """The first two go ahead and share any compiling, so that the others find the code."""
        seconds = (60 + 2 * size, size * sites**2 / 2e5)
        workers = self._group.workers
        setup = Setup(self._backend, warm_up, SetProblem(problem), self.log, self._clock, *seconds)
        with self._turn_to_warm_up():
            for _ in range(size):
                self._group.add(setup)
            for together in (workers[:2], workers[2:]):
                for index, worker in enumerate(together):
                    worker.warm_up(backwards=index == 1)
                while not all(worker.idle for worker in together):
                    if isinstance(notice := self._poll(), Alive) and notice.compiling:
                        _COMPILING.set()
                        self._enter(State.COMPILING)

    def _poll(self) -> object:
        notice = self._group.poll()
        if isinstance(notice, Loss):
            self._on_loss(notice)
        elif isinstance(notice, Waiting):
            self._check_waiting()
        return notice

    def _on_loss(self, loss: Loss) -> None:
        who = f"{self.noun} {loss.worker + 1}"
        sequel = self.after_loss if loss.replaced else ""
        self.log.say(f"{who} {loss.cause}.{sequel}", logging.WARNING)
        if loss.replaced:
            return
        ending = f"{who} was lost again and again. The last time, it {loss.cause}."
        if suspects := [
            f"the {setting} {each.name}" for setting, each in self._suspects(loss.worker)
        ]:
            raise OperatorError(f"{ending} The likely cause is {' or '.join(suspects)}.")
        raise WorkerError(ending)

    def _suspects(self, worker: int) -> list[tuple[str, Operator]]:
        """The user's functions that a worker runs. One that crashes it leaves no other trace."""
        return []

    @contextmanager
    def _turn_to_warm_up(self) -> Iterator[None]:
        while not self._backend.warming_up.acquire(timeout=POLL_SECONDS):
            if _COMPILING.is_set():
                self._enter(State.COMPILING)
            self._check_waiting()
        try:
            yield
        finally:
            _COMPILING.clear()
            self._backend.warming_up.release()

    def _enter(self, state: State) -> None:
        with self._changed:
            if state is self.state and state is not State.PAUSED:  # A step ends in a new pause.
                return
            if state is State.COMPILING:
                self.log.say(COMPILING_NOTICE)
            self.state = state
            self._changed.notify_all()
            self._on_state()


def _explained(error: Exception) -> str:
    causes = (error, error.__context__)  # loky hides one behind an error of its own
    code = next((each.errno for each in causes if isinstance(each, OSError)), None)
    if isinstance(error, WorkerError | InputError):
        return str(error)
    if code in (errno.EMFILE, errno.ENFILE):
        return (
            "There are too few file descriptors: each island's process takes five. Lower islands, "
            "or raise the limit on open files, as with `ulimit -n 4096`."
        )
    no_thread = "can't start new thread" in str(error)
    if no_thread or code in (errno.ENOMEM, errno.EAGAIN) or isinstance(error, MemoryError):
        return f"The system has no more memory, processes or threads ({error!r}). Lower islands."
    return repr(error)


class WarmUpJob(Job):
    """Leaves workers with the back end that are ready for a run. Any fault is left to that run."""

    def __init__(self, backend: Backend, size: int, request: WarmUp) -> None:
        super().__init__(backend)
        self._size = size
        self._request = request

    def _work(self) -> None:
        with self._turn_to_warm_up(), closing(self._group):  # so that the next run finds them
            self._start_workers(self._size, self._request, None)
