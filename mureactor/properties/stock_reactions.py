"""The reactions of a reaction package, ours or a stock one, as a unit runs them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from idaes.core import MaterialFlowBasis
from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import units, value

from mureactor.inputs.quantities import pyomo_units
from mureactor.properties.base import REFERENCE_PRESSURE, REFERENCE_TEMPERATURE, MissingPropertyError
from mureactor.properties.liquid import SOLVENT
from mureactor.properties.reactions import Conditions, Reaction, ReactionPackageData
from mureactor.properties.stock_formulas import RATE, NoFormulaError, StockFormulas, standard

_MOLAR = units.mol / units.m**3


@dataclass(frozen=True)
class StockReaction(Reaction):
    """Its package's `dh_rxn` may change with the conditions."""

    local_heat: Callable[[Conditions], Any] | None = None


def reactions_of(
    package: Any, fluids: Mapping[str, Any], location: str | None, unit: str, *wanted: str
) -> dict[str, Reaction]:
    """`fluids` are the unit's property packages by phase. A stock reaction runs in its own, or at `location`.

    Where some locations are `wanted`, the others may be left out.
    """
    if isinstance(package, ReactionPackageData):
        if location is not None:
            raise ConfigurationError(f"{unit}: reaction_location is for a stock package. Each Reaction has its own.")
        species = list(dict.fromkeys(name for fluid in fluids.values() for name in fluid.component_list))
        return package.in_si([name for name in species if name != SOLVENT], *wanted)
    if len(package.component("equilibrium_reaction_idx") or ()):
        raise ConfigurationError(
            f"{unit}: {package.name} has equilibrium reactions, which these units do not solve. Write each as a fast "
            "rate reaction and its reverse."
        )
    phases = [phase for phase, fluid in fluids.items() if fluid is package.config.property_package]
    if not phases:
        raise ConfigurationError(f"{unit}: {package.name} is for a property package that this unit was not given.")
    if len(phases) > 1 and location is None:
        raise ConfigurationError(f"{unit}: both liquids have the package of {package.name}. Give reaction_location.")
    if location is not None and (location if location in fluids else next(iter(fluids))) not in phases:
        raise ConfigurationError(f"{unit}: the fluid at the {location} is not the one that {package.name} is for.")
    try:
        return _stock_reactions(package, location or phases[0])
    except NoFormulaError as error:
        raise MissingPropertyError(f"{unit} needs the rates of {package.name} as formulas, but {error}.") from None


def _stock_reactions(package: Any, location: str) -> dict[str, Reaction]:
    fluid = package.config.property_package
    formulas = StockFormulas(fluid, of_concentrations=True)
    formulas.model.reactions = package.build_reaction_block(
        [0], state_block=formulas.model.state, has_equilibrium=False
    )
    block = formulas.model.reactions[0]
    if block.get_reaction_rate_basis() != MaterialFlowBasis.molar:
        raise NoFormulaError("they are not on a molar basis")

    def function(formula: Any, unit: str) -> Callable[[Conditions], Any]:
        def at_conditions(at: Conditions) -> Any:
            def amount(name: str) -> Any:
                if name == SOLVENT:
                    return fluid.need("density") / fluid.solvent_molar_mass / _MOLAR
                return at.concentration[name] / _MOLAR

            return formulas.evaluate(formula, at.temperature, at.pressure, amount) * pyomo_units(unit)

        return at_conditions

    reactions: dict[str, Reaction] = {}
    for name in package.rate_reaction_idx:
        listed = ((key, count) for key, count in package.rate_reaction_stoichiometry.items() if key[0] == name)
        counts = {key[2]: count for key, count in listed if value(count)}
        rate = function(formulas.formula(standard(block, ["reaction_rate"], formulas.phase, name), RATE), RATE)
        if (stated := _heat_of(block, formulas.phase, name)) is None:
            reactions[name] = StockReaction(counts, location, rate)
            continue
        heat = function(formulas.formula(stated, "J/mol"), "J/mol")
        reactions[name] = StockReaction(counts, location, rate, heat(_standard(formulas.species)), local_heat=heat)
    return reactions


def _heat_of(block: Any, phase: str, name: str) -> Any:
    try:
        return standard(block, ["dh_rxn"], phase, name)
    except NoFormulaError:
        return None


def _standard(species: Sequence[str]) -> Conditions:
    return Conditions(REFERENCE_TEMPERATURE, REFERENCE_PRESSURE, dict.fromkeys(species, 1000 * _MOLAR))
