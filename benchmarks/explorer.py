"""The explorer in real JupyterLab: how soon it draws, and how much it slows the search."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import expect
from scipy.stats import sem

import qapviz
from benchmarks.tools import Options, table
from tests.browser.lab import Lab, chromium, server

# Clicks Start, and returns the seconds until the first points have been drawn.
TIME_TO_POINTS = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    const points = () => qapvizBokeh.documents
        .some((doc) => doc.get_model_by_name("samples")?.data.x.length);
    while (points()) await frame();
    const started = performance.now();
    document.querySelector(".qapviz .mod-primary").click();
    while (!points()) await frame();
    await frame();
    await frame();
    return (performance.now() - started) / 1000;
}"""


@contextmanager
def opened() -> Iterator[Lab]:
    """Start JupyterLab and a browser, and wait until the explorer is ready."""
    with (
        tempfile.TemporaryDirectory() as folder,
        server(Path(folder)) as url,
        chromium() as browser,
    ):
        lab = Lab(browser, url)
        lab.wait_for_state("Ready")
        lab.wait_for_data("tiles", "data.x.length")
        yield lab


def start(_: Options) -> str:
    """The time from a click on Start until the first points are drawn, for ten runs."""
    qapviz.solve("hospital", method="paper", max_iterations=1)  # so that it is compiled
    with opened() as lab:
        times = []
        for _start in range(10):
            times.append(lab.page.evaluate(TIME_TO_POINTS))
            lab.button("Reset").click()
            lab.wait_for_state("Ready")
            lab.page.wait_for_timeout(1_000)
    rows = [
        ["first Start, as soon as the explorer shows", f"{times[0]:.2f} s"],
        ["nine later Starts, median", f"{np.median(times[1:]):.2f} s"],
        ["nine later Starts, slowest", f"{max(times[1:]):.2f} s"],
    ]
    return table(["from the click to the first points", "time"], rows)


def going_back(_: Options) -> str:
    """The time from entering an earlier iteration of a default run until it is drawn."""
    rows = []
    rng = np.random.default_rng(1)
    with opened() as lab:
        lab.open_tab("Population")
        lab.button("Start").click()
        for state, reach in (("Paused", 12_000), ("Finished", 30_000)):
            lab.page.wait_for_timeout(32_000)
            if state == "Paused":
                lab.button("Pause").click()
            lab.wait_for_state(state)
            lab.page.wait_for_timeout(3_000)  # as a user needs a moment to reach the slider
            times = [_time_back(lab, int(at)) for at in rng.integers(1, reach, 10)]
            rows.append([state.lower(), f"{np.median(times):.2f} s", f"{max(times):.2f} s"])
            if state == "Paused":
                lab.slide("Iteration", "End")
                lab.button("Resume").click()
    return table(["to ten random iterations", "median", "slowest"], rows)


def _time_back(lab: Lab, iteration: int) -> float:
    readout = lab.box("Iteration")
    readout.fill(str(iteration))
    started = time.perf_counter()
    readout.press("Enter")
    lab.wait_for_data("population_title", f"data.value[0]?.endsWith(' {iteration:,}')")
    return time.perf_counter() - started


def rate(options: Options) -> str:
    """Count the iterations of runs with and without the explorer, by turns in the same kernel."""
    rows = []
    with opened() as lab:
        for method in ("memetic", "paper"):
            limits = f"time_limit={options.seconds}, patience=10**9"  # No run may end early.
            arguments = f"'tai100a', method='{method}', seed=1, pace=None, {limits}"
            lab.run_cell(1, f"explorer = qapviz.explore({arguments})\nexplorer")
            lab.python(f"qapviz.solve({arguments}, max_iterations=1).iterations")
            pairs = [_pair_of_runs(lab, arguments, options.seconds) for _ in options.seeds]
            headless, watched, cpu_ratios = np.transpose(pairs)
            ratio = watched.mean() / headless.mean()
            error = sem(watched - ratio * headless) / headless.mean()
            counts = [f"{headless.mean():,.0f}", f"{watched.mean():,.0f}"]
            rows.append([method, *counts, f"{ratio:.0%} ± {error:.0%}", f"{cpu_ratios.mean():.0%}"])
    header = ["iterations on tai100a", "without", "with", "ratio", "ratio of CPU time"]
    return table(header, rows)


def _pair_of_runs(lab: Lab, arguments: str, seconds: float) -> tuple[int, int, float]:
    """Return the iterations without and with the explorer, and the ratio of their CPU times."""
    kernel = psutil.Process(lab.python("__import__('os').getpid()"))

    def workers_time() -> float:
        return sum(each.cpu_times().user for each in kernel.children(recursive=True))

    lab.wait_for_state("Ready")
    lab.page.request_gc()
    lab.page.wait_for_timeout(2_000)  # The page must not slow the run without the explorer.
    before = workers_time()
    headless = lab.python(f"qapviz.solve({arguments}).iterations")
    between = workers_time()

    lab.button("Start").click()
    lab.page.wait_for_timeout(1000 * (seconds + 1))  # Polling would use the cores.
    expect(lab.status()).to_contain_text("Finished")
    cpu_ratio = (workers_time() - between) / (between - before)
    watched = lab.python("explorer.result.iterations")
    lab.button("Reset").click()
    return headless, watched, cpu_ratio
