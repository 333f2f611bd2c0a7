"""The cases in which the first cell must not run by itself. The other tests rely on it running."""

import shutil

import pytest

# Holds back the extension's question to the kernel, until the test lets it go.
HOLD = """() => {
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (message) {
        const text = typeof message === "string" ? message : new TextDecoder().decode(message);
        if (!text.includes("QAPVIZ_TUTORIAL")) return send.call(this, message);
        window.ask = () => { window.ask = null; send.call(this, message); };
    };
}"""
# Inserts another cell before ours, and selects all cells.
CHANGE = """() => {
    const notebook = jupyterapp.shell.currentWidget.content;
    notebook.model.sharedModel.insertCell(1, { cell_type: "code", source: "other = 1" });
    notebook.widgets.forEach((cell) => notebook.select(cell));
}"""


@pytest.mark.slow
def test_only_our_cell_runs_and_only_in_our_tutorial(own_server, open_page, tmp_path):
    def names_defined():
        """Release the extension's question, and return the names that cells have then defined."""
        lab.page.wait_for_function("() => window.ask")
        lab.page.evaluate("() => window.ask()")
        lab.python("0")  # After two round trips, any cell that the extension started has run.
        return lab.python("[name for name in ('qapviz', 'other') if name in globals()]")

    address = own_server()
    ours = tmp_path / "notebooks"

    # A module beside the tutorial could shadow qapviz.
    (ours / "qapviz.py").write_text("print('mine')")
    lab = open_page(address, prelude=f"({HOLD})()")
    assert names_defined() == []

    # A copy elsewhere is not the tutorial that the command opened.
    (ours / "qapviz.py").unlink()
    shutil.copytree(ours, tmp_path / "elsewhere")
    lab.command("docmanager:open", path="elsewhere/01_explore.ipynb")
    assert names_defined() == []

    # If the notebook changes while the extension waits, still only our cell runs.
    lab.page.evaluate("() => [...jupyterapp.shell.widgets()].forEach((w) => w.dispose())")
    lab.command("docmanager:open", path="notebooks/01_explore.ipynb")
    lab.page.wait_for_function("() => window.ask")
    lab.page.evaluate(CHANGE)
    assert names_defined() == ["qapviz"]
