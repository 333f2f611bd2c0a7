"""`qapviz report`."""

from pathlib import Path
from typing import Annotated

import typer

from qapviz.api.load import open_run
from qapviz.cli.terminal import say

TitleOption = Annotated[
    str | None, typer.Option(help="The report's title.", show_default="the problem's name")
]
SEARCH_HELP = "Whether the report includes the pages about the search."


def report(
    run: Annotated[Path, typer.Argument(help="A saved run: a .qaprun file.", show_default=False)],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="The .html file to write.", show_default="the run's name"
        ),
    ] = None,
    title: TitleOption = None,
    search: Annotated[bool, typer.Option(help=SEARCH_HELP)] = True,
) -> None:
    """Write a saved run as one HTML page that needs no network."""
    result = open_run(run)
    page = output or run.with_suffix(".html")
    result.report(page, title=title, search=search)
    say(f"Wrote {page}.")
