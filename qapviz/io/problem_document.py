"""A problem as a saved run stores it, and the digest that tells one problem from another."""

import json
from hashlib import sha256
from pathlib import Path
from typing import Any

from qapviz.io.known import recognised
from qapviz.io.migration import rounded_up_capacities
from qapviz.model import Array, Instance, RunSpec
from qapviz.model.floor_plan import FloorPlan
from qapviz.model.nouns import Nouns
from qapviz.model.parts import PARTS
from qapviz.model.provenance import Known, Provenance

# Every saved run has a field for each of these parts. Any other part is in the field "more", and
# only if it is stated. So a new kind of constraint needs no new version of the format.
_FIELDS = ("flow", "distance", "site_cost", "allowed", "fixed", "maximize", "sizes", "capacities")


class UnknownPartError(Exception):
    """A saved problem has a part from a later qapviz. The message is the part's name."""


def stored_parts(problem: Instance) -> dict[str, Any]:
    """Each of a problem's parts as arrays and JSON values."""
    return {name: PARTS[name].form.stored(value) for name, value in problem.values.items()}


def as_keywords(stored: dict[str, Any], plants: Any, sites: Any) -> dict[str, Any]:
    """Stored parts as the keywords that make the same problem again."""
    keywords = dict.fromkeys(stored)
    for name, value in stored.items():
        if value is not None:
            keywords[name] = PARTS[name].form.as_keyword(name, value, tuple(plants), tuple(sites))
    return keywords


def problem_document(spec: RunSpec) -> dict[str, Any]:
    """The field "problem" of a saved run. It also has the layouts that the run started from."""
    problem = spec.problem
    parts = stored_parts(problem)
    document = {
        "name": problem.name,
        "about": problem.provenance.about,
        "named": problem.provenance.source == problem.name,
        "known": problem.known,
        "plants": problem.plants,
        "sites": problem.sites,
        "coordinates": problem.coordinates,
        **{name: parts[name] for name in _FIELDS},
        "initial": spec.initial,
        "models": spec.learn_from,
    }
    if spec.start is not None:
        document["start"] = spec.start
    document |= _surroundings(problem.provenance)
    more = [part.name for part in problem.stated_parts if part.name not in _FIELDS]
    if more:
        document["more"] = {name: parts[name] for name in more}
    return document


def _surroundings(provenance: Provenance) -> dict[str, Any]:
    """The fields that only serve to show the problem. Each is left out if there is none."""
    fields: dict[str, Any] = {}
    if provenance.nouns != Nouns():
        fields["nouns"] = provenance.nouns._asdict()
    if provenance.floors:
        fields["floors"] = provenance.floors
    if plan := provenance.floor_plan:
        fields["floor_plan"] = {"cells": plan.cells, "cell_size": plan.cell_size}
    return fields


def _surroundings_from(stored: dict[str, Any]) -> dict[str, Any]:
    """The inverse of `_surroundings`, as fields of a `Provenance`."""
    words = {name: str(word) for name, word in stored.get("nouns", {}).items()}
    fields: dict[str, Any] = {"nouns": Nouns(**words)}
    if "floors" in stored:
        floors = zip(stored["floors"], stored["sites"], strict=True)
        fields["floors"] = tuple(str(floor) for floor, _ in floors)
    if plan := stored.get("floor_plan"):
        fields["floor_plan"] = FloorPlan(plan["cells"], float(plan["cell_size"]))
    return fields


def problem_from_document(stored: dict[str, Any], files: tuple[Path, ...]) -> Instance:
    """The inverse of `problem_document`. The problem is checked again, like any other."""
    parts = {name: stored[name] for name in _FIELDS} | stored.get("more", {})
    for name in parts:
        if name not in PARTS:
            raise UnknownPartError(repr(name))
    keywords = as_keywords(parts, stored["plants"], stored["sites"])
    problem = Instance(**keywords, name=stored["name"], coordinates=stored["coordinates"])
    problem = recognised(problem)
    known = problem.known
    if known is None and stored["known"]:
        known = Known(*stored["known"])
    initial = None if stored["initial"] is None else problem.checked_layout(stored["initial"])
    return problem.with_provenance(
        known,
        about=str(stored["about"]),
        source=problem.name if stored["named"] else None,
        initial=initial,
        files=files,
        **_surroundings_from(stored),
    )


def problem_digest(spec: RunSpec) -> str:
    """A hash of everything that decides what a run does, apart from its settings.

    Sweep checkpoints hold these digests, so the digest of a problem must never change.
    """
    document = problem_document(spec)
    names = ["flow", "distance", "site_cost", "allowed", "fixed", "maximize", "initial", "models"]
    if spec.problem.has_capacities:
        names += ["sizes", "capacities"]
    names += [name for name in ("more", "start") if name in document]
    values = [document[name] for name in names]
    if rounded_up_capacities(document["sizes"], document["capacities"]).any():
        values.append("exact capacities")  # so that a sweep reuses no run that overfilled a site
    text = json.dumps(values, default=_array_digest)
    return sha256(text.encode()).hexdigest()[:24]


def _array_digest(array: Array) -> str:
    return sha256(array.astype(array.dtype.newbyteorder("<")).tobytes()).hexdigest()
