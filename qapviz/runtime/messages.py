"""What the host and a worker say to each other. Each order gets one answer."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from qapviz.arrays import Array
from qapviz.events import Event, Gain, Sample
from qapviz.islands import Brood, Leg, Members, Snapshot
from qapviz.search.form import Form
from qapviz.settings import Settings


class Prepare(NamedTuple):
    """Load or compile the code that these tiny forms need. The answer is `Ready`."""

    forms: list[Form]
    methods: tuple[str, ...]


class Stock(NamedTuple):
    """Keep what later orders need, such as a run's matrices. The answer is `Ready`."""

    content: Any


class Begin(NamedTuple):
    """Become an island, as the snapshot has it or else anew. The answer is a `Report`."""

    island: int
    settings: Settings
    initial: Array | None  # genes that join the first population
    models: Array | None  # genes that bias it
    snapshot: Snapshot | None = None
    seconds: float = 0.0  # on the run's clock


class Job(NamedTuple):
    """Answer with `function(stock, argument)`."""

    function: Callable[[Any, Any], Any]
    argument: Any


class Rest(NamedTuple):
    """Forget the island and the stock. The answer is `Ready`."""


class Ready(NamedTuple):
    """The worker waits for its next order."""


class Report(NamedTuple):
    """The answer to a `Leg`: what happened on it, and where it ended."""

    samples: list[Sample]
    events: list[Gain | Event]
    latest: Sample
    best: Array
    convergences: int
    halted: bool
    members: Members
    snapshot: Snapshot | None  # A worker sends one now and then, and its post fills in the rest.
    brood: Brood | None = None
    work: float = 0.0  # the processor's seconds


class Compiling(NamedTuple):
    """Not an answer, but a warning that it will take a while."""


class Failure(NamedTuple):
    """In place of an answer: the worker is of no more use."""

    cause: str  # completes "Island 1 ..."
    own_fault: bool  # so that it is likely to happen again

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(f"failed with {type(error).__name__}: {error}", own_fault=True)


Order: TypeAlias = Prepare | Stock | Begin | Leg | Job | Rest
