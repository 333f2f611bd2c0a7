"""A user's functions as selection, crossover and mutation, and islands that differ."""

import abc
import dataclasses
import enum
import functools
import importlib
import json
import logging
import os
import random
import statistics
import threading
import zipfile
from contextlib import suppress
from functools import partial

import numpy as np
import pytest

import qapviz
from qapviz import InputError, load, open_run, replay, resume, solve, start, sweep
from qapviz.api.problem import instance_of
from qapviz.api.result import record_of
from qapviz.io.fingerprint import PYTHON
from qapviz.io.functions import packed
from qapviz.islands.resume import with_operators
from qapviz.views.reproduction import reproduction
from tests.helpers import STORED, assert_same_run, killed_at, plain_cost
from tests.operators import OWN, one_point, reversal, tournament

RUN = {"method": "paper", "seed": 1, "islands": 2, "pollination_interval": 40}
SHORT = RUN | {"max_iterations": 120}


def cell(code, **names):
    """The function `f`, as a notebook's cell defines it."""
    namespace = {"__name__": "__main__"} | names
    exec(compile(code, f"<cell {random.random()}>", "exec"), namespace)
    return namespace["f"]


@pytest.mark.parametrize("setting", OWN)
def test_a_function_takes_the_operators_place_and_the_run_repeats(setting):
    result = solve("hospital", **SHORT, **{setting: OWN[setting]})
    assert not result.history.best.equals(solve("hospital", **SHORT).history.best)
    assert result.settings[setting] is OWN[setting]
    assert_same_run(solve("hospital", **result.settings), result)
    assert_same_run(
        resume(solve("hospital", **result.settings | {"max_iterations": 47}), max_iterations=120),
        result,
    )


def test_the_functions_are_called_as_documented(caplog):
    def selection(costs, rng):
        assert (np.diff(costs) >= 0).all()
        assert isinstance(rng, np.random.Generator)
        selection.rank = getattr(selection, "rank", -1) + 1
        costs[:] = 0
        return selection.rank

    def crossover(a, b, rng):
        print(*(problem.cost(each[:12]) for each in (a, b)))
        a[:] = b.copy()
        b[:] = 0
        return a.tolist()

    problem = load("factories")
    settings = RUN | {"islands": 1, "mutation_rate": 0}
    costs = solve(problem, **settings, max_iterations=0).population().cost
    with caplog.at_level(logging.INFO, "qapviz"):
        result = solve(
            problem, **settings, max_iterations=1, selection=selection, crossover=crossover
        )
    pairs = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)]
    printed = [line for line in caplog.messages if "printed" in line]
    assert printed == [f"Island 1 printed: {costs[i]} {costs[j]}" for i, j in pairs]
    assert result.population().cost.equals(costs)


@pytest.mark.parametrize("fails", [False, True])
@pytest.mark.logs_error("talkative raised")
def test_a_run_returns_only_once_its_last_lines_are_logged(fails, caplog):
    def talkative(genes, rng):
        print("one\ntwo\nthree")
        if fails:
            raise ValueError
        return genes

    def slow(record):
        """Holds up each printed line, which a run that did not wait for it would overtake."""
        return "printed" not in record.getMessage() or not returned.wait(0.1)

    returned = threading.Event()
    caplog.handler.addFilter(slow)
    settings = RUN | {"islands": 1, "mutation_rate": 1, "mutation": talkative, "max_iterations": 1}
    with caplog.at_level(logging.INFO, "qapviz"), suppress(InputError):
        solve("hospital", **settings)
    returned.set()
    caplog.handler.removeFilter(slow)
    printed = [line.split()[-1] for line in caplog.messages if "printed:" in line]
    assert printed[:3] == ["one", "two", "three"]


def test_genes_are_in_the_problems_own_numbers_and_constraints_are_repaired():
    problem = load("workshop")

    def anywhere(genes, rng):
        assert sorted(genes) == list(range(12))
        assert instance_of(problem).is_feasible(genes[:9])
        return rng.permutation(genes)

    def best_known(genes, rng):
        return [*best, *sorted(set(range(12)) - set(best))]

    result = solve(problem, **SHORT, mutation=anywhere, crossover=one_point, mutation_rate=1)
    assert all(instance_of(problem).is_feasible(sites) for sites in result.population(1).assignment)
    assert result.cost == plain_cost(problem, result.assignment)
    best = qapviz.solve_exact(problem).assignment.tolist()
    handed = solve(problem, **RUN, max_iterations=1, mutation=best_known, mutation_rate=1)
    assert handed.assignment.tolist() == best


