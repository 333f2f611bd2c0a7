"""How much memory islands need, and how much this computer has for them."""

import sys
from contextlib import suppress
from pathlib import Path

from qapviz.model import InputError, Instance, Settings, count
from qapviz.parallel.backend import Backend

# For each cell of an n x n matrix: the problem, and the memetic method's tables.
CELL_BYTES = {"paper": 24, "memetic": 48}
GENE_BYTES = 12  # in the population, in a snapshot on its way, and in the host's last one
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def free_bytes() -> float:
    """At least half of all memory, as systems free much more on demand than they own up to."""
    import psutil

    memory = psutil.virtual_memory()
    free: float = max(memory.available, memory.total / 2)
    for path in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            free = min(free, int(Path(path).read_text()))
    return free


def run_bytes(problem: Instance, settings: Settings) -> float:
    plants, sites = (len(names) - len(problem.fixed) for names in (problem.plants, problem.sites))
    seats = int(problem.bins.seats.max())
    rows = max(plants, sites) if settings.method == "memetic" else plants
    genes = max(plants, sites) if settings.method == "memetic" else sites * seats
    cells = (rows**2 + rows * sites + sites**2) / 3
    island = CELL_BYTES[settings.method] * cells + GENE_BYTES * settings.population_size * genes
    return settings.islands * island


def room_for(problem: Instance, settings: Settings, backend: Backend, workers: int) -> int:
    """How many such runs fit in the memory at once. If none does, it is refused."""
    needed = 1 + run_bytes(problem, settings) + workers * backend.worker_bytes
    if needed > (free := backend.free_bytes()):
        raise InputError(
            f"{count(settings.islands, 'island')} of {settings.population_size:,} members on "
            f"{count(len(problem.sites), 'site')} would need about {needed / 1e9:,.1f} GB of "
            f"memory, and {free / 1e9:,.1f} GB are free. Lower islands or population_size."
        )
    return int(min(free / needed, sys.maxsize))
