"""Brings the document of a saved run up to the current version of the format."""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.bins import whole_part
from qapviz.model.dyes import UNKNOWN
from qapviz.model.history import row_types
from qapviz.model.parts import PARTS

VERSION = 3


def migrated(stored: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The document, and what its user must be told about it."""
    caveats = []
    if stored["version"] < VERSION:  # The parts that were added since are not stated.
        stored["problem"] = dict.fromkeys(PARTS) | stored["problem"]
    if stored["version"] < 2:
        _add_unknown_ancestry(stored)
        _add_unused_operators(stored)
        stored["optimum"] = None
    if stored["version"] < 3:
        _mark_partial_digests(stored["settings"])
        caveats += _restore_used_capacities(stored["problem"])
    return stored, caveats


def rounded_up_capacities(sizes: Array | None, capacities: Array | None) -> Array:
    """Which capacities the runs of format version 2 took for the next whole number."""
    if capacities is None or (sizes is not None and sizes.dtype.kind != "i"):
        return np.zeros(0, bool)
    return np.asarray(np.floor(capacities + 0.01) > whole_part(capacities))


def _restore_used_capacities(problem: dict[str, Any]) -> list[str]:
    """The run's layouts, its proof and its course hold only for the capacities that it used."""
    capacities = problem["capacities"]
    if not (rounded := rounded_up_capacities(problem["sizes"], capacities)).any():
        return []
    problem["capacities"] = np.where(rounded, np.ceil(capacities), capacities)
    problem["named"] = False
    given = capacities[rounded][0]
    return [
        f"an earlier qapviz took the capacity {given} for {np.ceil(given):.0f}, so the layout may "
        "overfill a site. The run opens with the capacities that it used. Solve your problem again."
    ]


def _mark_partial_digests(settings: dict[str, Any]) -> None:
    for value in settings.values():
        for operator in value if isinstance(value, list) else [value]:
            if isinstance(operator, dict):
                operator["partial"] = True


def _add_unknown_ancestry(stored: dict[str, Any]) -> None:
    record = stored["record"]
    for name in ("samples", "latest"):
        old = record[name]
        record[name] = np.zeros(len(old), row_types(old["best"].dtype)[0])
        record[name][list(old.dtype.names)] = old
    for island in stored["islands"]:
        island["legs"] = [[*leg, ""] for leg in island["legs"]]
        if (state := island["state"]) and stored["settings"]["method"] == "paper":
            state["dyes"] = np.full(state["genes"].shape, UNKNOWN, np.uint8)
            state["dye_rows"] = np.arange(len(state["genes"]))


def _add_unused_operators(stored: dict[str, Any]) -> None:
    """The memetic search's state has room for relaxed annealing and for ejection chains."""
    for state in (island["state"] for island in stored["islands"]):
        if state and stored["settings"]["method"] == "memetic":
            old = state["improver"]
            state["oven"] = np.pad(state["oven"], (0, 2))
            fields = [*old.dtype.descr, ("relaxed", np.float64), ("chains", np.float64)]
            state["improver"] = np.array((*old.item(), 0, 0), fields)
