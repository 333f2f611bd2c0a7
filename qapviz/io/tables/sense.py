"""Checks whether the flows and distances that were read make sense as a problem."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from qapviz.io.geometry import Sites
from qapviz.io.questions import Question
from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.detect.columns import SAMPLE, are_row_numbers
from qapviz.io.tables.parse.square import Square, is_symmetric
from qapviz.io.tables.spec import AXES, Direction, Form, ListSpec, MatrixSpec, Slot, TableSpec
from qapviz.io.tables.typos import spellings_of, warn_of_compounds, warn_of_slips
from qapviz.model import InputError, Instance, key, listing, number

NEARLY_ALL = 0.75
FEWEST_ROW_NUMBERS = 6  # Fewer amounts may count 1, 2, 3 by chance.
_PEOPLE = words.PERSON | words.NAME


class Outcome(NamedTuple):
    """A table as it was read, beside the problem's other matrix."""

    spec: TableSpec
    own: Square
    other: Square
    maximize: bool | None  # as the user gave it
    reading: Reading

    def warn(self, text: str) -> None:
        self.reading.warn(f"{self.spec.table.where} {text}")


def check_sense(flow: Square, distance: Square, maximize: bool | None, reading: Reading) -> None:
    """Ask or warn about a table whose numbers are unlikely to be what the user meant."""
    for own, other, checks in ((flow, distance, FLOW_CHECKS), (distance, flow, DISTANCE_CHECKS)):
        if own.spec:
            for check in checks:
                check(Outcome(own.spec, own, other, maximize, reading))


def check_sites_differ(distance: Square, measured: Sites | None) -> None:
    """Refuse a table that puts all sites on one spot. `measured` are their positions, if used."""
    if len(distance.values) < 2 or distance.values.any():
        return
    if distance.spec:
        source = distance.spec.table.where
    elif measured:
        source = measured.name
    else:
        return
    raise InputError(
        f"{source}: all sites are 0 apart, so every layout would cost the same. Check the numbers. "
        "If it only matters which plants share a site, give the number of sites and their "
        "capacities instead."
    )


def check_names(square: Square, spec: TableSpec, reading: Reading) -> None:
    """Ask or warn about the names in a list that may be the same, or may be different."""
    if not square.uses:
        return
    if reading.exact_names is None:
        _ask_about_case(square, spec)
    warn_of_slips(spec.table.name, square.uses, reading)
    if Slot.GROUP in spec.columns:
        groups = Counter(
            name for name in spec.cells(Slot.GROUP).names(0) if not name[-1:].isdigit()
        )
        warn_of_slips(spec.table.name, groups, reading)
    if Slot.NAMES in spec.columns:
        _warn_of_namesakes(spec, reading)
    warn_of_compounds(spec.table.name, square.labels or (), reading)


def _warn_of_namesakes(spec: TableSpec, reading: Reading) -> None:
    """Warn if a list of people has several rows for a name, and a single row for most names."""
    if not _PEOPLE.within(spec.names_of(Slot.NAMES)[0]):
        return
    cells = spec.cells(Slot.NAMES, Slot.SURNAME)
    rows = Counter(filter(None, map(cells.text, range(len(cells.rows)))))
    repeated = [name for name, times in rows.items() if times > 1]
    most = len(rows) / (10 if _may_have_row_for_each_wish(spec, repeated) else 2)
    if 0 < len(repeated) <= most:
        reading.warn(
            f"{spec.table.where} has more than one row for {listing(repeated, 6)}. Each name was "
            "read as one plant. If they are namesakes, give them different names."
        )


def _may_have_row_for_each_wish(spec: TableSpec, repeated: list[str]) -> bool:
    """Whether a list has only names and wishes, with a wish in each row of these names."""
    if len(spec.table.columns) > 2 or Slot.WISHES not in spec.columns:
        return False
    rows = zip(spec.cells(Slot.NAMES).names(0), spec.cells(Slot.WISHES).names(0), strict=True)
    return {name for name, wish in rows if not wish}.isdisjoint(repeated)


def _ask_about_case(square: Square, spec: TableSpec) -> None:
    """Ask if most names that differ only in case are paired with each other, as in "a, A, 6"."""
    merged = [names for names in spellings_of(list(square.uses)) if len(names) > 1]
    if not merged:
        return
    cells = spec.cells(Slot.FROM, Slot.TO, Slot.STOPS)
    columns = [cells.names(column) for column in range(len(cells.columns))]
    rows = set(zip(*columns, strict=True)) if len(columns) != 1 else set(map(tuple, columns[0]))
    joined = {key(row[0]) for row in rows if len(set(row)) == 2 and key(row[0]) == key(row[1])}
    if 2 * len(joined) > len(merged):
        raise Question(
            f"{spec.table.where} pairs names that differ only in case with each other, such as "
            f"{listing(next(names for names in merged if key(names[0]) in joined))}. Are they "
            "different names? Set the option exact_names.",
            {"exact_names": True},
            {"exact_names": False},
        )


