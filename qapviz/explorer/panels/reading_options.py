"""The controls for the options of `load` that say how to read uploaded tables."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.panels.buttons import row
from qapviz.io.reading import (
    METRICS,
    ROOM_ROLES,
    Reading,
    parse_distance,
    parse_ratings,
    parse_room,
)

AUTOMATIC = "automatic"

# The readers' messages name keywords of `load`. A phrase like "the option metric" becomes "the
# field Metric" by rule. These are the phrases that the rule does not cover, after their "the".
_IRREGULAR_PHRASES = {
    "option columns of": "choice of columns for",
    "option columns": "column selector beside the table",
    "option decimal to ','": "field Decimal mark to 'comma'",
    "option labels to true": "field Numeric labels to 'yes'",
    "options sizes and capacities": "fields Sizes and Capacities",
}


class ReadingOptions:
    """A row of controls, one for each option. `on_change` is called when the user changes one."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self._controls = _make_controls()
        for control in self._controls.values():
            control.observe(lambda _: on_change(), "value")
        self.widget = row(*self._controls.values()).add_class("qapviz-options")

    def problem_parts(self) -> dict[str, Any]:
        """Return the sizes, capacities and grid that the user has entered."""
        entered = self._entered()
        parts = {name: parse_room(entered[name]) for name in ROOM_ROLES if name in entered}
        if "grid" in entered:
            parts["grid"] = entered["grid"]
        return parts

    def reading(self) -> Reading:
        """Return a new `Reading` with the other entries. A bad entry raises an `InputError`."""
        options = self._entered()
        for name in (*ROOM_ROLES, "grid"):
            options.pop(name, None)
        if "ratings" in options:
            options["ratings"] = parse_ratings(options["ratings"])
        if "floor_distance" in options:
            options["floor_distance"] = parse_distance(options["floor_distance"])
        return Reading(**options)

    def suggest_headings(self, headings: Iterable[str]) -> None:
        """Offer these column headings for the sizes and the capacities."""
        suggestions = ["1", *sorted(headings)]
        for role in ROOM_ROLES:
            self._controls[role].options = suggestions

    def labels_for(self, answer: Mapping[str, Any]) -> list[str]:
        """Return the labels of the controls with which a user gives this answer to a question."""
        names = {*answer, *answer.get("columns", ())}
        return [control.description for name, control in self._controls.items() if name in names]

    def reworded(self, message: str) -> str:
        """Return a reader's message with the names of controls in place of keywords of `load`."""
        phrases = dict(_IRREGULAR_PHRASES)
        for name, control in self._controls.items():
            phrases[f"option {name}"] = f"field {control.description}"
        for old, new in phrases.items():
            message = re.sub(rf"\b([Tt]he) {re.escape(old)}(?!\w)", rf"\1 {new}", message)
        return message

    def _entered(self) -> dict[str, Any]:
        values = {name: control.value for name, control in self._controls.items()}
        return {name: value for name, value in values.items() if value not in ("", AUTOMATIC)}


def _make_controls() -> dict[str, Any]:
    return {
        "grid": _text(
            "Grid", "Use a grid of sites, as rows x columns, instead of a table.", "such as 4x5"
        ),
        "metric": _choice(
            "Metric",
            "How to measure the distance between coordinates.",
            {metric: metric for metric in METRICS},
        ),
        "floor_distance": _text(
            "Floor distance", "The distance added for each floor between two sites.", ""
        ),
        "sizes": _column("Sizes", "The room that each plant takes"),
        "capacities": _column("Capacities", "The room that each site has"),
        "ratings": _text("Ratings", "The value of each closeness letter.", "A=16,E=8,..."),
        "decimal": _choice(
            "Decimal mark",
            "The decimal mark, which decides what a number such as 1,234 means.",
            {"point": ".", "comma": ","},
        ),
        "labels": _choice(
            "Numeric labels",
            "Whether numbers in the first row and column are labels.",
            {"yes": True, "no": False},
        ),
        "encoding": _text(
            "Encoding", "The encoding of text files that are not UTF-8, such as cp1250.", AUTOMATIC
        ),
    }


def _text(label: str, tooltip: str, placeholder: str) -> Any:
    return widgets.Text(
        description=label, tooltip=tooltip, placeholder=placeholder, continuous_update=False
    )


def _column(label: str, meaning: str) -> Any:
    tooltip = f"{meaning}: a column's heading, or one number for all."
    return widgets.Combobox(
        description=label, tooltip=tooltip, placeholder=AUTOMATIC, continuous_update=False
    )


def _choice(label: str, tooltip: str, choices: dict[str, Any]) -> Any:
    options = [(AUTOMATIC, AUTOMATIC), *choices.items()]
    return widgets.Dropdown(description=label, tooltip=tooltip, options=options)
