"""What `load` knows of a problem beside the problem itself."""

from pathlib import Path
from typing import Any, NamedTuple

from qapviz.model.arrays import Array
from qapviz.model.known import Known
from qapviz.model.problem import Problem, known_of, permitted_sites
from qapviz.model.read_only import ReadOnlyDict


class Provenance(NamedTuple):
    about: str = ""  # a sentence on an example
    source: str | None = None  # the name or path of which `load` makes just this problem
    initial: Array | None = None  # today's layout, from which runs start unless they get another
    files: tuple[Path, ...] = ()  # that it was read from


class LoadedProblem(Problem):
    """A problem as `load` gives it. Users see nothing but a `Problem`."""

    def __init__(self, problem: Problem, provenance: Provenance, known: Known | None) -> None:
        vars(self).update(vars(problem))
        self._provenance = provenance
        self._known = known or known_of(problem)


def provenance_of(problem: Problem) -> Provenance:
    return problem._provenance if isinstance(problem, LoadedProblem) else Provenance()


def with_provenance(problem: Problem, known: Known | None = None, **changes: Any) -> Problem:
    """A copy that has these fields of `Provenance`, and perhaps a best known cost."""
    return LoadedProblem(problem, provenance_of(problem)._replace(**changes), known)


def with_fixed(problem: Problem, fixed: dict[int, int]) -> Problem:
    """A copy with these plants fixed, and no others."""
    other = with_provenance(problem, source=None)
    vars(other).update(fixed=ReadOnlyDict(fixed), _derived={})
    permitted_sites(other)  # refuses what cannot hold
    return other
