"""The design of a sweep: which runs it has. A run in a sweep is called a *trial*."""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from qapviz.io.functions import packed, with_functions_packed
from qapviz.io.problem_document import problem_digest
from qapviz.islands.reducing import reduced
from qapviz.model import SETTINGS, InputError, RunSpec, Settings
from qapviz.model.declaration import Declaration
from qapviz.model.operators import told_apart
from qapviz.model.settings import checked
from qapviz.parallel.messages import WarmUp
from qapviz.search.editions.released import EDITIONS
from qapviz.search.problem_data import iterations_a_second

# The default budget of a run, in iterations. Its islands share them.
SHARED_ITERATIONS = {"memetic": 2_000, "paper": 40_000}
MEMETIC_ISLANDS = 2  # not one for each core, so that a sweep is the same on every computer
MOST_TRIALS = 1_000_000
COUNT = Declaration("Count", int, None, "", low=1, none="no limit")
_EXAMPLE_GRID = "such as {'pollination_interval': [0, 10, 1000]}"

Cell: TypeAlias = dict[str, Any]  # one value for each setting of the grid


class TrialKey(NamedTuple):
    """Everything that determines a run. The same run has the same key in every sweep."""

    digest: str  # of the problem
    settings: Settings
    max_evaluations: int | None
    fit_horizon: bool = False  # whether to shorten the horizon so that it fits `max_evaluations`


class Trial(NamedTuple):
    """A run, with the indices of its problem and its cell in the sweep."""

    key: TrialKey
    problem: int
    cell: int


@dataclass(frozen=True)
class Design:
    """A sweep's trials: one for each problem, each cell of the grid and each seed.

    Attributes:
        starts: Each problem, with the layouts that its runs start from. Trials add the settings.
        grid: The values of each setting that varies.
        seeds: The random seeds.
        fixed: The settings that do not vary.
        max_evaluations: The budget of each run, if it is given in evaluations.
    """

    starts: list[RunSpec]
    grid: dict[str, list[Any]]
    seeds: list[int]
    fixed: dict[str, Any]
    max_evaluations: int | None = None

    @classmethod
    def of(
        cls,
        starts: list[RunSpec],
        grid: Any,
        seeds: Any,
        settings: Mapping[str, Any],
        max_evaluations: Any = None,
    ) -> "Design":
        """Check the arguments of a sweep as a user gives them, and return its design."""
        fixed = checked(with_functions_packed(settings))
        grid = _checked_grid(grid, fixed)
        seeds = _checked_seeds(seeds, fixed.pop("seed", 0))
        if not starts:
            raise InputError("A sweep needs at least one problem.")
        runs = len(starts) * len(seeds) * math.prod(len(values) for values in grid.values())
        if runs > MOST_TRIALS:
            raise InputError(f"This sweep has {runs:,} runs, and the limit is {MOST_TRIALS:,}.")

        budget = COUNT.check("max_evaluations", max_evaluations)
        design = cls(starts, grid, seeds, fixed, budget)
        design._check()
        return design

    def _check(self) -> None:
        """Raise now the errors that would otherwise come once the sweep has begun."""
        for cell in self.cells:
            self._key(0, cell, 0)  # This refuses a setting that belongs to the other method.
        _ = self.warm_up  # This refuses constraints that cannot be satisfied.

    @cached_property
    def warm_up(self) -> WarmUp:
        """The request for the compiled code that the trials need."""
        specs = (
            replace(start, settings=replace(start.settings, max_moves=max_moves))
            for start, max_moves in product(self.starts, self._values_of("max_moves"))
        )
        return WarmUp.of(self._values_of("method"), (reduced(spec).data for spec in specs))

    def continuing(self, done: Container[TrialKey]) -> "Design":
        """This design in the latest edition of the memetic method in which some trials are `done`.

        A design that names an edition is returned as it is.
        """
        if "edition" in self.fixed | self.grid or "memetic" not in self.warm_up.methods:
            return self
        if self._has_memetic_trial_in(done):
            return self
        for edition in range(SETTINGS["edition"].default - 1, 0, -1):
            earlier = replace(self, fixed=self.fixed | {"edition": edition})
            if earlier._has_memetic_trial_in(done):
                return earlier
        return self

    @property
    def files(self) -> list[Path]:
        """The input files of all problems."""
        return [file for start in self.starts for file in start.files]

    @cached_property
    def cells(self) -> list[Cell]:
        """Every combination of the grid's values."""
        return [
            dict(zip(self.grid, values, strict=True)) for values in product(*self.grid.values())
        ]

    @cached_property
    def names(self) -> list[str]:
        """A distinct name for each problem. Problems that share a name get their number added."""
        names = [start.problem.name or "problem" for start in self.starts]
        return [
            name if names.count(name) == 1 else f"{name} ({number})"
            for number, name in enumerate(names, 1)
        ]

    @cached_property
    def trials(self) -> list[Trial]:
        """All trials in order of seed, so that an interrupted sweep has treated all cells alike."""
        trials = []
        for seed, problem in product(self.seeds, range(len(self.starts))):
            for index, cell in enumerate(self.cells):
                trials.append(Trial(self._key(problem, cell, seed), problem, index))
        return trials

    def _values_of(self, setting: str) -> list[Any]:
        """The values that a setting takes in this sweep."""
        if setting in self.grid:
            return self.grid[setting]
        return [self.fixed.get(setting, SETTINGS[setting].default)]

    def _has_memetic_trial_in(self, done: Container[TrialKey]) -> bool:
        keys = (trial.key for trial in self.trials)
        return any(key in done and key.settings.method == "memetic" for key in keys)

    # The settings of one trial

    def _key(self, problem: int, cell: Cell, seed: int) -> TrialKey:
        given = self._given_settings(cell, seed)
        settings = Settings.of(given)

        iterations: float | None = given.get("max_iterations")
        if iterations is None and not given["time_limit"] and not self.max_evaluations:
            iterations = SHARED_ITERATIONS[settings.method] / settings.islands
            given["max_iterations"] = int(iterations)

        fit_horizon = False
        if settings.method == "memetic" and "horizon" not in given:
            given["horizon"] = self._horizon(problem, settings, iterations)
            fit_horizon = bool(self.max_evaluations)
        digest = self._digests[problem]
        return TrialKey(digest, Settings.of(given), self.max_evaluations, fit_horizon)

    def _given_settings(self, cell: Cell, seed: int) -> dict[str, Any]:
        """A trial's settings as the user gave them, with the defaults that differ in a sweep."""
        given: dict[str, Any] = self.fixed | cell | {"seed": seed, "pace": None}
        method = given.get("method") or SETTINGS["method"].default
        if "method" in self.grid:  # Each method ignores the settings of the other.
            given = {name: given[name] for name in given if SETTINGS[name].applies_to(method)}

        given.setdefault("time_limit", None)
        has_rate_for_each_island = isinstance(given.get("mutation_rate"), tuple)
        if method == "memetic" and not has_rate_for_each_island:
            given.setdefault("islands", MEMETIC_ISLANDS)
        return given

    def _horizon(self, problem: int, settings: Settings, iterations: float | None) -> float:
        """The seconds that one island can search until the time or the iterations are used up."""
        seconds = math.inf
        if settings.time_limit:
            seconds = settings.time_limit / settings.islands  # The islands take turns on one core.
        if iterations is not None:
            speed = self._iterations_a_second[problem][settings.edition]
            seconds = min(seconds, iterations / speed)
        return as_horizon(seconds)

    @cached_property
    def _digests(self) -> list[str]:
        return [problem_digest(start) for start in self.starts]

    @cached_property
    def _iterations_a_second(self) -> list[dict[int, float]]:
        """The nominal speed of the memetic method on each problem, by edition."""
        speeds = []
        for start in self.starts:
            data = reduced(start).data
            speeds.append({edition: iterations_a_second(data, edition) for edition in EDITIONS})
        return speeds


