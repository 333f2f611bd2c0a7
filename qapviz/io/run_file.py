"""Decides where a run may be saved. The same rules apply to checkpoints and to `Result.save`.

A run never replaces one of its inputs, a file of another kind, or the checkpoint of a run in
progress. If it replaces an unfinished run that it does not continue, that run is copied first.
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

LOCK_SECONDS = 1  # how long to wait for a run that has just been stopped to save for the last time
_HELD: dict[Path, RunSpec] = {}  # the files that this process has locked, each with its run


def run_target(path: Any, spec: RunSpec) -> Path:
    """Check that a run may be saved under a path, and return the absolute path.

    The path must not be an input. If a file with content exists there, it must be a saved run or
    have the suffix of one.
    """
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
    """Save a run once. A run in progress may be saved to its own checkpoint."""
    path = run_target(path, run.spec)
    holder = _HELD.get(real_path(path))
    if holder and _is_same_run(holder, run.spec):
        write_run(run, path)
    else:
        with closing(RunFile(path, run.spec, run)) as file:
            file.write(run)


class RunFile:
    """A path that is locked for one run until `close` is called.

    The runs in `ours`, and their earlier states, may be replaced without keeping a copy.

    Attributes:
        warning: The message that an unfinished run in the file was copied, or None.
    """

    def __init__(self, path: Any, spec: RunSpec, *ours: RunRecord | None) -> None:
        self._path = run_target(path, spec)
        with ExitStack() as undo:
            _lock(self._path, spec, undo)
            self.warning = _keep_unfinished(self._path, [run for run in ours if run])
            if self.warning:
                warnings.warn(self.warning, stacklevel=4)
            self._unlock = undo.pop_all()  # Nothing has failed, so the lock stays.

    def close(self) -> None:
        self._unlock.close()

    def write(self, run: RunRecord) -> None:
        write_run(run, run_target(self._path, run.spec))

    def write_beside(self, run: RunRecord) -> Path:
        """Save the run under a similar name that is still free, and return that path."""
        path = unused(self._path)
        write_run(run, path)
        return path


def _lock(path: Path, spec: RunSpec, undo: ExitStack) -> None:
    """Lock a path until `undo` is closed. The system releases the lock if the process dies."""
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
    except (OSError, NotImplementedError):  # Some file systems have no locks.
        pass
    _HELD[real] = spec

    def unlock() -> None:
        _HELD.pop(real, None)
        with suppress(OSError):
            marker.unlink()
        lock.release()

    undo.callback(unlock)


def _keep_unfinished(path: Path, ours: list[RunRecord]) -> str | None:
    """Copy the file if it holds an unfinished run that is not ours, and return a warning."""
    if not _holds_unfinished_run(path):
        return None
    with suppress(InputError):  # A damaged file is copied too.
        if any(_continues(run, as_record(path)) for run in ours):
            return None

    copy = unused(path.with_name(f"{path.stem}-unfinished{SUFFIX}"))
    write(copy, path.read_bytes())
    return (
        f"{path.name} held an unfinished run, which another run now replaces. The unfinished run "
        f"is kept as {copy.name}, and can be resumed from there."
    )


def _holds_unfinished_run(path: Path) -> bool:
    """Whether a file holds a run that was cut off before it reached any of its limits."""
    try:
        return archive.heading(path)["stop_reason"] in (None, "stopped", "failed")
    except Exception:  # There is no file, or it is not a readable run.
        return False


def _continues(run: RunRecord, earlier: RunRecord) -> bool:
    """Whether `earlier` is a state that `run` has passed through."""
    return (
        run.iterations >= earlier.iterations
        and run.changes_before(earlier.iterations) == earlier.changes
        and _is_same_run(run.spec, earlier.spec)
    )


def _is_same_run(one: RunSpec, other: RunSpec) -> bool:
    """Whether two runs have the same problem and settings, apart from their limits and pace."""
    limits = {name: getattr(other.settings, name) for name in (*LIMITS, "pace")}
    same_settings = replace(one.settings, **limits) == other.settings
    return same_settings and problem_digest(one) == problem_digest(other)
