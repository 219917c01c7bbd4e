"""Name what leaves a reactor with a user's chemistry, how it flows, and its profiles."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pyomo.environ import Expr_if, units

from mureactor.cases.schema import Output
from mureactor.engine.builder import Builder
from mureactor.engine.scope import Scope
from mureactor.engine.solution import Solution
from mureactor.process.chemistry.places import VESSELS
from mureactor.process.model import channels, diffusion, heat, hot_spot, limitation
from mureactor.process.model.outflow import (
    LEAST_CONVERSION,
    LEAST_IN_PROCESS,
    TRACE,
    Contents,
    report_conversions,
    report_outflow,
    report_production,
)
from mureactor.process.model.reactor import Reactor
from mureactor.process.model.stated_flows import held
from mureactor.process.reactor_keys import STEPS
from mureactor.process.reactors import ReactorPlan
from mureactor.solver.annotations import check

GAS_USED_UP, _GONE = 1e-3, 1e-7
# Below this share of its size in the feeds, what is left of a species upstream is too uncertain to have a conversion.
_USED_UP = 1e-8
_TO_RELEASE = {
    "bed": "give bed.kla and gas.viscosity so that a product can leave",
    "tank": "give tank.kla so that a product can leave",
}
_TIME = Output("time", "s", "From the charge")
# As `channels.bubble_results`.
_DROPLETS: dict[str, tuple[Any, Any, Any]] = {
    "frequency": (lambda unit: unit.frequency, 100 / units.s, None),
    "inlet.droplet_length": (lambda unit: unit.inlet_droplet_length, 1 * units.m, None),
    "inlet.slug_length": (lambda unit: unit.inlet_slug_length, 1 * units.m, None),
}


def report_reactor(b: Builder, reactor: Reactor, inlet_duty: Any = None) -> None:
    """`inlet_duty` is the heat that brings its feeds to its temperature."""
    _report_outlet(b, reactor)
    if reactor.kind != "batch":
        _report_flow(b, reactor)
    for scope, unit in zip(b.channels, reactor.units, strict=False):
        _report_channel(b, reactor, scope, unit)
    limitation.report(b, reactor)
    heat.add_heat(b, reactor, inlet_duty)


def finish_reactor(solution: Solution, plan: ReactorPlan, prefix: str = "") -> None:
    found = solution.results
    if plan.chemistry.key is not None:
        found[f"{prefix}key_reactant"] = plan.chemistry.key
    if f"{prefix}limitation.kinetics" in found:
        step = max(STEPS, key=lambda step: found.get(f"{prefix}limitation.{step}", 0.0))
        found[f"{prefix}limitation.step"] = STEPS[step]
    if plan.thermal != "isothermal" and plan.kind != "tank":
        hot_spot.find(solution, prefix, "time" if plan.kind == "batch" else "position")


def _made(unit: Any, name: str) -> Any:
    return unit.carried("outlet", name) - unit.carried("inlet", name)


def _counted(b: Builder, flow: Any, size: Any) -> Any:
    """A species' feed, with no value where units upstream have used it up."""
    is_there = Expr_if(flow >= _USED_UP * size, 1, 0)
    return flow * is_there / is_there if b.keys.prefix else flow


def _report_outlet(b: Builder, reactor: Reactor) -> None:
    chemistry, count, is_batch = reactor.chemistry, reactor.count, reactor.kind == "batch"
    sizes = {name: reactor.size(name) for name in chemistry.species}

    def summed(label: str, name: str, term: Callable[[Any, str], Any], size: Any) -> Any:
        return count * reactor.mean(f"{label} {name}", lambda unit: term(unit, name), size)

    def leaving(phase: str, name: str) -> Any:
        size = reactor.gas_size if phase == "gas" else sizes[name]
        return summed(phase, name, lambda unit, own: unit.state(f"{phase}_outlet").flows()[own], size)

    def made(name: str) -> Any:
        return summed("made", name, _made, sizes[name])

    # A batch's gas is kept up, so no amount of it is fed, and none leaves.
    kept_up = reactor.supplies["gas"].amounts if is_batch and chemistry.gases else ()
    fed = {
        name: _counted(b, summed("fed", name, lambda u, own: u.carried("inlet", own), sizes[name]), count * sizes[name])
        for name in chemistry.converted
        if name not in kept_up
    }
    carried = {"liquid": chemistry.solutes} if is_batch else chemistry.carried
    outlet = Contents(
        flows={phase: {name: leaving(phase, name) for name in names} for phase, names in carried.items()},
        volumes={phase: reactor.supplies[phase].flow for phase in carried if phase != "gas"},
        peaks=reactor.highest_so_far,
        gas_size=count * reactor.gas_size if chemistry.gases else None,
        has_traces=not (chemistry.volatile or reactor.is_sized),
    )
    report_outflow(b, chemistry, fed, made, outlet, LEAST_IN_PROCESS if b.keys.prefix else LEAST_CONVERSION)
    if not is_batch:
        report_production(b, chemistry, made, outlet)
    for name in chemistry.volatile if is_batch else ():
        uptake = b["batch.time"] * reactor.units[0].mean(lambda at, name=name: at.absorption[name])
        b.report(f"uptake.{name}", uptake, floor=TRACE * (reactor.peaks[name] + reactor.typical[name]))


