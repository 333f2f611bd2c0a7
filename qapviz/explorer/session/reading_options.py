"""The options of `load` that say how to read uploaded tables, as the explorer offers them."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from qapviz.io.questions import Answer, Question
from qapviz.io.reading import (
    METRICS,
    RULE_KINDS,
    parse_distance,
    parse_minimum,
    parse_ratings,
    parse_room,
)
from qapviz.model import InputError, count
from qapviz.model.parts import TABLE_PARTS

# The label of each role that a table can have.
ROLES = {
    "": "left out",
    **{name: part.label for name, part in TABLE_PARTS.items()},
    "sites": "sites' coordinates",
    "floor_plan": "floor plan",
    "rules": "rules of several kinds",
    "plants": "all plants",
    "groups": "groups",
    "not_allowed": "sites not allowed",
    "initial": "today's layout",
    "ratings": "values of ratings",
}


class Option(NamedTuple):
    """An option's control. It is a list if it has `choices`, and otherwise a box."""

    label: str
    tooltip: str
    placeholder: str = "automatic"
    choices: Mapping[str, Any] | None = None


OPTIONS = {
    "sites": Option(
        "Tables or sites",
        "The number of sites, if they have no distances, as tables at a dinner do not. Give their "
        "seats under Capacities.",
        "such as 12",
    ),
    "capacities": Option(
        "Capacities",
        "The seats or the room that each site has: a column's heading, or one number for all.",
    ),
    "min_load": Option(
        "Minimum load",
        "The least that a site in use must hold: a column's heading, or one number for all.",
    ),
    "sizes": Option(
        "Sizes", "The room that each plant takes: a column's heading, or one number for all."
    ),
    "cell_size": Option("Cell size", "The length of one cell of the floor plan.", "such as 2.5"),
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
    "exact_names": Option(
        "Exact names",
        "Whether letter case and spaces tell names apart, as on a keyboard.",
        choices={"yes": True, "no": False},
    ),
    "maximize": Option(
        "Maximize",
        "Whether to seek the greatest cost instead of the least.",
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
    "options sites and capacities": "fields 'Tables or sites' and Capacities",
}


def _parse_count(text: str) -> int:
    if not text.strip().isdecimal():
        raise InputError(
            f"The field 'Tables or sites' takes a number, such as 12, not {text!r}. Put the seats "
            "of each in the field Capacities."
        )
    return int(text)


_PARSERS: dict[str, Callable[[str], Any]] = {
    "sites": _parse_count,
    "sizes": parse_room,
    "min_load": parse_minimum,
    "cell_size": parse_room,
    "capacities": parse_room,
    "ratings": parse_ratings,
    "floor_distance": parse_distance,
}


def keywords_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the entries of the fields as keywords of `load`. A bad one raises an `InputError`."""
    entered = {name: value for name, value in options.items() if value != ""}
    return entered | {name: _PARSERS[name](entered[name]) for name in entered.keys() & _PARSERS}


def has_field(name: str, value: Any) -> bool:
    """Whether a field can hold a keyword's value. That of the sites takes no table."""
    return name in OPTIONS and not (name == "sites" and isinstance(value, str))


def as_entered(name: str, value: Any) -> Any:
    """Return a keyword's value as its field holds it."""
    return value if OPTIONS[name].choices else str(value)


def offers(answers: Sequence[Answer]) -> dict[str, Answer]:
    """Return the answers that a button can give, by its label. Only the user knows a distance."""
    return {_label(answer): answer for answer in answers if "floor_distance" not in answer}


def _label(answer: Answer) -> str:
    if answer.keys() == {"sites", "capacities"}:
        return f"{count(answer['sites'], 'table')} of {count(answer['capacities'], 'seat')}"
    return "; ".join(_in_words(name, value) for name, value in answer.items())


def _in_words(name: str, value: Any) -> str:
    if name == "columns":
        return "; ".join(_columns_in_words(role, columns) for role, columns in value.items())
    if has_field(name, value):
        labels = {each: label for label, each in (OPTIONS[name].choices or {}).items()}
        return f"{OPTIONS[name].label}: {labels.get(value, value)}"
    return f"Use {value} as {ROLES[name]}" if value else "Leave it out"


def _columns_in_words(role: str, columns: Sequence[str]) -> str:
    text = f"Read {', '.join(columns)}"
    return f"{text} as {ROLES[role]}" if role in RULE_KINDS else text


def explained(error: InputError) -> str:
    """Return an error's message, pointing to the controls rather than to keywords."""
    if not isinstance(error, Question):
        return reworded(str(error))
    if offers(error.steps):
        return f"{reworded(error.doubt)} The page Upload has buttons for the answers."
    return f"{reworded(error.doubt)} Set the field {OPTIONS['floor_distance'].label}."


def reworded(message: str) -> str:
    """Return a reader's message with the names of controls in place of keywords of `load`."""
    phrases = dict(_IRREGULAR_PHRASES)
    for name, option in OPTIONS.items():
        phrases[f"option {name}"] = f"field {option.label}"
    message = re.sub(r", give (\w+)=('[^']*'|\"[^\"]*\"|1, capacities=1)\.$", _as_controls, message)
    message = message.replace(
        "put the title 'Links' above the list", "choose the Form 'list of links'"
    )
    for old, new in phrases.items():
        message = re.sub(rf"\b([Tt]he) {re.escape(old)}(?!\w)", rf"\1 {new}", message)
    return message


def _as_controls(suggestion: re.Match[str]) -> str:
    """Reword a keyword that a warning suggests."""
    name, value = suggestion.groups()
    if value.startswith("1"):
        return ", set the fields Sizes and Capacities to 1."
    if name in OPTIONS:
        return f", set the field {OPTIONS[name].label} to {value}."
    return f", set its Role to {ROLES[name]!r}." if name in ROLES else suggestion[0]
