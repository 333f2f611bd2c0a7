"""`qapviz sweep`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from qapviz.api.problem import Problem, instance_of
from qapviz.api.sweep import sweep as run_sweep
from qapviz.api.sweep_result import Sweep, analysis_of
from qapviz.cli.options import check_outputs, given_settings, load_problem, with_options
from qapviz.cli.terminal import err, say, tabulate
from qapviz.io.export import as_csv
from qapviz.io.writing import PAGE_SUFFIXES, target, write
from qapviz.model import SETTINGS, InputError
from qapviz.model.settings import checked
from qapviz.views.sweep_text import conclusion, sweep_headline
from qapviz.views.tables import standings


@with_options(settings=True)
def sweep(
    problems: Annotated[
        list[str] | None,
        typer.Argument(help="One or more problems, as for solve.", show_default=False),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SETTING=A,B",
            help="A setting and its values, such as pollination-interval=0,10,1000. Repeat the "
            "option to vary several settings.",
        ),
    ] = None,
    seeds: Annotated[
        int, typer.Option(help="The number of random seeds. They count up from --seed, or from 0.")
    ] = 10,
    max_evaluations: Annotated[
        int | None,
        typer.Option(help="The most cost evaluations in a run, summed over its islands."),
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(help="Save each finished run to this file, and skip the runs that it has."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option(help="Write a row for each run to a .csv file.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Write the plots to an .html page.")] = None,
    **options: Any,
) -> None:
    """Run every combination of some settings with the same seeds, and compare them."""
    check_outputs(output=output, report=report, checkpoint=checkpoint)
    sources: list[str | None] = [*problems] if problems else [None]
    chosen = [load_problem(source, options) for source in sources]
    input_files = _input_files(chosen)
    table_path = target(output, [".csv"], input_files) if output else None
    report_path = target(report, PAGE_SUFFIXES, input_files) if report else None

    try:
        result = run_sweep(
            chosen,
            _parse_grid(vary or []),
            seeds=seeds,
            max_evaluations=max_evaluations,
            checkpoint=checkpoint,
            **given_settings(options),
        )
    except RuntimeError as error:
        say(f"Error: {error}", err, "red")
        raise typer.Exit(1) from None

    _write_and_print(result, table_path, report_path)
    analysis = analysis_of(result)
    if len(analysis.runs) < len(analysis.design.trials):
        raise typer.Exit(1)


def _input_files(problems: list[Problem]) -> list[Path]:
    """Return the files that the problems were read from. No output may replace them."""
    return [file for problem in problems for file in instance_of(problem).provenance.files]


def _parse_grid(entries: list[str]) -> dict[str, list[Any]]:
    """Parse entries of --vary, such as pollination-interval=0,10,1000."""
    grid: dict[str, list[Any]] = {}
    for entry in entries:
        option, _, texts = entry.partition("=")
        name = option.strip().replace("-", "_")
        checked({name: None})  # This raises an error if there is no such setting.
        if not texts:
            raise InputError(f"--vary needs values, as in --vary {option}=A,B.")
        values = [SETTINGS[name].parse(option, text.strip()) for text in texts.split(",")]
        grid.setdefault(name, []).extend(values)
    return grid


def _write_and_print(result: Sweep, table_path: Path | None, report_path: Path | None) -> None:
    """Write the sweep's files, and then print its standings even if writing failed."""
    analysis = analysis_of(result)
    try:
        if table_path:
            header = tuple(result.table.columns)
            rows = result.table.itertuples(index=False, name=None)
            write(table_path, as_csv([header, *rows]))
        if report_path:
            result.report(report_path)
    finally:
        say(f"{sweep_headline(analysis)}. {conclusion(analysis)}")
        tabulate(standings(analysis))
