"""Retakes the README's screenshot and the tutorials' stills, in real JupyterLab.

A still is a picture that is stored as a cell's output, so that it shows before the cell is run.
"""

import base64
import io
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from PIL import Image

from tests.browser.lab import Lab, chromium, server

ROOT = Path(__file__).parents[1]
FIRST = "01_explore.ipynb"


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


def explorer(lab: Lab, notebook: Any) -> None:
    """Take the screenshot for the README and the first tutorial.

    It shows a finished run whose mutation rate was raised halfway through.
    """
    arguments = "seed=3, pollination_interval=1_000, max_iterations=8_000, pace=1_000"
    lab.run_cell(1, f"import qapviz\n\nqapviz.explore({arguments})")
    lab.wait_for_state("Ready")
    lab.button("Start").click()
    lab.wait_for_data("samples", "Math.max(...data.x) > 4_200")
    lab.slide("Mutation", "End")
    lab.wait_for_state("Finished")
    lab.page.evaluate("document.activeElement.blur()")
    still = taken(lab, lab.page.locator(".qapviz"))
    (ROOT / "docs" / "explorer.png").write_bytes(base64.b64decode(still))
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
