"""The values of each edition.

A released edition never changes, so that its saved runs resume and replay exactly. To tune the
search, add an edition that replaces some of the latest one's values. docs/memetic.md has the steps.
"""

import math

from qapviz.search.editions.analysis import (
    GeometryParams,
    LandscapeParams,
    SmoothingParams,
    SymmetryParams,
    TraitParams,
)
from qapviz.search.editions.construction import (
    ConstructionParams,
    FirstEmbeddingParams,
    MultisectionParams,
    SoftassignParams,
    SoftassignWork,
)
from qapviz.search.editions.edition import (
    BreedingParams,
    Edition,
    PlanParams,
    SelectionParams,
    SettlingParams,
)
from qapviz.search.editions.searches import (
    CandidateParams,
    ChainParams,
    CoarseningParams,
    CoolingParams,
    CoordinateParams,
    DenseParams,
    EmbeddingParams,
    PackingParams,
    PenaltyParams,
    RelaxationParams,
    SparseParams,
    TabuParams,
)
from qapviz.search.editions.strategies import DiversityParams, Operator, Strategy, Traits
from qapviz.search.editions.work import (
    CandidateWork,
    ChainWork,
    DenseWork,
    PackingWork,
    SparseWork,
)

SHORT_TABU = Operator(heat=0.0, tenure=0.1)  # suits problems without structure
SHORTISH_TABU = Operator(heat=0.0, tenure=0.16)
MEDIUM_TABU = Operator(heat=0.0, tenure=0.35)
LONG_TABU = Operator(heat=0.0, tenure=1.2)
WARM = Operator(heat=0.4, tenure=1.0)  # suits grids and maps
HOT = Operator(heat=2.0, tenure=1.0)  # moves the busy plants of heavy-tailed flows
SMOOTH = Operator(heat=3.0, tenure=0.35, smooth=True)
RELAXED = Operator(heat=1.0, tenure=0.35, relaxed=True)
SMOOTH_RELAXED = SMOOTH._replace(relaxed=True)
CHAINS = Operator(heat=0.4, tenure=0.35, chains=True)  # suits clusters
HOT_CHAINS = CHAINS._replace(heat=2.0)

IN_CLUSTERS = (CHAINS, RELAXED, HOT_CHAINS, SMOOTH_RELAXED, SMOOTH, WARM, LONG_TABU)
ON_MAPS = (WARM, SMOOTH, LONG_TABU, HOT, MEDIUM_TABU, SHORT_TABU)
ELSEWHERE = (SMOOTH, SHORT_TABU, MEDIUM_TABU, WARM, LONG_TABU, HOT)
RELAXING = (RELAXED, SMOOTH_RELAXED)

# Good layouts on a grid or a map have parts in common, so many varied children pay off, and still
# more if a few flows dominate. Without such structure, fewer and longer local searches do better.
BROAD = DiversityParams(
    children=700,
    radius=0.75,
    reach=0.4,
    settled=0.95,
    least_sweeps=8,
    first_epoch_share=1.0,
    last_epoch_share=1.0,
)
DEEP = BROAD._replace(children=200, radius=0.4, reach=0.0)
DEEPER = DEEP._replace(children=80)
# A broad search finds its best layouts at the end of an epoch. These end their last epoch early,
# so that a slow computer reaches that end too.
EARLY = BROAD._replace(last_epoch_share=0.75)
BRIEF = EARLY._replace(children=3_000, least_sweeps=1)

TRAITS = TraitParams(
    sampled_rows=32,
    sparse_links=8,
    uniform_spread=0.8,
    uniform_kurtosis=4.0,
    large_uniform_plants=36,
    heavy_spread=2.2,
    clustered_plants=30,
    transitivity=0.3,
    large_sites=50,
    embeddable_density=0.15,
    large_sparse_sites=300,
    large_sparse_plants=0,
    large_sparse_density=0.06,
    large_sparse_attracting=0.5,
    large_sparse_allowed=0.5,
)

LANDSCAPE = LandscapeParams(
    geometry=GeometryParams(sample_size=64, directions=4, explained=0.7),
    # A square has 8 symmetries.
    symmetry=SymmetryParams(twin_candidates=8, most_symmetries=8, most_tries=200, most_sites=1_000),
    smoothing=SmoothingParams(most_links=8, most_density=1 / 3, most_neighbours=16),
)

