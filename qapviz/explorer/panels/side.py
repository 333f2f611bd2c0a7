"""The right part of the Search page: the map of the islands, and the layout.

The style sheet shows both if there is room, and otherwise the one that the user has chosen.
"""

import ipywidgets as widgets

from qapviz.explorer.controls.boxes import column, html, row, set_class
from qapviz.explorer.controls.inputs import dropdown
from qapviz.explorer.panels.layout import LayoutPanel
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import Page, State
from qapviz.views.canvas import Canvas
from qapviz.views.notebook import reveal
from qapviz.views.plots.map import MapView
from qapviz.views.plots.view import Member

# The label, the tooltip and the icon of the button, while the map is shown and while it is not.
SWITCH = {
    True: ("Show layout", "Show the best layout in place of the map.", "th"),
    False: ("Show map", "Show the map of all members in place of the layout.", "map-o"),
}


class SidePanel:
    """On the Answer page it shows only the layout."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._view = MapView()
        self._map = Canvas(self._view, on_tap=self._pick, fills=True).add_class("qapviz-map")
        self._layout = LayoutPanel(session)
        self._switch = widgets.Button().add_class("qapviz-switch")
        self._switch.on_click(self._switch_over)
        self._whose = dropdown(
            "Layout of",
            "Whose layout is shown. You can also click a dot on the map.",
            lambda member: session.look(member=member),
        )
        hint = html("Click a dot to see its layout.", "hint")
        self._bar = row(self._switch, self._whose.widget, hint, name="bar")
        self.widget = column(self._map, self._bar, self._layout.widget, name="side")

    def show(self, state: State) -> None:
        viewpoint = state.viewpoint
        is_searching = viewpoint.page is Page.SEARCH
        reveal(self._map, is_searching)
        reveal(self._bar, is_searching)
        set_class(self.widget, "qapviz-mapping", is_searching and viewpoint.shows_map)

        button = self._switch
        button.description, button.tooltip, button.icon = SWITCH[viewpoint.shows_map]
        self._whose.show(_choices(state), viewpoint.member, enabled=state.run is not None)
        self._layout.show(state)

    def draw(self, state: State) -> None:
        try:
            if state.viewpoint.page is Page.SEARCH:
                self._map.show(state.scene, passing=state.is_busy)
        finally:
            self._layout.draw(state)

    def _switch_over(self, _button: object) -> None:
        """Switch between the map and the best layout."""
        if self._session.publish().viewpoint.shows_map:
            self._session.look(shows_map=False, member=None)
        else:
            self._session.look(shows_map=True)  # A ring still marks the dot that was clicked.

    def _pick(self, iteration: int, island: int, rank: int) -> None:
        """Show a dot's layout. A click beside the dots returns to the best layout."""
        if member := self._view.member(iteration, island, rank):
            self._session.look(member=member, shows_map=False)
        else:
            self._session.look(member=None)


def _choices(state: State) -> dict[Member | int | None, str]:
    choices: dict[Member | int | None, str] = {None: "The best of all"}
    islands = len(state.run.islands) if state.run else 0
    choices |= {island: f"Island {island + 1}'s best" for island in range(islands)}
    if isinstance(member := state.viewpoint.member, Member):
        choices[member] = member.name
    return choices
