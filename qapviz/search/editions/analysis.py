"""Parameters for analysing a problem's matrices before the search starts."""

from typing import NamedTuple


class TraitParams(NamedTuple):
    """The thresholds by which `traits_of` gives a problem its `Traits`.

    A matrix's *spread* is its coefficient of variation. A *link* is a flow that is not 0.
    """

    sampled_rows: int  # the most rows that a statistic of a matrix looks at
    sparse_links: int  # SPARSE: the most links for each site
    uniform_spread: float  # UNIFORM: both matrices have less spread than this,
    uniform_kurtosis: float  # and a lower kurtosis than this
    large_uniform_plants: int  # LARGE_AND_UNIFORM: the fewest plants
    heavy_spread: float  # HEAVY_TAILED: a matrix has more spread than this
    clustered_plants: int  # CLUSTERED: the fewest plants
    transitivity: float  # Above this `transitivity`, a matrix is of clusters or points in space.
    large_sites: int  # LARGE: the fewest sites, or the fewest plants if they can share a site
    embeddable_density: float  # EMBEDDABLE: the greatest share of positive flows, with few sites
    large_sparse_sites: int  # LARGE_AND_SPARSE: the fewest sites,
    large_sparse_plants: int  # the fewest plants,
    large_sparse_density: float  # the greatest share of the flows that are positive,
    large_sparse_attracting: float  # the share of the links that the positive ones must exceed,
    large_sparse_allowed: float  # and the least share of the placements that are allowed


class GeometryParams(NamedTuple):
    """When a matrix counts as *geometric*: like distances in a space of few dimensions."""

    sample_size: int  # the most rows and columns that are looked at
    directions: int  # So many principal directions must explain
    explained: float  # more than this share of the sample's variance.


class SymmetryParams(NamedTuple):
    """Limits on the search for identical plants and for mirror images of the sites."""

    twin_candidates: int  # the most plants with similar flows that a plant is compared with
    most_symmetries: int
    most_tries: int  # the most steps of the search for symmetries
    most_sites: int  # With more sites, finding symmetries delays the search more than it helps.


class SmoothingParams(NamedTuple):
    """When a problem is sparse enough for its distances to be smoothed into hop counts."""

    most_links: int  # for each plant, on average
    most_density: float  # the greatest share of the pairs of plants that have a flow
    most_neighbours: int  # the most sites that are one hop from a site, on average


class LandscapeParams(NamedTuple):
    """The parameters of a `Landscape`."""

    geometry: GeometryParams
    symmetry: SymmetryParams
    smoothing: SmoothingParams
