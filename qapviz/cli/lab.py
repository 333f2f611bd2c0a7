"""`qapviz lab`."""

import os
import shutil
from pathlib import Path

import typer

from qapviz.model import InputError

PACKAGE = Path(__file__).parents[1]
FIRST = "01_explore.ipynb"


def lab(context: typer.Context) -> None:
    """Open the explorer in JupyterLab. Further arguments go to JupyterLab."""
    from jupyterlab.labapp import LabApp

    folder = put_tutorials(Path("notebooks"))
    LabApp.launch_instance(arguments(folder / FIRST, context.args))


def put_tutorials(folder: Path) -> Path:
    """Copy the tutorials that the folder lacks. One that is there already is never touched."""
    installed = PACKAGE / "notebooks"
    tutorials = installed if installed.is_dir() else PACKAGE.parent / "notebooks"
    try:
        folder.mkdir(exist_ok=True)
        for tutorial in tutorials.glob("*.ipynb"):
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
