"""Options for the whole suite, the notebooks included."""

import pytest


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


def pytest_sessionfinish(session: pytest.Session) -> None:
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, and --no-skips allows none.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
