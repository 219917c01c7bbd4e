"""One solute in an inert gas, and a reagent in the liquid that may take it up."""

from typing import Any

from pyomo.environ import units

from mureactor.correlations.maths import soft_power
from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.flowsheets.taylor_channel.flowsheet import GAS, LIQUID, LIQUID_PROPERTIES
from mureactor.properties import GasProperties, LiquidProperties
from mureactor.properties.reactions import Conditions, Reaction, ReactionPackage
from mureactor.solver.annotations import check

SOLUTE, INERT, REAGENT, UPTAKE = "solute", "inert", "reagent", "uptake"
AIR_MOLAR_MASS = 28.96e-3 * units.kg / units.mol
# The share of saturation past which the bulk liquid is not free of solute.
EMPTY_BULK = 0.1


def depletes(b: Builder) -> bool:
    return b.plan.reacts and b.option("reaction.depletion")


def add_packages(b: Builder) -> dict[str, Any]:
    """Add the property and reaction packages, and return the options that give them to a channel."""
    fs, temperature = b.fs, b["temperature"]
    gas = FluidModel(b, GAS, temperature).properties(*b.plan.gas)
    molar_mass = dict.fromkeys([SOLUTE, INERT], gas.get("molar_mass", AIR_MOLAR_MASS))
    fs.gas = GasProperties(molar_mass=molar_mass, viscosity=gas.get("viscosity"))
    diffusivity = {SOLUTE: b["solute.diffusivity"]}
    if depletes(b):
        path = "reaction.reagent_diffusivity"
        diffusivity[REAGENT] = b[path] if b.has(path) else b.derive(path, b["solute.diffusivity"])
    fs.liquid = LiquidProperties(
        solutes=list(diffusivity),
        diffusivity=diffusivity,
        solubility={SOLUTE: b["solute.solubility"]},
        **FluidModel(b, LIQUID, temperature).properties(*LIQUID_PROPERTIES),
    )
    options = {"gas_properties": fs.gas, "liquid_properties": fs.liquid}
    if b.plan.has_solute:
        options["viscosity"] = lambda point: _viscosity(b, point)
    if b.plan.reacts:
        fs.reactions = ReactionPackage(property_package=fs.liquid, reactions={UPTAKE: _uptake(b)})
        options |= {"reaction_package": fs.reactions, "enhancement": {SOLUTE: UPTAKE}, "empty_bulk": not depletes(b)}
    return options


def conversion(point: Any) -> Any:
    return 1 - point.gas_flows[SOLUTE] / point.unit.state("gas_inlet").flow_mol_comp[SOLUTE]


def _viscosity(b: Builder, point: Any) -> Any:
    """Munera Parra et al. (2014), eq. 27. A gas that gains solute leaves the viscosity as it was fed."""
    if not point.z:
        return b.fs.liquid.viscosity
    absorbed = (conversion(point) + abs(conversion(point))) / 2
    progress = soft_power(absorbed, b["liquid.viscosity_exponent"], 1e-7)
    return b.fs.liquid.viscosity * (1 + b["liquid.viscosity_gain"] * progress)


def _uptake(b: Builder) -> Reaction:
    constant = b["reaction.rate_constant"]
    if not depletes(b):
        first_order = constant * b["reaction.reagent_concentration"]
        return Reaction({SOLUTE: -1}, "liquid", lambda at: first_order * at.concentration[SOLUTE], stops_itself=True)

    def rate(at: Conditions) -> Any:
        solute, reagent = at.concentration[SOLUTE], at.concentration[REAGENT]
        # Were both to undershoot zero, their plain product would drive them further down.
        return constant * (solute * reagent - (solute - abs(solute)) * (reagent - abs(reagent)) / 2)

    return Reaction({SOLUTE: -1, REAGENT: -b["reaction.stoichiometry"]}, "liquid", rate, stops_itself=True)


def reagent_used(b: Builder, channel: Any) -> Any:
    """In mol/s."""
    return b["reaction.stoichiometry"] * channel.extent[UPTAKE]


def watch_constant_reagent(b: Builder, channel: Any) -> None:
    """Warn where the two assumptions of `depletion = false` fail."""
    fed = b["reaction.reagent_concentration"]
    used = 100 * reagent_used(b, channel) / (fed * channel.state("liquid_inlet").flow_vol)
    message = (
        "The reaction uses {value:.0f} % of the reagent that is fed, which cannot happen: reaction.depletion = false "
        "holds the reagent constant. Set it to true."
    )
    check(channel, "reagent_exhausted", used, message, high=100)
    arriving = channel.mean(lambda at: at.kla[SOLUTE] / at.enhancement[SOLUTE])
    reacting = b["reaction.rate_constant"] * fed * channel.mean(lambda at: at.holdup)
    message = (
        "reaction.depletion = false takes the bulk liquid to be free of solute, but a reaction this slow leaves it up "
        "to {value:.0f} % saturated, so the absorption is overstated. Set it to true."
    )
    check(channel, "slow_reaction", 100 * arriving / (arriving + reacting), message, high=100 * EMPTY_BULK)
