"""Converts between values and the text in the explorer's boxes."""

import re
from contextlib import suppress
from typing import Any

from qapviz.model import InputError
from qapviz.model.declaration import WITH_THOUSANDS, Declaration
from qapviz.model.settings import SETTINGS, worded

NEVER = "never"  # the word for a pollination interval of 0

# Other ways to group thousands, such as "2 000" and "2.000". Only a whole number may use points.
_SPACED_THOUSANDS = r"[1-9]\d{0,2}([\s']\d{3})+"
_DOTTED_THOUSANDS = r"[1-9]\d{0,2}(\.\d{3})+"
_DECIMAL_COMMA = r"-?\d*,\d+"


def typed_setting(name: str, text: str) -> Any:
    """Return the value of a setting that a person has typed, or raise an `InputError`.

    >>> [typed_setting("pollination_interval", text) for text in ("2,000", "2.000", "Never")]
    [2000, 2000, 0]
    >>> [typed_setting("mutation_rate", text) for text in ("0,5", "50%", "0,2 1")]
    [0.5, 0.5, (0.2, 1)]
    """
    declared = SETTINGS[name]
    word = text.strip().lower()
    if name == "pollination_interval" and word == NEVER:
        return 0
    if name == "topology":
        return declared.parse(declared.label, word)
    if declared.none and word == declared.none:
        return None
    words = text.replace(" / ", " ").replace(" %", "%").split()
    if declared.per_island and len(words) > 1:
        return tuple(typed_value(declared, each.rstrip(",;")) for each in words)
    return typed_value(declared, text)


def typed_value(declared: Declaration, text: str) -> Any:
    """Return one value that a person has typed, or raise an `InputError` that quotes the text."""
    text = text.strip()
    plain = _plain_number(declared, text)
    with suppress(InputError):
        return declared.parse(declared.label, plain)
    raise InputError(f"{declared.label} must be {declared.allowed}, not {text!r}.")


def typed_count(label: str, text: str, low: int, high: int) -> int:
    """Return a typed whole number from `low` to `high`, or raise an `InputError`."""
    return int(typed_value(Declaration(label, int, None, "", low, high), text))


def typed_amount(label: str, text: str) -> float:
    """Return a typed number that is 0 or more, or raise an `InputError`."""
    return float(typed_value(Declaration(label, float, None, "", low=0), text))


def typed_values(name: str, text: str) -> list[Any]:
    """Return the values of a setting in a typed list.

    If spaces or semicolons separate the values, a comma may be part of a number. Otherwise commas
    separate them, unless the text makes sense only as a single number.

    >>> [typed_values("pollination_interval", text) for text in ("10,100", "never, 2,000", "2,000")]
    [[10, 100], [0, 2000], [2000]]
    >>> [typed_values("mutation_rate", text) for text in ("0.1,0.5", "0,1 0,5", "0,5")]
    [[0.1, 0.5], [0.1, 0.5], [0.5]]
    """
    declared = SETTINGS[name]
    if declared.none:
        text = text.replace(declared.none, "none")
    text = text.replace(" / ", "/")  # A slash joins the pairs of one topology.
    words = [word.strip(",") for word in re.split(r"[\s;]+", text) if word.strip(",")]
    if len(words) == 1 and not re.search(r",0\d", words[0]):
        with suppress(InputError):
            return [typed_setting(name, part) for part in words[0].split(",")]
    return [typed_setting(name, word) for word in words]


def as_typed(name: str, value: Any) -> str:
    """Return the text that a box shows for a value. `typed_setting` reads it back."""
    return "" if value is None else worded(name, value)


def _plain_number(declared: Declaration, text: str) -> str:
    """Rewrite a number so that Python can read it. Other text is returned as it is."""
    if re.fullmatch(_SPACED_THOUSANDS, text):
        return re.sub(r"\D", "", text)
    if declared.kind is int:
        return text.replace(".", "") if re.fullmatch(_DOTTED_THOUSANDS, text) else text
    if declared.high >= 1_000 and re.fullmatch(_DOTTED_THOUSANDS, text) and text.endswith("0"):
        raise InputError(  # Few people would end a decimal fraction with a zero.
            f"{declared.label} could be {text.rstrip('0').rstrip('.')} or "
            f"{text.replace('.', ',')}. Type it as one of those."
        )
    if declared.high == 1 and (percent := re.fullmatch(r"(\d+([.,]\d+)?)\s*%", text)):
        return f"{percent[1].replace(',', '.')}e-2"
    can_be_thousands = declared.high >= 1_000 and re.fullmatch(WITH_THOUSANDS, text)
    if re.fullmatch(_DECIMAL_COMMA, text) and not can_be_thousands:
        return text.replace(",", ".")
    return text
