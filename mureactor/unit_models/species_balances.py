"""The balances of each phase's species along a reactor's axis, and those at its surface."""

from collections.abc import Callable, Sequence
from typing import Any

from pyomo.environ import Constraint

from mureactor.properties.run_out import WIDTH
from mureactor.solver.annotations import hint, mark_amounts
from mureactor.unit_models.base import MOLAR_FLOW, equate
from mureactor.unit_models.kinetics import ABSENT

# A flow, mol/s, that holds less than the width of a run-out in any gas that a chip could pass.
NO_GAS = 1e-15 * WIDTH


def add_liquid(unit: Any) -> None:
    reactions = unit.reactions_in("liquid")

    def source(at: Any, name: str) -> Any:
        return at.production(name, reactions) + at.absorption.get(name, 0) - at.extraction.get(name, 0)

    _add_solutes(unit, "liquid", "flux", unit.active_solutes, source)


def add_droplets(unit: Any) -> None:
    reactions = unit.reactions_in("dispersed")

    def source(at: Any, name: str) -> Any:
        return at.production(name, reactions) + at.extraction.get(name, 0)

    _add_solutes(unit, "dispersed", "in_droplets", unit.active_in_droplets, source)


def _add_solutes(unit: Any, phase: str, state: str, active: Sequence[str], source: Callable[[Any, str], Any]) -> None:
    inlet, outlet, mesh = unit.state(f"{phase}_inlet"), unit.state(f"{phase}_outlet"), unit.mesh
    velocity, scale = unit.component(f"{phase}_velocity"), unit.solute_scale()

    def balance(_: Any, z: float, name: str) -> Any:
        return mesh.slope(state, z, name) == unit.acting_length / velocity * source(unit.points[z], name)

    unit.add_component(f"{phase}_balance", Constraint(mesh.inner, active, rule=balance))
    ends = [(outlet.flow_vol, inlet.flow_vol)]
    for name, fed in inlet.conc_mol_comp.items():
        if name not in active:
            ends.append((outlet.conc_mol_comp[name], fed))
            continue
        profiles = [{z: unit.axis.component(state)[z, name] for z in mesh.points}]
        ends += [(profiles[0][0], fed), (outlet.conc_mol_comp[name], profiles[0][1])]
        if unit.component("dispersed_concentration") is not None:
            profiles.append({z: unit.concentration(z, name) for z in mesh.points})
        hint([variable for profile in profiles for variable in profile.values()], guess=fed)
        _size_solute(unit, profiles, _on_surface(unit, phase, name), abs(fed), scale)
    equate(unit, f"{phase}_ends", ends)


def _on_surface(unit: Any, phase: str, name: str) -> list[Any]:
    is_there = phase == unit.carrier and name in unit.on_catalyst
    return [unit.at_surface[z, name] for z in unit.mesh.places] if is_there else []


def _size_solute(unit: Any, profiles: list[dict[float, Any]], surface: list[Any], fed: Any, scale: Any) -> None:
    """With a user's reactions each solute has its own scale, since a trace may carry all of the chemistry."""
    variables, floor = [*(variable for profile in profiles for variable in profile.values()), *surface], 1e-4 * scale
    if unit.has_kinetics:
        # Only Newton's damping goes by this scale. A species that is not fed has none to go by yet.
        scale, floor = fed + scale * ABSENT / (fed + ABSENT), ABSENT
        mark_amounts(variables, WIDTH)
    hint(variables, scale=scale)
    for profile in profiles:
        unit.mesh.resolve(profile, floor)


def add_surface(unit: Any) -> None:
    reactions = {name: r for name, r in unit.reactions.items() if r.location == unit.SURFACE}

    def balance(_: Any, z: float, name: str) -> Any:
        at = unit.points[z]
        hint(unit.at_surface[z, name], guess=at.concentration[name] if unit.has_liquid else at.gas_flows[name])
        return at.ksa[name] * (at.surface_concentration[name] - at.concentration[name]) == at.production(
            name, reactions
        )

    unit.surface_balance = Constraint(unit.mesh.places, unit.on_catalyst, rule=balance)


def add_gas(unit: Any) -> None:
    inlet, outlet, mesh = unit.state("gas_inlet"), unit.state("gas_outlet"), unit.mesh
    in_gas, solutes = unit.reactions_in("gas"), unit.species_in("liquid")
    with_interface = {name: r for name, r in unit.reactions.items() if name in in_gas or r.location == "interface"}

    def balance(_: Any, z: float, name: str) -> Any:
        at = unit.points[z]
        source = at.production(name, in_gas if name in solutes else with_interface) - at.absorption.get(name, 0)
        return mesh.slope("gas_flow", z, name) == unit.acting_length * unit.area * source

    unit.gas_balance = Constraint(mesh.inner, unit.active_gases, rule=balance)
    ends = [(flow, unit.gas_flow(1, name)) for name, flow in outlet.flow_mol_comp.items()]
    for name in unit.active_gases:
        flows, fed = {z: unit.gas_flow(z, name) for z in mesh.points}, inlet.flow_mol_comp[name]
        variables, scale = [*flows.values(), *_on_surface(unit, "gas", name)], unit.gas_scale()
        ends.append((flows[0], fed))
        floor = 1e-4 * scale
        if unit.has_kinetics and not unit.has_liquid:
            floor = 1e5 * NO_GAS * MOLAR_FLOW
            scale = abs(fed) + scale * floor / (abs(fed) + floor)
        hint(list(flows.values()), guess=fed)
        hint(variables, scale=scale)
        mesh.resolve(flows, floor)
        if unit.has_kinetics and name not in unit.volatile:
            mark_amounts(variables, NO_GAS)
    equate(unit, "gas_ends", ends)
