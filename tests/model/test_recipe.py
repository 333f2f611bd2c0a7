"""The class in docs/adding-a-constraint.md, once listed, is read, exported, stored and digested."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PROGRAM = """
from pathlib import Path
import numpy as np, openpyxl, pandas as pd, pytest
from qapviz.cli.options import INPUTS
from qapviz.io.export import export_problem
from qapviz.io.layouts import run_spec
from qapviz.io.load import read
from qapviz.io.problem_document import problem_digest, problem_document, problem_from_document
from qapviz.io.reading import Reading
from qapviz.model import InputError, Instance

plants, sites = ["Paint", "Weld", "Saw"], ["Hall", "Shed"]
flow, distance = pd.DataFrame(1, plants, plants), pd.DataFrame(1 - np.eye(2), sites, sites)
plain = Instance(flow, distance, capacities=2)
problem = Instance(flow, distance, capacities=2, alone=["Paint"])
assert not problem.is_feasible(np.array([0, 1, 0]))
assert len(problem.parties.links) == 2
assert "alone" in INPUTS
assert problem_digest(run_spec(problem)) != problem_digest(run_spec(plain))
assert "more" not in problem_document(run_spec(plain))

export_problem(problem, "same.xlsx")
export_problem(plain, "plain.xlsx")
book = openpyxl.load_workbook("same.xlsx")
book["Flow"]["C2"] = 7
book.save("edited.xlsx")
Path("list.csv").write_text("Number,Plant\\n1,Paint\\n")
for copy in (
    problem_from_document(problem_document(run_spec(problem)), ()),
    read("same.xlsx", {}, Reading()),
    read("edited.xlsx", {}, Reading()),
    read("plain.xlsx", {"alone": "list.csv"}, Reading()),
):
    assert copy.values["alone"] == (0,)

Path("bare.csv").write_text("1,Paint\\n2,Weld\\n")
with pytest.raises(InputError, match="must have the headings 'number' and 'plant'"):
    read("plain.xlsx", {"alone": "bare.csv"}, Reading())
"""


@pytest.mark.slow
def test_the_recipes_constraint_needs_only_to_be_listed(tmp_path):
    page = (ROOT / "docs" / "adding-a-constraint.md").read_text(encoding="utf-8")
    model = shutil.copytree(ROOT / "qapviz", tmp_path / "qapviz") / "model"
    (model / "constraints" / "alone.py").write_text(
        re.search(r"```python\n(.*?)```", page, re.S)[1]
    )
    parts = (model / "parts.py").read_text()
    listing = re.search(r"^CONSTRAINTS.*?\n\n", parts, re.M | re.S)[0]
    addition = "from qapviz.model.constraints.alone import Alone\nCONSTRAINTS += (Alone,)\n"
    (model / "parts.py").write_text(parts.replace(listing, listing + addition))
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
