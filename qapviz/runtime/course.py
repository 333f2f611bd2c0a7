"""The course of a run: where islands meet, what they are told, and when they are done.

Nothing here waits or reads a clock. Islands meet only at iterations that the settings fix, so
the outcome does not depend on how the host cuts the run into legs.
"""

from collections import deque
from dataclasses import replace
from operator import attrgetter
from typing import TypeVar

import numpy as np

from qapviz.arrays import Array, Cost
from qapviz.events import IMPROVEMENT, POLLINATION, SETTING_CHANGED, Event, Sample
from qapviz.problem import Problem
from qapviz.record import Recorder
from qapviz.result import Result
from qapviz.runtime.messages import Begin, Leg, Prepare, Report
from qapviz.search.reduction import Reduction
from qapviz.settings import Settings

# Iterations between two checks for the target and for convergence.
CHECK_INTERVAL = {"memetic": 50, "paper": 1_000}
STEERING = ("pollination_interval", "mutation_rate")

Timed = TypeVar("Timed", Sample, Event)


def pollination(reports: list[Report]) -> tuple[int, tuple[int, ...]]:
    """The island that has the best of all islands' bests, and those that gain by receiving it."""
    costs = [report.latest.best for report in reports]
    giver = costs.index(min(costs))
    gained = (
        i for i, report in enumerate(reports) if costs[i] > costs[giver] and not report.halted
    )
    return giver, tuple(gained)


class Course:
    """Makes the islands' orders and takes their reports into the record."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.settings = settings
        self.iteration = 0
        self._problem, self._first_settings = problem, settings
        self._reduction = Reduction.of(
            problem.flow, problem.distance, problem.site_cost, problem._permitted, problem._sign
        )
        self._matrices = self._reduction.matrices
        self._recorder = Recorder(self._matrices.dtype, problem._sign)
        self._planned = 0
        self._openings: deque[list[Event]] = deque()  # recorded once their legs have ended
        self._reports: list[Report] = []
        self._latest: list[Sample] = []
        self._best: Array | None = None
        self._best_cost: Cost = np.inf

    @property
    def begun(self) -> bool:
        return self._best is not None

    def preparation(self) -> Prepare:
        return Prepare(self._matrices.miniatures(), self.settings.method)

    def beginnings(self) -> list[Begin]:
        blind = replace(self.settings, target=None)
        today = self._problem._initial
        genes = None if today is None else self._reduction.genes(today)
        return [
            Begin(island, self._matrices, blind, genes) for island in range(self.settings.islands)
        ]

    @property
    def under_way(self) -> int:
        """How many legs each island has been sent on, and not yet been heard from."""
        return len(self._openings)

    def can_plan(self, wanted: Settings) -> bool:
        """Whether the next legs can be planned before those under way have ended."""
        return self._planned != wanted.max_iterations and not self._pollinates(wanted)

    def plan(self, wanted: Settings, longest: int, seconds: float) -> list[Leg]:
        """Orders for up to `longest` more iterations, under these settings from now on."""
        begin, before = self._planned, self.settings
        opening = [
            Event(SETTING_CHANGED, None, begin, seconds, setting=name, value=value)
            for name in STEERING
            if (value := getattr(wanted, name)) != getattr(before, name)
        ]
        migrants: list[Array | None] = [None] * wanted.islands
        if self._pollinates(wanted):
            giver, gained = pollination(self._reports)
            best = self._reports[giver]
            opening.append(Event(POLLINATION, giver, begin, seconds, best.latest.best, gained))
            migrants = [None if r.halted or r is best else best.best for r in self._reports]
        intervals = (_interval(wanted), CHECK_INTERVAL[wanted.method])
        meeting = min((begin // every + 1) * every for every in intervals if every)
        until = min(begin + longest, meeting, wanted.max_iterations or meeting)
        clock = None if self.under_way else seconds
        self._openings.append(opening)
        self.settings, self._planned = wanted, until
        return [Leg(until, wanted.mutation_rate, migrant, clock) for migrant in migrants]

    def absorb(self, reports: list[Report]) -> list[Event]:
        """Record one report from each island. Returns the events that opened their legs."""
        opening = self._openings.popleft() if self.begun else []
        for event in opening:
            self._recorder.add_event(event)
        self._reports = reports
        self._latest = _merged([[report.latest] for report in reports])
        self.iteration = self._latest[-1].iteration
        self._recorder.add_samples(_merged([report.samples for report in reports]))
        for event in _merged([report.events for report in reports]):
            if event.kind == IMPROVEMENT:
                assert event.cost is not None
                assert event.island is not None
                if event.cost >= self._best_cost:
                    continue  # new to its island, but not to the run
                self._best_cost, self._best = event.cost, reports[event.island].best
            self._recorder.add_event(event)
        return opening

    def stop_reason(self) -> str | None:
        """Why the run ends at this iteration, if it does."""
        settings = self.settings
        halted = all(report.halted for report in self._reports)
        last = self.iteration == settings.max_iterations
        check = self.iteration % CHECK_INTERVAL[settings.method] == 0
        if (check or last or halted) and self._on_target():
            return "target"
        if last:
            return "max_iterations"
        return "converged" if halted or (check and self._agreed()) else None

    def result(self, runtime: float, stop_reason: str | None) -> Result:
        return Result(
            self._problem,
            self._first_settings,
            self._assignment(),
            self.iteration,
            runtime,
            stop_reason,
            self._recorder.record(self._latest),
        )

    def _pollinates(self, settings: Settings) -> bool:
        interval = _interval(settings)
        return bool(interval and self._planned and self._planned % interval == 0)

    def _assignment(self) -> Array:
        assert self._best is not None
        problem, sites = self._problem, self._reduction.assignment(self._best)
        today = problem._initial
        if today is not None and not problem._breaches(today):
            # By the true costs, which rounding in the search cannot blur. A tie moves nothing.
            sites = min(today.copy(), sites, key=lambda each: problem._sign * problem.cost(each))
        sites.flags.writeable = False
        return sites

    def _on_target(self) -> bool:
        target, sign = self.settings.target, self._problem._sign
        return target is not None and sign * self._problem.cost(self._assignment()) <= sign * target

    def _agreed(self) -> bool:
        """Whether all islands have converged on the best cost, through enough second chances."""
        return all(
            report.latest.best == self._best_cost and report.convergences > self.settings.patience
            for report in self._reports
        )


def _interval(settings: Settings) -> int:
    return settings.pollination_interval if settings.islands > 1 else 0


def _merged(per_island: list[list[Timed]]) -> list[Timed]:
    """All islands' items, by iteration and then by island."""
    return sorted((item for items in per_island for item in items), key=attrgetter("iteration"))
