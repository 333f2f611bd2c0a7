"""The user's changes to a problem's rules. A pin is one kind of rule."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from qapviz.model import InputError, Instance, RunRecord
from qapviz.model.labels import listing
from qapviz.model.rules import Rule


class Statement(NamedTuple):
    """All that one keyword says about some plants. It replaces whatever it said about them before.

    It holds names, so that it still applies when the tables are read again.

    Attributes:
        part: The keyword, such as "fixed" or "apart".
        plants: The plants. There are none for "min_load".
        demands: For each rule, its site, distance or load, or None if it needs no such value.
            Without any, the statement only removes rules.
    """

    part: str
    plants: tuple[str, ...]
    demands: tuple[Any, ...] = ()

    @property
    def subject(self) -> tuple[str, frozenset[str]]:
        return self.part, frozenset(self.plants)

    @property
    def title(self) -> str:
        """The start of a sentence about the statement."""
        if not self.plants:
            return "The minimum load"
        names = listing(self.plants)
        return f"The pin of {names}" if self.part == "fixed" else f"The rule for {names}"

    def applied_to(self, problem: Instance) -> Instance:
        """Return the changed problem. Raises an `InputError` if its rules plainly conflict."""
        for plant in self.plants:
            if plant not in problem.plants:
                raise InputError(f"The tables no longer have {plant!r}.")
        return problem.with_constraints(**{self.part: self._keyword(problem)})

    def _keyword(self, problem: Instance) -> Any:
        if self.part == "min_load":
            return self.demands[0] if self.demands else None
        if self.part == "allowed":
            return self._allowed_anywhere(problem)
        if self.part == "fixed":
            return self._pins(problem)

        entries = []
        for entry in problem.keyword(self.part):
            if {cell for cell in entry if isinstance(cell, str)} != set(self.plants):
                entries.append(entry)
        for distance in self.demands:
            entries.append(self.plants if distance is None else (*self.plants, distance))
        return entries

    def _allowed_anywhere(self, problem: Instance) -> Any:
        if problem.values["allowed"] is None:
            return None
        allowed = problem.values["allowed"].copy()
        allowed[problem.plants.index(self.plants[0])] = True
        return allowed

    def _pins(self, problem: Instance) -> dict[str, str]:
        pins: dict[str, str] = problem.keyword("fixed")
        pins.pop(self.plants[0], None)
        for site in self.demands:
            if site not in problem.sites:
                raise InputError(f"The tables no longer have {site!r}.")
            pins[self.plants[0]] = site
        return pins


def removal(problem: Instance, rule: Rule) -> Statement:
    """Return the statement that removes one rule. Any other rule for the same pair stays."""
    distances = []
    if rule.part in ("apart", "near"):
        for entry in problem.values[rule.part]:
            if set(entry[:2]) == set(rule.plants) and entry != rule.entry:
                distances.append(entry[2] if len(entry) > 2 else None)
    names = tuple(problem.plants[plant] for plant in rule.plants)
    return Statement(rule.part, names, tuple(distances))


def with_rules_of(problem: Instance, run: RunRecord) -> RunRecord:
    """Return a run as it is judged by a problem's rules. Its proof holds only for its own."""
    if have_same_rules(run.problem, problem):
        return run
    return replace(run, spec=replace(run.spec, problem=problem), optimum=None)


def have_same_rules(one: Instance, other: Instance) -> bool:
    """Return whether two versions of a problem have the same constraints, in whatever order."""
    if one is other:
        return True
    for mine, theirs in zip(one.constraints, other.constraints, strict=True):
        if not all(_is_same(value, theirs.values[name]) for name, value in mine.values.items()):
            return False
    return True


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, tuple):
        return set(one) == set(other)
    if isinstance(one, dict):
        return bool(one == other)
    return np.array_equal(one, other)
