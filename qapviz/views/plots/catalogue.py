"""All views, by the names that `plot` takes, in the order of the explorer and the reports."""

from collections.abc import Callable

from qapviz.views.plots.ancestry import AncestryView
from qapviz.views.plots.diversity import DiversityView
from qapviz.views.plots.layout import LayoutView
from qapviz.views.plots.map import MapView
from qapviz.views.plots.origins import OriginsView
from qapviz.views.plots.placements import PlacementsView
from qapviz.views.plots.population import PopulationView
from qapviz.views.plots.progress import ProgressView
from qapviz.views.plots.step import StepView
from qapviz.views.plots.sweeps import GapsView, HeatMapView, TimeToTargetView
from qapviz.views.plots.view import View

RUN_VIEWS: dict[str, Callable[[], View]] = {
    "progress": ProgressView,
    "map": MapView,
    "layout": LayoutView,
    "ancestry": AncestryView,
    "diversity": DiversityView,
    "population": PopulationView,
    "placements": PlacementsView,
    "origins": OriginsView,
    "step": StepView,
}
OF_ONE_ISLAND = ("population", "step")  # the views that show only the chosen island

SWEEP_VIEWS: dict[str, Callable[[], View]] = {
    "gaps": GapsView,
    "heat_map": HeatMapView,
    "time_to_target": TimeToTargetView,
}
