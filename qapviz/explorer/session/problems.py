"""The problems that an explorer offers, and the plants that the user has pinned in each."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from qapviz import examples
from qapviz.api.arguments import spec_of
from qapviz.api.load import load
from qapviz.io.download import local_instances
from qapviz.io.layouts import run_spec
from qapviz.io.problem_document import problem_digest
from qapviz.model import InputError, Instance, RunRecord, RunSpec
from qapviz.model.instance import is_comparable

# The keys of the user's own problems. The key of any other problem is its name.
GIVEN = "<given>"
TABLES = "<tables>"
OPENED = "<opened>"


@dataclass(frozen=True)
class Entry:
    """A problem with the user's pins.

    Attributes:
        spec: The spec of its runs, apart from the settings.
        pins: The site of each plant that the user has pinned, or None for one that was unpinned.
            These are names, so that they still hold when the tables are read again.
    """

    spec: RunSpec
    pins: Mapping[str, str | None] = field(default_factory=dict)

    def pinned(self, plant: str, site: str | None) -> "Entry":
        """Return the entry with one more pin. Raises an `InputError` if no layout could keep it."""
        problem = self.spec.problem
        fixed = {problem.plants[each]: problem.sites[at] for each, at in problem.fixed.items()}
        if plant not in problem.plants or site not in (None, *problem.sites):
            raise InputError(f"The tables no longer have both {plant!r} and {site!r}.")
        fixed.pop(plant, None)
        if site is not None:
            fixed[plant] = site
        spec = replace(self.spec, problem=problem.with_constraints(fixed=fixed))
        return Entry(spec, {**self.pins, plant: site})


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
        self._are_tables_read = False  # If not, their entry is out of date. It keeps the pins.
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

    def pin(self, plant: str, site: str | None) -> None:
        self.entry = self.entry.pinned(plant, site)
        self._entries[self.key] = self.entry

    def choose_tables(self, problem: Instance | None) -> list[str]:
        """Choose the user's tables, which were read as this problem, or else could not be read.

        Returns:
            A sentence for each pin that no longer fits, and was removed.
        """
        self._has_tables = True
        self._are_tables_read = problem is not None
        losses = []
        if problem is not None:
            entry = Entry(run_spec(problem))
            for plant, site in self._entries.get(TABLES, entry).pins.items():
                try:
                    entry = entry.pinned(plant, site)
                except InputError as error:
                    losses.append(f"The pin of {plant!r} was removed. {error}")
            self._entries[TABLES] = entry
        self.choose(TABLES)
        return losses

    def forget_tables(self) -> None:
        self._has_tables = False
        self._entries.pop(TABLES, None)
        if self.key == TABLES:
            self.choose(GIVEN)


def _is_same(one: RunSpec, other: RunSpec) -> bool:
    """Return whether two specs have the same problem, constraints and layouts to start from."""
    return is_comparable(one.problem, other.problem) and problem_digest(one) == problem_digest(
        other
    )
