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
    (folder := tmp_path_factory.mktemp("lab") / "notebooks").mkdir()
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
    """It shows a new explorer and nothing else. It must stay on loopback, with no error."""
    shared_lab.begin_again()
    yield shared_lab
    assert_no_faults(shared_lab)


@pytest.fixture
def open_page(browser):
    """Opens a page of the test's own, which must likewise stay on loopback, with no error."""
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
    """Starts another `qapviz lab`, and gives its address. Ask for it before `open_page`."""
    with ExitStack() as servers:
        yield lambda *options: servers.enter_context(server(tmp_path, error_log.code, options))


def assert_no_faults(lab):
    faults = (lab.errors.copy(), lab.outside.copy())
    lab.errors.clear()
    assert faults == ([], [])
