"""The picture of the layout, and the controls that price a swap of two plants and pin plants."""

from collections.abc import Sequence

from qapviz.explorer.commands import problem as commands
from qapviz.explorer.controls.boxes import column, html, row
from qapviz.explorer.controls.buttons import CommandButton
from qapviz.explorer.controls.inputs import dropdown
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import State
from qapviz.model import Array, Instance, number
from qapviz.views.canvas import Canvas
from qapviz.views.html import escape
from qapviz.views.notebook import reveal
from qapviz.views.plots.layout import LayoutView


class LayoutPanel:
    """Plants are picked by clicking them in the picture, or from the lists."""

    def __init__(self, session: Session) -> None:
        view = LayoutView()
        self._canvas = Canvas(
            view,
            on_tap=lambda x, y: session.send(commands.tap, view.plant_near(x, y)),
            on_resize=lambda width, height: session.look(room=(width, height)),
            fills=True,
        )
        self._verdict = html(name="verdict")
        self._plant = dropdown(
            "Plant",
            "The plant to swap or to pin. You can also click it.",
            session.sender(commands.pick_plant),
        )
        self._other = dropdown(
            "Swap with",
            "Shows what swapping the two plants would cost. The run is not changed.",
            session.sender(commands.pick_other),
        )
        self._site = dropdown("Site", "Where to pin the plant.", session.sender(commands.pick_site))
        self._pin = CommandButton(
            session, commands.pin, "Pin", "Keep the plant on this site in new runs, or free it."
        )
        self._for_a_plant = [self._other.widget, self._site.widget, self._pin.widget]
        foot = row(self._plant.widget, *self._for_a_plant, name="foot")
        foot.add_class("qapviz-what-if")
        self.widget = column(self._canvas, self._verdict, foot, name="layout")

    def show(self, state: State) -> None:
        problem = state.spec.problem
        picks = state.viewpoint.picks
        self._plant.show(_choices("Pick a plant…", problem.plants), picks.plant)
        for control in self._for_a_plant:
            reveal(control, picks.plant is not None)
        if picks.plant is not None:
            self._other.show(_choices("swap with…", problem.plants), picks.other)
            self._site.show(_choices("pin to…", problem.sites), picks.site)
            is_pinned = picks.site is not None and problem.fixed.get(picks.plant) == picks.site
            self._pin.widget.description = "Unpin" if is_pinned else "Pin"
            self._pin.show(state)
        self._verdict.value = escape(_verdict(problem, state.layout_scene.layout, picks.plants))

    def draw(self, state: State) -> None:
        self._canvas.show(state.layout_scene, passing=state.is_busy)


def _choices(prompt: str, names: Sequence[str]) -> dict[int | None, str]:
    choices: dict[int | None, str] = {None: prompt}
    return choices | dict(enumerate(names))


def _verdict(problem: Instance, layout: Array | None, picked: tuple[int, ...]) -> str:
    """Return the sentence above the lists, about the picked plants."""
    if len(picked) == 1 and picked[0] in problem.fixed:
        plant = problem.plants[picked[0]]
        site = problem.sites[problem.fixed[picked[0]]]
        return f"{plant} is pinned to {site} in new runs."
    if len(picked) < 2 or layout is None:
        return "Click a plant to pin it, or two to price their swap."

    first, second = picked
    swapped = layout.copy()
    swapped[first] = layout[second]
    swapped[second] = layout[first]
    before = problem.cost(layout)
    after = problem.cost(swapped)
    plus = "+" if after > before else ""
    text = f"Swapped, the cost would be {number(after)} ({plus}{number(after - before)})."
    if not problem.is_feasible(swapped):
        text += " It would break a constraint."
    return text
