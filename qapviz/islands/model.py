"""The island model: where islands meet, what they are told, and when they are done.

Nothing here waits or reads a clock. Islands meet only at iterations that the settings fix, so
the outcome does not depend on how the host cuts the run into batches.
"""

import math
from collections import deque
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from qapviz.islands.history_builder import HistoryBuilder
from qapviz.islands.pollination import pollination
from qapviz.islands.reducing import reduced
from qapviz.islands.stopping import (
    CHECK_INTERVAL,
    OPTIMUM_INTERVAL,
    ends_at_optimum,
    evaluations,
    next_count,
    stop_reason,
)
from qapviz.model import RunRecord, RunSpec, Settings
from qapviz.model.events import SETTING_CHANGED, Event
from qapviz.model.island_state import EvolveRequest, Snapshot
from qapviz.model.settings import STEERING
from qapviz.parallel.messages import Report, StartIsland, WarmUp
from qapviz.search.problem_data import EXACT, ProblemData

# A problem with no more free plants and seats gets a try at a proof.
PROVABLE_PLANTS = 14
PROVABLE_SEATS = 64
LEAST_FORESEEN = 4
MOST_FORESEEN = 48
MOST_GENES_TO_COPY = 100_000


class Foreseen(NamedTuple):
    """A pollination, and each island's batch from there to the next."""

    event: Event
    requests: list[EvolveRequest]


def is_provable(data: ProblemData) -> bool:
    fixed = 0 if data.allowed is None else int((data.allowed.sum(axis=1) == 1).sum())
    return len(data.flow) - fixed <= PROVABLE_PLANTS and data.seats - fixed <= PROVABLE_SEATS


