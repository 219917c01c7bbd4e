"""Name the results of one channel or of many."""

from collections.abc import Callable
from typing import Any

from pyomo.environ import units

from mureactor.engine.builder import Builder
from mureactor.flowsheets.taylor_channel import chemistry
from mureactor.flowsheets.taylor_channel.chemistry import INERT, REAGENT, SOLUTE
from mureactor.flowsheets.taylor_channel.flowsheet import CHANNEL_OUTPUTS, MEANS
from mureactor.process.model.channels import bubble_profiles, diameter
from mureactor.process.model.parallel import Parallel

# Below this share of its feed, the gas that leaves is held to an absolute error.
_LITTLE_GAS = 1e-2
_OWN: dict[str, Callable[[Any], Any]] = {
    "pressure_drop": lambda channel: channel.pressure_drop,
    "outlet.velocity": lambda channel: channel.points[1].velocity,
    "outlet.bubble_length": lambda channel: channel.points[1].bubble_length,
    "outlet.slug_length": lambda channel: channel.points[1].slug_length,
    "kla": lambda channel: channel.mean(lambda at: at.kla[SOLUTE]),
    "enhancement": lambda c: c.mean(lambda at: at.weight * at.enhancement[SOLUTE]) / c.mean(lambda at: at.weight),
    "frequency": lambda channel: channel.frequency,
    "holdup": lambda channel: channel.mean(lambda at: at.holdup),
    "inlet.pressure": lambda channel: channel.axis.pressure[0],
    "inlet.velocity": lambda channel: channel.inlet_velocity,
    "inlet.bubble_length": lambda channel: channel.inlet_bubble_length,
    "inlet.slug_length": lambda channel: channel.inlet_slug_length,
    "inlet.film_thickness": lambda channel: channel.points[0].film_thickness,
    "inlet.nose_to_tail": lambda channel: channel.points[0].nose_to_tail,
    "outlet.nose_to_tail": lambda channel: channel.points[1].nose_to_tail,
    "outlet.bubble_velocity": lambda channel: channel.points[1].bubble_velocity,
    "weber.liquid": lambda channel: channel.points[0].weber["liquid"],
    "weber.gas": lambda channel: channel.points[0].weber["gas"],
}


def _floor(b: Builder, name: str) -> Any:
    """The size below which a result that can be zero is held to an absolute error."""
    if name.endswith(("length", "thickness")):
        return 0.01 * diameter(b)
    if name.endswith("nose_to_tail"):
        return diameter(b)
    return {"pressure_drop": 1e-2 * units.Pa, "kla": 1e-9 / units.s}.get(name)


def _mean(channels: Parallel, name: str) -> Any:
    """One of `MEANS`."""
    return channels.total(name.replace(".", "_"), _OWN[name], _floor(channels.b, name))


def report(b: Builder, channels: Parallel) -> None:
    for name in (spec.path for spec in MEANS):
        b.report(name, b[name] if b.has(name) else _mean(channels, name), floor=_floor(b, name))
    b.report("outlet_pressure", channels.outlet_pressure)
    for phase, supply in channels.supplies.items():
        b.report(f"{phase}.flow", supply.flow)
    _report_gas(b, channels, channels.flow("gas"))
    _report_liquid(b, channels, channels.flow("liquid"))
    if channels.distributors:
        _report_distributors(b, channels, channels.flow("liquid"))
    for scope, channel in zip(b.channels, channels.units * len(b.channels), strict=False):
        _report_channel(b, scope, channel)


def _report_gas(b: Builder, channels: Parallel, fed: Any) -> None:
    def leaving(name: str) -> Any:
        return channels.total(name, lambda channel: channel.gas_flow(1, name), 1e-6 * fed)

    solute, inert = leaving(SOLUTE), leaving(INERT)
    solute_fed = fed * b["gas.solute_fraction"]
    if b.plan.has_solute:
        b.report("conversion", 1 - solute / solute_fed)
    b.report("absorption_rate", b["channels"] * (solute_fed - solute), floor=1e-6 * b["channels"] * fed)
    b.report("outlet.gas_flow", b["channels"] * (solute + inert), floor=_LITTLE_GAS * b["channels"] * fed)
    # A pure gas stays pure to its end, though the last of it may be round-off.
    last = 1e-12 * fed
    b.report("outlet.solute_fraction", (abs(solute) + last * b["gas.solute_fraction"]) / (abs(solute) + inert + last))


def _report_liquid(b: Builder, channels: Parallel, fed: Any) -> None:
    def leaving(name: str, scale: Any) -> Any:
        return channels.total(f"dissolved_{name}", lambda c: c.state("liquid_outlet").flows()[name], scale * fed) / fed

    held = channels.total(
        "liquid_volume", lambda channel: channel.residence_time * channel.state("liquid_inlet").flow_vol
    )
    b.report("residence_time", held / fed)
    saturation = b["solute.solubility"] * _mean(channels, "inlet.pressure") * (b["gas.solute_fraction"] + 1e-9)
    trace = 1e-3 * (saturation + b["solute.concentration"])
    b.report("outlet.solute_concentration", leaving(SOLUTE, trace), floor=trace)
    if b.plan.reacts:
        reagent = b["reaction.reagent_concentration"]
        used = channels.total("reagent_used", lambda channel: chemistry.reagent_used(b, channel), 1e-6 * reagent * fed)
        b.report("reagent_conversion", used / (reagent * fed))
        if chemistry.depletes(b):
            b.report("outlet.reagent_concentration", leaving(REAGENT, 1e-3 * reagent), floor=1e-3 * reagent)


def _report_distributors(b: Builder, channels: Parallel, liquid: Any) -> None:
    gas = channels.total("gas_volume", lambda channel: channel.state("gas_inlet").volume_flow())
    channels.report_distributors(_mean(channels, "pressure_drop"))
    power = 0
    for phase, flow in {"gas": gas, "liquid": liquid}.items():
        unit = channels.distributors[phase]
        power += flow * (unit.manifold_pressure - unit.mean_outlet_pressure)
    # The one resistance that would dissipate as much as the two do.
    b.report("distributor.series_resistance", power / (gas + liquid) ** 2)


def _report_channel(b: Builder, scope: Any, channel: Any) -> None:
    for phase in channel.phases:
        scope.report(f"{phase}_flow", channel.state(f"{phase}_inlet").total_flow())
    if b.plan.has_solute:
        scope.report("conversion", chemistry.conversion(channel.points[1]))
    for name in (spec.path for spec in CHANNEL_OUTPUTS if spec.path in _OWN):
        scope.report(name, _OWN[name](channel), floor=_floor(b, name))
    shape = ("pressure", "velocity", *bubble_profiles(channel.points[0]), "viscosity")
    columns: dict[str, Any] = {name: lambda at, name=name: getattr(at, name) for name in shape}
    columns["solute_fraction"] = lambda at: at.mole_fraction[SOLUTE]
    for name in b.fs.liquid.species:
        columns[f"{name}_concentration"] = lambda at, name=name: at.concentration[name]
    columns["kla"] = lambda at: at.kla[SOLUTE]
    if b.plan.reacts:
        columns["enhancement"] = lambda at: 1 + at.if_gas(at.enhancement[SOLUTE] - 1)
    along = {name: lambda z, column=column: column(channel.points[z]) for name, column in columns.items()}
    scope.profile(channel.mesh, channel.length, along)
