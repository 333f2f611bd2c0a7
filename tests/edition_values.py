"""Lists an edition's values as plain text: `python -m tests.edition_values NUMBER`."""

import sys

from qapviz.search.editions.released import EDITIONS
from qapviz.search.editions.strategies import Traits


def values_in(thing, path=""):
    """Yield the path and the value of everything in a tree of tuples."""
    if hasattr(thing, "_fields"):
        for name, part in thing._asdict().items():
            yield from values_in(part, f"{path}.{name}" if path else name)
    elif isinstance(thing, tuple):
        for index, part in enumerate(thing):
            yield from values_in(part, f"{path}[{index}]")
    else:
        yield path, thing


def lines_of(edition):
    return [
        f"{path} = {value.name if isinstance(value, Traits) else value}"
        for path, value in values_in(edition)
    ]


if __name__ == "__main__":
    print(*lines_of(EDITIONS[int(sys.argv[1])]), sep="\n")
