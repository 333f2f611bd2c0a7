"""`.qaprun` files. docs/saved-runs.md describes the format."""

import os
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from qapviz.arrays import Array
from qapviz.errors import InputError
from qapviz.events import IMPROVEMENT, Event
from qapviz.io import archive
from qapviz.io.files import as_path, is_path
from qapviz.io.writing import replacing, target, unused, write
from qapviz.islands import Brood, IslandState, Leg, Members, Snapshot
from qapviz.known import Known
from qapviz.problem import Problem
from qapviz.record import Record, row_types
from qapviz.result import STOP_REASONS, Result
from qapviz.settings import Settings, checked_schedule
from qapviz.tables import Table

FORMAT, VERSION, SUFFIX = "qapviz run", 1, ".qaprun"


def is_run(source: Any) -> bool:
    """Whether this is a result, or is named like a saved one."""
    return isinstance(source, Result) or (
        is_path(source) and as_path(source).suffix.lower() == SUFFIX
    )


def as_result(saved: Result | str | os.PathLike[str]) -> Result:
    return saved if isinstance(saved, Result) else open_run(saved)


def run_target(path: Any) -> Path:
    """The path, unless it is that of a file that may be something other than a saved run."""
    path = target(path)
    if not is_run(path) and os.path.exists(path) and os.path.getsize(path):  # noqa: PTH110, PTH202
        try:
            _check_heading(path)
        except InputError:
            raise InputError(
                f"{path} exists, and is not a saved run. Choose a name that ends in {SUFFIX}."
            ) from None
    return Path(path)


def copy_if_unfinished(path: Path) -> Path | None:
    """A copy of the run in this file, if there is one that was cut off before any of its limits."""
    try:
        ending = archive.heading(path)["stop_reason"]
    except Exception:
        return None
    if ending not in (None, "stopped", "failed"):
        return None
    write(copy := unused(path.with_name(f"{path.stem}-unfinished{SUFFIX}")), path.read_bytes())
    return copy


def save_run(result: Result, path: Any) -> None:
    record = result._record
    document = {
        "format": FORMAT,
        "version": VERSION,
        "problem": problem_document(result.problem),
        "settings": result.settings,
        "schedule": list(result._schedule.items()),
        "assignment": result.assignment,
        "iterations": result.iterations,
        "runtime": result.runtime,
        "stop_reason": result.stop_reason,
        "record": {
            "samples": record.scheduled,
            "latest": record.latest,
            "gains": record.gains,
            "events": [_filled(event) for event in record.events],
            "counts": record.counts,
            "layout_iterations": list(record.layouts),
            "layouts": np.array(list(record.layouts.values()), np.int16),
        },
        "islands": [
            {
                "state": state.snapshot.arrays,
                "legs": [leg[:3] for leg in state.snapshot.legs],
                "members": state.members._asdict(),
                "brood": state.brood and state.brood._asdict(),
            }
            for state in result._islands
        ],
    }
    with replacing(run_target(path)) as file:
        archive.pack(document, file)


def open_run(path: str | os.PathLike[str]) -> Result:
    """The result that `Result.save` or a checkpoint wrote. Nothing in the file is executed.

    It can be looked at in `explore`, continued with `resume`, and recomputed with `replay`.
    """
    if not is_path(path):
        raise InputError(f"Expected a result or a saved run's path, not {type(path).__name__}.")
    path = as_path(path)
    _check_heading(path)
    try:
        return _result(archive.unpack(path))
    except Exception as error:  # zipfile, zlib, json and NumPy each have several of their own
        raise InputError(
            f"{path} is damaged ({error}). Use another copy, or an earlier checkpoint."
        ) from None


def problem_document(problem: Problem) -> dict[str, Any]:
    return {
        "name": problem.name,
        "about": problem._about,
        "named": problem._source == problem.name,
        "known": problem._known,
        "plants": problem.plants,
        "sites": problem.sites,
        "flow": problem.flow,
        "distance": problem.distance,
        "site_cost": problem.site_cost,
        "coordinates": problem.coordinates,
        "allowed": problem.allowed,
        "fixed": list(problem.fixed.items()),
        "maximize": problem.maximize,
        "initial": problem._initial,
        "models": problem._models,
    }


def _check_heading(path: Path) -> None:
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    try:
        heading = archive.heading(path)
        version = heading["version"] if heading["format"] == FORMAT else None
    except Exception:
        version = None
    if type(version) is not int or version < 1:
        raise InputError(f"{path} is not a saved run, or it is damaged or cut short.")
    if version > VERSION:
        raise InputError(
            f"{path} has format version {version}, and this qapviz reads up to {VERSION}. "
            "Upgrade qapviz to open it."
        )


def _filled(event: Event) -> dict[str, Any]:
    return {name: value for name, value in event._asdict().items() if value not in (None, ())}


def _result(stored: dict[str, Any]) -> Result:
    problem, settings = _problem(stored["problem"]), Settings.of(stored["settings"])
    result = Result(
        problem,
        _layout(problem, stored["assignment"]),
        int(stored["iterations"]),
        float(stored["runtime"]),
        stored["stop_reason"],
        settings,
        _record(problem, stored["record"]),
        tuple(_island(problem, island) for island in stored["islands"]),
        checked_schedule(dict(stored["schedule"])),
    )
    if not len(result._islands) == len(result._record.latest) == settings.islands:
        raise ValueError("an island is missing")
    if result.stop_reason not in (None, *STOP_REASONS) or not result._of_kind(IMPROVEMENT):
        raise ValueError("its record is incomplete")
    return result


def _problem(stored: dict[str, Any]) -> Problem:
    plants, sites = tuple(stored["plants"]), tuple(stored["sites"])
    problem = Problem(
        Table.of("flow", stored["flow"], plants, plants),
        Table.of("distance", stored["distance"], sites, sites),
        fixed={plants[plant]: sites[site] for plant, site in stored["fixed"]},
        **{key: stored[key] for key in ("site_cost", "allowed", "coordinates", "maximize", "name")},
    )
    problem._about = str(stored["about"])
    problem._known = problem._known or (stored["known"] and Known(*stored["known"]))
    problem = problem._with(initial=stored["initial"], models=stored["models"])
    problem._source = problem.name if stored["named"] else None
    return problem


def _record(problem: Problem, stored: dict[str, Any]) -> Record:
    sample, gain = row_types(stored["samples"]["best"].dtype)
    layouts = (_layout(problem, sites) for sites in stored["layouts"])
    return Record(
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


def _island(problem: Problem, stored: dict[str, Any]) -> IslandState:
    legs = tuple(Leg(*leg) for leg in stored["legs"])
    members = Members(**stored["members"])
    _layout(problem, members.sites[0])
    brood = stored["brood"] and Brood(**stored["brood"])
    return IslandState(Snapshot(dict(stored["state"]), legs), members, brood)


def _layout(problem: Problem, sites: Array) -> Array:
    checked = problem._checked(sites)
    checked.flags.writeable = False
    return checked
