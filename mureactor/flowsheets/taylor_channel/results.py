"""Name the results of one channel or of many."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pyomo.environ import units

from mureactor.engine.builder import Builder
from mureactor.flowsheets import _channels, _manifolds
from mureactor.flowsheets.taylor_channel import chemistry, schema
from mureactor.flowsheets.taylor_channel.chemistry import INERT, REAGENT, SOLUTE


class Means:
    """Means over the channels, each made once. With no distributor the channels are equal, and one unit is all."""

    def __init__(self, b: Builder, channels: list[Any]) -> None:
        self._b, self._channels, self._made = b, channels, dict[str, Any]()

    def __call__(self, name: str, term: Callable[[Any], Any], scale: Any = None) -> Any:
        if name not in self._made:
            terms, label = [term(channel) for channel in self._channels], f"mean_{name.replace('.', '_')}"
            is_split = self._b.option("_has_distributor")
            self._made[name] = _manifolds.channel_mean(self._b, label, terms, scale) if is_split else terms[0]
        return self._made[name]

    def of(self, name: str) -> Any:
        """One of `schema.MEANS`."""
        return self(name, _OWN[name], _floor(self._b, name))


_OWN: dict[str, Callable[[Any], Any]] = {
    "pressure_drop": lambda channel: channel.pressure_drop,
    "outlet.velocity": lambda channel: channel.points[1].velocity,
    "outlet.bubble_length": lambda channel: channel.points[1].bubble_length,
    "outlet.slug_length": lambda channel: channel.points[1].slug_length,
    "kla": lambda channel: channel.mean(lambda at: at.kla[SOLUTE]),
    "enhancement": lambda channel: channel.mean(lambda at: at.enhancement[SOLUTE]),
    "frequency": lambda channel: channel.frequency,
    "holdup": lambda channel: channel.mean(lambda at: at.holdup),
    "inlet.pressure": lambda channel: channel.axis.pressure[0],
    "inlet.velocity": lambda channel: channel.inlet_velocity,
    "inlet.bubble_length": lambda channel: channel.inlet_bubble_length,
    "inlet.slug_length": lambda channel: channel.inlet_slug_length,
    "inlet.film_thickness": lambda channel: channel.points[0].film_thickness,
    **{spec.path: partial(_channels.inlet_weber, name=spec.path) for spec in _channels.WEBER_OUTPUTS},
}


def _floor(b: Builder, name: str) -> Any:
    """The size below which a result that can be zero is held to an absolute error."""
    if name.endswith(("length", "thickness")):
        return 0.01 * b["channel.diameter"]
    return {"pressure_drop": 1e-2 * units.Pa, "kla": 1e-9 / units.s}.get(name)


def report(b: Builder, channels: list[Any], mean: Means, feeds: dict[str, Any]) -> None:
    """`feeds` has the flows to all channels, by phase."""
    for spec in schema.MEANS:
        b.report(spec.path, b[spec.path] if b.has(spec.path) else mean.of(spec.path), floor=_floor(b, spec.path))
    b.report("outlet_pressure", mean("outlet_pressure", lambda channel: channel.axis.pressure[1]))
    for phase, flow in feeds.items():
        b.report(f"{phase}.flow", flow)
    _report_gas(b, mean, feeds["gas"] / b["channels"])
    _report_liquid(b, mean, feeds["liquid"] / b["channels"])
    if b.option("_has_distributor"):
        _report_distributors(b, mean, feeds["liquid"] / b["channels"])
    for scope, channel in zip(b.channels, channels * len(b.channels), strict=False):
        _report_channel(b, scope, channel)


def _report_gas(b: Builder, mean: Means, fed: Any) -> None:
    def leaving(name: str) -> Any:
        return mean(name, lambda channel: channel.gas_flow(1, name), 1e-6 * fed)

    solute, inert = leaving(SOLUTE), leaving(INERT)
    solute_fed = fed * b["gas.solute_fraction"]
    if b.option("_has_solute"):
        b.report("conversion", 1 - solute / solute_fed)
    b.report("absorption_rate", b["channels"] * (solute_fed - solute), floor=1e-6 * b["channels"] * fed)
    b.report("outlet.gas_flow", b["channels"] * (solute + inert))
    b.report("outlet.solute_fraction", solute / (solute + inert))


def _report_liquid(b: Builder, mean: Means, fed: Any) -> None:
    def leaving(name: str, scale: Any) -> Any:
        return mean(f"dissolved_{name}", lambda c: c.state("liquid_outlet").flows()[name], scale * fed) / fed

    held = mean("liquid_volume", lambda channel: channel.residence_time * channel.state("liquid_inlet").flow_vol)
    b.report("residence_time", held / fed)
    saturation = b["solute.solubility"] * mean.of("inlet.pressure") * (b["gas.solute_fraction"] + 1e-9)
    trace = 1e-3 * (saturation + b["solute.concentration"])
    b.report("outlet.solute_concentration", leaving(SOLUTE, trace), floor=trace)
    if b.option("_reacts"):
        reagent = b["reaction.reagent_concentration"]
        used = mean("reagent_used", lambda channel: chemistry.reagent_used(b, channel), 1e-6 * reagent * fed)
        b.report("reagent_conversion", used / (reagent * fed))
        if chemistry.depletes(b):
            b.report("outlet.reagent_concentration", leaving(REAGENT, 1e-3 * reagent), floor=1e-3 * reagent)


def _report_distributors(b: Builder, mean: Means, liquid: Any) -> None:
    gas = mean("gas_volume", lambda channel: channel.state("gas_inlet").volume_flow())
    power = 0
    for phase, flow in {"gas": gas, "liquid": liquid}.items():
        unit = b.fs.component(f"{phase}_distributor")
        _manifolds.report_distributor(b, unit, mean.of("pressure_drop"))
        power += flow * (unit.manifold_pressure - unit.mean_outlet_pressure)
    # The one resistance that would dissipate as much as the two do.
    b.report("distributor.series_resistance", power / (gas + liquid) ** 2)


def _report_channel(b: Builder, scope: Any, channel: Any) -> None:
    for phase in _manifolds.PHASES:
        scope.report(f"{phase}_flow", channel.state(f"{phase}_inlet").total_flow())
    if b.option("_has_solute"):
        scope.report("conversion", chemistry.conversion(channel.points[1]))
    for name in (spec.path for spec in schema.CHANNEL_OUTPUTS if spec.path in _OWN):
        scope.report(name, _OWN[name](channel), floor=_floor(b, name))
    shape = ("pressure", "velocity", "bubble_length", "slug_length", "film_thickness", "viscosity")
    columns: dict[str, Any] = {name: lambda at, name=name: getattr(at, name) for name in shape}
    columns["solute_fraction"] = lambda at: at.mole_fraction[SOLUTE]
    for name in b.fs.liquid.species:
        columns[f"{name}_concentration"] = lambda at, name=name: at.concentration[name]
    columns["kla"] = lambda at: at.kla[SOLUTE]
    if b.option("_reacts"):
        columns["enhancement"] = lambda at: at.enhancement[SOLUTE]
    along = {name: lambda z, column=column: column(channel.points[z]) for name, column in columns.items()}
    scope.profile(channel.mesh, channel.length, along)
