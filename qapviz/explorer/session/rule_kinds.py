"""The kinds of rule between two plants that the explorer offers."""

from typing import NamedTuple

from qapviz.model import Instance
from qapviz.model.instance import sites_are_equally_far


class RuleKind(NamedTuple):
    """`label` stands between the two plants, before any distance. `part` is the keyword."""

    label: str
    part: str
    has_distance: bool


TOGETHER = RuleKind("together with", "together", has_distance=False)
APART = RuleKind("apart from", "apart", has_distance=False)
AT_LEAST = RuleKind("at least", "apart", has_distance=True)
AT_MOST = RuleKind("at most", "near", has_distance=True)


def rule_kinds(problem: Instance) -> list[RuleKind]:
    """Return the kinds that make sense for a problem.

    Sharing a site needs room for two. A distance needs sites that are not all equally far apart.
    """
    kinds = []
    if problem.shares_sites:
        kinds += [TOGETHER, APART]
    if not sites_are_equally_far(problem):
        kinds += [AT_LEAST, AT_MOST]
    return kinds
