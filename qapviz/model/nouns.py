"""The user's own words for the things in a problem."""

from typing import NamedTuple

from qapviz.model.arrays import Cost
from qapviz.model.wording import capitalised, number, plural, titled


class Nouns(NamedTuple):
    """Words from the headings of the user's tables. Each is in lower case, unless an acronym.

    Attributes:
        plant: What is placed, in the singular, such as "guest".
        site: Where it is placed, in the singular, such as "table".
        flow: What the flows count, such as "trips", or "" if that is not known.
        unit: The unit of the distances, such as "m", or "" if that is not known.
    """

    plant: str = "plant"
    site: str = "site"
    flow: str = ""
    unit: str = ""

    @property
    def plants(self) -> str:
        return plural(self.plant)

    @property
    def sites(self) -> str:
        return plural(self.site)

    def plant_called(self, name: str) -> str:
        """A plant's name, after its noun if it is only a number: "Guest 3", but "Bride"."""
        return titled(capitalised(self.plant), name)

    def site_called(self, name: str) -> str:
        """A site's name, after its noun if it is only a number: "Room 101"."""
        return titled(capitalised(self.site), name)

    def length(self, distance: Cost) -> str:
        """A distance with its unit: "7.5 m"."""
        return f"{number(distance)} {self.unit}".strip()
