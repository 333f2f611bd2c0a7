"""Fixtures that give the tests a browser and a running JupyterLab."""

from contextlib import ExitStack

import pytest

from tests.browser.lab import CHROMIUM, Lab, chromium, server


@pytest.fixture(scope="package")
def browser():
    if not CHROMIUM:
        pytest.skip("The browser tests need chromium on the PATH.")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def notebooks(tmp_path_factory):
    """The folder of the tutorials, in which the user has one file already."""
    folder = tmp_path_factory.mktemp("lab") / "notebooks"
    folder.mkdir()
    (folder / "02_how_it_works.ipynb").write_text("my notes")
    return folder


@pytest.fixture(scope="package")
def shared_lab(browser, notebooks, error_log):
    """A new user's `qapviz lab`. The tests share its server, its page and its kernel."""
    with server(notebooks.parent, error_log.code) as address:
        lab = Lab(browser, address)
        lab.wait_for_state("Ready")
        yield lab
        lab.page.context.close()


@pytest.fixture
def lab(shared_lab):
    """The shared page, showing only a new explorer. Errors and outside requests fail the test."""
    shared_lab.begin_again()
    yield shared_lab
    assert_no_faults(shared_lab)


@pytest.fixture
def open_page(browser):
    """A function that opens a separate page. Errors and outside requests fail the test."""
    pages = []

    def opened(address, **options):
        pages.append(Lab(browser, address, **options))
        return pages[-1]

    yield opened
    for each in pages:
        each.page.context.close()
    for each in pages:
        assert_no_faults(each)


@pytest.fixture
def own_server(tmp_path, error_log):
    """A function that starts another `qapviz lab`, and returns its address.

    List this fixture before `open_page`, so that the pages are closed before their server.
    """
    with ExitStack() as servers:
        yield lambda *options: servers.enter_context(server(tmp_path, error_log.code, options))


def assert_no_faults(lab):
    errors = lab.errors.copy()
    lab.errors.clear()  # so that they do not fail the next test too
    assert errors == []
    assert lab.outside == []
