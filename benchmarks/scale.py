"""How well sweeps, the host and a cluster use their cores, and how fast exhaustive search is."""

import logging
import math
import pickle
import threading
import time
from collections.abc import Callable
from typing import Any

import qapviz
from benchmarks.tools import CORES, Options, table
from qapviz.api.arguments import spec_of
from qapviz.api.run import Run
from qapviz.islands.host import Host
from qapviz.islands.model import IslandModel
from qapviz.model.island_state import EvolveRequest
from qapviz.parallel.messages import Ready, Report, Request, SetProblem, StartIsland
from qapviz.parallel.worker import Worker

ENDLESS = {"method": "paper", "seed": 1, "patience": 10**9, "time_limit": None}


def exact(_: Options) -> str:
    """The time that `solve_exact` needs to prove the optima of small QAPLIB instances."""
    rows = []
    for name in ("chr12a", "had12", "nug12", "tai12a", "nug14", "nug15", "had16"):
        result = qapviz.solve_exact(name, time_limit=None)
        assert result.cost == qapviz.load(name).best_known
        rows.append([name, f"{result.cost:,}", f"{result.runtime:.3f} s"])
    return table(["instance", "optimum", "proven in"], rows)


def busy(_: Options) -> str:
    """The share of all cores' time that a sweep spends inside its runs.

    A run's time includes its islands' search and its bookkeeping, but not waiting or messages.
    """
    rows = []
    grid = {"pollination_interval": [0, 100, 1_000]}
    for method, iterations, seeds in (
        ("paper", 100, 150),
        ("paper", 2_000, 30),
        ("memetic", 50, 30),
    ):
        settings = {"method": method, "max_iterations": iterations}
        qapviz.sweep("nug30", grid, seeds=1, **settings)  # so that the workers are warm
        began = time.perf_counter()
        runs = qapviz.sweep("nug30", grid, seeds=seeds, **settings).table.runtime
        share = runs.sum() / (CORES * (time.perf_counter() - began))
        rows.append([method, len(runs), f"{1e3 * runs.mean():.0f} ms", f"{share:.0%}"])
    return table(["method", "runs", "each takes", "share of all cores' time in runs"], rows)


class SimulatedIsland:
    """A `Connection` that answers at once, by unpickling a real report."""

    def __init__(self, listener: Callable[[Any], None], first: Report, later: bytes) -> None:
        self._listener = listener
        self._first = first
        self._later = later
        self.reports = 0

    def send(self, request: Request) -> None:
        answer: Any = self._first if isinstance(request, StartIsland) else Ready()
        if isinstance(request, EvolveRequest):
            self.reports += 1
            report = pickle.loads(self._later)
            answer = report._replace(latest=report.latest._replace(iteration=request.until))
        self._listener(answer)

    def close(self) -> None:
        pass


class Simulation:
    """A `Backend` of simulated islands, each of which repeats a late batch of a real one."""

    patience = 60.0
    requests_ahead = 5
    cores = 1
    worker_bytes = 0

    def __init__(self, model: IslandModel) -> None:
        self.warming_up = threading.RLock()
        self.islands = []
        worker = Worker(logging.NullHandler(), lambda: None)
        worker.carry_out(SetProblem(model.reduction.data))
        self._first = worker.carry_out(model.start_requests()[0])
        worker.carry_out(EvolveRequest(100_000, 0.3))
        time.sleep(0.1)  # so that the report has a snapshot, which costs the host more
        self._later = pickle.dumps(worker.carry_out(EvolveRequest(101_000, 0.3)))

    def connect(self, listener: Callable[[Any], None], log: logging.Handler) -> SimulatedIsland:
        self.islands.append(SimulatedIsland(listener, self._first, self._later))
        return self.islands[-1]

    def free_bytes(self) -> float:
        return math.inf

    def release(self, connections: list[Any]) -> None:
        pass


def host(_: Options) -> str:
    """The host's processor time for one report, with simulated islands and with real ones."""
    problem = qapviz.load("nug30")
    rows = []
    for islands in (4, 16, 64, 256):
        model = IslandModel(
            spec_of(problem, settings=ENDLESS | {"islands": islands, "time_limit": 3})
        )
        simulation = Simulation(model)
        began = time.process_time()
        Run(Host(model, simulation).start()).result()
        each = (time.process_time() - began) / sum(i.reports for i in simulation.islands)
        rows.append([f"{islands} simulated", f"{1e6 * each:.0f} µs"])
    for islands in (4, 32):
        with qapviz.start(problem, islands=islands, pollination_interval=100, **ENDLESS) as run:
            run.step(5_000)
            began = time.process_time()
            run.step(20_000)
            each = (time.process_time() - began) / (200 * islands)
        rows.append([f"{islands} real", f"{1e6 * each:.0f} µs"])
    return table(["islands", "the host's processor time for a report"], rows)


def cluster(options: Options) -> str:
    """Count the iterations of two islands in local processes, and on a local Dask cluster."""
    from distributed import Client, LocalCluster

    rows = []
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    workers = LocalCluster(n_workers=2, threads_per_worker=1, **loopback)
    with workers, Client(workers) as client:
        for method, name in (("memetic", "tai100a"), ("paper", "tai100a"), ("paper", "nug30")):
            settings = ENDLESS | {"method": method, "islands": 2, "time_limit": options.seconds / 2}
            local, remote = (
                qapviz.solve(name, client=c, **settings).iterations for c in (None, client)
            )
            rows.append([method, name, f"{local:,}", f"{remote:,}", f"{remote / local:.0%}"])
    return table(["iterations", "instance", "local processes", "Dask", "remains"], rows)
