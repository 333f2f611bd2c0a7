"""Two properties of the readers: no cell is lost in silence, and all advice works."""

import csv
import io
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qapviz import InputError
from qapviz.io.files import InputFile
from qapviz.io.load import read_from
from qapviz.io.questions import Question, as_keywords
from qapviz.io.reading import OPTIONS, Reading
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import Slot
from tests.io.planner_files import Planner

# Tables of the forms that `Planner` does not write. Each goes with the others in its tuple.
SAMPLES = [
    {"guests": "Guest,Family,With 1,With 2,Meal|Ash,a,Elm,,cod|Elm,a,,,|Fir,b,Ash,Elm,pie"},
    {
        "guests": "Guest,With,Partner,Avoid|Ash,Fir,Elm,|Elm,,,Oak|Fir,Oak,,|Oak,,,|Yew,Ash,,",
        "tables": "Table,Seats,Minimum|Top,4,2|Side,3,1",
        "keep apart": "Guest,Other guest|Fir,Yew|Oak,Yew",
    },
    {
        "flow": "From,To,Trips|Saw,Pack,4|Pack,Oven,2",
        "rules": "Machine,Rule,Other,Distance|Saw,at least,Oven,2|Saw,within,Pack,3",
        "hall": "#,#,#,#,#|#,a,,b,#|#,,,,#|#,c,,d,#|#,#,#,#,#",
    },
    {"lines": "Order,SKU,Note|7,nut,|7,bolt,late|8,nut,|8,bolt,|8,pin,"},
    {"flow": "# Pairs|Saw,Pack|Pack,Oven|Saw,Oven|Oven,Saw"},
    {
        "flow": "From,To,Trips|Saw,Pack,4|Pack,Oven,2|Oven,Saw,1",
        "distance": "From,To,Metres|a,b,5|b,c,2|c,d,1",
        "sizes": "Plant,Area|Saw,4 m²|Pack,3 m²|Oven,2 m²|Total,9 m²",
        "capacities": "Site,Area|a,5 m²|b,6 m²|c,7 m²|d,8 m²",
        "site cost": ",a,b,c,d|Saw,1,2,3,4|Pack,5,6,7,8|Oven,9,1,2,3",
    },
    {
        "flow": "To,Saw,Pack,Oven|From,,,|Saw,inf,4,1|Pack,2,inf,3|Oven,7,5,inf",
        "rooms": "Room,x,y,Occupant,Note|a,0,0,Saw,|b,4,0,vacant,damp|c,4,3,Oven,|d,9,9,Pack,",
        "allowed": ",a,b,c,d|Saw,yes,no,yes,yes|Pack,no,yes,yes,yes",
    },
]


def sample_upload(sample):
    """The rows of some CSV files by name, and the keywords that they need."""
    rows = {name: [row.split(",") for row in text.split("|")] for name, text in sample.items()}
    return rows, {"grid": "3x3"} if len(sample) == 1 else {}


def planner_upload(seed):
    """The same for a random planner's files."""
    planner = Planner(seed, None)
    tables = planner.tables(times=False)
    rows = {role: planner.dressed(each, role, planner.maybe(0.5)) for role, each in tables.items()}
    padded = {
        role: [row + [None] * (cells.width - len(row)) for row in cells.rows]
        for role, cells in rows.items()
    }
    return padded, planner.options


UPLOADS = st.sampled_from(SAMPLES).map(sample_upload) | st.integers(0, 10**6).map(planner_upload)


def attempt(tables, keywords):
    """Load the tables, and return the problem and the ledger."""
    files = []
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        files.append(InputFile(f"{name}.csv", text.getvalue().encode()))
    parts = {name: value for name, value in keywords.items() if name not in OPTIONS}
    ledger = Ledger(Reading(**{name: keywords.get(name) for name in OPTIONS}))
    return read_from(files, parts, ledger), ledger


