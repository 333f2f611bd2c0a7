"""Shows the progress of a sweep while its caller waits."""

import sys

from qapviz.experiments.runner import SweepRunner


def show_progress(runner: SweepRunner) -> None:
    """Wait for a sweep to end, and show its progress.

    A terminal or a notebook gets a progress bar. Any other output gets a line for each tenth.
    """
    from rich.console import Console

    console = Console(stderr=True)
    if console.is_jupyter:
        _watch_in_notebook(runner)
    elif console.is_terminal:
        _watch_in_terminal(runner)
    else:
        _watch_in_log(runner)


def _watch_in_terminal(runner: SweepRunner) -> None:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)

    def show() -> None:
        bar.update(task, completed=runner.done, refresh=True)

    with bar:
        task = bar.add_task("Sweeping", total=runner.total, completed=runner.done)
        runner.watch(lambda: runner.ended, show)


def _watch_in_log(runner: SweepRunner) -> None:
    tenths_shown = 0

    def show() -> None:
        nonlocal tenths_shown
        tenths = 10 * runner.done // runner.total
        if tenths > tenths_shown:
            tenths_shown = tenths
            print(_runs_done(runner), file=sys.stderr)

    runner.watch(lambda: runner.ended, show)


def _watch_in_notebook(runner: SweepRunner) -> None:
    """Show an HTML bar. Rich would use a widget, which leaves an error in the saved notebook."""
    from IPython.display import display

    output = display({"text/plain": ""}, raw=True, display_id=True)

    def show() -> None:
        text = _runs_done(runner)
        bar = f'<progress value="{runner.done}" max="{runner.total}"></progress> {text}'
        output.update({"text/plain": text, "text/html": bar}, raw=True)

    try:
        runner.watch(lambda: runner.ended, show)
    finally:
        output.update({"text/plain": ""}, raw=True)


def _runs_done(runner: SweepRunner) -> str:
    return f"{runner.done:,} of {runner.total:,} runs"
