"""The vocabulary for recognising what a table or a column holds from its title or heading."""

import re
import unicodedata
from functools import lru_cache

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
        self._compiled = re.compile(rf"\b(?:{self.pattern})\b")

    def within(self, text: object) -> bool:
        """Whether the text contains one of the words."""
        return bool(self._compiled.search(plain(text)))

    def begin(self, text: object) -> bool:
        """Whether the text begins with one of the words."""
        return bool(self._compiled.match(plain(text)))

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
IDENTIFIER = Words("(?:\\w+ )?(?:id|no|nr|code)|index|row|line|item|unnamed|year|week|month|date")
REMARK = Words("notes?|remarks?|comments?|reasons?|why|description|bemerkung(?:en)?|kommentar")
# A property of one plant or site, as opposed to an amount between two.
SIZE = Words(
    "width|depth|length|height|area|size|sq|sqm|sqft|breite|tiefe|lange|flache|w|h|l|d",
    "capacity|seats|desks|beds|staff|headcount|rent|cost",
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
STEP = Words("op|operation|step|stop|stage|seq|sequence|schritt|arbeitsgang|etape")
PLANT = Words(
    "plants?|departments?|depts?|facility|facilities|machines?|(?:work ?)?stations?",
    "work ?cent(?:er|re)s?|teams?|activity|activities|abteilung|maschine",
)
SITE = Words("sites?|locations?|places?|rooms?|bays?|positions?|slots?|standort|raum")
NAME = Words("names?|labels?")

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
ROLE = Words(*(each.pattern for each in (LIKE_FLOW, LIKE_DISTANCE, VERDICT, FIXED, CURRENT)))

_TOTAL = re.compile(
    r"((grand|row|column) )?((sub-?)?totals?|sums?|summe|gesamt|totale|totaal|somme|suma|all|\u03c3"
    r"|\u2211)( (in|out|from|to|flows?))?:?"
)


def is_total(cell: object) -> bool:
    """Whether a cell is a label such as "Total", "Sum" or "Grand total"."""
    return bool(_TOTAL.fullmatch(key(cell)))
