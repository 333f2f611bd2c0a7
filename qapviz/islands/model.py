"""The island model: at which iterations islands meet, what they are told, and when they are done.

Nothing here waits or reads a clock. Islands meet only at iterations that the settings fix, so
the outcome does not depend on how the host cuts the run into batches.
"""

from collections import deque
from dataclasses import replace

import numpy as np

from qapviz.islands.fewest_moves import FewestMoves
from qapviz.islands.history_builder import HistoryBuilder
from qapviz.islands.pollination import Pollination, pollination
from qapviz.islands.reducing import reduced
from qapviz.islands.settling import Settling
from qapviz.islands.stopping import (
    CHECK_INTERVAL,
    OPTIMUM_INTERVAL,
    ends_early,
    evaluations,
    next_count,
    stop_reason,
)
from qapviz.model import Array, Cost, RunRecord, RunSpec
from qapviz.model.events import SETTING_CHANGED, Event
from qapviz.model.island_state import EvolveRequest, IslandState, Snapshot
from qapviz.model.settings import STEERING
from qapviz.parallel.messages import Report, StartIsland, WarmUp
from qapviz.search.problem_data import EXACT, ProblemData

# Exhaustive search is tried on problems with at most this many free plants and free seats.
PROVABLE_PLANTS = 14
PROVABLE_SEATS = 64


def is_provable(data: ProblemData) -> bool:
    """Whether the problem is small enough to try exhaustive search on."""
    fixed = 0 if data.allowed is None else int((data.allowed.sum(axis=1) == 1).sum())
    return len(data.flow) - fixed <= PROVABLE_PLANTS and data.seats - fixed <= PROVABLE_SEATS


