"""The tabs, the Iteration slider, faults and saved runs in JupyterLab, and reports offline."""

import re

import numpy as np
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

import qapviz
from tests.helpers import alive, until

# Names that could be mistaken for HTML, mathematics, a formula or a template.
ODD = ["</script><img src=x onerror=window.hit=1>", "$$x$$", "=1+1", "\\(y\\)", "{a}"]
KERNEL_IS_IDLE = "jupyterapp.shell.currentWidget.sessionContext.session.kernel.status == 'idle'"
# Records which data sources are painted, and whether they are taking new data at that moment.
WATCH_PAINTING = """() => {
  const view = qapvizBokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype;
  const { set_data, _paint } = view;
  window.paintings = { whole: new Set(), half: new Set() };
  view.set_data = async function (indices) {
    this.taking = (this.taking ?? 0) + 1;
    await set_data.call(this, indices);
    this.taking -= 1;
  };
  view._paint = function (context) {
    paintings[this.taking ? "half" : "whole"].add(this.model.data_source.name);
    _paint.call(this, context);
  };
}"""
TITLES_ARE_LIGHT = """() => qapvizBokeh.documents
    .flatMap((doc) => [...doc.all_models])
    .filter((part) => part.type == "Title" && part.text.trim())
    .every((title) => /255, ?255, ?255/.test(title.text_color))"""


def test_no_plot_is_painted_while_it_has_half_of_its_new_data(lab):
    """Such a plot would pair the new rows with the old rows' fonts, and fail if any are missing."""
    lab.page.evaluate(WATCH_PAINTING)
    lab.run_cell(1, "explorer = qapviz.explore(seed=1, max_iterations=50)\nexplorer")
    lab.wait_for_state("Ready")
    lab.button("Show layout").click()
    lab.button("Start").click()
    lab.wait_for_state("Finished")
    lab.page.wait_for_function(
        "paintings.whole.has('plants') && paintings.whole.has('lane_extent')"
    )
    assert lab.page.evaluate("[...paintings.half]") == []


def test_each_view_shows_the_runs_own_data(lab):
    page = lab.page
    lab.run_cell(1, "explorer = qapviz.explore(seed=3, pollination_interval=100)\nexplorer")
    lab.wait_for_state("Ready")
    lab.button("Start").click()
    lab.wait_for_data("samples", "Math.max(...data.x) > 400")
    assert lab.data("population_cells") == {}

    lab.open_tab("Population")
    early = lab.wait_for_data("population_title", "/island 1/.test(data.value[0])")["value"][0]
    lab.wait_for_data("population_title", f"data.value[0] != {early!r}")
    lab.button("Step").click()
    lab.wait_for_state("Paused")
    lab.open_tab("Step")
    lab.box("Island").select_option("3")
    lab.wait_for_data("step_title", "/Island 3/.test(data.value[0])")
    costs = lab.python("explorer.result._run.islands[2].trace.costs.tolist()")
    child = page.get_by_role("slider", name="The child that is explained")
    child.click(position={"x": child.bounding_box()["width"] * 2.5 / 7, "y": 34})
    expect(child).to_have_attribute("aria-valuetext", re.compile(f"^Child 3[^$]*{costs[5]:,}"))
    page.keyboard.press("ArrowLeft")
    expect(child).to_have_attribute("aria-valuetext", re.compile(f"^Child 2[^$]*{costs[4]:,}"))

    lab.open_tab("Population")
    lab.wait_for_data("population_title", "/island 3/.test(data.value[0])")
    members = lab.python("explorer.result._run.islands[2].members.sites.ravel().tolist()")
    assert lab.data("population_cells")["site"] == members
    lab.open_tab("Placements")
    assert sum(lab.wait_for_data("placements_cells", "data.x.length")["share"]) == pytest.approx(25)
    lab.open_tab("Diversity")
    assert len(lab.wait_for_data("diversity_areas", "data.x.length")["x"]) == 4
    lab.command("apputils:change-theme", theme="JupyterLab Dark")
    page.wait_for_function(TITLES_ARE_LIGHT)
    expect(page.locator("#jupyterlab-splash")).to_have_count(0)
    lab.open_tab("Origins")
    marks = lab.wait_for_data("origins_marks", "data.x.length")["text"]
    assert {text.split(":")[0] for text in marks} >= {"Crossover", "Migrant"}

    lab.open_tab("Progress")
    lab.button("Stop").click()
    lab.wait_for_state("Finished")
    final = lab.data("plants")
    lab.slide("Iteration", "Home")
    first = lab.python("int(explorer.result.history.query('iteration == 0').best.min())")
    expect(lab.status()).to_contain_text(f"At iteration 0 the best cost was {first:,}")
    lab.wait_for_data("layout_title", "/iteration 0/.test(data.value[0])")
    assert lab.data("moment")["x"] == [0]
    assert lab.data("plants") != final
    lab.slide("Iteration", "End")
    lab.wait_for_data("layout_title", "!/iteration/.test(data.value[0])")
    assert lab.data("plants") == final

    lab.open_tab("Save and share")
    expect(page.locator(".qapviz-call")).to_contain_text("pollination_interval=100")
    lab.button("Save").click()
    expect(page.locator(".qapviz")).to_contain_text("saved as run.qaprun")
    assert lab.python("qapviz.open_run('run.qaprun').cost == explorer.result.cost")
    with page.expect_download() as download:
        lab.button("Download report").click()
    assert download.value.suggested_filename == "hospital-report.html"

    lab.open_tab("Search")
    lab.box("Earlier runs").check()
    lab.slide("Pollination", "End")
    expect(lab.box("Pollination interval P")).to_have_value("never")
    lab.button("Start").click()
    assert lab.wait_for_data("earlier_keys", "data.label.length")["label"] == ["1: P = 100"]


