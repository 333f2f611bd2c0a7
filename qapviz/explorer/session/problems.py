"""The problems that an explorer offers, and the user's rules and edits for each."""

from contextlib import suppress
from dataclasses import dataclass, replace

from qapviz import examples
from qapviz.api.arguments import spec_of
from qapviz.api.load import load
from qapviz.explorer.session.edits import Edit
from qapviz.explorer.session.statements import Statement
from qapviz.io.download import local_instances
from qapviz.io.layouts import run_spec
from qapviz.io.problem_document import problem_digest
from qapviz.model import InputError, Instance, RunRecord, RunSpec
from qapviz.model.instance import is_comparable
from qapviz.model.rules import Rule, listed

# The keys of the user's own problems. The key of any other problem is its name.
GIVEN = "<given>"
TABLES = "<tables>"
OPENED = "<opened>"


@dataclass(frozen=True)
class Entry:
    """A problem with what the user has done to it.

    Attributes:
        spec: The spec of its runs, with the user's rules, and apart from the settings.
        statements: The user's changes to its rules, at most one for each subject.
        edits: The moves that the user has made by hand, in their order.
        as_read: The problem before the first of the statements, if there is any.
    """

    spec: RunSpec
    statements: tuple[Statement, ...] = ()
    edits: tuple[Edit, ...] = ()
    as_read: Instance | None = None

    def restated(self, statement: Statement) -> "Entry":
        """Return the entry with changed rules. Raises an `InputError` if they plainly conflict."""
        spec = replace(self.spec, problem=statement.applied_to(self.spec.problem))
        others = [each for each in self.statements if each.subject != statement.subject]
        as_read = self.as_read or self.spec.problem
        return replace(self, spec=spec, statements=(*others, statement), as_read=as_read)

    def carried_over(self, problem: Instance) -> tuple["Entry", list[str]]:
        """Return the entry for the same tables, read again, and a sentence for each loss."""
        entry = Entry(run_spec(problem))
        losses = []
        # First remove all that the user has replaced, as it may conflict with the new rules.
        for statement in self.statements:
            with suppress(InputError):  # A plant that is gone has no rules to remove.
                entry = entry.restated(statement._replace(demands=()))
        for statement in self.statements:
            try:
                if statement.demands:
                    entry = entry.restated(statement)
            except InputError as error:
                losses.append(f"{statement.title} was removed. {error}")
        if overridden := self._overridden(problem, entry.spec.problem):
            losses.append(
                "These new rules of the tables are not in force, as your changes under Rules "
                f"replace them: {listed(overridden)}. To use them, add them there."
            )

        if _has_same_layouts(self.spec.problem, problem):
            entry = replace(entry, edits=self.edits)
        elif self.edits:
            losses.append("The changes by hand were removed, as they do not fit the new tables.")
        return entry, losses

    def _overridden(self, read_again: Instance, in_force: Instance) -> list[Rule]:
        """Return the rules that are new in the tables, but that a statement replaces."""
        if self.as_read is None:
            return []
        known = {rule.text for rule in (*self.as_read.rules, *in_force.rules)}
        return [rule for rule in read_again.rules if rule.text not in known]


class Problems:
    """The explorer's own problem, the user's tables, the examples and the QAPLIB folder.

    Attributes:
        key: The key of the chosen problem.
        entry: That problem. While the chosen tables cannot be read, it is the last readable one.
    """

    def __init__(self, given: RunSpec) -> None:
        self.key = GIVEN
        self.entry = Entry(given)
        self._entries = {GIVEN: self.entry}
        self._has_tables = False
        self._are_tables_read = False  # If not, their entry is out of date. It keeps the rules.
        self._names = [*examples.NAMES, *local_instances()]
        if (source := given.problem.provenance.source) in self._names:
            self._names.remove(source)

    @property
    def labels(self) -> dict[str, str]:
        """The label of each problem, by its key."""
        labels = {GIVEN: self._entries[GIVEN].spec.problem.name or "your problem"}
        if self._has_tables:
            labels[TABLES] = "your tables"
        if opened := self._entries.get(OPENED):
            labels[OPENED] = f"{opened.spec.problem.name or 'problem'} (of a run)"
        for name in self._names:
            labels[name] = f"{name} (built in)" if name == labels[GIVEN] else name
        return labels

    def choose(self, key: str) -> None:
        """Choose a problem. Raises an `InputError` if its file is bad."""
        if key not in self._entries and key != TABLES:
            self._entries[key] = Entry(spec_of(load(key)))
        self.key = key
        self.entry = self._entries.get(key, self.entry)

    def choose_that_of(self, run: RunRecord) -> None:
        """Choose a run's problem. It is added to the list unless it is there already."""
        spec = run_spec(run.spec.problem_with_initial)
        if run.problem.provenance.source in self._names:
            self.choose(str(run.problem.provenance.source))
        keys = [key for key in (self.key, *self._entries) if key != TABLES or self._are_tables_read]
        same = next((key for key in keys if _is_same(self._entries[key].spec, spec)), None)
        if same is None:
            self._entries[OPENED] = Entry(spec)
        self.choose(same or OPENED)

    def restate(self, statement: Statement) -> None:
        self._replace_entry(self.entry.restated(statement))

    def set_edits(self, edits: tuple[Edit, ...]) -> None:
        self._replace_entry(replace(self.entry, edits=edits))

    def choose_tables(self, problem: Instance | None) -> list[str]:
        """Choose the user's tables, which were read as this problem, or else could not be read.

        Returns:
            A sentence for each of the user's changes that no longer fits, and was removed.
        """
        self._has_tables = True
        self._are_tables_read = problem is not None
        losses: list[str] = []
        if problem is not None and TABLES in self._entries:
            self._entries[TABLES], losses = self._entries[TABLES].carried_over(problem)
        elif problem is not None:
            self._entries[TABLES] = Entry(run_spec(problem))
        self.choose(TABLES)
        return losses

    def forget_tables(self) -> None:
        self._has_tables = False
        self._entries.pop(TABLES, None)
        if self.key == TABLES:
            self.choose(GIVEN)

    def _replace_entry(self, entry: Entry) -> None:
        self.entry = entry
        self._entries[self.key] = entry


def _has_same_layouts(one: Instance, other: Instance) -> bool:
    """Return whether a layout of one problem is also one of the other, and means the same."""
    has_same_names = (one.plants, one.sites) == (other.plants, other.sites)
    return has_same_names and one.has_capacities == other.has_capacities


def _is_same(one: RunSpec, other: RunSpec) -> bool:
    """Return whether two specs have the same problem, constraints and layouts to start from."""
    return is_comparable(one.problem, other.problem) and problem_digest(one) == problem_digest(
        other
    )
