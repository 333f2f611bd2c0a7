"""The curve of saving against moves, and the job that shares its searches out among workers."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from qapviz.islands.feasible import feasible_layout
from qapviz.islands.reducing import reduced
from qapviz.model import Array, Cost, InputError, RunSpec
from qapviz.parallel.backend import Backend
from qapviz.parallel.job import Job, State
from qapviz.parallel.messages import Call, WarmUp
from qapviz.search.problem_data import ProblemData

FIRST_SWEEPS, MOST_SWEEPS = 40, 1_280  # of each search; they double from round to round
PATIENCE = 12  # rounds without a gain
FEW_MOVES = 10  # Those up to so many come first, as they matter most.


class Plan(NamedTuple):
    moves: int
    cost: Cost
    saving: Cost
    assignment: Array


def todays_layout(spec: RunSpec) -> Array:
    """The layout that savings count from. Raises `InputError` if there is none."""
    if spec.initial is None:
        raise InputError("Savings count from today's layout. Give that as initial.")
    return spec.initial


@dataclass(frozen=True)
class TradeOff:
    """Plans by rising moves, each of which saves more than the last."""

    spec: RunSpec
    plans: tuple[Plan, ...] = ()

    @property
    def today(self) -> Array:
        return todays_layout(self.spec)

    def with_layouts(self, layouts: Iterable[Array]) -> "TradeOff":
        problem = self.spec.problem
        plans = list(self.plans)
        kept = list[Plan]()
        before = problem.cost(self.today)
        seen = {plan.assignment.tobytes() for plan in plans}
        for layout in (each for each in layouts if each.tobytes() not in seen):
            moves = int((layout != self.today).sum())
            cost = problem.cost(layout)
            plans.append(Plan(moves, cost, problem.sign * (before - cost), layout))
        for plan in sorted(plans, key=lambda plan: (plan.moves, -plan.saving)):
            if not kept or plan.saving > kept[-1].saving:
                kept.append(plan)
        return replace(self, plans=tuple(kept))

    def within(self, moves: int) -> Plan:
        """The best plan with no more moves, or else the one with fewest."""
        return next((plan for plan in self.plans[::-1] if plan.moves <= moves), self.plans[0])


class Round(NamedTuple):
    """A worker's share of one pass over the curve."""

    known: list[Array]
    move_limits: list[int]
    sweeps: int
    seed: int
    seconds: float


class TradeOffJob(Job):
    """`curve` begins with today's layout and a good one, and improves until the time is up."""

    def __init__(
        self,
        spec: RunSpec,
        good: Array,
        seconds: float,
        backend: Backend,
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__(backend, on_change)
        spec = replace(spec, settings=replace(spec.settings, max_moves=None))
        nearest = feasible_layout(spec.problem, todays_layout(spec), len(good))
        self.curve = TradeOff(spec).with_layouts([nearest, good])
        self._seconds = seconds

    def _work(self) -> None:
        spec = self.curve.spec
        workers = self._group.workers
        reduction = reduced(spec, limited=True)
        seeds = count(spec.settings.seed)
        data = reduction.data
        size = min(self._backend.cores, len(spec.problem.plants))
        self._start_workers(size, WarmUp.of(["memetic"], [data]), data, len(data.distance))
        self._enter(State.RUNNING)
        self._clock.run()
        sweeps = FIRST_SWEEPS
        fruitless = 0
        while fruitless < PATIENCE and (left := self._seconds - self._clock.seconds) > 0:
            before = self.curve
            limits = _coarse_to_fine(self.curve.plans[-1].moves)
            known = [reduction.genes(plan.assignment) for plan in before.plans]
            for index, worker in enumerate(workers):
                share = [*limits[index::size], len(data.flow)]
                worker.send(Call(search_round, Round(known, share, sweeps, next(seeds), left)))
            while not all(worker.answers for worker in workers):
                self._poll()
            found = (each for worker in workers for each in worker.answers.popleft())
            self.curve = before.with_layouts(map(reduction.assignment, found))
            same = [plan[:2] for plan in self.curve.plans] == [plan[:2] for plan in before.plans]
            sweeps = min(2 * sweeps, MOST_SWEEPS)
            fruitless = (fruitless + 1) * same
            self._on_state()
            self._check_waiting()


def search_round(data: ProblemData, task: Round, alive: Callable[[], None], _: Any) -> list[Array]:
    from qapviz.search.memetic.packing.trade_off import search_each  # here, as it loads numba

    deadline = time.perf_counter() + task.seconds

    def goes_on() -> bool:
        alive()
        return time.perf_counter() < deadline

    return search_each(data, task.known, task.move_limits, task.sweeps, task.seed, goes_on)


def _coarse_to_fine(most: int) -> list[int]:
    """So that a round that is cut short leaves points all along the curve."""
    limits = np.arange(1, most + 1)
    roundness = np.where(limits <= FEW_MOVES, 2 * most, limits & -limits)
    ordered: list[int] = limits[np.argsort(-roundness, kind="stable")].tolist()
    return ordered
