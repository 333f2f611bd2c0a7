"""One island: it runs a search method in batches, and yields the samples, gains and events."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import TypeAlias

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.model.events import (
    BY_MIGRANT,
    BY_SECOND_CHANCE,
    BY_START,
    HALTED,
    SECOND_CHANCE,
    Event,
    Gain,
    Sample,
    next_sampled,
)
from qapviz.model.island_state import GOOD_MEMBERS, Emigrants, EvolveRequest, Members, Snapshot
from qapviz.model.settings import Settings
from qapviz.search.emigration import emigration
from qapviz.search.exact import BranchAndBound
from qapviz.search.ga.algorithm import PaperMethod
from qapviz.search.memetic.algorithm import MemeticMethod
from qapviz.search.method import Context, Method
from qapviz.search.population import diversity
from qapviz.search.problem_data import EXACT, GENE, ProblemData, miniature
from qapviz.search.reduction import GeneMap
from qapviz.search.rng import generator
from qapviz.search.traits import Traits

METHODS: dict[str, type[Method]] = {"memetic": MemeticMethod, "paper": PaperMethod}
SHOWN_MEMBERS = 100  # the most members that a report lists

Observations: TypeAlias = Iterator[Sample | Gain | Event]


class Island:
    """A population with its search method and its count of iterations.

    Its course depends on the seed, the migrants and the mutation rates, and never on where batches
    end. `Context` describes the arguments `models`, `gene_map`, `alive` and `say`.
    """

    def __init__(
        self,
        index: int,
        data: ProblemData,
        settings: Settings,
        models: Array | None = None,
        gene_map: GeneMap | None = None,
        alive: Callable[[], None] = lambda: None,
        say: Callable[[str], None] = lambda _: None,
    ) -> None:
        settings = settings.of_island(index)
        self.index = index
        self.own_operators = bool(settings.own_operators)
        self.iteration = 0
        self.convergences = 0  # since the best cost last fell
        self._alive = alive
        self._settings = settings
        self._plants, self._sites = data.linear.shape
        self._genes_are_seats = data.limits is not None

        models = np.empty((0, self._sites), GENE) if models is None else models.copy()
        gene_map = gene_map or GeneMap.identity(self._sites)
        context = Context(index, generator(settings.seed, index), models, gene_map, alive, say)
        self.method = METHODS[settings.method](data, settings, context)

    @property
    def halted(self) -> bool:
        """Whether the island has converged for good. A second chance clears `converged` at once."""
        return bool(self.method.converged)

    @property
    def state(self) -> dict[str, Array]:
        """A copy of everything that changes during a run, as plain arrays."""
        arrays = {name: array.copy() for name, array in self.method.state.items()}
        return arrays | {"progress": np.array([self.iteration, self.convergences], np.int64)}

    @state.setter
    def state(self, arrays: dict[str, Array]) -> None:
        for name, array in self.method.state.items():
            array[...] = arrays[name]
        self.iteration, self.convergences = arrays["progress"].tolist()

    def draw(self, out_of_time: Callable[[], bool] = lambda: False) -> None:
        """Draw members until the population is complete, or until `out_of_time` returns True."""
        while not (self.method.drawn or out_of_time()):
            self._alive()
            self.method.draw()

    def start(self, initial: Array | None = None) -> Observations:
        """Yield the first gain and sample. The genes `initial` join a complete population first."""
        if initial is not None and self.method.drawn:
            self.method.receive(initial.astype(GENE))
        yield self._gain(BY_START)
        yield self.sample()

    def restore(self, snapshot: Snapshot, initial: Array | None) -> None:
        """Load the snapshot's arrays, or else start from the seed. Then repeat its requests."""
        if snapshot.arrays:
            self.state = snapshot.arrays
        else:
            self.draw()
            list(self.start(initial))
        for request in snapshot.requests:
            list(self.evolve(request))

    def evolve(self, request: EvolveRequest) -> Observations:
        """Take in the migrants and run a batch. Yield samples, gains and events as they occur."""
        before = self.method.best_cost
        for migrant in request.migrants:
            self.method.receive(migrant.genes.astype(GENE), migrant.dyes)
            self._alive()
        yield from self._gained(before, BY_MIGRANT)

        while self.iteration < request.until and not self.halted:
            before = self.method.best_cost
            next_sample = next_sampled(self.iteration)
            iterations = min(request.until, next_sample) - self.iteration
            self.iteration += self.method.evolve(iterations, request.mutation_rate)
            yield from self._gained(before, self.method.origin)
            if self.method.converged:
                yield from self._converge()
            if self.iteration == next_sample or self.halted:
                yield self.sample()
            self._alive()

    def sample(self) -> Sample:
        """The island's statistics now. The worker fills in the seconds."""
        method = self.method
        sites, _ = method.members
        if self._genes_are_seats:
            sites = sites[:, : self._plants] % self._sites
        return Sample(
            self.index,
            self.iteration,
            seconds=0.0,
            best=method.best_cost,
            worst=method.worst_cost,
            evaluations=method.evaluations,
            diversity=diversity(sites, self._plants, self._sites),
            ancestry=method.ancestry,
        )

    def members(self) -> Members:
        """All members or, of a large population, the best ones and an even sample of the rest."""
        genes, costs = self.method.members
        ranks = np.arange(min(len(costs), SHOWN_MEMBERS))
        if len(costs) > SHOWN_MEMBERS:
            rest = SHOWN_MEMBERS - GOOD_MEMBERS
            ranks[GOOD_MEMBERS:] = np.linspace(GOOD_MEMBERS, len(costs) - 1, rest)
        return Members(ranks, costs[ranks], genes[ranks, : self._plants])

    def emigrants(self) -> Emigrants:
        """The members that the island would send, if there were a pollination now."""
        return emigration(self.method, self._settings, self.index, self.iteration)

    def _converge(self) -> Observations:
        """Take a second chance, or halt if the settings allow none."""
        self.convergences += 1
        before = self.method.best_cost
        kind = SECOND_CHANCE if self._settings.second_chance else HALTED
        yield Event(kind, self.index, self.iteration, cost=before, cause=self.method.converged)
        if self._settings.second_chance:
            self.method.second_chance()
            self.draw()
            yield from self._gained(before, BY_SECOND_CHANCE)

    def _gained(self, before: Cost, origin: int) -> Observations:
        """Yield a gain if the best cost is now lower than `before`."""
        if self.method.best_cost < before:
            self.convergences = 0
            yield self._gain(origin)

    def _gain(self, origin: int) -> Gain:
        method = self.method
        return Gain(self.index, self.iteration, 0.0, method.best_cost, origin, method.best)


@cache
def warm_up(method: str, number_type: str, traits: Traits, backwards: bool = False) -> None:
    """Load or compile each function that a run of this kind needs, by calling it once.

    Two workers that go through the functions in opposite directions share the compiling, because
    each finds the other's code in the cache.
    """
    data = miniature(number_type, Traits.RESTRICTED in traits)
    if method == EXACT:
        BranchAndBound(data)
        return

    genes = np.zeros((1, 2), GENE)
    settings = Settings.of({"method": method, "islands": 1})
    context = Context(0, generator(0, 0), genes[:0], GeneMap.identity(2), lambda: None, print)
    steps = METHODS[method].warm_ups(data, settings, context, traits)
    steps.insert(len(steps) // 2, lambda: diversity(genes, 1, 2))
    if backwards:
        steps.reverse()
    for step in steps:
        step()
