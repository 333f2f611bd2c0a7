"""Drives `qapviz lab` in a real browser. The tests and the benchmarks share it."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("chrome")
# QAPVIZ_PYTHON may name the Python of another installation, such as a wheel's, to test instead.
PYTHON = Path(os.environ.get("QAPVIZ_PYTHON", sys.executable))
COMMAND = PYTHON.with_name("qapviz")
PATIENCE_MS = 120_000
FIRST_CELL = "import qapviz\n\nexplorer = qapviz.explore()\nexplorer"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

# Gives the columns of the Bokeh data source with a name. The index picks one of several.
SOURCE = """([name, index]) => {
    const sources = ((window.qapvizBokeh ?? window.Bokeh)?.documents ?? [])
        .map(d => d.get_model_by_name(name));
    const data = sources.filter(Boolean)[index]?.data ?? {};
    const plain = (column) => typeof column === "object" ? Array.from(column, plain) : column;
    return Object.fromEntries(Object.entries(data).map(([key, column]) => [key, plain(column)]));
}"""
IS_READY = """(name) => {
    const panel = jupyterapp.shell.currentWidget;
    const kernel = panel?.sessionContext?.session?.kernel;
    return panel?.context?.path.endsWith(name) && panel.context.isReady && kernel?.status == "idle";
}"""


@contextmanager
def server(folder, startup="", options=()):
    """Run `qapviz lab` in a folder, with its own configuration, and yield its address.

    Each of its kernels first runs the code in `startup`.
    """
    private = (
        "JUPYTER_CONFIG_DIR",
        "JUPYTER_RUNTIME_DIR",
        "JUPYTERLAB_WORKSPACES_DIR",
        "IPYTHONDIR",
    )
    environment = os.environ | {name: str(folder / ".private" / name) for name in private}
    scripts = Path(environment["IPYTHONDIR"], "profile_default", "startup")
    scripts.mkdir(parents=True, exist_ok=True)
    (scripts / "first.py").write_text(startup)
    options = ["--no-browser", "--ip=127.0.0.1", "--LabApp.expose_app_in_browser=True", *options]
    process = psutil.Popen(
        [COMMAND, "lab", *options], cwd=folder, env=environment, stderr=subprocess.PIPE, text=True
    )
    try:
        address = _printed_address(process)
        # Keep reading the log, so that a full pipe does not block the server.
        threading.Thread(target=process.stderr.read, daemon=True).start()
        yield address
    finally:
        for each in [*process.children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                each.kill()
        process.wait()


def _printed_address(process):
    """Read the server's log up to its address. If it ends without one, raise the whole log."""
    printed = []
    for line in process.stderr:
        printed.append(line)
        if address := re.search(r"http://127\.0\.0\.1:\d+/\S*token=\w+", line):
            return address[0]
    raise RuntimeError("".join(printed))


@contextmanager
def chromium():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


class Lab:
    """One JupyterLab page.

    Attributes:
        errors: The errors in the browser's console.
        slow_starts: anywidget's complaints of scripts that loaded slowly, which do ours no harm.
        outside: The addresses outside loopback that the page asked for. They are blocked.
    """

    def __init__(self, browser, address, width=1440, height=900, offline=False, prelude=""):
        self.errors = []
        self.slow_starts = []
        self.outside = []
        self._used = False

        context = browser.new_context(viewport={"width": width, "height": height}, offline=offline)
        context.route(_leaves_loopback, self._block)
        self.page = context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("console", self._note_console_message)
        self.page.on("pageerror", lambda error: self._note(f"{error}\n{error.stack}"))
        self.page.on("dialog", lambda dialog: dialog.accept())
        self.page.add_init_script(prelude)
        self.page.goto(address)

    def _block(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def _note_console_message(self, message):
        if _is_fault(message):
            self._note(message.text)

    def _note(self, error):
        if "[anywidget] Failed to initialize model" in error:
            self.slow_starts.append(error)
        else:
            self.errors.append(error)

    def open_notebook(self, path):
        self.command("docmanager:open", path=path)
        self.page.wait_for_function(IS_READY, arg=path)

    def begin_again(self):
        """Restore the first tutorial to a new explorer, without restarting the kernel."""
        if self._used:
            for index in (3, 5):
                self.run_cell(index, "pass")
            self.run_cell(1, FIRST_CELL)
            self.wait_for_state("Ready")
        self._used = True

    def button(self, name, index=0):
        buttons = self.page.locator(".qapviz :not(.qapviz-tabs > div) > button:visible")
        return buttons.filter(has_text=re.compile(rf"^\s*{name}\s*$")).nth(index)

    def open_tab(self, title):
        """Open a page of the explorer, or a tab of its plots."""
        self.page.locator(".qapviz-tabs button:visible", has_text=title).first.click()

    def box(self, label):
        """Return the visible box or list with a label."""
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def enter(self, label, text):
        self.box(label).fill(text)
        self.box(label).press("Enter")

    def slide(self, label, key, times=1):
        """Move a slider with the keyboard."""
        handle = self.page.locator(".qapviz-slider", has_text=label).locator(".noUi-handle")
        expect(handle.locator("xpath=ancestor::*[@disabled]")).to_have_count(0)
        handle.focus()
        for _ in range(times):
            self.page.keyboard.press(key)

    def status(self, index=0):
        return self.page.locator(".qapviz-status").nth(index)

    def wait_for_state(self, state, index=0):
        expect(self.status(index).locator(".qapviz-state")).to_have_text(state)

    def data(self, source, index=0):
        """Return the columns of a plot's data source, as the page has them."""
        return self.page.evaluate(SOURCE, [source, index])

    def wait_for_data(self, source, condition, index=0):
        """Wait until a JavaScript condition on the source's `data` is true, and return the data."""
        check = f"""(which) => {{
            const data = ({SOURCE})(which);
            return Object.keys(data).length && ({condition});
        }}"""
        self.page.wait_for_function(check, arg=[source, index], polling=50)
        return self.data(source, index)

    def command(self, name, **arguments):
        script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }"
        self.page.evaluate(script, [name, arguments])

    def run_cell(self, index, code=None, wait=True):
        """Run a cell of the notebook. If code is given, it first replaces the cell's code."""
        self.page.evaluate(
            """([index, code]) => {
                const notebook = jupyterapp.shell.currentWidget.content;
                notebook.activeCellIndex = index;
                if (code) notebook.activeCell.model.sharedModel.setSource(code);
            }""",
            [index, code],
        )
        run = "jupyterapp.commands.execute('notebook:run-cell')"
        if wait:
            run = f"await {run}"
        self.page.evaluate(f"async () => {{ {run}; }}")

    def python(self, expression):
        """Evaluate an expression in the notebook's kernel. Its value must fit into JSON."""
        reply = self.page.evaluate(
            """async (value) => {
                const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
                const request = { code: "", silent: true, user_expressions: { value } };
                return (await kernel.requestExecute(request).done).content.user_expressions.value;
            }""",
            f"__import__('json').dumps({expression})",
        )
        assert reply["status"] == "ok", reply
        return json.loads(ast.literal_eval(reply["data"]["text/plain"]))


def _is_fault(message):
    """Return whether a console message is an error, other than two that JupyterLab causes.

    JupyterLab lets the browser try a picture's `attachment:` address before resolving it. And its
    debugger complains if a notebook is closed soon after it was opened.
    """
    if message.text.startswith("Could not restore the debugger state"):
        return False
    return message.type == "error" and not message.location["url"].startswith("attachment:")


def _leaves_loopback(url):
    return urlsplit(url).hostname not in ("127.0.0.1", "localhost", None)
