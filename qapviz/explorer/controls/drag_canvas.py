"""A layout picture in which plants are picked and moved, with the mouse or the keyboard."""

from collections.abc import Callable, Mapping
from typing import Any

from qapviz.explorer.controls.inputs import UPDATING
from qapviz.views.canvas import CANVAS_SCRIPTS, Canvas
from qapviz.views.channel import script
from qapviz.views.plots.layout import LayoutView


class DragCanvas(Canvas):
    """The page finds the plants and the sites in the view's sources "handles" and "targets".

    Args:
        actions: The function to call for each thing that the user does. "tap" and "pick" get a
            plant or None. "aim" and "drop" get a plant, a site, and the plant there or None.
        on_resize: As for a `Canvas`.
    """

    _esm = script(*CANVAS_SCRIPTS, "explorer/static/boxes.js", "explorer/static/drag.js")
    _more_traits = ("hand",)

    def __init__(
        self, actions: Mapping[str, Callable[..., None]], on_resize: Callable[[int, int], None]
    ) -> None:
        super().__init__(LayoutView(), on_resize=on_resize, fills=True)
        self._actions = actions
        self._heard = None  # the id of the last action, so that the page can skip older picks

    def show_hand(self, label: str, can_move: bool, plant: int | None, site: int | None) -> None:
        """Give the picture its accessible name, the picked plant, and the site that it aims at."""
        picks = {"plant": plant, "site": site, "heard": self._heard}
        self.channel.hand = {"label": label, "canMove": can_move, **picks}

    def _hear(self, widget: object, message: dict[str, Any], buffers: object) -> None:
        if "action" in message:
            with UPDATING:
                self._heard = message["id"]
                self._actions[message["action"]](*message["indices"])
        else:
            super()._hear(widget, message, buffers)
