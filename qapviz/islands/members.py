"""All members of an island, of which a run's record has only a hundred."""

from dataclasses import replace

from qapviz.islands.model import IslandModel
from qapviz.model import SETTINGS, Array, RunRecord
from qapviz.model.settings import OPERATORS


def all_members(run: RunRecord, index: int) -> Array:
    """Their assignments, best first. A larger population is brought back from its snapshot."""
    snapshot, members, _ = run.islands[index]
    if members.ranks[-1] < len(members.ranks):
        return members.sites.copy()
    from qapviz.search.island import Island  # here, as it loads numba

    model = IslandModel(run.spec)
    _, settings, initial, models, gene_map = model.start_requests()[index][:5]
    if snapshot.requests:
        settings.of_island(index).check_operators()
    else:
        settings = replace(settings, **{name: SETTINGS[name].default for name in OPERATORS})
    island = Island(index, model.reduction.data, settings, models, gene_map)
    island.restore(snapshot, initial)
    return model.reduction.assignment(island.method.members[0])
