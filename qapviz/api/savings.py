"""`savings`."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Never

from qapviz.api.arguments import FilePath, spec_of
from qapviz.api.keywords import Integer, Number
from qapviz.api.load import as_problem
from qapviz.api.problem import Problem
from qapviz.api.result import Result
from qapviz.api.run import Run
from qapviz.islands.launch import hosted
from qapviz.islands.model import IslandModel
from qapviz.model import InputError, RunSpec, Settings
from qapviz.parallel.choice import backend_for
from qapviz.planning.trade_off import TradeOffJob, todays_layout

if TYPE_CHECKING:
    import pandas as pd

UNLIMITED_SHARE = 0.2  # of the time limit, for the search in which any plant may move


def savings(
    problem: Problem | FilePath,
    *_: Never,
    initial: Any = None,
    time_limit: Number = 10,
    seed: Integer | None = None,
) -> pd.DataFrame:
    """Find out how much you can save by moving one plant, two plants, and so on.

    Each row has the best layout found for a number of moves, in the columns moves, cost, saving and
    assignment. A number of moves is left out if it saves no more than a smaller one. A notebook
    shows the curve above the table. Ctrl-C returns the rows so far.

    Args:
        problem: A `Problem`, or anything that `load` takes.
        initial: Today's layout, as for `solve`. You can leave it out if the problem was loaded with
            one.
        time_limit: The limit in seconds for the whole curve. A small problem ends sooner.
        seed: The random seed.

    Examples:
        >>> savings("workshop", time_limit=2).moves.tolist()[:3]
        [0, 1, 2]
    """
    from qapviz.views.savings_table import SavingsTable  # here, as it loads pandas

    settings = {"time_limit": time_limit, "seed": seed}
    spec = spec_of(as_problem(problem, *_), initial, settings=settings)
    todays_layout(spec)  # This raises an error before any search, if there is none.
    seconds = spec.settings.time_limit
    if not seconds:
        raise InputError("savings needs a time_limit, in seconds.")

    best = _best_with_any_moves(spec, max(0.001, UNLIMITED_SHARE * seconds))
    seconds_left = 0 if best.stop_reason == "stopped" else seconds - best.runtime
    job = TradeOffJob(spec, best.assignment, seconds_left, backend_for(None)).start()
    with suppress(KeyboardInterrupt):
        job.watch(lambda: job.ended)
    job.stop()
    if job.error:
        raise RuntimeError(job.error)
    return SavingsTable.of(job.curve)


def _best_with_any_moves(spec: RunSpec, seconds: float) -> Result:
    settings = Settings.of({"seed": spec.settings.seed, "time_limit": seconds})
    with Run(hosted(IslandModel(replace(spec, settings=settings), prove=True))) as run:
        return run.result()
