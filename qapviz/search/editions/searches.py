"""Parameters of the three kinds of local search: dense, sparse and packing."""

from typing import NamedTuple

from qapviz.search.editions.strategies import DiversityParams, Operator
from qapviz.search.editions.work import (
    CandidateWork,
    ChainWork,
    DenseWork,
    PackingWork,
    SparseWork,
)


class CoolingParams(NamedTuple):
    """The schedule of simulated annealing.

    Temperatures would depend on the problem's units, so the schedule is one of *heat*: the number
    of uphill moves that each plant makes in a sweep. The heat falls exponentially, and a thermostat
    adjusts the temperature to follow it.
    """

    first_temperature: float  # as a share of a typical move's cost
    final_heat: float
    response: float  # how much the log of the temperature rises in a sweep with no uphill move
    most_surplus: float  # One adjustment lowers that log by at most this times `response`.


class RelaxationParams(NamedTuple):
    """Annealing through forbidden sites. A plant on a forbidden site is *astray*."""

    first_price: float  # of a forbidden placement, as a multiple of the temperature
    first_astray: float  # the share of the plants that should be astray at first
    none_astray: float  # the share of the annealing after which none should be
    price_response: float  # how much the price rises if e times too many plants are astray
    price_updates: int  # the fewest updates of the price during one annealing


class TabuParams(NamedTuple):
    """Tabu search."""

    least_tenure: int  # in steps, for the search that looks at all swaps
    tenure_variation: float  # A tenure is drawn from within this share of its mean.


class CandidateParams(NamedTuple):
    """Tabu search with a candidate list."""

    tenure_base: int  # The best tenure hardly grows with n here. So an operator's is a share of
    tenure_plants: int  # `tenure_base + n / tenure_plants`.
    blocks: int  # The list has room for so many blocks of 16 swaps,
    block_plants: int  # plus one block for each so many plants.
    crowded: float  # A full list lowers its cutoff if more than this share is not struck off.
    renewal: int  # All swaps are priced afresh after this times n steps.
    most_pending: int  # the most moves for which the update of the gains is put off
    work: CandidateWork


class ChainParams(NamedTuple):
    """Annealing by ejection chains."""

    start: float  # the share of a child's work after which chains take over from swaps
    end: float  # the share after which tabu search takes over from chains
    longest: int  # the most swaps in a chain
    caution: float  # how much a swap's own cost counts against the relief that it brings
    closed: float  # A chain ends before it rises again, once it is below this share of its peak.
    descent_passes: int  # the most passes of the descent that follows a chain
    uphill: float  # the share of the chains that the thermostat lets go uphill
    response: float  # how much the log of the temperature falls for each uphill chain
    first_warmth: float  # Chains are judged at a multiple of the thermostat's temperature,
    last_warmth: float  # which falls exponentially over a child's work, from first to last.
    warmth_updates: int  # the fewest updates of that multiple during a child's work
    work: ChainWork


class DenseParams(NamedTuple):
    """The search on permutations that keeps the full matrices."""

    plants_at_once: int  # are placed together, while their distances are in the cache
    polish: Operator  # for a constructed layout
    annealing_end: float  # the share of a child's work after which tabu search takes over
    cooling: CoolingParams
    relaxation: RelaxationParams
    tabu: TabuParams
    candidates: CandidateParams
    chains: ChainParams
    work: DenseWork


class CoordinateParams(NamedTuple):
    """Finding coordinates for the sites, from their distances alone."""

    landmarks: int  # the sites whose distances give the first estimate
    near_ranks: tuple[int, int]  # The number of axes follows from the mean distances to two
    far_ranks: tuple[int, int]  # ranges of each landmark's neighbours, in order of distance.
    axes_slack: float  # That estimate is lowered by this, and then rounded up.
    default_axes: int  # if the distances allow no estimate
    most_axes: int
    ridge: float  # the share of the trace that is added to the diagonal, so no axis vanishes
    landmark_steps: int  # of orthogonal iteration, on the landmarks
    full_steps: int  # of orthogonal iteration, on all sites
    rotation_passes: int  # over all pairs of axes, to align them with the sides of a box


class EmbeddingParams(NamedTuple):
    """Laying the graph of flows flat on the sites."""

    smoothing_steps: tuple[int, ...]  # in each round
    axis_sites: float  # With more sites along an axis, the steps grow in proportion.
    pull: float  # how far a step moves a plant towards the mean of its neighbours
    momentum_lag: int  # The momentum in step k is `k / (k + momentum_lag)`.
    cut_window: float  # of the k-d tree (see `SiteTree`). It must be at least 0.17, and below 0.5.
    weighted_period: int  # Of so many embeddings, the last weighs each link by its flow.


class SparseParams(NamedTuple):
    """The search for large problems with few flows."""

    all_islands_sites: int  # With at least so many sites, all islands use this search.
    island_period: int  # With fewer, the first of each so many does, and the rest are dense.
    operators: tuple[Operator, ...]  # Only their heats are used.
    diversity: DiversityParams
    near_sites: int  # the number that count as near a site. It must be a power of 2.
    quench_sweeps: int  # at temperature 0, as annealing would melt a nearly perfect start
    trial_sweeps: int  # of the short annealing by which starts are compared
    trial_heat: float
    trials_end: float  # the share of a child's work after which no more starts are tried
    cooling: CoolingParams
    coordinates: CoordinateParams
    embedding: EmbeddingParams
    work: SparseWork


class PenaltyParams(NamedTuple):
    """The prices of overloading a site, and of moving too many plants.

    The *scale* of a problem is about the most that a plant's choice of site can cost it.
    """

    first_price: float  # of one move too many, or one plant's overload, relative to the scale
    adaptation: float  # how much the log of a price rises or falls in a sweep
    link_adaptation: float  # the same for a link between two parties, in each of their turns
    lowest_level: float  # The prices and the temperature stay between these multiples of the
    highest_level: float  # scale, so that they can soon return to it.


class CoarseningParams(NamedTuple):
    """Annealing groups of plants. Two plants are *tight* if their flow passes two tests."""

    heavy: float  # It is at least so many times as large as
    light: float  # this quantile of the positive flows.
    least_share: float  # It is more than this share of the positive flows of one of the two.
    gap: float  # A level's groups are joined by flows within this factor of each other.
    most_levels: int
    refining_share: float  # of a child's work, for all finer levels together
    refining_heat: float


class PackingParams(NamedTuple):
    """The search for problems with capacities or a limit on the number of moves."""

    operators: tuple[Operator, ...]  # Only their heats are used.
    polish: Operator  # for a constructed layout
    diversity: DiversityParams  # Its `reach` and `settled` are not used.
    coarsening: CoarseningParams | None  # None if plants only move alone
    exchange_chance: float  # the chance that a mutation exchanges all the plants of two sites
    model_mutation: float  # the share of the plants that move when a member imitates a model
    mother_share: float  # the chance that a site keeps the mother's plants in a crossover
    rebuild_share: float  # If more than this share of the plants move, the gains are computed anew.
    cooling: CoolingParams
    penalties: PenaltyParams
    work: PackingWork
