"""The vocabulary for recognising what a table or a column holds from its title or heading."""

import re
import unicodedata
from functools import cached_property, lru_cache

from qapviz.model import key


@lru_cache(maxsize=2**14)
def plain(text: object) -> str:
    """Reduce text to lower-case words without accents: "flowPerDay_2" becomes "flow per day"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(text)[:300])
    letters = (
        c for c in unicodedata.normalize("NFKD", key(spaced)) if not unicodedata.combining(c)
    )
    return re.sub(r"[\W\d_]+", " ", "".join(letters)).strip()


class Words:
    """A set of regular expressions that match whole words in `plain` text."""

    def __init__(self, *alternatives: str) -> None:
        self.pattern = "|".join(alternatives)

    @cached_property
    def _compiled(self) -> re.Pattern[str]:
        return re.compile(rf"\b(?:{self.pattern})\b")

    def __or__(self, other: "Words") -> "Words":
        return Words(self.pattern, other.pattern)

    def within(self, text: object) -> bool:
        """Whether the text contains one of the words."""
        return bool(self._compiled.search(plain(text)))

    def begin(self, text: object) -> bool:
        """Whether the text begins with one of the words."""
        return bool(self._compiled.match(plain(text)))

    def without(self, text: object) -> str:
        """Return the `plain` text with these words removed."""
        return " ".join(self._compiled.sub(" ", plain(text)).split())

    def are(self, text: object) -> bool:
        """Whether the whole text is one of the words."""
        return bool(self._compiled.fullmatch(plain(text)))


# The two ends of a pair. The loose words are tried only if FROM and TO are not both found.
FROM = Words("from|sources?|src|origins?|von|de|desde|origen|origem|origine|quelle|откуда|起点|从")
TO = Words(
    "to|targets?|destinations?|dest|dst|nach|vers|hasta|hacia|destino|destinazione|ziel|senke",
    "куда|终点|到",
)
LOOSE_FROM = Words(FROM.pattern, "start|sender|sending|orig|^(?:van|fra|fran|da|od|z|mista|depart)")
LOOSE_TO = Words(TO.pattern, "end|finish|receiver|^(?:naar|till?|a$|do|para|mihin|arrivee)")
# These are often names of plants too, so they are used only for the direction of a known list.
SENDS = Words(LOOSE_FROM.pattern, "supplier|producer|shipper|pick ?up|predecessor|upstream|caller")
RECEIVES = Words(
    LOOSE_TO.pattern,
    "customer|consumer|consignee|drop ?off|successor|downstream|callee|receiving|recipient",
)

# FLOW and DISTANCE name what a table or column holds. The LIKE_ sets add words that suggest it.
FLOW = Words(r"flows?|\w*fluss\w*|flux|flujos?|fluxos?|flusso|поток\w*|\w*流量\w*")
LIKE_FLOW = Words(
    FLOW.pattern,
    "amounts?|quantity|quantities|qty|volumes?|counts?|freq|frequency|frequencies|traffic|demand",
    "trips?|loads?|pallets?|moves|movements?|transfers?|transports?|journeys|shipments?|visits",
    "deliveries|units|pieces|pcs|tons|tonnes|people|patients|interactions?|contacts|messages",
    "per (?:hour|shift|day|week|month|year)|daily|weekly|monthly|annual|yearly",
    "relationships?|rel|closeness|affinity|ratings?|routings?",
    r"\w*mengen?|anzahl|fahrten|paletten|quantite|trajets|cantidad|viajes|quantidade|aantal",
)
DISTANCE = Words(
    r"distances?|dist|entfernung\w*|distanz\w*|distancias?|afstand\w*|расстояни\w*|\w*距离\w*"
)
LIKE_DISTANCE = Words(
    DISTANCE.pattern,
    "(?<!of )(?<!number )times?(?! per| a )|durations?|length|abstand|abstande|strecke|weg",
    "(?<!per )(?:m|km|ft|feet|meters|metres|kilometers|kilometres|miles|steps)",
    "(?<!per )(?:minutes|mins|seconds)",
)
# A column that may be meant to multiply the amounts, or to divide them.
FACTOR = Words(
    r"costs?|price|rate|tariff|factor|weights?|weighting|priority|batch|lot|\w*kosten|cout|costo",
    "per (?:load|trip|pallet|unit|move|container)",
)
AMOUNT = Words(LIKE_FLOW.pattern, FACTOR.pattern, "scores?|strength|values?|points|importance")
IDENTIFIER = Words("(?:\\w+ )?(?:id|no|nr|code)|index|row|line|item|unnamed|year|week|month|date")
REMARK = Words("notes?|remarks?|comments?|reasons?|why|description|bemerkung(?:en)?|kommentar")
# A property of one plant or site, as opposed to an amount between two.
SIZE = Words(
    "width|depth|length|height|area|size|sq|sqm|sqft|breite|tiefe|lange|flache|w|h|l|d",
    "capacity|seats|desks|beds|staff|headcount|rent|cost",
)
SEATS = Words(
    "seats|chairs|places|desks|beds|platze|capacity|capacities|kapazitat|capacite|capacidad",
    "^(?:max|maximum)(?: number of| no of)?"
    "(?: size| people| persons| guests| pupils| students| children| players| members| staff)?$",
)
PERIOD = Words("(?:per |a )?(?:hour|shift|day|week|month|year)|hourly|daily|weekly|monthly|yearly")
BUILDING = Words("building|bldg|gebaude|batiment|edificio")
BOTH_WAYS = Words("both (?:ways|directions)|two way|bidirectional|(?:round|return) trips?")
# A remark that may change the meaning of the numbers, such as "9999 = no route".
QUALIFIER = Words(
    BOTH_WAYS.pattern,
    "(?:above|below) (?:the )?diagonal|no (?:route|path|way)|unreachable|multipl(?:y|ied)",
    "maximi[sz]e",
)
MEAN = Words("average|mean")
STATISTIC = Words(MEAN.pattern, "min|max|share|percent|rank|totals?|sums?|outflow|inflow|tcr")

PART = Words("parts?|products?|items?|jobs?|sku|articles?|orders?|teil|produkt|artikel|produit")
ROUTE = Words(
    "routes?|routings?|sequences?|paths?|pathways?|pairs?|bigrams?|digrams?|operations|steps",
    "ablauf|arbeitsfolge|reihenfolge|gamme|ruta|secuencia",
)
VIA = Words(ROUTE.pattern, "via|stops|through")
STEP = Words("op|operation|step|stop|stage|seq|sequence|schritt|arbeitsgang|etape")
PLANT = Words(
    "plants?|departments?|depts?|facility|facilities|machines?|(?:work ?)?stations?",
    "work ?cent(?:er|re)s?|teams?|activity|activities|abteilung|maschine",
)
SITE = Words("sites?|locations?|places?|rooms?|bays?|positions?|slots?|standort|raum")
NAME = Words("names?|labels?")
PERSON = Words(
    "guests?|persons?|students?|pupils?|child|children|employees?|attendees?|participants?",
    "members?|delegates?|players?|gast|gaste|invites?|invitad[oa]s?",
)
PRODUCT = Words(r"products?|items?|skus?|articles?|parts?|goods|artikel\w*|produits?|stock code")
LINK = Words(r"links?|edges?|arcs?|connections?|couplings?|aisles?|corridors?|segments?")

# The columns beside a name. A wish or a shared group is a flow, and the other two are rules.
_ID = "(?: id| no| nr| number| name| code)?"
GROUP = Words(
    "(?:groups?|famil(?:y(?! name)|ies)|households?|party|circles?|teams?|class|clubs?|gruppe"
    "|familie|orders?|baskets?|auftrag|commande|pedido"
    f"|invoices?|transactions?|receipts?|pick ?lists?){_ID}"
)
WISH = Words(
    "(?:(?:wants?|wishes|would like|likes?|prefers?) (?:to )?)?(?:(?:be|sits?|seat|work) )?"
    "(?:with|near|next to|close to|beside)",
    "(?:(?:first|second|third|st|nd|rd|th) )?(?:wish(?:es)?|friends?|choices?|preferences?)",
    "likes|wants|prefers|requests?|companions?|neighbou?rs?|wunsch|wunsche|neben|avec",
)
APART = Words(
    r"avoids?|apart|enem(?:y|ies)|conflicts?|dislikes?|hates?|foes?|rivals?|separated?|feuds?",
    r"(?:away|far) from|(?:not|never|no|cannot|t)(?: \w+){0,3} (?:with|near|next to|close|beside)",
    r"anti ?(?:requests?|wishes|preferences?)|incompatible|blacklist|getrennt|meiden|eviter",
)
TOGETHER = Words("partners?|spouses?|couples?|plus one|together|must")
RULE = APART | TOGETHER

# Words that are usual as the heading of a column of names.
_NOUNS = PLANT | SITE | PERSON | PRODUCT | PART | NAME | ROUTE | STEP | FROM | TO
HEADING = Words(
    f"(?:(?:first|second|other|full|current|from|to) )?(?:{_NOUNS.pattern})"
    f"(?: [abij]| from| to)?{_ID}",
    (GROUP | WISH | RULE).pattern,
    "first|second|left|right|nodes?|vertex|id|tables?",
)

NOT_ALLOWED = Words(
    r"(?:not|never|non|nicht) (?:\w+ )?(?:allowed|permitted|possible|erlaubt|zulassig|autorises?)",
    "(?:dis|un)allowed|forbidden|prohibited|excluded|exclusions?|banned|barred|blocked|no go",
    "infeasible|incompatible|not suitable",
    r"unsuitable|cannot|can t|(?:must|may) not|verboten\w*|gesperrt\w*|interdits?|prohibidos?",
)
ALLOWED = Words(r"allowed|permitted|erlaubt\w*")
VERDICT = Words(ALLOWED.pattern, NOT_ALLOWED.pattern)
FIXED = Words("(?<!not )(?:fixed|pinned|locked)|must (?:be|stay|stand) (?:in|at|on)")
CURRENT = Words("initial|current|todays?|existing|present|as is")
OCCUPANT = Words(CURRENT.pattern, "currently|now|occupants?|occupied|occupiers?|used by|tenants?")
VACANT = Words("vacant|empty|free|spare|unused|unoccupied|none|nobody|new|tbd|n a|leer|frei")
ROLE = Words(*(each.pattern for each in (LIKE_FLOW, LIKE_DISTANCE, VERDICT, FIXED, CURRENT)))

# Words that change what a name or a heading means, as in "No longer fixed" and "Min distance".
NEGATION = Words(r"not|non|never|without|no(?= (?!of\b))|nicht|kein\w*|pas|except")
_CHANGE = Words(
    NEGATION.pattern,
    r"min(?= )|max|minimum|maximum|least|most|limits?|mindest\w*",
    "old|former|formerly|previous|previously|was|obsolete|ignored?|deleted|removed|cancell?ed",
    "summary|results?|notes? (?:on|about)|notes$",
)
IMMOVABLE = Words("(?:do|must|may|can|will) ?not (?:be )?moved?|not (?:to be )?moved?")


def is_changed(text: object) -> bool:
    """Whether a word such as "not", "max" or "old" changes the meaning of the others."""
    return _CHANGE.within(_without_negative_phrases(text))


def is_negated(text: object) -> bool:
    """Whether a text has a negation, apart from that in a phrase such as "not allowed"."""
    return NEGATION.within(_without_negative_phrases(text))


def _without_negative_phrases(text: object) -> str:
    return NOT_ALLOWED.without(IMMOVABLE.without(text))


def says(text: object, wording: Words) -> bool:
    """Whether a text has one of these words, and no other word changes its meaning."""
    return wording.within(text) and not is_changed(text)


# Words that add nothing to a name such as "Material flow matrix for all departments".
FILLER = Words(
    IMMOVABLE.pattern,
    (PLANT | SITE | PERSON | PRODUCT | NAME | FROM | TO | PERIOD).pattern,
    "matrix|matrices|tables?|charts?|lists?|data|sheet|tab|inputs?|values?|matri[zc]e?|tabelle",
    "the|an?|of|for|in|on|at|by|and|or|between|among|per|each|all|our|my|is|are|be|that|which|with",
    "total|average|mean|final|copy|export|pasted|test|sample|example|new|version|v|q|[a-z]",
    "equipment|areas?|zones?|floors?|buildings?|halls?|factory|office|shop|hospital|warehouse",
    "ground|first|second|upper|lower|level|wing|north|south|east|west|main|as|st|nd|rd|th",
    "january|february|march|april|may|june|july|august|september|october|november|december",
    "assignments?|placements?|allocations?|combinations?|pairs?|constraints?|rules?|restrictions?",
    "der|die|das|zwischen|pro|des|du|la|le|les|entre|par|del|por",
)

_TOTAL = re.compile(
    r"((grand|row|column) )?((sub-?)?totals?|sums?|summe|gesamt|totale|totaal|somme|suma|all|\u03c3"
    r"|\u2211)( (in|out|from|to|flows?))?:?"
)


def is_total(cell: object) -> bool:
    """Whether a cell is a label such as "Total", "Sum" or "Grand total"."""
    return bool(_TOTAL.fullmatch(key(cell)))
