"""All views, by the names that `plot` takes. The explorer and the reports show them in turn."""

from collections.abc import Callable

from qapviz.plots.diversity import DiversityView
from qapviz.plots.layout import LayoutView
from qapviz.plots.origins import OriginsView
from qapviz.plots.placements import PlacementsView
from qapviz.plots.population import PopulationView
from qapviz.plots.progress import ProgressView
from qapviz.plots.step import StepView
from qapviz.plots.sweeps import GapsView, HeatMapView, TimeToTargetView
from qapviz.plots.view import View

RUN_VIEWS: dict[str, Callable[[], View]] = {
    "progress": ProgressView,
    "layout": LayoutView,
    "diversity": DiversityView,
    "population": PopulationView,
    "placements": PlacementsView,
    "origins": OriginsView,
    "step": StepView,
}
OF_ONE_ISLAND = ("population", "step")

SWEEP_VIEWS: dict[str, Callable[[], View]] = {
    "gaps": GapsView,
    "heat_map": HeatMapView,
    "time_to_target": TimeToTargetView,
}
