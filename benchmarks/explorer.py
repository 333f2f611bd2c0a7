"""The explorer in real JupyterLab: how soon it draws, and how much it slows the search."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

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
            headless = []
            watched = []
            for _ in options.seeds:
                lab.wait_for_state("Ready")
                lab.page.wait_for_timeout(2_000)  # Redrawing must not slow the headless run.
                headless.append(lab.python(f"qapviz.solve({arguments}).iterations"))
                lab.button("Start").click()
                lab.page.wait_for_timeout(1000 * options.seconds)  # polling would use the cores
                expect(lab.status()).to_contain_text("Finished")
                watched.append(lab.python("explorer.result.iterations"))
                lab.button("Reset").click()
            without = np.mean(headless)
            with_it = np.mean(watched)
            rows.append([method, f"{without:,.0f}", f"{with_it:,.0f}", f"{with_it / without:.0%}"])
    return table(["iterations on tai100a", "headless", "explorer open", "remains"], rows)