class IslandModel:
    """Plans the islands' requests, and records their reports in the history.

    Args:
        spec: The problem and the settings.
        earlier: A record of the run to continue from.
        prove: Whether to find a small problem's optimum before the run begins.

    Attributes:
        wanted: The settings for the batches that are not planned yet.
        known_until: Up to this iteration the run only repeats an earlier run. That part is
            computed at full speed, and ignores the limits.
        traced_at: An iteration that the islands are to report in detail.
        optimum: The optimal cost, if it has been proven.
        optimal_layout: The layout that the proof found.
    """

    known_until = 0
    traced_at: int | None = None
    optimum: Cost | None = None
    optimal_layout: Array | None = None

    def __init__(
        self, spec: RunSpec, earlier: RunRecord | None = None, prove: bool = False
    ) -> None:
        self.spec = spec
        self.earlier = earlier
        self.reduction = reduced(spec)
        self.history = HistoryBuilder(spec, self.reduction, earlier)
        self._settling = Settling(self.reduction.data, self.history)

        # Whole costs that are too large for integers are rounded, which would spoil a proof.
        rounded = spec.problem.has_whole_costs and self.reduction.data.flow.dtype.kind != "i"
        self.proves = prove and not rounded and is_provable(self.reduction.data)
        if earlier:
            self.take_proof_from(earlier)
        self._fewest_moves = None
        if spec.initial is not None and spec.prefers_few_moves:
            self._fewest_moves = FewestMoves(spec.problem, spec.initial)

        steering = earlier.steering if earlier else {}
        self.wanted = replace(spec.settings, **steering)
        self._in_force = self.wanted  # the settings of the last batch that was planned
        self._planned = self.history.iteration  # where that batch ends
        # The next iteration at which evaluations are counted, if they are limited.
        self._count_at = self._planned if spec.max_evaluations else None
        # For each batch in flight, the events and any pollination with which it begins.
        self._openings: deque[tuple[list[Event], Pollination | None]] = deque()

        for changes in spec.schedule.values():
            self.wanted.updated(changes)  # raises now if a list has the wrong length
        self._follow_schedule()

    @property
    def in_flight(self) -> int:
        """How many batches have been planned, and not yet reported on."""
        return len(self._openings)

    @property
    def catching_up(self) -> bool:
        """Whether the run is still repeating an earlier run. See `known_until`."""
        return self.history.iteration < self.known_until

    @property
    def can_plan_ahead(self) -> bool:
        """Whether the next batch can be planned without the reports on the batches in flight."""
        if self._pollinates:
            return False
        if self.known_until and self._planned == self.known_until:
            return False
        return self._planned not in (self.wanted.max_iterations, self._count_at)

    def take_proof_from(self, run: RunRecord) -> None:
        self.optimum = run.optimum
        self.optimal_layout = run.optimal_layout

    def warm_up_request(self) -> WarmUp:
        """The request that loads or compiles all the code that this run needs."""
        methods = [self.wanted.method]
        if self.proves:
            methods.append(EXACT)
        return WarmUp.of(methods, [self.reduction.data])

    def start_requests(self) -> list[StartIsland]:
        """For each island, the request that creates it, or restores it from its snapshot."""
        spec = self.spec
        settings = replace(spec.settings, target=None)  # The search must not know the target.
        first = spec.initial if spec.start is None else spec.start
        initial = None if first is None else self.reduction.genes(first)
        models = None
        if spec.learn_from is not None:
            models = np.array([self.reduction.genes(layout) for layout in spec.learn_from])

        snapshots: list[Snapshot | None] = [None] * settings.islands
        if self.history.iteration:
            snapshots = [state.snapshot for state in self.history.islands()]
        return [
            StartIsland(island, settings, initial, models, self.reduction.gene_map, snapshot)
            for island, snapshot in enumerate(snapshots)
        ]

    def begin(self, reports: list[Report]) -> None:
        """Record the answers to `start_requests`.

        Incomplete populations do not replace the result of an earlier run.
        """
        if self.history.iteration:
            self.history.add([], reports)
        elif not self.earlier or all(report.drawn for report in reports):
            self.history.begin(reports)

    def plan(self, longest: int, seconds: float, traced: bool = False) -> list[EvolveRequest]:
        """Plan the next batch, of at most `longest` iterations. Return each island's request.

        `seconds` is the time on the run's clock. With `traced`, the islands report the batch's
        last iteration in detail.
        """
        events = self._setting_changes()
        exchange = None
        if self._pollinates:
            exchange = pollination(self.wanted, self._planned, self.history.reports)
            events.append(exchange.event)
        self._openings.append(([event._replace(seconds=seconds) for event in events], exchange))

        self._schedule_next_count()
        until = min(self._planned + longest, self._next_meeting())
        if self._count_at is not None:
            until = min(until, self._count_at)
        requests = self._requests(until, exchange, traced or until == self.traced_at)

        self._in_force = self.wanted
        self._planned = until
        self._follow_schedule()
        return requests

    def absorb(self, reports: list[Report]) -> list[Event]:
        """Record each island's report on the oldest batch. Return the events that it began with."""
        events, exchange = self._openings.popleft()
        if exchange:
            self.history.add_flights(exchange)
        self.history.add(events, reports)
        return events

    def stop_reason(self) -> str | None:
        """Why the run ends after the reports so far, or None if it goes on."""
        reports = self.history.reports
        if self.catching_up and not all(report.halted for report in reports):
            return None
        if reason := stop_reason(self.wanted, reports, self._on_target):
            return reason
        if self._at_optimum():
            return "target" if self._on_target() else "converged"
        if self.optimum is None and self._settling.is_settled(self.wanted):
            return "converged"
        if self._out_of_evaluations():
            return "max_evaluations"
        return None

    def record(self, runtime: float, stop_reason: str | None) -> RunRecord:
        """The run so far. Its schedule holds only the changes that are still to come."""
        history = self.history
        now = history.iteration
        to_come = {at: changes for at, changes in self.spec.schedule.items() if at >= now}
        islands = history.islands()
        return RunRecord(
            replace(self.spec, schedule=to_come),
            self._best_layout(islands),
            now,
            runtime,
            stop_reason,
            history.build(),
            islands,
            self.optimum,
            self.optimal_layout,
        )

    def _best_layout(self, islands: tuple[IslandState, ...]) -> Array:
        """The best layout so far or, if there is today's layout, one as good with fewer moves."""
        best = self.history.assignment()
        if self._fewest_moves is None:
            return best
        layouts = [best] if self.optimal_layout is None else [best, self.optimal_layout]
        for _, costs, sites in (island.members for island in islands):
            layouts += list(sites[costs == costs[0]])
        return self._fewest_moves.among(layouts)

    def _requests(
        self, until: int, exchange: Pollination | None, traced: bool
    ) -> list[EvolveRequest]:
        requests = []
        for island, rate in enumerate(self.wanted.each("mutation_rate")):
            migrants = exchange.migrants_to(island) if exchange else ()
            requests.append(EvolveRequest(until, rate, migrants, traced=traced))
        return requests

    def _setting_changes(self) -> list[Event]:
        """An event for each setting that changes now. A list gives one event for each island."""
        events = []
        for name in STEERING:
            value = getattr(self.wanted, name)
            if value == getattr(self._in_force, name):
                continue
            change = Event(SETTING_CHANGED, None, self._planned, setting=name)
            if isinstance(value, tuple):
                events += [change._replace(island=i, value=own) for i, own in enumerate(value)]
            else:
                events.append(change._replace(value=value))
        return events

    def _follow_schedule(self) -> None:
        if changes := self.spec.schedule.get(self._planned):
            self.wanted = self.wanted.updated(changes)

    def _schedule_next_count(self) -> None:
        """If the evaluations have just been counted, decide when to count them again."""
        limit = self.spec.max_evaluations
        if limit and self._planned == self._count_at:
            self._count_at = min(self._next_meeting(), next_count(limit, self.history.reports))

    def _next_meeting(self) -> int:
        """The next iteration at which all islands must report."""
        intervals = [CHECK_INTERVAL[self.wanted.method]]
        if self._pollination_interval:
            intervals.append(self._pollination_interval)
        if self._ends_at_optimum:
            intervals.append(OPTIMUM_INTERVAL)

        now = self._planned
        meetings = [(now // interval + 1) * interval for interval in intervals]
        meetings += [at for at in (*self.spec.schedule, self.known_until) if at > now]
        if self.wanted.max_iterations:
            meetings.append(self.wanted.max_iterations)
        return min(meetings)

    def _on_target(self) -> bool:
        return self.history.reaches(self.wanted.target)

    def _at_optimum(self) -> bool:
        due = self._ends_at_optimum and self.history.iteration % OPTIMUM_INTERVAL == 0
        return due and self.history.is_as_good_as(self.optimum)

    def _out_of_evaluations(self) -> bool:
        limit = self.spec.max_evaluations
        if not limit or self.history.iteration != self._count_at:
            return False
        return evaluations(self.history.reports) >= limit

    @property
    def _ends_at_optimum(self) -> bool:
        return self.optimum is not None and ends_early(self.wanted)

    @property
    def _pollination_interval(self) -> int:
        """The paper's P, or 0 if there are no pollinations."""
        return self.wanted.pollination_interval if self.wanted.islands > 1 else 0

    @property
    def _pollinates(self) -> bool:
        """Whether the next batch begins with a pollination."""
        interval = self._pollination_interval
        return interval > 0 and self._planned > 0 and self._planned % interval == 0
