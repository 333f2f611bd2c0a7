"""What a student does in JupyterLab: writing an operator, going back, and saving a plot."""

import pytest
from PIL import Image
from playwright.sync_api import expect

OPERATOR = """def flip(genes, rng):
    i = rng.integers(len(genes) - 1)
    print("flipping")
    genes[[i, i + 1]] = genes[[i + {}, i]]
    return genes"""
EXPLORE = """settings = dict(seed=1, islands=2, mutation=["swap", flip], max_iterations=600)
explorer = qapviz.explore(**settings)
explorer"""
CONTROLS = "button, select, summary, .qapviz-slider, input:not(.qapviz-slider *)"


@pytest.mark.logs_error("flip raised IndexError")
def test_a_student_writes_an_operator_breaks_it_goes_back_and_branches(lab):
    page = lab.page
    lab.run_cell(3, OPERATOR.format(1))
    lab.run_cell(1, EXPLORE)
    lab.wait_for_state("Ready")
    lab.button("Start").click()
    lab.wait_for_state("Finished")
    assert lab.data("traits")["text"] == ["mutation = swap", "mutation = flip"]
    last = lab.python("explorer.result.history.query('iteration == 600').values[:, 3:5].tolist()")
    labels = [f"worst {worst:,.0f}\nbest {best:,.0f}" for best, worst in last]
    lab.wait_for_data("lane_numbers", f"data.text.join() == {labels!r}.join()")
    lab.open_tab("Log")
    expect(page.locator(".qapviz-log")).to_contain_text("Island 2 printed: flipping")

    lab.open_tab("Search")
    lab.run_cell(3, OPERATOR.format(99))
    lab.button("Start").click()
    lab.wait_for_state("Failed")
    for part in ("the mutation flip raised IndexError", "genes = [", "genes[[i + 99, i]]"):
        expect(lab.status()).to_contain_text(part)

    lab.run_cell(3, OPERATOR.format(1))
    lab.button("Start").click()
    lab.wait_for_state("Finished")
    lab.open_tab("Population")
    lab.slide("Iteration", "Home")
    lab.slide("Iteration", "ArrowRight", 7)
    lab.wait_for_data("population_title", "data.value[0]?.endsWith('at iteration 7')")
    early = "qapviz.solve('hospital', method='paper', **settings | {'max_iterations': 7})"
    members = lab.python(f"[each.tolist() for each in {early}.population(0).assignment]")
    assert lab.data("population_cells")["site"] == [site for each in members for site in each]
    lab.open_tab("Step")
    lab.wait_for_data("step_title", "data.value[0]?.includes('iteration 7 ')")

    lab.slide("Pollination", "ArrowLeft", 5)
    lab.button("Go on from here").click()
    lab.wait_for_data("setting_changes", "data.label.includes('P = 50') && data.x[0] == 7")
    lab.wait_for_state("Finished")
    assert lab.wait_for_data("earlier_runs", "data.x.length")["x"][-1][-1] == 600
    assert lab.data("earlier_keys")["label"][-1].endswith("P = 2,000 from iteration 7")
    schedule = {7: {"pollination_interval": 50}}
    scheduled = f"qapviz.solve('hospital', method='paper', **settings, {schedule=})"
    assert lab.python(f"{scheduled}.history.best.equals(explorer.result.history.best)")
    lab.open_tab("Ancestry")
    lab.wait_for_data("ancestry_dye0", "data.x.length == 2")


def test_the_first_screen_is_plain_and_a_plot_can_be_enlarged_and_saved(lab, tmp_path):
    page = lab.page
    plot = page.locator(".qapviz-layout .qapviz-canvas")
    expect(page.locator(".qapviz-plot-menu")).to_have_count(3)
    assert page.locator(f".qapviz :is({CONTROLS}):visible").count() <= 27
    assert page.locator(".qapviz-tabs button:visible").count() <= 14
    lab.button("Show layout").click()
    lab.button("Start").click()
    lab.wait_for_data("plants", "data.x.length")

    def choose(entry):
        plot.locator("summary").click()
        plot.get_by_text(entry).click()

    choose("Enlarge")
    whole = page.locator(".qapviz-page").bounding_box()["width"]
    assert plot.bounding_box()["width"] > 0.98 * whole
    for kind in ("PNG", "SVG"):
        with page.expect_download() as download:
            choose(f"Save as {kind}")
        download.value.save_as(tmp_path / download.value.suggested_filename)
    image = Image.open(tmp_path / "layout.png")
    assert image.width > 0.98 * whole
    assert len(image.getcolors(10**6)) > 50
    assert ">Radiology</text>" in (tmp_path / "layout.svg").read_text()
    choose("Shrink")
    assert plot.bounding_box()["width"] < whole / 2
