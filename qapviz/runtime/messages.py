"""What the host and a worker say to each other. Each order gets one answer."""

from dataclasses import replace
from typing import NamedTuple, TypeAlias

from qapviz.arrays import Array
from qapviz.events import Event, Sample
from qapviz.search.form import Form
from qapviz.settings import Settings


class Prepare(NamedTuple):
    """Load or compile the code for a small form of the same type. The answer is `Ready`."""

    form: Form
    settings: Settings

    @classmethod
    def like(cls, form: Form, settings: Settings) -> "Prepare":
        small = Form(*(matrix[:2, :2].copy() for matrix in form))
        return cls(small, replace(settings, target=None))


class Begin(NamedTuple):
    """Become an island and draw a population. The answer is a `Report`."""

    island: int
    form: Form
    settings: Settings


class Leg(NamedTuple):
    """Take in the migrant, then evolve up to an iteration. The answer is a `Report`."""

    until: int
    mutation_rate: float
    migrant: Array | None


class Rest(NamedTuple):
    """Forget the island. The answer is `Ready`."""


class Ready(NamedTuple):
    """The worker waits for its next order."""


class Report(NamedTuple):
    """What happened on a leg, and where it ended. Seconds count from the leg's start."""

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
