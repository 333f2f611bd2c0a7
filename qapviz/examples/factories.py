"""An invented bicycle maker: 12 plants to build among 20 towns."""

from qapviz.examples.parts import described, laid_out, parse_routes
from qapviz.model import Instance
from qapviz.model.nouns import Nouns

TOWNS_KM = {
    "Alderwick": (10, 150), "Brackmoor": (72, 172), "Cinderby": (140, 160),
    "Dunhallow": (205, 178), "Eastmere": (255, 142), "Fennick": (40, 115),
    "Gorsedale": (108, 128), "Harrowgill": (178, 122), "Ivelford": (238, 100),
    "Juniper Bay": (0, 72), "Kestrel Point": (70, 80), "Larkfell": (138, 90),
    "Mossbridge": (196, 66), "Nettlecombe": (262, 52), "Otterholt": (32, 32),
    "Pebblewick": (104, 46), "Quillhaven": (160, 24), "Rushmarsh": (226, 10),
    "Saltcott": (66, -6), "Thistleby": (132, -18),
}  # fmt: skip

LORRIES_A_WEEK = {
    "Steel > Tubes > Frames > Paint > Assembly": 40,
    "Steel > Gears > Assembly": 18,
    "Steel > Wheels": 22,
    "Rubber > Tyres > Wheels > Assembly": 30,
    "Rubber > Saddles > Assembly": 8,
    "Tubes > Saddles": 5,
    "Gears > Wheels": 9,
    "Cartons > Assembly > Warehouse": 14,
    "Assembly > Warehouse": 55,
    "Frames > Steel": 7,
    "Warehouse > Cartons": 6,
}


def factories() -> Instance:
    return described(
        laid_out("factories", parse_routes(LORRIES_A_WEEK), TOWNS_KM, order=2),
        "A bicycle maker's plants in towns; the cost is kilometres driven a week. Invented data.",
        Nouns("plant", "town", "lorries", "km"),
        best_known=24_892,
    )
