"""The names in a table: which row goes with which column, and which names may be slips."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import Block, Position
from qapviz.io.tables.find.shapes import counts_up
from qapviz.model import Labels, key, listing

MOST_WARNINGS = 5


def names_in(block: Block, cells: Sequence[Position]) -> Labels:
    """The names in these cells, which must all differ."""
    first_at: dict[str, Position] = {}
    names = tuple(block.name_at(*cell) for cell in cells)
    for name, cell in zip(names, cells, strict=True):
        if (first := first_at.setdefault(key(name), cell)) != cell:
            other = block.place(*first).removeprefix(f"{block.name}, ")
            block.refuse(*cell, f"the label {name!r} is a duplicate of {other}. Give each its own.")
    return names


def spelt_out(short: Labels, full: Labels) -> Labels | None:
    """The full name of each short one, if those are codes, numbers or abbreviations of them."""
    if len(short) != len(full) or len(short) < 2:
        return None
    parts = [re.findall(r"\w+", key(name)) or [""] for name in full]
    for end in (0, -1):  # "1. Saws" or "Saws (1)"
        by_code = {each[end]: name for each, name in zip(parts, full, strict=True)}
        if by_code.keys() == set(map(key, short)):
            return tuple(by_code[key(code)] for code in short)
    if counts_up(short) and key(short[0]) in "01":
        return None if any(map(str.isdigit, full)) else full
    return full if all(map(_abbreviates, short, full)) else None


def _abbreviates(short: str, full: str) -> bool:
    short, full = (re.sub(r"\W", "", key(name)) for name in (short, full))
    letters = iter(full)
    same_numbers = re.findall(r"\d+", short) == re.findall(r"\d+", full)
    return short[:1] == full[:1] and same_numbers and all(letter in letters for letter in short)


def lookalikes(names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Pairs of names that differ only in punctuation, or by one slip of the finger."""
    groups: dict[str, list[str]] = defaultdict(list)
    for name in names:
        for variant in {(bare := _bare(name)), *(bare[:i] + bare[i + 1 :] for i in _letters(name))}:
            groups[variant].append(name)
    pairs = (pair for bare, group in groups.items() if bare for pair in combinations(group[:9], 2))
    return (pair for pair in dict.fromkeys(pairs) if _is_slip(*map(_bare, pair), *pair))


def _bare(name: str) -> str:
    """Without punctuation, but for that within a number: 1.12 and 11.2 are different rooms."""
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?![\W_]*\d)", "", key(name))


def _letters(name: str) -> list[int]:
    """Where in the bare name a slip can be. "Ward A" and "Ward B" differ on purpose."""
    places = list[int]()
    start = 0
    for word in re.findall(r"[^\W\d_]+|[\W\d_]", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)):
        start = _bare(name).find(key(word), start) if word.isalpha() else start
        if word.isalpha() and len(word) > 3 and not set(key(word)) <= set("ivx"):
            places += range(start, start + len(word))
    return places


def _is_slip(one: str, other: str, *names: str) -> bool:
    if len(one) != len(other) or one == other:
        return not all(re.fullmatch(r"[-+.\d]+", name) for name in names)
    differing = [i for i in range(len(one)) if one[i] != other[i]]
    return len(differing) == 1 or (
        differing[-1] - differing[0] == 1 and sorted(one) == sorted(other)
    )


def warn_of_slips(where: str, uses: Counter[str], reading: Reading) -> None:
    """`uses` counts each spelling in a list. Those that differ only in case are one name."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in uses:
        spellings[key(name)].append(name)
    merged = [names for names in spellings.values() if len(names) > 1]
    for names in merged[:MOST_WARNINGS]:
        reading.warn(
            f"{where}: {listing(names)} differ only in case, and were read as one name. "
            "If they are not the same, rename one."
        )
    doubtful = [
        pair
        for pair in lookalikes([names[0] for names in spellings.values()])
        if min(uses[name] for name in pair) <= 2 or _bare(pair[0]) in _bare(pair[1])
    ]
    for pair in doubtful[:MOST_WARNINGS]:
        reading.warn(
            f"{where}: {listing(pair)} were read as two names. If one is a slip, correct it."
        )
    if more := sum(max(0, len(each) - MOST_WARNINGS) for each in (merged, doubtful)):
        reading.warn(f"{where}: {more:,} more names are nearly the same as another.")


def warn_of_compounds(where: str, names: Labels, reading: Reading) -> None:
    """A cell of a list may have more than a name, as "Saws; Paint" and "Saws (5 min)" do."""
    keys = set(map(key, names))
    by_stem = defaultdict(list)
    for name in names:
        by_stem[re.sub(r" ?\([\d.,]+ ?\w*\)$", "", key(name))].append(name)
    several = [
        name
        for name in names
        if len(parts := re.split(r" ?[,;/&+] ?| and ", key(name))) > 1 and keys.issuperset(parts)
    ]
    for name in several[:MOST_WARNINGS]:
        reading.warn(f"{where}: {name!r} was read as one name. If it is several, give each a row.")
    for alike in [each for each in by_stem.values() if len(each) > 1][:1]:
        reading.warn(
            f"{where}: {listing(alike)} were read as different names. If they are one, delete "
            "the numbers in brackets."
        )
