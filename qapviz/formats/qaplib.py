"""QAPLIB's problem files (`.dat`, `.qap`) and solution files (`.sln`)."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from qapviz.arrays import Array, Cost, same_cost
from qapviz.errors import InputError
from qapviz.formats.stream import Numbers, read_numbers
from qapviz.problem import Problem
from qapviz.tables import MAX_SIZE
from qapviz.text import count, number


def read_problem(path: Path) -> Problem:
    """Read the size n and two n x n matrices, whose rows may wrap over lines.

    The first matrix becomes the flow, as QAPLIB's solutions assume. Up to two costs may follow
    n on its line. Nothing can confirm them, so they are passed over.
    """
    if path.suffix.lower() == ".sln":
        raise InputError(
            f"{path} is a solution, not a problem. Load the .dat file, "
            "or verify the solution with: qapviz check PROBLEM SOLUTION"
        )
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError(
            f"{path} is one table, and a problem has two. Give it as the flow, with a distance, "
            "sites or a grid; or put both tables in an .xlsx workbook."
        )
    numbers = read_numbers(path)
    n = _size(path, numbers)
    header = numbers.on_first_line if numbers.on_first_line <= 3 else 1
    if len(numbers.values) == numbers.on_first_line:
        header = 1  # all on one line, so nothing marks a cost off from the matrices
    body = numbers.values[header:]
    if len(body) != 2 * n * n:
        cause = "It may be cut short." if len(body) < 2 * n * n else (
            "Check the size, and write numbers without commas or spaces inside them."
        )  # fmt: skip
        raise InputError(
            f"{path}: size {n} calls for two {n} x {n} matrices, {2 * n * n:,} numbers, "
            f"but the file has {len(body):,}. {cause}"
        )
    rows = [body[start : start + n] for start in range(0, len(body), n)]
    try:
        problem = Problem(rows[:n], rows[n:])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    problem.name = problem.name or path.stem
    return problem


@dataclass(frozen=True)
class Solution:
    """A solution file as it was understood. `cost` is recomputed, `stated_cost` is its claim."""

    assignment: Array
    cost: Cost
    stated_cost: Cost
    counts_from: int
    inverted: bool

    @property
    def verified(self) -> bool:
        return same_cost(self.cost, self.stated_cost)


def read_solution(path: Path, problem: Problem) -> Solution:
    """Read the size, a cost and a permutation, and check the cost.

    Files count from 1 or from 0, and list either each plant's site or each site's plant. The
    reading that gives the stated cost is taken. If none does, the usual one is, with a warning.
    """
    numbers = read_numbers(path)
    m, n = len(problem.plants), len(problem.sites)
    if (size := _size(path, numbers)) not in (m, n):
        raise InputError(
            f"{path} is a solution of size {size}, but the problem has {problem._size}."
        )
    if len(numbers.values) != m + 2:
        raise InputError(
            f"{path} should hold the size, the cost and {count(m, 'site')}, {m + 2:,} numbers, "
            f"but it has {len(numbers.values):,}."
        )
    _, stated, *listed = numbers.values
    first = 0 if 0 in listed else 1
    sites = _sites(path, listed, range(first, first + n)) - first
    readings = [Solution(sites, problem.cost(sites), stated, first, inverted=False)]
    if m == n:
        inverse = np.argsort(sites)
        readings.append(Solution(inverse, problem.cost(inverse), stated, first, inverted=True))
    solution = next((reading for reading in readings if reading.verified), readings[0])
    if not solution.verified:
        warnings.warn(
            f"{path} states the cost {number(stated)}, "
            f"but its assignment costs {number(solution.cost)}.",
            stacklevel=2,
        )
    return solution


def _size(path: Path, numbers: Numbers) -> int:
    size = numbers.values[0]
    if not 1 <= size <= MAX_SIZE or size % 1:
        raise InputError(
            f"{path} begins with {size}, but a QAPLIB file begins with its size, "
            f"a whole number from 1 to {MAX_SIZE:,}."
        )
    return int(size)


def _sites(path: Path, listed: list[Cost], allowed: range) -> Array:
    seen = set()
    for place, site in enumerate(listed, 1):
        if site not in allowed or site in seen:
            cause = "comes twice" if site in seen else f"is not from {allowed[0]} to {allowed[-1]}"
            raise InputError(f"{path}, entry {place} of the assignment: {site} {cause}.")
        seen.add(site)
    return np.array(listed, np.int64)
