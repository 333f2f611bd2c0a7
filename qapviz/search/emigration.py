"""Emigration: which members an island sends to others at a pollination. It keeps them too."""

import numpy as np

from qapviz.model.island_state import Emigrants, Migrant
from qapviz.model.settings import Settings
from qapviz.search.method import Method


def emigration(method: Method, settings: Settings, island: int, iteration: int) -> Emigrants:
    """The members that would leave now. A population that is too small sends all that it has."""
    if settings.emigrants == "random":
        return _random_members(method, settings, island, iteration)

    # The memetic method's best layout may not be a member yet, as it is still being improved.
    best = method.best
    migrants = [Migrant(best, method.dyes(0))]
    costs = [method.best_cost]
    if settings.migrants > 1:
        genes, member_costs = method.members
        first = int(member_costs[0] == method.best_cost)
        for rank in range(first, min(len(genes), first + settings.migrants - 1)):
            migrants.append(Migrant(genes[rank].copy(), method.dyes(rank)))
            costs.append(member_costs.item(rank))
    return Emigrants(tuple(migrants), tuple(costs))


def _random_members(method: Method, settings: Settings, island: int, iteration: int) -> Emigrants:
    """Draw different members, but not with the island's generator, which only its search uses."""
    genes, costs = method.members
    seeds = np.random.SeedSequence(settings.seed, spawn_key=(settings.islands, iteration, island))
    lots = seeds.generate_state(len(genes))
    ranks = sorted(np.argsort(lots, kind="stable")[: settings.migrants].tolist())
    migrants = tuple(Migrant(genes[rank].copy(), method.dyes(rank)) for rank in ranks)
    return Emigrants(migrants, tuple(costs[ranks].tolist()))
