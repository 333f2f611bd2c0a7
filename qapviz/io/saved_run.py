"""Writes and reads `.qaprun` files. docs/saved-runs.md describes the format."""

import os
import warnings
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from qapviz.io import archive
from qapviz.io.album_document import album_document, album_from
from qapviz.io.files import as_path, is_path, real_path
from qapviz.io.migration import migrated
from qapviz.io.problem_document import UnknownPartError, problem_document, problem_from_document
from qapviz.io.writing import replacing
from qapviz.model import Array, InputError, Instance, RunRecord, RunSpec, Settings
from qapviz.model.events import IMPROVEMENT, Event
from qapviz.model.history import History, row_types
from qapviz.model.island_state import (
    EvolveRequest,
    IslandState,
    IterationTrace,
    Members,
    Migrant,
    Snapshot,
)
from qapviz.model.run_record import STOP_REASONS
from qapviz.model.settings import checked_schedule

FORMAT = "qapviz run"
VERSION = 3
SUFFIX = ".qaprun"


def is_run(source: Any) -> bool:
    """Whether this is the record of a run, or a path with the suffix of a saved run."""
    if isinstance(source, RunRecord):
        return True
    return is_path(source) and as_path(source).suffix.lower() == SUFFIX


def as_record(saved: RunRecord | str | os.PathLike[str]) -> RunRecord:
    """The record itself, or the record in the file at this path."""
    return saved if isinstance(saved, RunRecord) else read_run(saved)


# Writing


