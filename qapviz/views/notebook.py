"""Shows, hides and closes widgets, and ties a widget's life to the cell that made it."""

from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython


def close_with_cell(close: Callable[[], None]) -> None:
    """Call `close` when the current cell is run again or deleted."""
    shell: Any = get_ipython()
    if not getattr(shell, "parent_header", None):
        return
    own_cell = cell_key(shell.parent_header)

    def before_each_cell(_info: object) -> None:
        request = shell.parent_header
        deleted_cells = request["metadata"].get("deletedCells", ())
        if own_cell == cell_key(request) or own_cell in deleted_cells:
            shell.events.unregister("pre_run_cell", before_each_cell)
            close()

    shell.events.register("pre_run_cell", before_each_cell)


def family(widget: Any) -> Iterator[Any]:
    """Yield a widget's descendants, and then the widget itself."""
    for child in getattr(widget, "children", ()):
        yield from family(child)
    yield widget


def dispose(widget: Any) -> None:
    """Close a widget and its descendants. ipywidgets keeps a widget alive until it is closed."""
    members = list(family(widget))
    for member in members:
        for part in (member.layout, getattr(member, "style", None), member):
            if part is not None:
                part.close()
    _take_out_of_boxes(set(members))


def _take_out_of_boxes(closed: set[Any]) -> None:
    """Remove closed widgets from the user's own boxes, such as an `HBox` of two plots.

    ipywidgets cannot send a box with a closed child, so a reloaded page would show no widgets.
    It has no public list of the open widgets.
    """
    for box in list(getattr(ipywidgets.widgets.widget, "_instances", {}).values()):
        if isinstance(box, ipywidgets.Box) and not closed.isdisjoint(box.children):
            box.children = [child for child in box.children if child not in closed]


def reveal(widget: Any, shown: bool) -> None:
    """Show or hide a widget."""
    widget.layout.display = None if shown else "none"


def cell_key(request: dict[str, Any]) -> Any:
    """The id of the cell that sent a request, or its code if the front end gives no id."""
    return request["metadata"].get("cellId") or request["content"].get("code")
