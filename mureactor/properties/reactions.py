"""Any reactions, for the bed, the channel and the separator's plenum.

    ReactionPackage(property_package=liquid, reactions={"decay": Reaction({"A": -1, "B": 1}, "liquid", rate)})

where `rate(conditions)` returns a Pyomo expression in SI, such as `k * conditions.concentration["A"]`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from idaes.core import (
    MaterialFlowBasis,
    ReactionBlockBase,
    ReactionBlockDataBase,
    ReactionParameterBlock,
    declare_process_block_class,
)
from pyomo.common.config import ConfigValue
from pyomo.environ import Expression, Set, units

from mureactor.errors import InputError
from mureactor.inputs.text import nearest, quoted
from mureactor.properties.base import BASE_UNITS, NothingToSolve

# Where a reaction runs, and what its rate is per.
LOCATIONS = {
    "liquid": "m³ of liquid",
    "gas": "m³ of gas",
    "dispersed": "m³ of the dispersed liquid",
    "catalyst": "m³ of particles",
    "particle_surface": "m² of particles",
    "interface": "m² between gas and liquid",
    "wall": "m² of wall",
}

ReactionPackage: Any
ReactionState: Any


def positive_part(amount: Any) -> Any:
    """An amount without the undershoot below zero that a solver may pass through."""
    # In this order a sum stays one term, and the result is exactly 0 below zero.
    return (abs(amount) + amount) / 2


@dataclass(frozen=True)
class Conditions:
    """What a rate may depend on, at one place.

    `concentration` is that where the reaction runs: at the surface for "catalyst" and "wall", in the gas for "gas",
    in the droplets for "dispersed", and otherwise in the bulk liquid. `feed` is the liquid's at the unit's inlet.
    `solid_transfer` is each solute's transfer coefficient to the particles, m/s, for "particle_surface".
    """

    temperature: Any
    pressure: Any
    concentration: Mapping[str, Any]
    partial_pressure: Mapping[str, Any] = field(default_factory=dict)
    feed: Mapping[str, Any] = field(default_factory=dict)
    solid_transfer: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Reaction:
    """`stoichiometry` is negative for what is used. `heat` is the enthalpy of reaction, J/mol: negative if it warms.

    With `per_mass`, a rate on the "catalyst" is per kilogram of it. A bed or a channel stops the reaction where a
    species that it uses runs out, whatever its order; those are the products too if it `can_reverse`. A rate that
    `stops_itself`, smoothly and with a way back from below zero, is used as it is.
    """

    stoichiometry: Mapping[str, Any]
    location: str
    rate: Callable[[Conditions], Any]
    heat: Any = 0.0
    per_mass: bool = False
    can_reverse: bool = True
    stops_itself: bool = False

    def __post_init__(self) -> None:
        if self.location not in LOCATIONS:
            hint = nearest(self.location, LOCATIONS)
            raise InputError(f"A reaction cannot run on {quoted(self.location)}.{hint} Use {', '.join(LOCATIONS)}.")

    @property
    def enthalpy(self) -> Any:
        return self.heat * units.J / units.mol if isinstance(self.heat, int | float) else self.heat


@declare_process_block_class("ReactionPackage")
class ReactionPackageData(ReactionParameterBlock):
    CONFIG = ReactionParameterBlock.CONFIG()
    CONFIG.declare("reactions", ConfigValue(description="A Reaction for each name"))

    def build(self) -> None:
        super().build()
        self._reaction_block_class = ReactionState  # noqa: F821
        self.reactions: dict[str, Reaction] = self._define_reactions()
        # The rest is for IDAES's own reactors, which have one phase.
        package = self.config.property_package
        phase = package.phase_list.first()
        homogeneous = self.at("gas" if phase == "Vap" else "liquid")
        self.rate_reaction_idx = Set(initialize=list(homogeneous))
        self.rate_reaction_stoichiometry = {
            (name, phase, species): reaction.stoichiometry.get(species, 0)
            for name, reaction in homogeneous.items()
            for species in package.component_list
        }

    def _define_reactions(self) -> dict[str, Reaction]:
        return dict(self.config.reactions or {})

    def at(self, *locations: str) -> dict[str, Reaction]:
        return {name: reaction for name, reaction in self.reactions.items() if reaction.location in locations}

    @classmethod
    def define_metadata(cls, metadata: Any) -> None:
        metadata.add_default_units(BASE_UNITS)


class _ReactionMethods(ReactionBlockBase):
    default_initializer = NothingToSolve

    def initialize(self, *_: Any, **__: Any) -> None:
        return None


@declare_process_block_class("ReactionState", block_class=_ReactionMethods)
class ReactionStateData(ReactionBlockDataBase):
    def build(self) -> None:
        super().build()
        conditions, reactions = self.state_ref.conditions(), self.params.reactions
        names = self.params.rate_reaction_idx
        self.reaction_rate = Expression(names, rule=lambda _, name: reactions[name].rate(conditions))
        self.dh_rxn = Expression(names, rule=lambda _, name: reactions[name].enthalpy)

    def get_reaction_rate_basis(self) -> Any:
        return MaterialFlowBasis.molar
