"""The course of a run: where islands meet, what they are told, and when they are done.

Nothing here waits or reads a clock. Islands meet only at iterations that the settings fix, so
the outcome does not depend on how the host cuts the run into legs.
"""

from collections import deque
from dataclasses import replace

from qapviz.arrays import Array
from qapviz.events import POLLINATION, SETTING_CHANGED, Event
from qapviz.islands import Leg, Snapshot
from qapviz.problem import Problem
from qapviz.result import Result
from qapviz.runtime.ledger import Ledger
from qapviz.runtime.messages import Begin, Prepare, Report
from qapviz.runtime.pollination import pollination
from qapviz.search.reduction import Reduction
from qapviz.settings import STEERING, Schedule, Settings

# Iterations between two checks for the target and for convergence.
CHECK_INTERVAL = {"memetic": 50, "paper": 1_000}


def reduced(problem: Problem) -> Reduction:
    matrices = problem.flow, problem.distance, problem.site_cost
    return Reduction.of(*matrices, problem._permitted, problem._sign)


class Course:
    """Makes the islands' orders, and takes their reports into the ledger.

    `wanted` holds the settings for the legs that are yet to be planned.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        schedule: Schedule | None = None,
        earlier: Result | None = None,
    ) -> None:
        self.problem, self.opening_settings = problem, settings
        self._reduction = reduced(problem)
        self.matrices = self._reduction.matrices
        self.ledger = Ledger(problem, self._reduction, earlier)
        self._in_force = self.wanted = (
            replace(settings, **earlier._steering) if earlier else settings
        )
        self._schedule = schedule or {}
        self._planned = self.ledger.iteration
        self._openings: deque[list[Event]] = deque()  # recorded once their legs have ended
        self._reports: list[Report] = []
        self._follow_schedule()

    def preparation(self) -> Prepare:
        return Prepare(self.matrices.miniatures(), (self.wanted.method,))

    def beginnings(self, seconds: float = 0.0) -> list[Begin]:
        problem, genes = self.problem, self._reduction.genes
        initial = None if problem._initial is None else genes(problem._initial)
        models = None if problem._models is None else self._reduction.rows(problem._models)
        blind = replace(self.opening_settings, target=None)
        earlier = [state.snapshot for state in self.ledger.islands()]
        snapshots: list[Snapshot | None] = [*earlier] or [None] * blind.islands
        return [
            Begin(island, blind, initial, models, snapshot, seconds)
            for island, snapshot in enumerate(snapshots)
        ]

    @property
    def under_way(self) -> int:
        """How many legs each island has been sent on, and not yet been heard from."""
        return len(self._openings)

    @property
    def can_plan(self) -> bool:
        """Whether the next legs can be planned before those under way have ended."""
        return self._planned != self.wanted.max_iterations and not self._pollinates

    def plan(self, longest: int, seconds: float, watched: bool = False) -> list[Leg]:
        """Orders for up to `longest` more iterations."""
        begin, wanted = self._planned, self.wanted
        opening = [
            Event(SETTING_CHANGED, None, begin, seconds, setting=name, value=value)
            for name in STEERING
            if (value := getattr(wanted, name)) != getattr(self._in_force, name)
        ]
        migrants: list[Array | None] = [None] * wanted.islands
        if self._pollinates:
            event, migrants = self._pollinate(seconds)
            opening.append(event)
        intervals = (self._interval, CHECK_INTERVAL[wanted.method])
        meeting = min((begin // every + 1) * every for every in intervals if every)
        changes = (iteration for iteration in self._schedule if iteration > begin)
        until = min(begin + longest, meeting, wanted.max_iterations or meeting, *changes)
        clock = None if self.under_way else seconds
        self._openings.append(opening)
        self._in_force, self._planned = wanted, until
        self._follow_schedule()
        return [Leg(until, wanted.mutation_rate, each, clock, watched) for each in migrants]

    def absorb(self, reports: list[Report]) -> list[Event]:
        """Record one report from each island. Returns the events that opened their legs."""
        opening = self._openings.popleft() if self._reports else []
        self._reports = reports
        self.ledger.enter(opening, reports)
        return opening

    def stop_reason(self) -> str | None:
        """Why the run ends at this iteration, if it does."""
        settings, iteration = self.wanted, self.ledger.iteration
        halted = all(report.halted for report in self._reports)
        last = iteration == settings.max_iterations
        check = iteration % CHECK_INTERVAL[settings.method] == 0
        if (check or last or halted) and self.ledger.reaches(settings.target):
            return "target"
        if last:
            return "max_iterations"
        return "converged" if halted or (check and self._agreed()) else None

    def result(self, runtime: float, stop_reason: str | None) -> Result:
        ledger = self.ledger
        return Result(
            self.problem,
            ledger.assignment(),
            ledger.iteration,
            runtime,
            stop_reason,
            self.opening_settings,
            ledger.record(),
            ledger.islands(),
            {at: changes for at, changes in self._schedule.items() if at >= ledger.iteration},
        )

    def _follow_schedule(self) -> None:
        if changes := self._schedule.get(self._planned):
            self.wanted = self.wanted.updated(changes)

    @property
    def _interval(self) -> int:
        return self.wanted.pollination_interval if self.wanted.islands > 1 else 0

    @property
    def _pollinates(self) -> bool:
        return bool(self._interval and self._planned and self._planned % self._interval == 0)

    def _pollinate(self, seconds: float) -> tuple[Event, list[Array | None]]:
        reports = self._reports
        costs = [report.latest.best for report in reports]
        givers = {
            taker: giver
            for taker, giver in enumerate(pollination(self.wanted, self._planned, costs))
            if taker != giver and not reports[taker].halted
        }
        gains = {taker: giver for taker, giver in givers.items() if costs[giver] < costs[taker]}
        best = min(costs)
        event = Event(
            POLLINATION,
            costs.index(best),
            self._planned,
            seconds,
            best,
            (*gains,),
            (*gains.values(),),
        )
        return event, [reports[givers[i]].best if i in givers else None for i in range(len(costs))]

    def _agreed(self) -> bool:
        """Whether all islands have converged on the same cost, through enough second chances."""
        return len({report.latest.best for report in self._reports}) == 1 and all(
            report.convergences > self.wanted.patience for report in self._reports
        )
