"""Settles the plants' sizes and the sites' capacities: as given, or as the tables show them.

A list of rooms may well give their seats, and still mean one plant to a room. So columns count
unasked only if the plants outnumber the sites, if a table is called Capacities, or if the plants
have sizes of the same kind.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from qapviz.io.reading import SHOWN_ROWS, Question, Reading, TableAccount
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.amounts import read_amounts
from qapviz.io.tables.interpret.names import names_in
from qapviz.io.tables.interpret.size_columns import (
    NOUNS,
    SizeColumn,
    as_picked,
    is_named,
    numbers_in,
    telling,
)
from qapviz.model import InputError, Labels, Names, count, key, listing, number
from qapviz.model.errors import did_you_mean

MOST_ANSWERS = 8


class Room(NamedTuple):
    """Sizes and capacities as `Problem` takes them."""

    sizes: Any = None
    capacities: Any = None
    more_plants: Labels = ()  # that have a size, and no flows
    tables: Mapping[str, FoundTable] = {}  # that were read, by role


def bare_numbers(given: Any, reading: Reading) -> Any:
    """A table that is one line of numbers, perhaps under a heading, as a list. Others as given."""
    if not isinstance(given, FoundTable) or min(given.block.shape) > 1:
        return given
    block = given.block
    if len(block.columns) == 1 and block.kinds[0, 0] != VALUE:
        block = block.part(slice(1, None))
    values, blank = read_amounts(block, reading)
    for row, column in np.argwhere(blank)[:1]:
        block.refuse(row, column, "a number is missing.")
    return values.ravel().tolist()


@dataclass
class RoomReader:
    """Each of `given` is a table, a column's heading, data, or None. `pool` has all tables."""

    given: Mapping[str, Any]
    pool: Sequence[FoundTable]
    names: Mapping[str, Names]
    reading: Reading

    def read(self) -> Room:
        asked = {role for role in NOUNS if self._is_asked(role)}
        ones = {role for role in asked if _is_one(self.given[role])}
        if "capacities" in ones and asked == ones:
            return Room()
        found = {role: self._columns(role) for role in NOUNS}
        crowded = len(self.names["sizes"]) > len(self.names["capacities"])
        if not (asked or found["capacities"]):
            return Room()
        if asked or crowded or any(is_named(c.table, "capacities") for c in found["capacities"]):
            return self._room(found, asked)
        try:
            if found["sizes"]:
                unheard = replace(self.reading, tables={}, notes=[], warnings=[])
                replace(self, reading=unheard)._room(found, asked)
                return self._room(found, asked)
            cause = f"If it can hold several, give capacities={found['capacities'][0].heading!r}."
        except InputError as error:
            cause = f"For sizes and capacities to count, settle this. {error}"
        (self.reading.note if "sites" in (self.reading.columns or ()) else self.reading.warn)(
            f"{found['capacities'][0].table.place} may give capacities, but each site was taken "
            f"to hold one plant. {cause}"
        )
        return Room()

    def _is_asked(self, role: str) -> bool:
        return self.given[role] is not None or bool(self.reading.columns_of(role))

    def _columns(self, role: str) -> list[SizeColumn]:
        """Those that could be meant. There are none if the user gave data."""
        given = self.given[role]
        names = self.names[role]
        if not isinstance(given, FoundTable | str | None):
            return []
        tables = [given] if isinstance(given, FoundTable) else list(self.pool)
        (others,) = (each for other, each in self.names.items() if other != role)
        numbers = [each for t in tables for each in numbers_in(t, role, names, others)]
        wanted = f"a number for each {NOUNS[role]}"
        if picked := self.reading.columns_of(role):
            found = list(as_picked(tables, role, self.reading))
            found = [each for each in found if each in numbers] or found
            lack = f"No table has the columns {listing(picked)}, which were picked as {role}."
        elif isinstance(given, str):
            found = [each for each in numbers if key(each.heading) == key(given)]
            hint = did_you_mean(given, [each.heading for each in numbers])
            lack = f"There is no file, sheet or column {given!r} with {wanted}.{hint}"
        elif given:
            found = telling(numbers, role) or numbers
            lack = f"{given.place} should have a name and {wanted}: {listing(names.labels, 6)}."
        else:
            return telling(numbers, role)
        if not found:
            raise InputError(lack)
        return found

    def _room(self, found: Mapping[str, list[SizeColumn]], asked: set[str]) -> Room:
        chosen = self._chosen(found, asked)
        values = dict(self.given) | {role: self._values(role, c) for role, c in chosen.items()}
        plants = self.names["sizes"]
        more = tuple(n for n in values["sizes"] if n not in plants) if "sizes" in chosen else ()
        if more:
            self.reading.warn(
                f"{chosen['sizes'].table.place} also has {listing(more)}, with no flows. "
                "Each was taken as a plant."
            )
        named = {role for role, each in chosen.items() if is_named(each.table, role)}
        if unasked := [role for role in chosen if role not in asked | named]:
            taken = ", and ".join(
                f"{chosen[role].heading!r} in {chosen[role].table.sheet.name} as the {role}"
                for role in unasked
            )
            self.reading.warn(
                f"A site was taken to hold as many plants as fit, with {taken}. The options sizes "
                "and capacities confirm that, or give others; 1 for both is one plant to a site."
            )
        tables = {role: each.table for role, each in chosen.items()}
        return Room(values["sizes"], values["capacities"], more, tables)

    def _chosen(
        self, found: Mapping[str, list[SizeColumn]], asked: set[str]
    ) -> dict[str, SizeColumn]:
        roles = [role for role in NOUNS if found[role]]
        combined = product(*(found[role] for role in roles))
        choices = [dict(zip(roles, each, strict=True)) for each in combined]
        fitting = [choice for choice in choices if self._is_fitting(choice, asked)]
        if len(fitting) == 1:
            return fitting[0]
        if len(choices) == 1 and asked >= set(roles):
            if len(roles) == 2:
                sizes, capacities = (each.heading for each in choices[0].values())
                self.reading.warn(f"{sizes!r} and {capacities!r} were taken to be in one unit.")
            return choices[0]
        doubt = ", and ".join(
            f"the {role} could be under {listing(dict.fromkeys(c.heading for c in found[role]))} "
            f"in {' or '.join(dict.fromkeys(c.table.sheet.name for c in found[role]))}"
            for role in roles
        )
        answers = [self._answer(choice, found) for choice in (fitting or choices)[:MOST_ANSWERS]]
        counted = [each for each in found["capacities"] if each.measure != "area"]
        if not fitting and counted and "sizes" not in asked:
            answers.append({"sizes": 1} | self._answer({"capacities": counted[0]}, found))
        cause = "Nothing tells which" if fitting else "They do not seem to measure the same"
        if not fitting and roles == ["capacities"]:
            cause = "An area needs the plants' areas too, as sizes"
        raise Question(f"A site may hold several plants: {doubt}. {cause}.", *answers)

    def _is_fitting(self, choice: Mapping[str, SizeColumn], asked: set[str]) -> bool:
        if len(choice) == 2:
            return choice["sizes"].goes_with(choice["capacities"])
        sizeless = "sizes" not in asked or _is_one(self.given["sizes"])
        return not (sizeless and "capacities" in choice and choice["capacities"].measure == "area")

    def _answer(
        self, choice: Mapping[str, SizeColumn], found: Mapping[str, list[SizeColumn]]
    ) -> dict[str, Any]:
        answer: dict[str, Any] = {"columns": {role: c.columns for role, c in choice.items()}}
        for role, column in choice.items():
            if sum(each.columns == column.columns for each in found[role]) > 1:
                answer[role] = f"{column.table.sheet.title}!{column.table.block.range}"
        return answer

    def _values(self, role: str, column: SizeColumn) -> dict[str, Any]:
        """By name. Only plants may be new."""
        body = column.body
        names = self.names[role]
        table = column.table
        written = names_in(body, [(row, 0) for row in range(len(body.rows))])
        amounts, blank = read_amounts(body.part(columns=[1]), self.reading)
        values = {}
        for row, name in enumerate(written):
            if blank[row, 0] or amounts[row, 0] < 0:
                body.refuse(row, 1, f"{name!r} needs a number here, 0 or more.")
            is_new = role == "sizes" and name not in names
            index = None if is_new else names.named(name, body.place(row, 0))
            values[name if index is None else names.labels[index]] = amounts[row, 0]
        for name in [name for name in names.labels if name not in values][:1]:
            raise InputError(
                f"{table.place} has no row for the {NOUNS[role]} {name!r}. Give each its number."
                + did_you_mean(name, [each for each in written if each not in names])
            )
        first = [(name, float(value)) for name, value in list(values.items())[:SHOWN_ROWS]]
        self.reading.tables[role] = TableAccount(
            table.place,
            "a list",
            tuple(column.columns),
            [(NOUNS[role], column.heading), *first],
            f"The {role} of {count(len(values), NOUNS[role])} add up to "
            f"{number(float(amounts.sum()))}.",
        )
        return values


def _is_one(given: Any) -> bool:
    return isinstance(given, Real) and float(given) == 1
