"""The tutorials and the examples, in an installation that may have no test extras."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from qapviz.examples import NAMES
from qapviz.parallel.job import COMPILING_NOTICE

TUTORIALS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
OUTPUTS = """(index) => {
    const cell = jupyterapp.shell.currentWidget.content.widgets[index];
    return [cell.model.executionCount, cell.model.outputs.toJSON()];
}"""
# Makes every script miss anywidget's two-second deadline, however fast the computer is.
NO_TIME_TO_LOAD = """() => {
    const timeout = AbortSignal.timeout;
    AbortSignal.timeout = (milliseconds) => {
        if (milliseconds != 2000) return timeout.call(AbortSignal, milliseconds);
        const controller = new AbortController();
        queueMicrotask(() => controller.abort());
        return controller.signal;
    };
}"""


def text_of(outputs):
    """Return the text that a cell printed and returned. A stored picture has none."""
    parts = []
    for output in outputs:
        data = output.get("data", {})
        parts += [output.get("text", ""), data.get("text/plain", ""), data.get("text/html", "")]
    text = "".join("".join(part) for part in parts)  # A file has each part as a list of lines.
    return text.replace(f"{COMPILING_NOTICE}\n", "")  # The notice depends on what ran before.


def assert_no_error_is_shown(lab):
    assert lab.page.locator(".qapviz-error:visible").all_inner_texts() == []


def run_and_compare(lab, tutorial, index, cell):
    """Run a cell, and check that it gives no error and any text that the tutorial has stored."""
    where = f"{tutorial.name}, cell {index}"
    lab.run_cell(index)
    execution_count, outputs = lab.page.evaluate(OUTPUTS, index)
    assert execution_count, where
    assert [each for each in outputs if each["output_type"] == "error"] == [], where
    assert '"Output()"' not in json.dumps(outputs)  # A progress bar must leave no widget behind.
    if stored := text_of(cell["outputs"]):
        assert text_of(outputs) == stored, where


@pytest.mark.timeout(600)
@pytest.mark.logs_error("the crossover careless returned")  # A tutorial causes this on purpose.
def test_every_tutorial_gives_its_stored_text_after_qapviz_lab(own_server, open_page):
    lab = open_page(own_server())
    lab.wait_for_state("Ready")
    assert TUTORIALS
    for tutorial in TUTORIALS:
        lab.open_notebook(f"notebooks/{tutorial.name}")
        for index, cell in enumerate(json.loads(tutorial.read_bytes())["cells"]):
            if cell["cell_type"] == "code" and cell["source"]:
                run_and_compare(lab, tutorial, index, cell)
        assert_no_error_is_shown(lab)


def test_plots_and_downloads_work_in_a_busy_browser(own_server, open_page):
    lab = open_page(own_server(), prelude=f"({NO_TIME_TO_LOAD})()")
    lab.wait_for_state("Ready")
    tools = lab.page.context.new_cdp_session(lab.page)
    tools.send("Emulation.setCPUThrottlingRate", {"rate": 4})
    lab.run_cell(1, "explorer = qapviz.explore(seed=1, max_iterations=50)\nexplorer")
    lab.wait_for_state("Ready")
    lab.button("Start").click()
    lab.wait_for_data("samples", "Math.max(...data.x) == 50")
    lab.open_tab("Answer")
    with lab.page.expect_download():
        lab.button("Download plan").click()
    lab.run_cell(3, "explorer.result.plot('diversity')")
    lab.wait_for_data("diversity_samples", "Math.max(...data.x) == 50")
    assert lab.slow_starts


def test_every_example_is_drawn_before_and_after_a_run(lab):
    lab.run_cell(1, "explorer = qapviz.explore(seed=1, max_iterations=300, pace=None)\nexplorer")
    lab.wait_for_state("Ready")
    for name in (*NAMES[1:], NAMES[0]):
        lab.page.get_by_label("Problem", exact=True).select_option(label=name)
        plants = lab.python(f"len(qapviz.load({name!r}).plants)")
        sites = lab.python(f"len(qapviz.load({name!r}).sites)")
        lab.wait_for_state("Ready")
        expect(lab.status()).to_contain_text(f"{plants} plants on {sites} sites")
        assert_no_error_is_shown(lab)
        lab.button("Start").click()
        lab.wait_for_state("Finished")
        assert lab.python("explorer.result.problem.name") == name
        assert_no_error_is_shown(lab)