def test_two_explorers_outlive_a_killed_worker_and_an_interrupt_but_not_the_kernel(lab, notebooks):
    kernel = psutil.Process(lab.python("__import__('os').getpid()"))
    lab.run_cell(3, "other = qapviz.explore('keyboard', islands=2, max_iterations=None)\nother")
    for index in (0, 1):
        lab.wait_for_state("Ready", index)
        lab.button("Start", index).click()
        lab.wait_for_state("Running", index)
    line = "next(r.process for r in other._session.publish().log if 'began' in r.getMessage())"
    psutil.Process(lab.python(line)).kill()
    expect(lab.status(1)).to_contain_text("1 worker lost")
    assert len(lab.wait_for_data("losses", "data.x.length", 1)["x"]) == 1

    endless = "qapviz.solve('hospital', method='paper', islands=1, pace=99, checkpoint='c.qaprun')"
    lab.run_cell(5, f"print('ended:', {endless}.stop_reason)", wait=False)
    until((notebooks / "c.qaprun").exists)
    lab.command("notebook:interrupt-kernel")
    expect(lab.page.locator(".jp-OutputArea-output", has_text="ended:")).to_contain_text("stopped")
    so_far = lab.python("other.result.iterations")
    until(lambda: lab.python("other.result.iterations") > so_far)

    processes = [kernel, *kernel.children(recursive=True)]
    assert len(processes) > 6
    assert lab.errors == []
    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.session.kernel.restart()")
    until(lambda: not any(map(alive, processes)))
    lab.page.wait_for_function(KERNEL_IS_IDLE)
    # JupyterLab's own scripts may complain of the restart. Ours have blob: addresses.
    lab.errors[:] = [error for error in lab.errors if "blob:" in error]


def test_reports_open_with_the_network_blocked_and_keep_names_as_text(open_page, tmp_path):
    rng = np.random.default_rng(1)
    flow = pd.DataFrame(rng.integers(1, 9, (5, 5)), ODD, ODD)
    distance = pd.DataFrame(rng.integers(1, 9, (5, 5)), ODD, ODD)
    problem = qapviz.Problem(flow, distance, name=ODD[0])
    with qapviz.start(problem, method="paper", seed=1, pace=1) as run:
        run.step(20)
    result = run.result()
    result.report(tmp_path / "run.html")
    grid = {"mutation_rate": [0, 1], "pollination_interval": [0, 5]}
    found = qapviz.sweep(problem, grid, seeds=2, method="paper", max_iterations=5)
    found.report(tmp_path / "sweep.html")

    for name, views in (("sweep.html", 3), ("run.html", 7)):
        report = open_page((tmp_path / name).as_uri(), offline=True)
        page = report.page
        page.wait_for_function(
            f"Bokeh.documents[0]?.is_idle && Bokeh.documents[0].roots().length == {views}"
        )
        expect(page.locator("h1")).to_contain_text(ODD[0])
        assert page.locator("img").count() == 0
    expect(page.locator(".search")).to_contain_text(f"cost {result.cost:,}")
    assert report.data("population_plants")["name"] == ODD
    assert report.data("overall_best")["y"][-1] == result.cost
    heat_map = page.locator(".plots > div").nth(2)
    heat_map.scroll_into_view_if_needed()
    box = heat_map.bounding_box()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 60, steps=3)
    expect(page.locator(".bk-tooltip-content", has_text="Member").first).to_contain_text(ODD[0])
    assert page.evaluate("[window.hit, window.MathJax]") == [None, None]
