"""A problem as a saved run stores it, and the digest that tells one problem from another."""

import json
from hashlib import sha256
from pathlib import Path
from typing import Any

from qapviz.io.known import recognised
from qapviz.io.migration import rounded_up_capacities
from qapviz.model import Array, Instance, RunSpec
from qapviz.model.parts import PARTS
from qapviz.model.provenance import Known

# Sweep checkpoints hold digests, so a digest must never change. These fields always count, in this
# order. Sizes and capacities follow if they are stated, and then any other stated part by its name.
_ALWAYS_DIGESTED = (
    "flow", "distance", "site_cost", "allowed", "fixed", "maximize", "initial", "models",
)  # fmt: skip
_DIGESTED_UNNAMED = ("sizes", "capacities")


def stored_parts(problem: Instance) -> dict[str, Any]:
    """Each of a problem's parts as arrays and JSON values."""
    return {name: PARTS[name].form.stored(value) for name, value in problem.values.items()}


def as_keywords(stored: dict[str, Any], plants: Any, sites: Any) -> dict[str, Any]:
    """Stored parts as the keywords that make the same problem again."""
    keywords = dict.fromkeys(PARTS)
    for name, part in PARTS.items():
        if stored[name] is not None:
            keywords[name] = part.form.as_keyword(name, stored[name], tuple(plants), tuple(sites))
    return keywords


def problem_document(spec: RunSpec) -> dict[str, Any]:
    """The field "problem" of a saved run. It also has the layouts that the run started from."""
    problem = spec.problem
    return {
        "name": problem.name,
        "about": problem.provenance.about,
        "named": problem.provenance.source == problem.name,
        "known": problem.known,
        "plants": problem.plants,
        "sites": problem.sites,
        "coordinates": problem.coordinates,
        **stored_parts(problem),
        "initial": spec.initial,
        "models": spec.learn_from,
    }


def problem_from_document(stored: dict[str, Any], files: tuple[Path, ...]) -> Instance:
    """The inverse of `problem_document`. The problem is checked again, like any other."""
    keywords = as_keywords(stored, stored["plants"], stored["sites"])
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
    )


def problem_digest(spec: RunSpec) -> str:
    """A hash of everything that decides what a run does, apart from its settings."""
    document = problem_document(spec)
    values = [document[name] for name in _ALWAYS_DIGESTED]
    for part in spec.problem.stated_parts:
        if part.name in _DIGESTED_UNNAMED:
            values.append(document[part.name])
        elif part.name not in _ALWAYS_DIGESTED:
            values.append({part.name: document[part.name]})
    if rounded_up_capacities(document["sizes"], document["capacities"]).any():
        values.append("exact capacities")  # so that a sweep reuses no run that overfilled a site
    text = json.dumps(values, default=_array_digest)
    return sha256(text.encode()).hexdigest()[:24]


def _array_digest(array: Array) -> str:
    return sha256(array.astype(array.dtype.newbyteorder("<")).tobytes()).hexdigest()
