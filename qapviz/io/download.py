"""Finds QAPLIB instances by name: in the user's folder, in the cache, or on GitHub."""

import os
from pathlib import Path

from platformdirs import user_cache_dir

from qapviz.io.known import checksums
from qapviz.model import InputError

# The names of environment variables.
FOLDER = "QAPVIZ_QAPLIB"
CACHE = "QAPVIZ_CACHE"
ADDRESS = "QAPVIZ_QAPLIB_URL"

COMMIT = "85b2b645bb222e641e00a9a7c5d72660052516b2"
DEFAULT_ADDRESS = f"https://raw.githubusercontent.com/mhahsler/qap/{COMMIT}/inst/qaplib/"
TIMEOUT_SECONDS = 15


def local_instances() -> dict[str, Path]:
    """The files in the user's QAPLIB folder, by name."""
    folder = os.environ.get(FOLDER)
    if not folder:
        return {}
    return {path.stem.lower(): path for path in sorted(Path(folder).glob("*.dat"))}


def fetch(name: str) -> Path:
    """The path of an instance in the cache. It is downloaded if it is missing or damaged."""
    import pooch

    cache = Path(os.environ.get(CACHE) or user_cache_dir("qapviz"), "qaplib")
    file = f"{name}.dat"
    url = f"{os.environ.get(ADDRESS, DEFAULT_ADDRESS).rstrip('/')}/{file}"
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    try:
        return Path(pooch.retrieve(url, checksums()[name], file, cache, downloader=downloader))
    except OSError as error:  # This includes all network errors.
        cause = f"could not be downloaded from {url} ({type(error).__name__})"
    except ValueError:
        cause = f"came from {url} with the wrong SHA-256, and was discarded"
    raise InputError(
        f"The QAPLIB instance {name} {cause}. Put {file} in {cache}, "
        f"or in a folder that the environment variable {FOLDER} names."
    )
