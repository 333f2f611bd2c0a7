"""Brings the document of a saved run up to the current version of the format."""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.bins import whole_part
from qapviz.model.dyes import UNKNOWN
from qapviz.model.history import row_types
from qapviz.model.island_state import DONOR, PAIRINGS


def migrated(stored: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Update the document in place. Returns it, and the warnings for the user."""
    caveats = []
    if stored["version"] < 2:
        _add_unknown_ancestry(stored)
        _add_unused_operators(stored)
        stored["optimum"] = None
        stored["problem"] |= {"sizes": None, "capacities": None}
    if stored["version"] < 3:
        _mark_partial_digests(stored["settings"])
        for island in stored["islands"]:
            if island["brood"]:
                _add_descent(island["brood"])
        caveats += _restore_used_capacities(stored["problem"])
    return stored, caveats


def rounded_up_capacities(sizes: Array | None, capacities: Array | None) -> Array:
    """A mask of the capacities that runs of format version 2 rounded up, such as 99.99."""
    if capacities is None or (sizes is not None and sizes.dtype.kind != "i"):
        return np.zeros(0, bool)
    return np.asarray(np.floor(capacities + 0.01) > whole_part(capacities))


def _restore_used_capacities(problem: dict[str, Any]) -> list[str]:
    """Store the rounded capacities that the run really used, and return a warning if any differ.

    The run's layouts, its proof and its replay are valid only for those capacities.
    """
    capacities = problem["capacities"]
    rounded = rounded_up_capacities(problem["sizes"], capacities)
    if not rounded.any():
        return []
    problem["capacities"] = np.where(rounded, np.ceil(capacities), capacities)
    problem["named"] = False
    given = capacities[rounded][0]
    return [
        f"an earlier qapviz took the capacity {given} for {np.ceil(given):.0f}, so the layout may "
        "overfill a site. The run opens with the capacities that it used. Solve your problem again."
    ]


def _mark_partial_digests(settings: dict[str, Any]) -> None:
    """Mark the user's operators, whose digests covered less before version 3."""
    for value in settings.values():
        operators = value if isinstance(value, list) else [value]
        for operator in operators:
            if isinstance(operator, dict):
                operator["partial"] = True


def _add_descent(brood: dict[str, Any]) -> None:
    """Add what the trace of an iteration lacked before version 3, as far as it can be deduced.

    Its drafts are lost, so a repaired gene stays one that came from neither parent.
    """
    genes = brood["genes"]
    brood["drafts"] = genes[3:]
    brood["original"] = None
    brood["thresholds"] = None
    places = []
    for child, (_, donor), sources in zip(genes[3:], PAIRINGS, brood["sources"], strict=False):
        in_donor = (child[:, None] == genes[donor]).argmax(axis=1)
        has_moved = (sources == DONOR) & (child != genes[donor])
        places.append(np.where(has_moved, in_donor, np.arange(len(child))))
    brood["places"] = np.array(places)


def _add_unknown_ancestry(stored: dict[str, Any]) -> None:
    """Add the dyes that trace ancestry, which version 1 lacks, and mark them as unknown."""
    record = stored["record"]
    for name in ("samples", "latest"):
        old = record[name]
        sample_type, _ = row_types(old["best"].dtype)
        record[name] = np.zeros(len(old), sample_type)
        record[name][list(old.dtype.names)] = old
    for island in stored["islands"]:
        island["legs"] = [[*leg, ""] for leg in island["legs"]]
        state = island["state"]
        if state and stored["settings"]["method"] == "paper":
            state["dyes"] = np.full(state["genes"].shape, UNKNOWN, np.uint8)
            state["dye_rows"] = np.arange(len(state["genes"]))


def _add_unused_operators(stored: dict[str, Any]) -> None:
    """Extend a memetic state of version 1 by fields for relaxed annealing and ejection chains."""
    for island in stored["islands"]:
        state = island["state"]
        if state and stored["settings"]["method"] == "memetic":
            old = state["improver"]
            state["oven"] = np.pad(state["oven"], (0, 2))
            fields = [*old.dtype.descr, ("relaxed", np.float64), ("chains", np.float64)]
            state["improver"] = np.array((*old.item(), 0, 0), fields)
