"""`qapviz lab`."""

import json
import os
import shutil
from pathlib import Path

import typer

from qapviz.io.files import MAX_BYTES, UPLOAD_VARIABLE
from qapviz.model import InputError

PACKAGE = Path(__file__).parents[1]
TUTORIALS = (PACKAGE if (PACKAGE / "notebooks").is_dir() else PACKAGE.parent) / "notebooks"
FIRST = "01_explore.ipynb"
MESSAGE_LIMIT = "websocket_max_message_size"  # An upload is one message, with a small header.


def lab(context: typer.Context) -> None:
    """Open the explorer in JupyterLab. Further arguments go to JupyterLab."""
    from jupyterlab.labapp import LabApp

    first = put_tutorials(Path("notebooks")) / FIRST
    os.environ["QAPVIZ_TUTORIAL"] = str(first.resolve()) if is_tutorial(first) else ""
    if not any(MESSAGE_LIMIT in each or "LabApp.settings" in each for each in context.args):
        os.environ[UPLOAD_VARIABLE] = "1"
    LabApp.launch_instance(arguments(first, context.args))


def is_tutorial(path: Path) -> bool:
    """Whether its cells are still ours. The autostart extension runs in no other notebook."""

    def texts(notebook: Path) -> list[str]:
        cells = json.loads(notebook.read_bytes())["cells"]
        return [text for cell in cells if (text := "".join(cell["source"]))]

    try:
        return texts(path) == texts(TUTORIALS / path.name)
    except (OSError, ValueError, LookupError, TypeError):
        return False


def put_tutorials(folder: Path) -> Path:
    """Copy the tutorials that the folder lacks. One that is there already is never touched."""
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


def arguments(notebook: Path, extra: list[str]) -> list[str]:
    """JupyterLab's arguments. Its own defaults keep it on loopback, behind a token."""
    defaults = {
        "--LabApp.default_url": f"/lab/tree/{notebook.as_posix()}",
        "--LabApp.extra_labextensions_path": str(PACKAGE / "cli" / "labextensions"),
        # Unlike ServerApp.tornado_settings, this adds to what the user has configured.
        "--LabApp.settings": repr({MESSAGE_LIMIT: MAX_BYTES + 2**20}),
        # By default, these three would go online.
        "--LabApp.news_url": "None",
        "--LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager": "readonly",
    }
    overridden = {argument.partition("=")[0] for argument in extra}
    ours = [f"{option}={value}" for option, value in defaults.items() if option not in overridden]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in extra:
        ours.append("--allow-root")
    return ours + extra
