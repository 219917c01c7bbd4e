"""Diffusion and reaction in a bed's particles: spheres at the fluid's temperature, with Fick's law for each species.

    D_eff·∇²s = −Σ ν·r(s)        s is that of the surface at the radius, and its gradient is 0 at the centre

The bed's own balances take the mean rate over the particle, so the film carries exactly what reacts inside.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from pyomo.environ import Constraint, Expression, Var

from mureactor.errors import InputError
from mureactor.properties.base import add_constant
from mureactor.properties.reactions import positive_part
from mureactor.properties.run_out import WIDTH
from mureactor.solver.annotations import hint
from mureactor.solver.radius import SPHERE, Radius
from mureactor.unit_models.base import MOLAR, MOLAR_FLOW
from mureactor.unit_models.bed_point import BedPoint, GasBedPoint
from mureactor.unit_models.radial_point import RadialPoint, size_like, species_that_act
from mureactor.unit_models.species_balances import NO_GAS

# Below this share of its mean, a reactant at the surface counts as spent. At zero order any trace would count in full.
_SPENT = 1e-5


class PorousPoint(RadialPoint, BedPoint):
    SPREAD = "catalyst"

    @cached_property
    def outside(self) -> Mapping[str, Any]:
        return {**self.concentration, **self.surface_concentration}


class PorousGasPoint(PorousPoint, GasBedPoint):
    def profile(self, name: str) -> list[Any]:
        return [flow / self.volume_flow for flow in super().profile(name)]


def species_in_pores(bed: Any) -> list[str]:
    """Those that have a profile inside the particles; none without the option `pore_diffusivity`."""
    if (given := bed.config.pore_diffusivity) is None:
        return []
    reactions = [reaction for reaction in bed.reactions.values() if reaction.location == "catalyst"]
    if not (species := species_that_act(reactions, bed.species_in(bed.carrier))):
        raise InputError(f"{bed.name}: pore_diffusivity needs a reaction on the catalyst.")
    for name in (name for name in species if isinstance(given, Mapping) and name not in given):
        raise InputError(f"{bed.name}: pore_diffusivity has no value for {name}, on which a rate depends.")
    return species


def add_variables(bed: Any, species: list[str]) -> None:
    given = bed.config.pore_diffusivity
    add_constant(
        bed, "pore_diffusivity", {s: given[s] if isinstance(given, Mapping) else given for s in species}, "m^2/s"
    )
    radius = Radius(bed.mesh, SPHERE, bed.config.radial_nodes, species)
    # As on the surface, a gas has the flow that its concentration would make.
    name, unit = ("pore_concentration", MOLAR) if bed.has_liquid else ("pore_flow", MOLAR_FLOW)
    radius.values = Var(bed.mesh.places, species, radius.nodes, units=unit, initialize=1.0)
    bed.add_component(name, radius.values)


def add_balances(bed: Any) -> None:
    radius, balances = bed.mesh.radius, {}
    for name in radius.species:
        conductance = (1 - bed.voidage) * bed.pore_diffusivity[name] / (bed.particle_diameter / 2) ** 2
        for z, at in bed.points.items():
            losses = radius.losses(at.outside[name], at.profile(name))
            for number, node in zip(radius.nodes, at.nodes, strict=True):
                made = radius.volumes[number] * node.production(name, at.spread_reactions)
                balances[z, name, number] = conductance * losses[number] == made
            outside = at.concentration[name] if bed.has_liquid else at.gas_flows[name]
            hint([radius.values[z, name, number] for number in radius.nodes], guess=outside)
        pattern = bed.concentration(1, name) if bed.has_liquid else bed.gas_flow(1, name)
        size_like(list(radius.values[:, name, :]), pattern, WIDTH if bed.has_liquid else NO_GAS)
    index = bed.mesh.places, radius.species, radius.nodes
    bed.pore_balance = radius.balance = Constraint(*index, rule=lambda _, *key: balances[key])
    _add_surface_extents(bed)


def _add_surface_extents(bed: Any) -> None:
    """What each reaction would come to at the surface's concentrations."""
    species, reactions = bed.mesh.radius.species, bed.points[1].spread_reactions
    widths = {s: _SPENT * bed.mean(lambda at, s=s: positive_part(at.outside[s])) for s in species}
    seen = {
        z: {**at.concentration, **{s: at.running_out(positive_part(at.outside[s]), widths[s]) for s in species}}
        for z, at in bed.points.items()
    }

    def extent(_: Any, name: str) -> Any:
        return bed.area * bed.acting_length * bed.mean(lambda at: at.rate_at(reactions[name], seen[at.z]))

    bed.surface_extent = Expression(list(reactions), rule=extent)
