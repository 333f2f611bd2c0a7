"""A keyboard for one finger: place the letters so that typing a text takes the least travel."""

import re

from qapviz.examples.parts import described, laid_out
from qapviz.model import Instance
from qapviz.model.nouns import Nouns

KEY_MM = 19
ROWS = (("Top", 10, 0.0), ("Middle", 9, 0.25), ("Bottom", 7, 0.75))  # name, number of keys, indent

TEXT = """
There are four islands in the bay, and on each of them lives a crowd of plans for the same town.
Every morning three plans meet and have six children. The good ones stay and the worst must leave.
Now and then a boat goes round with the finest plan of all, and the others quickly learn from it.
When the plans on an island have grown so alike that nothing new can happen, the ten best are
kept and strangers move in. It is a lazy, puzzling way to think, with no judge and no exact rule,
yet by the evening the baker stands next to the mill and the school is just across the square.
"""


def keyboard() -> Instance:
    keys = {
        f"{name} row, key {key + 1}": ((key + indent) * KEY_MM, -row * KEY_MM)
        for row, (name, length, indent) in enumerate(ROWS)
        for key in range(length)
    }
    words = ((word, 1) for word in re.findall("[A-Z]+", TEXT.upper()))
    return described(
        laid_out("keyboard", words, keys, order=2),
        "Letters on keys; the cost is millimetres that one finger travels. Invented data.",
        Nouns("letter", "key", "strokes", "mm"),
        best_known=10_784,
    )
