"""Says in words, with the problem's own names, how each child of one iteration was built."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapviz.model import Array, RunRecord, count, number
from qapviz.model.island_state import DONOR, KEEPER, NEITHER, PAIRINGS, Fate, IterationTrace
from qapviz.model.operators import Operator
from qapviz.model.wording import titled

PARENTS = "ABC"
MUTANT = len(PAIRINGS)  # It follows the children.
LONGEST_SITE = 3  # the letters that fit into a cell of the diagram

# How each crossover fills the child. `keeper` and `donor` are the parents' letters.
KEPT = "Where the bit is {bit}, the child keeps {keeper}'s site"
RULES = {
    "order": (KEPT, "The other plants take the sites that are left, in the order of {donor}'s row"),
    "uniform": (
        KEPT,
        "Each other plant takes {donor}'s site if that is free, else {keeper}'s, or else one "
        "that is left",
    ),
    "pmx": (
        KEPT,
        "Each other plant takes {donor}'s site or, if a kept plant has that, the kept plant's site "
        "in {donor}",
    ),
    "cycle": (
        "Plants form cycles, which use the same sites in both parents. A cycle whose first bit is "
        "{bit} keeps {keeper}'s sites",
        "The other cycles take {donor}'s sites",
    ),
}
FATES = {
    Fate.SURVIVED: "which beats {worst}, so it takes that member's place",
    Fate.TOO_COSTLY: "which does not beat {worst}, so it is discarded",
    Fate.DUPLICATE: "but it is a copy of a member, so it is discarded",
    Fate.OUSTED: "which beats {worst}, but it is replaced before the iteration ends",
}


@dataclass(frozen=True)
class Birth:
    """One child of an island's last iteration, or its mutant. `child` counts from 0."""

    run: RunRecord
    island: int
    trace: IterationTrace
    child: int

    @property
    def name(self) -> str:
        return "Mutant" if self.child == MUTANT else f"Child {self.child + 1}"

    @property
    def fate(self) -> Fate | None:
        """What became of it, or None for a mutant that was not made."""
        is_made = self.child < len(self.trace.fates)
        return Fate(self.trace.fates.item(self.child)) if is_made else None

    @property
    def draft(self) -> Array:
        return np.asarray(self.trace.drafts[self.child])

    @property
    def genes(self) -> Array:
        return np.asarray(self.trace.genes[len(PARENTS) + self.child])

    @property
    def repaired(self) -> Array:
        """The places of the plants that the repair moved."""
        return np.flatnonzero((self.draft != self.genes)[: len(self.trace.plants)])

    @property
    def mutated(self) -> Array:
        """The places in which the mutant's draft differs from its original, if that is known."""
        if self.child != MUTANT or self.trace.original is None:
            return np.zeros(0, int)
        return np.flatnonzero(self.draft != self.trace.original.sites[0])

    def operator(self, setting: str) -> str | Operator:
        operator: str | Operator = self.run.settings.each(setting)[self.island]
        return operator

    def plant(self, place: int) -> str:
        """The name of the plant in a place of the genes. The last places hold the empty sites."""
        if place >= len(self.trace.plants):
            return "no plant"
        return titled("plant", self.run.problem.plants[self.trace.plants[place]])

    @cached_property
    def short_sites(self) -> list[str] | None:
        """The sites' names for the diagram's cells, or None if those have to show numbers.

        A first word that all names share is left out, so "Room A1" becomes "A1".
        """
        sites = list(self.run.problem.sites)
        parts = [site.partition(" ") for site in sites]
        if len({first for first, _, _ in parts}) == 1 and all(rest for _, _, rest in parts):
            sites = [rest for _, _, rest in parts]
        return sites if max(map(len, sites)) <= LONGEST_SITE else None

    def site(self, site: int) -> str:
        """A site's name, with its number if the diagram shows that instead."""
        name = titled("site", self.run.problem.sites[site])
        return name if self.short_sites else f"{name} (#{site + 1})"

    @property
    def story(self) -> list[str]:
        """The paragraphs that explain it."""
        if self.fate is None:
            rate = self.run.settings_at(None).each("mutation_rate")[self.island]
            return [f"No mutant was made this time. Its chance is the mutation rate, {rate:g}."]
        ending = [*self._repair(), self._replacement(self.fate)]
        if self.child == MUTANT:
            return [self._mutation(), *ending]
        return [self._selection(), self._crossover(), *ending]

    def _selection(self) -> str:
        selection = self.operator("selection")
        parents = []
        for parent in PAIRINGS[self.child]:
            rank = number(self.trace.ranks.item(parent) + 1)
            cost = number(self.trace.costs.item(parent))
            parents.append(f"{PARENTS[parent]} (rank {rank}, cost {cost})")
        if isinstance(selection, Operator):
            how = f"Your {selection} picked them."
        elif len(PARENTS) - 1 in PAIRINGS[self.child]:
            how = "C is from the best tenth."
        elif self.run.settings.selection_bias == 1:
            how = "All ranks are equally likely."
        else:
            how = "Better ranks are likelier."
        return f"Selection: {' and '.join(parents)}. {how}"

    def _crossover(self) -> str:
        keeper, donor = (PARENTS[parent] for parent in PAIRINGS[self.child])
        crossover = self.operator("crossover")
        sources = self.trace.sources[self.child][: len(self.trace.plants)]
        if isinstance(crossover, Operator):
            kept, given, new = np.bincount(sources, minlength=NEITHER + 1).tolist()
            return (
                f"Crossover: your {crossover} gave {count(kept, 'plant')} the same site as "
                f"{keeper}, {given:,} more the same site as {donor}, and {new:,} a site from "
                "neither (grey)."
            )

        sentences = []
        for parent, rule in zip((KEEPER, DONOR), RULES[crossover], strict=True):
            sentence = rule.format(bit=1 - self.child % 2, keeper=keeper, donor=donor)
            example = self._example(np.flatnonzero(sources == parent), donor)
            sentences.append(f"{sentence}{example}.")
        if NEITHER in sources:  # Only a file of an earlier version has these.
            sentences.append("Grey sites were repaired, or were left over.")
        return f"Crossover: {' '.join(sentences)}"

    def _example(self, places: Array, donor: str) -> str:
        """One of the plants in these places, with its site. It prefers a site that has moved."""
        if len(places) == 0:
            return ""
        origins = self.trace.places[self.child]
        place = int(places[(origins[places] != places).argmax()])
        example = f": {self.plant(place)} gets {self.site(self.draft[place])}"
        if origins[place] >= len(self.trace.plants):
            example += f", which {donor} leaves empty"
        elif origins[place] != place:
            example += f", which {donor} gives to {self.plant(origins[place])}"
        return example

    def _mutation(self) -> str:
        original = self.trace.original
        if original is None:
            return "Mutation: a changed copy of a random member. This file does not say which."
        rank = number(original.ranks.item() + 1)
        cost = number(original.costs.item())
        text = f"Mutation: it copies a random member (rank {rank}, cost {cost}). "

        mutation = self.operator("mutation")
        moved = [place for place in self.mutated.tolist() if place < len(self.trace.plants)]
        if isinstance(mutation, Operator):
            text += f"Your {mutation} then"
        else:
            swaps = self.run.settings.mutation_swaps
            text += "A random swap then" if swaps == 1 else f"A series of {swaps:,} swaps then"
        return f"{text} {self._moves(moved, original.sites[0], self.draft)}."

    def _repair(self) -> list[str]:
        moved = self.repaired.tolist()
        if not moved:
            return []
        layout = self.run.assignment.copy()  # for the pinned plants, which the genes leave out
        layout[self.trace.plants] = self.draft[: len(self.trace.plants)]
        too_many = f"It moves more plants than the limit, {self.run.settings.max_moves}."
        reason, *others = list(self.run.problem.violations(layout)) or [too_many]
        if others:
            reason += f" That is one of {len(others) + 1:,} faults."
        return [f"Repair: {reason} The repair {self._moves(moved, self.draft, self.genes)}."]

    def _moves(self, places: list[int], before: Array, after: Array) -> str:
        """What happens to the plants in these places, as the predicate of a sentence."""
        if not places:
            return "leaves every plant on its site"
        named = places if len(places) <= 2 else places[:1]
        moves = [
            f"{self.plant(place)} from {self.site(before[place])} to {self.site(after[place])}"
            for place in named
        ]
        if len(places) > len(named):
            moves.append(count(len(places) - 1, "other plant"))
        return f"moves {', and '.join(moves)} (outlined)"

    def _replacement(self, fate: Fate) -> str:
        cost = number(self.trace.costs.item(len(PARENTS) + self.child))
        if self.child == MUTANT and fate in (Fate.SURVIVED, Fate.OUSTED):
            text = f"Replacement: it costs {cost}. Even a bad mutant replaces the worst member."
            return text if fate == Fate.SURVIVED else f"{text} A second chance then replaced it."
        worst = "the worst member"
        if self.child != MUTANT and self.trace.thresholds is not None:
            worst += f" (cost {number(self.trace.thresholds.item(self.child))})"
        return f"Replacement: it costs {cost}, {FATES[fate].format(worst=worst)}."
