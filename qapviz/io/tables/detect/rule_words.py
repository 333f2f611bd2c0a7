"""The vocabulary of rules between plants, as it occurs in cells, headings and titles."""

import re

from qapviz.io.tables import words
from qapviz.io.tables.spec import MIXED_RULES, Demand
from qapviz.io.tables.values import Cell
from qapviz.io.tables.words import Words

TOGETHER = Demand("together")
APART = Demand("apart")
AT_LEAST = Demand("apart", needs_distance=True)
AT_MOST = Demand("near", needs_distance=True)
DEMANDS = {each.kind: each for each in (TOGETHER, APART, AT_MOST)}

_LISTED = words.PLANT | words.PERSON | words.NAME
_PADDING = _LISTED | Words(
    "must|has|have|needs?|always|required|can|may|do|does|don|doesn|is|are|be|keep|kept|stay|stand|put",
    "sits?|seat|seated|placed|work|go|from|of|to|the|a|b|s|in|on|at(?! least| most)|than|as",
    "distances?|(?:each )?others?",
)
_SITE = f"(?:{words.SITE.pattern}|tables?|groups?|class)"
_CLOSE = "near|close|next|beside|adjacent"
_SHARED = f"with|together(?: with)?|(?:same|share) {_SITE}(?: with)?"
_PHRASES = {
    AT_LEAST: Words(
        "(?:at least|min|minimum|not? (?:closer|nearer|less)|not within)(?: apart| away)?"
    ),
    AT_MOST: Words(
        "(?:at most|max|maximum|within|up|not? (?:farther|further|more))(?: apart| away)?", _CLOSE
    ),
    APART: Words(
        "(?:apart|away|far(?: away)?|avoids?|separated?|separation|enem(?:y|ies)|conflicts?|feuds?"
        "|dislikes?|hates?|foes?|rivals?|incompatible|blacklist|getrennt|meiden|eviter)(?: with)?",
        f"(?:not|never|cannot|t) (?:{_SHARED}|{_CLOSE})|different {_SITE}",
        "anti ?(?:requests?|wishes|preferences?)",
    ),
    TOGETHER: Words(
        _SHARED,
        "(?:partners?|spouses?|couples?|plus ones?|zusammen|married|husband(?: wife)?|wife)"
        "(?: with)?",
    ),
}  # fmt: skip
_SIGNS = {">=": AT_LEAST, "≥": AT_LEAST, "<=": AT_MOST, "≤": AT_MOST, "!=": APART, "≠": APART}
_BINDING = Words(
    "must|(?:has|have|needs?) to|keep|kept|always|required|at least|at most|within",
    f"(?:same|different) {_SITE} (?:as|from)|married to|husband|wife",
)
_NEXT_TO = Words(_CLOSE)
_SITS = Words("sits?|seat|seated")
_LENGTH = re.compile(r"\d ?(?:m|km|ft|feet|met(?:er|re)s?)\b")

MINIMUM = Words(
    "(?:min|minimum|minimums|at least|fewest)(?: number of| no of)?"
    "(?: (?:loads?|seats|seated|guests|people|persons|size|occupancy|fill|headcount|staff|area))?"
    "(?: m| sq ft| sqm| ft)?(?: per table)?"
)
RULE_HEADING = Words("rules?|constraints?|requirements?|conditions?|(?:rule )?type|kind|relation")
_RULES = Words("rules?|constraints?|restrictions?")
_LOWER_LIMIT = Words("min|minimum|least|clearance")
_LIMIT = Words("min|max|minimum|maximum|least|greatest|most|within|limit")
_DISTANCE = words.DISTANCE | Words(
    "how far|gap|clearance|separation|spacing|abstand|(?:walking|travel) time",
    "m|km|ft|feet|meters|metres|steps|minutes|seconds",
)
_DISTANCE_OR_LIMIT = _DISTANCE | _LIMIT
_BESIDE_A_DISTANCE = _DISTANCE_OR_LIMIT | Words(
    "at|in|of|s|cm|mm|yd|cells|apart|away|walk(?:ing)?|safe(?:ty)?|required|allowed|time",
    "yards|inches|miles",
)
_TITLED_NEAR = Words("near|within|(?:must|keep) .*(?:close|next to|adjacent)")
_TITLED_RULE = Words(f"separation|same {_SITE}")
_IN_TITLES = (
    words.FILLER
    | _PADDING
    | _LIMIT
    | Words("ft|feet|met(?:er|re)s|seating|hard|safety|wedding|who|layout")
)


def demand_of(phrase: Cell) -> Demand | None:
    """What a phrase demands, if all of it is understood.

    >>> demand_of("Must not sit with"), demand_of("no more than"), demand_of("ex-partner")
    (Demand(kind='apart', needs_distance=False), Demand(kind='near', needs_distance=True), None)
    """
    if phrase in _SIGNS:
        return _SIGNS[str(phrase)]
    core = _PADDING.without(phrase)
    demand = next((each for each, wording in _PHRASES.items() if wording.are(core)), None)
    if demand is AT_MOST and _SITS.within(phrase) and _NEXT_TO.are(core):
        return TOGETHER  # To sit next to someone is to share a table.
    return demand


def demand_in_heading(heading: str) -> Demand | None:
    """What a column of names demands. "With" and "Near" are only wishes, unless they "must"."""
    if words.plain(heading) == "must":
        return TOGETHER
    if _LENGTH.search(heading):  # The distance itself belongs in a column, as in "Within 5 m of".
        demand = demand_of(_LENGTH.sub("", heading))
        return AT_LEAST if demand is APART else demand
    is_binding = words.RULE.within(heading) or _BINDING.within(heading)
    return demand_of(heading) if is_binding and not heads_distances(heading) else None


def heads_distances(heading: str) -> bool:
    """Whether a heading is like "Distance (m)", "Min gap" or "At most", and not "Width (m)"."""
    rest = _BESIDE_A_DISTANCE.without(heading)
    return _DISTANCE_OR_LIMIT.within(heading) and not (rest or _LENGTH.search(heading))


def demand_of_distances(heading: str) -> Demand | None:
    """What a heading such as "Min distance (m)" demands. "Distance (min)" demands nothing."""
    text = re.sub(r"[(\[].*", "", heading)
    if _LOWER_LIMIT.within(text):
        return AT_LEAST
    return AT_MOST if _LIMIT.within(text) else None


def rules_named(title: str) -> tuple[str, list[str]] | None:
    """The role in a title such as "Keep apart", and those of its words that are not understood."""
    text = _PADDING.without(title)
    for demand in (APART, TOGETHER, AT_MOST):
        wording = _PHRASES[demand]
        if wording.within(text) and _names_rules(title, demand):
            return demand.kind, _IN_TITLES.without(wording.without(text)).split()
    if _RULES.within(title):
        return MIXED_RULES, _IN_TITLES.without(title).split()
    return None


def _names_rules(title: str, demand: Demand) -> bool:
    """Whether a title has more than a word that is common elsewhere, such as "with" or "max"."""
    if demand is AT_MOST:
        return _TITLED_NEAR.within(title)
    return words.RULE.within(title) or _TITLED_RULE.within(title)
