"""What limits the rate, and whether diffusion in the particles matters.

At each place, transfer and reaction are resistances in series. The reaction's is the inverse of the slope of its rate
against concentration, so that a rate of zero order, or one at equilibrium, is judged rightly. Each share is then the
relative gain in the local rate for a relative gain in that step. They are averaged with the rate as the weight.
"""

from functools import partial
from typing import Any

from pyomo.environ import units

from mureactor.correlations.maths import soft_abs
from mureactor.engine.builder import Builder
from mureactor.inputs.text import quoted
from mureactor.process.chemistry.network import Chemistry
from mureactor.process.chemistry.places import VESSELS
from mureactor.process.model import hatta
from mureactor.process.model.diffusion import has_pores, is_laminar, report_effectiveness
from mureactor.process.model.hatta import RUN_OUT, dissolving, has_transfer, reactions_with
from mureactor.process.model.packages import by_species
from mureactor.process.model.reactor import Reactor
from mureactor.properties.reactions import positive_part
from mureactor.solver.annotations import check, cite

WEISZ_PRATER = "Weisz and Prater, Adv. Catal. 6 (1954) 143"
# On the radius. At first order the effectiveness factor is still 0.98 here.
WEISZ_PRATER_LIMIT = 0.3
# The relative step of a rate's slope.
_STEP = 1e-5
# These are guides, and jump where a reactant runs out: this floor asks the mesh for 1 % of them.
_FLOOR = 10.0
_NOTABLE_SHARE = 0.25
_PER_VOLUME = units.mol / (units.m**3 * units.s)
_NO_RATE = 1e-40 * _PER_VOLUME


def report(b: Builder, reactor: Reactor) -> None:
    if reactor.chemistry.key is not None:
        _report_shares(b, reactor)
    if has_pores(reactor.units[0]):
        report_effectiveness(b, reactor)
    if reactor.kind == "bed":
        _report_weisz_prater(b, reactor)
    for unit in reactor.units if reactor.kind not in VESSELS else ():
        hatta.watch(b, unit)


def _rate_constant(reactor: Reactor, at: Any, location: str, species: str) -> Any:
    """The slope of a species' use against its concentration, 1/s per reactor volume; 0 if it inhibits."""
    slope = 0 / units.s
    for name, reaction in reactions_with(at.unit, location, species).items():
        seen, rate = at.seen_by(reaction), getattr(at, "outside_rates", at.rates)[name]
        step = _STEP * soft_abs(seen[species], RUN_OUT * reactor.typical[species])
        raised = at.rate_at(reaction, {**seen, species: seen[species] + step})
        slope = slope - reaction.stoichiometry[species] * (raised - rate) / step
    return positive_part(slope)


