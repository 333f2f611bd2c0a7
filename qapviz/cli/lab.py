"""`qapviz lab`."""

import json
import os
import shutil
from pathlib import Path

import typer

from qapviz.io.files import MAX_BYTES, UPLOAD_VARIABLE
from qapviz.model import InputError

PACKAGE = Path(__file__).parents[1]
# The tutorials are inside an installed package, and beside the package in a checkout.
TUTORIALS = (PACKAGE if (PACKAGE / "notebooks").is_dir() else PACKAGE.parent) / "notebooks"
FIRST_TUTORIAL = "01_explore.ipynb"
# The server setting that limits uploads. An upload is one message, with a small header.
MESSAGE_LIMIT = "websocket_max_message_size"
HEADER_BYTES = 2**20


def lab(context: typer.Context) -> None:
    """Open the explorer in JupyterLab. Further arguments go to JupyterLab."""
    from jupyterlab.labapp import LabApp

    first = put_tutorials(Path("notebooks")) / FIRST_TUTORIAL
    # The autostart extension runs a cell only in the notebook that this variable names.
    os.environ["QAPVIZ_TUTORIAL"] = str(first.resolve()) if is_tutorial(first) else ""
    if not _overrides_message_limit(context.args):
        os.environ[UPLOAD_VARIABLE] = "1"  # This tells the explorer that large uploads will pass.
    LabApp.launch_instance(_lab_arguments(first, context.args))


def is_tutorial(path: Path) -> bool:
    """Return whether a notebook has the same code as the original tutorial of that name.

    The prose may differ, as it does in a copy that an earlier version of qapviz has made.
    """
    try:
        return _code_cells(path) == _code_cells(TUTORIALS / path.name)
    except (OSError, ValueError, LookupError, TypeError):
        return False


def put_tutorials(folder: Path) -> Path:
    """Copy the missing tutorials into a folder, and return it. No file is overwritten."""
    try:
        folder.mkdir(exist_ok=True)
        for tutorial in TUTORIALS.glob("*.ipynb"):
            if not (folder / tutorial.name).exists():
                shutil.copyfile(tutorial, folder / tutorial.name)
    except OSError as error:
        raise InputError(
            f"The tutorials cannot be put in {folder.absolute()}: {error.strerror}. "
            "Run qapviz lab in a folder that you can write to."
        ) from None
    return folder


def _code_cells(notebook: Path) -> list[str]:
    """Return the text of each code cell that is not empty."""
    cells = json.loads(notebook.read_bytes())["cells"]
    texts = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    return [text for text in texts if text]


def _overrides_message_limit(arguments: list[str]) -> bool:
    return any(MESSAGE_LIMIT in each or "LabApp.settings" in each for each in arguments)


def _lab_arguments(notebook: Path, extra: list[str]) -> list[str]:
    """Return JupyterLab's arguments: our defaults, and the user's extra ones that override them.

    JupyterLab's own defaults make it listen on loopback only and require a token.
    """
    defaults = {
        "--LabApp.default_url": f"/lab/tree/{notebook.as_posix()}",
        "--LabApp.extra_labextensions_path": str(PACKAGE / "cli" / "labextensions"),
        # Unlike ServerApp.tornado_settings, this adds to what the user has configured.
        "--LabApp.settings": repr({MESSAGE_LIMIT: MAX_BYTES + HEADER_BYTES}),
        # By default, these three features would use the network.
        "--LabApp.news_url": "None",
        "--LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager": "readonly",
    }
    overridden = {argument.partition("=")[0] for argument in extra}
    ours = [f"{option}={value}" for option, value in defaults.items() if option not in overridden]
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root and "--allow-root" not in extra:
        ours.append("--allow-root")
    return ours + extra
