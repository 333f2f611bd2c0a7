"""Whatever a file holds, reading it ends in a problem or in an `InputError`."""

import io
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qapviz import InputError, Problem, load
from qapviz.api.problem import instance_of
from qapviz.io.export import problem_workbook
from qapviz.io.load import read
from qapviz.io.reading import Reading
from tests.io.test_tables import BARE, CLEAN, LIST, SEMICOLONS, TOTALS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ROLES = ["flow", "distance", "sites", "site_cost", "fixed", "allowed", "initial"]
ROLES += ["groups", "plants", "sizes", "capacities"]
WORDS = [
    "", "", "0", "1", "2", "3", "1.5", "1,5", "1.234", "-", "x", "no", "nan", "1e400", "9" * 25,
    "a", "b", "R1C1", "R1C2", "Total", "from", "to", "y", "lat", "lon", "plant", "site", '"', "# c",
    "Guest", "With", "Avoid", "Group", "Order", "Part", "Machine", "Step", "a > b", "th", "2 m",
]  # fmt: skip
SAMPLES = [
    CLEAN,
    BARE,
    LIST,
    SEMICOLONS,
    TOTALS,
    "2\n0 1\n1 0\n0 2\n2 0\n",
    "site,x,y\na,0,0\nb,1,1\n",
]

tables = st.builds(
    lambda rows, delimiter: "\n".join(map(delimiter.join, rows)).encode(),
    st.integers(1, 5).flatmap(
        lambda width: st.lists(
            st.lists(st.sampled_from(WORDS), min_size=width - 1, max_size=width), max_size=6
        )
    ),
    st.sampled_from(",;\t "),
)


@st.composite
def damaged(draw, samples):
    """One of the samples, with a few short runs of bytes replaced."""
    data = bytearray(draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 8))] = draw(
            st.binary(max_size=3) | st.sampled_from(WORDS).map(str.encode)
        )
    return bytes(data)


def outcome(*source, **tables):
    """Check that loading gives either a problem with a finite cost or an `InputError`."""
    with suppress(InputError):
        problem = load(*source, **tables)
        assert isinstance(problem, Problem)
        assert np.isfinite(float(problem.cost(np.arange(len(problem.plants)))))


@pytest.mark.slow
@settings(max_examples=1_500)
@given(
    tables | damaged([s.encode() for s in SAMPLES]) | st.binary(max_size=40), st.sampled_from(ROLES)
)
def test_any_text_in_any_role(write, content, role):
    if role in ("distance", "sites"):
        others = {"flow": [[0]]}
    else:
        others = {"flow": pd.DataFrame(np.eye(2), columns=["a", "b"]), "grid": "2x2"}
    outcome(**others | {role: write(content, "table.csv")})
    outcome(write(content, "problem.dat"))


BOOK = problem_workbook(instance_of(load("workshop")))


@settings(max_examples=80)
@given(st.data())
def test_any_damage_to_a_workbook(write, data):
    repacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BOOK)) as source, zipfile.ZipFile(repacked, "w") as target:
        victim = data.draw(st.sampled_from(source.namelist()))
        for name in source.namelist():
            content = source.read(name)
            if name == victim:
                content = data.draw(damaged([content]))
            target.writestr(name, content)
    outcome(write(repacked.getvalue(), "a.xlsx"))
    outcome(write(BOOK[: data.draw(st.integers(0, 3_000))], "b.xlsx"))


@settings(max_examples=300)
@given(
    st.integers(1, 6),
    st.integers(0, 10**6),
    st.sampled_from([(",", "."), (";", ","), ("\t", ".")]),
    st.sampled_from(["names", "numbers", None]),
    st.sampled_from([1, 0.5]),
    st.booleans(),
)
def test_what_pandas_writes_is_never_misread_silently(
    write, n, seed, dialect, labels, scale, blanks
):
    values = np.random.default_rng(seed).integers(0, 4, (n, n)) * (1 - np.eye(n, dtype=int)) * scale
    names = {"names": [f"P{i}" for i in range(n)], "numbers": range(1, n + 1), None: None}[labels]
    frame = pd.DataFrame(values, names, names).replace(0, np.nan if blanks else 0)
    text = frame.to_csv(sep=dialect[0], decimal=dialect[1], header=bool(labels), index=bool(labels))
    with suppress(InputError):
        problem = read(None, {"flow": write(text, "f.csv"), "grid": "3x3"}, reading := Reading())
        noticed = any("totals" in warning for warning in reading.warnings)
        assert noticed or problem.flow.tolist() == values.tolist()
        return
    assert blanks or n == 1, "Only blanks can make such a file ambiguous."


def test_an_empty_row_and_another_empty_column_are_not_dropped_from_a_matrix(write):
    with pytest.raises(InputError, match="unclear where the matrix begins and ends"):
        load(flow=write(",,\n,,2\n3,,\n", "f.csv"), grid="3x3")
