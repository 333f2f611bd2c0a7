"""What Windows does differently, imitated on any system."""

import errno
import sys
import time
from pathlib import Path

import pytest

from qapviz import InputError, open_run, solve
from qapviz.cli.terminal import _worded
from qapviz.io import writing
from qapviz.io.questions import Question
from qapviz.parallel.clock import work_clock

SHORT = {"method": "paper", "seed": 1, "islands": 1, "max_iterations": 5}


@pytest.fixture
def held_open(tmp_path, monkeypatch):
    """A function that returns a path, and makes the first attempts to replace that file fail."""

    def held(name, refusals):
        path = tmp_path / name
        real_replace = Path.replace

        def replace(draft, target):
            nonlocal refusals
            if target == path and refusals > 0:
                refusals -= 1
                raise PermissionError(errno.EACCES, "Access is denied")
            return real_replace(draft, target)

        monkeypatch.setattr(Path, "replace", replace)
        monkeypatch.setattr(writing, "RETRY_SECONDS", (0, 0, 0))
        return path

    return held


@pytest.mark.filterwarnings("error")
def test_a_checkpoint_waits_for_another_program_to_close_it(held_open):
    path = held_open("run.qaprun", 3)
    result = solve("hospital", checkpoint=path, **SHORT)
    assert open_run(path).cost == result.cost


def test_the_last_checkpoint_goes_beside_a_file_that_stays_open(held_open):
    path = held_open("run.qaprun", 0)
    solve("paper", **SHORT).save(path)
    held_open("run.qaprun", 10**6)
    with pytest.warns(RuntimeWarning, match=r"Access is denied.*saved as run-2\.qaprun"):
        result = solve("hospital", checkpoint=path, **SHORT)
    assert open_run(path.with_stem("run-2")).cost == result.cost
    assert open_run(path).problem.name == "paper"


def test_an_export_says_that_its_file_may_be_open(held_open, tmp_path):
    with pytest.raises(InputError, match="Close it if another program has it open"):
        solve("paper", **SHORT).export(held_open("layout.xlsx", 10**6))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("platform", "options"),
    [
        ("linux", ["--flow 'My flows!A1:C3'", "--columns flow=A,B", "--grid 4x5"]),
        ("win32", ['--flow "My flows!A1:C3"', '--columns "flow=A,B"', "--grid 4x5"]),
    ],
)
def test_suggested_options_are_quoted_for_the_systems_shell(monkeypatch, platform, options):
    answers = {"flow": "My flows!A1:C3"}, {"columns": {"flow": ["A", "B"]}}, {"grid": "4x5"}
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        lines = _worded(Question("Which?", *answers)).splitlines()
    assert [line.strip() for line in lines[2:]] == options


@pytest.mark.parametrize(
    ("platform", "clock"), [("linux", time.thread_time), ("win32", time.perf_counter)]
)
def test_a_batch_is_timed_by_a_fine_clock(monkeypatch, platform, clock):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        chosen = work_clock(other_thread=False)
    assert chosen is clock
