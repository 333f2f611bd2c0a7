"""The curve of saving against the number of moves, and the job that computes it."""

import time
from collections.abc import Callable, Iterable, Iterator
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
from qapviz.search.reduction import Reduction

FIRST_SWEEPS = 40  # of each search in the first round; they double from round to round
MOST_SWEEPS = 1_280
PATIENCE = 12  # The job ends after this many rounds without an improvement.
FEW_MOVES = 10  # Limits up to this one are searched first, as they matter most.


class Plan(NamedTuple):
    """A layout, with the number of plants that it moves and what it saves against today."""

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
    """The best known plans in order of their moves. Each saves more than the one before it."""

    spec: RunSpec
    plans: tuple[Plan, ...] = ()

    @property
    def today(self) -> Array:
        return todays_layout(self.spec)

    def with_layouts(self, layouts: Iterable[Array]) -> "TradeOff":
        """The curve with these layouts added, and without the plans that another plan beats."""
        problem = self.spec.problem
        todays_cost = problem.cost(self.today)
        known = {plan.assignment.tobytes() for plan in self.plans}
        plans = list(self.plans)
        for layout in layouts:
            if layout.tobytes() not in known:
                moves = int((layout != self.today).sum())
                cost = problem.cost(layout)
                plans.append(Plan(moves, cost, problem.sign * (todays_cost - cost), layout))

        kept: list[Plan] = []
        for plan in sorted(plans, key=lambda plan: (plan.moves, -plan.saving)):
            if not kept or plan.saving > kept[-1].saving:
                kept.append(plan)
        return replace(self, plans=tuple(kept))

    def within(self, moves: int) -> Plan:
        """The best plan with at most so many moves, or else the plan with the fewest moves."""
        for plan in reversed(self.plans):
            if plan.moves <= moves:
                return plan
        return self.plans[0]


class Round(NamedTuple):
    """One worker's share of a pass over the curve."""

    known: list[Array]  # the genes of the plans so far
    move_limits: list[int]
    sweeps: int
    seed: int
    seconds: float  # the time that is left


class TradeOffJob(Job):
    """Improves a trade-off curve until the time is up, or until it stops improving.

    Attributes:
        curve: The curve so far. It begins with the feasible layout nearest to today's, and `good`.
    """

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
        reduction = reduced(spec, limited=True)
        data = reduction.data
        size = min(self._backend.cores, len(spec.problem.plants))
        self._start_workers(size, WarmUp.of(["memetic"], [data]), data, len(data.distance))
        self._enter(State.RUNNING)
        self._clock.run()

        seeds = count(spec.settings.seed)
        sweeps = FIRST_SWEEPS
        fruitless_rounds = 0
        while fruitless_rounds < PATIENCE:
            seconds_left = self._seconds - self._clock.seconds
            if seconds_left <= 0:
                break
            self._send_round(reduction, sweeps, seeds, seconds_left)
            before = self.curve
            self.curve = before.with_layouts(self._receive_round(reduction))

            if _points(self.curve) == _points(before):
                fruitless_rounds += 1
            else:
                fruitless_rounds = 0
            sweeps = min(2 * sweeps, MOST_SWEEPS)
            self._on_state()
            self._check_waiting()

    def _send_round(
        self, reduction: Reduction, sweeps: int, seeds: Iterator[int], seconds: float
    ) -> None:
        """Deal the limits on the moves out to the workers. Each also searches without a limit."""
        workers = self._group.workers
        limits = _coarse_to_fine(self.curve.plans[-1].moves)
        all_plants = len(reduction.data.flow)
        known = [reduction.genes(plan.assignment) for plan in self.curve.plans]
        for index, worker in enumerate(workers):
            share = [*limits[index :: len(workers)], all_plants]
            worker.send(Call(search_round, Round(known, share, sweeps, next(seeds), seconds)))

    def _receive_round(self, reduction: Reduction) -> list[Array]:
        """Wait for all workers, and return the layouts that they have found."""
        workers = self._group.workers
        while not all(worker.answers for worker in workers):
            self._poll()
        layouts = []
        for worker in workers:
            layouts += [reduction.assignment(genes) for genes in worker.answers.popleft()]
        return layouts


def _points(curve: TradeOff) -> list[tuple[int, Cost]]:
    return [(plan.moves, plan.cost) for plan in curve.plans]


def search_round(data: ProblemData, task: Round, alive: Callable[[], None], _: Any) -> list[Array]:
    """Search once for each limit on the moves. This runs in a worker."""
    from qapviz.search.memetic.packing.trade_off import search_each  # here, as it loads numba

    deadline = time.perf_counter() + task.seconds

    def goes_on() -> bool:
        alive()
        return time.perf_counter() < deadline

    return search_each(data, task.known, task.move_limits, task.sweeps, task.seed, goes_on)


def _coarse_to_fine(most: int) -> list[int]:
    """The limits from 1 to `most`, in the order in which to search them.

    The small limits come first, and then the others by the largest power of two that divides them.
    A round that is cut short thus leaves points all along the curve.
    """
    limits = np.arange(1, most + 1)
    power_of_two = limits & -limits
    priority = np.where(limits <= FEW_MOVES, 2 * most, power_of_two)
    ordered: list[int] = limits[np.argsort(-priority, kind="stable")].tolist()
    return ordered
