"""What the host and a worker say to each other. Each order gets one answer."""

from typing import NamedTuple, TypeAlias

from qapviz.arrays import Array
from qapviz.events import Event, Sample
from qapviz.search.form import Form, Matrices
from qapviz.settings import Settings


class Prepare(NamedTuple):
    """Load or compile the code that these tiny forms need. The answer is `Ready`."""

    forms: list[Form]
    method: str


class Begin(NamedTuple):
    """Become an island and draw a population. The answer is a `Report`."""

    island: int
    matrices: Matrices
    settings: Settings
    initial: Array | None  # genes that join it


class Leg(NamedTuple):
    """Take in the migrant, then evolve up to an iteration. The answer is a `Report`."""

    until: int
    mutation_rate: float
    migrant: Array | None
    seconds: float | None  # on the run's clock; None if the leg follows the last without a break


class Rest(NamedTuple):
    """Forget the island. The answer is `Ready`."""


class Ready(NamedTuple):
    """The worker waits for its next order."""


class Report(NamedTuple):
    """What happened on a leg, and where it ended."""

    samples: list[Sample]
    events: list[Event]
    latest: Sample
    best: Array
    convergences: int
    halted: bool


class Compiling(NamedTuple):
    """Not an answer, but a warning that it will take a while."""


class Failure(NamedTuple):
    """The answer to an order that raised an exception."""

    cause: str


Order: TypeAlias = Prepare | Begin | Leg | Rest
