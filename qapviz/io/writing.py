"""Checks where a file may be written, and writes it completely or not at all."""

import os
import secrets
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from qapviz.io.files import as_path, is_path, real_path
from qapviz.model import InputError

PAGE_SUFFIXES = (".html", ".htm")
RETRY_SECONDS = (0.02, 0.1, 0.3, 0.6)


class FileInUse(InputError):
    """A file cannot be replaced, though a new one can be made beside it."""


def target(path: Any, suffixes: Collection[str] = (), inputs: Iterable[Path] = ()) -> Path:
    """Check the path of a file that is to be written, and return it as a `Path`.

    Its folder must exist, and it must not be one of the `inputs`. If `suffixes` are given, it must
    end in one of them.
    """
    if not is_path(path):
        raise InputError(f"Expected the path of a file to write, not {path!r}.")
    path = as_path(path)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path} must end in {' or '.join(suffixes)}.")
    if not os.path.isdir(path.parent):  # noqa: PTH112 - Path's raises for a very long name
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{path} is a folder. Name a file in it.")
    if any(is_same_file(path, each) for each in inputs):
        raise InputError(f"{path} is an input, and would be replaced. Choose another name.")
    return Path(path)


def is_same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to the same file, even through links or before the file exists."""
    with suppress(OSError, ValueError):
        return one.samefile(other)
    return os.path.normcase(real_path(one)) == os.path.normcase(real_path(other))


def unused(path: Path) -> Path:
    """The path itself if it is free, and otherwise the first free one of NAME-2, NAME-3, ..."""
    candidate = path
    number = 1
    while os.path.lexists(candidate):
        number += 1
        candidate = path.with_stem(f"{path.stem}-{number}")
    return candidate


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a draft that finally replaces the file in one step. A failure leaves the old file."""
    draft = path.with_name(f".qapviz-{secrets.token_hex(6)}.tmp")
    try:
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            _move(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def _move(draft: Path, path: Path) -> None:
    """Rename the draft, with a few retries.

    Windows refuses while another program has the file open, as a virus scanner briefly does.
    """
    for seconds in RETRY_SECONDS:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(seconds)
    try:
        draft.replace(path)
    except PermissionError as error:
        raise FileInUse(
            f"{path} cannot be written: {error.strerror}. Close it if another program has it open."
        ) from None


def write(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)
