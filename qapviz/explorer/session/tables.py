"""The user's uploaded and pasted tables, with the choices of how to read them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

from qapviz.explorer.session.cards import Card, card_for, still_to_pick
from qapviz.explorer.session.reading_options import (
    as_entered,
    explained,
    has_field,
    keywords_of,
    offers,
    reworded,
)
from qapviz.io.choice import SITE_FORMS
from qapviz.io.files import InputFile
from qapviz.io.load import read_from
from qapviz.io.questions import Answer, Question, combined
from qapviz.io.reading import OPTIONS as READING_OPTIONS
from qapviz.io.reading import Reading
from qapviz.io.tables.detect.columns import numeric_columns
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.spec import RULE_SLOTS, Edit
from qapviz.model import InputError, Instance, listing

MOST_CARDS = 20
MOST_HEADINGS = 20  # from each table, to suggest as sizes or capacities
REFUSED = "refused upload"  # the name under which that is listed among the files


class Account(NamedTuple):
    """How the tables were read.

    Attributes:
        problem: The problem, or None if there are no tables or they cannot be read.
        trouble: The reason why they cannot be read, if there is one.
        answers: If that is a question, the answers that work, by their labels.
        cards: How each table was read, by the corner where it was found.
        warnings: The remarks that the user must not miss.
        notes: The other remarks.
        headings: The numeric columns, which could hold sizes or capacities.
    """

    problem: Instance | None = None
    trouble: str | None = None
    answers: Mapping[str, Answer] = {}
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
        edits: What the user has set in each table's spec, by the table's corner.
        options: The reading options that the user has entered.
        answers: The keywords of `load` that the user has accepted, and that have no field.
        account: The result of reading all that.
    """

    files: Mapping[str, InputFile] = field(default_factory=dict)
    refusal: str | None = None
    edits: Mapping[str, Edit] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    answers: Answer = field(default_factory=dict)
    account: Account = field(default_factory=Account)

    @property
    def names(self) -> list[str]:
        """The names of all that can be removed."""
        return [*self.files, REFUSED] if self.refusal else list(self.files)

    def needs_option(self, name: str) -> bool:
        """Whether a field could matter. Some do only for one kind of table or of problem."""
        roles = {card.shown.role for card in self.account.cards.values()}
        problem = self.account.problem
        if name == "cell_size":
            return "floor_plan" in roles
        if name == "min_load":
            return problem is None or problem.has_capacities
        return name != "sites" or roles.isdisjoint(SITE_FORMS)

    def added(self, files: Sequence[InputFile]) -> "Tables":
        """Add files. One that has the name of an earlier file replaces that."""
        new = {file.name: file for file in files}
        edits = dict(self.edits)
        for corner in self._corners_in(*new):  # The table keeps its role, but it may have grown.
            edits[corner] = edits[corner]._replace(range=None)
        answers = {name: each for name, each in self.answers.items() if not isinstance(each, str)}
        changed = replace(self, files={**self.files, **new}, edits=edits, answers=answers)
        return replace(changed, refusal=None)._read()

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
        gone = self._corners_in(name)
        edits = {corner: each for corner, each in self.edits.items() if corner not in gone}
        return replace(self, files=files, refusal=None, edits=edits, answers={})._read()

    def with_edit(self, corner: str, edit: Edit) -> "Tables":
        """Edit a table's spec. That replaces any answer about its role, old or new."""
        card = self.account.cards.get(corner)
        roles = {keyword_of(role or "") for role in (edit.role, card.shown.role if card else "")}
        shown = (card.shown.columns if card else None) or {}
        roles.update(kind for kind, slot in RULE_SLOTS.items() if slot in shown)
        answers = {name: each for name, each in self.answers.items() if name not in roles}
        columns = answers.pop("columns", {})
        if kept := {role: names for role, names in columns.items() if role not in roles}:
            answers["columns"] = kept
        return replace(self, edits={**self.edits, corner: edit}, answers=answers)._read()

    def with_option(self, name: str, value: Any) -> "Tables":
        return replace(self, options={**self.options, name: value})._read()

    def answered(self, answer: Answer) -> "Tables":
        """Accept an answer to the reader's question. What has a field is entered there."""
        entered = {n: as_entered(n, value) for n, value in answer.items() if has_field(n, value)}
        others = {name: value for name, value in answer.items() if name not in entered}
        options = {**self.options, **entered}
        return replace(self, options=options, answers=combined(self.answers, others))._read()

    def _corners_in(self, *files: str) -> list[str]:
        """The corners of the edited tables in these files."""
        starts = tuple(f"{name}, " for name in files)
        return [corner for corner in self.edits if corner.startswith(starts)]

    def _read(self) -> "Tables":
        if self.refusal:
            return replace(self, account=self.account._replace(problem=None, trouble=self.refusal))

        complete = {
            corner: edit._replace(form=None, columns=None) if still_to_pick(edit) else edit
            for corner, edit in self.edits.items()
        }
        ledger = Ledger(Reading(), complete)  # This empty one is shown if an option is bad.
        problem = None
        error = None
        try:
            keywords = keywords_of(self.options) | dict(self.answers)
            options = {name: keywords.pop(name, None) for name in READING_OPTIONS}
            ledger = Ledger(Reading(**options), complete)
            try:
                problem = read_from(list(self.files.values()), keywords, ledger)
            finally:  # This error comes before any other.
                _refuse_overridden(keywords, ledger)
        except InputError as raised:
            problem = None
            error = raised
        return replace(self, account=self._account(problem, error, ledger))

    def _account(
        self, problem: Instance | None, error: InputError | None, ledger: Ledger
    ) -> Account:
        steps = error.steps if isinstance(error, Question) else ()
        # If there are too many tables, those with a role are preferred.
        shown = sorted(ledger.roles, key=lambda table: not ledger.roles[table])[:MOST_CARDS]
        tables = [table for table in ledger.roles if table in shown]
        cards = {
            table.corner_place: card_for(
                table, self.edits.get(table.corner_place, Edit()), ledger, steps
            )
            for table in tables
        }
        trouble = explained(error) if error else None
        for corner in cards.keys() & self.edits.keys():
            if labels := still_to_pick(self.edits[corner]):
                problem = None
                steps = ()
                trouble = f"{cards[corner].table.place}: pick a column for {listing(labels)}."

        reading = ledger.reading
        warnings = [reworded(warning) for warning in reading.warnings]
        notes = [reworded(note) for note in reading.notes if note not in reading.warnings]
        headings = _numeric_headings(tables)
        return Account(problem, trouble, offers(steps), cards, warnings, notes, headings)


def _refuse_overridden(keywords: Mapping[str, Any], ledger: Ledger) -> None:
    """Refuse a grid or a number that takes the place of a table whose card shows a role."""
    for table, role in ledger.roles.items():
        for option in ("grid", "sites") if role in SITE_FORMS else (role,):
            is_typed = option == "grid" or type(keywords.get(option)) in (int, float)
            if option in keywords and is_typed:
                raise InputError(
                    f"The option {option} would replace {table.place}. Empty that field, or set "
                    "the table's role to 'left out'."
                )


def _numeric_headings(tables: list[FoundTable]) -> list[str]:
    """Return the headings of the numeric columns, in all tables that are not matrices."""
    headings: set[str] = set()
    for table in tables:
        if not (table.corner or table.is_drawing):
            columns = numeric_columns(table)[:MOST_HEADINGS]
            headings.update(table.column_names[column] for column in columns)
    return sorted(headings)
