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
def shared_lab(browser, notebooks):
    """A new user's `qapviz lab`. The tests share its server, its page and its kernel."""
    with server(notebooks.parent) as address:
        lab = Lab(browser, address)
        lab.wait_for_state("Ready")
        yield lab
        lab.page.context.close()


@pytest.fixture
def lab(shared_lab):
    """It shows a new explorer and nothing else. It must stay on loopback, with no error."""
    shared_lab.begin_again()
    yield shared_lab
    faults = (shared_lab.errors.copy(), shared_lab.outside.copy())
    shared_lab.errors.clear()
    assert faults == ([], [])
