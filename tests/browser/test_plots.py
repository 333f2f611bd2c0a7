"""Single plots in JupyterLab: their saved pictures, the lanes' window, their size and zoom."""

import base64
import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from qapviz.views.plots.catalogue import RUN_VIEWS, SWEEP_VIEWS
from tests.helpers import until

EVERY_VIEW = f"""
options = {{"method": "paper", "islands": 2}}
schedule = {{10: {{"pollination_interval": 5}}}}
with qapviz.start("factories", seed=1, pace=1, schedule=schedule, **options) as run:
    run.step(30)
grid = {{"mutation_rate": [0, 1], "pollination_interval": [0, 5]}}
found = qapviz.sweep("factories", grid, seeds=2, max_iterations=5, **options)
pictures = [*map(run.result().plot, {list(RUN_VIEWS)}), *map(found.plot, {list(SWEEP_VIEWS)})]
# BokehJS is large, so it is sent only once.
__import__("ipywidgets").VBox([pictures[0], *(each.children[1] for each in pictures[1:])])
"""
TWO_PANES = """
from dataclasses import replace
from ipywidgets import HTML, HBox, VBox
from qapviz.views.canvas import Assets, Canvas
from qapviz.views.plots.catalogue import RUN_VIEWS
from qapviz.views.plots.view import Scene

run = qapviz.solve("factories", method="paper", seed=1, max_iterations=9_000, stall_limit=99)._run
scene = Scene(run.spec, run)
sizes = []
progress = Canvas(RUN_VIEWS["progress"](), on_resize=lambda *size: sizes.append(size), fills=True)
diversity = Canvas(RUN_VIEWS["diversity"](), fills=True)
panes = []
for canvas in (progress, diversity):
    canvas.show(scene)
    panes.append(VBox([canvas], layout={"width": "480px", "height": "335px"}))
style = HTML("<style>.qapviz-fills { flex: 1 1 0; min-height: 0 }</style>")
VBox([Assets(), style, HBox(panes)])
"""
# Renders an SVG file, and gives the picture as a PNG file. Both are in base 64.
RENDER = """async (svg) => {
    const image = new Image();
    image.src = `data:image/svg+xml;base64,${svg}`;
    await image.decode();
    const canvas = document.createElement("canvas");
    Object.assign(canvas, { width: image.width, height: image.height });
    canvas.getContext("2d").drawImage(image, 0, 0);
    return canvas.toDataURL().split(",")[1];
}"""
# Gives the width of the x range of the figure that draws a data source.
X_SPAN = """(name) => {
    const figures = qapvizBokeh.documents.flatMap((doc) => [...doc.all_models])
        .filter((part) => part.renderers?.some?.((each) => each.data_source?.name === name));
    const { start, end } = figures.find((part) => part.type === "Figure").x_range;
    return Math.round(end - start);
}"""
# The share of a picture's ink that may differ between its formats. A misplaced plot has about 1.
MOST_DIFFERENCE = 0.15


def saved(page, canvas, button):
    """Press a button of a plot's menu with the keyboard, and return the file that it saves."""
    canvas.get_by_label("Menu of the").focus()
    for _ in range(["Enlarge", "Save as PNG", "Save as SVG"].index(button) + 1):
        page.keyboard.press("ArrowDown")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    return download.value.path().read_bytes()


def darkness(png):
    """A picture on white paper, in blocks that are coarse enough to hide anti-aliasing."""
    picture = Image.open(io.BytesIO(png)).convert("RGBA")
    on_paper = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture)
    return 255 - np.array(on_paper.convert("L").reduce(6), int)


def test_each_saved_svg_looks_like_the_saved_png(lab):
    page = lab.page
    lab.run_cell(1, EVERY_VIEW)
    differences = {}
    for index, name in enumerate([*RUN_VIEWS, *SWEEP_VIEWS]):
        canvas = page.locator(".qapviz-canvas").nth(index)
        png = darkness(saved(page, canvas, "Save as PNG"))
        svg = base64.b64encode(saved(page, canvas, "Save as SVG")).decode()
        rendered = darkness(base64.b64decode(page.evaluate(RENDER, svg)))
        assert rendered.shape == png.shape, name
        assert (png > 16).sum() > 200, name
        differences[name] = (abs(png - rendered) > 16).sum() / (png > 16).sum()
    assert max(differences.values()) < MOST_DIFFERENCE, differences


def drag(page, element, start, end, y):
    """Drag across an element, between two distances from its left edge."""
    box = element.bounding_box()
    page.mouse.move(box["x"] + start, box["y"] + y)
    page.mouse.down()
    page.mouse.move(box["x"] + end, box["y"] + y, steps=4)
    page.mouse.up()


def test_the_overview_moves_the_window_and_a_zoom_ends_with_its_run(lab):
    page = lab.page
    lab.run_cell(1, TWO_PANES)
    overview = page.get_by_role("slider", name="Iterations shown in the lanes")

    def shows(first, last):
        expect(overview).to_have_attribute("aria-valuetext", f"Iterations {first:,} to {last:,}")

    shows(5_000, 9_000)
    until(lambda: lab.python("sizes[-1:]") == [[480, 335]])
    assert page.locator(".qapviz-stage").first.evaluate("(stage) => stage.scrollHeight") == 335

    overview.click(position={"x": 80, "y": 50})
    shows(0, 4_000)
    page.keyboard.press("ArrowRight")
    shows(1_000, 5_000)
    page.keyboard.press("ArrowUp")
    shows(0, 8_000)
    assert page.evaluate(X_SPAN, "samples") == 8_160  # with its margins
    drag(page, overview, 200, 400, y=50)
    shows(1_000, 9_000)
    overview.dblclick(position={"x": 80, "y": 50})
    shows(5_000, 9_000)
    lab.python("progress.show(replace(scene, moment=2_500))")
    shows(500, 4_500)

    page.keyboard.press("ArrowDown")
    shows(2_500, 4_500)
    drag(page, page.locator(".qapviz-canvas").last, 200, 300, y=150)
    until(lambda: page.evaluate(X_SPAN, "diversity_areas") < 4_000)
    lab.python("setattr(panes[1].layout, 'display', 'none')")
    expect(page.locator(".qapviz-canvas").last).to_be_hidden()
    lab.python("[each.show(replace(scene, serial=1)) for each in (progress, diversity)]")
    shows(5_000, 9_000)
    lab.python("setattr(panes[1].layout, 'display', None)")
    until(lambda: page.evaluate(X_SPAN, "diversity_areas") == 9_000)
