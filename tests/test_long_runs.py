"""The released editions of the memetic method give the long runs that they gave at release."""

import pytest

from qapviz.api.problem import instance_of
from qapviz.islands.reducing import reduced
from qapviz.model import RunSpec, Settings
from qapviz.search.editions.released import EDITIONS, SMOOTH
from qapviz.search.island import Island
from qapviz.search.memetic.dense.space import DenseSpace
from qapviz.search.memetic.packing.space import PackingSpace
from tests.helpers import advance
from tests.long_runs import CASES, PROBLEMS, outcome, records

pytestmark = pytest.mark.slow

RECORDED_EDITIONS = sorted({case.edition for case in CASES})
# No problem can reach these. Only a sparse problem can be smoothed, and that gets strategy 1.
UNREACHABLE = {2: {(2, SMOOTH), (3, SMOOTH)}}


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_long_run_is_the_recorded_one(case):
    assert outcome(case) == records()[str(case)]


def test_every_record_has_its_case():
    assert sorted(records()) == sorted(str(case) for case in CASES)


def searches_of(edition):
    """The operators of each of an edition's searches: its dense strategies, and the others."""
    searches = {index: strategy.operators for index, strategy in enumerate(edition.strategies)}
    searches["packing"] = edition.packing.operators
    if edition.sparse:
        searches["sparse"] = edition.sparse.operators
    return searches


def search_in(space, edition):
    if isinstance(space, DenseSpace):
        return edition.strategies.index(space.strategy)
    return "packing" if isinstance(space, PackingSpace) else "sparse"


def reached_by(case, wanted):
    """Run a case until it has finished a child with each wanted operator that suits its problem.

    Returns the pairs of a search and an operator with which it did.
    """
    settings = case.all_settings
    initial = settings.pop("initial", None)
    spec = RunSpec(instance_of(PROBLEMS[case.problem]()), Settings.of(settings), initial)
    island = Island(0, reduced(spec).data, spec.settings)
    space = island.method._space
    search = search_in(space, EDITIONS[case.edition])
    possible = {(search, operator) for operator in space.operators} & wanted

    begun = []
    begin = space.search.begin

    def noting(sites, operator, work):
        begun.append((search, operator))
        begin(sites, operator, work)

    space.search.begin = noting
    while not possible <= set(begun[:-1]) and island.iteration < case.iterations:
        advance(island, island.iteration + 10, spec.settings.mutation_rate)
    return set(begun[:-1])


@pytest.mark.parametrize("number", RECORDED_EDITIONS)
def test_the_cases_reach_every_operator_of_every_strategy_and_space(number):
    searches = searches_of(EDITIONS[number])
    wanted = {(search, operator) for search in searches for operator in searches[search]}
    for case in sorted(CASES, key=lambda case: case.iterations):
        if case.edition == number and case.all_settings["islands"] == 1:
            wanted -= reached_by(case, wanted)
    assert wanted == UNREACHABLE.get(number, set())


@pytest.mark.parametrize("number", RECORDED_EDITIONS)
def test_some_cases_span_several_epochs_at_the_default_horizon(number):
    cases = [case for case in CASES if case.edition == number and "horizon" not in case.settings]
    assert sum(records()[str(case)]["epochs_ended"] >= 2 for case in cases) >= 2
