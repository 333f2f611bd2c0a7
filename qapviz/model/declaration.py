"""What one setting means, and the values that it may take."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from qapviz.model.errors import InputError
from qapviz.model.operators import Operator, told_apart
from qapviz.model.wording import number

GROUPED = r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"


@dataclass(frozen=True)
class Declaration:
    label: str
    kind: type
    default: Any  # a value, a function that gives one, or a dict of those by method
    help: str
    low: float = -math.inf
    high: float = math.inf
    none: str = ""  # what None means, where it is allowed
    choices: tuple[str, ...] = ()
    live: bool = False  # may change during a run
    only: str = ""  # the one method that has it
    per_island: bool = False  # whether a list may give each island its own
    arguments: str = ""  # of a user's function, if one may stand in for the choices

    def default_for(self, method: str) -> Any:
        default = self.default[method] if isinstance(self.default, dict) else self.default
        return default() if callable(default) else default

    def applies_to(self, method: str) -> bool:
        return self.only in ("", method)

    @property
    def described_default(self) -> str:
        """The default in words, for each method if they differ."""

        def words(value: Any) -> str:
            if callable(value):
                return str(value.__doc__)
            if isinstance(value, bool | str):
                return str(value)
            return self.none if value is None else number(value)

        if isinstance(self.default, dict):
            return "; ".join(f"{method}: {words(value)}" for method, value in self.default.items())
        return words(self.default)

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        if self.choices:
            function = [f"a function of ({self.arguments})"] if self.arguments else []
            return " or ".join([*map(repr, self.choices), *function])
        if self.kind is bool:
            return "True or False"
        words = "a whole number" if self.kind is int else "a number"
        if self.high < math.inf:
            return f"{words} from {number(self.low)} to {number(self.high)}"
        return f"{words} from {number(self.low)} up" if self.low > -math.inf else words

    def check(self, name: str, value: Any) -> Any:
        """The value as a plain Python one, if it is allowed. One for each island is a tuple."""
        listed = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim)
        if self.per_island and listed and len(value):
            return tuple(told_apart((self._checked(name, each) for each in value), self.choices))
        return told_apart([self._checked(name, value)], self.choices)[0]

    def _checked(self, name: str, value: Any) -> Any:
        if self.arguments and (callable(value) or isinstance(value, Operator)):
            return Operator.of(value, name, self.arguments)
        if isinstance(value, np.generic):
            value = value.item()
        if self.none and (value is None or (value == math.inf == self.high and self.low > 0)):
            return None
        if not self._accepts(value):
            otherwise = f", or None for {self.none}" if self.none else ""
            raise InputError(f"{name} must be {self.allowed}{otherwise}, not {value!r}.")
        return value if isinstance(value, int) else self.kind(value)

    def parse(self, name: str, text: str) -> Any:
        """The value that a person has typed. A number may have commas between the thousands."""
        if self.per_island and "," not in text and len(each := text.split()) > 1:
            return tuple(self.parse(name, word) for word in each)
        words = {"true": True, "on": True, "false": False, "off": False, "none": None}
        if self.choices or text.lower() in words:
            return self.check(name, text if self.choices else words[text.lower()])
        plain = text.replace(",", "") if re.fullmatch(GROUPED, text) else text
        for kind in (int, float):
            try:
                value = kind(plain)
            except ValueError:
                continue
            return self.check(name, value)
        raise InputError(f"{name} must be {self.allowed}, not {text!r}.")

    def _accepts(self, value: Any) -> bool:
        if self.choices:
            return isinstance(value, str) and value in self.choices
        if self.kind is bool or isinstance(value, bool):
            return self.kind is type(value)
        if not isinstance(value, int | float) or not abs(value) < 1e308:
            return False
        return self.low <= value <= self.high and (self.kind is float or value % 1 == 0)
