"""The parts that define a problem, each declared once.

The attributes of `Problem`, the command-line options, the roles of tables, the sheets of an export,
the fields of a saved run and its digest all follow from `PARTS`. A constraint declares its own.
"""

from qapviz.model.constraints.allowed import Allowed
from qapviz.model.constraints.base import Constraint
from qapviz.model.constraints.capacities import Capacities
from qapviz.model.constraints.fixed import Fixed
from qapviz.model.constraints.min_load import MinLoad
from qapviz.model.constraints.pairs import Apart, Near, Together
from qapviz.model.forms import Flag, Matrix, Part, SquareMatrix

FLOW = Part(
    "flow",
    SquareMatrix("plant"),
    label="flows",
    help="Flows between plants. Any FILE may be a sheet or a range, as in Sheet1!B3:H9.",
    sheet="Flow",
    guide="Flow: what goes from each plant to each other, as a list or as a matrix. "
    "A blank is zero.",
)
DISTANCE = Part(
    "distance",
    SquareMatrix("site"),
    label="distances",
    help="Distances between sites: a matrix or a list.",
    sheet="Distance",
    guide="Distance: a matrix or a list. If this sheet is there, Sites is used only for drawing.",
)
SITE_COST = Part(
    "site_cost",
    Matrix(),
    label="site costs",
    help="What each plant costs on each site.",
    sheet="Site cost",
    guide="Site cost: what it costs to put a plant on a site, on top of its flows.",
)
MAXIMIZE = Part("maximize", Flag(), label="maximize", help="Seek the greatest cost.")

CONSTRAINTS: tuple[type[Constraint], ...] = (
    Fixed, Allowed, Capacities, MinLoad, Together, Apart, Near,
)  # fmt: skip

_CONSTRAINT_PARTS = [part for constraint in CONSTRAINTS for part in constraint.parts]
PARTS = {part.name: part for part in (FLOW, DISTANCE, SITE_COST, *_CONSTRAINT_PARTS, MAXIMIZE)}
TABLE_PARTS = {name: part for name, part in PARTS.items() if part.sheet}
