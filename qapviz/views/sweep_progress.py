"""Shows how far a sweep has got while its caller waits."""

import sys
from typing import Any

from qapviz.experiments.runner import SweepRunner


def show_progress(runner: SweepRunner) -> None:
    """Show a progress bar in a terminal or a notebook, and elsewhere a line for each tenth."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    tenths = 0
    if console.is_jupyter:
        _watch_in_notebook(runner)
        return
    live = console.is_terminal
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    options: dict[str, Any] = {"transient": True, "auto_refresh": False, "disable": not live}

    def show() -> None:
        nonlocal tenths
        bar.update(task, completed=runner.done, refresh=True)
        if not live and (now := 10 * runner.done // runner.total) > tenths:
            tenths = now
            print(f"{runner.done:,} of {runner.total:,} runs", file=sys.stderr)

    with Progress(*columns, console=console, **options) as bar:
        task = bar.add_task("Sweeping", total=runner.total, completed=runner.done)
        runner.watch(lambda: runner.ended, show)


def _watch_in_notebook(runner: SweepRunner) -> None:
    """Rich's bar is a widget there, which would leave an error in the saved notebook."""
    from IPython.display import display

    output = display({"text/plain": ""}, raw=True, display_id=True)

    def show() -> None:
        text = f"{runner.done:,} of {runner.total:,} runs"
        bar = f'<progress value="{runner.done}" max="{runner.total}"></progress> {text}'
        output.update({"text/plain": text, "text/html": bar}, raw=True)

    try:
        runner.watch(lambda: runner.ended, show)
    finally:
        output.update({"text/plain": ""}, raw=True)
