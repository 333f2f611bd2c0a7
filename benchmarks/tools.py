"""The options and the helper functions that all benchmarks share."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np

from qapviz import Problem

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Options:
    peers: dict[str, str]  # each peer's command, by the peer's name
    earlier: Path | None
    seconds: float
    seeds: list[int]
    files: list[Path]
    out: Path


def true_cost(problem: Problem, sites: Sequence[int]) -> int:
    """The cost of a permutation, computed independently of all solvers."""
    if sorted(sites) != list(range(len(problem.flow))):
        raise ValueError(f"Not a permutation: {sites}")
    return int((problem.flow * problem.distance[np.ix_(sites, sites)]).sum())


def stated_cost(path: Path) -> int:
    """The best known cost of the instance in a file.

    It comes from an `index.csv` of names and costs in the same folder. Without such an index, it is
    the third number of the file.
    """
    if (index := path.with_name("index.csv")).exists():
        return int(dict(line.split(",")[:2] for line in index.read_text().split())[path.stem])
    return int(path.read_text().split()[2])


def gap(cost: float, best: float) -> float:
    """The percentage by which a cost exceeds the best one."""
    return 100 * (cost / best - 1)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table. All columns but the first are aligned to the right."""
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = info.exists() and re.search(r"model name\s*: (.*)", info.read_text())
    versions = ", ".join(f"{name} {version(name)}" for name in ("numba", "scipy", "pymoo"))
    processor = named[1] if named else platform.processor()
    return f"{CORES} cores of {processor}; Python {platform.python_version()}, {versions}"
