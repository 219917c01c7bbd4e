"""Any reactions, for the bed, the channel and the separator's plenum.

    ReactionPackage(property_package=liquid, reactions={"decay": Reaction({"A": -1, "B": 1}, "liquid", rate)})

where `rate(conditions)` returns a Pyomo expression, such as `k * conditions.concentration["A"]`. Its units are
converted, and constants that have none are in SI.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from idaes.core import (
    MaterialFlowBasis,
    ReactionBlockBase,
    ReactionBlockDataBase,
    ReactionParameterBlock,
    declare_process_block_class,
)
from idaes.core.util.exceptions import ConfigurationError
from pyomo.common.config import ConfigValue
from pyomo.core.expr import SumExpression
from pyomo.environ import ConcreteModel, Expression, Set, Var, units

from mureactor.errors import InputError
from mureactor.inputs.text import nearest, quoted
from mureactor.properties.base import BASE_UNITS, NothingToSolve, is_gas, single_phase
from mureactor.properties.measurement import converted, in_si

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
_MOLAR, _SPEED = units.mol / units.m**3, units.m / units.s

ReactionPackage: Any
ReactionState: Any


def positive_part(amount: Any) -> Any:
    """An amount without the undershoot below zero that a solver may pass through."""
    # Pyomo would merge a sum into the one around it, whose result below zero is then round-off of either sign.
    return (abs(amount) + (amount * units.dimensionless if isinstance(amount, SumExpression) else amount)) / 2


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

    @cached_property
    def enthalpy(self) -> Any:
        return in_si(self.heat, units.J / units.mol, "The heat of a reaction")

    @property
    def rate_unit(self) -> Any:
        if self.per_mass and self.location == "catalyst":
            return units.mol / (units.kg * units.s)
        return units.mol / (units.m ** (3 if "m³" in LOCATIONS[self.location] else 2) * units.s)


def _any_conditions(species: Sequence[str]) -> Conditions:
    """Variables of no flowsheet, at which a rate shows its units."""
    model = ConcreteModel()
    model.temperature, model.pressure = Var(initialize=300.0, units=units.K), Var(initialize=1e5, units=units.Pa)
    model.concentration, model.transfer = Var(initialize=7.0, units=_MOLAR), Var(initialize=1.0, units=_SPEED)
    maps = (model.concentration, model.pressure, model.concentration, model.transfer)
    return Conditions(model.temperature, model.pressure, *(dict.fromkeys(species, own) for own in maps))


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
        phase = single_phase(package)
        homogeneous = self.at("gas" if is_gas(package) else "liquid")
        self.rate_reaction_idx = Set(initialize=list(homogeneous))
        self.rate_reaction_stoichiometry = {
            (name, phase, species): reaction.stoichiometry.get(species, 0)
            for name, reaction in homogeneous.items()
            for species in package.component_list
        }

    def _define_reactions(self) -> dict[str, Reaction]:
        return dict(self.config.reactions or {})

    def _validate_property_parameter_units(self) -> None:
        """Any will do: the rates are converted."""

    def in_si(self, species: Sequence[str], *locations: str) -> dict[str, Reaction]:
        """The reactions, or those at some `locations`, with their rates and heats in SI. Refuses a wrong dimension."""
        found, anywhere = {}, _any_conditions(species)
        for name, reaction in self.at(*(locations or LOCATIONS)).items():
            heat = in_si(reaction.heat, units.J / units.mol, f"{self.name}: the heat of {name}")
            basis = "kg of catalyst" if reaction.per_mass else LOCATIONS[reaction.location]
            seen = (_MOLAR, units.Pa, units.K, *[_SPEED] * (reaction.location == "particle_surface"))
            try:
                rate = reaction.rate(anywhere)
            except KeyError as error:
                raise InputError(
                    f"{self.name}: the rate of {name} asks for {error}, which is no species here."
                ) from error
            in_si(rate, reaction.rate_unit, f"{self.name}: the rate of {name}, which is per {basis},", seen)
            law = reaction.rate if converted(rate) is rate else lambda at, law=reaction.rate: converted(law(at))
            found[name] = replace(reaction, rate=law, heat=heat)
        return found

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
        package, state = self.params, self.state_ref
        for name in (name for name in package.reactions if name not in package.rate_reaction_idx):
            raise ConfigurationError(
                f"{self.name}: the reaction {name} of {package.name} runs on the {package.reactions[name].location}, "
                "and IDAES's own reactors have only the one fluid. Use a unit of mureactor.unit_models, or give the "
                "rate per volume of that fluid."
            )
        conditions = state.conditions() if hasattr(type(state), "conditions") else _standard_conditions(state)
        reactions, own = package.in_si(list(conditions.concentration)), state.params.get_metadata().derived_units

        def in_package_units(quantity: Any, unit: Any, wanted: Any) -> Any:
            factor = units.convert_value(1.0, unit, wanted)
            return quantity if abs(factor - 1) < 1e-12 else quantity * factor * wanted / unit

        rates = {name: reaction.rate(conditions) for name, reaction in reactions.items()}
        rate_units, heat_units = (_MOLAR / units.s, own.DENSITY_MOLE / own.TIME), (units.J / units.mol, own.ENERGY_MOLE)
        names = package.rate_reaction_idx
        self.reaction_rate = Expression(names, rule=lambda _, name: in_package_units(rates[name], *rate_units))
        self.dh_rxn = Expression(names, rule=lambda _, name: in_package_units(reactions[name].enthalpy, *heat_units))

    def get_reaction_rate_basis(self) -> Any:
        return MaterialFlowBasis.molar


def _standard_conditions(state: Any) -> Conditions:
    """Those of a stock package's state."""
    pressure, species = converted(state.pressure), state.params.component_list
    concentration = {name: converted(state.conc_mol_comp[name]) for name in species}
    fractions = {name: state.mole_frac_comp[name] for name in species} if is_gas(state.params) else {}
    return Conditions(
        converted(state.temperature), pressure, concentration, {name: x * pressure for name, x in fractions.items()}
    )
