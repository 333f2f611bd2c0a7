"""Exports a run's best layout as a file."""

import json
from collections.abc import Callable
from typing import Any

from qapviz.io.export import as_csv, as_workbook
from qapviz.io.writing import target, write
from qapviz.model import RunRecord
from qapviz.model.forms import Rows
from qapviz.planning.bounds import is_proven, run_bound
from qapviz.views.planner_tables import rules
from qapviz.views.planner_text import plan_headline, plan_lines, plan_warning
from qapviz.views.tables import costliest_flows, layout_rows, move_rows, site_rows
from qapviz.views.text import comparisons, wants_answer

MOST_FLOWS = 50  # in a workbook


def as_dict(run: RunRecord) -> dict[str, Any]:
    """The best layout and the main facts of its run, as values that JSON can hold."""
    problem = run.problem
    header, *flows = costliest_flows(run, 10)
    facts = {
        "problem": problem.name,
        "cost": run.cost,
        "assignment": run.assignment.tolist(),
        "layout": run.named_layout,
        "costliest_flows": [dict(zip(header, flow, strict=True)) for flow in flows],
        "best_known": problem.best_known,
        "gap": run.gap,
        "bound": run_bound(run) if problem.best_known is None else None,
        "proven": is_proven(run) and problem.is_feasible(run.assignment),
        "saving": run.saving,
        "moved": [problem.plants[plant] for plant in run.moved],
    }
    if not run.islands:  # The layout was changed by hand before any search.
        return facts
    return facts | {
        "seed": run.settings.seed,
        "stop_reason": run.stop_reason,
        "iterations": run.iterations,
        "runtime": run.runtime,
        "time_to_best": run.last_improvement.seconds,
        "settings": run.settings.as_json(),
    }


def _workbook(run: RunRecord) -> bytes:
    summary: Rows = [("problem", run.problem.name or ""), ("cost", run.cost)]
    if run.islands:
        summary.append(("seed", run.settings.seed))
    summary += [(line,) for line in _sentences(run) if line]

    sheets = {"Layout": layout_rows(run)}
    if run.spec.initial is not None:
        sheets["Moves"] = move_rows(run)
    if run.problem.has_capacities:
        sheets["Site use"] = site_rows(run)
    if run.problem.rules:
        sheets["Rules kept"] = rules(run)
    sheets["Costliest flows"] = costliest_flows(run, MOST_FLOWS)
    sheets["Summary"] = summary
    return as_workbook(sheets)


def _sentences(run: RunRecord) -> list[str]:
    if wants_answer(run.spec):
        return [f"{plan_headline(run)}.", plan_warning(run), *plan_lines(run)]
    return [plan_warning(run), *comparisons(run)]


def _sln(run: RunRecord) -> bytes:
    """QAPLIB's solution format: the size and the cost, then the sites counted from 1."""
    sites = " ".join(str(site + 1) for site in run.assignment)
    return f"{len(run.assignment)} {run.cost}\n{sites}\n".encode()


LAYOUT_FORMATS: dict[str, Callable[[RunRecord], bytes]] = {
    ".xlsx": _workbook,
    ".csv": lambda run: as_csv(layout_rows(run)),
    ".json": lambda run: json.dumps(as_dict(run), indent=2).encode(),
    ".sln": _sln,
}


def export_layout(run: RunRecord, path: Any) -> None:
    """Write the best layout in the format that the path's suffix names."""
    path = target(path, LAYOUT_FORMATS, run.spec.files)
    write(path, LAYOUT_FORMATS[path.suffix.lower()](run))
