"""The installed command, away from the checkout."""

import json
import subprocess
from pathlib import Path

from tests.browser.lab import COMMAND, PYTHON


def output(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout


def test_solving_writes_nothing_into_the_installation(tmp_path):
    code = "import qapviz; print(qapviz.__path__[0])"
    package = Path(output(PYTHON, "-c", code, cwd=tmp_path).strip())

    def contents():
        return {p: p.stat().st_mtime for p in package.rglob("*.*") if p.suffix not in (".pyc", "")}

    before = contents()
    printed = output(COMMAND, "solve", "paper", "--json", "--max-iterations", "5", cwd=tmp_path)
    assert (json.loads(printed)["cost"], contents()) == (32, before)
    assert not [path for path in before if path.suffix in (".nbi", ".nbc")]
