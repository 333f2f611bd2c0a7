"""Starts a worker's process, whatever the state of the user's own."""

import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from loky.backend import get_context

from qapviz.parallel.backend import WorkerError
from qapviz.parallel.messages import Failure
from qapviz.parallel.queues import Queue

# An island is one core's work, so its libraries must not start threads of their own.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# The search cannot run uncompiled. Whoever turns numba off does so for code of their own.
_ENVIRONMENT = _ONE_THREAD | {"NUMBA_DISABLE_JIT": "0"}


def spawn(*queues: Queue) -> Any:
    """The process that serves these queues, which it takes over.

    loky starts it: a fork is unsafe in a threaded kernel, and multiprocessing's spawn would run
    the user's script again.
    """
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    process = get_context("loky").Process(
        target=_main, args=(script, queues), name="qapviz-island", daemon=True, env=_ENVIRONMENT
    )
    with _interrupts_held(), _safe_path(), _streams_that_flush():
        process.start()
    for end in queues:
        end.close()
    return process


def prepare_descriptors(wanted: int = 4_096) -> None:
    """Call it before making a worker's queues.

    None of them may take the number of a closed stdin, stdout or stderr. They are five, and macOS
    allows a process only 256 unless it asks for more.
    """
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            allowed = hard if 0 <= hard < wanted else wanted
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
    while (lowest := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(lowest, True)
    os.close(lowest)


def _main(script: str | None, queues: tuple[Queue, ...]) -> None:
    """The user's folders go last, so that no file there can pass for a library of the search."""
    users = {Path().resolve(), Path(script or "_").resolve().parent}
    sys.path.sort(key=lambda entry: Path(entry).resolve() in users)
    try:
        from qapviz.parallel.process import serve  # here, so that only workers load numba
    except Exception as error:  # Another process would fare no better, so the host is told why.
        fatal = WorkerError(f"An island's process cannot start: {error!r}")
        queues[1].put(Failure.of(error)._replace(fatal=fatal))
        return
    serve(*queues)


@contextmanager
def _safe_path() -> Iterator[None]:
    """Keeps the worker and loky's helpers from importing a `random.py` in the current folder."""
    name = "PYTHONSAFEPATH"
    with ExitStack() as undo:
        if not os.environ.get(name):
            os.environ[name] = "1"
            undo.callback(os.environ.pop, name, None)
        yield


@contextmanager
def _streams_that_flush() -> Iterator[None]:
    """loky flushes stdout and stderr, which may be closed or missing."""
    with ExitStack() as undo:
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            try:
                stream.flush()
            except (AttributeError, OSError, ValueError):
                undo.enter_context(redirect(io.StringIO()))
        yield


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile inherits the block, so Ctrl-C cannot break its start-up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
