"""Notes and warnings about how files were read. Those of one kind are merged into one."""

from collections.abc import Iterable
from typing import NamedTuple

MOST_ITEMS = 8  # in a merged remark, unless the caller wants them all


class Remark(NamedTuple):
    """One thing that was assumed or left out.

    Attributes:
        text: The whole message.
        is_warning: Whether the user must not miss it.
        kind: The same for all remarks that differ only in their `item`, or else "".
        item: What the remark is about, in a few words, such as "row 7".
    """

    text: str
    is_warning: bool
    kind: str = ""
    item: str = ""


def merged(remarks: Iterable[Remark], most: int | None = MOST_ITEMS) -> list[Remark]:
    """Keep the first remark of each kind, and list the items of the others after it."""
    by_kind: dict[tuple[str, bool], list[Remark]] = {}
    for remark in dict.fromkeys(remarks):
        by_kind.setdefault((remark.kind or remark.text, remark.is_warning), []).append(remark)
    return [_with_items(first, others, most) for first, *others in by_kind.values()]


def _with_items(first: Remark, others: list[Remark], most: int | None) -> Remark:
    if not others:
        return first
    items = [remark.item for remark in others[:most]]
    if len(items) < len(others):
        items.append(f"and {len(others) - len(items):,} more")
    return first._replace(text=f"{first.text} The same goes for {'; '.join(items)}.")
