"""Recovers an island's whole population. A run's record lists at most a hundred members."""

from dataclasses import replace

from qapviz.islands.model import IslandModel
from qapviz.model import SETTINGS, Array, RunRecord
from qapviz.model.settings import OPERATORS


def all_members(run: RunRecord, index: int) -> Array:
    """The assignments of all members of one island, best first."""
    state = run.islands[index]
    ranks = state.members.ranks
    if ranks[-1] < len(ranks):  # No rank is left out, so the record has them all.
        return state.members.sites.copy()

    from qapviz.search.island import Island  # imported here, because it loads numba

    model = IslandModel(run.spec)
    start = model.start_requests()[index]
    settings = start.settings
    if state.snapshot.requests:  # Iterations must be repeated, with the user's own operators.
        settings.of_island(index).check_operators()
    else:  # No operator is called, so it does not matter that a saved run lacks their code.
        settings = replace(settings, **{name: SETTINGS[name].default for name in OPERATORS})

    island = Island(index, model.reduction.data, settings, start.models, start.gene_map)
    island.restore(state.snapshot, start.initial)
    genes, _ = island.method.members
    return model.reduction.assignment(genes)
