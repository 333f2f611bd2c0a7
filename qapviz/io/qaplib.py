"""QAPLIB's problem files (`.dat`, `.qap`) and solution files (`.sln`)."""

import math
import re
import warnings
from dataclasses import dataclass

import numpy as np

from qapviz.io.files import InputFile
from qapviz.io.known import recognised
from qapviz.io.reading import Reading
from qapviz.io.tables.read import is_plain_text
from qapviz.model import Array, Cost, InputError, Instance, count, number
from qapviz.model.arrays import same_cost
from qapviz.model.matrix import MAX_SIZE

_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def is_qaplib(file: InputFile) -> bool:
    """By its ending; or, under any other that names no format, by a size at its start."""
    if not is_plain_text(file):
        return False
    if file.suffix in (".dat", ".qap", ".sln"):
        return True
    return bool(re.match(r"\s*[1-9][\d\s.,;eE+-]*$", file.text(Reading())[:2_000]))


def read_problem(file: InputFile, reading: Reading) -> Instance:
    """Read the size n and two n x n matrices, whose rows may wrap over lines.

    The first matrix becomes the flow, as QAPLIB's solutions assume, and a third the site costs.
    Up to two costs may follow n on its line, and one may follow the matrices on a line of its own.
    Nothing can confirm them, so they are passed over.
    """
    if file.suffix == ".sln":
        raise InputError(
            f"{file.name} is a solution, not a problem. Load the .dat file, "
            "or verify the solution with: qapviz check PROBLEM SOLUTION"
        )
    lines = _lines(file)
    values = [value for line in lines for value in line]
    n = _size(file, values[0])
    header = len(lines[0]) if len(lines[0]) <= 3 and len(lines) > 1 else 1
    body = values[header:]
    # A lone last number is a cost only if the rest ends with a row: a stray one would shift them.
    if len(body) in (2 * n * n + 1, 3 * n * n + 1) and len(lines[-1]) == 1 < n:
        ends = set(np.cumsum([len(line) for line in lines[1:]]).tolist())
        if all(end in ends for end in range(n, len(body), n)):
            reading.warn(
                f"{file.name}: its last number, {number(body.pop())}, was passed over as a cost."
            )
    if len(body) not in (2 * n * n, 3 * n * n) or (len(body) == 3 == 3 * n and len(lines) < 4):
        raise InputError(f"{file.name}: {_miscount(n, len(body))}")
    flow, distance, *site_cost = (
        [body[row : row + n] for row in range(start, start + n * n, n)]
        for start in range(0, len(body), n * n)
    )
    try:
        problem = recognised(Instance(flow, distance, site_cost=next(iter(site_cost), None)))
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    reading.note(f"{file.name} has its flows first, and then its distances.")
    if site_cost:
        reading.warn(f"{file.name}: its third matrix was read as each plant's cost on each site.")
    problem.name = problem.name or file.stem
    return problem


def _miscount(n: int, found: int) -> str:
    cause = "Check the size, and write numbers without commas or spaces inside them."
    if found == n + n * n:
        cause = (
            f"They could be {n} lengths and one matrix: a single-row layout, in which the "
            "distances depend on the order. That is another problem, unless all lengths are equal."
        )
    elif found == n * n:
        cause = "It may be cut short. If it is one matrix, give it as flow or as distance."
    elif found < 2 * n * n:
        cause = "It may be cut short."
    return (
        f"size {n} calls for two {n} x {n} matrices, {2 * n * n:,} numbers, "
        f"but the file has {found:,}. {cause}"
    )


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


def read_solution(file: InputFile, problem: Instance) -> Solution:
    """Read the size, which may be missing, a cost and a permutation, and check the cost.

    Files count from 1 or from 0, and list either each plant's site or each site's plant. The
    reading that gives the stated cost is taken. If none does, the usual one is, with a warning.
    """
    lines = _lines(file)
    path = file.name
    values = [value for line in lines for value in line]
    m = len(problem.plants)
    n = len(problem.sites)
    if len(values) == m + 1 and len(lines[0]) != 2:
        values.insert(0, m)
    if (size := _size(file, values[0])) not in (m, n):
        raise InputError(
            f"{path} is a solution of size {size}, but the problem has {count(m, 'plant')} on "
            f"{count(n, 'site')}."
        )
    if len(values) != m + 2:
        raise InputError(
            f"{path} should hold the size, the cost and {count(m, 'site')}, {m + 2:,} numbers, "
            f"but it has {len(values):,}."
        )
    _, stated, *listed = values
    first = 0 if 0 in listed else 1
    sites = _sites(path, listed, range(first, first + n), problem.has_capacities) - first
    readings = [Solution(sites, problem.cost(sites), stated, first, inverted=False)]
    if m == n == len(set(listed)):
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


def _size(file: InputFile, size: Cost) -> int:
    if not 1 <= size <= MAX_SIZE or size % 1:
        raise InputError(
            f"{file.name} begins with {size}, but a QAPLIB file begins with its size, "
            f"a whole number from 1 to {MAX_SIZE:,}."
        )
    return int(size)


def _sites(path: str, listed: list[Cost], allowed: range, sharing: bool) -> Array:
    seen: set[Cost] = set()
    for place, site in enumerate(listed, 1):
        if site not in allowed or site in seen:
            cause = "comes twice" if site in seen else f"is not from {allowed[0]} to {allowed[-1]}"
            raise InputError(f"{path}, entry {place} of the assignment: {site} {cause}.")
        seen |= set() if sharing else {site}
    return np.array(listed, np.int64)


def _lines(file: InputFile) -> list[list[Cost]]:
    """The numbers of each line that has any. White space, commas or semicolons separate them."""
    lines: list[list[Cost]] = []
    for place, line in enumerate(
        file.text(Reading()).replace("\N{MINUS SIGN}", "-").split("\n"), 1
    ):
        if words := line.replace(",", " ").replace(";", " ").split():
            try:
                lines.append([int(word) for word in words])
            except ValueError:
                lines.append([_number(word, f"{file.name}, line {place}") for word in words])
    if not lines:
        raise InputError(f"{file.name} is empty.")
    return lines


def _number(word: str, place: str) -> Cost:
    if not _DECIMAL.fullmatch(word) or not math.isfinite(float(word)):
        raise InputError(
            f"{place}: {word[:40]!r} is not a finite number. A QAPLIB file holds only numbers."
        )
    return int(word) if word.lstrip("+-").isdigit() else float(word)