def as_horizon(seconds: float) -> float:
    """The seconds, clipped to the range that the setting `horizon` allows."""
    return min(max(seconds, SETTINGS["horizon"].low), SETTINGS["horizon"].high)


def _checked_grid(grid: Any, fixed: Mapping[str, Any]) -> dict[str, list[Any]]:
    if not isinstance(grid, Mapping):
        raise InputError(f"The grid must map settings to lists of values, {_EXAMPLE_GRID}.")
    values = {}
    for name, listed in grid.items():
        _check_can_vary(name, fixed)
        values[name] = _checked_values(name, listed)
    return values


def _check_can_vary(name: str, fixed: Mapping[str, Any]) -> None:
    checked({name: None})  # This refuses a name that is no setting.
    if name == "seed":
        raise InputError("seed cannot be in the grid. Give the seeds as in seeds=[1, 2, 3].")
    if name == "pace":
        raise InputError("pace cannot be in the grid, because a sweep always runs at full speed.")
    if name in fixed:
        raise InputError(f"{name} is both in the grid and fixed. Leave one of them out.")


def _checked_values(name: str, listed: Any) -> list[Any]:
    """The distinct values of one setting in the grid."""
    if isinstance(listed, str | Mapping) or not isinstance(listed, Iterable):
        raise InputError(f"The grid must give a list of values for {name}, {_EXAMPLE_GRID}.")
    values = [SETTINGS[name].check(name, packed(name, value)) for value in listed]
    if not values:
        raise InputError(f"The grid gives no values for {name}.")
    return told_apart(dict.fromkeys(values))


def _checked_seeds(seeds: Any, first: int) -> list[int]:
    """The distinct seeds, from a list or from their number, in which case they begin at `first`."""
    listed = []
    if isinstance(seeds, Integral) and not isinstance(seeds, bool):
        # One more than the limit is enough to be refused, and does not fill the memory.
        listed = list(range(first, first + min(int(seeds), MOST_TRIALS + 1)))
    elif isinstance(seeds, Iterable) and not isinstance(seeds, str):
        listed = list(seeds)
    if not listed:
        raise InputError("seeds must be a number of seeds, 1 or more, or a list of seeds.")
    return list(dict.fromkeys(SETTINGS["seed"].check("A seed", seed) for seed in listed))
