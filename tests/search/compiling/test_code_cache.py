import ast
import os
import shutil
from itertools import count
from time import time

import pytest
from numba import int64
from numba.core.bytecode import FunctionIdentity
from numba.extending import register_jitable

from qapviz.search.compiling import code_cache
from qapviz.search.compiling.cache_folders import (
    COMPILED_FROM,
    PACKAGE,
    UNUSED_SECONDS,
    cache_folder,
    mark_as_used,
    prune_beside,
)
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


OLD = time() - UNUSED_SECONDS - 60
CODE = "qapviz.search.rng.uniform-0123456789abcdef.code"


def old_folder(path, *names):
    path.mkdir()
    for name in names:
        (path / name).touch()
        os.utime(path / name, (OLD, OLD))
    os.utime(path, (OLD, OLD))
    return path


def test_using_the_cache_prunes_the_folder_of_a_version_that_is_long_unused(folder, tmp_path):
    leftovers = (CODE.replace(".code", ".claim"), "0123456789ab.tmp")
    old_folder(tmp_path / ("a" * 16), CODE, *leftovers)
    compiles()
    assert list(tmp_path.iterdir()) == [folder]


def test_loading_code_marks_its_folder_as_used(folder):
    compiles()
    os.utime(folder, (OLD, OLD))
    code_cache._tidy_once.cache_clear()  # as in a new process
    assert not compiles()
    assert folder.stat().st_mtime > time() - UNUSED_SECONDS


@pytest.mark.parametrize(
    "use",
    [
        mark_as_used,
        lambda other: os.utime(other / CODE, (time(), OLD)),
        lambda other: os.utime(other / CODE, (OLD, time())),
    ],
    ids=["marked", "read", "written"],
)
def test_a_folder_that_another_version_used_lately_is_kept(tmp_path, use):
    other = old_folder(tmp_path / ("a" * 16), CODE)
    use(other)
    prune_beside(tmp_path / "current")
    assert (other / CODE).exists()


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("qaplib", [CODE]),
        ("a" * 17, [CODE]),
        ("a" * 16, []),
        ("a" * 16, [CODE, "notes.txt"]),
        ("a" * 16, [CODE.replace("qapviz", "other")]),
        ("c" * 16, [CODE]),  # the current folder
    ],
)
def test_a_folder_that_is_not_an_old_one_of_ours_is_kept(tmp_path, name, files):
    other = old_folder(tmp_path / name, *files)
    prune_beside(tmp_path / ("c" * 16))
    assert sorted(file.name for file in other.iterdir()) == sorted(files)


@pytest.mark.skipif(os.name != "posix", reason="Making a link needs a privilege on Windows.")
def test_pruning_follows_no_link(tmp_path):
    elsewhere = old_folder(tmp_path / "elsewhere", CODE)
    (tmp_path / ("a" * 16)).symlink_to(elsewhere)
    prune_beside(tmp_path / "current")
    assert (elsewhere / CODE).exists()


def test_pruning_goes_on_past_errors(tmp_path, monkeypatch):
    prune_beside(tmp_path / "missing" / "current")
    (tmp_path / ("b" * 16)).touch()  # a file, which cannot be listed
    folders = [old_folder(tmp_path / (letter * 16), CODE) for letter in "acd"]
    unlink = type(tmp_path).unlink
    refused = []

    def refuse_the_first(path):
        if not refused:
            refused.append(path.parent)
            raise PermissionError(13, "Permission denied")
        unlink(path)

    monkeypatch.setattr(type(tmp_path), "unlink", refuse_the_first)
    prune_beside(tmp_path / "current")
    assert [folder for folder in folders if folder.exists()] == refused
