"""All that decides what a run does."""

from dataclasses import dataclass, field
from pathlib import Path

from qapviz.model.arrays import Array
from qapviz.model.errors import InputError
from qapviz.model.problem import Problem, breaches
from qapviz.model.provenance import provenance_of
from qapviz.model.settings import Schedule, Settings


@dataclass(frozen=True, eq=False)
class RunSpec:
    """A problem, where its search starts, and how that goes on."""

    problem: Problem
    settings: Settings
    initial: Array | None = None  # today's layout, which joins the first populations
    learn_from: Array | None = None  # good layouts, which bias them
    schedule: Schedule = field(default_factory=dict)
    max_evaluations: int | None = None  # of all islands together
    inputs: tuple[Path, ...] = ()  # the files that all this was read from

    @property
    def max_moves(self) -> int | None:
        """The setting, if it can make a difference."""
        most = self.settings.max_moves
        if most is not None and self.initial is None:
            raise InputError("max_moves counts from today's layout. Give that as initial.")
        return None if most is None or most >= len(self.problem.plants) else most

    @property
    def files(self) -> tuple[Path, ...]:
        """The inputs, and the saved run that this was opened from. No output may replace one."""
        return (*self.inputs, *provenance_of(self.problem).files)

    @property
    def feasible_initial(self) -> Array | None:
        """Today's layout, unless it breaks the constraints, as it may after a pin."""
        return (
            None if self.initial is None or breaches(self.problem, self.initial) else self.initial
        )