class IslandModel:
    """Plans the islands' requests, and takes their reports into the history.

    `wanted` holds the settings for the batches that are yet to be planned. Up to the iteration
    `known_until` the run only repeats an earlier one, and so has neither a pace nor a limit.
    """

    known_until = 0
    traced_at: int | None = None  # an iteration to report in detail

    def __init__(
        self, spec: RunSpec, earlier: RunRecord | None = None, prove: bool = False
    ) -> None:
        """With `prove`, the optimum of a small problem is to be found before the run begins."""
        self.spec = spec
        self.earlier = earlier
        self.reduction = reduced(spec)
        self.optimum = earlier.optimum if earlier else None
        exact = self.reduction.data.flow.dtype.kind == "i" or not spec.problem.has_whole_costs
        self.proves = prove and exact and is_provable(self.reduction.data)
        self.history = HistoryBuilder(spec, self.reduction, earlier)
        self._in_force = self.wanted = replace(spec.settings, **earlier.steering if earlier else {})
        self._planned = self.history.iteration
        self._count_at = self._planned if spec.max_evaluations else None  # of the evaluations
        self._pending: deque[list[Event]] = deque()  # recorded once their batches have ended
        for changes in spec.schedule.values():
            self.wanted.updated(changes)  # to refuse a list of the wrong length now
        self._follow_schedule()

    def warm_up_request(self) -> WarmUp:
        methods = [self.wanted.method, EXACT] if self.proves else [self.wanted.method]
        return WarmUp.of(methods, [self.reduction.data])

    def start_requests(self) -> list[StartIsland]:
        spec = self.spec
        genes = self.reduction.genes
        initial = None if spec.initial is None else genes(spec.initial)
        models = None if spec.learn_from is None else np.array([*map(genes, spec.learn_from)])
        blind = replace(spec.settings, target=None)
        states = self.history.islands() if self.history.iteration else ()
        snapshots: list[Snapshot | None] = [state.snapshot for state in states]
        return [
            StartIsland(island, blind, initial, models, self.reduction.gene_map, snapshot)
            for island, snapshot in enumerate(snapshots or [None] * blind.islands)
        ]

    @property
    def under_way(self) -> int:
        """How many batches each island has been sent, and has not yet reported on."""
        return len(self._pending)

    @property
    def catching_up(self) -> bool:
        return self.history.iteration < self.known_until

    @property
    def can_plan(self) -> bool:
        """Whether the next batch can be planned before those under way have ended."""
        return not (
            self._planned in (self.wanted.max_iterations, self._count_at, self.known_until or None)
            or self._pollinates
        )

    def plan(self, longest: int, seconds: float, traced: bool = False) -> list[EvolveRequest]:
        """A request for each island, for up to `longest` more iterations."""
        now = self._planned
        wanted = self.wanted
        events = [event for name in STEERING for event in self._changed(name)]
        givers: dict[int, int] = {}
        if self._pollinates:
            event, givers = pollination(wanted, now, self.history.reports)
            events.append(event)
        meeting = self._next_meeting()
        if now == self._count_at and (most := self.spec.max_evaluations):
            self._count_at = min(meeting, next_count(most, self.history.reports))
        until = min(now + longest, meeting, self._count_at or meeting)
        self._pending.append([event._replace(seconds=seconds) for event in events])
        self._in_force = wanted
        self._planned = until
        self._follow_schedule()
        return self._requests(until, givers, traced or until == self.traced_at, wanted)

    def foresee(self, longest: int) -> list[Foreseen]:
        """The next pollinations, as they will be until an island gains or converges.

        That is rare, so a small P need not cost a message each way for every pollination.
        """
        now = self._planned
        every = self._interval
        wanted = self.wanted
        reports = self.history.reports
        plain = wanted.method == "paper" and not wanted.own_operators and wanted == self._in_force
        if not (plain and self._pollinates and self._state_is_small) or any(
            r.halted for r in reports
        ):
            return []
        end = min(
            now + longest, self._next_meeting(pollinating=False) - 1, now + MOST_FORESEEN * every
        )
        if most := self.spec.max_evaluations:
            end = min(end, (now + next_count(most, reports)) // 2)
        if self.traced_at is not None and self.traced_at > now:
            end = min(end, self.traced_at - 1)
        moments = range(now, end - every + 1, every)
        foreseen: list[Foreseen] = []
        for at in moments if len(moments) >= LEAST_FORESEEN else ():
            if not foreseen or wanted.topology == "random":
                event, givers = pollination(wanted, at, reports)
                alike = self._requests(at, givers, False, wanted)
            requests = [EvolveRequest(at + every, *each[1:]) for each in alike]
            foreseen.append(Foreseen(event._replace(iteration=at), requests))
        return foreseen

    def plan_foreseen(self, foreseen: list[Foreseen], seconds: float) -> list[EvolveRequest]:
        """One request for each island, through all these pollinations."""
        self._pending.append([each.event._replace(seconds=seconds) for each in foreseen])
        self._planned = foreseen[-1].requests[0].until
        self._count_at = self._count_at and self._planned
        by_island = zip(*(each.requests for each in foreseen), strict=True)
        return [last._replace(earlier=tuple(earlier)) for *earlier, last in by_island]

    def _requests(
        self, until: int, givers: dict[int, int], traced: bool, settings: Settings
    ) -> list[EvolveRequest]:
        requests = []
        reports = self.history.reports
        for island, rate in enumerate(settings.each("mutation_rate")):
            giver = reports[givers[island]] if island in givers else None
            migrant, dyes = (giver.best, giver.dyes) if giver else (None, b"")
            requests.append(EvolveRequest(until, rate, migrant, dyes, 0.0, traced))
        return requests

    def begin(self, reports: list[Report]) -> None:
        """Record the answers to `start_requests`. Half a population outranks no earlier result."""
        if self.history.iteration:
            self.history.add([], reports)
        elif not self.earlier or all(report.drawn for report in reports):
            self.history.begin(reports)

    def absorb(self, reports: list[Report]) -> list[Event]:
        """Record one report from each island. Returns the events with which their batch began."""
        events = self._pending.popleft()
        self.history.add(events, reports)
        return events

    def stop_reason(self) -> str | None:
        if self.catching_up and not all(report.halted for report in self.history.reports):
            return None
        history = self.history
        most = self.spec.max_evaluations or math.inf
        spent = history.iteration == self._count_at and evaluations(history.reports) >= most
        on_target = partial(history.reaches, self.wanted.target)
        reason = stop_reason(self.wanted, history.reports, on_target)
        if not reason and self._ends_at_optimum and history.iteration % OPTIMUM_INTERVAL == 0:
            reason = "converged" if history.is_as_good_as(self.optimum) else None
            reason = "target" if reason and on_target() else reason
        return reason or ("max_evaluations" if spent else None)

    def record(self, runtime: float, stop_reason: str | None) -> RunRecord:
        history = self.history
        now = self.history.iteration
        to_come = {at: changes for at, changes in self.spec.schedule.items() if at >= now}
        spec = replace(self.spec, schedule=to_come)
        best = history.assignment()
        standing = history.build(), history.islands(), self.optimum
        return RunRecord(spec, best, now, runtime, stop_reason, *standing)

    def _next_meeting(self, pollinating: bool = True) -> int:
        """The next iteration at which all islands must report."""
        now = self._planned
        wanted = self.wanted
        intervals = (
            self._interval * pollinating,
            CHECK_INTERVAL[wanted.method],
            OPTIMUM_INTERVAL * self._ends_at_optimum,
        )
        regular = min((now // every + 1) * every for every in intervals if every)
        changes = (at for at in (*self.spec.schedule, self.known_until) if at > now)
        return min(regular, wanted.max_iterations or regular, *changes)

    def _changed(self, name: str) -> list[Event]:
        """An event if a setting changes now, or one for each island if it becomes a list."""
        if (value := getattr(self.wanted, name)) == getattr(self._in_force, name):
            return []
        values = enumerate(value) if isinstance(value, tuple) else [(None, value)]
        return [Event(SETTING_CHANGED, i, self._planned, setting=name, value=v) for i, v in values]

    def _follow_schedule(self) -> None:
        if changes := self.spec.schedule.get(self._planned):
            self.wanted = self.wanted.updated(changes)

    @property
    def _state_is_small(self) -> bool:
        """Whether an island is quickly copied, to look ahead with."""
        return self.wanted.population_size * self.reduction.data.seats <= MOST_GENES_TO_COPY

    @property
    def _ends_at_optimum(self) -> bool:
        return self.optimum is not None and ends_at_optimum(self.wanted)

    @property
    def _interval(self) -> int:
        return self.wanted.pollination_interval if self.wanted.islands > 1 else 0

    @property
    def _pollinates(self) -> bool:
        return bool(self._interval and self._planned and self._planned % self._interval == 0)