@pytest.mark.slow
def test_a_lost_worker_changes_nothing_even_with_the_global_generators():
    def careless(genes, rng):
        i = random.randrange(len(genes))
        j = np.random.randint(len(genes))
        genes[[i, j]] = genes[[j, i]]
        return genes

    settings = RUN | OWN | {"mutation": careless, "max_iterations": 400}
    assert_same_run(killed_at([130], "hospital", **settings), solve("hospital", **settings))


@pytest.mark.parametrize(
    "names",
    [
        {"draw": partial(statistics.NormalDist().samples, 1)},
        {"draw": random.random},
        {"draw": np.random.random},
    ],
    ids=["inside a library", "imported from random", "imported from numpy"],
)
def test_the_global_generators_are_seeded_however_they_are_reached(names, caplog):
    def drawn(seed):
        caplog.clear()
        settings = {"seed": seed, "islands": 1, "max_iterations": 10, "mutation_rate": 1}
        with caplog.at_level(logging.INFO, "qapviz"):
            result = solve("hospital", method="paper", mutation=mutation, **settings)
        printed = [line for line in caplog.messages if "printed:" in line]
        return record_of(result).settings.mutation.digest, *printed

    mutation = cell("def f(genes, rng):\n print(draw())\n return genes", **names)
    first = drawn(1)
    random.random()
    np.random.random()
    assert (drawn(1), len(set(first[1:]))) == (first, 10)
    assert drawn(2) != first


@pytest.mark.parametrize(
    ("setting", "function", "parts"),
    [
        ("mutation", lambda genes, rng: genes[99], ["IndexError", "genes = [", "genes[99]"]),
        ("mutation", lambda genes, rng: rng.shuffle(genes), ["end with `return`"]),
        ("mutation", lambda genes, rng: exit(), ["raised"]),
        ("mutation", lambda genes, rng: os.added_later, ["imports each library afresh"]),
        ("crossover", lambda a, b, rng: a * 0, ["a = [", "b = [", "lacks 1, 2", "[0, 0, 0]"]),
        ("crossover", lambda a, b, rng: (a, b), ["shape is (2, 3)"]),
        ("crossover", lambda a, b, rng: a + 0.5, ["no permutation of 0 to 2"]),
        ("selection", lambda costs, rng: -1, ["costs = [32, ", "from 0 to 5", "returned:\n  -1"]),
        ("selection", lambda costs, rng: 0.5, ["no whole number"]),
    ],
)
@pytest.mark.slow
@pytest.mark.logs_error("own_function")
def test_a_function_that_fails_ends_the_run_with_all_that_is_known(setting, function, parts):
    with pytest.raises(InputError, match=f"the {setting} own_function") as raised:
        solve("paper", **SHORT | {"islands": 1, "mutation_rate": 1, setting: function})
    assert [part for part in parts if part not in str(raised.value)] == []
    assert "calling.py" not in str(raised.value)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["loop", "wait"])
@pytest.mark.logs_error("stuck did not return")
def test_a_function_that_hangs_is_shown_where_it_is(how):
    def stuck(genes, rng):
        while how == "loop":
            pass
        threading.Event().wait()

    with start("hospital", **RUN, mutation=stuck, time_limit=4) as run:
        with pytest.raises(InputError, match=r"(?s)stuck did not return.*genes = .*in stuck"):
            run.result()
        with pytest.warns(RuntimeWarning, match="did not return"):
            assert run.result(wait=False).stop_reason == "failed"


@pytest.mark.slow
@pytest.mark.logs_error("exit code 3")
def test_a_function_that_kills_its_worker_is_named():
    with pytest.raises(InputError, match=r"exit code 3. The likely cause is the mutation own_f"):
        solve("paper", **SHORT | {"islands": 1}, mutation=lambda genes, rng: os._exit(3))


def test_what_cannot_be_an_operator_is_refused_at_once():
    lock = threading.Lock()
    for settings, message in (
        ({"crossover": reversal}, r"must take \(a, b, rng\), and takes \(genes, rng\)"),
        ({"mutation": lambda genes, rng: lock and genes}, "cannot be sent"),
        ({"mutation": "reversal"}, r"'swap' or a function of \(genes, rng\)"),
        ({"method": "memetic", "mutation": reversal}, "belongs to method='paper'"),
        ({"mutation_rate": [0.1, 0.2, 0.3]}, "3 values, and the run has 2 islands"),
        ({"mutation_rate": [0.1, 2]}, "from 0 to 1, not 2"),
        ({"schedule": {5: {"mutation_rate": [0.1]}}}, "1 value, and"),
    ):
        with pytest.raises(InputError, match=message):
            solve("paper", **SHORT | settings)


