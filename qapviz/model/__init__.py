"""Plain data, checked once. The names that most other packages need are gathered here."""

from qapviz.model.arrays import Array, Cost
from qapviz.model.errors import InputError
from qapviz.model.instance import Instance
from qapviz.model.labels import Labels, Names, key, label, listing
from qapviz.model.run_record import RunRecord
from qapviz.model.run_spec import RunSpec
from qapviz.model.settings import SETTINGS, Settings
from qapviz.model.wording import count, number

__all__ = [
    "SETTINGS", "Array", "Cost", "InputError", "Instance", "Labels", "Names", "RunRecord",
    "RunSpec", "Settings", "count", "key", "label", "listing", "number",
]  # fmt: skip
