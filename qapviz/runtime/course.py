"""The course of a run: where islands meet, what they are told, and when they are done.

Nothing here waits or reads a clock. Islands meet only at iterations that the settings fix, so
the outcome does not depend on how the host cuts the run into legs.
"""

from dataclasses import replace
from operator import attrgetter
from typing import TypeVar

import numpy as np

from qapviz.arrays import Array, Cost
from qapviz.events import IMPROVEMENT, POLLINATION, SETTING_CHANGED, Event, Sample
from qapviz.problem import Problem
from qapviz.record import Recorder
from qapviz.result import Result
from qapviz.runtime.messages import Begin, Leg, Report
from qapviz.search.form import Form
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

    def __init__(self, problem: Problem, settings: Settings, form: Form) -> None:
        self.settings = settings
        self.iteration = 0
        self._problem, self._first_settings, self._form = problem, settings, form
        self._recorder = Recorder(form.flow.dtype)
        self._reports: list[Report] = []
        self._latest: list[Sample] = []
        self._best: Array | None = None
        self._best_cost: Cost = np.inf

    @property
    def begun(self) -> bool:
        return self._best is not None

    def beginnings(self) -> list[Begin]:
        blind = replace(self.settings, target=None)
        return [Begin(island, self._form, blind) for island in range(self.settings.islands)]

    def steer(self, wanted: Settings, seconds: float) -> list[Event]:
        """Adopt the wanted settings from this iteration on, and record what changes."""
        changes = [
            Event(SETTING_CHANGED, None, self.iteration, seconds, setting=name, value=value)
            for name in STEERING
            if (value := getattr(wanted, name)) != getattr(self.settings, name)
        ]
        for change in changes:
            self._recorder.add_event(change)
        self.settings = wanted
        return changes

    def legs(self, longest: int, seconds: float) -> list[Leg]:
        """Orders for up to `longest` iterations. They carry the migrant if a pollination is due."""
        settings = self.settings
        interval = settings.pollination_interval if settings.islands > 1 else 0
        meetings = [
            (self.iteration // every + 1) * every
            for every in (interval, CHECK_INTERVAL[settings.method])
            if every
        ]
        until = min(self.iteration + longest, *meetings, settings.max_iterations or meetings[0])
        if not (interval and self.iteration and self.iteration % interval == 0):
            return [Leg(until, settings.mutation_rate, None)] * settings.islands
        giver, gained = pollination(self._reports)
        cost, migrant = self._reports[giver].latest.best, self._reports[giver].best
        self._recorder.add_event(Event(POLLINATION, giver, self.iteration, seconds, cost, gained))
        return [
            Leg(until, settings.mutation_rate, None if report.halted or i == giver else migrant)
            for i, report in enumerate(self._reports)
        ]

    def absorb(self, reports: list[Report], started: float) -> None:
        """Record one report from each island, of legs that began at `started` seconds."""
        self._reports = reports
        self._latest = _merged([[report.latest] for report in reports], started)
        self.iteration = self._latest[-1].iteration
        self._recorder.add_samples(_merged([report.samples for report in reports], started))
        for event in _merged([report.events for report in reports], started):
            if event.kind == IMPROVEMENT:
                assert event.cost is not None
                assert event.island is not None
                if event.cost >= self._best_cost:
                    continue  # new to its island, but not to the run
                self._best_cost, self._best = event.cost, reports[event.island].best
            self._recorder.add_event(event)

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

    def _assignment(self) -> Array:
        assert self._best is not None
        sites = self._best[: len(self._problem.plants)].astype(np.int64)
        sites.flags.writeable = False
        return sites

    def _on_target(self) -> bool:
        target = self.settings.target
        return target is not None and self._problem.cost(self._assignment()) <= target

    def _agreed(self) -> bool:
        """Whether all islands have converged on the best cost, through enough second chances."""
        return all(
            report.latest.best == self._best_cost and report.convergences > self.settings.patience
            for report in self._reports
        )


def _merged(per_island: list[list[Timed]], started: float) -> list[Timed]:
    """All islands' items on the run's clock, by iteration and then by island."""
    items = (item._replace(seconds=started + item.seconds) for some in per_island for item in some)
    return sorted(items, key=attrgetter("iteration"))
