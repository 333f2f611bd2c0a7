"""The installed command, run outside the checkout."""

import json
import subprocess
from pathlib import Path

from tests.browser.lab import COMMAND, PYTHON


def output(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout


def test_solving_writes_nothing_into_the_installation(tmp_path):
    code = "import qapviz; print(qapviz.__path__[0])"
    package = Path(output(PYTHON, "-c", code, cwd=tmp_path).strip())

    def modification_times():
        paths = [path for path in package.rglob("*.*") if path.suffix not in (".pyc", "")]
        return {path: path.stat().st_mtime for path in paths}

    before = modification_times()
    printed = output(COMMAND, "solve", "paper", "--json", "--max-iterations", "5", cwd=tmp_path)
    assert json.loads(printed)["cost"] == 32
    assert modification_times() == before
    assert not [path for path in before if path.suffix in (".nbi", ".nbc")]  # numba's cache files
