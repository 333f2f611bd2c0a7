"""Turns the page of a plot into an SVG, PNG or PDF, with a browser that is on the computer.

The browser runs without a window, with a profile of its own, and is directed through the Chrome
DevTools Protocol.
"""

import base64
import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psutil
import websocket

from qapviz.model import InputError
from qapviz.views.channel import static

FORMATS = (".svg", ".png", ".pdf")
VARIABLE = "QAPVIZ_BROWSER"
PATIENCE_SECONDS = 120
WINDOW = {"width": 1_000, "height": 800, "mobile": False}
PNG_SCALE = 2  # pixels of the file to one of the page
PIXELS_AN_INCH = 96

COMMANDS = (
    "google-chrome", "google-chrome-stable", "chromium", "chromium-browser", "chrome",
    "microsoft-edge", "msedge",
)  # fmt: skip
MAC_APPLICATIONS = ("Google Chrome", "Chromium", "Microsoft Edge")
WINDOWS_PROGRAMS = ("Google/Chrome/Application/chrome.exe", "Microsoft/Edge/Application/msedge.exe")
OPTIONS = (
    "--headless", "--remote-debugging-port=0", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-dev-shm-usage", "--password-store=basic",
    "--use-mock-keychain",
)  # fmt: skip


def rendered(page: bytes, suffix: str) -> bytes:
    """The content of a file with one of the `FORMATS`. Raises `InputError` if that fails."""
    program = _program(suffix)
    try:
        with _started(program) as address, closing(_Tab(address)) as tab:
            return _drawn(tab, page, suffix)
    except (OSError, websocket.WebSocketException) as error:
        raise InputError(
            f"The browser {program} could not draw the plot: {error}. Name another Chrome, "
            f"Chromium or Edge in {VARIABLE}, or save the plot as .html."
        ) from None


def _program(suffix: str) -> str:
    if named := os.environ.get(VARIABLE):
        if program := shutil.which(named):
            return program
        raise InputError(f"{VARIABLE} is {named!r}, and there is no such program.")

    places = [*COMMANDS]
    places += [f"/Applications/{name}.app/Contents/MacOS/{name}" for name in MAC_APPLICATIONS]
    for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        if folder := os.environ.get(variable):
            places += [str(Path(folder, program)) for program in WINDOWS_PROGRAMS]
    if program := next(filter(None, map(shutil.which, places)), None):
        return program
    raise InputError(
        f"A {suffix} file is drawn by Chrome, Chromium or Edge, and none was found. Install one, "
        f"name it in the environment variable {VARIABLE}, or save the plot as .html."
    )


@contextmanager
def _started(program: str) -> Iterator[str]:
    """Run the browser, and yield the address at which it takes commands."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        Path(folder, "log").open("wb") as log,
    ):
        command = [program, *OPTIONS, f"--user-data-dir={folder}", "about:blank"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")  # Otherwise it refuses to run as root, as in Docker.
        process = psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            yield _printed_address(process, Path(log.name))
        finally:
            with suppress(psutil.NoSuchProcess):
                for each in [process, *process.children(recursive=True)]:
                    with suppress(psutil.NoSuchProcess):
                        each.kill()
            process.wait()


def _printed_address(process: Any, log: Path) -> str:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        has_ended = process.poll() is not None
        printed = log.read_text(errors="replace")
        if found := re.search(r"DevTools listening on (ws://\S+)\s", printed):
            return found[1]
        if has_ended:
            raise OSError(f"it ended at once, saying {printed.strip()[-300:]!r}")
        time.sleep(0.02)
    raise OSError(f"it did not start within {PATIENCE_SECONDS} s")


class _Tab:
    """A new tab of the browser at an address."""

    def __init__(self, address: str) -> None:
        # With a socket of our own, the library does not look for a proxy.
        place = urlsplit(address)
        line = socket.create_connection((place.hostname, place.port or 0), PATIENCE_SECONDS)
        self._socket = websocket.create_connection(
            address, PATIENCE_SECONDS, socket=line, suppress_origin=True, skip_utf8_validation=True
        )
        self._session: dict[str, str] = {}
        self.id = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.call("Target.attachToTarget", targetId=self.id, flatten=True)

    def call(self, method: str, **parameters: Any) -> Any:
        self._socket.send(
            json.dumps({"id": 1, "method": method, "params": parameters} | self._session)
        )
        while "id" not in (answer := json.loads(self._socket.recv() or "{}")):
            pass  # It is an event.
        if failure := answer.get("error") or answer["result"].get("exceptionDetails"):
            raise OSError(f"{method} failed with {failure}")
        return answer["result"]

    def value(self, code: str) -> Any:
        """Evaluate JavaScript, and wait for any promise that it gives."""
        answer = self.call(
            "Runtime.evaluate", expression=code, awaitPromise=True, returnByValue=True
        )
        return answer["result"].get("value")

    def close(self) -> None:
        self._socket.shutdown()


def _drawn(tab: _Tab, page: bytes, suffix: str) -> bytes:
    scale = PNG_SCALE if suffix == ".png" else 1
    tab.call("Emulation.setDeviceMetricsOverride", deviceScaleFactor=scale, **WINDOW)
    tab.call("Page.setDocumentContent", frameId=tab.id, html=page.decode())
    tab.value(static("views/static/picture.js") + static("views/static/saving.js"))
    if suffix != ".pdf":
        return base64.b64decode(tab.value(f"encoded({suffix[1:]!r})"))

    width, height = (pixels / PIXELS_AN_INCH for pixels in tab.value("showOnlyTheDrawing()"))
    margins = {f"margin{side}": 0 for side in ("Top", "Right", "Bottom", "Left")}
    paper = {"paperWidth": width, "paperHeight": height, "pageRanges": "1"}
    return base64.b64decode(tab.call("Page.printToPDF", **paper, **margins)["data"])
