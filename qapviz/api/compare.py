"""`compare`."""

from collections.abc import Mapping
from typing import Any

from qapviz.api.arguments import FilePath, saved_record
from qapviz.api.result import Result
from qapviz.model import InputError
from qapviz.model.instance import is_comparable

MOST_RESULTS = 10
EXAMPLE = "as in compare({'P = 10': one, 'never': other})"


def compare(results: Mapping[Any, Result | FilePath]) -> Any:
    """Return a plot of several results of one problem, which a notebook shows and `save` writes.

    It has each run's best cost on one pair of axes, and below that the map of each run's last
    members. Runs of different methods are compared by time, and others by iteration. A single run
    may be lucky, so use `sweep` to find out which settings are better.

    Args:
        results: Up to ten results or paths of saved runs, by their labels.

    Examples:
        >>> import qapviz
        >>> short = {"method": "paper", "seed": 1, "max_iterations": 50}
        >>> compare({f"P = {p}": qapviz.solve("hospital", pollination_interval=p, **short)
        ...          for p in (5, 25)})
        <Plot of the comparison: shown in JupyterLab once this cell runs>
    """
    from qapviz.views.picture import comparison_picture  # here, as it loads bokeh

    if not isinstance(results, Mapping) or not results:
        raise InputError(f"compare needs a dict of results by their labels, {EXAMPLE}.")
    if len(results) > MOST_RESULTS:
        raise InputError(f"compare shows up to {MOST_RESULTS} results. For more, use sweep.")
    runs = {str(label): saved_record(result) for label, result in results.items()}
    if len(runs) < len(results):
        raise InputError("Two of the labels read the same. Give each result its own.")

    first, *others = runs
    for label in others:
        if not is_comparable(runs[first].problem, runs[label].problem):
            raise InputError(
                f"{first!r} and {label!r} are results of different problems, so their costs "
                "cannot be compared."
            )
    return comparison_picture(runs)
