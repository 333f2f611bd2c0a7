"""Parameters of the constructive heuristics, which build an island's first layout."""

from typing import NamedTuple

from qapviz.search.editions.searches import CoordinateParams


class SoftassignWork(NamedTuple):
    """The weights by which softassign counts its work. A *cell* is a plant on a site."""

    begin_per_site_pair: int  # to prepare the matrices
    step: int  # a step, apart from its matrix products
    step_per_cell: int
    step_per_site_pair: int
    factor: int  # In a product: to look at one entry of the sparser matrix,
    row: int  # and to add a row of the other matrix, if that entry is not 0
    row_per_cell: float
    assignment: int  # In the rounding: to give one more plant a site,
    scan_per_site: int  # and each time that this looks at all sites


class SoftassignParams(NamedTuple):
    """Softassign. Its `Relaxation` defines the *sharpness* of the plants' shares of the sites."""

    share: float  # of the horizon that the cooling may take
    fewest_steps: int  # It is skipped unless so many fit, but site costs always get a first try.
    most_steps: int
    first_sharpness: float  # times 1 / n. The wanted sharpness grows exponentially from this
    last_sharpness: float  # to this.
    fastest_cooling: float  # A step multiplies the temperature by a factor between this
    fastest_warming: float  # and this.
    least_temperature: float  # relative to the greatest cost of one flow or one site
    response: float  # the greatest weight of the latest shares in the costs
    damping: float  # That weight is divided by this, if a step exactly reverses the one before.
    sampled_rows: int  # the most plants whose costs are watched for that
    sinkhorn_steps: int  # in each step. Clusters of plants need many, to fit on their sites.
    least_share: float  # times 1 / n. Smaller shares are dropped, which speeds up the products.
    noise: float  # the weight of a random layout in the first costs, times 1 / sqrt(n)
    most_dummies: float  # the greatest share of empty sites at which the rounding uses the rents
    work: SoftassignWork


class FirstEmbeddingParams(NamedTuple):
    """The embedding as a first layout. `SparseParams` has its other parameters."""

    links: int  # Only so many of each plant's flows count, the heaviest ones.
    work_per_site_pair: int  # to prepare for an embedding


class MultisectionParams(NamedTuple):
    """Cutting the graph of flows into parts, for sites that are shared."""

    most_links: int  # for each plant, on average. A denser graph is not cut.
    share: float  # of the horizon for trying different cuts, and as much for placing the parts
    most_placing_work: int
    coordinates: CoordinateParams
    work_per_pair: int  # of plants, to find their coordinates
    work_per_site: int  # to try a cut,
    work_per_link: int  # and for each link or plant


class ConstructionParams(NamedTuple):
    """The constructions, which run before the first epoch of a large problem."""

    island_period: int  # The first of each so many islands constructs. The others search at once.
    last_share: float  # of the horizon, after which a construction is given up
    polish_share: float  # the most of the horizon for the local search of the constructed layout
    softassign: SoftassignParams
    site_cost_steps: int  # With site costs, it may take so many steps for each plant.
    second_softassign: SoftassignParams  # another try, on a problem that is not geometric
    embedding: FirstEmbeddingParams
    multisection: MultisectionParams
