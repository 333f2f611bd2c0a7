"""The map in JupyterLab, and what can be taken away: the report's film, and saved plots."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.spatial.distance import pdist

import qapviz
from tests.helpers import until

# Gives the map's browser side, which has the dots as they are drawn.
MAP = """(window.qapvizBokeh ?? Bokeh).index.query_one((view) => view.islandMap)"""
# Gives the place on the page of an island's star.
STAR = f"""(island) => {{
    const {{ islandMap, frame, el }} = {MAP};
    const {{ x, y }} = islandMap.dots.find((dot) => dot.island == island && dot.rank == 1).to;
    const {{ left, top }} = el.getBoundingClientRect();
    return [left + frame.x_scale.compute(x), top + frame.y_scale.compute(y)];
}}"""
# Notes each place at which the first island's star is drawn.
FOLLOW_A_STAR = f"""() => {{
    const {{ stars }} = {MAP}.islandMap.marks;
    window.trail = [];
    stars.properties.data.change.connect(() => trail.push(stars.data.x[0]));
}}"""
AT_REST = f"{MAP}.islandMap.dots.every((dot) => Math.abs(dot.x - dot.to.x) < 1e-9)"


def gaps_between_islands(lab):
    """The distances between the middles of the islands' clouds, as the page draws them."""
    lab.page.wait_for_function(AT_REST)
    dots = np.array(lab.page.evaluate(f"{MAP}.islandMap.dots.map((d) => [d.island, d.x, d.y])"))
    assert len(dots) == 400
    return pdist([np.median(dots[dots[:, 0] == island, 1:], axis=0) for island in (1, 2, 3, 4)])


def run_with(lab, interval):
    lab.enter("Pollination interval P", interval)
    lab.button("Start").click()
    last = -1 if interval == "never" else 1_500 - int(interval)
    lab.wait_for_data("map_moment", f"data.iteration[0] == 1500 && data.pollination[0] == {last}")
    lab.wait_for_state("Finished")


def test_the_islands_merge_with_a_small_interval_and_stay_apart_with_never(lab):
    page = lab.page
    lab.run_cell(1, "explorer = qapviz.explore(seed=4, max_iterations=1_500, pace=None)\nexplorer")
    lab.wait_for_state("Ready")
    run_with(lab, "50")
    assert gaps_between_islands(lab).max() < 0.15
    assert page.evaluate(f"{MAP}.islandMap.marks.arcs.data.x.length") == 3
    page.evaluate(FOLLOW_A_STAR)
    run_with(lab, "never")
    assert gaps_between_islands(lab).min() > 0.5
    first, *_, last = page.evaluate("trail")
    assert first != last  # It glided there.

    # The pointer finds the best member of an island, and a click shows its layout.
    best = lab.python("int(explorer.result.population(2).cost[0])")
    page.mouse.move(*page.evaluate(STAR, 3), steps=3)
    expect(page.locator(".bk-tooltip-content:visible")).to_have_text(
        f"Island 3, rank 1: cost {best:,}"
    )
    page.mouse.click(*page.evaluate(STAR, 3))
    title = f"Island 3, rank 1 at iteration 1,500: cost {best:,}"
    lab.wait_for_data("layout_title", f"data.value[0] == {title!r}")
    expect(page.locator(".qapviz-map")).to_be_hidden()
    lab.button("Show map").click()
    expect(page.locator(".qapviz-layout")).to_be_hidden()

    lab.enter("Iteration", "1")
    lab.wait_for_data("map_title", "data.value[0] == 'All members at iteration 1'")
    until(lambda: gaps_between_islands(lab).max() < 0.4)
    assert not any(lab.data("map_members")["picked"])
    lab.wait_for_data("layout_title", "data.value[0].startsWith('Best layout')")

    usual = page.viewport_size
    for width, height in ((1920, 940), (1440, 1080)):
        page.set_viewport_size({"width": width, "height": height})
        for part in (".qapviz-map", ".qapviz-layout"):
            expect(page.locator(part)).to_be_visible()
        expect(page.locator(".qapviz-switch")).to_be_hidden()
    page.set_viewport_size(usual)


@pytest.fixture(scope="module")
def result():
    settings = {"method": "paper", "seed": 4, "pollination_interval": 100, "max_iterations": 300}
    return qapviz.solve("hospital", **settings)


def test_the_slider_of_a_report_plays_the_run_offline(result, open_page, tmp_path):
    result.report(tmp_path / "run.html")
    report = open_page((tmp_path / "run.html").as_uri(), offline=True)
    page = report.page
    slider = page.get_by_role("slider", name="Iteration", exact=True)
    expect(slider).to_be_enabled()
    final = [report.data(name) for name in ("plants", "map_members", "lane_numbers")]

    slider.fill("13")
    best = result.history.query("iteration == 104").best.min()
    expect(page.locator("output")).to_have_text(f"Iteration 104, best cost {best:,}")
    assert report.data("moment")["x"] == [104]
    assert min(report.data("map_members")["cost"]) == best
    assert len(report.data("map_flights")["text"]) == 3
    assert report.data("layout_title")["value"][0].startswith("Best layout at iteration 104")
    assert report.data("plants") != final[0]
    page.wait_for_function(f"Math.min(...{MAP}.islandMap.marks.dots.data.cost) == {best}")

    slider.fill("33")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("output")).to_have_text(f"Iteration 300, best cost {result.cost:,}")
    assert [report.data(name) for name in ("plants", "map_members", "lane_numbers")] == final
    page.get_by_role("button", name="Play").click()  # It begins again.
    page.get_by_role("button", name="Pause").click()
    assert int(slider.input_value()) < 33


def test_a_plot_is_saved_in_every_format_and_shows_without_widgets(result, open_page, tmp_path):
    label = "</script><img src=x onerror=window.hit=1> $$x$$"
    picture = qapviz.compare({label: result})
    for suffix in ("html", "svg", "png", "pdf"):
        picture.save(tmp_path / f"plot.{suffix}")
    svg = (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert "All members at iteration 300" in svg
    assert "&lt;img src=x" in svg
    pixels = np.array(Image.open(io.BytesIO((tmp_path / "plot.png").read_bytes())).convert("RGBA"))
    assert pixels.shape[1] == 1_800
    assert pixels[..., 3].min() == 255  # No gap is transparent.
    assert (
        abs(pixels - (0, 0x72, 0xB2, 255)).max(axis=2) < 30
    ).sum() > 200  # the first island's dots
    pdf = (tmp_path / "plot.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert b"/Font" in pdf

    (tmp_path / "notebook.html").write_text(picture._repr_html_(), encoding="utf-8")
    for name in ("plot.html", "notebook.html"):
        page = open_page((tmp_path / name).as_uri(), offline=True).page
        frame = page.frames[-1]
        frame.wait_for_function(f"window.Bokeh && {MAP}?.islandMap.dots.length == 400")
        assert frame.evaluate("window.hit") is None
    page.wait_for_function("frames[0].document.body.offsetHeight + 4 == frames[0].innerHeight")
