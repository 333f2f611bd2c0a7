"""Errors that come with keywords of `load` that would resolve them."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from qapviz.model import InputError

Answer: TypeAlias = Mapping[str, Any]  # keywords of `load`


class Question(InputError):
    """The input is ambiguous. The likeliest of the `answers` comes first.

    A reader may offer any answer that seems plausible. `advice.py` tries each of them, and the user
    sees only those with which the problem loads.

    Attributes:
        cause: The message if no answer can be offered.
        steps: The answers to this doubt alone, without those to any further doubts.
        further: A doubt that would come next, which the `answers` settle too.
    """

    def __init__(self, doubt: str, *answers: Answer) -> None:
        super().__init__(doubt, *answers)
        self.doubt = doubt
        self.cause = doubt
        self.answers = answers
        self.steps: Sequence[Answer] = answers
        self.further: Sequence[str] = ()

    def answered_by(
        self, answers: Sequence[Answer], steps: Sequence[Answer], further: Sequence[str]
    ) -> "Question":
        question = Question(self.doubt, *answers)
        question.steps = steps
        question.further = further
        return question

    def __str__(self) -> str:
        return self.offering([as_keywords(answer) for answer in self.answers])

    def offering(self, options: Sequence[str]) -> str:
        """The question, followed by its answers in the form in which the user would type them."""
        lead = "Say which, with one of:" if len(options) > 1 else "Say so, as in:"
        further = [f"Also: {doubt}" for doubt in self.further]
        return "\n".join([self.doubt, *further, lead, *(f"  {option}" for option in options)])


class Fault(Question):
    """The input seems to be wrong, but an option might show that it is right after all.

    `remedy` is added to the `cause` only if some answer works.
    """

    def __init__(self, cause: str, remedy: str, *answers: Answer) -> None:
        super().__init__(f"{cause} {remedy}".rstrip(), *answers)
        self.cause = cause


def in_one_line(text: str) -> str:
    """Join the lines of a list in a message. Only a question is shown in several lines."""
    return text.replace(":\n  ", ": ").replace("\n  ", "; ")


def combined(keywords: Answer, more: Answer) -> dict[str, Any]:
    """Update keywords with more of them. The `columns` of other tables are kept."""
    both = {**keywords, **more}
    if keywords.get("columns") and more.get("columns"):
        both["columns"] = {**keywords["columns"], **more["columns"]}
    return both


def as_keywords(answer: Answer) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in answer.items())
