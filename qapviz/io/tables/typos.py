"""Finds the names in a list that may be typos, or may be several names in one."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from qapviz.io.reading import Reading
from qapviz.model import Labels, key, listing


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


def spellings_of(names: Sequence[str]) -> list[list[str]]:
    """Group the names that differ only in case."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in names:
        spellings[key(name)].append(name)
    return list(spellings.values())


def warn_of_slips(where: str, uses: Counter[str], reading: Reading) -> None:
    """Warn of names that differ only in case, and of likely typos. `uses` counts each spelling."""
    spellings = spellings_of(list(uses))
    for names in spellings:
        if len(names) > 1 and not reading.exact_names:
            text = (
                f"{where}: {listing(names)} differ only in case, and were read as one name. "
                "If they are different, set the option exact_names."
            )
            tell = reading.warn if reading.exact_names is None else reading.note
            tell(text, f"{where}: case", listing(names))

    for pair in lookalikes([names[0] for names in spellings]):
        if min(uses[name] for name in pair) <= 2 or _bare(pair[0]) in _bare(pair[1]):
            text = f"{where}: {listing(pair)} were read as two names. If one is a typo, correct it."
            reading.warn(text, f"{where}: typo", listing(pair))


def warn_of_compounds(where: str, names: Labels, reading: Reading) -> None:
    """Warn of cells that hold more than a name, such as "Saws; Paint" or "Saws (5 min)"."""
    keys = set(map(key, names))
    for name in names:
        parts = re.split(r" ?[,;/&+] ?| and ", key(name))
        if len(parts) > 1 and keys.issuperset(parts) and all(parts):
            text = (
                f"{where}: {name!r} was read as one name. If it is several, give each its own row."
            )
            reading.warn(text, f"{where}: several", repr(name))

    by_stem = defaultdict(list)
    for name in names:
        stem = re.sub(r" ?\([\d.,]+ ?\w*\)$", "", key(name))
        by_stem[stem].append(name)
    variants = [group for group in by_stem.values() if len(set(map(key, group))) > 1]
    if variants:
        reading.warn(
            f"{where}: {listing(variants[0])} were read as different names. If they are the same, "
            "delete the numbers in brackets."
        )
