"""However a problem is laid out and saved, it is read as that problem, or a question is asked."""

import numpy as np
import pytest

from qapviz import InputError, load
from qapviz.io.reading import Question
from tests.io.planner_files import Planner

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def is_truth(problem, truth):
    if (sorted(problem.plants), sorted(problem.sites)) != (
        sorted(truth.plants),
        sorted(truth.sites),
    ):
        return False
    plants = [problem.plants.index(name) for name in truth.plants]
    sites = [problem.sites.index(name) for name in truth.sites]
    distance = problem.distance[np.ix_(sites, sites)]
    barred = [] if problem.allowed is None else np.argwhere(~problem.allowed)
    return (
        (problem.flow[np.ix_(plants, plants)] == truth.flow).all()
        and any(np.allclose(distance * unit, truth.distance) for unit in (1, 1000))
        and [(problem.plants[p], problem.sites[s]) for p, s in barred]
        == [truth.barred] * bool(truth.barred)
        and [(problem.plants[p], problem.sites[s]) for p, s in problem.fixed.items()]
        == [truth.fixed] * bool(truth.fixed)
    )


def can_be_answered(question, arguments, truth, depth=3):
    """Whether one of the options that it offers leads to the problem."""
    for answer in question.answers:
        columns = (
            {"columns": arguments.get("columns", {}) | answer["columns"]}
            if "columns" in answer
            else {}
        )
        try:
            if is_truth(load(**(answered := arguments | answer | columns)), truth):
                return True
        except Question as further:
            if depth and can_be_answered(further, answered, truth, depth - 1):
                return True
        except InputError:
            continue
    return False


def outcome(seed, folder):
    planner = Planner(seed, folder)
    arguments = planner.write()
    try:
        return "read" if is_truth(load(**arguments), planner.truth) else "misread"
    except Question as question:
        return (
            "asked"
            if can_be_answered(question, arguments, planner.truth)
            else f"asked in vain: {question}"
        )
    except InputError as error:
        return f"refused: {error}"


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 600, 200))
def test_a_problem_in_any_layout_is_read_or_asked_about(tmp_path, first):
    outcomes = {seed: outcome(seed, tmp_path) for seed in range(first, first + 200)}
    assert {seed: what for seed, what in outcomes.items() if what not in ("read", "asked")} == {}
    assert list(outcomes.values()).count("read") > 150
