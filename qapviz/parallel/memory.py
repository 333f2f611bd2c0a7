"""How much memory islands need, and how much this computer has for them."""

import sys
from contextlib import suppress
from pathlib import Path

from qapviz.model import InputError, Instance, Settings, count
from qapviz.parallel.backend import Backend

# The bytes for each cell of an n x n matrix: for the problem, and for the memetic method's tables.
# The second is a mean, as only every second island needs the matrices of softassign.
CELL_BYTES = {"paper": 24, "memetic": 80}
GENE_BYTES = 12  # A gene is in the population, in a snapshot in transit and in the host's snapshot.
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def free_bytes() -> float:
    """The memory that a run may use, within a container's limit if there is one.

    At least half of the computer's memory counts as free, because operating systems can release
    much more on demand than they report as available.
    """
    import psutil

    memory = psutil.virtual_memory()
    free: float = max(memory.available, memory.total / 2)
    for path in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            free = min(free, int(Path(path).read_text()))
    return free


def run_bytes(problem: Instance, settings: Settings) -> float:
    """An estimate of the memory that all islands of a run need. Fixed plants do not count."""
    plants = len(problem.plants) - len(problem.fixed)
    sites = len(problem.sites) - len(problem.fixed)
    if settings.method == "memetic":
        rows = max(plants, sites)
        genes = rows
    else:
        rows = plants
        genes = sites * int(problem.bins.seats.max())

    cells = (rows**2 + rows * sites + sites**2) / 3  # the mean size of the three kinds of matrix
    matrix_bytes = CELL_BYTES[settings.method] * cells
    population_bytes = GENE_BYTES * settings.population_size * genes
    return settings.islands * (matrix_bytes + population_bytes)


def room_for(problem: Instance, settings: Settings, backend: Backend, workers: int) -> int:
    """How many runs of this size fit in memory at once. Raises `InputError` if none does."""
    needed = 1 + run_bytes(problem, settings) + workers * backend.worker_bytes
    free = backend.free_bytes()
    if needed > free:
        raise InputError(
            f"{count(settings.islands, 'island')} of {settings.population_size:,} members on "
            f"{count(len(problem.sites), 'site')} would need about {needed / 1e9:,.1f} GB of "
            f"memory, and {free / 1e9:,.1f} GB are free. Lower islands or population_size."
        )
    return int(min(free / needed, sys.maxsize))
