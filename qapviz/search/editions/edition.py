"""An edition, and the parameters of the genetic algorithm around the local searches."""

from typing import NamedTuple

from qapviz.search.editions.analysis import LandscapeParams, TraitParams
from qapviz.search.editions.construction import ConstructionParams
from qapviz.search.editions.searches import DenseParams, PackingParams, SparseParams
from qapviz.search.editions.strategies import Strategy, Traits


class PlanParams(NamedTuple):
    """How the horizon is divided into iterations, epochs and children.

    An *epoch* is the work between two second chances. A *sweep* is the work of n steps of the
    local search, where n is the length of a solution.
    """

    work_per_second: int  # of the horizon. It leaves a margin for the host and for Python.
    iteration_work: int  # the least work of an iteration
    iteration_work_per_cell: int  # On a large problem it is this times plants times sites.
    first_epoch_sweeps: int  # the most in the first epoch
    first_epoch_sweeps_per_cell: int  # On a small problem it has this times n * n.
    first_epoch_children: int  # The first epoch also has the work to breed so many children.
    epoch_growth: int  # Each epoch is so many times as long as the one before.
    horizon_end: float  # An epoch that begins after this share of the horizon plans for a new one.
    most_child_sweeps: int
    fewest_children: int  # A child gets no more than an epoch's work divided by this.
    children_per_pair: int  # The population has sqrt(an epoch's children / this) members.


class BreedingParams(NamedTuple):
    """Mutation, and the crossover of permutations."""

    least_mutated: float  # The share of the plants that a mutation shuffles is drawn
    most_mutated: float  # between these two.
    father_share: float  # of the sites on which a child follows its second parent


class SelectionParams(NamedTuple):
    """Adaptive selection of the operator that improves a child.

    If the child enters the population, its operator's reward includes the share of the members that
    the child beats.
    """

    base_reward: float  # for every child, so that no operator's score falls to 0
    offspring_reward: float  # for a child that enters, unless it is one of an epoch's first members
    fading: float  # the share of past rewards that remains after each child
    greed: int  # An operator's chance grows with its mean reward to this power.
    exploration: float  # the share of the children that get an operator at random


class SettlingParams(NamedTuple):
    """When a run ends early, because each island has found the same best cost by itself."""

    lead: int  # The run must have lasted so many times as long as the last island needed,
    fewest_iterations: int  # and at least so many iterations.


class Edition(NamedTuple):
    """Everything that decides the course of a memetic run, besides its problem and settings."""

    traits: TraitParams
    landscape: LandscapeParams
    plan: PlanParams
    breeding: BreedingParams
    selection: SelectionParams
    strategies: tuple[Strategy, ...]  # of the dense search
    dense: DenseParams
    sparse: SparseParams | None  # None if large sparse problems get the dense search too
    packing: PackingParams
    construction: ConstructionParams | None  # None if no first layout is constructed
    settling: SettlingParams | None  # None if only a proof or `patience` ends a run early

    def strategy(self, geometric: bool, traits: Traits) -> Strategy:
        """The first strategy that fits a problem."""
        return next(each for each in self.strategies if each.fits(geometric, traits))
