"""The messages between the host and a worker. Each request gets exactly one answer.

The request for a batch, `EvolveRequest`, is in `model/island_state.py`, because saved runs hold it.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias

from qapviz.model import Array, Settings
from qapviz.model.album import Portrait
from qapviz.model.events import Event, Gain, Sample
from qapviz.model.island_state import Emigrants, EvolveRequest, IterationTrace, Members, Snapshot
from qapviz.search.problem_data import ProblemData
from qapviz.search.reduction import GeneMap
from qapviz.search.traits import Traits, traits_of


class WarmUp(NamedTuple):
    """Load or compile the code for these methods and kinds of problem. The answer is `Ready`."""

    methods: tuple[str, ...]
    kinds: tuple[tuple[str, Traits], ...]  # pairs of a number type and a problem's traits
    backwards: bool = False  # in reverse order, to share the compiling with another worker

    @classmethod
    def of(cls, methods: Iterable[str], problems: Iterable[ProblemData]) -> "WarmUp":
        kinds = []
        for data in problems:
            traits = traits_of(data)
            kinds += [(number_type, traits) for number_type in data.number_types]
        return cls(tuple(methods), tuple(dict.fromkeys(kinds)))  # without repeats


class SetProblem(NamedTuple):
    """Keep a run's `ProblemData`, or a sweep's problems. The answer is `Ready`."""

    problem: Any


class StartIsland(NamedTuple):
    """Create an island, or restore it if there is a snapshot. The answer is a `Report`."""

    island: int
    settings: Settings
    initial: Array | None  # genes that join the first population
    models: Array | None  # rows of genes that bias the first population
    gene_map: GeneMap
    snapshot: Snapshot | None = None
    seconds: float = 0.0  # the run's clock when the request was sent
    drawing: float = math.inf  # Report after so many seconds, even if the population is incomplete.
    goes_on: bool = False  # whether to go on drawing the worker's incomplete population


class Prove(NamedTuple):
    """Search the problem exhaustively, for at most `seconds`. The answer is a `Proof`."""

    seconds: float
    today: Array | None = None  # the sites from which moves count


class Proof(NamedTuple):
    """The answer to `Prove`."""

    genes: Array | None  # an optimum, or None if the search did not finish


class Call(NamedTuple):
    """Answer with `function(problem, argument, alive, log)`.

    The function must call `alive` regularly, or the worker counts as hung.
    """

    function: Callable[..., Any]
    argument: Any


class Clear(NamedTuple):
    """Forget the island and the problem. The answer is `Ready`."""


class Ready(NamedTuple):
    """The worker waits for its next request."""


class Report(NamedTuple):
    """What happened in a batch or at an island's start, and the island's state afterwards."""

    samples: list[Sample]
    events: list[Gain | Event]
    portraits: list[Portrait]
    latest: Sample
    emigrants: Emigrants  # in case a pollination follows
    convergences: int  # since the best cost last fell
    halted: bool
    members: Members
    snapshot: Snapshot | None  # If the worker sends none, its supervisor fills one in.
    drawn: bool = True  # whether the first population is complete
    trace: IterationTrace | None = None
    work: float = 0.0  # the seconds of computing that the batch took


class Alive(NamedTuple):
    """A sign that the worker is still busy with a request. It is not an answer."""

    compiling: bool = False


class Failure(NamedTuple):
    """Sent in place of an answer when a worker has died, hung or raised an exception."""

    cause: str  # completes "Island 1 ..."
    own_fault: bool  # True if it is likely to happen again, unlike a kill from outside
    fatal: Exception | None = None  # ends the job, because another worker would fail too

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(f"failed with {type(error).__name__}: {error}", own_fault=True)


Request: TypeAlias = WarmUp | SetProblem | StartIsland | EvolveRequest | Prove | Call | Clear
