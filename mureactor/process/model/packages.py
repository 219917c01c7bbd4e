"""Property packages, generated from a case."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pyomo.environ import Expression, units

from mureactor.cases.fluids import Fluid
from mureactor.correlations.constants import AMBIENT_GAS, ATMOSPHERE
from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.process.chemistry.network import Chemistry
from mureactor.process.droplets import DISPERSED
from mureactor.process.feeds import Feed
from mureactor.process.reactor_keys import GAS, LIQUID
from mureactor.properties import GasProperties, LiquidProperties
from mureactor.unit_models.base import MOLAR

_AS_GAS = AMBIENT_GAS * MOLAR / (ATMOSPHERE * units.Pa)


def add_packages(
    b: Builder,
    chemistry: Chemistry,
    temperature: Any = None,
    liquid: Sequence[str] = (),
    gas: Sequence[str] = (),
    dispersed: Sequence[str] = (),
) -> None:
    """Add `fs.liquid`, `fs.gas` and `fs.dispersed`, as far as there are any, with those of their properties."""

    def properties(fluid: Fluid, names: Sequence[str]) -> dict[str, Any]:
        return FluidModel(b, fluid, temperature).properties(*names) if names else {}

    if chemistry.has_liquid:
        b.fs.liquid = LiquidProperties(
            solutes=chemistry.solutes,
            diffusivity=by_species(b, chemistry.solutes, "diffusivity", "liquid") or None,
            solubility=by_species(b, chemistry.solutes, "solubility") or None,
            **properties(LIQUID, liquid),
        )
    if chemistry.gases:
        own = by_species(b, chemistry.gases, "diffusivity") if chemistry.is_all_gas else {}
        common = dict.fromkeys(chemistry.gases, b["gas.diffusivity"]) if b.has("gas.diffusivity") else {}
        b.fs.gas = GasProperties(
            molar_mass=by_species(b, chemistry.gases, "molar_mass"),
            heat_capacity=by_species(b, chemistry.gases, "heat_capacity", "gas"),
            diffusivity={**common, **own} or None,
            **properties(GAS, gas),
        )
    if chemistry.in_droplets is not None:
        b.fs.dispersed = LiquidProperties(
            solutes=chemistry.in_droplets,
            partition=by_species(b, chemistry.partitioned, "partition") or None,
            surface_tension=b.get("dispersed.interfacial_tension"),
            **properties(DISPERSED, dispersed),
        )


def by_species(b: Builder, names: Iterable[str], key: str, table: str = "") -> dict[str, Any]:
    """A property of those species that have it, or that can take it from `table`."""
    paths = {name: own if b.has(own := f"species.{name}.{key}") else f"{table}.{key}" for name in names}
    return {name: b[path] for name, path in paths.items() if b.has(path)}


def composition(b: Builder, feed: Feed) -> dict[str, Any]:
    """A liquid's concentrations, or a gas's mole fractions, which add up to exactly 1."""
    given = {name: b[f"{feed.table}.{name}"] for name in feed.listed if name != feed.balance}
    total = sum(given.values())
    if feed.phase != "gas":
        return given
    return {**given, feed.balance: 1 - total} if feed.balance else {name: part / total for name, part in given.items()}


def add_typical_concentrations(
    b: Builder, chemistry: Chemistry, feeds: Iterable[Feed], pressure: Any
) -> Mapping[str, Any]:
    """Each species gets a size of its own, so that a trace beside a solvent is solved as accurately as the solvent."""
    fed: dict[str, Any] = {}
    reacting = {name for step in chemistry.steps for name in step.equation.species}
    for feed in (feed for feed in feeds if feed.flows):
        for name, amount in composition(b, feed).items():
            if name in chemistry.fed and (name in reacting or feed.phase != "gas" or name in chemistry.solutes):
                per_pascal = (
                    b[f"species.{name}.solubility"] if feed.phase == "gas" and name in chemistry.solutes else _AS_GAS
                )
                fed[name] = fed.get(name, 0) + (amount * per_pascal * pressure if feed.phase == "gas" else amount)
    trace = 1e-20 * MOLAR
    smallest = 1 / sum(1 / (size + trace) for size in fed.values()) if fed else 1 * MOLAR
    b.fs.typical_concentration = typical = Expression(
        chemistry.species, initialize=dict.fromkeys(chemistry.species, smallest)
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
    return typical