def test_a_digest_follows_the_code_and_its_values_and_not_where_they_were_typed():
    def digest(code, **names):
        return packed("mutation", cell(code, **names)).digest

    code = "def g(x): return x[::step]\ndef f(genes, rng): return g(genes) if p else {'a', 'b'}"
    problem = load("paper")
    first = digest(code, step=1, p=problem)
    problem.cost([0, 1])
    assert digest("\n# a comment\n" + code, step=1, p=problem, other=2) == first
    others = (
        digest(code, step=-1, p=problem),
        digest(code, step=1, p=load("paper", maximize=True)),
        digest(code.replace("x[::", "x[0::"), step=1, p=problem),
    )
    assert len({first, *others}) == 4


CALL = "def __call__(self, genes, rng): return genes"


@pytest.mark.parametrize(
    "code",
    [
        f"class C:\n steps = [1, N]\n {CALL}\nf = C()",
        f"class C:\n steps = np.array([1, N])\n {CALL}\nf = C()",
        f"class B:\n steps = dict(a=N)\nclass C(B, abc.ABC):\n {CALL}\nf = C()",
        f"class C:\n aN = 1\n {CALL}\nf = C()",
        f"class C:\n k = property(lambda self: N)\n {CALL}\nf = C()",
        f"class C:\n k = staticmethod(functools.partial(max, N))\n {CALL}\nf = C()",
        f"@dataclasses.dataclass\nclass C:\n k = (1, N)\n {CALL}\nf = C()",
        f"class C(tuple):\n {CALL} * N\nf = C()",
        "class E(enum.Enum):\n A = (N,)\ndef f(genes, rng): return E.A.value",
        "def f(genes, rng): return f.steps\nf.steps = [N]",
        "def g(): pass\ng.k = N\ndef f(genes, rng): return g.k",
        "def g(x, rng, k=0): pass\nf = functools.update_wrapper(functools.partial(g, k=N), g)",
    ],
)
def test_a_digest_follows_attributes(code):
    def digests(value):
        modules = {each.__name__: each for each in (abc, dataclasses, enum, functools)}
        function = cell(code.replace("N", value), np=np, **modules)
        twice = (packed("mutation", function) for _ in range(2))
        return {operator.digest for operator in twice}

    assert len(digests("2") | digests("2")) == 1
    assert digests("2") != digests("3")


@pytest.mark.slow
def test_a_cached_helper_goes_to_the_islands_as_it_is_now(tmp_path, monkeypatch):
    def cost(helper):
        (tmp_path / "my_operators.py").write_text(
            f"import functools, numpy\n{helper}\n"
            "def roll(genes, rng): return numpy.roll(genes, step(2))"
        )
        module = importlib.reload(importlib.import_module("my_operators"))
        return solve("hospital", **SHORT, mutation=module.roll).history.best.tolist()

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    for value in (1, 5):
        helper = f"def step(n): return step(n - 1) if n else {value}"
        assert cost(f"@functools.cache\n{helper}") == cost(helper)


SHIFT = """
class Shift:
    by = [STEP]
    def __call__(self, genes, rng):
        return np.roll(genes, self.by[0] * len(problem.fixed))
f = Shift()
"""


def shift(step):
    return cell(SHIFT.replace("STEP", str(step)), np=np, problem=load("workshop"))


@pytest.mark.slow
def test_a_changed_attribute_is_refused_by_replay_and_is_run_again_by_a_sweep(tmp_path):
    path = tmp_path / "run.qaprun"
    solve("hospital", **SHORT, mutation=shift(1)).save(path)
    with pytest.raises(InputError, match="not the same in its code, or in a value"):
        replay(path, mutation=shift(2))
    settings = SHORT | {"seeds": 1, "checkpoint": tmp_path / "sweep.jsonl"}
    for step in (1, 2, 1):
        sweep("hospital", {"mutation": [shift(step)]}, **settings)
    assert settings["checkpoint"].read_text().count("\n") == 1 + 2


@pytest.mark.slow
@pytest.mark.filterwarnings("error", "ignore:.*another Python")
def test_a_run_whose_digest_has_no_attributes_takes_its_function_and_warns_of_another(tmp_path):
    stored = open_run(STORED / "version-2-own-operator.qaprun")
    path = tmp_path / "again.qaprun"
    stored.save(path)
    for each in (stored, path):
        assert_same_run(replay(each, mutation=shift(1)), stored, album=False)
    assert resume(stored, max_iterations=70, mutation=shift(1)).iterations == 70
    with pytest.warns(UserWarning, match="The replay differs from the saved run"):
        replay(stored, mutation=shift(2))


