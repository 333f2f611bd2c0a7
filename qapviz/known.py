"""Recognises QAPLIB instances by their content, to show their best known costs.

QAPLIB is the work of Burkard, Çela, Karisch and Rendl. The costs in `known.csv` are those
collected in the GitHub repository didoudiaz/QAP-instances.
"""

import csv
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import NamedTuple

from qapviz.arrays import Array, Cost, all_integer


class Known(NamedTuple):
    """The least cost that anyone has found for a problem, and whether it is proven optimal."""

    name: str
    cost: Cost
    proven: bool


def fingerprint(first: Array, second: Array) -> str:
    """A digest of two integer matrices, in either order: collections differ on which is first."""
    digests = sorted(sha256(matrix.astype("<i8").tobytes()).digest() for matrix in (first, second))
    return sha256(b"".join(digests)).hexdigest()[:24]


@cache
def catalogue() -> dict[str, Known]:
    """Every QAPLIB instance, by its fingerprint."""
    lines = (files("qapviz") / "known.csv").read_text(encoding="utf-8").splitlines()
    return {
        row["fingerprint"]: Known(row["name"], int(row["best_known"]), row["proven"] == "yes")
        for row in csv.DictReader(lines)
    }


def recognise(flow: Array, distance: Array) -> Known | None:
    """The QAPLIB instance with these matrices, if there is one."""
    return catalogue().get(fingerprint(flow, distance)) if all_integer(flow, distance) else None
