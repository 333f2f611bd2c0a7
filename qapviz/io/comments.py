"""Finds the comments in a text file."""

import re

# "# Flows", "// Flows" and "% Flows". Without the space, the line could also be a row whose first
# cell is "#" or "#1". So it must then have no delimiter, and must not end in a number.
_LINE = re.compile(r" *(?://|[#%]+(?: |$)|[#%][^,;\t|]*[^,;\t|\d]$)")
# A comment after the last number of a row. "Bay 1 #2" is a name.
_TRAILING = re.compile(r'(?<=\d)[,;]?[ \t]+((?://|#(?!\d))[^"]*)$')
_AFTER_SEMICOLON = re.compile(r"( *(?:[-+\d.]+ +){3,})(; *[^\W\d][^;]*)")  # as in "0 4 1 ; Saws"
_MORE_CELLS = re.compile(r"[,;\t|] *[-+]?[\d.]+ *(?:[,;\t|]|$)")


def without_comments(lines: list[str]) -> tuple[list[str], dict[int, str]]:
    """Return the lines without their comments, and the comments by the index of their line."""
    kept = list(lines)
    comments = {}
    in_quotes = False
    for index, line in enumerate(lines):
        if not in_quotes and ("#" in line or "%" in line or "/" in line or " ;" in line[-80:]):
            kept[index], comment = _split(line)
            if comment:
                comments[index] = comment
        if '"' in kept[index] and kept[index].count('"') % 2:
            in_quotes = not in_quotes
    return kept, comments


def _split(line: str) -> tuple[str, str]:
    if _LINE.match(line):
        return "", line.strip().rstrip(",;|")
    if row := _AFTER_SEMICOLON.fullmatch(line):
        return row[1], row[2]
    trailing = _TRAILING.search(line)
    if trailing and not _MORE_CELLS.search(trailing[1]):
        return line[: trailing.start()], trailing[1].strip()
    return line, ""
