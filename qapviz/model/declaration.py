"""What one setting means, and the values that it may take."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from qapviz.model.errors import InputError
from qapviz.model.operators import Operator, told_apart
from qapviz.model.wording import number

WITH_THOUSANDS = r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"  # a number such as 12,500
WORDS = {"true": True, "on": True, "false": False, "off": False, "none": None}


def is_list(value: Any) -> bool:
    """Whether a setting's value is a sequence, which gives each island a value of its own."""
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


@dataclass(frozen=True)
class Declaration:
    """The description, default and allowed values of one setting."""

    label: str
    kind: type
    default: Any  # a value, a function that returns one, or a dict of those by method
    help: str
    low: float = -math.inf
    high: float = math.inf
    none: str = ""  # what None means, if it is allowed
    choices: tuple[str, ...] = ()
    live: bool = False  # whether it may change during a run
    only: str = ""  # the method that it belongs to, unless it applies to both
    per_island: bool = False  # whether a list may give each island its own value
    arguments: str = ""  # of a user's function, if one may be given instead of a choice

    def default_for(self, method: str) -> Any:
        default = self.default[method] if isinstance(self.default, dict) else self.default
        return default() if callable(default) else default

    def applies_to(self, method: str) -> bool:
        return self.only in ("", method)

    @property
    def described_default(self) -> str:
        """The default in words, for each method if they differ."""
        if not isinstance(self.default, dict):
            return self._described(self.default)
        by_method = [f"{method}: {self._described(each)}" for method, each in self.default.items()]
        return "; ".join(by_method)

    def _described(self, default: Any) -> str:
        if callable(default):
            return str(default.__doc__)
        if isinstance(default, bool | str):
            return str(default)
        return self.none if default is None else number(default)

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        if self.choices:
            options = [repr(choice) for choice in self.choices]
            if self.arguments:
                options.append(f"a function of ({self.arguments})")
            return " or ".join(options)
        if self.kind is bool:
            return "True or False"
        words = "a whole number" if self.kind is int else "a number"
        if self.high < math.inf:
            return f"{words} from {number(self.low)} to {number(self.high)}"
        if self.low > -math.inf:
            return f"{words} from {number(self.low)} up"
        return words

    def check(self, name: str, value: Any) -> Any:
        """The value as a plain Python one, or a tuple with one for each island.

        Raises `InputError`, which calls the setting `name`, if the value is not allowed.
        """
        is_per_island = self.per_island and is_list(value) and len(value) > 0
        given = value if is_per_island else [value]
        values = told_apart((self._checked(name, each) for each in given), self.choices)
        return tuple(values) if is_per_island else values[0]

    def _checked(self, name: str, value: Any) -> Any:
        if self.arguments and isinstance(value, Operator):
            return value
        if isinstance(value, np.generic):
            value = value.item()
        if self.none and (value is None or self._means_no_limit(value)):
            return None
        if not self._accepts(value):
            otherwise = f", or None for {self.none}" if self.none else ""
            raise InputError(f"{name} must be {self.allowed}{otherwise}, not {value!r}.")
        return value if isinstance(value, int) else self.kind(value)

    def _means_no_limit(self, value: Any) -> bool:
        """Whether this is infinity, for a setting that is positive and has no upper end."""
        is_infinite = isinstance(value, float) and value == math.inf
        return is_infinite and self.high == math.inf and self.low > 0

    def _accepts(self, value: Any) -> bool:
        if self.choices:
            return isinstance(value, str) and value in self.choices
        if self.kind is bool or isinstance(value, bool):
            return self.kind is type(value)
        if not isinstance(value, int | float) or not abs(value) < 1e308:
            return False
        return self.low <= value <= self.high and (self.kind is float or value % 1 == 0)

    def parse(self, name: str, text: str) -> Any:
        """Check a value that a person has typed.

        A number may have commas between the thousands. Spaces separate the values of the islands.
        """
        words = text.split()
        if self.per_island and "," not in text and len(words) > 1:
            return tuple(self.parse(name, word) for word in words)
        if self.choices:
            return self.check(name, text)
        if text.lower() in WORDS:
            return self.check(name, WORDS[text.lower()])
        digits = text.replace(",", "") if re.fullmatch(WITH_THOUSANDS, text) else text
        for kind in (int, float):
            try:
                value = kind(digits)
            except ValueError:
                continue
            return self.check(name, value)
        raise InputError(f"{name} must be {self.allowed}, not {text!r}.")
