"""The weights by which each search counts its work. `memetic/work.py` has the formulas.

A unit of work is about a nanosecond on a server core with 512-bit vectors, and the weights were
fitted to timings on such a core. Work decides when each stage of a search ends, so a weight belongs
to the edition like any other parameter.
"""

from typing import NamedTuple


class DenseWork(NamedTuple):
    """The weights of the dense search. A *vector* is 64 bytes of a matrix."""

    cached_vectors: int  # Each time the gains grow by so many vectors, the slowdown grows by 1,
    most_slowdown: float  # but by no more than this. It models matrices that outgrow the caches.
    row: int  # to update a row of the gains in a move
    row_per_vector: float
    place: int  # to update a row while plants are placed
    place_per_vector: int
    move: int  # a move, apart from its rows
    move_per_plant: int  # for each term of the cost
    step: int  # a tabu step, apart from its rows
    step_per_plant: int
    scan_per_vector: int  # to find the cheapest swap
    shift_per_vector: float  # to update the swaps' costs, for each term
    look: int  # to price one swap, plus 1 for each term,
    look_plants: int  # plus 1 for each so many plants
    turn_looks: int  # the overhead of a plant's turn in annealing, counted in looks
    child: int  # crossover and replacement
    child_per_cell: int  # for each of the n * n cells


class CandidateWork(NamedTuple):
    """The weights that differ if tabu search keeps a candidate list."""

    step: int
    step_per_plant: int
    step_per_vector: float  # of the gains
    look: int  # to price one swap,
    look_plants: int  # plus 1 for each so many plants


class ChainWork(NamedTuple):
    """The weights of an ejection chain. The last two count for each term and each moved plant."""

    chain: int
    per_plant: float
    per_moved_plant: int


class SparseWork(NamedTuple):
    """The weights of the sparse search."""

    sweep_per_plant: int  # A sweep tries one swap for each plant.
    sweep_per_link: int
    sweeps_per_step: int  # so many sweeps count as one step when an epoch is planned
    child: int  # crossover and replacement
    child_per_cell: int  # for each of the n * n cells
    smoothing: int  # one step of an embedding, for each axis and each link or plant
    matching_per_plant: int  # to match the embedded plants to sites


class PackingWork(NamedTuple):
    """The weights of the packing search."""

    row: int  # to update a row of the gains, plus 1 for each vector
    cached_cells: int  # Each time the gains grow by so many cells, a vector costs 1 more.
    place: int  # to place a plant, apart from its rows
    move: int  # a move, apart from its rows
    move_per_cell: int  # for each term, and each plant or site
    look: int  # to price one move, plus 1 for each term
    turn_looks: int  # the overhead of a plant's turn, counted in looks
    child: int  # crossover and replacement
