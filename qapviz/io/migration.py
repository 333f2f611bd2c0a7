"""Brings the document of a saved run up to the current version of the format."""

from typing import Any

import numpy as np

from qapviz.model.dyes import UNKNOWN
from qapviz.model.history import row_types


def migrated(stored: dict[str, Any]) -> dict[str, Any]:
    if stored["version"] < 2:
        _add_unknown_ancestry(stored)
        _add_unused_operators(stored)
        stored["optimum"] = stored["problem"]["sizes"] = stored["problem"]["capacities"] = None
    return stored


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
            old, state["oven"] = state["improver"], np.pad(state["oven"], (0, 2))
            fields = [*old.dtype.descr, ("relaxed", np.float64), ("chains", np.float64)]
            state["improver"] = np.array((*old.item(), 0, 0), fields)
