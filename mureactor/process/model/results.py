"""Name what leaves a reactor with a user's chemistry, how it flows, and its profiles."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pyomo.environ import Expr_if, units

from mureactor.engine.builder import Builder
from mureactor.engine.scope import Scope
from mureactor.engine.solution import Solution
from mureactor.process.model import channels, heat, hot_spot, limitation
from mureactor.process.model.outflow import (
    LEAST_CONVERSION,
    LEAST_IN_PROCESS,
    TRACE,
    Contents,
    report_conversions,
    report_outflow,
)
from mureactor.process.model.reactor import Reactor
from mureactor.process.model.stated_flows import liquid_volume
from mureactor.process.reactor_keys import STEPS
from mureactor.process.reactors import ReactorPlan
from mureactor.solver.annotations import check

GAS_USED_UP = 1e-3
# Below this share of its size in the feeds, what is left of a species upstream is too uncertain to have a conversion.
_USED_UP = 1e-8


def report_reactor(b: Builder, reactor: Reactor, inlet_duty: Any = None) -> None:
    """`inlet_duty` is the heat that brings its feeds to its temperature."""
    _report_outlet(b, reactor)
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
        found[f"{prefix}limitation.step"] = STEPS[max(STEPS, key=lambda step: found[f"{prefix}limitation.{step}"])]
    if plan.thermal != "isothermal":
        hot_spot.find(solution, prefix)


def _made(unit: Any, name: str) -> Any:
    return unit.carried("outlet", name) - unit.carried("inlet", name)


def _counted(b: Builder, flow: Any, size: Any) -> Any:
    """A species' feed, with no value where units upstream have used it up."""
    is_there = Expr_if(flow >= _USED_UP * size, 1, 0)
    return flow * is_there / is_there if b.keys.prefix else flow


def _report_outlet(b: Builder, reactor: Reactor) -> None:
    chemistry, count, liquid = reactor.chemistry, reactor.count, reactor.flow("liquid")
    sizes = {name: reactor.typical[name] * liquid for name in chemistry.solutes}

    def summed(label: str, name: str, term: Callable[[Any, str], Any], size: Any) -> Any:
        return count * reactor.mean(f"{label} {name}", lambda unit: term(unit, name), size)

    def leaving(phase: str, name: str, size: Any) -> Any:
        return summed(phase, name, lambda unit, own: unit.state(f"{phase}_outlet").flows()[own], size)

    fed = {
        name: _counted(b, summed("fed", name, lambda u, own: u.carried("inlet", own), sizes[name]), count * sizes[name])
        for name in chemistry.converted
    }
    outlet = Contents(
        liquid=reactor.supplies["liquid"].flow,
        solutes={name: leaving("liquid", name, size) for name, size in sizes.items()},
        gas={name: leaving("gas", name, reactor.gas_size) for name in chemistry.gases} if chemistry.gases else None,
        peaks=reactor.highest_so_far,
        gas_size=count * reactor.gas_size if chemistry.gases else None,
    )
    least = LEAST_IN_PROCESS if b.keys.prefix else LEAST_CONVERSION
    report_outflow(b, chemistry, fed, lambda name: summed("made", name, _made, sizes[name]), outlet, least)


def _report_flow(b: Builder, reactor: Reactor) -> None:
    first, pressure = reactor.units[0], reactor.outlet_pressure

    def report_mean(name: str, term: Any, size: Any, floor: Any = None) -> Any:
        b.report(name, mean := reactor.mean(name, term, size), floor=floor)
        return mean

    drop = report_mean("pressure_drop", lambda unit: unit.pressure_drop, pressure, 1e-2 * units.Pa)
    b.report("inlet.pressure", pressure + drop)
    report_mean("residence_time", lambda unit: liquid_volume(unit) / reactor.flow("liquid"), 100 * units.s)
    report_mean("holdup", lambda unit: unit.mean(lambda at: at.holdup), 1)
    for closure, species in (("kla", first.volatile), ("ksa", first.on_catalyst)):
        for name in species:
            report_mean(
                f"{closure}.{name}",
                lambda u, c=closure, s=name: u.mean(lambda at: getattr(at, c)[s]),
                1 / units.s,
                1e-9 / units.s,
            )
    speed = units.m / units.s
    if reactor.kind == "bed":
        report_mean("liquid_velocity", lambda unit: unit.liquid_velocity, 1 * speed)
        if first.has_gas:
            report_mean("outlet.gas_velocity", lambda unit: unit.points[1].gas_velocity, 1 * speed, 1e-3 * speed)
    elif first.has_gas:
        for name, (term, size, floor) in channels.bubble_results(b).items():
            report_mean(name, term, size, floor)
    reactor.report_distributors(drop)


def _report_channel(b: Builder, reactor: Reactor, scope: Scope, unit: Any) -> None:
    for phase in unit.phases:
        floor = TRACE * reactor.gas_size if phase == "gas" and b.keys.prefix else None
        scope.report(f"{phase}_flow", unit.state(f"{phase}_inlet").total_flow(), floor=floor)
    chemistry, liquid = reactor.chemistry, reactor.flow("liquid")
    fed = {
        name: _counted(b, unit.carried("inlet", name), reactor.typical[name] * liquid) for name in chemistry.converted
    }
    report_conversions(scope, chemistry, fed, partial(_made, unit))
    scope.report("pressure_drop", unit.pressure_drop, floor=1e-2 * units.Pa)
    _watch_phases(b, reactor, unit)
    values = {z: _profile_values(unit, point) for z, point in unit.points.items()}
    scope.profile(unit.mesh, unit.length, {name: lambda z, name=name: values[z][name] for name in values[0]})


def _profile_values(unit: Any, at: Any) -> dict[str, Any]:
    values = {f"concentration.{name}": value for name, value in at.concentration.items()}
    values |= {f"surface_concentration.{name}": unit.surface_concentration[at.z, name] for name in unit.on_catalyst}
    values |= {f"mole_fraction.{name}": y for name, y in (at.mole_fraction if unit.has_gas else {}).items()}
    values |= {f"rate.{name}": rate for name, rate in at.rates.items()}
    names = ["pressure"] if unit.config.thermal == "isothermal" else ["temperature", "pressure"]
    values |= {name: getattr(at, name) for name in names}
    return values | (channels.bubble_profiles(at) if unit.has_gas and unit.NOUN == "channel" else {})


def _watch_phases(b: Builder, reactor: Reactor, unit: Any) -> None:
    solubility = b.fs.liquid.component("solubility")
    if unit.NOUN == "bed" and unit.volatile and not reactor.chemistry.seed:
        left = [
            at.gas_flow / (reactor.gas_size if reactor.is_sized else unit.points[0].gas_flow)
            for at in unit.points.values()
        ]
        message = (
            "All of the gas dissolves before the outlet. A holdup or a k_S·a that is given as a number is kept beyond."
        )
        check(unit, "gas_used_up", left, message, low=GAS_USED_UP)
    elif not unit.has_gas and solubility is not None:
        excess = [
            sum(at.concentration[s] / solubility[s] for s in solubility) / at.pressure for at in unit.points.values()
        ]
        remedy = "give bed.kla and gas.viscosity so that a product can leave" if unit.NOUN == "bed" else "feed a gas"
        message = (
            f"The liquid holds {{value:.3g}} times as much {' and '.join(solubility)} as can stay dissolved. Bubbles "
            f"would form, which this case leaves out. Raise the pressure, or {remedy}."
        )
        check(unit, "supersaturated", excess, message, high=1.01)
