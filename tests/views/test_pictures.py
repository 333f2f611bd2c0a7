"""`compare`, and what a plot does without a browser."""

import pytest
from IPython.core.formatters import DisplayFormatter

from qapviz import InputError, compare, solve
from qapviz.views.plots.view import named_sources


def paper(problem="hospital", **settings):
    return solve(problem, **{"method": "paper", "seed": 1, "max_iterations": 60} | settings)


@pytest.fixture(scope="module")
def result():
    return paper()


def data_of(picture):
    return {each.name: each.data for each in named_sources(picture._view)}


def test_compare_draws_each_runs_costs_and_members(result, tmp_path):
    other = paper(islands=2, max_iterations=90)
    other.save(tmp_path / "other.qaprun")
    data = data_of(compare({"four": result, 2: tmp_path / "other.qaprun"}))
    curves = data["comparison_curves"]
    ends = [(x[-1], y[-1]) for x, y in zip(curves["x"], curves["y"], strict=True)]
    assert ends == [(60, result.cost), (90, other.cost)]
    assert data["comparison_keys"]["label"] == ["four", "2", "Best known"]
    assert [len(data[f"map{index}_members"]["x"]) for index in (0, 1)] == [400, 200]
    assert data["label1"]["text"] == [f"2: best cost {other.cost:,}"]


def test_the_two_methods_are_compared_by_time(result):
    data = data_of(compare({"paper": result, "memetic": paper(method="memetic", islands=1)}))
    assert data["comparison_unit"]["value"] == ["Seconds of search"]
    assert data["comparison_curves"]["x"][0][-1] == result.runtime


def test_compare_refuses_what_it_cannot_compare(result):
    refusals = [
        ([result], "a dict of results"),
        ({}, "a dict of results"),
        ({"a": 3}, "not int"),
        ({1: result, "1": result}, "labels read the same"),
        (dict.fromkeys(range(11), result), "up to 10"),
        ({"a": result, "b": paper("keyboard")}, "'a' and 'b' are results of different problems"),
    ]
    for results, message in refusals:
        with pytest.raises(InputError, match=message):
            compare(results)


def test_a_plot_is_a_widget_and_also_plain_html(result):
    forms, _ = DisplayFormatter().format(result.plot("map"))
    assert "application/vnd.jupyter.widget-view+json" in forms
    assert forms["text/html"].startswith("<iframe")
    assert len(forms["text/html"]) < 600_000


def test_without_a_browser_only_a_page_can_be_saved(result, tmp_path, monkeypatch):
    picture = result.plot("layout")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("qapviz.views.browser.MAC_APPLICATIONS", ())
    monkeypatch.setattr("qapviz.views.browser.WINDOWS_PROGRAMS", ())
    picture.save(tmp_path / "plot.html")
    with pytest.raises(InputError, match=r"Chrome, Chromium or Edge, and none was found"):
        picture.save(tmp_path / "plot.svg")
    with pytest.raises(InputError, match=r"must end in .html or .htm or .svg or .png or .pdf"):
        picture.save(tmp_path / "plot.jpg")
    monkeypatch.setenv("QAPVIZ_BROWSER", "nothing")
    with pytest.raises(InputError, match="QAPVIZ_BROWSER is 'nothing'"):
        picture.save(tmp_path / "plot.png")
    assert [path.name for path in tmp_path.iterdir()] == ["plot.html"]


def test_a_browser_that_fails_is_quoted_and_the_old_file_stays(result, tmp_path, monkeypatch):
    broken = tmp_path / "broken"
    broken.write_text("#!/bin/sh\necho no display >&2\n")
    broken.chmod(0o755)
    monkeypatch.setenv("QAPVIZ_BROWSER", str(broken))
    (tmp_path / "plot.pdf").write_text("old")
    with pytest.raises(InputError, match="ended at once, saying 'no display'"):
        result.plot("layout").save(tmp_path / "plot.pdf")
    assert (tmp_path / "plot.pdf").read_text() == "old"
