"""`savings`: what each further move is worth."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Never

from qapviz.experiments.trade_off import TradeOff, TradeOffJob
from qapviz.io.layouts import run_spec
from qapviz.io.load import as_problem
from qapviz.islands.model import IslandModel
from qapviz.islands.run import Run
from qapviz.islands.solve import hosted
from qapviz.model import InputError, Problem, Settings
from qapviz.parallel.choice import backend_for

if TYPE_CHECKING:
    import pandas as pd

UNLIMITED_SHARE = 0.2  # of the time, for the end of the curve


def savings(
    problem: Problem | str | os.PathLike[str],
    *_: Never,
    initial: Any = None,
    time_limit: float = 10,
    seed: int | None = None,
) -> pd.DataFrame:
    """The curve of saving against moves: moves, cost, saving and assignment.

    Each row is the best layout found that moves so many plants, and saves more than the row before.
    A notebook shows the curve above the table. Ctrl-C gives the curve so far.

    Args:
        problem: A `Problem`, or anything that `load` takes.
        initial: Today's layout, as for `start`, unless it was loaded with the problem.
        time_limit: In seconds, for the whole curve. A small problem needs less.
        seed: Fixes every random choice.

    >>> savings("workshop", time_limit=2).moves.tolist()[:3]
    [0, 1, 2]
    """
    from qapviz.views.savings_table import SavingsTable  # here, as it loads pandas

    spec = run_spec(
        as_problem(problem, *_), initial, None, {"time_limit": time_limit, "seed": seed}
    )
    TradeOff(spec).today  # noqa: B018 - to refuse now if there is none
    if not (seconds := spec.settings.time_limit):
        raise InputError("savings needs a time_limit, in seconds.")
    brief = {"seed": spec.settings.seed, "time_limit": max(0.001, UNLIMITED_SHARE * seconds)}
    with Run(hosted(IslandModel(replace(spec, settings=Settings.of(brief)), prove=True))) as run:
        best = run.result()
    left = 0 if best.stop_reason == "stopped" else seconds - best.runtime
    job = TradeOffJob(spec, best.assignment, left, backend_for(None)).start()
    with suppress(KeyboardInterrupt):
        job.watch(lambda: job.ended)
    job.stop()
    if job.error:
        raise RuntimeError(job.error)
    return SavingsTable.of(job.curve)
