"""The conditions at one point of a reactor in which some concentrations also vary along a radius."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from pyomo.environ import units, value

from mureactor.properties.reactions import Conditions, Reaction, positive_part
from mureactor.properties.run_out import DepletingAmount
from mureactor.solver.annotations import annotations, hint, mark_amounts
from mureactor.unit_models.axial_point import AxialPoint
from mureactor.unit_models.base import MOLAR
from mureactor.unit_models.closures import Lazy

# Nodes are tied to one another, so a node's digits end at the round-off of the largest. Against the concentration
# outside, a reactant therefore runs out over this width, and the last of it, the residue, does not react.
_WIDTH, _RESIDUE = 1e-9, 1e-11


def species_that_act(reactions: Iterable[Reaction], species: Sequence[str]) -> list[str]:
    """Those of `species` that the reactions both change and depend on. Only they need a radial profile."""
    changed, seen = set[str](), set[str]()

    def noted(names: Iterable[str], unit: Any) -> Lazy:
        return Lazy({name: lambda name=name: seen.add(name) or unit for name in names})  # type: ignore

    for reaction in reactions:
        changed.update(reaction.stoichiometry)
        seen.update(name for name, count in reaction.stoichiometry.items() if reaction.can_reverse or value(count) < 0)
        anything = defaultdict(lambda: units.dimensionless)  # type: ignore[var-annotated]
        reaction.rate(Conditions(units.K, units.Pa, noted(species, MOLAR), noted(species, units.Pa), anything))
    return [name for name in species if name in changed and name in seen]


def size_like(variables: Sequence[Any], pattern: Any, nothing: float) -> None:
    """Give a species' values along the radius the size that its value `pattern` has, and mark them as amounts."""
    sized = (own for own in reversed(annotations(pattern).hints) if own.scale is not None)
    hint(variables, scale=next(own.scale for own in sized if any(member is pattern for member in own.variables)))
    mark_amounts(variables, nothing)


class Node(AxialPoint):
    """The rates at one node, per volume of the unit as if all of it were like that."""

    def __init__(self, point: "RadialPoint", seen: dict[str, Any]) -> None:
        self.unit, self.seen = point.unit, seen
        self.rates = {name: point.rate_at(reaction, seen) for name, reaction in point.spread_reactions.items()}

    @cached_property
    def net_rates(self) -> dict[str, Any]:
        lines = (members for members in self.unit.directions if next(iter(members)) in self.rates)
        return {next(iter(own)): sum(n * self.rates[r] for r, n in own.items()) * units.dimensionless for own in lines}


class RadialPoint(AxialPoint):
    """The reactions that run on `SPREAD` do so at each node, and their rates here are the means over the volume.

    `seen_by` gives those reactions the concentrations outside: at a particle's surface, or a tube's mixed ones.
    """

    SPREAD: str

    def profile(self, name: str) -> list[Any]:
        """A species' concentration at each node."""
        radius = self.unit.mesh.radius
        return [radius.values[self.z, name, node] for node in radius.nodes]

    @cached_property
    def spread_reactions(self) -> dict[str, Reaction]:
        return {name: reaction for name, reaction in self.unit.reactions.items() if reaction.location == self.SPREAD}

    @cached_property
    def outside(self) -> Mapping[str, Any]:
        return self.concentration

    @cached_property
    def nodes(self) -> list[Node]:
        radius = self.unit.mesh.radius
        profiles = {name: self._reacting(name) for name in radius.species}
        seen = ({name: own[number] for name, own in profiles.items()} for number in range(len(radius.nodes)))
        return [Node(self, {**self.concentration, **own}) for own in seen]

    def _reacting(self, name: str) -> list[Any]:
        size = positive_part(self.outside[name])
        residue, width = _RESIDUE * size, _WIDTH * size + self.unit.run_out_rounding.get(name, 0)
        return [self.running_out(concentration - residue, width) for concentration in self.profile(name)]

    def running_out(self, concentration: Any, width: Any) -> Any:
        """Have the rates see a concentration, which must be an expression of its own, run out over that width."""
        self._amounts[id(concentration)] = DepletingAmount(concentration, MOLAR, width)
        return concentration

    @cached_property
    def outside_rates(self) -> dict[str, Any]:
        """Each reaction's rate if the concentrations did not vary along the radius."""
        return {name: self.rate_at(reaction, self.seen_by(reaction)) for name, reaction in self.unit.reactions.items()}

    def _rate(self, name: str) -> Any:
        if name not in self.spread_reactions:
            return self.outside_rates[name]
        return self.unit.mesh.radius.mean([node.rates[name] for node in self.nodes])
