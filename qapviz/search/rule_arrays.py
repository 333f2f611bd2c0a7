"""The arrays from which compiled code reads the rules."""

from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.parties import Parties
from qapviz.model.rules import DIFFERENT

STEPS = 32  # in the range of the distances


class RuleArrays(NamedTuple):
    """The contents of `Parties`, which describes the first five fields.

    Party p has the links `links[starts[p] : starts[p + 1]]`, and `partners` has the party at the
    other end of each.
    """

    party_of: Array
    leaders: Array
    sizes: Array
    least: Array
    open_to: Array
    moves: Array  # [party, site]: how many of its plants would leave today's site
    starts: Array
    links: Array
    partners: Array
    relations: Array  # of each link
    bounds: Array  # of each link
    distance: Array  # as floats. It is empty if no link is about a distance.
    step: float  # Missing a bound by this distance doubles the penalty for missing it barely.

    @property
    def owners(self) -> Array:
        """The party at this end of each link in `links`."""
        return np.repeat(np.arange(len(self.leaders)), np.diff(self.starts))

    @classmethod
    def of(cls, parties: Parties, today: Array) -> "RuleArrays":
        table = np.array(parties.links, float).reshape(-1, 4)
        ends = table[:, :2].astype(np.int64)
        relations = table[:, 2].astype(np.int64)
        by_party = np.argsort(ends, axis=None, kind="stable")
        distance = np.empty((0, 0)) if (relations == DIFFERENT).all() else parties.distance
        return cls(
            party_of=parties.party_of.astype(np.int64),
            leaders=parties.leaders.astype(np.int64),
            sizes=parties.bins.sizes.copy(),
            least=parties.least.copy(),
            open_to=parties.open_to.copy(),
            moves=parties.moves(today).astype(np.int32),
            starts=ends.ravel()[by_party].searchsorted(np.arange(len(parties) + 1)),
            links=by_party // 2,
            partners=ends[:, ::-1].ravel()[by_party],
            relations=relations,
            bounds=table[:, 3].copy(),
            distance=np.array(distance, float, order="C"),
            step=float(np.ptp(parties.distance.astype(float)) or 1) / STEPS,
        )
