import pytest

from tests.browser.lab import CHROMIUM, Lab, chromium, server


@pytest.fixture(scope="package")
def browser():
    if not CHROMIUM:
        pytest.skip("The browser tests need chromium on the PATH.")
    with chromium() as browser:
        yield browser


@pytest.fixture
def lab(browser, tmp_path):
    """A new user's `qapviz lab`, showing the explorer. It must stay on loopback, with no error."""
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "02_how_it_works.ipynb").write_text("my notes")
    with server(tmp_path) as address:
        lab = Lab(browser, address)
        lab.wait_for_state("Ready")
        yield lab
        faults = (lab.errors.copy(), lab.outside.copy())
        lab.page.context.close()
    assert faults == ([], [])
