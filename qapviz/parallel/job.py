"""The base class of runs and sweeps: a thread with a state, which directs a group of workers."""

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
from qapviz.parallel.supervisor import Setup, SupervisedWorker

COMPILING_NOTICE = "Compiling the search, once for each kind of problem. It takes under a minute."
_COMPILING = threading.Event()  # set while a job compiles, so that waiting jobs can say so too


class State(StrEnum):
    STARTING = "starting"
    COMPILING = "compiling"
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"
    FAILED = "failed"


class Abandoned(Exception):
    """Raised when a job stops waiting for its workers. Its argument is that job.

    A job catches only its own. So the exception passes through any job that runs inside it, as a
    run does inside a sweep on the inline back end.
    """


class Job:
    """Work that uses a group of workers. A subclass implements `_work`.

    Any thread may call the public methods.
    """

    noun = "Worker"  # what the log calls a worker
    after_loss = ""  # what the log adds when a lost worker has been replaced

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
        self._announced = False  # whether the notice on compiling has been printed
        if isinstance(backend, InlineBackend):
            backend.watchers.append(self._check_waiting)

    @property
    def ended(self) -> bool:
        return self.state in (State.FINISHED, State.FAILED)

    @property
    def error(self) -> str | None:
        """Why the job failed, or None if it has not."""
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
        """Ask the job to end. This returns at once."""
        with self._changed:
            self._stop_asked_at = min(self._stop_asked_at, time.perf_counter())
            self._changed.notify_all()

    def wait_for(self, condition: Callable[[], bool], timeout: float | None = None) -> bool:
        """Wait for a condition on the state. Returns False if the timeout came first."""
        with self._changed:
            return self._changed.wait_for(condition, timeout)

    def watch(self, until: Callable[[], bool], show: Callable[[], None] = lambda: None) -> None:
        """Wait for a condition on a user's behalf.

        Ctrl-C ends the wait, `show` is called five times a second, and a notice is printed if the
        search has to be compiled.
        """
        with interruptible():
            while not self.wait_for(until, timeout=0.2):  # Windows delivers Ctrl-C between waits.
                if self.state is State.COMPILING and not self._announced:
                    self._announced = True
                    with suppress(AttributeError, OSError, ValueError):  # if there is no stderr
                        sys.stderr.write(f"{COMPILING_NOTICE}\n")
                show()

    @property
    def _stop_asked(self) -> bool:
        return self._stop_asked_at < math.inf

    def _work(self) -> None:
        raise NotImplementedError

    def _finish(self) -> None:
        """Called once the workers are released, whether the work succeeded or not."""

    def _gives_up(self) -> bool:
        """Whether to stop waiting for the workers. It is called regularly during every wait."""
        return self._stop_asked

    def _check_waiting(self) -> None:
        self._clock.tick()
        if self._gives_up():
            raise Abandoned(self)

    def _start_workers(self, size: int, warm_up: WarmUp, problem: Any, sites: int = 0) -> None:
        """Start `size` workers, and wait until they have their code and the problem.

        The first two share any compiling. The others wait, and then load the code from the cache.
        """
        setup = Setup(
            self._backend,
            warm_up,
            SetProblem(problem),
            self.log,
            self._clock,
            start_seconds=60 + 2 * size,
            prepare_seconds=size * sites**2 / 2e5,
        )
        with self._turn_to_warm_up():
            for _ in range(size):
                self._group.add(setup)
            self._warm_up(self._group.workers[:2])
            self._warm_up(self._group.workers[2:])

    def _warm_up(self, workers: list[SupervisedWorker]) -> None:
        for index, worker in enumerate(workers):
            worker.warm_up(backwards=index == 1)
        while not all(worker.idle for worker in workers):
            notice = self._poll()
            if isinstance(notice, Alive) and notice.compiling:
                _COMPILING.set()
                self._enter(State.COMPILING)

    def _poll(self) -> object:
        """Handle the group's next message. Raises `Abandoned` if the job gives up."""
        notice = self._group.poll()
        if isinstance(notice, Loss):
            self._on_loss(notice)
        elif isinstance(notice, Waiting):
            self._check_waiting()
        return notice

    def _on_loss(self, loss: Loss) -> None:
        """Log the loss of a worker. Raise an error if it has not been replaced."""
        who = f"{self.noun} {loss.worker + 1}"
        sequel = self.after_loss if loss.replaced else ""
        self.log.say(f"{who} {loss.cause}.{sequel}", logging.WARNING)
        if loss.replaced:
            return

        ending = f"{who} was lost again and again. The last time, it {loss.cause}."
        suspects = [f"the {setting} {own.name}" for setting, own in self._suspects(loss.worker)]
        if suspects:
            raise OperatorError(f"{ending} The likely cause is {' or '.join(suspects)}.")
        raise WorkerError(ending)

    def _suspects(self, worker: int) -> list[tuple[str, Operator]]:
        """The user's functions that a worker runs. A crash in them leaves no traceback to show."""
        return []

    @contextmanager
    def _turn_to_warm_up(self) -> Iterator[None]:
        """Wait until no other job is warming up workers on this back end."""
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
            # Entering PAUSED again is reported, because that is how a step ends.
            if state is self.state and state is not State.PAUSED:
                return
            if state is State.COMPILING:
                self.log.say(COMPILING_NOTICE)
            self.state = state
            self._changed.notify_all()
            self._on_state()


def _explained(error: Exception) -> str:
    """The message for a job's failure, with advice if the system has run out of a resource."""
    if isinstance(error, WorkerError | InputError):
        return str(error)
    code = _error_number(error)
    if code in (errno.EMFILE, errno.ENFILE):
        return (
            "There are too few file descriptors: each island's process takes five. Lower islands, "
            "or raise the limit on open files, as with `ulimit -n 4096`."
        )
    no_thread = "can't start new thread" in str(error)
    if no_thread or code in (errno.ENOMEM, errno.EAGAIN) or isinstance(error, MemoryError):
        return f"The system has no more memory, processes or threads ({error!r}). Lower islands."
    return repr(error)


def _error_number(error: Exception) -> int | None:
    """The `errno` of the error or of its context, as loky wraps an `OSError` in another error."""
    for cause in (error, error.__context__):
        if isinstance(cause, OSError):
            return cause.errno
    return None


class WarmUpJob(Job):
    """Warms up workers and leaves them with the back end, ready for the next run.

    A failure here is only logged. The next run will meet it too, and report it.
    """

    def __init__(self, backend: Backend, size: int, request: WarmUp) -> None:
        super().__init__(backend)
        self._size = size
        self._request = request

    def _work(self) -> None:
        # The group closes before the turn ends, so that a run that is waiting gets these workers.
        with self._turn_to_warm_up(), closing(self._group):
            self._start_workers(self._size, self._request, None)
