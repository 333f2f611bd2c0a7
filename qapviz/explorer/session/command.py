"""A command: an action on the workspace, with the rules that say when it can act."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from qapviz.explorer.session.state import Page, State

Action: TypeAlias = Callable[..., None]  # It takes the workspace, and any arguments.


class Rule(NamedTuple):
    """A condition on the state, and what to tell the user if it does not hold."""

    holds: Callable[[State], object]
    otherwise: str

    def only_if(self, applies: Callable[[State], bool]) -> "Rule":
        """Return a rule that is the same as this one in some states, and holds in all others."""
        return Rule(lambda state: not applies(state) or self.holds(state), self.otherwise)


@dataclass(frozen=True)
class Command:
    """The same rules disable the command's control, and make the session refuse it."""

    act: Action
    rules: tuple[Rule, ...]

    def why_not(self, state: State) -> str | None:
        """Return the reason why the command cannot act now, or None if it can."""
        for rule in self.rules:
            if not rule.holds(state):
                return rule.otherwise
        return None


def command(*rules: Rule) -> Callable[[Action], Command]:
    """Decorate a function of the workspace, to make it a command that needs these rules."""
    return lambda act: Command(act, rules)


# The rules that several groups of commands share.
IDLE = Rule(lambda state: not state.is_running, "Stop the run first.")
HAS_RUN = Rule(lambda state: state.run, "Start a run first.")
HAS_PROBLEM = Rule(
    lambda state: not state.unread,
    f"Your tables cannot be read yet. Correct them under {Page.TABLES}, or choose another problem.",
)
AT_THE_END = Rule(
    lambda state: state.moment is None,
    f"Under {Page.SEARCH}, move the Iteration slider to the end first.",
)
RECOMPUTED = Rule(
    lambda state: state.moment is None or state.past, "This iteration has not been recomputed."
)
