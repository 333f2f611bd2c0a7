"""Finds the plants' sizes and the sites' capacities, in the user's options or in the tables.

A list of rooms may give their seats and still mean one plant to a room. So a column that the user
did not ask for is used only if the plants outnumber the sites, if a table is called Capacities, or
if the plants have sizes of the same kind.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

from qapviz.io.reading import SHOWN_ROWS, Question, Reading, TableAccount
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.amounts import read_amounts
from qapviz.io.tables.interpret.names import names_in
from qapviz.io.tables.interpret.size_columns import (
    NOUNS,
    OTHER_ROLE,
    SizeColumn,
    as_picked,
    is_named,
    likely_columns,
    numbers_in,
)
from qapviz.model import InputError, Labels, Names, count, key, listing, number
from qapviz.model.errors import did_you_mean

MOST_ANSWERS = 8


class Room(NamedTuple):
    """Sizes and capacities in the form that `Problem` takes."""

    sizes: Any = None
    capacities: Any = None
    more_plants: Labels = ()  # plants that have a size but no flows
    tables: Mapping[str, FoundTable] = {}  # the tables that were read, by role


def bare_numbers(given: Any, reading: Reading) -> Any:
    """Convert a table that is one row or column of numbers to a list. Return anything else as is.

    A column may have a heading.
    """
    if not isinstance(given, FoundTable) or min(given.block.shape) > 1:
        return given
    block = given.block
    if len(block.columns) == 1 and block.kinds[0, 0] != VALUE:
        block = block.part(slice(1, None))
    values, blank = read_amounts(block, reading)
    block.refuse_any(blank, "a number is missing. Fill in this cell.")
    return values.ravel().tolist()


@dataclass
class RoomReader:
    """Chooses and reads the columns of sizes and capacities.

    Attributes:
        given: For "sizes" and "capacities", a table, a column's heading, data, or None.
        pool: All tables that may have such a column.
        names: The plants under "sizes", and the sites under "capacities".
        reading: The options, and the record of notes and warnings.
    """

    given: Mapping[str, Any]
    pool: Sequence[FoundTable]
    names: Mapping[str, Names]
    reading: Reading

    def read(self) -> Room:
        """Return the sizes and capacities, or an empty `Room` if each site holds one plant."""
        asked = {role for role in NOUNS if self._is_asked(role)}
        if "capacities" in asked and all(_is_one(self.given[role]) for role in asked):
            return Room()
        found = {role: self._columns(role) for role in NOUNS}
        if not (asked or found["capacities"]):
            return Room()
        crowded = len(self.names["sizes"]) > len(self.names["capacities"])
        if asked or crowded or any(is_named(c.table, "capacities") for c in found["capacities"]):
            return self._room(found, asked)

        # Nothing calls for capacities. Use them only if there are sizes, and both read cleanly.
        capacities = found["capacities"][0]
        advice = f"If a site can hold several, give capacities={capacities.heading!r}."
        if found["sizes"]:
            trial = replace(self, reading=replace(self.reading, tables={}, notes=[], warnings=[]))
            try:
                trial._room(found, asked)  # A failed trial leaves no notes behind.
            except InputError as error:
                advice = f"To use sizes and capacities, resolve this first: {error}"
            else:
                return self._room(found, asked)

        message = (
            f"{capacities.table.place} may give capacities, but each site was taken to hold one "
            f"plant. {advice}"
        )
        if "sites" in (self.reading.columns or ()):  # The user left the column out on purpose.
            self.reading.note(message)
        else:
            self.reading.warn(message)
        return Room()

    def _is_asked(self, role: str) -> bool:
        return self.given[role] is not None or bool(self.reading.columns_of(role))

    def _columns(self, role: str) -> list[SizeColumn]:
        """Return the columns that could hold a role's values, or none if the user gave data."""
        given = self.given[role]
        if not isinstance(given, FoundTable | str | None):
            return []
        tables = [given] if isinstance(given, FoundTable) else list(self.pool)
        names = self.names[role]
        other_names = self.names[OTHER_ROLE[role]]
        numeric = [each for table in tables for each in numbers_in(table, role, names, other_names)]

        wanted = f"a number for each {NOUNS[role]}"
        if picked := self.reading.columns_of(role):
            found = list(as_picked(tables, role, self.reading))
            found = [each for each in found if each in numeric] or found
            error = f"No table has the columns {listing(picked)}, which were picked as {role}."
        elif isinstance(given, str):
            found = [each for each in numeric if key(each.heading) == key(given)]
            hint = did_you_mean(given, [each.heading for each in numeric])
            error = f"There is no file, sheet or column {given!r} with {wanted}.{hint}"
        elif given:
            found = likely_columns(numeric, role) or numeric
            error = f"{given.place} should have a name and {wanted}: {listing(names.labels, 6)}."
        else:
            return likely_columns(numeric, role)
        if not found:
            raise InputError(error)
        return found

    def _room(self, found: Mapping[str, list[SizeColumn]], asked: set[str]) -> Room:
        """Choose among the columns that were found, read them, and warn of what was assumed."""
        chosen = self._chosen(found, asked)
        values = dict(self.given)
        for role, column in chosen.items():
            values[role] = self._values(role, column)

        more_plants: Labels = ()
        if "sizes" in chosen:
            more_plants = tuple(name for name in values["sizes"] if name not in self.names["sizes"])
        if more_plants:
            self.reading.warn(
                f"{chosen['sizes'].table.place} also has {listing(more_plants)}, with no flows. "
                "Each was added as a plant."
            )

        assumed = [
            f"{column.heading!r} in {column.table.sheet.name} as the {role}"
            for role, column in chosen.items()
            if role not in asked and not is_named(column.table, role)
        ]
        if assumed:
            self.reading.warn(
                f"A site was taken to hold as many plants as fit, with {', and '.join(assumed)}. "
                "Set the options sizes and capacities to confirm or change that. For one plant to "
                "a site, set both to 1."
            )
        tables = {role: column.table for role, column in chosen.items()}
        return Room(values["sizes"], values["capacities"], more_plants, tables)

    def _chosen(
        self, found: Mapping[str, list[SizeColumn]], asked: set[str]
    ) -> dict[str, SizeColumn]:
        """Choose one column for each role that has any, or ask the user."""
        roles = [role for role in NOUNS if found[role]]
        combined = product(*(found[role] for role in roles))
        choices = [dict(zip(roles, each, strict=True)) for each in combined]
        fitting = [choice for choice in choices if self._is_fitting(choice, asked)]
        if len(fitting) == 1:
            return fitting[0]
        if len(choices) == 1 and asked >= set(roles):
            (choice,) = choices
            if len(roles) == 2:
                self.reading.warn(
                    f"{choice['sizes'].heading!r} and {choice['capacities'].heading!r} were "
                    "assumed to be in the same unit."
                )
            return choice

        answers = [self._answer(choice, found) for choice in (fitting or choices)[:MOST_ANSWERS]]
        counts = [each for each in found["capacities"] if each.measure != "area"]
        if not fitting and counts and "sizes" not in asked:
            answers.append({"sizes": 1} | self._answer({"capacities": counts[0]}, found))

        if fitting:
            cause = "It is unclear which columns to use"
        elif roles == ["capacities"]:
            cause = "To use a site's area, qapviz also needs the plants' areas as their sizes"
        else:
            cause = "These columns do not seem to measure the same thing"
        places = ", and ".join(_where(role, found[role]) for role in roles)
        raise Question(f"A site may hold several plants: {places}. {cause}.", *answers)

    def _is_fitting(self, choice: Mapping[str, SizeColumn], asked: set[str]) -> bool:
        """Whether the sizes and capacities are comparable. An area cannot hold plants of size 1."""
        if len(choice) == 2:
            return choice["sizes"].goes_with(choice["capacities"])
        sizeless = "sizes" not in asked or _is_one(self.given["sizes"])
        return not (sizeless and "capacities" in choice and choice["capacities"].measure == "area")

    def _answer(
        self, choice: Mapping[str, SizeColumn], found: Mapping[str, list[SizeColumn]]
    ) -> dict[str, Any]:
        """Return the keywords of `load` that select these columns."""
        answer: dict[str, Any] = {"columns": {role: c.columns for role, c in choice.items()}}
        for role, column in choice.items():
            if sum(each.columns == column.columns for each in found[role]) > 1:
                answer[role] = f"{column.table.sheet.title}!{column.table.block.range}"
        return answer

    def _values(self, role: str, column: SizeColumn) -> dict[str, Any]:
        """Read a column's numbers by name. It may add plants, but it cannot add sites."""
        body = column.body
        names = self.names[role]
        noun = NOUNS[role]
        place = column.table.place
        written = names_in(body, [(row, 0) for row in range(len(body.rows))])
        amounts, blank = read_amounts(body.part(columns=[1]), self.reading)

        values = {}
        for row, name in enumerate(written):
            if blank[row, 0] or amounts[row, 0] < 0:
                body.refuse(row, 1, f"{name!r} needs a number here, 0 or more.")
            if role == "sizes" and name not in names:
                values[name] = amounts[row, 0]
            else:
                index = names.named(name, body.place(row, 0))
                values[names.labels[index]] = amounts[row, 0]

        for name in names.labels:
            if name not in values:
                hint = did_you_mean(name, [each for each in written if each not in names])
                raise InputError(
                    f"{place} has no row for the {noun} {name!r}. Every {noun} needs one.{hint}"
                )

        first = [(name, float(value)) for name, value in list(values.items())[:SHOWN_ROWS]]
        total = number(float(amounts.sum()))
        self.reading.tables[role] = TableAccount(
            place,
            "a list",
            tuple(column.columns),
            [(noun, column.heading), *first],
            f"The {role} of {count(len(values), noun)} add up to {total}.",
        )
        return values


def _where(role: str, columns: list[SizeColumn]) -> str:
    """Describe the columns that could hold a role's values, for a question."""
    headings = dict.fromkeys(column.heading for column in columns)
    sheets = dict.fromkeys(column.table.sheet.name for column in columns)
    return f"the {role} could be under {listing(headings)} in {' or '.join(sheets)}"


def _is_one(given: Any) -> bool:
    return isinstance(given, Real) and float(given) == 1
