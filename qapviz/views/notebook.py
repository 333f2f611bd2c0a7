"""A widget's comings and goings. Its life is tied to the notebook cell that made it."""

from collections.abc import Callable, Iterator
from typing import Any

from IPython.core.getipython import get_ipython


def close_with_cell(close: Callable[[], None]) -> None:
    """Call `close` when the current cell is run again or deleted."""
    shell: Any = get_ipython()
    if not getattr(shell, "parent_header", None):
        return
    origin = _cell(shell.parent_header)

    def before_each_cell(_info: object) -> None:
        request = shell.parent_header
        if origin == _cell(request) or origin in request["metadata"].get("deletedCells", ()):
            shell.events.unregister("pre_run_cell", before_each_cell)
            close()

    shell.events.register("pre_run_cell", before_each_cell)


def family(widget: Any) -> Iterator[Any]:
    """All widgets inside this one, and then itself."""
    for child in getattr(widget, "children", ()):
        yield from family(child)
    yield widget


def dispose(widget: Any) -> None:
    """Close a widget and all inside it. ipywidgets keeps each of them alive until then."""
    for each in family(widget):
        for part in filter(None, (each.layout, getattr(each, "style", None), each)):
            part.close()


def reveal(widget: Any, shown: bool) -> None:
    widget.layout.display = None if shown else "none"


def _cell(request: dict[str, Any]) -> Any:
    """JupyterLab names the cell in each request. With other front ends, its code must do."""
    return request["metadata"].get("cellId") or request["content"].get("code")
