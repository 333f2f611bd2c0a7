"""The folders that hold compiled code: one for each version of the search and of its compiler."""

import os
import re
import sys
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from time import time

import llvmlite
import numba
from platformdirs import user_cache_dir

PACKAGE = Path(__file__).parents[2]
COMPILED_FROM = ("search", "model")  # The search imports from no other package.
UNUSED_SECONDS = 30 * 24 * 3_600  # after which another version's folder is deleted

FOLDER_NAME = re.compile(r"[0-9a-f]{16}")
FILE_NAME = re.compile(r".+-[0-9a-f]{16}\.(code|claim)|[0-9a-f]{12}\.tmp")


def cache_folder(package: Path = PACKAGE) -> Path:
    """The folder for this version of the search and of its compiler."""
    digest = sha256(f"{sys.version} {numba.__version__} {llvmlite.__version__}".encode())
    for part in COMPILED_FROM:
        for path in sorted((package / part).rglob("*.py")):
            digest.update(path.read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("qapviz")
    return Path(base, digest.hexdigest()[:16])


def mark_as_used(folder: Path) -> None:
    """Keep other versions of qapviz from pruning this folder. Errors are ignored."""
    with suppress(OSError):
        os.utime(folder)


def prune_beside(current: Path) -> None:
    """Delete the folders of other versions that have long been unused. Errors are ignored."""
    with suppress(OSError):
        for folder in current.parent.iterdir():
            with suppress(OSError):
                if folder != current and _can_be_deleted(folder):
                    _delete(folder)


def _can_be_deleted(folder: Path) -> bool:
    """Whether qapviz made a folder, and no longer uses it. Its parent may be shared."""
    if not FOLDER_NAME.fullmatch(folder.name) or folder.is_symlink():
        return False
    if _is_recent(folder.stat().st_mtime):
        return False

    files = list(folder.iterdir())
    has_our_code = any(file.name.startswith("qapviz.") for file in files)
    return has_our_code and all(_is_unused_code(file) for file in files)


def _is_unused_code(file: Path) -> bool:
    """Earlier versions do not mark their folders as used, so a file's access time counts too."""
    if not FILE_NAME.fullmatch(file.name) or not file.is_file():
        return False
    status = file.stat()
    return not _is_recent(max(status.st_atime, status.st_mtime))


def _is_recent(moment: float) -> bool:
    return time() - moment < UNUSED_SECONDS


def _delete(folder: Path) -> None:
    for file in folder.iterdir():
        file.unlink()
    folder.rmdir()
