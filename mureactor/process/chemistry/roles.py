"""Tell catalysts, initiators and buffers from substrates, by the equations and the amounts that are fed."""

import math
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

from mureactor.inputs.formulas import Formula
from mureactor.process.chemistry.cycles import Counts, Cycle, cycles, descendants, taken
from mureactor.process.chemistry.equations import Equation, are_opposite
from mureactor.process.chemistry.rate_shapes import constants_of, promoters

# A species that is fed at less than this share of a reactant is too scarce to be its partner.
SCARCE = 1 / 3
# The same, for one that a reagent also turns into a product for good, as it would a substrate.
VERY_SCARCE = 1 / 20
SOLVENT = 1e4  # mol/m^3
BUFFER = "a buffer"
# An initiator's carrier is among the first few things that it becomes.
_NEAREST = 6


class Reacting(Hashable, Protocol):
    """A reaction, as far as the network needs it."""

    @property
    def equation(self) -> Equation: ...
    @property
    def rate(self) -> Formula: ...
    @property
    def can_reverse(self) -> bool: ...


class Role(NamedTuple):
    """Why a species is no substrate, and the reactants whose reaction it `serves`.

    A role that is not `certain` fits the equations, but there is enough of the species for a substrate.
    """

    name: str
    serves: frozenset[str]
    certain: bool = True


def _directions(links: Sequence[Reacting]) -> list[Counts]:
    backwards = [{s: -n for s, n in link.equation.stoichiometry.items()} for link in links if link.can_reverse]
    return [*(link.equation.stoichiometry for link in links), *backwards]


@lru_cache(maxsize=256)
def _cycles(links: tuple[Reacting, ...], name: str, fed: tuple[str, ...]) -> list[Cycle]:
    """Kept, since a study asks again at each of its points."""
    return list(cycles(_directions(links), name, fed))