PLAN = PlanParams(
    work_per_second=800_000_000,
    iteration_work=1_000_000,
    iteration_work_per_cell=8,
    first_epoch_sweeps=20_000,
    first_epoch_sweeps_per_cell=12,
    first_epoch_children=200,
    epoch_growth=2,
    horizon_end=0.9,
    most_child_sweeps=300,
    fewest_children=2,
    children_per_pair=2,
)

DENSE = DenseParams(
    plants_at_once=16,
    polish=SHORT_TABU,
    annealing_end=0.9,
    cooling=CoolingParams(first_temperature=0.02, final_heat=0.02, response=0.15, most_surplus=1.0),
    relaxation=RelaxationParams(
        first_price=3.0, first_astray=0.2, none_astray=0.85, price_response=0.3, price_updates=40
    ),
    tabu=TabuParams(least_tenure=2, tenure_variation=0.5),
    candidates=CandidateParams(
        tenure_base=92,
        tenure_plants=10,
        blocks=4,
        block_plants=128,
        crowded=0.75,
        renewal=2,
        most_pending=8,
        work=CandidateWork(
            step=300, step_per_plant=6, step_per_vector=2 / 3, look=4, look_plants=150
        ),
    ),
    chains=ChainParams(
        start=0.2,
        end=0.97,
        longest=12,
        caution=0.05,
        closed=0.7,
        descent_passes=4,
        uphill=0.015,
        response=0.1,
        first_warmth=2.0,
        last_warmth=0.3,
        warmth_updates=40,
        work=ChainWork(chain=600, per_plant=1.5, per_moved_plant=18),
    ),
    work=DenseWork(
        cached_vectors=60_000,
        most_slowdown=0.8,
        row=1,
        row_per_vector=1.5,
        place=2,
        place_per_vector=1,
        move=30,
        move_per_plant=4,
        step=100,
        step_per_plant=16,
        scan_per_vector=1,
        shift_per_vector=1.5,
        look=4,
        look_plants=300,
        turn_looks=10,
        child=150_000,
        child_per_cell=4,
    ),
)

SPARSE = SparseParams(
    all_islands_sites=900,
    island_period=2,
    operators=(Operator(heat=0.17), Operator(heat=0.05)),
    diversity=DEEP._replace(children=2, radius=0.0),
    near_sites=16,
    quench_sweeps=60,
    trial_sweeps=400,
    trial_heat=0.17,
    trials_end=0.4,
    cooling=CoolingParams(first_temperature=0.01, final_heat=0.002, response=0.2, most_surplus=2.0),
    coordinates=CoordinateParams(
        landmarks=64,
        near_ranks=(5, 13),
        far_ranks=(33, 97),
        axes_slack=0.25,
        default_axes=2,
        most_axes=4,
        ridge=0.05,
        landmark_steps=40,
        full_steps=4,
        rotation_passes=4,
    ),
    embedding=EmbeddingParams(
        smoothing_steps=(
            *(200, 171, 146, 125, 106, 91, 78, 66, 57, 48),
            *(41, 35, 30, 26, 22, 19, 16, 14, 12, 10),
        ),
        axis_sites=math.inf,
        pull=0.6,
        momentum_lag=3,
        cut_window=0.21,
        weighted_period=2,
    ),
    work=SparseWork(
        sweep_per_plant=50,
        sweep_per_link=5,
        sweeps_per_step=100,
        child=150_000,
        child_per_cell=2,
        smoothing=2,
        matching_per_plant=1_500,
    ),
)

PACKING = PackingParams(
    operators=(Operator(heat=0.5), Operator(heat=0.15), Operator(heat=1.5)),
    polish=Operator(heat=0.05),
    diversity=DEEP._replace(children=700),
    coarsening=None,
    exchange_chance=0.0,
    model_mutation=0.25,
    mother_share=0.5,
    rebuild_share=0.5,
    cooling=CoolingParams(first_temperature=0.01, final_heat=0.02, response=0.15, most_surplus=1.0),
    penalties=PenaltyParams(
        first_price=1.0, adaptation=0.3, link_adaptation=0.06, lowest_level=1e-20, highest_level=1e6
    ),
    work=PackingWork(
        row=1,
        cached_cells=200_000,
        place=3_000,
        move=30,
        move_per_cell=2,
        look=6,
        turn_looks=10,
        child=150_000,
    ),
)