def _weighted_shares(reactor: Reactor, at: Any) -> dict[str, Any]:
    """The key reactant's rate at one place, divided among the steps."""
    unit, chemistry = at.unit, reactor.chemistry
    steps = [step for step in chemistry.steps if chemistry.key in step.used]
    species = list(dict.fromkeys(name for step in steps for name in step.used))
    on_surface = [s for s in species if reactions_with(unit, unit.SURFACE, s)]
    at_surface = {s: _rate_constant(reactor, at, unit.SURFACE, s) for s in on_surface}
    effectiveness = _effectiveness(at, str(chemistry.key)) if has_pores(unit) else 1
    if has_pores(unit):
        at_surface = _apparent_constants(reactor, at, at_surface, effectiveness)
    if is_laminar(unit):
        to_surface = sum(constant * _wall_resistance(at, name) for name, constant in at_surface.items())
    else:
        to_surface = sum(constant / at.ksa[name] for name, constant in at_surface.items()) if unit.has_film else 0
    in_liquid = {s: _rate_constant(reactor, at, "liquid", s) + at_surface.get(s, 0) / (1 + to_surface) for s in species}
    from_gas = sum(in_liquid[name] / at.kla[name] for name in dissolving(unit) if name in species)
    # Where a channel's gas has gone, faster transfer from it would gain nothing.
    from_gas = from_gas * getattr(at, "weight", 1)
    crossing = [name for name in unit.partitioned if name in species and has_transfer(unit)]
    partition = unit.config.dispersed_properties.partition if crossing else {}
    to_liquid = sum(in_liquid[s] / at.kla[s] * _supplied(at, "liquid", s) for s in crossing)
    to_droplets = sum(
        _rate_constant(reactor, at, "dispersed", s) * partition[s] / at.kla[s] * _supplied(at, "dispersed", s)
        for s in crossing
    )
    key, between = str(chemistry.key), from_gas + to_liquid
    surface, liquid, gas, droplets = (
        abs(at.production(key, reactions_with(unit, place, key)))
        for place in (unit.SURFACE, "liquid", "gas", "dispersed")
    )
    film = surface * to_surface / (1 + to_surface) / (1 + between)
    shares = {
        "gas_liquid": (surface + liquid) * from_gas / (1 + between),
        "liquid_solid": film if unit.has_liquid else 0,
        "kinetics": (liquid + effectiveness * surface / (1 + to_surface) + _NO_RATE) / (1 + between)
        + gas
        + droplets / (1 + to_droplets),
    }
    if has_pores(unit):
        shares["pore_diffusion"] = (1 - effectiveness) * surface / (1 + to_surface) / (1 + between)
    if unit.has_droplets:
        shares["liquid_liquid"] = (surface + liquid) * to_liquid / (1 + between) + droplets * to_droplets / (
            1 + to_droplets
        )
    return shares if unit.has_liquid else {**shares, "gas_solid": film}


def _effectiveness(at: Any, species: str) -> Any:
    """That of a species' use at one place, up to 1. The rest of the particle's resistance is that of its pores."""
    counts = {name: r.stoichiometry[species] for name, r in reactions_with(at.unit, "catalyst", species).items()}
    found, most = (abs(sum(n * own[r] for r, n in counts.items())) + _NO_RATE for own in (at.rates, at.outside_rates))
    return 1 - positive_part(1 - found / most)


def _apparent_constants(reactor: Reactor, at: Any, constants: dict[str, Any], effectiveness: Any) -> dict[str, Any]:
    """The slopes of a whole particle's rate, from those at its surface: exact at first order, and else an estimate.

    As the pores come to limit the rate, its order in the reactant that they run short of goes half way to 1.
    """
    secants = {}
    for name in constants:
        one_way = {n: r for n, r in reactions_with(at.unit, "catalyst", name).items() if not r.can_reverse}
        used = positive_part(sum(-r.stoichiometry[name] * at.outside_rates[n] for n, r in one_way.items()) + _NO_RATE)
        secants[name] = (
            used / soft_abs(at.outside[name], RUN_OUT * reactor.typical[name]) if one_way else constants[name]
        )
    shortages = {name: (secant + 1e-40 / units.s) / at.unit.pore_diffusivity[name] for name, secant in secants.items()}
    shift, total = (1 - effectiveness) / (2 - effectiveness), sum(shortages.values())
    return {
        s: effectiveness * ((1 - shift) * constants[s] + shift * secants[s] * shortages[s] / total) for s in constants
    }


def _wall_resistance(at: Any, species: str) -> Any:
    """1/(k_S·a) in a laminar tube, from the profile itself."""
    used = -at.production(species, reactions_with(at.unit, "wall", species))
    return positive_part((at.concentration[species] - at.at_wall[species]) * used) / (used**2 + _NO_RATE**2)


def _supplied(at: Any, phase: str, species: str) -> Any:
    """The share of what one of two liquids uses of a species that it gets from the other. Only that is in series."""
    arriving = positive_part(at.extraction[species] * (1 if phase == "dispersed" else -1))
    used = positive_part(-at.production(species, at.unit.reactions_in(phase))) + _NO_RATE
    return 1 - positive_part(1 - arriving / used)


