"""The tutorials and the examples, in an installation that may have no test extras."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from qapviz.examples import NAMES
from qapviz.parallel.job import COMPILING_NOTICE
from tests.browser.conftest import assert_no_faults
from tests.browser.lab import Lab, server

TUTORIALS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
assert TUTORIALS  # Otherwise their tests would only be skipped.
EXERCISE = re.compile(
    r"\*\*(?P<number>\d+)\.\*\* .+?\n\n"
    r"<details><summary>Answer</summary>\n\n"
    r"```python\n(?P<code>.+?)\n```\n\n"
    r"It prints:\n\n```text\n(?P<printed>.+?\n)```\n\n"
    r".+\n\n</details>\s*",
    re.DOTALL,
)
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


def cells_of(tutorial):
    return json.loads(tutorial.read_bytes())["cells"]


def exercises_of(tutorial):
    """Return a match of `EXERCISE` for each cell after the heading. There must be two or more."""
    sources = ["".join(cell["source"]).strip() for cell in cells_of(tutorial)]
    assert "## Exercises" in sources, f"{tutorial.name} has no exercises"
    exercises = []
    for source in sources[sources.index("## Exercises") + 1 :]:
        if "<details>" in source or source.startswith("**"):
            exercise = EXERCISE.fullmatch(source)
            assert exercise, f"This exercise does not have the usual form:\n{source}"
            exercises.append(exercise)
    assert len(exercises) >= 2, f"{tutorial.name} has fewer than two answers"
    return exercises


def text_from_running(lab, index, where, code=None):
    """Run a cell, check that it gives no error, and return its text."""
    lab.run_cell(index, code)
    execution_count, outputs = lab.page.evaluate(OUTPUTS, index)
    assert execution_count, where
    assert [each for each in outputs if each["output_type"] == "error"] == [], where
    assert '"Output()"' not in json.dumps(outputs)  # A progress bar must leave no widget behind.
    return text_of(outputs)


def add_last_cell(lab):
    """Add an empty code cell at the end of the notebook, and return its index."""
    return lab.page.evaluate(
        """() => {
            const notebook = jupyterapp.shell.currentWidget.content.model.sharedModel;
            notebook.addCell({ cell_type: "code", metadata: { trusted: true } });
            return notebook.cells.length - 1;
        }"""
    )


@pytest.fixture(scope="class")
def readers_lab(browser, tmp_path_factory, error_log):
    """A `qapviz lab` with untouched tutorials. Each one that is opened gets its own kernel."""
    with server(tmp_path_factory.mktemp("tutorials"), error_log.code) as address:
        lab = Lab(browser, address)
        lab.wait_for_state("Ready")
        yield lab
        lab.page.context.close()


@pytest.mark.parametrize("tutorial", TUTORIALS, ids=lambda path: path.stem)
class TestTutorial:
    def test_has_numbered_exercises_with_answers(self, tutorial):
        numbers = [int(exercise["number"]) for exercise in exercises_of(tutorial)]
        assert numbers == list(range(1, len(numbers) + 1))

    @pytest.mark.timeout(300)
    @pytest.mark.logs_error("the crossover careless returned")  # A tutorial causes this on purpose.
    def test_cells_and_answers_give_their_stored_text(self, readers_lab, tutorial):
        lab = readers_lab
        lab.open_notebook(f"notebooks/{tutorial.name}")
        for index, cell in enumerate(cells_of(tutorial)):
            if cell["cell_type"] == "code" and cell["source"]:
                where = f"cell {index}"
                text = text_from_running(lab, index, where)
                if stored := text_of(cell["outputs"]):
                    assert text == stored, where
        assert_no_error_is_shown(lab)

        for exercise in exercises_of(tutorial):
            where = f"answer {exercise['number']}"
            text = text_from_running(lab, add_last_cell(lab), where, exercise["code"])
            assert text == exercise["printed"], where
        assert_no_faults(lab)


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
        expect(lab.status()).to_contain_text(re.compile(rf"{plants} \w+ \w+ {sites} \w+"))
        assert_no_error_is_shown(lab)
        lab.button("Start").click()
        lab.wait_for_state("Finished")
        assert lab.python("explorer.result.problem.name") == name
        assert_no_error_is_shown(lab)
