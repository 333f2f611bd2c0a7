"""Built-in problems. Apart from the paper's worked example, all their data is invented."""

import re
from collections.abc import Callable

from qapviz.examples.factories import factories
from qapviz.examples.floors import floors
from qapviz.examples.generators import grid, planted, random
from qapviz.examples.hospital import hospital
from qapviz.examples.keyboard import keyboard
from qapviz.examples.paper import paper
from qapviz.examples.seating import seating
from qapviz.examples.workshop import workshop
from qapviz.model import InputError, Instance
from qapviz.model.matrix import MAX_SIZE

FIXED: dict[str, Callable[[], Instance]] = {
    "hospital": hospital,
    "factories": factories,
    "keyboard": keyboard,
    "workshop": workshop,
    "seating": seating,
    "floors": floors,
    "paper": paper,
}
GENERATORS: dict[str, Callable[[int, int], Instance]] = {
    "planted": planted,
    "grid": grid,
    "random": random,
}
DEFAULT_SIZE = 30
NAMES = (*FIXED, *(f"{kind}-{DEFAULT_SIZE}" for kind in GENERATORS))


def named(name: str) -> Instance | None:
    """The example of this name, or None.

    A generated example is named KIND, KIND-SIZE or KIND-SIZE-SEED, as in "grid-30-1".
    """
    name = name.lower()
    if name in FIXED:
        return FIXED[name]()
    match = re.fullmatch(r"([a-z]+)(?:-(\d{1,18}))?(?:-(\d{1,18}))?", name)
    if not match or match[1] not in GENERATORS:
        return None

    size = int(match[2] or DEFAULT_SIZE)
    seed = int(match[3] or 0)
    if not 1 <= size <= MAX_SIZE:
        raise InputError(f"{name}: the size must be from 1 to {MAX_SIZE:,}.")
    problem = GENERATORS[match[1]](size, seed)
    problem.name = name
    return problem
