"""Plain data, checked once. The names that most other packages need are gathered here."""

from qapviz.model.arrays import Array, Cost
from qapviz.model.errors import InputError
from qapviz.model.labels import Labels, Names, key, label, listing
from qapviz.model.problem import Problem, sign_of
from qapviz.model.result import Result
from qapviz.model.run_record import RunRecord
from qapviz.model.run_spec import RunSpec
from qapviz.model.settings import SETTINGS, Settings
from qapviz.model.wording import count, number

__all__ = [
    "SETTINGS", "Array", "Cost", "InputError", "Labels", "Names", "Problem", "Result", "RunRecord",
    "RunSpec", "Settings", "count", "key", "label", "listing", "number", "sign_of",
]  # fmt: skip
