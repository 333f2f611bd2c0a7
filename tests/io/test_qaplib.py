import warnings

import pytest

from qapviz import InputError, Problem, load
from qapviz.api.problem import instance_of
from qapviz.io.files import InputFile
from qapviz.io.qaplib import read_solution as read_file
from qapviz.io.reading import Reading

CLEAN = "3\n\n0 1 2\n1 0 3\n2 4 0\n\n0 5 6\n7 0 8\n9 1 0\n"
FLOW = [[0, 1, 2], [1, 0, 3], [2, 4, 0]]
DISTANCE = [[0, 5, 6], [7, 0, 8], [9, 1, 0]]
INVERTED = {"esc128", "kra30a", "kra30b", "ste36c", "tai60a", "tai80a", "tho30", "tho150"}


def read_solution(path, problem):
    return read_file(InputFile.open(path, Reading()), instance_of(problem))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("3\n", "3 50\n", 1),
        CLEAN.replace("3\n", "3 -40 50\n", 1),
        "\n\n   " + CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("0 1 2", "0 1\n2"),
        CLEAN.replace(" ", ", "),
        CLEAN.replace(" ", "\t") + "\x1a",
        CLEAN.replace("\n", " "),
        CLEAN.replace("5", "5.0").replace("6", "6e0"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
    ],
)
def test_every_dialect_gives_the_same_problem(write, content):
    problem = load(write(content))
    assert (problem.flow.tolist(), problem.distance.tolist()) == (FLOW, DISTANCE)
    assert (problem.name, problem.best_known) == ("own", None)


def test_site_costs_and_a_cost_may_follow_the_matrices(write):
    with pytest.warns(UserWarning, match="last number, 50, was passed over"):
        assert load(write(CLEAN + "\n50\n")).distance.tolist() == DISTANCE
    with pytest.warns(UserWarning, match="third matrix"):
        problem = load(write(CLEAN + "\n1 2 3\n4 5 6\n7 8 9\n"))
    assert (problem.flow.tolist(), problem.site_cost[1].tolist()) == (FLOW, [4, 5, 6])


@pytest.mark.parametrize("between", ["\n", " "])
def test_a_solution_may_lack_its_size(write, between):
    problem = Problem(FLOW, DISTANCE)
    solution = read_solution(write(f"{problem.cost([1, 2, 0])}{between}2 3 1", "a.sln"), problem)
    assert (solution.assignment.tolist(), solution.verified) == ([1, 2, 0], True)


@pytest.mark.parametrize("content", ["1 4 5", "1\n4\n5", "1 20\n4\n5", "1 20 20\n4 5"])
def test_size_one_is_told_apart_from_a_header(write, content):
    assert load(write(content)).cost([0]) == 20


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN[:-3], "18 numbers, but the file has 17. It may be cut short"),
        (CLEAN.replace("3\n", "3 50\n", 1)[:-3], "the file has 17"),
        (CLEAN + "4 4", "the file has 20"),
        (CLEAN.replace("1 0 3", "1 0 3 3").replace("9 1 0", "9 1\n0"), "the file has 19"),
        ("3\n4 2 6\n0 1 2\n1 0 3\n2 3 0\n", "could be 3 lengths and one matrix"),
        (CLEAN.replace("5", "5,5"), "without commas"),
        (CLEAN.replace("7", "x"), "line 8: 'x' is not a finite number"),
        (CLEAN.replace("7", "nan"), "line 8: 'nan'"),
        (CLEAN.replace("7", "1e999"), "line 8: '1e999'"),
        (CLEAN.replace("7", "9" * 30), "distance, row 2, column 1: .* does not fit"),
        ("0", "begins with 0"),
        ("2.5 1", "begins with 2.5"),
        ("99999999 1 2", "from 1 to 2,000"),
        (b"GIF89a\0\0", "is a picture"),
        (b"\x93\x01\xfe\0 raw bytes of some kind", "not plain text"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_cause(write, content, message):
    with pytest.raises(InputError, match=f"own.dat.*{message}"):
        load(write(content))


@pytest.mark.parametrize(
    ("listed", "first", "inverted"),
    [("2 3 1", 1, False), ("1 2 0", 0, False), ("3,1,\n2", 1, True), ("2 0 1", 0, True)],
)
def test_a_solution_is_read_the_way_that_gives_its_cost(write, listed, first, inverted):
    problem = Problem(FLOW, DISTANCE)
    solution = read_solution(write(f"3 {problem.cost([1, 2, 0])}\n{listed}", "a.sln"), problem)
    assert solution.assignment.tolist() == [1, 2, 0]
    assert (solution.counts_from, solution.inverted, solution.verified) == (first, inverted, True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("4 1\n1 2 3 4", "solution of size 4"),
        ("3 1\n1 2", "but it has 4"),
        ("3 1\n1 2 2", "entry 3 of the assignment: 2 comes twice"),
        ("3 1\n1 2 4", "4 is not from 1 to 3"),
    ],
)
def test_a_bad_solution_is_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_solution(write(content, "a.sln"), Problem(FLOW, DISTANCE))


def test_what_cannot_be_loaded_is_explained(write, tmp_path, monkeypatch):
    monkeypatch.delenv("QAPVIZ_QAPLIB", raising=False)
    for source, message in [
        ("hospitl", "Did you mean 'hospital'"),
        ("x" * 5000, "no file or example"),
        (tmp_path, "cannot be read"),
        (write("3 1 1 2 3", "a.sln"), "is a solution, not a problem"),
        (7, "Expected a Problem, .* not int"),
    ]:
        with pytest.raises(InputError, match=message):
            load(source)


def test_all_instances_load_and_are_recognised_by_content(qaplib):
    paths = sorted(qaplib.glob("*.dat"))
    assert len(paths) == 136
    for path in paths:
        problem = load(path)
        assert Problem(problem.flow, problem.distance).name == path.stem
        assert Problem(problem.distance, problem.flow).best_known == problem.best_known


def test_a_name_alone_is_not_recognised(qaplib, write):
    assert load("nug12").best_known == 578
    changed = (qaplib / "nug12.dat").read_text().replace("5", "6", 1)
    assert load(write(changed, "nug12.dat")).best_known is None


def test_all_solutions_verify_and_only_kra32_misstates_its_cost(qaplib):
    paths = sorted(qaplib.glob("*.sln"))
    problems = {path.stem: load(path.with_suffix(".dat")) for path in paths}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solutions = {path.stem: read_solution(path, problems[path.stem]) for path in paths}
    assert len(solutions) == 128
    (warning,) = caught
    message = str(warning.message)
    assert "kra32.sln states the cost 88,900, but its assignment costs 88,700" in message
    assert {name for name, each in solutions.items() if each.inverted} == INVERTED
    outdated = [name for name, each in solutions.items() if each.cost != problems[name].best_known]
    assert outdated == ["tai100a"]
