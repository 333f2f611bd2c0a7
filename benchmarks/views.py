"""What the map costs: the kernel's time for a frame of the explorer, and the size of a report."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import qapviz
from benchmarks.tools import Options, table
from qapviz.explorer.commands import running
from qapviz.explorer.redraw import PACED_FRAME
from qapviz.views.canvas import Canvas
from qapviz.views.notebook import family

FRAME_CASES = {
    "the defaults": {},
    "P = 50": {"pollination_interval": 50},
    "16 islands": {"islands": 16},
    "memetic": {"method": "memetic"},
}
REPORT_CASES = {
    "the explorer's default run": ("hospital", {"method": "paper", "max_iterations": 30_000}),
    "hospital, paper": ("hospital", {"method": "paper"}),
    "hospital, memetic": ("hospital", {}),
    "tai100a, memetic": ("tai100a", {}),
    "tai100a, paper, 10 s": ("tai100a", {"method": "paper", "time_limit": 10}),
}


def frame(_: Options) -> str:
    """The CPU time of each frame of a run in the explorer, without and with the map."""
    rows = []
    for label, settings in FRAME_CASES.items():
        whole, of_map = 1_000 * np.transpose(_frame_times(settings))
        figures = [np.median(whole - of_map), *np.percentile(whole, [50, 95, 100])]
        rows.append([label, len(whole), *(f"{figure:.0f} ms" for figure in figures)])
    return table(["hospital", "frames", "median without the map", "median", "95%", "slowest"], rows)


def _frame_times(settings: dict[str, Any]) -> list[tuple[float, float]]:
    """Run the explorer to its end, and draw its frames here. Returns their times, and the map's."""
    explorer: Any = qapviz.explore(seed=1, **settings)
    explorer._redraws.close()
    canvases = [each for each in family(explorer) if isinstance(each, Canvas)]
    (map_canvas,) = (each for each in canvases if each.file_name == "map")
    map_times = []
    show = map_canvas.show

    def timed_show(*arguments: Any, **keywords: Any) -> None:
        began = time.thread_time()
        show(*arguments, **keywords)
        map_times.append(time.thread_time() - began)

    map_canvas.show = timed_show
    explorer._session.send(running.start)
    times = []
    while not (explorer.result and explorer.result.stop_reason):
        time.sleep(PACED_FRAME)
        for canvas in canvases:  # A page would acknowledge the frames, or they would be skipped.
            canvas._last_seen_frame = canvas.channel.frame
        began = time.thread_time()
        explorer._frame()
        seconds = time.thread_time() - began
        if explorer.result:
            times.append((seconds, map_times[-1]))
    explorer.close()
    return times


def report(_: Options) -> str:
    """The size of some runs' reports, and the time that it takes to write them."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        for label, (problem, settings) in REPORT_CASES.items():
            result = qapviz.solve(problem, seed=1, **settings)
            began = time.perf_counter()
            result.report(path)
            seconds = time.perf_counter() - began
            size = f"{path.stat().st_size / 1e6:.1f} MB"
            rows.append([label, f"{result.iterations:,}", size, f"{seconds:.1f} s"])
    return table(["run", "iterations", "report", "time to write it"], rows)
