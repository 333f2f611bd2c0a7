"""`qapviz sweep`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from qapviz.api.problem import instance_of
from qapviz.api.sweep import sweep as run_sweep
from qapviz.api.sweep_result import analysis_of
from qapviz.cli.options import check_outputs, given, loaded, with_options
from qapviz.cli.terminal import err, say, tabulate
from qapviz.io.export import as_csv
from qapviz.io.writing import PAGE_SUFFIXES, target, write
from qapviz.model import SETTINGS, InputError
from qapviz.model.settings import checked
from qapviz.views.tables import standings
from qapviz.views.text import conclusion, sweep_headline


@with_options(settings=True)
def sweep(
    problems: Annotated[
        list[str] | None, typer.Argument(help="One or more, as for solve.", show_default=False)
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SETTING=A,B",
            help="A setting and its values, such as pollination-interval=0,10,1000. Repeat it "
            "for a grid.",
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(help="How many, counted from --seed or 0.")] = 10,
    max_evaluations: Annotated[
        int | None, typer.Option(help="A run's budget, for all of its islands together.")
    ] = None,
    checkpoint: Annotated[
        Path | None, typer.Option(help="Gets each run as it ends. Runs in it are not done again.")
    ] = None,
    output: Annotated[Path | None, typer.Option(help="Write a row for each run to a .csv.")] = None,
    report: Annotated[Path | None, typer.Option(help="Write the plots to an .html page.")] = None,
    **options: Any,
) -> None:
    """Run every combination of some settings with the same seeds, and compare them."""
    check_outputs(output=output, report=report, checkpoint=checkpoint)
    sources: list[str | None] = [*problems] if problems else [None]
    chosen = [loaded(source, options) for source in sources]
    inputs = [file for problem in chosen for file in instance_of(problem).provenance.files]
    table = output and target(output, [".csv"], inputs)
    page = report and target(report, PAGE_SUFFIXES, inputs)
    try:
        found = run_sweep(
            chosen,
            _grid(vary or []),
            seeds=seeds,
            max_evaluations=max_evaluations,
            checkpoint=checkpoint,
            **given(options),
        )
    except RuntimeError as error:
        say(f"Error: {error}", err, "red")
        raise typer.Exit(1) from None
    analysis = analysis_of(found)
    try:
        if table:
            write(table, as_csv([tuple(found.table), *found.table.itertuples(False, None)]))
        if page:
            found.report(page)
    finally:
        say(f"{sweep_headline(analysis)}. {conclusion(analysis)}")
        tabulate(standings(analysis))
    if len(analysis.runs) < len(analysis.design.trials):
        raise typer.Exit(1)


def _grid(entries: list[str]) -> dict[str, list[Any]]:
    grid: dict[str, list[Any]] = {}
    for entry in entries:
        option, _, values = entry.partition("=")
        checked({(name := option.strip().replace("-", "_")): None})
        if not values:
            raise InputError(f"--vary needs values, as in --vary {option}=A,B.")
        parsed = (SETTINGS[name].parse(option, value.strip()) for value in values.split(","))
        grid.setdefault(name, []).extend(parsed)
    return grid
