"""The docs and the packaging keep in step with the code."""

import ast
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tomllib
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from packaging.requirements import Requirement
from typer.testing import CliRunner

import qapviz
from qapviz.cli import app
from qapviz.model.settings import SETTINGS
from scripts.reference import reference
from tests.helpers import plain_cost
from tests.tricks import trick_in, tricks_in

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCE_FOLDERS = ("qapviz", "tests", "benchmarks", "scripts")


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


def test_conda_gets_the_same_dependencies():
    wanted = tomllib.loads(read("pyproject.toml"))["project"]["dependencies"]
    wanted = [each for each in wanted if ";" not in each]  # conda-forge has its own builds
    listed = re.findall(r"- (\S+>=\S+)", read("environment.yml"))
    assert sorted(listed) == sorted([*wanted, "python>=3.11"])


@pytest.mark.parametrize(
    ("package", "version", "machine", "accepted"),
    [
        ("distributed", "2025.3.0", "linux x86_64", False),  # It cannot list all workers.
        ("ipykernel", "7.0.1", "linux x86_64", False),
        ("ipykernel", "7.1.0", "linux x86_64", True),
        ("numba", "0.63.0", "darwin x86_64", False),
        ("numba", "0.62.1", "darwin x86_64", True),
        ("numba", "0.63.0", "darwin arm64", True),
    ],
)
def test_versions_that_do_not_work_are_excluded(package, version, machine, accepted):
    environment = dict(zip(("sys_platform", "platform_machine"), machine.split(), strict=True))
    wanted = map(Requirement, tomllib.loads(read("pyproject.toml"))["project"]["dependencies"])
    applying = [r for r in wanted if not r.marker or r.marker.evaluate(environment)]
    assert all(version in r.specifier for r in applying if r.name == package) == accepted


def test_the_source_has_ordinary_statements():
    assert list(tricks_in(ROOT / "qapviz")) == []


@pytest.mark.parametrize(
    ("code", "is_trick"),
    [
        ("'s' * many", True),
        ("[row] * (size > 1)", True),
        ("[0] * size", False),
        ("for row in rows[:1]: pass", True),
        ("open(), close()", True),
        ("a = b = []", True),
        ("a, b = 1, 2", True),
        ("a, b = b, a", False),
    ],
)
def test_tricks_are_told_from_ordinary_statements(code, is_trick):
    assert any(map(trick_in, ast.walk(ast.parse(code)))) == is_trick


@pytest.mark.slow
def test_a_logged_error_fails_its_test(tmp_path):
    (tmp_path / "test_it.py").write_text(
        "import logging, pytest\n"
        "def test_unexpected(): logging.getLogger('qapviz').error('Oh no')\n"
        "@pytest.mark.logs_error('Oh')\n"
        "def test_expected(): test_unexpected()\n"
    )
    command = [sys.executable, "-m", "pytest", "-p", "conftest", "-rE", tmp_path]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert re.findall(r"ERROR \S*::(\w+)", printed) == ["test_unexpected"]


@pytest.mark.parametrize("name", SETTINGS)
def test_a_setting_is_documented_as_it_is_declared(name):
    spec = SETTINGS[name]
    assert f"| `{name}` | {spec.described_default} | {spec.allowed} | {spec.help} |" in read(
        "docs/settings.md"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", read(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"


def anchors(page):
    """As GitHub makes them from the headings."""
    found = []
    for heading in re.findall(r"^#+ (.*)", read(page), re.MULTILINE):
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        found.append(f"{anchor}-1" if anchor in found else anchor)
    return found


def test_the_api_reference_is_up_to_date_and_complete():
    assert read("docs/api.md") == reference(), "Run `make reference`."
    for name in qapviz.__all__:
        assert re.search(rf"^### {name}$|`qapviz.{name}`", reference(), re.MULTILINE), name


def examples(page):
    return re.findall(r"```(python|sh)\n(.*?)```", read(page), re.DOTALL)


@pytest.fixture
def shell(tmp_path):
    """Runs a line of a shell example. What it starts in the background ends with the test."""
    background = []

    def run(line):
        program, *arguments = shlex.split(line, comments=True)
        if program == "make":  # `make test` is what runs this, so it is only asked what it would do
            subprocess.run(
                ["make", "--dry-run", "-C", ROOT, *arguments], check=True, capture_output=True
            )
        elif program == "qapviz":
            assert CliRunner().invoke(app, arguments).exit_code == 0, line
        elif arguments[-1] == "&":
            background.append(psutil.Popen([sys.executable, "-m", program, *arguments[:-1]]))
        else:
            assert program == "python"
            subprocess.run([sys.executable, *arguments], check=True)

    yield run
    for process in background:
        for each in [*process.children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                each.kill()
        process.wait()


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path, monkeypatch, shell):
    if any("make " in code for _, code in examples(page)) and not shutil.which("make"):
        pytest.skip("This page's examples need make.")
    monkeypatch.chdir(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    names = {"__name__": "__main__"}
    for language, code in examples(page):
        code = code.replace("8786", port)
        if language == "python":
            exec(code, names)
            if result := names.get("result"):
                assert result.cost == pytest.approx(plain_cost(result.problem, result.assignment))
                assert result.stop_reason != "failed"
        else:
            for line in code.replace("\\\n", "").splitlines():
                shell(line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    files = [path.as_posix() for part in SOURCE_FOLDERS for path in (ROOT / part).rglob("*.py")]
    named = re.findall(r"`([\w/]+\.py)`", read(page))
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []
