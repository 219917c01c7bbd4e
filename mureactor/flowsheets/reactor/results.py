"""Name what leaves the reactor, how it flows, and its profiles."""

from typing import Any

from pyomo.environ import Expr_if, units

from mureactor.engine.builder import Builder, Scope
from mureactor.flowsheets import _channels, _manifolds
from mureactor.flowsheets.reactor.parallel import Parallel
from mureactor.properties.reactions import positive_part
from mureactor.solver import amounts
from mureactor.solver.annotations import check
from mureactor.unit_models.kinetics import ABSENT, peak

# Below this share of its typical size, a share or a difference of flows is held to an absolute error.
TRACE = 1e-3
# A smaller conversion is round-off, and gives no selectivity.
LEAST_CONVERSION = 1e-11
GAS_USED_UP = 1e-3


def report(b: Builder, parallel: Parallel) -> None:
    _report_outlet(b, parallel)
    _report_flow(b, parallel)
    for scope, unit in zip(b.channels, parallel.units, strict=False):
        _report_channel(b, scope, unit)


def _report_outlet(b: Builder, parallel: Parallel) -> None:
    chemistry, liquid = b.option("_chemistry"), parallel.flow("liquid")
    sizes = {name: b.fs.typical_concentration[name] * liquid for name in chemistry.solutes}

    def leaving(phase: str, name: str, size: Any) -> Any:
        return parallel.mean(f"{phase} {name}", lambda unit: unit.state(f"{phase}_outlet").flows()[name], size)

    def made(name: str) -> Any:
        def term(unit: Any) -> Any:
            return unit.carried("outlet", name) - unit.carried("inlet", name)

        return parallel.mean(f"made {name}", term, sizes[name])

    fed = {s: parallel.mean(f"fed {s}", lambda u, s=s: u.carried("inlet", s), sizes[s]) for s in chemistry.converted}  # type: ignore[misc]
    _report_conversions(b, b, fed, made)
    for name, (source, most) in chemistry.yield_bases.items():
        used, key = -made(source), fed[source]
        nothing = Expr_if(abs(used) <= LEAST_CONVERSION * key, 0, 1)
        b.report(f"selectivity.{name}", made(name) / (most * used * nothing), floor=TRACE + 1e-9 * key / abs(used))
    for name, size in sizes.items():
        floor = amounts.TRACE * peak(parallel.units[0], name) + ABSENT
        b.report(f"outlet.liquid.{name}", leaving("liquid", name, size) / liquid, floor=floor)
    for name in chemistry.products:
        b.report(
            f"production.{name}",
            b["channels"] * made(name),
            floor=TRACE * b["channels"] * liquid * (peak(parallel.units[0], name) + ABSENT),
        )
    if chemistry.gases:
        gas = parallel.gas_size()
        flows = {name: leaving("gas", name, gas) for name in chemistry.gases}
        total = sum(map(positive_part, flows.values()))
        for name, flow in flows.items():
            b.report(f"outlet.gas.{name}", flow / (total + 1e-12 * gas), floor=TRACE * (1 + 10 * gas / total))
        b.report("outlet.gas_flow", b["channels"] * total, floor=10 * TRACE * b["channels"] * gas)


def _report_conversions(b: Builder, scope: Scope, fed: dict[str, Any], made: Any) -> None:
    chemistry = b.option("_chemistry")
    for name, flow in fed.items():
        scope.report(f"conversion.{name}", -made(name) / flow)
    for name, (source, most) in chemistry.yield_bases.items():
        scope.report(f"yield.{name}", made(name) / (most * fed[source]))


def _report_flow(b: Builder, parallel: Parallel) -> None:
    first, pressure = parallel.units[0], parallel.outlet_pressure

    def report_mean(name: str, term: Any, size: Any, floor: Any = None) -> Any:
        b.report(name, mean := parallel.mean(name, term, size), floor=floor)
        return mean

    def held(unit: Any) -> Any:
        void = unit.area * unit.length * (unit.voidage if parallel.is_bed else 1)
        return void * unit.mean(lambda at: at.holdup) / parallel.flow("liquid")

    drop = report_mean("pressure_drop", lambda unit: unit.pressure_drop, pressure, 1e-2 * units.Pa)
    b.report("inlet.pressure", pressure + drop)
    if b.has("inlet.pressure"):
        b.report("outlet_pressure", pressure)
    for phase in parallel.phases if b.has("inlet.velocity") else ():
        b.report(f"{phase}.flow", b["channels"] * parallel.flow(phase))
    report_mean("residence_time", held, 100 * units.s)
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
    if parallel.is_bed:
        report_mean("liquid_velocity", lambda unit: unit.liquid_velocity, 1 * speed)
        if first.has_gas:
            report_mean("outlet.gas_velocity", lambda unit: unit.points[1].gas_velocity, 1 * speed, 1e-3 * speed)
    elif first.has_gas:
        report_mean("frequency", lambda unit: unit.frequency, 100 / units.s)
        for name in ("bubble_length", "slug_length"):
            diameter = b["channel.diameter"]
            report_mean(
                f"outlet.{name}", lambda unit, name=name: getattr(unit.points[1], name), diameter, 0.01 * diameter
            )
        for spec in _channels.WEBER_OUTPUTS:
            report_mean(spec.path, lambda unit, path=spec.path: _channels.inlet_weber(unit, path), 1)
    for phase in parallel.phases:
        if (distributor := b.fs.component(f"{phase}_distributor")) is not None:
            _manifolds.report_distributor(b, distributor, drop)


def _report_channel(b: Builder, scope: Scope, unit: Any) -> None:
    for phase in unit.phases:
        scope.report(f"{phase}_flow", unit.state(f"{phase}_inlet").total_flow())
    fed = {name: unit.carried("inlet", name) for name in b.option("_chemistry").converted}
    _report_conversions(b, scope, fed, lambda name: unit.carried("outlet", name) - unit.carried("inlet", name))
    scope.report("pressure_drop", unit.pressure_drop, floor=1e-2 * units.Pa)
    _watch_phases(b, unit)
    values = {z: _profile_values(unit, point) for z, point in unit.points.items()}
    scope.profile(unit.mesh, unit.length, {name: lambda z, name=name: values[z][name] for name in values[0]})


def _profile_values(unit: Any, at: Any) -> dict[str, Any]:
    values = {f"concentration.{name}": value for name, value in at.concentration.items()}
    values |= {f"surface_concentration.{name}": unit.surface_concentration[at.z, name] for name in unit.on_catalyst}
    values |= {f"mole_fraction.{name}": y for name, y in (at.mole_fraction if unit.has_gas else {}).items()}
    values |= {f"rate.{name}": rate for name, rate in at.rates.items()}
    names = ["pressure"] if unit.config.thermal == "isothermal" else ["temperature", "pressure"]
    names += ["bubble_length", "slug_length", "film_thickness"] if unit.has_gas and unit.NOUN == "channel" else []
    return values | {name: getattr(at, name) for name in names}


def _watch_phases(b: Builder, unit: Any) -> None:
    solubility = b.fs.liquid.component("solubility")
    if unit.NOUN == "bed" and unit.volatile and not b.option("_chemistry").seed:
        left = [at.gas_flow / unit.points[0].gas_flow for at in unit.points.values()]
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
