"""Retakes the README's animation and the tutorials' stills, in real JupyterLab.

A still is a picture that is stored as a cell's output, so that it shows before the cell is run.
"""

import base64
import io
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from PIL import Image

from tests.browser.lab import Lab, chromium, server

ROOT = Path(__file__).parents[1]
FIRST = "01_explore.ipynb"

# The animation, and its run.
LAPTOP = {"width": 1366, "height": 768}
INTERVAL = 750
ITERATIONS = 2_700
ITERATIONS_A_FRAME = 30
FRAME_MS = 130
LAST_FRAME_MS = 1_500
GIF_COLOURS = 96
MOST_GIF_BYTES = 2_000_000


def small(png: bytes) -> bytes:
    """Reduce a picture to 256 colours, which shrinks its file to about a third."""
    with io.BytesIO() as file:
        Image.open(io.BytesIO(png)).convert("RGB").quantize(method=2).save(file, "png", optimize=1)
        return file.getvalue()


def taken(lab: Lab, part: Any) -> str:
    """Take a screenshot of a part of the page, and return it as a PNG in base64."""
    lab.page.mouse.move(0, 0)
    part.scroll_into_view_if_needed()
    lab.page.wait_for_timeout(2_000)  # for the plots to settle
    return base64.b64encode(small(part.screenshot())).decode()


def animated(pngs: list[bytes]) -> bytes:
    """Join screenshots into a GIF. They share one palette, so that only changes are stored."""
    frames = [Image.open(io.BytesIO(png)).convert("RGB") for png in pngs]
    sheet = Image.fromarray(np.vstack(frames[:: len(frames) // 4]))
    palette = sheet.quantize(GIF_COLOURS, Image.Quantize.FASTOCTREE)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [FRAME_MS] * len(others) + [LAST_FRAME_MS]
    with io.BytesIO() as file:
        first.save(file, "gif", save_all=True, append_images=others, duration=durations, loop=0)
        return file.getvalue()


def explorer(lab: Lab, notebook: Any) -> None:
    """Take the README's animation, and the first tutorial's picture.

    The run is slow, so that there is time for a screenshot every few iterations.
    """
    usual = lab.page.viewport_size
    lab.page.set_viewport_size(LAPTOP)
    arguments = f"seed=4, pollination_interval={INTERVAL}, max_iterations={ITERATIONS}, pace=40"
    lab.run_cell(1, f"import qapviz\n\nqapviz.explore({arguments})")
    lab.wait_for_state("Ready")
    lab.button("Start").click()
    lab.page.mouse.move(0, 0)

    frames = {}
    for iteration in range(0, ITERATIONS + 1, ITERATIONS_A_FRAME):
        lab.wait_for_data("map_moment", f"data.iteration[0] >= {iteration}")
        frames[iteration] = lab.page.screenshot(clip=lab.page.locator(".qapviz").bounding_box())
    lab.page.set_viewport_size(usual)

    gif = animated(list(frames.values()))
    if len(gif) > MOST_GIF_BYTES:
        raise RuntimeError(f"The animation has {len(gif):,} bytes, which is too many for a README.")
    (ROOT / "docs" / "explorer.gif").write_bytes(gif)
    still = base64.b64encode(small(frames[INTERVAL + 2 * ITERATIONS_A_FRAME])).decode()
    notebook.cells[2].attachments = {"explorer.png": {"image/png": still}}


def stills(lab: Lab, notebook: Any, name: str) -> None:
    """Run a tutorial, and store a picture as the output of each cell with the tag `still`."""
    lab.open_notebook(f"notebooks/{name}")
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            lab.run_cell(index)
        if "still" in cell.metadata.get("tags", ()):
            output = lab.page.locator(".jp-mod-active:visible .jp-OutputArea-output").last
            if "explore(" in cell.source:
                output.get_by_role("button", name="Start").click()
                output.locator("[data-state=finished]").wait_for()
            if "mutant" in cell.metadata["tags"]:
                output.get_by_role("slider", name="The child").press("ArrowLeft")
                lab.page.evaluate("document.activeElement.blur()")
            data = {"image/png": taken(lab, output)}
            cell.outputs = [nbformat.v4.new_output("display_data", data)]


def main() -> None:
    paths = sorted((ROOT / "notebooks").glob("*.ipynb"))
    wanted = [path for path in paths if path.name.startswith(tuple(sys.argv[1:]) or "")]
    with (
        tempfile.TemporaryDirectory() as folder,
        server(Path(folder)) as url,
        chromium() as browser,
    ):
        lab = Lab(browser, url)
        lab.wait_for_state("Ready")
        for path in wanted:
            notebook = nbformat.read(path, as_version=4)
            if path.name == FIRST:
                explorer(lab, notebook)
            else:
                stills(lab, notebook, path.name)
            nbformat.write(notebook, path)
            print(f"Retook {path.name}.")


if __name__ == "__main__":
    main()
