"""Which runs, or *trials*, a sweep has."""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from qapviz.io.functions import packed, with_functions_packed
from qapviz.io.problem_document import problem_digest
from qapviz.islands.reducing import reduced
from qapviz.model import SETTINGS, InputError, RunSpec, Settings
from qapviz.model.declaration import Declaration
from qapviz.model.operators import told_apart
from qapviz.model.settings import checked
from qapviz.parallel.messages import WarmUp
from qapviz.search.problem_data import iterations_a_second

# With no budget given, the iterations that a run's islands share.
SHARED_ITERATIONS = {"memetic": 2_000, "paper": 40_000}
MEMETIC_ISLANDS = 2  # not one for each core, as the same sweep must suit any computer
MOST_TRIALS = 1_000_000
COUNT = Declaration("Count", int, None, "", low=1, none="no limit")

Cell: TypeAlias = dict[str, Any]  # one value for each setting of the grid


class TrialKey(NamedTuple):
    """All that decides a run. It is the same in every sweep that has this run."""

    digest: str  # of the problem
    settings: Settings
    max_evaluations: int | None
    fit_horizon: bool = False  # whether the horizon is only a limit, to be cut to the evaluations


class Trial(NamedTuple):
    """A run in its place in a sweep."""

    key: TrialKey
    problem: int
    cell: int


@dataclass(frozen=True)
class Design:
    """Problems, by cells of a grid, by seeds. `fixed` holds the settings that do not vary."""

    starts: list[RunSpec]  # each problem with where its runs start; a trial brings the settings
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
        fixed = checked(with_functions_packed(settings))
        values = _checked_grid(grid, fixed)
        chosen = _checked_seeds(seeds, fixed.pop("seed", 0))
        if not starts:
            raise InputError("A sweep needs at least one problem.")
        runs = len(starts) * len(chosen) * int(np.prod([len(v) for v in values.values()]))
        if runs > MOST_TRIALS:
            raise InputError(f"This sweep has {runs:,} runs, and the limit is {MOST_TRIALS:,}.")
        budget = COUNT.check("max_evaluations", max_evaluations)
        design = cls(starts, values, chosen, fixed, budget)
        for cell in design.cells:
            design._key(0, cell, 0)  # to refuse a setting of the other method now
        design.warm_up  # noqa: B018 - to refuse limits that cannot hold now
        return design

    @cached_property
    def warm_up(self) -> WarmUp:
        """The request for the compiled code that the trials need."""
        methods = self.grid.get("method", [self.fixed.get("method", SETTINGS["method"].default)])
        limits = self.grid.get("max_moves", [self.fixed.get("max_moves")])
        specs = (
            replace(start, settings=replace(start.settings, max_moves=most))
            for start, most in product(self.starts, limits)
        )
        return WarmUp.of(methods, (reduced(spec).data for spec in specs))

    def continuing(self, done: Container[TrialKey]) -> "Design":
        """In the latest edition that has some of its trials done, unless it names an edition."""
        if "edition" in self.fixed | self.grid or "memetic" not in self.warm_up.methods:
            return self
        earlier = range(SETTINGS["edition"].default - 1, 0, -1)
        for design in (self, *(replace(self, fixed=self.fixed | {"edition": e}) for e in earlier)):
            if any(t.key in done and t.key.settings.method == "memetic" for t in design.trials):
                return design
        return self

    @property
    def files(self) -> list[Path]:
        return [file for start in self.starts for file in start.files]

    @cached_property
    def cells(self) -> list[Cell]:
        return [
            dict(zip(self.grid, values, strict=True)) for values in product(*self.grid.values())
        ]

    @cached_property
    def names(self) -> list[str]:
        """A different name for each problem."""
        names = [start.problem.name or "problem" for start in self.starts]
        return [f"{n} ({i + 1})" if names.count(n) > 1 else n for i, n in enumerate(names)]

    @cached_property
    def trials(self) -> list[Trial]:
        """Seed by seed, so that a sweep that is cut short has treated all cells alike."""
        places = product(self.seeds, range(len(self.starts)), enumerate(self.cells))
        return [Trial(self._key(p, cell, seed), p, index) for seed, p, (index, cell) in places]

    @cached_property
    def _digests(self) -> list[str]:
        return [problem_digest(start) for start in self.starts]

    @cached_property
    def _speeds(self) -> list[float]:
        return [iterations_a_second(reduced(start).data) for start in self.starts]

    def _key(self, problem: int, cell: Cell, seed: int) -> TrialKey:
        """The memetic method plans for an island's share of whichever budget ends first."""
        given: dict[str, Any] = self.fixed | cell | {"seed": seed, "pace": None}
        method = given.get("method") or SETTINGS["method"].default
        if "method" in self.grid:
            given = {name: v for name, v in given.items() if SETTINGS[name].applies_to(method)}
        given = {"time_limit": None} | given
        if method == "memetic" and not isinstance(given.get("mutation_rate"), tuple):
            given.setdefault("islands", MEMETIC_ISLANDS)
        islands = Settings.of(given).islands
        seconds = given["time_limit"]
        iterations = given.get("max_iterations")
        if not (seconds or self.max_evaluations) and iterations is None:
            iterations = SHARED_ITERATIONS[method] / islands
            given["max_iterations"] = int(iterations)
        plans = method == "memetic" and "horizon" not in given
        if plans:
            by_iterations = math.inf if iterations is None else iterations / self._speeds[problem]
            given["horizon"] = as_horizon(min((seconds or math.inf) / islands, by_iterations))
        budget = self.max_evaluations
        return TrialKey(self._digests[problem], Settings.of(given), budget, plans and bool(budget))


def as_horizon(seconds: float) -> float:
    return min(max(seconds, SETTINGS["horizon"].low), SETTINGS["horizon"].high)


def _checked_grid(grid: Any, fixed: Mapping[str, Any]) -> dict[str, list[Any]]:
    example = "such as {'pollination_interval': [0, 10, 1000]}"
    if not isinstance(grid, Mapping):
        raise InputError(f"The grid must map settings to lists of values, {example}.")
    values = {}
    for name, listed in grid.items():
        checked({name: None})
        if name in ("seed", "pace"):
            raise InputError(
                f"{name} cannot be in the grid. Seeds go in seeds, and no run is paced."
            )
        if name in fixed:
            raise InputError(f"{name} is both in the grid and fixed. Leave one of them out.")
        if isinstance(listed, str | Mapping) or not isinstance(listed, Iterable):
            raise InputError(f"The grid must give a list of values for {name}, {example}.")
        distinct = dict.fromkeys(
            SETTINGS[name].check(name, packed(name, value)) for value in listed
        )
        values[name] = told_apart(distinct)
        if not values[name]:
            raise InputError(f"The grid gives no values for {name}.")
    return values


def _checked_seeds(seeds: Any, first: int) -> list[int]:
    if isinstance(seeds, Integral) and not isinstance(seeds, bool):
        seeds = range(first, first + min(int(seeds), MOST_TRIALS + 1))
    if isinstance(seeds, str) or not isinstance(seeds, Iterable) or not (listed := list(seeds)):
        raise InputError("seeds must be a number of seeds from 1 up, or a list of seeds.")
    return list(dict.fromkeys(SETTINGS["seed"].check("A seed", seed) for seed in listed))
