"""A new user's first run, in JupyterLab."""

import json
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.lab import PYTHON
from tests.helpers import until

EVENTS = "explorer.result.events.query('kind == \"{}\"').iteration.tolist()"
WITHOUT_TOOLTIP = """(controls) => controls
    .filter((control) => !control.closest("[title]:not([title=''])"))
    .map((control) => control.closest(".jupyter-widgets").textContent)"""


def test_a_new_user_starts_steers_pauses_reloads_and_stops(lab, notebooks):
    page = lab.page
    tutorials = sorted(notebooks.glob("*.ipynb"))
    assert len(tutorials) == 6
    assert tutorials[1].read_text() == "my notes"
    assert Path(lab.python("__import__('sys').executable")).parent == PYTHON.parent
    expect(page.locator(".qapviz")).to_be_in_viewport(ratio=1)
    contents = page.url.split("/lab")[0] + "/api/contents"
    assert page.request.get(contents, headers={"Cookie": ""}).status == 403  # It needs the token.

    lab.button("Start").click()
    early = lab.wait_for_data("samples", "data.x.length > 0")
    lab.wait_for_data("samples", f"Math.max(...data.x) > {max(early['x']) + 100}")
    assert len(lab.data("plants")["label"]) == 25
    controls = page.locator(".qapviz :is(button, select, input, .noUi-handle)")
    assert controls.count() > 50
    assert controls.evaluate_all(WITHOUT_TOOLTIP) == []

    lab.slide("Pollination", "ArrowLeft", 5)
    lab.wait_for_data("setting_changes", "data.label.includes('P = 50')")
    lab.slide("Mutation", "End")
    marks = lab.wait_for_data("setting_changes", "data.label.includes('mutation rate = 1')")
    changed = int(max(marks["x"]))
    lab.wait_for_data("pollinations", f"data.x.filter(x => x > {changed}).length >= 4")

    lab.button("Pause").click()
    lab.wait_for_state("Paused")
    iterations = lab.python("explorer.result.iterations")
    since = [at for at in lab.python(EVENTS.format("pollination")) if at > changed]
    assert since == [at for at in range(0, iterations, 50) if at > changed]
    spent = f"explorer.result.history.query('island == 0 and iteration >= {changed}')"
    rates = lab.python(f"{spent}.diff().dropna().eval('evaluations / iteration').tolist()")
    assert min(rates) == 7  # six children and a mutant in every iteration

    lab.button("Step").click()
    lab.wait_for_data("step_cells", "data.x.length > 0")
    lab.open_tab("Progress")
    whole = lab.wait_for_data("samples", f"Math.max(...data.x) == {iterations + 1}")
    marks = lab.data("setting_changes")
    lab.command("docmanager:save")
    page.reload()
    lab.wait_for_state("Paused")
    assert lab.wait_for_data("samples", "data.x.length > 0") == whole
    assert min(whole["x"]) == 0
    assert lab.data("setting_changes") == marks

    lab.button("Resume").click()
    lab.wait_for_data("samples", f"Math.max(...data.x) > {iterations + 1}")
    page.reload()
    assert min(lab.wait_for_data("samples", "data.x.length > 0")["x"]) == 0
    lab.open_tab("Log")
    expect(page.locator(".qapviz-log")).to_contain_text("Island 4 began in process")
    lab.button("Stop").click()
    expect(lab.status()).to_contain_text("you stopped it")
    expect(lab.status()).to_contain_text(f"{lab.python('explorer.result.cost'):,}")
    lab.run_cell(1)  # This page shows the explorer, so running the cell replaces it.
    lab.wait_for_state("Ready")


def test_other_cells_run_meanwhile_and_running_the_cell_again_ends_the_run(lab, notebooks):
    lab.button("Start").click()
    lab.wait_for_state("Running")
    lab.run_cell(3, "old = explorer\nprint('so far', old.result.cost, old.result.stop_reason)")
    expect(lab.page.locator(".jp-OutputArea-output", has_text="so far")).to_contain_text("None")
    lab.run_cell(1)
    lab.wait_for_state("Ready")
    until(lambda: lab.python("old.result.stop_reason") == "stopped")
    lab.page.wait_for_function("qapvizBokeh.documents.length == 3")
    lab.command("docmanager:save")
    saved = json.loads((notebooks / "01_explore.ipynb").read_text(encoding="utf-8"))
    saved["cells"][2].pop("attachments")  # the picture that the tutorial comes with
    assert len(json.dumps(saved)) < 20_000
