"""The left part of the Search page: the views of the islands, and the Iteration slider."""

from qapviz.explorer.commands.running import branch, go_to
from qapviz.explorer.controls.boxes import column, row
from qapviz.explorer.controls.buttons import CommandButton
from qapviz.explorer.controls.inputs import checkbox, dropdown
from qapviz.explorer.controls.sliders import CountSlider
from qapviz.explorer.controls.view_tabs import ViewTabs
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import State
from qapviz.views.notebook import reveal
from qapviz.views.plots.catalogue import OF_ONE_ISLAND, RUN_VIEWS

TABS = {
    "progress": "Each island's costs, with its pollinations and second chances.",
    "ancestry": "Where each island's genes came from.",
    "diversity": "How much an island's members differ from each other.",
    "population": "Where each member of one island puts each plant.",
    "placements": "How often each plant is on each site, in the best members.",
    "origins": "What lowered each island's best cost.",
    "step": "How each child of one iteration was built.",
}


class SearchPanel:
    def __init__(self, session: Session) -> None:
        self._tabs = ViewTabs(RUN_VIEWS, TABS, lambda name: session.look(view=name))
        self._iteration = CountSlider(
            "Iteration",
            "Go back in a run that is paused or has ended. All tabs and the layout follow.",
            session.sender(go_to),
        )
        self._branch = CommandButton(
            session,
            branch,
            "Go on from here",
            "Continue from this iteration, with the sliders as they are now. The old run stays, "
            "for comparison.",
            "code-fork",
        )
        self._island = dropdown(
            "Island",
            "The island whose members are shown.",
            lambda island: session.look(island=island),
        )
        self._earlier = checkbox(
            "Earlier runs",
            "Draw this problem's last runs too, for comparison.",
            lambda is_on: session.look(shows_earlier=is_on),
        )
        choices = [self._island.widget, self._earlier.widget]
        foot = row(self._iteration.widget, self._branch.widget, *choices, name="foot")
        self.widget = column(self._tabs.widget, foot, name="progress")

    def show(self, state: State) -> None:
        view = state.viewpoint.view
        run = state.run
        self._tabs.show(view)

        last = run.iterations if run else 0
        iteration = last if state.moment is None else state.moment
        self._iteration.show(iteration, last, enabled=go_to.why_not(state) is None)
        self._branch.show(state)
        for control in (self._iteration.widget, self._branch.widget):
            reveal(control, run is not None)

        islands = len(run.islands) if run else 1
        self._island.show({each: str(each + 1) for each in range(islands)}, state.scene.island)
        reveal(self._island.widget, view in OF_ONE_ISLAND and islands > 1)
        self._earlier.show(state.viewpoint.shows_earlier)
        reveal(self._earlier.widget, view == "progress" and bool(run or state.comparable))

    def draw(self, state: State) -> None:
        self._tabs.draw(state.viewpoint.view, state.scene, passing=state.is_busy)
