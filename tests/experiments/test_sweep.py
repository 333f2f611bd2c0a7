import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from scipy.stats import wilcoxon

from qapviz import InputError, Problem, load, solve, sweep
from qapviz.api.arguments import spec_of
from qapviz.api.sweep_result import Sweep, analysis_of
from qapviz.experiments.analysis import SweepAnalysis
from qapviz.experiments.checkpoint import VERSION, SweepCheckpoint
from qapviz.experiments.design import Design
from qapviz.experiments.runner import SweepRunner
from qapviz.experiments.trial import TrialResult
from qapviz.parallel.local import LOCAL
from qapviz.views.plots.sweeps import GapsView, HeatMapView, TimeToTargetView
from qapviz.views.sweep_text import conclusion
from tests.helpers import STORED, until

HOSPITAL = spec_of(load("hospital"))
GRID = {"pollination_interval": [0, 20]}
SHORT = {"method": "paper", "max_iterations": 150}
TIMES = ["runtime", "time_to_best"]


def assert_same_table(one, other):
    pd.testing.assert_frame_equal(one.table.drop(columns=TIMES), other.table.drop(columns=TIMES))


@pytest.fixture(scope="module")
def clear_case():
    """A sweep in which a population of 2 is clearly worse, and the mutation rate hardly matters."""
    grid = {"mutation_rate": [0.3, 0.31], "population_size": [2, 50]}
    return sweep(
        "hospital", grid, seeds=12, method="paper", second_chance=False, max_iterations=300
    )


@pytest.mark.slow
def test_a_row_is_the_run_that_solve_gives():
    found = sweep(["keyboard", load("workshop")], GRID, seeds=[5, 9], **SHORT)
    assert len(found.table) == 8
    for row in found.table.itertuples():
        chosen = {"seed": row.seed, "pollination_interval": row.pollination_interval}
        result = solve(row.problem, **SHORT, **chosen)
        assert (row.cost, row.iterations) == (result.cost, result.iterations)
        assert row.evaluations == result.history.groupby("island").evaluations.last().sum()
        if result.gap is not None:
            assert row.gap == pytest.approx(result.gap)


@pytest.mark.parametrize(
    "budget", [{"max_iterations": 30}, {"max_evaluations": 10**7}, {"time_limit": 0.06}]
)
def test_the_horizon_follows_the_budget_and_a_row_repeats_its_run(budget, tmp_path):
    settings = {"seeds": 1, "checkpoint": tmp_path / "sweep.jsonl", **budget}
    (row,) = sweep("hospital", {}, **settings).table.itertuples()
    if "time_limit" not in budget:
        assert 0.5 < row.iterations / (1_000 * row.horizon) < 2
    if "max_evaluations" not in budget:
        assert row.horizon == 0.03

    given = {name: getattr(row, name) for name in ("seed", "islands", "horizon")}
    result = solve("hospital", max_iterations=row.iterations, **given)
    evaluations = result.history.groupby("island").evaluations.last().sum()
    assert (result.cost, evaluations) == (row.cost, row.evaluations)
    assert next(sweep("hospital", {}, **settings).table.itertuples()) == row


def test_a_released_checkpoint_gives_just_the_memetic_runs_that_are_the_same(tmp_path):
    path = Path(shutil.copy(STORED / "version-1-memetic-sweep.jsonl", tmp_path))

    def reused(max_evaluations=None, **settings):
        design = Design.of([spec_of(load("keyboard"))], {}, 1, settings, max_evaluations)
        return SweepRunner(design, LOCAL, SweepCheckpoint(path)).done

    for same in ({}, {"islands": 3}, {"time_limit": 0.1}):
        assert reused(**same) == 1
    for budget in ({"max_iterations": 30}, {"max_evaluations": 10**7}):
        assert reused(**budget) == 0
        assert reused(**budget, horizon=10) == 1


def test_a_sweep_goes_on_in_the_edition_of_its_checkpoint_unless_it_names_one(tmp_path):
    path = shutil.copy(STORED / "version-1-memetic-sweep.jsonl", tmp_path)
    budget = {"seeds": 2, "max_iterations": 30, "horizon": 10}
    continued = sweep("keyboard", {}, checkpoint=path, **budget)
    assert continued.table.edition.tolist() == [1, 1]
    assert_same_table(continued, sweep("keyboard", {}, edition=1, **budget))
    anew = sweep("keyboard", {}, checkpoint=path, edition=2, **budget)
    assert anew.table.evaluations.equals(sweep("keyboard", {}, **budget).table.evaluations)


def test_a_setting_without_effect_is_named_in_place_of_more_seeds():
    with pytest.warns(UserWarning, match="topology had no effect: no run had a pollination"):
        found = sweep("hospital", {"topology": ["ring", "random"]}, seeds=2, max_iterations=20)
    assert found.compare().verdict.item() == "the runs are identical"
    assert "seeds" not in conclusion(analysis_of(found))
    grid = {"population_size": [100, 1_000], "mutation_rate": [0, 1]}
    with pytest.warns(UserWarning, match="Varying population_size had no effect: all values"):
        sweep("hospital", grid, seeds=2, max_iterations=20)


