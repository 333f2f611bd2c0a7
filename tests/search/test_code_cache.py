import ast
import shutil

import pytest

from qapviz.search import code_cache
from qapviz.search.code_cache import COMPILED_FROM, PACKAGE, cache_folder
from qapviz.search.jit import jit


def double(x):
    return 2 * x


def compiles():
    """Whether a new process would have to."""
    function = jit(double)
    assert function(21) == 42
    return bool(function.for_python.stats.cache_misses)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(code_cache, "_FOLDER", tmp_path / "cache")
    return tmp_path / "cache"


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-99], lambda b: b[:900] + bytes(99) + b[999:]]
)
def test_a_damaged_file_is_compiled_again_once(folder, damage):
    assert (compiles(), compiles()) == (True, False)
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert (compiles(), compiles()) == (True, False)


def test_a_full_disk_only_costs_the_compiling(folder, monkeypatch):
    def full(path, _):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(type(folder), "write_bytes", full)
    assert (compiles(), compiles(), list(folder.iterdir())) == (True, True, [])


def test_the_folder_changes_with_every_constant_that_the_search_imports(tmp_path):
    imported = {
        node.module.split(".")[1]
        for part in COMPILED_FROM
        for path in (PACKAGE / part).rglob("*.py")
        for node in ast.parse(path.read_bytes()).body
        if isinstance(node, ast.ImportFrom) and node.module.startswith("qapviz.")
    }
    assert imported == set(COMPILED_FROM)
    copy = shutil.copytree(PACKAGE, tmp_path / "qapviz")
    assert cache_folder(copy) == cache_folder()
    events = copy / "model" / "events.py"
    events.write_text(events.read_text().replace("range(len(ORIGINS))", "range(1, 6)"))
    assert cache_folder(copy) != cache_folder()