class ReactionNetwork:
    """`feeds` are concentrations in the liquid, infinite for what comes with the gas. `constants` are in rates."""

    def __init__(self, links: tuple[Reacting, ...], feeds: Mapping[str, float], constants: Mapping[str, float]) -> None:
        self.links, self.feeds, self._constants = links, feeds, constants
        self.directions = _directions(links)
        self._solvents = {name for name, feed in feeds.items() if SOLVENT <= feed < math.inf}
        self._catalytic: dict[str, list[Role]] = {}

    def role(self, name: str) -> Role | None:
        """None for a plain reactant."""
        catalyst = self._as_catalyst(name)
        if catalyst and catalyst.certain:
            return catalyst
        # One that is itself given back is no initiator, though what it becomes is given back too.
        return self._as_buffer(name) or catalyst or self._as_initiator(name)

    def _is_scarce(self, name: str, beside: Collection[str], share: float = SCARCE) -> bool:
        return self.feeds.get(name, 0.0) < share * min(self.feeds.get(other, 0.0) for other in beside)

    def _as_catalyst(self, name: str) -> Role | None:
        # A substrate comes back unchanged from killing its catalyst, and that does not make it one.
        roles = [
            role
            for role in self._catalytic_roles(name)
            if not any(self._is_scarce(other, [name]) and self._catalytic_roles(other) for other in role.serves)
        ]
        if certain := [role.serves for role in roles if role.certain]:
            return Role("a catalyst", frozenset().union(*certain))
        return next(iter(roles), None)

    def _catalytic_roles(self, name: str) -> list[Role]:
        if name not in self._catalytic:
            given_back = [self._in_cycle(name, cycle) for cycle in _cycles(self.links, name, tuple(self.feeds))]
            self._catalytic[name] = [*self._unchanged_in(name), *given_back]
        return self._catalytic[name]

    def _unchanged_in(self, name: str) -> Iterator[Role]:
        """As in A + H -> B + H, or where only the rate has it."""
        partners = {s for counts in self.directions if counts.get(name, 0) < 0 for s in taken(counts, self.feeds)}
        for link in self.links:
            counts = link.equation.stoichiometry
            if name not in counts and (served := taken(counts, self.feeds)) and self._needs(link, name):
                # A substrate may also speed the waste of its own reagent.
                in_liquid = [other for other in served if math.isfinite(self.feeds[other])]
                if not partners & served or (in_liquid and self._is_scarce(name, in_liquid)):
                    yield Role("a catalyst", served, self._is_scarce(name, served))

    def _needs(self, link: Reacting, name: str) -> bool:
        is_written = name in dict(link.equation.left)
        return is_written or name in promoters(link.rate, constants_of(link.rate, self._constants))

    def _in_cycle(self, name: str, cycle: Cycle) -> Role:
        """As in E + S -> ES, ES -> E + P. With a second reagent, that may also be a product that reverts."""
        first, served = cycle
        bound = {s for s, count in first.items() if count > 0}
        is_also_converted = any(
            self.feeds[reagent] >= self.feeds.get(name, 0.0) and name not in descendants(self.directions, counts, "")
            for counts in self.directions
            if taken(counts, bound)
            for reagent in taken(counts, self.feeds) - bound - served - {name}
        )
        if is_also_converted:
            return Role("a catalyst", served, self._is_scarce(name, served, VERY_SCARCE))
        only_binds = len(served) == 1 and served <= taken(first, self.feeds)
        return Role("a catalyst", served, only_binds or self._is_scarce(name, served))

    def _as_initiator(self, name: str) -> Role | None:
        """Or a pre-catalyst or a weak acid: what it makes is a catalyst, in a cycle that has no use for it."""
        own = [counts for counts in self.directions if counts.get(name, 0) < 0]
        made = dict.fromkeys(s for counts in own[:_NEAREST] for s in descendants(self.directions, counts, name))
        for carrier in list(made)[:_NEAREST]:
            is_buffer = self._only_dissociates(name, carrier)
            others = self.feeds.keys() - {s for counts in own for s in counts}
            if not (is_buffer or any(self._is_scarce(name, [other]) for other in others)):
                continue
            role = self._as_catalyst(carrier)
            served = role.serves & others if role and role.certain and name not in role.serves else frozenset()
            if served and (is_buffer or self._is_scarce(name, served)):
                return Role(BUFFER if is_buffer else "an initiator or a pre-catalyst", served)
        return None

    def _only_dissociates(self, name: str, ion: str) -> bool:
        """Whether it and its conjugates take part in nothing but equilibria with `ion`."""
        family = {s for counts in self.directions if name in counts for s in counts} - {ion} - self._solvents
        return all(
            ion in counts and any(are_opposite(counts, other) for other in self.directions)
            for counts in self.directions
            if name in counts or family & counts.keys()
        )

    def _as_buffer(self, name: str) -> Role | None:
        """HX and X are both fed, and the H of HX <=> H + X, or the OH that water ties to it, matters elsewhere."""
        solutes = [{s: n for s, n in counts.items() if s not in self._solvents} for counts in self.directions]
        for counts in (counts for counts in solutes if len(counts) == 3 and counts.get(name, 0) < 0):
            for ion in (s for s in counts if s != name):
                (conjugate,) = counts.keys() - {name, ion}
                is_pair = conjugate in self.feeds and counts[conjugate] > 0 and self._is_scarce(ion, [name, conjugate])
                if not (is_pair and self._only_dissociates(name, ion)):
                    continue
                ions = {ion, *(s for pair in solutes if ion in pair and min(pair.values()) > 0 for s in pair)}
                users = [link.equation for link in self.links if ions & {*link.equation.species, *link.rate.names}]
                reactants = frozenset(s for equation in users for s in taken(equation.stoichiometry, self.feeds))
                if served := reactants.difference(counts, self._solvents):
                    return Role(BUFFER, served)
        return None