def test_no_choice_is_called_better_while_means_and_ranks_disagree():
    design = Design.of([HOSPITAL], GRID, 20, SHORT)
    costs = [[1_000] * 19 + [9_000], [1_001 + seed for seed in range(20)]]
    results = {
        key: TrialResult(key, costs[cell][key.settings.seed], [cell], 99, 1, 0, "", [(0, 0)])
        for key, _, cell in design.trials
    }
    found = Sweep(SweepAnalysis(design, results))
    verdict = "P = never wins by ranks, but P = 20 has the lower mean gap"
    assert found.compare().verdict.item() == found.compare(20).verdict.item() == verdict
    assert (
        "P = 20 has the least mean gap, but by ranks it loses to P = never" in found._repr_html_()
    )


@pytest.mark.slow
def test_a_hung_worker_is_replaced_and_a_long_run_is_no_hang(monkeypatch, caplog):
    monkeypatch.setattr(LOCAL, "patience", 1.5)
    settings = {"method": "paper", "patience": 10**9, "time_limit": 2.5}
    sweeper = SweepRunner(Design.of([HOSPITAL], {}, 2, settings), LOCAL).start()
    until(lambda: sweeper.state == "running")
    psutil.Process(sweeper._group.workers[0].connection._process.pid).suspend()
    assert sweeper.wait_for(lambda: sweeper.ended, 120)
    assert (sweeper.done, caplog.text.count("gave no answer")) == (2, 1)


def test_budgets_are_equal_however_many_islands_share_them():
    table = sweep(
        "hospital", {"islands": [1, 4]}, seeds=3, max_evaluations=20_000, method="paper"
    ).table
    assert table.evaluations.between(20_000, 20_000 + 4 * 107).all()
    assert set(table.stop_reason) == {"max_evaluations"}
    design = Design.of(
        [HOSPITAL], {"islands": [1, 4], "method": ["paper", "memetic"]}, 1, {"tolerance": 0}
    )
    shared = [t.key.settings.islands * t.key.settings.max_iterations for t in design.trials]
    assert shared == [40_000, 2_000, 40_000, 2_000]
    with pytest.warns(UserWarning, match="equal budgets"):
        sweep("paper", {"islands": [1, 2]}, seeds=1, **SHORT)
    timed = sweep(
        "random-30", {"method": ["paper", "memetic"]}, seeds=1, time_limit=0.1, patience=99
    )
    assert set(timed.table.stop_reason) == {"time_limit"}


def test_a_comparison_says_which_is_better_or_that_there_is_no_evidence(clear_case):
    small = {"mutation_rate": 0.3, "population_size": 2}
    large = {"mutation_rate": 0.3, "population_size": 50}
    row = clear_case.compare(small, large).iloc[0]
    gaps = clear_case.table.query("mutation_rate == 0.3").groupby("population_size").gap.mean()
    assert row.low < row.difference == pytest.approx(gaps[2] - gaps[50])
    runs = clear_case.table.pivot(index="seed", columns=list(small), values="cost")
    alone = wilcoxon(runs[0.3, 2], runs[0.3, 50]).pvalue
    assert row.effect > 0.8
    assert alone < row.p <= 6.001 * alone
    assert row.verdict == "mutation rate = 0.3, population size = 50 is better"
    assert clear_case.compare(large, small).difference.item() == -row.difference
    alike = clear_case.compare(large, large | {"mutation_rate": 0.31})
    assert alike.verdict.item() == "no evidence of a difference"
    assert (len(clear_case.compare()), len(clear_case.compare(large))) == (6, 3)
    assert clear_case.best["population_size"] == 50
    assert "better than 2 of the 3" in clear_case._repr_html_()
    with pytest.raises(InputError, match="not a cell"):
        clear_case.compare(7, 8)


def test_too_few_seeds_are_named_as_the_cause():
    found = sweep("hospital", GRID, seeds=3, **SHORT)
    assert "too few seeds" in found.compare(0, 20).verdict.item()


def test_the_plots_show_the_tables_numbers(clear_case):
    def drawn(view, name):
        view.update(analysis_of(clear_case))
        return view.root.select_one({"name": name}).data

    table = clear_case.table
    summary = clear_case.summary
    varied = list(clear_case.best)
    assert summary.gap.tolist() == pytest.approx(table.groupby(varied).gap.mean())

    means = drawn(GapsView(), "gaps_means")
    assert means["x"] == summary.gap.tolist()
    assert means["low"] == summary.low.tolist()
    assert means["high"] == summary.high.tolist()

    cells = drawn(HeatMapView(), "heat_map_cells")
    assert list(zip(cells["x"], cells["y"], cells["label"], strict=True)) == [
        (index // 2, -(index % 2), f"{gap:.2f}") for index, gap in enumerate(summary.gap)
    ]

    median = np.sort(table.cost)[24]
    reached = table.eval(f"hit = cost <= {median}").groupby(varied).hit.mean()
    curves = drawn(TimeToTargetView(), "targets_curves")["y"]
    assert [curve[-1] for curve in curves] == pytest.approx(100 * reached)


def test_without_a_best_known_cost_a_gap_is_from_the_sweeps_best():
    table = sweep(load("random-20", maximize=True), GRID, seeds=3, **SHORT).table
    assert table.gap.tolist() == pytest.approx(100 * (1 - table.cost / table.cost.max()))
    nothing = sweep([Problem([[0]], [[0]])] * 2, {}, seeds=1, **SHORT).table
    assert (set(nothing.gap), nothing.problem.nunique()) == ({0}, 2)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["kill", "interrupt"])
