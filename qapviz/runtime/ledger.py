"""Turns the islands' reports into a record, in the problem's own numbers and costs."""

import math
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any

from qapviz.arrays import Array, Cost
from qapviz.events import IMPROVEMENT, ISLAND_LOST, ORIGINS, Event, Gain, Sample
from qapviz.islands import IslandState, Members, Snapshot
from qapviz.problem import Problem
from qapviz.record import Record, Recorder
from qapviz.result import Result
from qapviz.runtime.messages import Report
from qapviz.search.reduction import Reduction


class Ledger:
    """All that is known of a run so far. It may go on from an earlier result."""

    def __init__(self, problem: Problem, reduction: Reduction, earlier: Result | None) -> None:
        self.iteration, self.earlier_seconds = 0, earlier.runtime if earlier else 0.0
        self._problem, self._reduction, self._earlier = problem, reduction, earlier
        self._recorder = Recorder(reduction.matrices.dtype, problem._sign)
        self._reports: list[Report] = []
        self._best: Array | None = None
        self._best_cost: Cost = math.inf  # as the search sees it
        self._true_cost: Cost | None = None  # of the best, once it has been asked for
        if earlier:
            self.iteration, record = earlier.iterations, earlier._record
            self._recorder.take_over(record)
            self._best = record.layouts[max(record.layouts)]
            self._best_cost = problem._sign * (earlier._last_improvement.cost or 0)

    @property
    def begun(self) -> bool:
        return self._best is not None

    def enter(self, opening: list[Event], reports: list[Report]) -> None:
        """Record the events that opened some legs, and one report from each island."""
        self._reports = reports
        self.iteration = max(report.latest.iteration for report in reports)
        self._recorder.add_samples(_merged([report.samples for report in reports]))
        for item in [*opening, *_merged([report.events for report in reports])]:
            if isinstance(item, Gain):
                self._gain(item)
            else:
                self._recorder.add_event(item)

    def enter_loss(self, island: int, seconds: float, cause: str) -> None:
        self._recorder.add_event(Event(ISLAND_LOST, island, self.iteration, seconds, cause=cause))

    def assignment(self) -> Array:
        assert self._best is not None
        today = self._problem._initial
        # By the true costs, which rounding in the search cannot blur. A tie moves nothing.
        if today is not None and self._cost_to_beat <= self._true_best_cost:
            return _frozen(today.copy())
        return self._best

    def reaches(self, target: Cost | None) -> bool:
        if target is None:
            return False
        return min(self._cost_to_beat, self._true_best_cost) <= self._problem._sign * target

    def record(self) -> Record:
        if self._earlier and not self._reports:
            return replace(self._recorder.record([]), latest=self._earlier._record.latest)
        latest: list[Sample] = _merged([[report.latest] for report in self._reports])
        return self._recorder.record(latest)

    def islands(self) -> tuple[IslandState, ...]:
        if self._earlier and not self._reports:
            return self._earlier._islands
        return tuple(map(self._state, self._reports))

    def _gain(self, gain: Gain) -> None:
        self._recorder.add_gain(gain)
        if gain.cost < self._best_cost:
            self._best_cost, self._true_cost = gain.cost, None
            self._best = _frozen(self._reduction.assignment(gain.genes))
            self._recorder.add_layout(gain.iteration, self._best)
            self._recorder.add_event(Event(IMPROVEMENT, *gain[:4], cause=ORIGINS[gain.origin]))

    def _state(self, report: Report) -> IslandState:
        reduction, sign = self._reduction, self._problem._sign
        ranks, costs, genes = report.members
        brood = report.brood and report.brood._replace(
            plants=reduction.plants,
            genes=reduction.sites[report.brood.genes],
            costs=sign * report.brood.costs,
        )
        members = Members(ranks, sign * costs, reduction.assignment(genes))
        return IslandState(report.snapshot or Snapshot({}), members, brood)

    @property
    def _true_best_cost(self) -> Cost:
        if self._true_cost is None:
            self._true_cost = self._problem.cost(self._best)
        return self._problem._sign * self._true_cost

    @cached_property
    def _cost_to_beat(self) -> Cost:
        """That of today's layout, if there is one that no pin has since ruled out."""
        problem, today = self._problem, self._problem._initial
        if today is None or problem._breaches(today):
            return math.inf
        return problem._sign * problem.cost(today)


def _frozen(sites: Array) -> Array:
    sites.flags.writeable = False
    return sites


def _merged(per_island: list[list[Any]]) -> list[Any]:
    """All islands' items, by iteration and then by island."""
    return sorted((item for items in per_island for item in items), key=attrgetter("iteration"))
