"""Recognises QAPLIB instances by their content, to show their best known costs.

QAPLIB is the work of Burkard, Çela, Karisch and Rendl. The costs in `known.csv` are those
collected in the GitHub repository didoudiaz/QAP-instances.
"""

import csv
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import NamedTuple

from qapviz.model.arrays import Array, Cost, all_integer

LARGEST = 256  # the size of the largest instance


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
def _rows() -> list[dict[str, str]]:
    text = (files("qapviz.model") / "known.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def checksums() -> dict[str, str]:
    """The SHA-256 of each QAPLIB instance's file, by its name."""
    return {row["name"]: row["sha256"] for row in _rows()}


def recognise(flow: Array, distance: Array) -> Known | None:
    """The QAPLIB instance with these matrices, if there is one."""
    if not all_integer(flow, distance) or not len(flow) == len(distance) <= LARGEST:
        return None
    digest = fingerprint(flow, distance)
    row = next((row for row in _rows() if row["fingerprint"] == digest), None)
    return Known(row["name"], int(row["best_known"]), row["proven"] == "yes") if row else None