def _direction(outcome: Outcome) -> None:
    """Which way a table goes matters only if neither it nor the other matrix is symmetric."""
    spec, own, other, _, reading = outcome
    is_turned = spec.form is Form.TURNED and spec.direction is Direction.STATED
    if not (is_turned or spec.direction is Direction.UNCLEAR) or is_symmetric(own.values):
        return
    name = spec.table.name
    if not isinstance(spec, MatrixSpec):
        origin, target = spec.picks[:2]
        if not is_symmetric(other.values):
            outcome.warn(
                f"was taken to go from {origin!r} to {target!r}. The other way round would change "
                "the cost. To set the direction, use the option columns with the from column first."
            )
    elif is_turned:
        reading.warn(
            f"{name}: the matrix was read as going from its columns to its rows, because it "
            f"says {spec.evidence!r}."
        )
    else:
        doubt = (
            f"{name}: {spec.evidence!r} does not show whether the matrix goes from its rows or "
            "from its columns."
        )
        if not is_symmetric(other.values):
            answers = ({"columns": {spec.role: list(axes)}} for axes in (AXES, AXES[::-1]))
            raise Question(doubt, *answers)
        reading.warn(f"{doubt} The rows were taken, which changes no cost.")


def _row_numbers(outcome: Outcome) -> None:
    spec = outcome.spec
    if not isinstance(spec, ListSpec) or Slot.AMOUNT not in spec.columns:
        return
    cells = spec.cells(Slot.AMOUNT).part(slice(SAMPLE)).column(0)
    if len(cells) >= FEWEST_ROW_NUMBERS and are_row_numbers(cells):
        outcome.warn(
            f"has amounts under {spec.names_of(Slot.AMOUNT)[0]!r} that count up like row numbers. "
            "If they are row numbers, pick the other columns."
        )


def _one_plant_or_no_flow(outcome: Outcome) -> None:
    flows = outcome.own.flows
    if len(flows) == 1:
        outcome.warn(
            f"was read as only one plant, {outcome.own.names('plant').labels[0]!r}. Check that it "
            "is the right table, and that its cells are separated."
        )
    elif outcome.spec.columns.keys() - {Slot.SURNAME} == {Slot.NAMES} and not flows.any():
        outcome.warn(
            "has no wishes and no groups, so all layouts that keep the rules are equally good. For "
            "wishes, add a column such as 'With' or 'Group'."
        )
    elif np.count_nonzero(flows) == np.count_nonzero(flows.diagonal()):
        outcome.warn("has no flow at all between two plants. Check its range and its columns.")


def _two_roles(outcome: Outcome) -> None:
    spec, flow, distance, _, _ = outcome
    if not distance.spec or len(flow.values) < 3:
        return
    amounts = [
        each.cells(Slot.AMOUNT) if each.columns else each.body for each in (spec, distance.spec)
    ]
    is_same = flow.values.shape == distance.values.shape and all(
        np.array_equal(flow.values[rows], distance.values[rows]) for rows in (0, slice(None))
    )
    if not (is_same or amounts[0].overlaps(amounts[1])):
        return
    text = (
        f"was read as the flows, and {distance.spec.table.where} as the distances, but they have "
        "the same numbers."
    )
    if isinstance(spec, MatrixSpec) and not is_symmetric(flow.values):
        text += (
            " If the flows are on one side of the diagonal and the distances on the other, make "
            "two tables of them, each with the other side blank."
        )
    outcome.warn(text)


def _negative(outcome: Outcome) -> None:
    flows = outcome.own.values
    if outcome.maximize is not None or flows.min() >= 0:
        return
    negative = np.count_nonzero(flows < 0)
    given = np.count_nonzero(flows)
    if negative >= NEARLY_ALL * given:
        outcome.warn(
            f"has {given:,} flows, of which {negative:,} are negative. A negative flow rewards "
            "distance. If it should draw them together, set the option maximize. If the "
            "numbers are logarithms, convert them to counts."
        )


def _negative_distances(outcome: Outcome) -> None:
    distances = outcome.own.values
    if distances.min() < 0:
        origin, target = (
            outcome.own.names("site").labels[end] for end in np.argwhere(distances < 0)[0]
        )
        outcome.warn(
            f"has negative distances, such as from {origin!r} to {target!r}. Those sites count as "
            "the closest of all. If such a number stands for no route, use a large one instead."
        )


def _triangle(outcome: Outcome) -> None:
    """A triangle gives the flow between two plants, and says nothing about its direction."""
    spec, flow, distance, _, _ = outcome
    is_matrix = isinstance(spec, MatrixSpec) and spec.direction is not Direction.GIVEN
    if not (is_matrix or flow.shared is not None) or is_symmetric(distance.values):
        return
    has_flow = flow.flows != 0
    if np.triu(has_flow, 1).any() != np.tril(has_flow, -1).any():
        outcome.warn(
            "gives a triangle of flows, but the distances differ by direction. Each flow was taken "
            "to go one way only. If it goes both ways, give it for both directions."
        )


DISTANCE_CHECKS = (_direction, _row_numbers, _negative_distances)
FLOW_CHECKS = (_direction, _row_numbers, _one_plant_or_no_flow, _two_roles, _negative, _triangle)


def check_diagonal(problem: Instance, reading: Reading) -> None:
    """Warn if plants can share a site, and a site is farther from itself than from another.

    Tables that were made for one plant on each site often have a large number on the diagonal.
    """
    if not problem.shares_sites:
        return
    distance = problem.distance
    suspects = np.flatnonzero(distance.diagonal() > distance.min(axis=1))
    if len(suspects):
        site = suspects[0]
        reading.warn(
            f"Two plants on {problem.sites[site]!r} are {number(distance[site, site].item())} "
            "apart, by the diagonal of the distances. That is more than the distance to another "
            "site, so check the diagonal."
        )
