"""Reads QAPLIB's problem files (`.dat`, `.qap`) and solution files (`.sln`)."""

import math
import re
import warnings
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from qapviz.io.comments import without_comments
from qapviz.io.files import InputFile
from qapviz.io.known import recognised
from qapviz.io.reading import Reading
from qapviz.io.tables.read import is_plain_text
from qapviz.model import Array, Cost, InputError, Instance, count, number
from qapviz.model.arrays import same_cost
from qapviz.model.matrix import MAX_SIZE

_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def is_qaplib(file: InputFile) -> bool:
    """Whether a file is in one of QAPLIB's formats.

    Its suffix decides. If the suffix names no format, it must begin with a size and more numbers.
    """
    if not is_plain_text(file):
        return False
    if file.suffix in (".dat", ".qap", ".sln"):
        return True
    lines, comments = without_comments(file.text(Reading())[:20_000].split("\n"))
    numbers = "\n".join(lines).lstrip()[:2_000]
    if comments and not re.match(r"\d+ *\n", numbers):
        return False  # The comments may be the titles of two matrices.
    return bool(re.match(r"[1-9][\d\s.,;eE+-]*$", numbers))


def is_whole_problem(file: InputFile) -> bool:
    """Whether a file has a size and two or three matrices, and not just a single matrix."""
    if file.suffix == ".sln" or not is_qaplib(file):
        return False
    lines, _ = without_comments(file.text(Reading()).split("\n"))
    size, *entries = " ".join(lines).replace(",", " ").split() or [""]
    return size.isdecimal() and len(entries) >= 2 * int(size) ** 2 > 0


# Problems


def read_problem(file: InputFile, reading: Reading) -> Instance:
    """Read the size n and two or three n x n matrices, whose rows may wrap over lines.

    The first matrix is the flows, as QAPLIB's solutions assume, and the second is the distances.
    A third matrix is the site costs. Up to two costs may follow n on its line, and one may follow
    the matrices on a line of its own. Those costs cannot be verified, so they are ignored.
    """
    if file.suffix == ".sln":
        raise InputError(
            f"{file.name} is a solution, not a problem. Load the .dat file, "
            "or verify the solution with: qapviz check PROBLEM SOLUTION"
        )
    matrices = _matrices(file, reading)
    site_cost = matrices[2] if len(matrices) == 3 else None
    try:
        problem = recognised(Instance(matrices[0], matrices[1], site_cost=site_cost))
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None

    reading.note(f"{file.name} has its flows first, and then its distances.")
    if site_cost is not None:
        reading.warn(f"{file.name}: its third matrix was read as each plant's cost on each site.")
    problem.name = problem.name or file.stem
    return problem


def _matrices(file: InputFile, reading: Reading) -> list[list[list[Cost]]]:
    """The two or three matrices of a problem file, each as a list of rows."""
    lines = _lines(file, reading)
    n = _size(file, lines[0][0])
    entries = _after_header(lines)
    if _ends_with_cost(lines, len(entries), n):
        cost = entries.pop()
        reading.warn(f"{file.name}: its last number, {number(cost)}, was passed over as a cost.")
    if not _fills_matrices(lines, len(entries), n):
        raise InputError(f"{file.name}: {_miscount(n, len(entries), len(lines[-1]))}")

    rows = [entries[start : start + n] for start in range(0, len(entries), n)]
    return [rows[start : start + n] for start in range(0, len(rows), n)]


def _after_header(lines: list[list[Cost]]) -> list[Cost]:
    """The numbers after the header: a first line of up to three numbers, or else just the size."""
    has_header_line = len(lines) > 1 and len(lines[0]) <= 3
    header_length = len(lines[0]) if has_header_line else 1
    return [value for line in lines for value in line][header_length:]


def _ends_with_cost(lines: list[list[Cost]], entries: int, n: int) -> bool:
    """Whether the last number is a cost that follows the matrices on a line of its own.

    Every row must then end at the end of a line. Otherwise a stray number has shifted the rows.
    """
    if n == 1 or len(lines[-1]) != 1 or entries - 1 not in (2 * n * n, 3 * n * n):
        return False
    line_ends = set(accumulate(len(line) for line in lines[1:]))
    return line_ends.issuperset(range(n, entries, n))


def _fills_matrices(lines: list[list[Cost]], entries: int, n: int) -> bool:
    """Whether there are exactly enough numbers for two or three matrices."""
    if n == 1 and entries == 3:
        return len(lines) >= 4  # On fewer lines, one of the three numbers could be a cost.
    return entries in (2 * n * n, 3 * n * n)


def _miscount(n: int, found: int, on_last_line: int) -> str:
    """The message for a file with the wrong count of numbers, with the likely cause."""
    if found == n + n * n:
        cause = (
            f"They could be {n} lengths and one matrix: a single-row layout, in which the "
            "distances depend on the order. That is another problem, unless all lengths are equal."
        )
    elif found == n * n:
        cause = "If it is one matrix, give it as flow or as distance."
    elif n * n < found < 2 * n * n and found % n == on_last_line:  # It ends within a row.
        cause = "It may be cut short."
    elif found < 2 * n * n:
        cause = "Some rows are missing, or the file is in another format than QAPLIB's."
    else:
        cause = "Check the size, and write numbers without commas or spaces inside them."
    return (
        f"size {n} calls for two {n} x {n} matrices, {2 * n * n:,} numbers, "
        f"but the file has {found:,}. {cause}"
    )


