"""`qapviz template`."""

from pathlib import Path
from typing import Annotated

import typer

from qapviz.cli.terminal import say
from qapviz.errors import InputError
from qapviz.examples.workshop import workshop


def template(
    path: Annotated[Path, typer.Argument(help="The workbook to write.")] = Path("template.xlsx"),
) -> None:
    """Write a filled-in workbook, to be overwritten with a problem of your own."""
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name.")
    workshop().export(path)
    say(f"Wrote {path}. Fill it in, then run: qapviz solve {path}")
