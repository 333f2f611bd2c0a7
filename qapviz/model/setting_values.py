"""Converts a setting's checked value back to what a user gives, and to and from JSON."""

from typing import Any

from qapviz.model.operators import Operator
from qapviz.model.topology import Pairs


def as_given(value: Any) -> Any:
    """A setting's value as the user gave it, with the function in place of each `Operator`."""
    if isinstance(value, list | tuple):
        return [as_given(each) for each in value]
    if isinstance(value, Pairs):
        return list(value.pairs)
    if isinstance(value, Operator) and value.function is not None:
        return value.function
    return value


def as_json(value: Any) -> Any:
    """A setting's value as a file stores it, with a name and a digest for each `Operator`."""
    if isinstance(value, list | tuple):
        return [as_json(each) for each in value]
    if isinstance(value, Pairs):
        return as_json(value.pairs)
    if not isinstance(value, Operator):
        return value
    stored: dict[str, Any] = {"name": value.name, "digest": value.digest}
    if value.partial:
        stored["partial"] = True
    return stored


def from_json(value: Any) -> Any:
    """The inverse of `as_json`."""
    if isinstance(value, list):
        return [from_json(each) for each in value]
    if not isinstance(value, dict):
        return value
    return Operator(str(value["name"]), str(value["digest"]), partial="partial" in value)
