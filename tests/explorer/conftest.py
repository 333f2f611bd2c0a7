from contextlib import ExitStack, closing

import pytest

import qapviz
from tests.explorer.screen import Screen


@pytest.fixture(autouse=True)
def _no_documents(monkeypatch):
    """Skip the slow writing of Bokeh's documents, which only a browser reads."""
    monkeypatch.setattr("qapviz.views.canvas.json_item", lambda _root: {})


@pytest.fixture
def explore(tmp_path, monkeypatch):
    """A function like `qapviz.explore` that returns a `Screen`. Files go to an empty folder."""
    monkeypatch.chdir(tmp_path)
    with ExitStack() as explorers:

        def explored(*arguments, **settings):
            return Screen(explorers.enter_context(closing(qapviz.explore(*arguments, **settings))))

        yield explored


@pytest.fixture
def screen(explore):
    return explore(seed=4)
