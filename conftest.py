"""Options for the whole suite, the doctests included."""

import gc
import re
from collections.abc import Iterator

import pytest

from tests.error_log import ErrorLog

# With Bokeh, pandas and numba loaded, the default collections take 7% of the tests' time.
gc.set_threshold(50_000)


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--no-skips", action="store_true", help="Fail if any test is skipped.")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Tests that share a server, a cluster or a kernel run in one process, and count as slow."""
    for item in items:
        fixtures = set(getattr(item, "fixturenames", ()))
        in_browser = "browser" in fixtures
        item.add_marker(pytest.mark.xdist_group("browser" if in_browser else item.path.stem))
        if fixtures & {"browser", "client", "script", "shell"}:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def _no_unexpected_errors(request: pytest.FixtureRequest, error_log: ErrorLog) -> Iterator[None]:
    """The explorer catches an error and logs it, which must not leave a test green."""
    yield
    expected = [marker.args[0] for marker in request.node.iter_markers("logs_error")]
    errors = [
        error
        for error in error_log.taken()
        if not any(re.search(pattern, error) for pattern in expected)
    ]
    if errors:
        pytest.fail("\n".join(["Unexpected errors were logged:", *errors]), pytrace=False)


@pytest.fixture(scope="session")
def error_log(tmp_path_factory: pytest.TempPathFactory) -> ErrorLog:
    log = ErrorLog(tmp_path_factory.mktemp("log") / "errors")
    exec(log.code)
    return log


def pytest_sessionfinish(session: pytest.Session) -> None:
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, and --no-skips allows none.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
