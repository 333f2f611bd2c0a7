"""A run's best layout as a file, for people and for other programs."""

import json
from collections.abc import Callable
from typing import Any

from qapviz.io.export import as_csv, as_workbook
from qapviz.io.writing import target, write
from qapviz.model import RunRecord
from qapviz.planning.bounds import is_proven, run_bound
from qapviz.views.tables import costliest_flows, layout_rows, move_rows, site_rows
from qapviz.views.text import comparisons

MOST_FLOWS = 50


def as_dict(run: RunRecord) -> dict[str, Any]:
    problem = run.problem
    header, *flows = costliest_flows(run, 10)
    return {
        "problem": problem.name,
        "cost": run.cost,
        "assignment": run.assignment.tolist(),
        "layout": run.named_layout,
        "costliest_flows": [dict(zip(header, flow, strict=True)) for flow in flows],
        "best_known": problem.best_known,
        "gap": run.gap,
        "bound": run_bound(run) if problem.best_known is None else None,
        "proven": is_proven(run),
        "saving": run.saving,
        "moved": [problem.plants[plant] for plant in run.moved],
        "seed": run.settings.seed,
        "stop_reason": run.stop_reason,
        "iterations": run.iterations,
        "runtime": run.runtime,
        "time_to_best": run.last_improvement.seconds,
        "settings": run.settings.as_json(),
    }


def _workbook(run: RunRecord) -> bytes:
    about = {"problem": run.problem.name or "", "cost": run.cost, "seed": run.settings.seed}
    sheets = {
        "Layout": layout_rows(run),
        "Moves": [] if run.spec.initial is None else move_rows(run),
        "Site use": site_rows(run) if run.problem.has_capacities else [],
        "Costliest flows": costliest_flows(run, MOST_FLOWS),
        "Summary": [*about.items(), *((line,) for line in comparisons(run))],
    }
    return as_workbook({title: rows for title, rows in sheets.items() if rows})


def _sln(run: RunRecord) -> bytes:
    sites = " ".join(str(site + 1) for site in run.assignment)
    return f"{len(run.assignment)} {run.cost}\n{sites}\n".encode()


LAYOUT_FORMATS: dict[str, Callable[[RunRecord], bytes]] = {
    ".xlsx": _workbook,
    ".csv": lambda run: as_csv(layout_rows(run)),
    ".json": lambda run: json.dumps(as_dict(run), indent=2).encode(),
    ".sln": _sln,
}


def export_layout(run: RunRecord, path: Any) -> None:
    path = target(path, LAYOUT_FORMATS, run.spec.files)
    write(path, LAYOUT_FORMATS[path.suffix.lower()](run))