def test_an_old_digest_is_not_held_against_a_function_that_uses_qapviz():
    """The digest has the names of qapviz's modules, which differ from release to release."""
    stored = record_of(open_run(STORED / "version-2-own-operator.qaprun"))
    old = dataclasses.replace(stored.settings.mutation, name="f", digest=f"{PYTHON}-0")
    settings = dataclasses.replace(stored.settings, mutation=old)
    stored = dataclasses.replace(stored, spec=dataclasses.replace(stored.spec, settings=settings))
    code = "def f(genes, rng): return helper and genes"
    with pytest.warns(UserWarning, match="cannot be checked, as it uses parts of qapviz"):
        with_operators(stored, {"mutation": cell(code, helper=load)})
    with pytest.raises(InputError, match="not the same in its code"):
        with_operators(stored, {"mutation": cell(code, helper=load("paper"))})


@pytest.mark.slow
def test_a_saved_run_has_no_code_opens_without_it_and_takes_it_again(tmp_path):
    path = tmp_path / "run.qaprun"
    settings = SHORT | {"crossover": ["order", one_point]}
    half = solve("hospital", **settings | {"max_iterations": 60})
    half.save(path)
    stored = json.loads(zipfile.ZipFile(path).read("run.json"))["settings"]["crossover"]
    assert (stored[0], sorted(stored[1])) == ("order", ["digest", "name"])
    opened = open_run(path)
    opened.report(tmp_path / "run.html")
    opened.export(tmp_path / "run.json")
    assert "crossover=['order', one_point]" in reproduction(record_of(opened))
    with pytest.raises(InputError, match=r"holds no code.*crossover=\['order', one_point\]"):
        resume(path, max_iterations=120)
    with pytest.raises(InputError, match="not the same in its code"):
        replay(path, crossover=["order", lambda a, b, rng: a])
    assert_same_run(replay(path, crossover=settings["crossover"]), half)
    further = resume(path, max_iterations=120, crossover=settings["crossover"])
    assert_same_run(further, solve("hospital", **settings))


@pytest.mark.slow
def test_each_island_runs_as_it_would_if_all_were_like_it():
    apart = SHORT | {"pollination_interval": 0}
    lists = {
        "mutation_rate": [0, 0.9],
        "crossover": ["pmx", one_point],
        "selection": [tournament, "rank"],
    }
    mixed = solve("hospital", **apart, **lists)
    assert {name: mixed.settings[name] for name in lists} == lists
    for island in range(2):
        alike = solve("hospital", **apart, **{name: each[island] for name, each in lists.items()})
        assert mixed.population(island).cost.equals(alike.population(island).cost)
    assert (
        solve("paper", mutation_rate=np.array([0, 0.5, 1]), max_iterations=1).settings["islands"]
        == 3
    )


def test_the_islands_own_rates_can_change_and_are_replayed(tmp_path):
    schedule = {30: {"mutation_rate": (1, 0)}, 90: {"mutation_rate": 0.5}}
    solve("hospital", **SHORT, schedule=schedule).save(tmp_path / "run.qaprun")
    result = open_run(tmp_path / "run.qaprun")
    spent = result.history.pivot(index="iteration", columns="island", values="evaluations")
    assert (spent.loc[90] - spent.loc[30]).tolist() == [7 * 60, 6 * 60]
    assert record_of(result).changes == schedule
    assert_same_run(replay(result), result)


@pytest.mark.slow
@pytest.mark.logs_error("ZeroDivisionError")
def test_a_sweep_names_functions_and_reuses_only_their_own_runs(tmp_path, caplog):
    def rolled(genes, rng, by):
        print("rolling")
        return np.roll(genes, by)

    functions = [partial(rolled, by=1), partial(rolled, by=2)]
    settings = SHORT | {"seeds": 2, "checkpoint": tmp_path / "sweep.jsonl"}
    with caplog.at_level(logging.INFO, "qapviz"):
        found = sweep("hospital", {"mutation": ["swap", *functions]}, **settings)
    assert found.summary.mutation.tolist() == ["swap", "rolled", "rolled_2"]
    assert "printed: rolling" in caplog.text
    assert found.compare(functions[1], "swap").equals(found.compare("rolled_2", "swap"))
    assert solve("hospital", **SHORT, **found.best).cost in set(found.table.cost)
    sweep("hospital", {"mutation": [partial(rolled, by=2), partial(rolled, by=3)]}, **settings)
    assert settings["checkpoint"].read_text().count("\n") == 1 + 4 * 2
    with pytest.raises(InputError, match="ZeroDivisionError"):
        sweep("hospital", {"mutation": [lambda genes, rng: 1 / 0]}, **settings)
