"""Where a run may be saved. One rule holds for checkpoints and for `Result.save`:

A run never replaces one of its inputs, a file of another kind, or the checkpoint of a run that is
going on. Before it replaces an unfinished run that it does not continue, that one is copied.
"""

import os
import warnings
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from qapviz.io import archive
from qapviz.io.files import real_path
from qapviz.io.problem_document import problem_digest
from qapviz.io.saved_run import SUFFIX, as_record, check_heading, is_run, write_run
from qapviz.io.writing import target, unused, write
from qapviz.model import InputError, RunRecord, RunSpec
from qapviz.model.settings import LIMITS

LOCK_SECONDS = 1  # for a run that has just been stopped to save for the last time
_HELD: dict[Path, RunSpec] = {}  # the files that this process has locked, and for which runs


def run_target(path: Any, spec: RunSpec) -> Path:
    """The path, unless it is that of an input, or of what may be no saved run."""
    path = target(path, inputs=spec.inputs)
    if not is_run(path) and os.path.exists(path) and os.path.getsize(path):  # noqa: PTH110, PTH202
        try:
            check_heading(path)
        except InputError:
            raise InputError(
                f"{path} exists, and is not a saved run. Choose a name that ends in {SUFFIX}."
            ) from None
    return Path(path).absolute()


def save_run(run: RunRecord, path: Any) -> None:
    held = _HELD.get(real_path(path := run_target(path, run.spec)))
    if held and _is_same_run(held, run.spec):
        return write_run(run, path)
    with closing(RunFile(path, run.spec, run)) as file:
        return file.write(run)


class RunFile:
    """A path that one run has to itself until `close`.

    `ours` are runs that may be replaced without a copy, as may their own earlier states.
    """

    def __init__(self, path: Any, spec: RunSpec, *ours: RunRecord | None) -> None:
        self._path = run_target(path, spec)
        with ExitStack() as undo:
            _lock(self._path, spec, undo)
            self.warning = _keep_unfinished(self._path, [run for run in ours if run])
            if self.warning:
                warnings.warn(self.warning, stacklevel=4)
            self.close = undo.pop_all().close

    def write(self, run: RunRecord) -> None:
        write_run(run, run_target(self._path, run.spec))

    def write_beside(self, run: RunRecord) -> Path:
        """Save the run under a name that is still free, and return that."""
        write_run(run, path := unused(self._path))
        return path


def _lock(path: Path, spec: RunSpec, undo: ExitStack) -> None:
    """The system lifts the lock of a process that dies. Some file systems have no locks."""
    from filelock import FileLock, Timeout

    real = real_path(path)
    marker = real.with_name(f".{real.name}.lock")
    lock = FileLock(marker, thread_local=False, fallback_to_soft=False)
    try:
        lock.acquire(LOCK_SECONDS)
    except Timeout:
        raise InputError(
            f"{path} is the checkpoint of a run that is going on. Stop it, or choose another name."
        ) from None
    except (OSError, NotImplementedError):
        pass
    _HELD[real] = spec

    @undo.callback
    def unlock() -> None:
        _HELD.pop(real, None)
        with suppress(OSError):
            marker.unlink()
        lock.release()


def _keep_unfinished(path: Path, ours: list[RunRecord]) -> str | None:
    """Copy a run that was cut off before any of its limits, and say so."""
    try:
        if archive.heading(path)["stop_reason"] not in (None, "stopped", "failed"):
            return None
    except Exception:
        return None
    with suppress(InputError):
        if ours and any(_continues(run, as_record(path)) for run in ours):
            return None
    write(copy := unused(path.with_name(f"{path.stem}-unfinished{SUFFIX}")), path.read_bytes())
    return (
        f"{path.name} held an unfinished run, and another takes its place. The old one is kept as "
        f"{copy.name}, and can be resumed from there."
    )


def _continues(run: RunRecord, earlier: RunRecord) -> bool:
    by_then = run.changes_before(earlier.iterations)
    further = run.iterations >= earlier.iterations and by_then == earlier.changes
    return further and _is_same_run(run.spec, earlier.spec)


def _is_same_run(one: RunSpec, other: RunSpec) -> bool:
    limits = {name: getattr(other.settings, name) for name in (*LIMITS, "pace")}
    alike = replace(one.settings, **limits) == other.settings
    return alike and problem_digest(one) == problem_digest(other)
