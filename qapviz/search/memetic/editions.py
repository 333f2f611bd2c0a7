"""Each edition of the memetic method, as data. A released row never changes, so old runs replay."""

from typing import NamedTuple

from qapviz.search.memetic.diversity import DiversityParams
from qapviz.search.memetic.operators import (
    CHAINS,
    HOT,
    LONG_TABU,
    MEDIUM_TABU,
    RELAXED,
    SHORT_TABU,
    SMOOTH,
    SMOOTH_RELAXED,
    WARM,
    Operator,
)


class Strategy(NamedTuple):
    """For one kind of landscape."""

    operators: tuple[Operator, ...]  # likeliest first, as a large problem has time for only a few
    diversity: DiversityParams


class Edition(NamedTuple):
    """Good layouts on a grid or a map share their parts, so many varied children pay off.

    Without such structure, crossover has less to offer than longer local searches have.
    """

    geometric: Strategy
    unstructured: Strategy
    embeds: bool  # whether large sparse problems are embedded, and searched by near swaps


EDITIONS = {
    1: Edition(
        Strategy(
            (WARM, SMOOTH, LONG_TABU, HOT, MEDIUM_TABU, SHORT_TABU),
            DiversityParams(children=700, radius=0.75, reach=0.4),
        ),
        Strategy(
            (SMOOTH, SHORT_TABU, MEDIUM_TABU, WARM, LONG_TABU, HOT),
            DiversityParams(children=200, radius=0.4, reach=0),
        ),
        embeds=False,
    ),
    2: Edition(
        Strategy(
            (
                RELAXED,
                WARM,
                CHAINS,
                SMOOTH_RELAXED,
                SMOOTH,
                LONG_TABU,
                HOT,
                MEDIUM_TABU,
                SHORT_TABU,
            ),
            DiversityParams(children=700, radius=0.75, reach=0.4),
        ),
        Strategy(
            (
                SMOOTH_RELAXED,
                SMOOTH,
                SHORT_TABU,
                RELAXED,
                MEDIUM_TABU,
                WARM,
                CHAINS,
                LONG_TABU,
                HOT,
            ),
            DiversityParams(children=200, radius=0.4, reach=0),
        ),
        embeds=True,
    ),
}
