import ast
import os
import shutil
from itertools import count

import pytest
from numba import int64
from numba.core.bytecode import FunctionIdentity
from numba.extending import register_jitable

from qapviz.search.compiling import code_cache
from qapviz.search.compiling.code_cache import COMPILED_FROM, PACKAGE, cache_folder
from qapviz.search.compiling.jit import jit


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


def test_a_process_waits_for_code_that_another_is_compiling(folder, monkeypatch):
    compiles()
    (file,) = folder.iterdir()
    code, claim = file.read_bytes(), file.replace(file.with_suffix(".claim"))
    claim.touch()

    def the_other_finishes(_seconds):
        file.write_bytes(code)
        claim.unlink()

    monkeypatch.setattr(code_cache, "sleep", the_other_finishes)
    assert not compiles()


def test_the_claim_of_a_process_that_has_died_is_not_waited_for(folder):
    compiles()
    (file,) = folder.iterdir()
    os.utime(file.replace(file.with_suffix(".claim")), (0, 0))
    assert (compiles(), list(folder.iterdir())) == (True, [file])


def test_a_function_that_others_call_is_kept_as_code_to_link_and_not_optimised(folder):
    inner = jit(double)
    middle = jit(lambda x: inner(x) + 1)
    outer = jit(lambda x: middle(x))
    assert outer(20) == 41
    assert len(list(folder.glob("*.part-*"))) == 2
    (part,), (whole,) = middle._as_part.overloads.values(), outer.for_python.overloads.values()
    assert "alloca" in part.library.get_llvm_str()
    assert not whole.library.has_dynamic_globals


def test_two_closures_that_two_processes_gave_one_name_stay_apart(folder, monkeypatch):
    def times(factor):
        return register_jitable(lambda x: factor * x)

    twice, thrice = times(2), times(3)

    @jit
    def first(x):
        return twice(x)

    @jit
    def second(x):
        return thrice(x)

    for part in (first, second):
        monkeypatch.setattr(FunctionIdentity, "_unique_ids", count(10**9))  # as in a new process
        part._as_part.compile((int64,))
    assert jit(lambda x: (first(x), second(x)))(1) == (2, 3)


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