EDITION_1 = Edition(
    traits=TRAITS,
    landscape=LANDSCAPE,
    plan=PLAN,
    breeding=BreedingParams(least_mutated=0.1, most_mutated=0.4, father_share=0.5),
    selection=SelectionParams(
        base_reward=0.01, offspring_reward=0.3, fading=0.985, greed=2, exploration=0.1
    ),
    strategies=(
        Strategy(True, Traits.NONE, ON_MAPS, BROAD),
        Strategy(False, Traits.NONE, ELSEWHERE, DEEP),
    ),
    dense=DENSE,
    sparse=None,
    packing=PACKING,
    construction=None,
    settling=None,
)

EDITION_2 = EDITION_1._replace(
    strategies=(
        # For geometric problems.
        Strategy(True, Traits.CLUSTERED, IN_CLUSTERS, EARLY, cohesive=True),
        Strategy(True, Traits.SPARSE | Traits.RESTRICTED, (*RELAXING, *ON_MAPS), EARLY),
        Strategy(True, Traits.HEAVY_TAILED, ON_MAPS, BRIEF),
        Strategy(True, Traits.NONE, ON_MAPS, EARLY, cohesive=True),
        # For all others.
        Strategy(False, Traits.LARGE_AND_UNIFORM, (SHORT_TABU,), DEEPER, candidates=True),
        Strategy(False, Traits.UNIFORM, (SHORT_TABU, SHORTISH_TABU), DEEP),
        Strategy(False, Traits.NONE, (*RELAXING, CHAINS, *ELSEWHERE), DEEP),
    ),
    sparse=SPARSE,
)

SOFTASSIGN = SoftassignParams(
    share=0.45,
    fewest_steps=30,
    most_steps=100,
    first_sharpness=3.0,
    last_sharpness=0.8,
    fastest_cooling=0.6,
    fastest_warming=1.25,
    least_temperature=1e-9,
    response=0.7,
    damping=2.0,
    sampled_rows=32,
    sinkhorn_steps=30,
    least_share=1.0,
    noise=0.01,
    most_dummies=0.25,
    work=SoftassignWork(
        begin_per_site_pair=30,
        step=300_000,
        step_per_cell=10,
        step_per_site_pair=1,
        factor=2,
        row=6,
        row_per_cell=0.06,
        assignment=5_000,
        scan_per_site=2,
    ),
)

CONSTRUCTION = ConstructionParams(
    island_period=2,
    last_share=0.7,
    polish_share=0.1,
    softassign=SOFTASSIGN,
    site_cost_steps=2,
    # Shares that stay vague for longer are better at matching graphs with communities.
    second_softassign=SOFTASSIGN._replace(
        share=0.1, fewest_steps=150, first_sharpness=2.0, fastest_warming=3.0, least_share=0.01
    ),
    embedding=FirstEmbeddingParams(links=16, work_per_site_pair=100),
    multisection=MultisectionParams(
        most_links=30,
        share=0.02,
        most_placing_work=20_000_000,
        coordinates=SPARSE.coordinates,
        work_per_pair=40,
        work_per_site=20_000,
        work_per_link=50,
    ),
)

EDITION_3 = EDITION_2._replace(
    traits=TRAITS._replace(large_sparse_plants=100),
    sparse=SPARSE._replace(embedding=SPARSE.embedding._replace(axis_sites=250.0)),
    packing=PACKING._replace(
        diversity=PACKING.diversity._replace(first_epoch_share=0.06),
        coarsening=CoarseningParams(
            heavy=4.0,
            light=0.25,
            least_share=0.125,
            gap=4.0,
            most_levels=3,
            refining_share=0.1,
            refining_heat=0.1,
        ),
        exchange_chance=0.5,
    ),
    construction=CONSTRUCTION,
    settling=SettlingParams(lead=6, fewest_iterations=300),
)

EDITIONS = {1: EDITION_1, 2: EDITION_2, 3: EDITION_3}
LATEST = EDITIONS[max(EDITIONS)]
