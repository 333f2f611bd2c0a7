"""What the host and a worker say to each other. Each request gets one answer."""

import math
from collections.abc import Callable, Iterable
from itertools import chain, product
from typing import Any, NamedTuple, TypeAlias

from qapviz.model import Array, Settings
from qapviz.model.events import Event, Gain, Sample
from qapviz.model.island_state import EvolveRequest, IterationTrace, Members, Snapshot
from qapviz.search.problem_data import ProblemData
from qapviz.search.reduction import GeneMap
from qapviz.search.traits import Traits, traits_of


class WarmUp(NamedTuple):
    """Load or compile the code for these methods and kinds of problem. The answer is `Ready`."""

    methods: tuple[str, ...]
    kinds: tuple[tuple[str, Traits], ...]  # each a number type, with a problem's traits
    backwards: bool = False

    @classmethod
    def of(cls, methods: Iterable[str], problems: Iterable[ProblemData]) -> "WarmUp":
        kinds = (product(data.number_types, [traits_of(data)]) for data in problems)
        return cls(tuple(methods), tuple(dict.fromkeys(chain(*kinds))))


class SetProblem(NamedTuple):
    """Keep a run's `ProblemData`, or a sweep's problems. The answer is `Ready`."""

    problem: Any


class StartIsland(NamedTuple):
    """Become an island, as the snapshot has it or else anew. The answer is a `Report`."""

    island: int
    settings: Settings
    initial: Array | None  # genes that join the first population
    models: Array | None  # genes that bias it
    gene_map: GeneMap
    snapshot: Snapshot | None = None
    seconds: float = 0.0  # on the run's clock, when it was sent
    drawing: float = math.inf  # the seconds after which to report, even on half a population
    goes_on: bool = False  # whether the worker has such a half, and is to add to it


class Prove(NamedTuple):
    """Search the problem exhaustively, for no longer than this. The answer is a `Proof`."""

    seconds: float


class Proof(NamedTuple):
    genes: Array | None  # of an optimum, if the search came to its end


class Call(NamedTuple):
    """Answer with `function(problem, argument, alive, log)`. It calls `alive` as it gets on."""

    function: Callable[..., Any]
    argument: Any


class Clear(NamedTuple):
    """Forget the island and the problem. The answer is `Ready`."""


class Ready(NamedTuple):
    """The worker waits for its next request."""


class Report(NamedTuple):
    """The answer to an `EvolveRequest`: what happened in the batch, and where it ended."""

    samples: list[Sample]
    events: list[Gain | Event]
    latest: Sample
    best: Array
    convergences: int
    halted: bool
    members: Members
    snapshot: Snapshot | None  # A worker sends one now and then; its supervisor adds the rest.
    dyes: bytes = b""  # of the best
    drawn: bool = True  # whether the first population is complete
    trace: IterationTrace | None = None
    work: float = 0.0  # the processor's seconds


class Alive(NamedTuple):
    """Not an answer, but a sign that the work on one is getting on."""

    compiling: bool = False


class Failure(NamedTuple):
    """In place of an answer: the worker is of no more use."""

    cause: str  # completes "Island 1 ..."
    own_fault: bool  # so that it is likely to happen again
    fatal: Exception | None = None  # what ends the job, as another worker would do no better

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(f"failed with {type(error).__name__}: {error}", own_fault=True)


Request: TypeAlias = WarmUp | SetProblem | StartIsland | EvolveRequest | Prove | Call | Clear
