"""The `qapviz` command."""

from typing import Annotated

import typer

from qapviz.api.version import __version__
from qapviz.cli.check import check
from qapviz.cli.lab import lab
from qapviz.cli.report import report
from qapviz.cli.solve import solve
from qapviz.cli.sweep import sweep
from qapviz.cli.terminal import without_traceback

app = typer.Typer(
    help="Explore and solve quadratic assignment problems.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"qapviz {__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    pass  # This callback exists only to declare --version.


# `qapviz lab` passes the arguments that it does not know on to JupyterLab.
_ALLOW_UNKNOWN = {"allow_extra_args": True, "ignore_unknown_options": True}
app.command(context_settings=_ALLOW_UNKNOWN)(without_traceback(lab))
for command in (solve, check, sweep, report):
    app.command()(without_traceback(command))
