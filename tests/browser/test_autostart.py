"""Where the first cell must not run by itself. Every other browser test shows that it does."""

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
CHANGE = """() => {
    const notebook = jupyterapp.shell.currentWidget.content;
    notebook.model.sharedModel.insertCell(1, { cell_type: "code", source: "other = 1" });
    notebook.widgets.forEach((cell) => notebook.select(cell));
}"""


@pytest.mark.slow
def test_only_our_cell_runs_and_only_in_our_tutorial(own_server, open_page, tmp_path):
    def answered():
        """Two round trips after the extension has its answer, a cell that it ran has run."""
        lab.page.wait_for_function("() => window.ask")
        lab.page.evaluate("() => window.ask()")
        lab.python("0")
        return lab.python("[name for name in ('qapviz', 'other') if name in globals()]")

    address = own_server()
    (ours := tmp_path / "notebooks").joinpath("qapviz.py").write_text("print('mine')")
    lab = open_page(address, prelude=f"({HOLD})()")
    assert answered() == []

    (ours / "qapviz.py").unlink()
    shutil.copytree(ours, tmp_path / "elsewhere")
    lab.command("docmanager:open", path="elsewhere/01_explore.ipynb")
    assert answered() == []

    lab.page.evaluate("() => [...jupyterapp.shell.widgets()].forEach((w) => w.dispose())")
    lab.command("docmanager:open", path="notebooks/01_explore.ipynb")
    lab.page.wait_for_function("() => window.ask")
    lab.page.evaluate(CHANGE)
    assert answered() == ["qapviz"]
