"""One island: a search method, its count of iterations, and what it has to tell."""

from collections.abc import Callable, Iterator

import numpy as np

from qapviz.arrays import Array
from qapviz.events import HALTED, IMPROVEMENT, SECOND_CHANCE, Event, Sample, sample_stride
from qapviz.search.chance import generator
from qapviz.search.form import Form
from qapviz.search.memetic.method import MemeticMethod
from qapviz.search.method import Method
from qapviz.search.paper import PaperMethod
from qapviz.settings import Settings

METHODS: dict[str, Callable[[Form, Settings, Array], Method]] = {
    "memetic": MemeticMethod,
    "paper": PaperMethod,
}


class Island:
    """Its course depends on the seed and on the orders it gets, never on where legs end."""

    def __init__(self, index: int, form: Form, settings: Settings) -> None:
        self.index = index
        self.method = METHODS[settings.method](form, settings, generator(settings.seed, index))
        self.iteration = 0
        self.convergences = 0  # since the best cost last fell
        self._second_chance = settings.second_chance

    @property
    def halted(self) -> bool:
        return self.method.converged  # a second chance would have cleared it at once

    @property
    def state(self) -> dict[str, Array]:
        """A copy of all that changes, as plain arrays."""
        arrays = {name: array.copy() for name, array in self.method.state.items()}
        return arrays | {"progress": np.array([self.iteration, self.convergences])}

    @state.setter
    def state(self, arrays: dict[str, Array]) -> None:
        for name, array in self.method.state.items():
            array[...] = arrays[name]
        self.iteration, self.convergences = arrays["progress"].tolist()

    def opening(self) -> Iterator[Sample | Event]:
        """What there is to tell of the first population."""
        yield self._event(IMPROVEMENT)
        yield self.sample()

    def receive(self, migrant: Array) -> None:
        before = self.method.best_cost
        self.method.receive(migrant)
        if self.method.best_cost < before:
            self.convergences = 0

    def advance(self, until: int, mutation_rate: float) -> Iterator[Sample | Event]:
        """Evolve up to an iteration, and tell of samples and events as they occur."""
        while self.iteration < until and not self.halted:
            stride = sample_stride(self.iteration)
            next_sample = (self.iteration // stride + 1) * stride
            before = self.method.best_cost
            iterations = min(until, next_sample) - self.iteration
            self.iteration += self.method.evolve(iterations, mutation_rate)
            if self.method.best_cost < before:
                self.convergences = 0
                yield self._event(IMPROVEMENT)
            if self.method.converged:
                yield from self._converge()
            if self.iteration == next_sample or self.halted:
                yield self.sample()

    def sample(self) -> Sample:
        method = self.method
        return Sample(
            self.index, self.iteration, 0.0, method.best_cost, method.worst_cost, method.evaluations
        )

    def _converge(self) -> Iterator[Event]:
        self.convergences += 1
        if not self._second_chance:
            yield self._event(HALTED)
            return
        yield self._event(SECOND_CHANCE)
        before = self.method.best_cost
        self.method.second_chance()
        if self.method.best_cost < before:
            self.convergences = 0
            yield self._event(IMPROVEMENT)

    def _event(self, kind: str) -> Event:
        return Event(kind, self.index, self.iteration, cost=self.method.best_cost)


def rehearse(form: Form, method: str) -> None:
    """Call each compiled function that a run on such a form needs, so that it is ready."""
    Island(0, form, Settings.of({"method": method, "islands": 1})).method.rehearse()
