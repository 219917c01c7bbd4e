"""Property and reaction packages, generated from a case."""

from typing import Any

from pyomo.environ import Expression

from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.flowsheets.reactor.chemistry import Chemistry
from mureactor.flowsheets.reactor.rates import Rates
from mureactor.flowsheets.reactor.schema import GAS, LIQUID
from mureactor.properties import GasProperties, LiquidProperties
from mureactor.properties.reactions import ReactionPackage
from mureactor.unit_models.base import MOLAR


def add_packages(b: Builder) -> dict[str, Any]:
    """Add the packages, and return the options that give them to a bed or a channel."""
    fs, chemistry, temperature = b.fs, b.option("_chemistry"), b["temperature"]
    fs.liquid = LiquidProperties(
        solutes=chemistry.solutes,
        diffusivity=by_species(b, chemistry.solutes, "diffusivity", "liquid") or None,
        solubility=by_species(b, chemistry.solutes, "solubility") or None,
        **FluidModel(b, LIQUID, temperature).properties(*b.option("_liquid")),
    )
    if chemistry.gases:
        fs.gas = GasProperties(
            molar_mass=by_species(b, chemistry.gases, "molar_mass"),
            heat_capacity=by_species(b, chemistry.gases, "heat_capacity"),
            **FluidModel(b, GAS, temperature).properties(*b.option("_gas")),
        )
    _add_typical_concentrations(b, chemistry)
    rates = Rates(b)
    reactions = {step.name: rates.reaction(step) for step in chemistry.steps}
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions=reactions)
    return {
        "liquid_properties": fs.liquid,
        "gas_properties": fs.component("gas"),
        "reaction_package": fs.reactions,
        "viscosity": None if b.option("thermal") == "isothermal" else FluidModel(b, LIQUID, None).local_viscosity(),
        "gas_viscosity": None if b.option("thermal") == "isothermal" else FluidModel(b, GAS, None).local_viscosity(),
    }


def by_species(b: Builder, names: Any, key: str, table: str = "") -> dict[str, Any]:
    """A property of those species that have it, or that can take it from `table`."""
    paths = {name: own if b.has(own := f"species.{name}.{key}") else f"{table}.{key}" for name in names}
    return {name: b[path] for name, path in paths.items() if b.has(path)}


def gas_fractions(b: Builder) -> dict[str, Any]:
    """The feed's mole fractions, which add up to exactly 1."""
    if seed := b.option("_chemistry").seed:
        return {seed: 1.0}
    balance = b.option("gas.balance")
    given = {name: b[f"gas.feed.{name}"] for name in b.names("gas.feed") if name != balance}
    total = sum(given.values())
    return {**given, balance: 1 - total} if balance else {name: part / total for name, part in given.items()}


def _add_typical_concentrations(b: Builder, chemistry: Chemistry) -> None:
    """Each species gets a size of its own, so that a trace beside a solvent is solved as accurately as the solvent."""
    fs, fractions = b.fs, gas_fractions(b) if chemistry.gases else {}
    fed = {name: b[f"liquid.feed.{name}"] for name in chemistry.fed if b.has(f"liquid.feed.{name}")}
    for name in (name for name in chemistry.fed if name in fractions and name in chemistry.solutes):
        fed[name] = fed.get(name, 0) + fs.liquid.solubility[name] * fractions[name] * b[b.option("_pressure")]
    trace = 1e-20 * MOLAR
    smallest = 1 / sum(1 / (size + trace) for size in fed.values()) if fed else 1 * MOLAR
    fs.typical_concentration = typical = Expression(
        chemistry.solutes, initialize=dict.fromkeys(chemistry.solutes, smallest)
    )
    known = set(fed)
    for name in fed:
        typical[name] = fed[name] + trace
    sides = [(step.equation.reactants, step.equation.products) for step in chemistry.steps]
    sides += [(step.equation.products, step.equation.reactants) for step in chemistry.steps if step.can_reverse]
    # A product is about as large as the scarcest reactant of the first reaction that can make it.
    while made := {
        p: used for used, products in sides[::-1] if used and known >= set(used) for p in products if p not in known
    }:
        for name, used in made.items():
            typical[name] = 1 / sum(1 / typical[other] for other in used)
        known |= set(made)
