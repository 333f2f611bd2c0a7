"""The user's uploaded and pasted tables, with the choices of how to read them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

from qapviz.explorer.session.cards import Card, Choice, card_for, chosen_table, picked_columns
from qapviz.explorer.session.reading_options import explained, problem_parts, reading_with, reworded
from qapviz.io.files import InputFile
from qapviz.io.reading import Question, Reading
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.columns import numeric_columns
from qapviz.io.uploads import Upload
from qapviz.model import InputError, Instance

MOST_CARDS = 20
MOST_HEADINGS = 20  # from each table, to suggest as sizes or capacities
REFUSED = "refused upload"  # the name under which that is listed among the files


class Account(NamedTuple):
    """How the tables were read.

    Attributes:
        problem: The problem, or None if there are no tables or they cannot be read.
        trouble: The reason why they cannot be read, if there is one.
        cards: How each table was read, by the place where it was found.
        warnings: The remarks that the user must not miss.
        notes: The other remarks.
        headings: The numeric columns, which could hold sizes or capacities.
    """

    problem: Instance | None = None
    trouble: str | None = None
    cards: Mapping[str, Card] = {}
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    headings: Sequence[str] = ()


@dataclass(frozen=True)
class Tables:
    """The files and the user's choices. Each change returns new `Tables`, which are read again.

    Attributes:
        files: By their names.
        refusal: Why the last upload did not arrive, if it did not.
        choices: What was chosen for each table, by its top left corner.
        options: The reading options that the user has entered.
        account: The result of reading all that.
    """

    files: Mapping[str, InputFile] = field(default_factory=dict)
    refusal: str | None = None
    choices: Mapping[str, Choice] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    account: Account = field(default_factory=Account)

    @property
    def names(self) -> list[str]:
        """The names of all that can be removed."""
        return [*self.files, REFUSED] if self.refusal else list(self.files)

    def added(self, files: Sequence[InputFile]) -> "Tables":
        """Add files. One that has the name of an earlier file replaces that."""
        new = {file.name: file for file in files}
        choices = dict(self.choices)
        for corner, choice in self.choices.items():
            if choice.file in new:  # The table keeps its role, but it may have grown.
                choices[corner] = choice._replace(range=None)
        return replace(self, files={**self.files, **new}, refusal=None, choices=choices)._read()

    def pasted(self, text: str) -> "Tables":
        if "\n" not in text.strip():
            raise InputError("That is only one line. Paste a table's cells, with their headings.")
        names = (f"pasted {number}.tsv" for number in count(1))
        name = next(name for name in names if name not in self.files)
        return self.added([InputFile(name, text.encode(errors="replace"))])

    def refused(self, message: str) -> "Tables":
        return replace(self, refusal=message)._read()

    def removed(self, name: str) -> "Tables":
        """Remove one file. The options go with the last one."""
        files = {other: file for other, file in self.files.items() if other != name}
        if not files:
            return Tables()
        choices = {corner: each for corner, each in self.choices.items() if each.file != name}
        return replace(self, files=files, refusal=None, choices=choices)._read()

    def with_choice(self, place: str, choice: Choice) -> "Tables":
        return replace(self, choices={**self.choices, _corner(place): choice})._read()

    def with_option(self, name: str, value: Any) -> "Tables":
        return replace(self, options={**self.options, name: value})._read()

    def _read(self) -> "Tables":
        if self.refusal:
            return replace(self, account=self.account._replace(problem=None, trouble=self.refusal))

        reading = Reading()  # This empty one is shown if an option is bad.
        found: dict[FoundTable, Choice] = {}
        answers: Sequence[Mapping[str, Any]] = ()
        problem = None
        trouble = None
        try:
            reading = reading_with(self.options)
            upload = Upload(list(self.files.values()), reading)
            found = self._tables_in(upload)
            problem = _problem(upload, found, problem_parts(self.options))
        except InputError as error:
            answers = error.answers if isinstance(error, Question) else ()
            trouble = explained(error)

        cards = {
            table.place: card_for(table, choice, reading.tables, answers)
            for table, choice in found.items()
        }
        warnings = [reworded(warning) for warning in reading.warnings]
        notes = [reworded(note) for note in reading.notes if note not in reading.warnings]
        account = Account(problem, trouble, cards, warnings, notes, _numeric_headings(list(found)))
        # A table keeps the role that it was given, also when further tables arrive.
        with_roles = {_corner(table.place): each for table, each in found.items() if each.role}
        return replace(self, choices={**self.choices, **with_roles}, account=account)

    def _tables_in(self, upload: Upload) -> dict[FoundTable, Choice]:
        """Return the tables to show. If there are too many, those with a role are preferred."""
        roles = upload.suggested_roles()
        shown = sorted(roles, key=lambda table: not roles[table])[:MOST_CARDS]
        found = {}
        for table, role in roles.items():
            if table in shown:
                suggested = Choice(upload.file_of(table), role or None)
                found[table] = self.choices.get(_corner(table.place), suggested)
        return found


def _corner(place: str) -> str:
    """Return where a table begins: "flows.csv, A1" for the place "flows.csv, A1:C9"."""
    return re.sub(r":[A-Z]+\d+$", "", place)


def _problem(upload: Upload, found: dict[FoundTable, Choice], parts: dict[str, Any]) -> Instance:
    """Read the tables with the roles, ranges and columns that were chosen."""
    picks = []
    spare = []
    columns = {}
    for detected, choice in found.items():
        if choice.role is None:
            spare.append(chosen_table(detected, choice))
        elif choice.role:
            table = chosen_table(detected, choice)
            picks.append((choice.role, table))
            if names := picked_columns(table, choice):
                columns[choice.keyword] = names
    upload.reading.columns = columns
    return upload.problem(picks, spare, parts)


def _numeric_headings(tables: list[FoundTable]) -> list[str]:
    """Return the headings of the numeric columns, in all tables that are not matrices."""
    headings: set[str] = set()
    for table in tables:
        if not table.corner:
            columns = numeric_columns(table)[:MOST_HEADINGS]
            headings.update(table.column_names[column] for column in columns)
    return sorted(headings)
