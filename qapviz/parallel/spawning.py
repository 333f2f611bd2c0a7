"""Starts a worker's process, whatever state the user's process is in."""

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
# The search cannot run uncompiled. A user who turns numba off means that for their own code.
_ENVIRONMENT = _ONE_THREAD | {"NUMBA_DISABLE_JIT": "0"}


def spawn(*queues: Queue) -> Any:
    """Start a worker's process. It takes over these ends of its queues, which are closed here.

    loky starts it, because a fork is unsafe in a threaded kernel, and multiprocessing's spawn
    would run the user's script again.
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
    """Make sure that file descriptors are available for a worker's queues."""
    if sys.platform == "win32":
        return
    import resource

    # A worker takes five descriptors, and macOS allows a process only 256 unless it asks for more.
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < wanted:  # A negative limit means that there is none.
        with suppress(ValueError, OSError):
            allowed = hard if 0 <= hard < wanted else wanted
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))

    # No queue may get the number of a closed stdin, stdout or stderr, so fill those numbers.
    lowest = os.open(os.devnull, os.O_RDWR)
    while lowest <= 2:
        os.set_inheritable(lowest, True)
        lowest = os.open(os.devnull, os.O_RDWR)
    os.close(lowest)


def _main(script: str | None, queues: tuple[Queue, ...]) -> None:
    """The entry point of a worker's process. `script` is the path of the user's main module."""
    # The user's folders go last on the path, so that no file there can shadow a library.
    user_folders = {Path().resolve()}
    if script:
        user_folders.add(Path(script).resolve().parent)
    sys.path.sort(key=lambda entry: Path(entry).resolve() in user_folders)

    try:
        from qapviz.parallel.process import serve  # imported here, so that only workers load numba
    except Exception as error:  # Another process would fail too, so this ends the run.
        fatal = WorkerError(f"An island's process cannot start: {error!r}")
        _, reports, _, _ = queues
        reports.put(Failure.of(error)._replace(fatal=fatal))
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
    """Substitute for stdout and stderr if they are closed or missing, as loky flushes them."""
    with ExitStack() as undo:
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            try:
                stream.flush()
            except (AttributeError, OSError, ValueError):
                undo.enter_context(redirect(io.StringIO()))
        yield


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block Ctrl-C. A process started meanwhile inherits the block, which protects its start-up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
