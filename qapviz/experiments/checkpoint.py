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
    """The file of a sweep's finished runs. It is created if it does not exist.

    Lines are only ever appended. A line that was cut short, as by a kill, is ignored.

    Attributes:
        results: The runs that were in the file when it was opened.
    """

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
        self._ends_in_mid_line = not content.endswith(b"\n")
        self.results: dict[TrialKey, TrialResult] = {}
        for line in lines:
            if result := _result_from(line):
                self.results[result.key] = result

    def add(self, result: TrialResult) -> None:
        """Append a finished run to the file."""
        line = _line(_row_of(result))
        if self._ends_in_mid_line:
            line = b"\n" + line
        try:
            with self._path.open("ab") as file:
                file.write(line)
        except OSError as error:
            self._ends_in_mid_line = True
            raise InputError(f"{self._path} cannot be written: {error.strerror}.") from None
        self._ends_in_mid_line = False


def _line(content: dict[str, Any]) -> bytes:
    return json.dumps(content, separators=(",", ":")).encode() + b"\n"


def _parsed(line: bytes) -> dict[str, Any]:
    """The JSON object on a line, or {} if there is none."""
    try:
        content = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _row_of(result: TrialResult) -> dict[str, Any]:
    """A run as JSON values. It has the field "horizon" only if the horizon was fitted."""
    key = result.key
    row = {
        "digest": key.digest,
        "settings": key.settings.as_json(),
        "max_evaluations": key.max_evaluations,
        **result._asdict(),
    }
    del row["key"]
    if not key.fit_horizon:
        del row["horizon"]
    return row


def _result_from(line: bytes) -> TrialResult | None:
    """The run on a line, or None if the line is damaged."""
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
