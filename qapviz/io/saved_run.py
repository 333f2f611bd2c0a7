"""`.qaprun` files. docs/saved-runs.md describes the format."""

import os
import warnings
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from qapviz.io import archive
from qapviz.io.files import as_path, is_path, real_path
from qapviz.io.migration import VERSION, migrated
from qapviz.io.problem_document import problem_document, problem_from_document
from qapviz.io.writing import replacing
from qapviz.model import InputError, Instance, RunRecord, RunSpec, Settings
from qapviz.model.events import IMPROVEMENT, Event
from qapviz.model.history import History, row_types
from qapviz.model.island_state import EvolveRequest, IslandState, IterationTrace, Members, Snapshot
from qapviz.model.run_record import STOP_REASONS
from qapviz.model.settings import checked_schedule

FORMAT = "qapviz run"
SUFFIX = ".qaprun"


def is_run(source: Any) -> bool:
    """Whether this is the record of a run, or a path with the ending of a saved run."""
    if isinstance(source, RunRecord):
        return True
    return is_path(source) and as_path(source).suffix.lower() == SUFFIX


def as_record(saved: RunRecord | str | os.PathLike[str]) -> RunRecord:
    return saved if isinstance(saved, RunRecord) else read_run(saved)


def write_run(run: RunRecord, path: Path) -> None:
    """`RunFile` says when that is allowed."""
    history = run.history
    document = {
        "format": FORMAT,
        "version": VERSION,
        "problem": problem_document(run.spec),
        "inputs": _relative(run.spec.inputs, real_path(path.parent)),
        "settings": run.settings.as_json(),
        "schedule": list(run.spec.schedule.items()),
        "assignment": run.assignment,
        "iterations": run.iterations,
        "runtime": run.runtime,
        "stop_reason": run.stop_reason,
        "optimum": run.optimum,
        "record": {
            "samples": history.scheduled,
            "latest": history.latest,
            "gains": history.gains,
            "events": [_filled(event) for event in history.events],
            "counts": history.counts,
            "layout_iterations": list(history.layouts),
            "layouts": np.array(list(history.layouts.values()), np.int16),
        },
        "islands": [
            {
                "state": state.snapshot.arrays,
                "legs": [(*each[:3], each.dyes.hex()) for each in state.snapshot.requests],
                "members": state.members._asdict(),
                "brood": state.trace and state.trace._asdict(),
            }
            for state in run.islands
        ],
    }
    with replacing(path) as file:
        archive.pack(document, file)


def read_run(path: str | os.PathLike[str]) -> RunRecord:
    """Read and check a saved run of any version. Nothing in the file is executed."""
    if not is_path(path):
        raise InputError(f"Expected a result or a saved run's path, not {type(path).__name__}.")
    path = as_path(path)
    check_heading(path)
    try:
        stored, caveats = migrated(archive.unpack(path))
        run = _run(stored, path)
    except Exception as error:  # zipfile, zlib, json and NumPy each have several of their own
        raise InputError(
            f"{path} is damaged ({error}). Use another copy, or an earlier checkpoint."
        ) from None
    for caveat in caveats:
        warnings.warn(f"{path.name}: {caveat}", stacklevel=3)
    return run


def check_heading(path: Path) -> None:
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    unfit = f"{path} is not a saved run, or it is damaged or cut short"
    try:
        heading = archive.heading(path)
        version = heading["version"] if heading["format"] == FORMAT else None
    except Exception as error:
        raise InputError(f"{unfit} ({error}).") from error
    if type(version) is not int or version < 1:
        raise InputError(f"{unfit}.")
    if version > VERSION:
        raise InputError(
            f"{path} has format version {version}, and this qapviz reads up to {VERSION}. "
            "Upgrade qapviz to open it."
        )


def _relative(files: Iterable[Path], folder: Path) -> list[str]:
    """No output has the ending of a QAPLIB file, so where the user keeps those is not told."""
    found = []
    for file in (file for file in dict.fromkeys(files) if file.suffix not in (".dat", ".qap")):
        with suppress(ValueError):  # It is on another drive.
            found.append(Path(os.path.relpath(file, folder)).as_posix())
    return found


def _filled(event: Event) -> dict[str, Any]:
    return {name: value for name, value in event._asdict().items() if value not in (None, ())}


def _run(stored: dict[str, Any], path: Path) -> RunRecord:
    itself = real_path(path)
    inputs = tuple(real_path(itself.parent / name) for name in stored.get("inputs", ()))
    problem = problem_from_document(stored["problem"], (*inputs, itself))
    models = stored["problem"]["models"]
    spec = RunSpec(
        problem,
        Settings.from_json(stored["settings"]),
        problem.provenance.initial,
        None if models is None else np.array([problem.checked_layout(each) for each in models]),
        checked_schedule(dict(stored["schedule"])),
        inputs=inputs,
    )
    run = RunRecord(
        spec,
        problem.checked_layout(stored["assignment"]),
        int(stored["iterations"]),
        float(stored["runtime"]),
        stored["stop_reason"],
        _history(problem, stored["record"]),
        tuple(_island(problem, island) for island in stored["islands"]),
        stored["optimum"],
    )
    if not len(run.islands) == len(run.history.latest) == spec.settings.islands:
        raise ValueError("an island is missing")
    if run.stop_reason not in (None, *STOP_REASONS) or not run.events(IMPROVEMENT):
        raise ValueError("its record is incomplete")
    return run


def _history(problem: Instance, stored: dict[str, Any]) -> History:
    sample, gain = row_types(stored["samples"]["best"].dtype)
    layouts = (problem.checked_layout(sites) for sites in stored["layouts"])
    return History(
        stored["samples"].astype(sample),
        stored["latest"].astype(sample),
        stored["gains"].astype(gain),
        tuple(map(_event, stored["events"])),
        Counter(stored["counts"]),
        dict(zip(stored["layout_iterations"], layouts, strict=True)),
    )


def _event(stored: dict[str, Any]) -> Event:
    for name in ("gained", "givers"):
        stored[name] = tuple(stored.get(name, ()))
    return Event(island=stored.pop("island", None), **stored)


def _island(problem: Instance, stored: dict[str, Any]) -> IslandState:
    requests = tuple(
        EvolveRequest(until, rate, migrant, bytes.fromhex(dyes))
        for until, rate, migrant, dyes in stored["legs"]
    )
    members = Members(**stored["members"])
    problem.checked_layout(members.sites[0])
    trace = stored["brood"] and IterationTrace(**stored["brood"])
    return IslandState(Snapshot(dict(stored["state"]), requests), members, trace)