# Solutions


@dataclass(frozen=True)
class Solution:
    """A solution file as it was understood.

    Attributes:
        assignment: The site of each plant, counted from 0.
        cost: The cost of the assignment, recomputed from the problem.
        stated_cost: The cost that the file claims.
        counts_from: Whether the file counts from 0 or from 1.
        inverted: Whether the file lists each site's plant instead of each plant's site.
    """

    assignment: Array
    cost: Cost
    stated_cost: Cost
    counts_from: int
    inverted: bool

    @property
    def verified(self) -> bool:
        return same_cost(self.cost, self.stated_cost)


def read_solution(file: InputFile, problem: Instance) -> Solution:
    """Read an optional size, a cost and a permutation, and check the cost.

    Files count from 1 or from 0, and list either each plant's site or each site's plant. The
    interpretation that gives the stated cost is returned. If neither does, the file is taken to
    list each plant's site, with a warning.
    """
    stated_cost, listed = _cost_and_entries(file, problem)
    first = 0 if 0 in listed else 1
    n = len(problem.sites)
    _check_entries(file, listed, range(first, first + n), may_repeat=problem.has_capacities)

    sites = np.array(listed, np.int64) - first
    usual = Solution(sites, problem.cost(sites), stated_cost, first, inverted=False)
    if usual.verified:
        return usual

    is_permutation = len(listed) == len(set(listed)) == n
    if is_permutation:
        inverse = np.argsort(sites)
        inverted = Solution(inverse, problem.cost(inverse), stated_cost, first, inverted=True)
        if inverted.verified:
            return inverted

    warnings.warn(
        f"{file.name} states the cost {number(stated_cost)}, "
        f"but its assignment costs {number(usual.cost)}.",
        stacklevel=2,
    )
    return usual


def _cost_and_entries(file: InputFile, problem: Instance) -> tuple[Cost, list[Cost]]:
    """The stated cost and the entries of the assignment, once their count has been checked."""
    lines = _lines(file, Reading())
    values = [value for line in lines for value in line]
    m = len(problem.plants)
    n = len(problem.sites)

    lacks_size = len(values) == m + 1 and len(lines[0]) != 2
    if lacks_size:
        values.insert(0, m)
    size = _size(file, values[0])
    if size not in (m, n):
        raise InputError(
            f"{file.name} is a solution of size {size}, but the problem has {count(m, 'plant')} on "
            f"{count(n, 'site')}."
        )
    if len(values) != m + 2:
        raise InputError(
            f"{file.name} should hold the size, the cost and {count(m, 'site')}, "
            f"{m + 2:,} numbers, but it has {len(values):,}."
        )
    return values[1], values[2:]


def _check_entries(file: InputFile, listed: list[Cost], valid: range, may_repeat: bool) -> None:
    seen: set[Cost] = set()
    for position, site in enumerate(listed, 1):
        entry = f"{file.name}, entry {position} of the assignment: {site}"
        if site not in valid:
            raise InputError(f"{entry} is not from {valid[0]} to {valid[-1]}.")
        if site in seen and not may_repeat:
            raise InputError(f"{entry} comes twice.")
        seen.add(site)


# Numbers


def _size(file: InputFile, size: Cost) -> int:
    if not 1 <= size <= MAX_SIZE or size % 1:
        raise InputError(
            f"{file.name} begins with {size}, but a QAPLIB file begins with its size, "
            f"a whole number from 1 to {MAX_SIZE:,}."
        )
    return int(size)


def _lines(file: InputFile, reading: Reading) -> list[list[Cost]]:
    """The numbers on each line that has any. White space, commas or semicolons separate them."""
    text = file.text(Reading()).replace("\N{MINUS SIGN}", "-")
    texts, comments = without_comments(text.split("\n"))
    for index, comment in comments.items():
        item = f"line {index + 1}, {comment[:60]!r}"
        reading.note(f"{file.name}: {item}, was passed over as a comment.", "comment", item)

    lines: list[list[Cost]] = []
    for line_number, line in enumerate(texts, 1):
        words = line.replace(",", " ").replace(";", " ").split()
        if not words:
            continue
        try:
            lines.append(list(map(int, words)))  # the usual case, and much the faster
        except ValueError:
            lines.append([_number(word, f"{file.name}, line {line_number}") for word in words])
    if not lines:
        raise InputError(f"{file.name} is empty.")
    return lines


def _number(word: str, place: str) -> Cost:
    if not _DECIMAL.fullmatch(word) or not math.isfinite(float(word)):
        raise InputError(
            f"{place}: {word[:40]!r} is not a finite number. A QAPLIB file holds only numbers."
        )
    return int(word) if word.lstrip("+-").isdigit() else float(word)