def _report_shares(b: Builder, reactor: Reactor) -> None:
    local = {
        id(at): _weighted_shares(reactor, at) for unit in reactor.units for at in map(unit.points.get, unit.mesh.inner)
    }
    size = reactor.size(str(reactor.chemistry.key))

    def part(unit: Any, step: str) -> Any:
        # A batch may have no length at all.
        volume = unit.area * (unit.length if reactor.kind != "batch" else 1 * units.m)
        return volume * unit.mean(lambda at: local[id(at)][step])

    parts = {step: reactor.mean(step, partial(part, step=step), size) for step in next(iter(local.values()))}
    for step, own in parts.items():
        b.report(f"limitation.{step}", own / sum(parts.values()), floor=_FLOOR)
    if other := _coupled_step(reactor.chemistry):
        message = (
            f"The limitation shares look only at the reactions that use {reactor.chemistry.key}. The reaction "
            f"{quoted(other)} gives back what those use, or drains their equilibrium, and may be the slow step. Before "
            "you speed up the transfer, check with a sweep that it gains anything."
        )
        check(b.fs, "limitation", 1 - parts["kinetics"] / sum(parts.values()), message, high=_NOTABLE_SHARE)


def _coupled_step(chemistry: Chemistry) -> str | None:
    """One that is in series with the key reactant's own: in a cycle, or after a pre-equilibrium."""
    own = [step for step in chemistry.steps if chemistry.key in step.used]
    used, made = ({name for step in own for name in getattr(step, side)} for side in ("used", "made"))
    for step in (step for step in chemistry.steps if step not in own):
        if not made.isdisjoint(step.used) and not (used.isdisjoint(step.made) and used.isdisjoint(made & {*step.used})):
            return step.name
    return None


def _report_weisz_prater(b: Builder, reactor: Reactor) -> None:
    used = {name for step in reactor.chemistry.steps if step.location == "catalyst" for name in step.used}
    species = [name for name in reactor.chemistry.species if name in used]
    for name, diffusivity in by_species(b, species, "pore_diffusivity", "bed").items():
        cite(b.fs, WEISZ_PRATER)
        numbers = {id(bed): _weisz_prater(reactor, bed, name, diffusivity) for bed in reactor.units}
        mean = reactor.mean(f"weisz_prater {name}", lambda bed, numbers=numbers: numbers[id(bed)], 1)  # type: ignore[misc]
        b.report(f"weisz_prater.{name}", mean, floor=_FLOOR * (mean + WEISZ_PRATER_LIMIT))
        message = (
            f"The Weisz-Prater number of {name} is {{value:.3g}}. Above {{high:g}}, diffusion inside the particles "
            "matters, and it is not modelled: true rate constants overstate the rate, and fitted ones hold only for "
            "this particle size. Set bed.pore_diffusion = true to model it, or use smaller particles."
        )
        for bed in (bed for bed in reactor.units if not has_pores(bed)):
            check(bed, "weisz_prater", numbers[id(bed)], message, high=WEISZ_PRATER_LIMIT)


def _weisz_prater(reactor: Reactor, bed: Any, name: str, diffusivity: Any) -> Any:
    """With the rate as the weight of both means, so that a stretch of bed with nothing left to do does not count."""
    reactions, width = reactions_with(bed, "catalyst", name), RUN_OUT * reactor.typical[name]
    rates = {z: positive_part(-at.production(name, reactions)) / (1 - bed.voidage) for z, at in bed.points.items()}
    outside = {z: at.surface_concentration.get(name, at.concentration[name]) for z, at in bed.points.items()}
    present = bed.mean(lambda at: (rates[at.z] + _NO_RATE) * soft_abs(outside[at.z], width))
    return bed.mean(lambda at: rates[at.z] ** 2) / present * (bed.particle_diameter / 2) ** 2 / diffusivity
