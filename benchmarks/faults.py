"""Checks that runs survive killed workers, and that a long run does not use ever more memory."""

import json
import random
import time
from typing import Any

import numpy as np
import psutil

import qapviz
from benchmarks.explorer import opened
from benchmarks.tools import Options, table
from tests.helpers import assert_same_run

KILLS = 50
SOAK_MINUTES = 15

# Clicks Stop, and returns the seconds until the page says that the run has finished.
TIME_TO_STOP = """async () => {
    const started = performance.now();
    [...document.querySelectorAll(".qapviz button")].find((b) => /Stop$/.test(b.innerText)).click();
    const frame = () => new Promise(requestAnimationFrame);
    while (!document.querySelector("[data-state=finished]")) await frame();
    return (performance.now() - started) / 1000;
}"""


def kills(_: Options) -> str:
    """Kill workers at random moments, and check that the run equals an undisturbed one.

    The run goes at full speed, so that kills hit batches, reports, restarts and recoveries alike.
    """
    rows = []
    rng = random.Random(1)
    for method, name in (("paper", "nug30"), ("memetic", "tai50a")):
        settings = {"method": method, "seed": 1, "islands": 3, "time_limit": None}
        settings |= {"patience": 10**9, "pollination_interval": 300}
        with qapviz.start(name, **settings) as run:
            run.result(wait=False)
            killed: set[int] = set()
            while len(killed) < KILLS:
                time.sleep(rng.expovariate(1 / 1.2))
                if victims := [each for each in _workers() if each.pid not in killed]:
                    (victim := rng.choice(victims)).kill()
                    killed.add(victim.pid)
            run.step(100)
        result = run.result()
        calm = qapviz.solve(name, max_iterations=result.iterations, **settings)
        assert_same_run(result, calm, stop_reasons=False)
        lost = result.events.query("kind == 'island_lost'")
        rows.append([method, KILLS, len(lost), lost.iteration.nunique(), f"{result.iterations:,}"])
    return table(["method", "kills", "workers lost", "at different iterations", "iterations"], rows)


def _workers() -> list[psutil.Process]:
    living = (c for c in psutil.Process().children() if c.status() != psutil.STATUS_ZOMBIE)
    return [child for child in living if "--process-name" in child.cmdline()]


def soak(_: Options) -> str:
    """Track the memory of the kernel and the page during a long run in the explorer."""
    rows = []
    with opened() as lab:
        devtools = lab.page.context.new_cdp_session(lab.page)
        frames = []
        devtools.send("Network.enable")
        devtools.on("Network.webSocketFrameReceived", lambda event: frames.append(_size(event)))
        options = "pollination_interval=1, pace=None, time_limit=None, patience=10**9"
        lab.run_cell(1, f"explorer = qapviz.explore(seed=1, {options})\nexplorer")
        lab.wait_for_state("Ready")
        kernel = psutil.Process(lab.python("__import__('os').getpid()"))
        lab.button("Start").click()
        for minute in range(1, SOAK_MINUTES + 1):
            frames.clear()
            lab.page.wait_for_timeout(60_000)
            devtools.send("HeapProfiler.collectGarbage")
            heap = devtools.send("Runtime.getHeapUsage")
            page = heap["usedSize"] + heap.get("backingStorageSize", 0)
            plots = np.mean([size for size in frames if size > 5_000])
            iterations = lab.python("explorer.result.iterations")
            sizes = (f"{size / 1e6:.1f} MB" for size in (kernel.memory_info().rss, page))
            rows.append([minute, f"{iterations:,}", *sizes, f"{plots / 1e3:.0f} kB"])
            print(json.dumps(rows[-1]), flush=True)
        stop = lab.page.evaluate(TIME_TO_STOP)
        assert (lab.errors, lab.outside) == ([], [])
    shown = [row for row in rows if row[0] in (1, 3, 6, 9, 12, SOAK_MINUTES)]
    header = ["minute", "iterations", "kernel", "page's heap", "a frame"]
    return f"{table(header, shown)}\nStop was answered in {stop:.2f} s.\n"


def _size(event: dict[str, Any]) -> float:
    """The bytes of a websocket message, from the browser's event for it."""
    frame = event["response"]
    return len(frame["payloadData"]) * (0.75 if frame["opcode"] == 2 else 1)  # 2: binary, as base64
