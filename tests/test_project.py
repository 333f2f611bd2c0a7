"""The docs and the packaging keep in step with the code."""

import re
import tomllib
from pathlib import Path

import pytest

from qapviz.settings import SPECS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


def test_conda_gets_the_same_dependencies():
    wanted = tomllib.loads(read("pyproject.toml"))["project"]["dependencies"]
    listed = re.findall(r"- (\S+>=\S+)", read("environment.yml"))
    assert sorted(listed) == sorted([*wanted, "python>=3.11"])


@pytest.mark.parametrize("name", SPECS)
def test_a_setting_is_documented_as_it_is_declared(name):
    spec = SPECS[name]
    assert f"| `{name}` | {spec.described_default} | {spec.allowed} | {spec.help} |" in read(
        "docs/settings.md"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", read(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", [p for p in PAGES if "```python" in read(p)], ids=lambda p: p.name)
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", read(page), re.DOTALL)), names)
    assert names["result"].cost == names["result"].problem.cost(names["result"].assignment)
