"""Everything that decides what a run does."""

from dataclasses import dataclass, field
from pathlib import Path

from qapviz.model.arrays import Array
from qapviz.model.errors import InputError
from qapviz.model.instance import Instance
from qapviz.model.settings import Schedule, Settings


@dataclass(frozen=True, eq=False)
class RunSpec:
    """A problem, the layouts that its search starts from, and the settings of that search."""

    problem: Instance
    settings: Settings
    initial: Array | None = None  # today's layout, which joins the first populations
    learn_from: Array | None = None  # good layouts, which bias the first populations
    schedule: Schedule = field(default_factory=dict)
    max_evaluations: int | None = None  # for all islands together
    inputs: tuple[Path, ...] = ()  # the files that the problem and the layouts were read from
    start: Array | None = None  # joins the first populations in place of `initial`
    prefers_few_moves: bool = True  # among equal costs. It is False in runs of format 1 or 2.

    @property
    def max_moves(self) -> int | None:
        """The limit on moves, or None if there is none or it would let every plant move."""
        most = self.settings.max_moves
        if most is None:
            return None
        if self.initial is None:
            raise InputError("max_moves counts from today's layout. Give that as initial.")
        return most if most < len(self.problem.plants) else None

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that no output may replace: the inputs, and any saved run that was opened."""
        return (*self.inputs, *self.problem.provenance.files)

    @property
    def feasible_initial(self) -> Array | None:
        """Today's layout, unless it breaks the constraints, as it may after a plant is pinned."""
        if self.initial is not None and self.problem.is_feasible(self.initial):
            return self.initial
        return None

    @property
    def problem_with_initial(self) -> Instance:
        """The problem, with this run's `initial` as the layout that other runs start from."""
        if self.initial is self.problem.provenance.initial:
            return self.problem
        return self.problem.with_provenance(initial=self.initial)
