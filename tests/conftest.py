import os
import socket
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def qaplib():
    folder = os.environ.get("QAPVIZ_QAPLIB")
    if not folder:
        pytest.skip("Set QAPVIZ_QAPLIB to a folder of QAPLIB's .dat and .sln files.")
    return Path(folder)


@pytest.fixture(autouse=True, scope="session")
def _no_downloads(tmp_path_factory):
    """No test can reach the real address, or use what is in the user's cache."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        patch.setenv("QAPVIZ_QAPLIB_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("QAPVIZ_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        yield


@pytest.fixture
def write(tmp_path):
    def written(content, name="own.dat"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return written


@pytest.fixture
def workbook(tmp_path):
    def written(name="plan.xlsx", **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title.replace("_", " "))
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / name)
        return tmp_path / name

    return written


@pytest.fixture
def script(tmp_path, error_log):
    """Runs code in a fresh interpreter, in the temporary folder."""
    started = []

    def launch(code, **environment):
        path = tmp_path / "script.py"
        path.write_text(f"{error_log.code}import logging, sys, qapviz\n{code}")
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen(
            [sys.executable, "-u", path],
            cwd=tmp_path,
            env=os.environ | environment,
            start_new_session=True,
            **pipes,
        )
        started.append(process)
        return process

    yield launch
    for process in started:
        process.kill()
