"""Tries each option that a reader suggests, so that the user sees only those that work."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain, zip_longest
from typing import Any

from qapviz.io.questions import Answer, Fault, Question, as_keywords, combined, in_one_line
from qapviz.io.tables.ledger import Ledger
from qapviz.model import InputError

MOST_TRIALS = 60
MOST_ANSWERS = 12
MOST_SUGGESTIONS = 4


@dataclass
class Adviser:
    """Tries answers.

    Attributes:
        attempt: Loads the problem with further keywords, and raises an `InputError` if it fails.
        columns: The user's option. An answer that has `columns` too must repeat these.
    """

    attempt: Callable[[Answer], object]
    columns: Any
    _trials: int = 0
    _further_doubts: list[str] = field(default_factory=list)
    _failures: list[InputError] = field(default_factory=list)

    def checked(self, question: Question) -> InputError:
        """Return the question with the answers that work, or a plain error if none does.

        If an answer leads to another question, it is completed with the answers to that one.
        """
        ways = [self._completions({}, answer) for answer in question.answers]
        if working := _interleaved(ways):
            steps = [answer for answer, way in zip(question.answers, ways, strict=True) if way]
            return question.answered_by(working, steps, self._further_doubts[:1])
        if isinstance(question, Fault) or not self._failures:
            return InputError(in_one_line(question.cause))
        text = f"{question.doubt} There is a further obstacle: {self._failures[0]}"
        return InputError(in_one_line(text))

    def add_suggestions(self, ledger: Ledger) -> None:
        """Add to the remarks those of their suggestions that work."""
        remarks = ledger.reading.remarks
        for remark, lead, answer in ledger.suggestions[:MOST_SUGGESTIONS]:
            if remark in remarks and (ways := self._completions({}, answer)):
                text = f"{remark.text} {lead} {as_keywords(ways[0])}."
                remarks[remarks.index(remark)] = remark._replace(text=text, kind="")

    def _completions(self, earlier: Answer, answer: Answer) -> list[Answer]:
        """The sets of keywords that include these, and with which the problem loads."""
        keywords = combined(earlier, answer)
        if keywords == earlier or self._trials >= MOST_TRIALS:
            return []
        self._trials += 1
        try:
            self.attempt(keywords)
        except Question as further:
            fresh = [each for each in further.answers if not _overrules(each, keywords)]
            ways = _interleaved([self._completions(keywords, each) for each in fresh])
            if ways:
                self._further_doubts.append(further.doubt)
            else:
                self._failures.append(InputError(further.cause))
            return ways
        except InputError as error:
            self._failures.append(error)
            return []
        if "columns" in keywords:
            keywords["columns"] = {**(self.columns or {}), **keywords["columns"]}
        return [keywords]


def _overrules(answer: Answer, earlier: Answer) -> bool:
    """Whether an answer would take back part of an earlier one."""
    return combined(earlier, answer) != combined(answer, earlier)


def _interleaved(ways: list[list[Answer]]) -> list[Answer]:
    """The first of each list, then the second of each, and so on."""
    return list(filter(None, chain.from_iterable(zip_longest(*ways))))[:MOST_ANSWERS]
