"""Warn where a reaction is fast enough to speed up the transfer between two phases, which is left out."""

from typing import Any

from pyomo.core.expr.numeric_expr import MinExpression

from mureactor.correlations.maths import soft_abs
from mureactor.correlations.packed_bed import particle_area
from mureactor.engine.builder import Builder
from mureactor.process.model.packages import by_species
from mureactor.properties.reactions import positive_part
from mureactor.solver.annotations import check
from mureactor.unit_models.closures import is_none

# Here √(1 + Ha²) is 1.04.
HATTA_LIMIT = 0.3
_ENHANCED = (
    "Above {high:g} it reacts while it crosses the interface's film, which speeds its absorption up. That is left out, "
    "so the rate is understated."
)
# Below this share of its typical size, a species counts as run out.
RUN_OUT = 1e-6


def reactions_with(unit: Any, location: str, species: str) -> dict[str, Any]:
    return {name: r for name, r in unit.reactions.items() if r.location == location and species in r.stoichiometry}


def has_transfer(unit: Any) -> bool:
    return not is_none(getattr(unit.config, "mass_transfer", "given"))


def dissolving(unit: Any) -> list[str]:
    return unit.volatile if has_transfer(unit) else []


def watch(b: Builder, unit: Any) -> None:
    (_watch_droplets if unit.has_droplets else _watch_gas)(b, unit)


def _watch_gas(b: Builder, unit: Any) -> None:
    for name, diffusivity in by_species(b, dissolving(unit), "diffusivity", "liquid").items():
        if any(reaction.stoichiometry[name] < 0 for reaction in reactions_with(unit, "liquid", name).values()):
            reaches = "may reach" if unit.NOUN == "bed" else "reaches"
            message = f"The Hatta number of {name} {reaches} {{value:.3g}}. {_ENHANCED}"
            numbers = [_hatta(at, name, diffusivity) for at in unit.points.values()]
            check(unit, "hatta", numbers, message, high=HATTA_LIMIT)


def _hatta(at: Any, name: str, diffusivity: Any) -> Any:
    """A bed's gas-liquid area is not known. It is at most the particles', and its film cannot exceed the liquid."""
    unit, liquid = at.unit, at.holdup
    if unit.NOUN == "bed":
        liquid = liquid * unit.voidage
        all_film = (liquid * at.kla[name] / diffusivity) ** 0.5
        area = MinExpression([particle_area(unit.voidage, unit.particle_diameter), all_film])
    else:
        area = at.interfacial_area
    saturated = at.liquid.solubility[name] * soft_abs(at.partial_pressure[name], RUN_OUT * at.pressure)
    seen = {**at.concentration, name: saturated}
    used = -sum(r.stoichiometry[name] * at.rate_at(r, seen) for r in reactions_with(unit, "liquid", name).values())
    return (positive_part(used) / (saturated * liquid) * diffusivity) ** 0.5 * area / at.kla[name]


def _watch_droplets(b: Builder, unit: Any) -> None:
    """For a species that leaves the droplets to react in the liquid. A droplet's whole side counts as its surface."""
    for name, diffusivity in by_species(
        b, unit.partitioned if has_transfer(unit) else (), "diffusivity", "liquid"
    ).items():
        reactions = reactions_with(unit, "liquid", name).values()
        if not any(reaction.stoichiometry[name] < 0 for reaction in reactions):
            continue
        numbers = []
        for at in unit.points.values():
            area = (1 - at.holdup) * (unit.perimeter / unit.area + 2 / unit.inlet_droplet_length)
            saturated = soft_abs(
                at.droplet_concentration[name] / at.droplets.partition[name], RUN_OUT * unit.solute_scale()
            )
            used = -sum(
                r.stoichiometry[name] * at.intrinsic_rate(r, {**at.concentration, name: saturated}) for r in reactions
            )
            numbers.append((positive_part(used) / saturated * diffusivity) ** 0.5 * area / at.kla[name])
        check(
            unit, "hatta", numbers, f"The Hatta number of {name} may reach {{value:.3g}}. {_ENHANCED}", high=HATTA_LIMIT
        )