def outcome(problem, ledger):
    """The problem and the account, in a form that can be compared."""
    arrays = (*problem.values.values(), problem.coordinates, problem.provenance.initial)
    values = [each.tolist() if isinstance(each, np.ndarray) else each for each in arrays]
    return values, problem.plants, problem.sites, ledger.reading.tables, ledger.reading.remarks


def filled_cells(tables):
    return [
        (name, r, c)
        for name, rows in tables.items()
        for r, row in enumerate(rows)
        for c, cell in enumerate(row)
        if cell not in (None, "")
    ]


def with_cell(tables, position, value):
    name, row, column = position
    rows = [list(each) for each in tables[name]]
    rows[row][column] = value
    return tables | {name: rows}


def another(cell):
    """A value of the same kind that occurs nowhere else."""
    return cell + 7_919 if isinstance(cell, int) else "7919" if cell.isdigit() else "Zebra"


def is_among(blocks, position):
    name, row, column = position
    return any(
        block.sheet.file == f"{name}.csv" and row in block.rows and column in block.columns
        for block in blocks
    )


def may_stay_unnoticed(ledger, position):
    """Whether a cell is listed as left out, or matters only by comparison with other cells.

    The last step of a route may have any higher number, and a group of one may have any name.
    """
    used = [block for spec in ledger.specs for block in spec.used]
    relative = [spec.cells(Slot.STEP, Slot.GROUP) for spec in ledger.specs]
    is_left_out = is_among(ledger.left_out, position) and not is_among(used, position)
    return is_left_out or is_among(relative, position)


@pytest.mark.slow
@pytest.mark.parametrize("upload", [*map(sample_upload, SAMPLES), *map(planner_upload, range(12))])
def test_a_change_to_any_cell_shows_in_the_problem_or_in_the_account(upload):
    tables, keywords = upload
    try:
        problem, ledger = attempt(tables, keywords)
    except Question as question:
        keywords = keywords | question.answers[0]
        problem, ledger = attempt(tables, keywords)
    assert not any("belong to no table" in note for note in ledger.reading.notes)

    before = outcome(problem, ledger)
    for position in filled_cells(tables):
        name, row, column = position
        if not may_stay_unnoticed(ledger, position):
            changed = with_cell(tables, position, another(tables[name][row][column]))
            with suppress(InputError):
                assert outcome(*attempt(changed, keywords)) != before, position


DAMAGE = ["", "x", "0", "1,5", "1.234", "Total", "Avoid", "Saw", "Cost", "To/From", " ", "a"]


@pytest.mark.slow
@settings(max_examples=400)
@given(UPLOADS, st.data())
def test_every_option_that_is_suggested_loads(upload, data):
    tables, keywords = upload
    for _ in range(data.draw(st.integers(0, 2))):
        cells = filled_cells(tables)
        position = data.draw(st.sampled_from([cell for cell in cells if cell[1] < 2] + cells))
        tables = with_cell(tables, position, data.draw(st.sampled_from(DAMAGE)))
    if data.draw(st.booleans()):  # Then no file's name gives its role away.
        tables = {f"table {number}": rows for number, rows in enumerate(tables.values())}

    try:
        _, ledger = attempt(tables, keywords)
        notes = " ".join(ledger.reading.notes)
        answers = [each.answer for each in ledger.suggestions if as_keywords(each.answer) in notes]
    except Question as question:
        answers = question.answers
        assert answers
    except InputError as error:
        assert "cut short" not in str(error)  # noqa: PT017 - Every line here has its ending.
        assert "utf-8" not in str(error)  # noqa: PT017
        return
    for answer in answers:
        problem, _ = attempt(tables, keywords | answer)
        assert problem.plants


def test_a_cell_that_no_reader_explains_is_reported(monkeypatch):
    monkeypatch.setattr("qapviz.io.tables.assemble.account_for", lambda *_: None)
    tables = {"flow": [["From", "To", "Trips", "Note"], ["a", "b", 1, "late"]]}
    _, ledger = attempt(tables, {"grid": "1x2"})
    assert ledger.reading.warnings == [
        "flow.csv, D1:D2 has cells that belong to no table, and were left out."
    ]
