"""How numbers and counts are written for people."""

from qapviz.model.arrays import Cost

_IRREGULAR = {"person": "people", "child": "children", "shelf": "shelves", "staff": "staff"}


def number(value: Cost) -> str:
    """A number with thousands separators: an integer in full, a float to ten significant digits."""
    return f"{value:,}" if isinstance(value, int) else f"{value:,.10g}"


def cell_text(value: object) -> str:
    """A table's cell as people read it."""
    if isinstance(value, bool):
        return "yes" if value else ""
    return number(value) if isinstance(value, int | float) else str(value)


def plural(noun: str) -> str:
    """The plural of an English noun.

    >>> [plural(noun) for noun in ("bay", "facility", "bench", "person", "SKU")]
    ['bays', 'facilities', 'benches', 'people', 'SKUs']
    """
    if noun in _IRREGULAR:
        return _IRREGULAR[noun]
    if noun.endswith(("s", "x", "ch", "sh")):
        return f"{noun}es"
    if noun.endswith("y") and not noun.endswith(("ay", "ey", "oy", "uy")):
        return f"{noun[:-1]}ies"
    return f"{noun}s"


def count(amount: int, noun: str) -> str:
    """An amount with its noun: "1 plant", "1,200 plants"."""
    return f"{amount:,} {noun if amount == 1 else plural(noun)}"


def capitalised(text: str) -> str:
    """Text with its first letter in upper case, and the others as they are."""
    return text[:1].upper() + text[1:]


def titled(noun: str, name: str) -> str:
    """A name, with a noun before it if the name is only a number: "Plant 3", but "Surgery"."""
    return f"{noun} {name}" if name.isdigit() else name


def printable(text: str) -> str:
    """Text with its control characters escaped, so that it is safe to print in a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
