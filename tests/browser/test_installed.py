"""qapviz as a new user meets it, in an empty folder.

`QAPVIZ_PYTHON` may name the Python of another installation, such as a wheel's, to test in place of
this one.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.browser.lab import Lab, server

PYTHON = Path(os.environ.get("QAPVIZ_PYTHON", sys.executable))
COMMAND = PYTHON.with_name("qapviz")
TUTORIALS = Path(__file__).parents[2] / "notebooks"


def output(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout


def test_the_tutorials_come_and_the_explorer_runs(browser, tmp_path):
    (edited := tmp_path / "notebooks" / "02_how_it_works.ipynb").parent.mkdir()
    edited.write_text("my notes")
    with server(tmp_path, [COMMAND]) as address:
        lab = Lab(browser, address)
        lab.wait_for_state("Ready")
        lab.button("Start").click()
        lab.wait_for_data("samples", "Math.max(...data.x) > 100")
        assert Path(lab.python("__import__('sys').executable")).parent == PYTHON.parent
        assert (lab.errors, lab.outside) == ([], [])
        lab.page.context.close()
    names = [
        {path.name for path in folder.glob("*.ipynb")} for folder in (edited.parent, TUTORIALS)
    ]
    assert (names[0], len(names[0]), edited.read_text()) == (names[1], 5, "my notes")


def test_solving_writes_nothing_into_the_installation(tmp_path):
    code = "import qapviz; print(qapviz.__path__[0])"
    package = Path(output(PYTHON, "-c", code, cwd=tmp_path).strip())

    def contents():
        return {p: p.stat().st_mtime for p in package.rglob("*.*") if p.suffix not in (".pyc", "")}

    before = contents()
    printed = output(COMMAND, "solve", "paper", "--json", "--max-iterations", "5", cwd=tmp_path)
    assert (json.loads(printed)["cost"], contents()) == (32, before)
    assert not [path for path in before if path.suffix in (".nbi", ".nbc")]
