"""Recognises QAPLIB instances by their content, so that their best known costs can be shown.

QAPLIB is the work of Burkard, Çela, Karisch and Rendl. The costs in `known.csv` are those
collected in the GitHub repository didoudiaz/QAP-instances.
"""

import csv
from functools import cache
from hashlib import sha256
from importlib.resources import files

from qapviz.model import Array, Instance
from qapviz.model.arrays import all_integer
from qapviz.model.provenance import Known

LARGEST = 256  # the size of the largest instance


def recognised(problem: Instance) -> Instance:
    """Give a new problem its best known cost and a default name, if it is a QAPLIB instance."""
    if problem.site_cost is None and not problem.maximize and not problem.shares_sites:
        problem.known = _look_up(problem.flow, problem.distance)
    if problem.known and problem.name is None:
        problem.name = problem.known.name
    return problem


def checksums() -> dict[str, str]:
    """The SHA-256 of each QAPLIB instance's file, by the instance's name."""
    return {row["name"]: row["sha256"] for row in _rows()}


def fingerprint(first: Array, second: Array) -> str:
    """A digest of two integer matrices. Their order does not count, as collections differ in it."""
    digests = sorted(sha256(matrix.astype("<i8").tobytes()).digest() for matrix in (first, second))
    return sha256(b"".join(digests)).hexdigest()[:24]


def _look_up(flow: Array, distance: Array) -> Known | None:
    if not all_integer(flow, distance) or not len(flow) == len(distance) <= LARGEST:
        return None
    digest = fingerprint(flow, distance)
    for row in _rows():
        if row["fingerprint"] == digest:
            return Known(row["name"], int(row["best_known"]), row["proven"] == "yes")
    return None


@cache
def _rows() -> list[dict[str, str]]:
    text = (files("qapviz.io") / "known.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))