def _report_flow(b: Builder, reactor: Reactor) -> None:
    first, pressure = reactor.units[0], reactor.outlet_pressure

    def report_mean(name: str, term: Any, size: Any, floor: Any = None) -> Any:
        b.report(name, mean := reactor.mean(name, term, size), floor=floor)
        return mean

    drop = report_mean("pressure_drop", lambda unit: unit.pressure_drop, pressure, 1e-2 * units.Pa)
    b.report("inlet.pressure", pressure + drop)
    time = reactor.mean("residence_time", lambda unit: held(unit) / reactor.flow(reactor.carrier), 100 * units.s)
    if first.has_liquid:
        report_mean("holdup", lambda unit: unit.mean(lambda at: at.holdup), 1)
    else:
        # A gas that reacts away altogether comes to rest, and has no time of passage.
        left = reactor.mean("gas left", lambda unit: unit.points[1].gas_flow, reactor.gas_size) / reactor.gas_size
        time = time / Expr_if(left >= _GONE, 1, 0)
        check(b.fs, "gas_used_up", left, "All of the gas reacts away before the outlet.", low=_GONE)
    b.report("residence_time", time)
    across_film = [] if diffusion.is_laminar(first) else first.on_catalyst
    for closure, species in (("kla", [*first.volatile, *first.partitioned]), ("ksa", across_film)):
        for name in species:
            report_mean(
                f"{closure}.{name}",
                lambda u, c=closure, s=name: u.mean(lambda at: getattr(at, c)[s]),
                1 / units.s,
                1e-9 / units.s,
            )
    speed = units.m / units.s
    if reactor.kind == "bed" and first.has_liquid:
        report_mean("liquid_velocity", lambda unit: unit.liquid_velocity, 1 * speed)
    if first.has_gas and (reactor.kind == "bed" or (reactor.kind == "channel" and not first.has_liquid)):
        report_mean("outlet.gas_velocity", lambda unit: unit.points[1].gas_velocity, 1 * speed, 1e-3 * speed)
    elif reactor.kind == "channel" and len(first.phases) > 1:
        for name, (term, size, floor) in (channels.bubble_results(b) if first.has_gas else _DROPLETS).items():
            report_mean(name, term, size, floor)
    reactor.report_distributors(drop)


def _report_channel(b: Builder, reactor: Reactor, scope: Scope, unit: Any) -> None:
    _watch_phases(b, reactor, unit)
    if reactor.kind != "tank":
        values = {z: _profile_values(unit, point) for z, point in unit.points.items()}
        columns = {name: lambda z, name=name: values[z][name] for name in values[0]}
        along: Any = {"length": unit.time, "axis": _TIME} if reactor.kind == "batch" else {"length": unit.length}
        scope.profile(unit.mesh, columns=columns, **along)
    if reactor.kind in VESSELS:
        return
    for phase in unit.phases:
        floor = TRACE * reactor.gas_size if phase == "gas" and b.keys.prefix else None
        scope.report(f"{phase}_flow", unit.state(f"{phase}_inlet").total_flow(), floor=floor)
    fed = {name: _counted(b, unit.carried("inlet", name), reactor.size(name)) for name in reactor.chemistry.converted}
    report_conversions(scope, reactor.chemistry, fed, partial(_made, unit))
    scope.report("pressure_drop", unit.pressure_drop, floor=1e-2 * units.Pa)


def _profile_values(unit: Any, at: Any) -> dict[str, Any]:
    families = {
        "concentration": at.concentration,
        "dispersed_concentration": at.droplet_concentration,
        "surface_concentration": at.surface_concentration,
        "mole_fraction": at.mole_fraction if unit.has_gas and unit.NOUN != "batch" else {},
    }
    if has_bubbles := unit.phases == ("liquid", "gas") and unit.NOUN == "channel":
        # A gas that is gone has no composition.
        families["mole_fraction"] = {name: at.if_gas(share) for name, share in at.mole_fraction.items()}
    values = {f"{family}.{name}": value for family, own in families.items() for name, value in own.items()}
    values |= {f"rate.{name}": rate for name, rate in at.rates.items()}
    names = [] if unit.config.thermal == "isothermal" else ["temperature"]
    names += [] if unit.NOUN == "batch" else ["pressure"]
    values |= {name: getattr(at, name) for name in names}
    return values | (channels.bubble_profiles(at) if has_bubbles else {})


def _watch_phases(b: Builder, reactor: Reactor, unit: Any) -> None:
    solubility = b.fs.liquid.component("solubility") if unit.has_liquid else None
    if unit.NOUN == "bed" and unit.volatile and not reactor.chemistry.seed:
        left = [
            at.gas_flow / (reactor.gas_size if reactor.is_sized else unit.points[0].gas_flow)
            for at in unit.points.values()
        ]
        message = (
            "All of the gas dissolves before the outlet. A holdup or a k_S·a that is given as a number is kept beyond."
        )
        check(unit, "gas_used_up", left, message, low=GAS_USED_UP)
    elif unit.NOUN == "tank" and unit.volatile and not reactor.chemistry.seed:
        message = "All of the gas dissolves, so its feed limits the rate and the gas that leaves has no composition."
        check(unit, "gas_used_up", unit.points[1].gas_flow / reactor.gas_size, message, low=GAS_USED_UP)
    elif not unit.has_gas and solubility is not None:
        excess = [
            sum(at.concentration[s] / solubility[s] for s in solubility) / at.pressure for at in unit.points.values()
        ]
        remedy = _TO_RELEASE.get(unit.NOUN, "feed a gas")
        message = (
            f"The liquid holds {{value:.3g}} times as much {' and '.join(solubility)} as can stay dissolved. Bubbles "
            f"would form, which this case leaves out. Raise the pressure, or {remedy}."
        )
        check(unit, "supersaturated", excess, message, high=1.01)