def write_run(run: RunRecord, path: Path) -> None:
    """Write a run without any checks on the path. `run_file.py` makes those checks."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "problem": problem_document(run.spec),
        "inputs": _relative_paths(run.spec.inputs, real_path(path.parent)),
        "settings": run.settings.as_json(),
        "schedule": list(run.spec.schedule.items()),
        "assignment": run.assignment,
        "iterations": run.iterations,
        "runtime": run.runtime,
        "stop_reason": run.stop_reason,
        "optimum": run.optimum,
        "optimal_layout": run.optimal_layout,
        "prefers_few_moves": run.spec.prefers_few_moves,
        "record": _history_document(run.history),
        "islands": [_island_document(state) for state in run.islands],
    }
    with replacing(path) as file:
        archive.pack(document, file)


def _relative_paths(files: Iterable[Path], folder: Path) -> list[str]:
    """The paths of the inputs, relative to a folder. They are stored so that none is overwritten.

    QAPLIB files are left out. No output has their suffixes, so their location can stay private.
    """
    paths = []
    for file in dict.fromkeys(files):
        if file.suffix not in (".dat", ".qap"):
            with suppress(ValueError):  # The file is on another drive.
                paths.append(Path(os.path.relpath(file, folder)).as_posix())
    return paths


def _history_document(history: History) -> dict[str, Any]:
    return {
        "samples": history.scheduled,
        "latest": history.latest,
        "gains": history.gains,
        "events": [_event_document(event) for event in history.events],
        "counts": history.counts,
        "layout_iterations": list(history.layouts),
        "layouts": np.array(list(history.layouts.values()), np.int16),
        "album": album_document(history.album),
    }


def _event_document(event: Event) -> dict[str, Any]:
    """The fields of an event that are not empty."""
    return {name: value for name, value in event._asdict().items() if value not in (None, ())}


def _island_document(state: IslandState) -> dict[str, Any]:
    return {
        "state": state.snapshot.arrays,
        "legs": [_leg_document(request) for request in state.snapshot.requests],
        "members": state.members._asdict(),
        "brood": state.trace._asdict() if state.trace else None,
    }


def _leg_document(request: EvolveRequest) -> tuple[Any, ...]:
    migrants = request.migrants
    genes = np.array([migrant.genes for migrant in migrants]) if migrants else None
    dyes = b"".join(migrant.dyes for migrant in migrants)
    return request.until, request.mutation_rate, genes, dyes.hex()


# Reading


def read_run(path: str | os.PathLike[str]) -> RunRecord:
    """Read and check a saved run of any version. Nothing in the file is executed."""
    if not is_path(path):
        raise InputError(f"Expected a result or a saved run's path, not {type(path).__name__}.")
    path = as_path(path)
    check_heading(path)
    try:
        stored, caveats = migrated(archive.unpack(path))
        run = _run_from(stored, path)
    except UnknownPartError as error:
        raise InputError(
            f"The problem in {path} has {error}, which this qapviz does not support. "
            "Upgrade qapviz to open it."
        ) from None
    except Exception as error:  # zipfile, zlib, json and NumPy each raise several kinds.
        raise InputError(
            f"{path} is damaged ({error}). Use another copy, or an earlier checkpoint."
        ) from None
    for caveat in caveats:
        warnings.warn(f"{path.name}: {caveat}", stacklevel=3)
    return run


def check_heading(path: Path) -> None:
    """Raise `InputError` unless the file is a saved run of a version that can be read."""
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"The saved run {path} cannot be read: {error.strerror}.") from None

    not_a_run = f"{path} is not a saved run, or it is damaged or cut short"
    try:
        heading = archive.heading(path)
        version = heading["version"] if heading["format"] == FORMAT else None
    except Exception as error:
        raise InputError(f"{not_a_run} ({error}).") from error
    if type(version) is not int or version < 1:
        raise InputError(f"{not_a_run}.")
    if version > VERSION:
        raise InputError(
            f"{path} has format version {version}, and this qapviz reads up to {VERSION}. "
            "Upgrade qapviz to open it."
        )


def _run_from(stored: dict[str, Any], path: Path) -> RunRecord:
    spec = _spec_from(stored, real_path(path))
    problem = spec.problem
    run = RunRecord(
        spec,
        problem.checked_layout(stored["assignment"]),
        int(stored["iterations"]),
        float(stored["runtime"]),
        stored["stop_reason"],
        _history_from(stored["record"], problem),
        tuple(_island_from(island, problem) for island in stored["islands"]),
        stored["optimum"],
        _layout_or_none(stored.get("optimal_layout"), problem),
    )
    if not len(run.islands) == len(run.history.latest) == spec.settings.islands:
        raise ValueError("an island is missing")
    if run.stop_reason not in (None, *STOP_REASONS) or not run.events(IMPROVEMENT):
        raise ValueError("its record is incomplete")
    return run


def _spec_from(stored: dict[str, Any], path: Path) -> RunSpec:
    inputs = tuple(real_path(path.parent / name) for name in stored.get("inputs", ()))
    problem = problem_from_document(stored["problem"], (*inputs, path))
    settings = Settings.from_json(stored["settings"])
    learn_from = stored["problem"]["models"]
    if learn_from is not None:
        learn_from = np.array([problem.checked_layout(layout) for layout in learn_from])
    schedule = checked_schedule(dict(stored["schedule"]))
    today = problem.provenance.initial
    return RunSpec(
        problem,
        settings,
        today,
        learn_from,
        schedule,
        inputs=inputs,
        start=_layout_or_none(stored["problem"].get("start"), problem),
        prefers_few_moves=bool(stored.get("prefers_few_moves")),
    )


def _layout_or_none(stored: Any, problem: Instance) -> Array | None:
    return None if stored is None else problem.checked_layout(stored)


def _history_from(stored: dict[str, Any], problem: Instance) -> History:
    sample_type, gain_type = row_types(stored["samples"]["best"].dtype)
    layouts = [problem.checked_layout(sites) for sites in stored["layouts"]]
    return History(
        stored["samples"].astype(sample_type),
        stored["latest"].astype(sample_type),
        stored["gains"].astype(gain_type),
        tuple(_event_from(event) for event in stored["events"]),
        Counter(stored["counts"]),
        dict(zip(stored["layout_iterations"], layouts, strict=True)),
        album_from(stored.get("album"), problem),
    )


def _event_from(stored: dict[str, Any]) -> Event:
    for name in ("gained", "givers"):
        stored[name] = tuple(stored.get(name, ()))
    stored.setdefault("island", None)
    return Event(**stored)


def _island_from(stored: dict[str, Any], problem: Instance) -> IslandState:
    requests = tuple(
        EvolveRequest(until, rate, _migrants_from(genes, bytes.fromhex(dyes)))
        for until, rate, genes, dyes in stored["legs"]
    )
    members = Members(**stored["members"])
    problem.checked_layout(members.sites[0])  # This raises if they belong to another problem.
    trace = None
    if brood := stored["brood"]:
        original = Members(*brood["original"]) if brood["original"] else None
        trace = IterationTrace(**brood | {"original": original})
    return IslandState(Snapshot(dict(stored["state"]), requests), members, trace)


def _migrants_from(genes: Array | None, dyes: bytes) -> tuple[Migrant, ...]:
    if genes is None:
        return ()
    rows = np.atleast_2d(genes)  # The first two versions have a single migrant.
    shares = np.split(np.frombuffer(dyes, np.uint8), len(rows))
    return tuple(Migrant(row, share.tobytes()) for row, share in zip(rows, shares, strict=True))
