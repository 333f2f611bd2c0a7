"""Finds the plants' sizes and the sites' capacities, in the user's options or in the tables.

A list of rooms may give their seats and still mean one plant to a room. So a column that the user
did not ask for is used only if the plants outnumber the sites, if a table is called Capacities, or
if the plants have sizes of the same kind.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from numbers import Real
from typing import Any

from qapviz.io.questions import Question
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.detect.columns import picked_names
from qapviz.io.tables.detect.entries import list_fields
from qapviz.io.tables.detect.notation import notation_of
from qapviz.io.tables.detect.seats import is_for_sharing
from qapviz.io.tables.detect.size_columns import (
    NOUNS,
    OTHER_ROLE,
    SizeColumn,
    as_picked,
    is_named,
    likely_columns,
    numbers_in,
)
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import Form, Slot, TableSpec
from qapviz.model import InputError, Names, key, listing
from qapviz.model.errors import did_you_mean

MOST_ANSWERS = 8


def is_bare(table: Any) -> bool:
    """Whether a table is a single row or column, which has numbers and no names."""
    return isinstance(table, FoundTable) and min(table.block.shape) == 1


def bare_spec(table: FoundTable, role: str, ledger: Ledger) -> TableSpec:
    """Describe a single row or column of numbers. A column may have a heading."""
    block = table.block
    has_heading = len(block.columns) == 1 < len(block.rows) and block.kinds[0, 0] != VALUE
    body = block.part(slice(1, None)) if has_heading else block
    return TableSpec(
        role=role,
        form=Form.NUMBERS,
        table=block,
        header=(block.part([0]),) if has_heading else (),
        body=body,
        notation=notation_of(body, ledger.reading),
    )


def size_spec(column: SizeColumn, role: str, names: Names, ledger: Ledger) -> TableSpec:
    columns = {Slot.NAMES: [column.names], Slot.AMOUNT: [column.amounts]}
    spec = TableSpec(**list_fields(column.table, role, Form.NUMBERS, columns, ledger, [names]))
    notation = notation_of(spec.cells(Slot.AMOUNT), ledger.reading)
    return replace(spec, notation=notation._replace(unit=column.stated_unit))


@dataclass
class RoomFinder:
    """Chooses the columns of sizes and capacities.

    Attributes:
        given: For "sizes" and "capacities", a table, a column's heading, other data, or None.
        pool: All tables that may have such a column.
        names: The plants under "sizes", and the sites under "capacities".
    """

    given: Mapping[str, Any]
    pool: Sequence[FoundTable]
    names: Mapping[str, Names]
    ledger: Ledger

    def columns(self) -> dict[str, SizeColumn] | None:
        """Return the column of each role that needs one, or None if each site holds one plant."""
        asked = {role for role in NOUNS if self._is_asked(role)}
        if "capacities" in asked and all(_is_one(self.given[role]) for role in asked):
            return None
        found = {role: self._columns(role) for role in NOUNS}
        if not (asked or found["capacities"]):
            return None

        crowded = len(self.names["sizes"]) > len(self.names["capacities"])
        is_named_so = any(is_named(each.table, "capacities") for each in found["capacities"])
        if not (asked or crowded or is_named_so or self._match_well(found)):
            return None
        chosen = self._chosen(found, asked)
        self._warn_of_assumptions(chosen, asked)
        return chosen

    def _match_well(self, found: Mapping[str, list[SizeColumn]]) -> bool:
        """Whether one pair of columns fits, and is complete. If not, tell the user."""
        fitting = [
            each for each in _choices(found) if len(each) == 2 and self._is_fitting(each, set())
        ]
        flaws = []
        if len(fitting) == 1:
            flaws = [each.flaw(role, self.names[role]) for role, each in fitting[0].items()]
            if not any(flaws):
                return True

        capacities = found["capacities"][0]
        message = (
            f"{capacities.table.place} may give capacities, but each site was taken to hold one "
            "plant."
        )
        if any(flaws):
            message += f" To use sizes and capacities, resolve this first: {max(flaws, key=bool)}"
        if self.ledger.is_picked("sites"):  # The user left the column out on purpose.
            self.ledger.reading.note(message)
        else:
            self.ledger.reading.warn(message)
        if not any(flaws):
            answer = (
                self._answer(fitting[0], found) if fitting else {"capacities": capacities.heading}
            )
            self.ledger.suggest("If a site can hold several, give", answer)
        return False

    def _is_asked(self, role: str) -> bool:
        return self.given[role] is not None or self.ledger.is_picked(role)

    def _columns(self, role: str) -> list[SizeColumn]:
        """Return the columns that could hold a role's values, or none if the user gave data."""
        given = self.given[role]
        if not isinstance(given, FoundTable | str | None) or is_bare(given):
            return []
        tables = [given] if isinstance(given, FoundTable) else list(self.pool)
        names = self.names[role]
        other_names = self.names[OTHER_ROLE[role]]
        numeric = [each for table in tables for each in numbers_in(table, role, names, other_names)]

        wanted = f"a number for each {NOUNS[role]}"
        if picked := picked_names(role, self.ledger):
            found = list(as_picked(tables, role, self.ledger))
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

    def _warn_of_assumptions(self, chosen: Mapping[str, SizeColumn], asked: set[str]) -> None:
        assumed = [
            f"{column.heading!r} in {column.table.sheet.name} as the {role}"
            for role, column in chosen.items()
            if role not in asked and not is_named(column.table, role)
        ]
        is_plain = chosen.keys() == {"capacities"} and is_for_sharing(chosen["capacities"].table)
        if assumed and not is_plain:
            self.ledger.reading.warn(
                f"A site was taken to hold as many plants as fit, with {', and '.join(assumed)}. "
                "Set the options sizes and capacities to confirm or change that."
            )
            if len(self.names["sizes"]) <= len(self.names["capacities"]):
                self.ledger.suggest("For one plant to a site, give", {"sizes": 1, "capacities": 1})

    def _chosen(
        self, found: Mapping[str, list[SizeColumn]], asked: set[str]
    ) -> dict[str, SizeColumn]:
        """Choose one column for each role that has any, or ask the user."""
        roles = [role for role in NOUNS if found[role]]
        choices = _choices(found)
        fitting = [choice for choice in choices if self._is_fitting(choice, asked)]
        if len(fitting) == 1:
            return fitting[0]
        if len(choices) == 1 and asked >= set(roles):
            (choice,) = choices
            if len(roles) == 2:
                self.ledger.reading.warn(
                    f"{choice['sizes'].heading!r} and {choice['capacities'].heading!r} were "
                    "assumed to be in the same unit."
                )
            return choice

        answers = [self._answer(choice, found) for choice in (fitting or choices)[:MOST_ANSWERS]]
        counts = [each for each in found["capacities"] if each.is_count]
        if not fitting and counts and "sizes" not in asked:
            answers.append({"sizes": 1} | self._answer({"capacities": counts[0]}, found))

        if fitting:
            cause = "It is unclear which columns to use"
        elif roles == ["capacities"]:
            measure = found["capacities"][0].measure
            cause = f"To use a site's {measure}, qapviz also needs the plants' {measure}s as sizes"
        else:
            cause = "These columns do not seem to measure the same thing"
        places = ", and ".join(_where(role, found[role]) for role in roles)
        raise Question(f"A site may hold several plants: {places}. {cause}.", *answers)

    def _is_fitting(self, choice: Mapping[str, SizeColumn], asked: set[str]) -> bool:
        """Whether the sizes and capacities are comparable. An area cannot hold plants of size 1."""
        if len(choice) == 2:
            return choice["sizes"].goes_with(choice["capacities"])
        sizeless = "sizes" not in asked or _is_one(self.given["sizes"])
        return not (sizeless and "capacities" in choice and not choice["capacities"].is_count)

    def _answer(
        self, choice: Mapping[str, SizeColumn], found: Mapping[str, list[SizeColumn]]
    ) -> dict[str, Any]:
        """Return the keywords of `load` that select these columns."""
        answer: dict[str, Any] = {"columns": {role: c.columns for role, c in choice.items()}}
        for role, column in choice.items():
            if sum(each.columns == column.columns for each in found[role]) > 1:
                answer[role] = self.ledger.selector(column.table.block)
        return answer


def _choices(found: Mapping[str, list[SizeColumn]]) -> list[dict[str, SizeColumn]]:
    """Return each way to take one column for each role that has any."""
    roles = [role for role in NOUNS if found[role]]
    combined = product(*(found[role] for role in roles))
    return [dict(zip(roles, each, strict=True)) for each in combined]


def _where(role: str, columns: list[SizeColumn]) -> str:
    """Describe the columns that could hold a role's values, for a question."""
    headings = dict.fromkeys(column.heading for column in columns)
    sheets = dict.fromkeys(column.table.sheet.name for column in columns)
    return f"the {role} could be under {listing(headings)} in {' or '.join(sheets)}"


def _is_one(given: Any) -> bool:
    return isinstance(given, Real) and float(given) == 1