def test_a_sweep_that_is_cut_short_goes_on_to_the_same_table(script, tmp_path, ending):
    if ending == "interrupt" and os.name == "nt":
        pytest.skip("Sends Ctrl-C as a POSIX terminal does.")
    path = tmp_path / "sweep.jsonl"
    settings = {"method": "paper", "max_iterations": 400}
    call = f"qapviz.sweep('hospital', {GRID}, seeds=5_000, checkpoint='sweep.jsonl', **{settings})"
    process = script(
        f"import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\nprint({call})"
    )
    until(lambda: path.exists() and path.read_bytes().count(b"\n") > 4)
    if ending == "kill":
        process.kill()
        process.communicate()
    else:
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
        assert "of 10,000 runs" in out
        assert "was interrupted" in err

    path.write_bytes(path.read_bytes()[:-25])  # as if the kill had come in mid-line
    kept = path.read_bytes().count(b"\n") - 1
    seeds = kept // 2 + 4
    continued = sweep("hospital", GRID, seeds=seeds, checkpoint=path, **settings)
    assert_same_table(continued, sweep("hospital", GRID, seeds=seeds, **settings))
    assert path.read_bytes().count(b"\n") == 1 + 2 * seeds + 1  # No run was done twice.
    again = sweep("hospital", GRID, seeds=seeds, checkpoint=path, **settings)
    pd.testing.assert_frame_equal(again.table, continued.table)


def test_a_checkpoint_gives_no_run_of_other_settings_or_of_another_problem(tmp_path):
    path = tmp_path / "sweep.jsonl"
    for problem, settings in (
        ("random-9-1", {}),
        ("random-9-2", {}),
        ("random-9-2", {"islands": 2}),
    ):
        stored = sweep(problem, GRID, seeds=1, checkpoint=path, **SHORT, **settings)
        assert_same_table(stored, sweep(problem, GRID, seeds=1, **SHORT, **settings))


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_each_version_of_a_checkpoint_is_used_whole(version, tmp_path):
    path = Path(shutil.copy(STORED / f"version-{version}-sweep.jsonl", tmp_path))
    before = path.read_bytes()
    found = sweep("keyboard", GRID, seeds=2, checkpoint=path, **SHORT)
    assert path.read_bytes() == before
    assert_same_table(found, sweep("keyboard", GRID, seeds=2, **SHORT))


@pytest.mark.slow
def test_a_killed_worker_costs_no_run():
    design = Design.of([HOSPITAL], GRID, 15, SHORT)
    sweeper = SweepRunner(design, LOCAL).start()
    until(lambda: sweeper.done)
    for child in psutil.Process().children():
        command = " ".join(child.cmdline())
        if "loky" in command and "tracker" not in command:
            child.kill()
    assert sweeper.wait_for(lambda: sweeper.ended, 120)
    assert_same_table(Sweep(sweeper.analysis()), sweep("hospital", GRID, seeds=15, **SHORT))


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ([1, 2], {}, "must map settings"),
        ({"polination_interval": [1]}, {}, "Did you mean 'pollination_interval'"),
        ({"islands": 2}, {}, "a list of values"),
        ({"topology": "ring"}, {}, "a list of values"),
        ({"islands": []}, {}, "no values"),
        ({"islands": [1, 0]}, {}, "islands must be"),
        ({"seed": [1]}, {}, "Give the seeds as in"),
        ({"pace": [1]}, {}, "always runs at full speed"),
        ({"islands": [1]}, {"islands": 2}, "both in the grid and fixed"),
        ({"crossover": ["pmx"]}, {}, "belongs to method='paper'"),
        (GRID, {"seeds": 0}, "seeds must be"),
        (GRID, {"seeds": 2.5}, "seeds must be"),
        (GRID, {"seeds": 10**12}, "the limit is"),
        (GRID, {"max_evaluations": 0}, "max_evaluations must be"),
        (GRID, {"client": "tcp://127.0.0.1:1"}, "must be a dask.distributed.Client"),
    ],
)
def test_bad_input_is_refused_before_any_run(grid, options, message):
    with pytest.raises(InputError, match=message):
        sweep("paper", grid, **options)


@pytest.mark.parametrize(
    ("content", "message"),
    [("a,b\n", "not a sweep's"), ('{"format":"qapviz sweep","version":99}\n', "Upgrade qapviz")],
)
def test_a_foreign_or_newer_checkpoint_is_left_alone(write, content, message):
    path = write(content)
    with pytest.raises(InputError, match=message):
        sweep("paper", GRID, checkpoint=path)
    assert path.read_text() == content
