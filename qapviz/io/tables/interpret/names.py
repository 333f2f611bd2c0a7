"""Reads the names in a table, matches codes to full names, and detects likely typos."""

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
    """Return the names in these cells, and refuse duplicates."""
    first_at: dict[str, Position] = {}
    names = tuple(block.name_at(*cell) for cell in cells)
    for name, cell in zip(names, cells, strict=True):
        first = first_at.setdefault(key(name), cell)
        if first != cell:
            other = block.place(*first).removeprefix(f"{block.name}, ")
            block.refuse(
                *cell, f"the label {name!r} is a duplicate of {other}. Rename one of them."
            )
    return names


def spelt_out(short: Labels, full: Labels) -> Labels | None:
    """Return the full name for each short label, or None if the labels do not correspond.

    Short labels may be codes that begin or end the names ("1" for "1. Saws"), consecutive numbers
    from 0 or 1, or abbreviations in the same order ("Pnt" for "Paint").
    """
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
    """Whether `short` is `full` with letters left out. The first letter and numbers must stay."""
    short = re.sub(r"\W", "", key(short))
    full = re.sub(r"\W", "", key(full))
    if short[:1] != full[:1] or re.findall(r"\d+", short) != re.findall(r"\d+", full):
        return False
    remaining = iter(full)  # Each search with `in` goes on from the last match.
    return all(letter in remaining for letter in short)


def lookalikes(names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield the pairs of names that differ only in punctuation or by one typo."""
    # Two such names become equal when at most one letter is deleted from each.
    groups: dict[str, list[str]] = defaultdict(list)
    for name in names:
        bare = _bare(name)
        shortened = [bare[:i] + bare[i + 1 :] for i in _typo_positions(name)]
        for variant in dict.fromkeys([bare, *shortened]):
            groups[variant].append(name)
    groups.pop("", None)

    pairs: list[tuple[str, str]] = []
    for group in groups.values():
        pairs += combinations(group[:9], 2)
    return (pair for pair in dict.fromkeys(pairs) if _is_slip(*pair))


def _bare(name: str) -> str:
    """Remove punctuation, except within a number: 1.12 and 11.2 are different rooms."""
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?![\W_]*\d)", "", key(name))


def _typo_positions(name: str) -> list[int]:
    """Return the positions in the bare name at which a difference could be a typo.

    Short words and Roman numerals are skipped, because "Ward A" and "Ward B" differ on purpose.
    """
    bare = _bare(name)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    positions: list[int] = []
    start = 0
    for word in re.findall(r"[^\W\d_]+|[\W\d_]", spaced):
        if not word.isalpha():
            continue
        start = bare.find(key(word), start)
        if len(word) > 3 and not set(key(word)) <= set("ivx"):
            positions += range(start, start + len(word))
    return positions


def _is_slip(name: str, other_name: str) -> bool:
    """Whether two similar names differ by punctuation, one letter, or two swapped letters."""
    one = _bare(name)
    other = _bare(other_name)
    if len(one) != len(other) or one == other:
        are_numbers = all(re.fullmatch(r"[-+.\d]+", each) for each in (name, other_name))
        return not are_numbers
    differing = [i for i in range(len(one)) if one[i] != other[i]]
    is_swap = differing[-1] - differing[0] == 1 and sorted(one) == sorted(other)
    return len(differing) == 1 or is_swap


def warn_of_slips(where: str, uses: Counter[str], reading: Reading) -> None:
    """Warn of names that differ only in case, and of likely typos. `uses` counts each spelling."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in uses:
        spellings[key(name)].append(name)
    merged = [names for names in spellings.values() if len(names) > 1]
    for names in merged[:MOST_WARNINGS]:
        reading.warn(
            f"{where}: {listing(names)} differ only in case, and were read as one name. "
            "If they are different, rename one of them."
        )
    doubtful = [
        pair
        for pair in lookalikes([names[0] for names in spellings.values()])
        if min(uses[name] for name in pair) <= 2 or _bare(pair[0]) in _bare(pair[1])
    ]
    for pair in doubtful[:MOST_WARNINGS]:
        reading.warn(
            f"{where}: {listing(pair)} were read as two names. If one is a typo, correct it."
        )

    more = len(merged[MOST_WARNINGS:]) + len(doubtful[MOST_WARNINGS:])
    if more:
        reading.warn(f"{where}: {more:,} more names are nearly the same as another.")


def warn_of_compounds(where: str, names: Labels, reading: Reading) -> None:
    """Warn of cells that hold more than a name, such as "Saws; Paint" or "Saws (5 min)"."""
    keys = set(map(key, names))
    compounds = []
    for name in names:
        parts = re.split(r" ?[,;/&+] ?| and ", key(name))
        if len(parts) > 1 and keys.issuperset(parts):
            compounds.append(name)
    for name in compounds[:MOST_WARNINGS]:
        reading.warn(
            f"{where}: {name!r} was read as one name. If it is several, give each its own row."
        )

    by_stem = defaultdict(list)
    for name in names:
        stem = re.sub(r" ?\([\d.,]+ ?\w*\)$", "", key(name))
        by_stem[stem].append(name)
    variants = [group for group in by_stem.values() if len(group) > 1]
    if variants:
        reading.warn(
            f"{where}: {listing(variants[0])} were read as different names. If they are the same, "
            "delete the numbers in brackets."
        )
