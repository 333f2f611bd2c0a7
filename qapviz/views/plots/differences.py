"""Says in a few words how an earlier run differs from the present one."""

from typing import Any

from qapviz.model import RunRecord, RunSpec, count, number
from qapviz.model.settings import LIMITS, STEERING, Schedule, described, worded

# These settings say little about a curve's shape, so they are named only if nothing else differs.
UNIMPORTANT = (*LIMITS, "pace", "horizon")
MOST_CHANGES = 2  # Further changes of settings are only counted.


def differences(run: RunRecord, spec: RunSpec, changes: Schedule) -> str:
    """How a run differs from another, which has this spec and these changes of settings."""
    own = run.settings.as_dict()
    others = spec.settings.as_dict()
    if own["method"] != others["method"]:
        return described({"method": own["method"]})

    differing = {name: own[name] for name in own if own[name] != others[name]}
    names = [name for name in differing if name not in UNIMPORTANT]
    names.sort(key=lambda name: name == "seed")

    # Two definitions of a function differ, although they have the same name.
    redefined = [name for name in names if worded(name, own[name]) == worded(name, others[name])]
    phrases = [f"another definition of the {name}" for name in redefined]
    if plain := {name: own[name] for name in names if name not in redefined}:
        phrases.append(described(plain))
    phrases += _later_differences(run, others, changes)
    if run.problem.fixed != spec.problem.fixed:
        phrases.append("different pins")
    if run.spec.learn_from is not None:
        phrases.append("learnt from a run")
    elif spec.learn_from is not None:
        phrases.append("not learnt from a run")
    return "; ".join(phrases) or described(differing) or "the same settings"


def _later_differences(run: RunRecord, others: dict[str, Any], changes: Schedule) -> list[str]:
    """A run's values from where they part from the other run's, and their changes after that.

    `others` has the other run's first settings, and `changes` has its changes.
    """
    own = run.settings.as_dict()
    own_changes = run.changes
    stated = {name: own[name] for name in STEERING if own[name] != others[name]}

    phrases = []
    for iteration in sorted({*own_changes, *changes}):
        if iteration >= run.iterations:
            break
        own = own | own_changes.get(iteration, {})
        others = others | changes.get(iteration, {})
        news = {name: own[name] for name in STEERING if own[name] != (others | stated)[name]}
        if news:
            phrases.append(f"{described(news)} from iteration {number(iteration)}")
            stated |= news

    if more := phrases[MOST_CHANGES:]:
        return [*phrases[:MOST_CHANGES], count(len(more), "more change")]
    return phrases
