"""A sweep's checkpoint: a line of JSON for each finished run. docs/sweeps.md describes it."""

import json
from pathlib import Path
from typing import Any

from qapviz.experiments.design import TrialKey
from qapviz.experiments.trial import TrialResult
from qapviz.io.writing import target, write
from qapviz.model import InputError, Settings

FORMAT = "qapviz sweep"
VERSION = 1


class SweepCheckpoint:
    """Lines are only ever added. One that a kill has cut short is passed over."""

    def __init__(self, path: Any) -> None:
        self._path = target(path).absolute()
        try:
            content = self._path.read_bytes() if self._path.exists() else b""
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from None
        if not content:
            content = _line({"format": FORMAT, "version": VERSION})
            write(self._path, content)
        heading, *lines = content.splitlines()
        _check_heading(_parsed(heading), self._path)
        self._torn = not content.endswith(b"\n")
        self.results = {result.key: result for line in lines if (result := _result(line))}

    def add(self, result: TrialResult) -> None:
        row = result._asdict()
        key = row.pop("key")
        run = key._asdict() | {"settings": key.settings.as_json()}
        if not run.pop("fit_horizon"):
            del row["horizon"]
        try:
            with self._path.open("ab") as file:
                file.write((b"\n" if self._torn else b"") + _line(run | row))
        except OSError as error:
            self._torn = True
            raise InputError(f"{self._path} cannot be written: {error.strerror}.") from None
        self._torn = False


def _line(content: dict[str, Any]) -> bytes:
    return json.dumps(content, separators=(",", ":")).encode() + b"\n"


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        content = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _result(line: bytes) -> TrialResult | None:
    row = _parsed(line)
    try:
        settings = Settings.from_json(row.pop("settings"))
        key = TrialKey(row.pop("digest"), settings, row.pop("max_evaluations"), "horizon" in row)
        return TrialResult(key, **row)
    except (AttributeError, KeyError, TypeError, InputError):
        return None


def _check_heading(heading: dict[str, Any], path: Path) -> None:
    if heading.get("format") != FORMAT or type(heading.get("version")) is not int:
        raise InputError(f"{path} exists, and is not a sweep's checkpoint. Choose another name.")
    if heading["version"] > VERSION:
        raise InputError(
            f"{path} has format version {heading['version']}, and this qapviz reads up to "
            f"{VERSION}. Upgrade qapviz to continue it."
        )
