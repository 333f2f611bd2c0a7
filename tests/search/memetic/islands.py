"""Runs a single island in the test's own process."""

import numpy as np
import pytest

from qapviz.api.problem import instance_of
from qapviz.islands.reducing import reduced
from qapviz.model import RunSpec, Settings
from qapviz.search.island import Island
from tests.helpers import advance, plain_cost


def data_of(problem):
    return reduced(RunSpec(instance_of(problem), Settings.of({}))).data


def island(problem, iterations, index=0, **settings):
    settings = Settings.of({"seed": 1, "horizon": iterations / 800} | settings)
    one = Island(index, data_of(problem), settings)
    advance(one, iterations, 0.3)
    return one


def best(problem, iterations, **settings):
    """The island's best cost, once its permutation and that cost have been checked."""
    method = island(problem, iterations, **settings).method
    sites = method.best[: len(problem.plants)]
    assert sorted(method.best) == list(range(len(problem.sites)))
    assert method.best_cost == pytest.approx(plain_cost(problem, sites))
    assert problem.allowed is None or problem.allowed[np.arange(len(sites)), sites].all()
    return method.best_cost
