"""The user's own functions in an explorer, and the call that repeats its run."""

import sys
from types import ModuleType

import pytest

import qapviz
from tests.explorer.clinic import clinic
from tests.helpers import assert_same_run

SHIFT = """
def shift(genes, rng, by={}):
    i = rng.integers(len(genes) - by)
    genes[[i, i + by]] = genes[[i + by, i]]
    return genes
"""
SHORT = {"seed": 1, "islands": 2, "max_iterations": 30, "mutation_rate": 1}


@pytest.fixture
def notebook(monkeypatch):
    """The global variables of a notebook."""
    module = ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", module)
    return vars(module)


def assert_call_repeats(screen, notebook):
    variables = dict(notebook)
    exec(screen.call, variables)
    assert_same_run(variables["result"], screen.explorer.result, stop_reasons=False)


def test_the_call_names_its_own_explorer_or_a_variable_with_its_problem(explore, notebook):
    notebook["explorer"] = explore("keyboard").explorer
    screen = explore(clinic(), **SHORT)
    notebook |= {"second": screen.explorer, "problem": qapviz.load("keyboard")}
    screen.run()
    assert "second.result.problem," in screen.call
    assert_call_repeats(screen, notebook)

    del notebook["second"]
    assert "problem_of_the_run," in screen.call
    assert "once you define problem_of_the_run, the problem of this run." in screen.text
    notebook["Out"] = {7: screen.explorer}
    assert_call_repeats(screen, notebook)
    notebook["mine"] = screen.explorer.result.problem
    assert "    mine,\n" in screen.call


def test_the_call_does_not_name_a_file_that_may_have_changed(explore, notebook):
    clinic().export("plan.xlsx")
    screen = explore("plan.xlsx", **SHORT)
    notebook["explorer"] = screen.explorer
    screen.run()
    qapviz.load("workshop").export("plan.xlsx")
    assert_call_repeats(screen, notebook)


@pytest.mark.parametrize("given", ["shift", "far", "partial(shift, by=3)", "[shift, far]"])
def test_the_call_never_names_another_function(explore, notebook, given):
    exec(f"from functools import partial{SHIFT.format(1)}far = partial(shift, by=5)", notebook)
    screen = explore(mutation=eval(given, notebook), **SHORT)
    notebook["explorer"] = screen.explorer
    screen.run()
    assert ("replay" in screen.call) == given.startswith("partial")
    assert_call_repeats(screen, notebook)
    exec(SHIFT.format(2), notebook)
    assert_call_repeats(screen, notebook)


@pytest.mark.parametrize("given", ["['swap', shift]", "partial(shift)"])
def test_start_uses_the_latest_definition_of_a_function_that_no_variable_holds(
    explore, notebook, given
):
    exec(f"from functools import partial{SHIFT.format(1)}ideas = {{'mutation': {given}}}", notebook)
    exec(SHIFT.format(2), notebook)
    screen = explore(**notebook["ideas"], **SHORT)
    for by in (2, 7):
        exec(SHIFT.format(by), notebook)
        expected = qapviz.solve("hospital", method="paper", mutation=eval(given, notebook), **SHORT)
        assert_same_run(screen.run(), expected)
        assert "uses the latest definition of shift" in screen.status
    screen.enter("Earlier runs", True)
    assert screen.plot("earlier_keys")["label"] == ["1: another definition of the mutation"]


def test_an_old_definition_that_races_the_new_one_is_kept(explore, notebook):
    exec(f"{SHIFT.format(1)}versions = [shift]{SHIFT.format(9)}versions.append(shift)", notebook)
    given = SHORT | {"mutation": notebook["versions"]}
    assert_same_run(explore(**given).run(), qapviz.solve("hospital", method="paper", **given))


@pytest.mark.logs_error("mine returned")
def test_own_functions_and_rates_are_in_the_controls(explore, notebook):
    exec("def mine(genes, rng): return genes", notebook)
    given = {"mutation": ["swap", notebook["mine"]], "mutation_rate": [0.2, 1]}
    screen = explore(seed=1, max_iterations=30, **given)
    assert list(dict(screen.control("Mutation").options)) == ["swap", "mine", "swap / mine"]
    assert screen.value("Mutation rate") == "by island"
    settings = screen.run().settings
    assert {name: settings[name] for name in given} == given

    exec("def mine(genes, rng): return genes[:1]", notebook)
    screen.enter("Mutation rate", "0.9")
    assert screen.run().settings["mutation_rate"] == 0.9
    assert "On island 2, the mutation mine returned no permutation" in screen.status


def test_an_opened_run_uses_the_function_that_the_explorer_holds(explore, notebook):
    exec(SHIFT.format(1), notebook)
    given = SHORT | {"mutation": notebook["shift"]}
    qapviz.solve("hospital", method="paper", **given).save("run.qaprun")
    whole = qapviz.solve("hospital", method="paper", **given | {"max_iterations": 60})

    without = explore()
    without.press("Open")
    without.press("Continue")
    assert "Give the function again" in without.status

    screen = explore(mutation=notebook["shift"])
    exec(SHIFT.format(2), notebook)  # The run still gets the definition that it had.
    screen.press("Open")
    screen.go_back(10)
    assert "At iteration 10" in screen.status
    screen.go_back(30)
    screen.press("Continue")
    screen.settle()
    assert_same_run(screen.explorer.result, whole)
