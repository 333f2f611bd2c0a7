"""The options of `load` that say how to read uploaded tables, as the explorer offers them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from qapviz.io.reading import (
    METRICS,
    ROOM_ROLES,
    Question,
    Reading,
    parse_distance,
    parse_ratings,
    parse_room,
)
from qapviz.model import InputError


class Option(NamedTuple):
    """An option's control. It is a list if it has `choices`, and otherwise a box."""

    label: str
    tooltip: str
    placeholder: str = "automatic"
    choices: Mapping[str, Any] | None = None


OPTIONS = {
    "grid": Option(
        "Grid", "Use a grid of sites, as rows x columns, instead of a table.", "such as 4x5"
    ),
    "metric": Option(
        "Metric",
        "How to measure the distance between coordinates.",
        choices={metric: metric for metric in METRICS},
    ),
    "floor_distance": Option(
        "Floor distance", "The distance added for each floor between two sites.", ""
    ),
    "sizes": Option(
        "Sizes", "The room that each plant takes: a column's heading, or one number for all."
    ),
    "capacities": Option(
        "Capacities", "The room that each site has: a column's heading, or one number for all."
    ),
    "ratings": Option("Ratings", "The value of each closeness letter.", "A=16,E=8,..."),
    "decimal": Option(
        "Decimal mark",
        "The decimal mark, which decides what a number such as 1,234 means.",
        choices={"point": ".", "comma": ","},
    ),
    "labels": Option(
        "Numeric labels",
        "Whether numbers in the first row and column are labels.",
        choices={"yes": True, "no": False},
    ),
    "encoding": Option(
        "Encoding", "The encoding of text files that are not UTF-8, such as cp1250."
    ),
}

# The readers' messages name keywords of `load`. A phrase like "the option metric" becomes "the
# field Metric" by rule. These are the phrases that the rule does not cover, after their "the".
_IRREGULAR_PHRASES = {
    "option columns of": "choice of columns for",
    "option columns": "column selector beside the table",
    "option decimal to ','": "field Decimal mark to 'comma'",
    "option labels to true": "field Numeric labels to 'yes'",
    "options sizes and capacities": "fields Sizes and Capacities",
}


def problem_parts(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the sizes, capacities and grid that the user has entered."""
    entered = _entered(options)
    parts = {name: parse_room(entered[name]) for name in ROOM_ROLES if name in entered}
    if "grid" in entered:
        parts["grid"] = entered["grid"]
    return parts


def reading_with(options: Mapping[str, Any]) -> Reading:
    """Return a new `Reading` with the other entries. A bad entry raises an `InputError`."""
    entered = _entered(options)
    for name in (*ROOM_ROLES, "grid"):
        entered.pop(name, None)
    if "ratings" in entered:
        entered["ratings"] = parse_ratings(entered["ratings"])
    if "floor_distance" in entered:
        entered["floor_distance"] = parse_distance(entered["floor_distance"])
    return Reading(**entered)


def explained(error: InputError) -> str:
    """Return an error's message, pointing to the controls rather than to keywords."""
    if not isinstance(error, Question):
        return reworded(str(error))
    message = reworded(error.doubt)
    if error.answers:
        answer = error.answers[0]
        names = {*answer, *answer.get("columns", ())}
        if labels := [option.label for name, option in OPTIONS.items() if name in names]:
            message += f" Set the field {' and '.join(labels)}."
    return message


def reworded(message: str) -> str:
    """Return a reader's message with the names of controls in place of keywords of `load`."""
    phrases = dict(_IRREGULAR_PHRASES)
    for name, option in OPTIONS.items():
        phrases[f"option {name}"] = f"field {option.label}"
    for old, new in phrases.items():
        message = re.sub(rf"\b([Tt]he) {re.escape(old)}(?!\w)", rf"\1 {new}", message)
    return message


def _entered(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value != ""}
