"""Counts effort without a clock, so that every computer runs the same iterations.

A unit of work is about a nanosecond. The weights in these formulas are in `editions/work.py`.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.vector_size import VECTOR_BYTES
from qapviz.search.editions.searches import DenseParams
from qapviz.search.editions.work import DenseWork, PackingWork, SparseWork
from qapviz.search.memetic.landscape import Terms


class WorkCosts(NamedTuple):
    """The work of each basic operation on one problem."""

    step: int  # a tabu step, apart from its rows
    whole_step: int  # a tabu step with the usual number of rows
    child: int  # crossover and replacement
    row: int = 0  # updating a row of the gains in a move
    place: int = 0  # the same while plants are placed, when the row is in the cache
    move: int = 0  # a move, apart from its rows
    look: int = 0  # pricing one move from the gains
    turn_looks: int = 0  # the overhead of a plant's turn in annealing, counted in looks

    @classmethod
    def dense(cls, terms: Terms, weights: DenseWork) -> "WorkCosts":
        n = len(terms.partners)
        term_count = len(terms.flows)
        row_vectors = _vectors(n, terms.linear.itemsize)
        triangle_vectors = int(_vectors(terms.partners.astype(int), terms.linear.itemsize).sum())
        slowdown = 1 + min(weights.most_slowdown, n * row_vectors / weights.cached_vectors)

        row = round(weights.row + weights.row_per_vector * slowdown * row_vectors)
        per_vector = weights.scan_per_vector + weights.shift_per_vector * term_count
        passes = weights.step_per_plant * n + per_vector * triangle_vectors
        step = round(weights.step + slowdown * passes)
        # A move touches the row of each plant that has a flow with one of the two that swap.
        usual_rows = min(term_count * n, 2 * int(np.count_nonzero(terms.flows)) // n)
        return cls(
            step=step,
            whole_step=step + usual_rows * row,
            child=weights.child + weights.child_per_cell * n * n,
            row=row,
            place=weights.place + weights.place_per_vector * row_vectors,
            move=weights.move + weights.move_per_plant * n * term_count,
            look=weights.look + term_count + n // weights.look_plants,
            turn_looks=weights.turn_looks,
        )

    @classmethod
    def with_candidates(cls, terms: Terms, params: DenseParams) -> "WorkCosts":
        """For tabu search with a candidate list. A whole step includes its share of a renewal."""
        weights = params.candidates.work
        n = len(terms.partners)
        vectors = n * _vectors(n, terms.linear.itemsize)
        step = weights.step + weights.step_per_plant * n + int(weights.step_per_vector * vectors)
        look = weights.look + n // weights.look_plants
        # A renewal prices n * n / 2 swaps, once in `renewal * n` steps.
        renewal_share = look * n // (2 * params.candidates.renewal)
        usual = cls.dense(terms, params.work)
        return usual._replace(step=step, whole_step=step + renewal_share, look=look)

    @classmethod
    def packing(cls, flows: Array, sites: int, weights: PackingWork) -> "WorkCosts":
        """For the packing search, where a step is a sweep and `place` is for a whole plant."""
        term_count, plants, _ = flows.shape
        slowdown = 1 + sites * plants // weights.cached_cells
        look = weights.look + term_count
        sweep = look * plants * (sites + plants // 2 + weights.turn_looks)
        return cls(
            step=sweep,
            whole_step=sweep,
            child=weights.child,
            row=weights.row + _vectors(sites, flows.itemsize) * slowdown,
            place=weights.place,
            move=weights.move + weights.move_per_cell * term_count * (plants + sites),
            look=look,
            turn_looks=weights.turn_looks,
        )

    @classmethod
    def sparse(cls, n: int, links: int, weights: SparseWork) -> "WorkCosts":
        """For the sparse search, where a step is a sweep and there are no gains."""
        sweep = weights.sweep_per_plant * n + weights.sweep_per_link * links
        return cls(
            step=sweep,
            whole_step=weights.sweeps_per_step * sweep,
            child=weights.child + weights.child_per_cell * n * n,
        )


def embedding_work(n: int, links: int, axes: int, steps: int, weights: SparseWork) -> int:
    """The work of one round of an embedding: smoothing for so many steps, and then matching."""
    return steps * weights.smoothing * axes * (links + n) + weights.matching_per_plant * n


def _vectors(cells: Any, cell_bytes: int) -> Any:
    """The number of vectors that it takes to hold so many cells."""
    return (cells * cell_bytes + VECTOR_BYTES - 1) // VECTOR_BYTES
