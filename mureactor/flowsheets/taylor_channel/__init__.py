"""A gas absorbed from Taylor bubbles that shrink on their way, in one channel or many (Munera Parra et al. 2014)."""

from math import pi
from typing import Any

from pyomo.environ import Constraint, Var, units

from mureactor.cases.paths import channel_path
from mureactor.cases.unchecked import UncheckedCase
from mureactor.engine.builder import Builder, Scope
from mureactor.engine.fluids import FluidModel
from mureactor.flowsheets import _channels, _manifolds, _offers
from mureactor.flowsheets.base import Flowsheet
from mureactor.flowsheets.taylor_channel import chemistry, results, schema
from mureactor.flowsheets.taylor_channel.chemistry import INERT, REAGENT, SOLUTE
from mureactor.flowsheets.taylor_channel.schema import FLOWS, GAS, LIQUID
from mureactor.properties.gas import R
from mureactor.solver.annotations import hint, mark_repeated
from mureactor.unit_models import TaylorChannel

_KINETICS = ("reaction.rate_constant", "reaction.reagent_concentration")


class TaylorChannelFlowsheet(Flowsheet):
    name = "taylor_channel"
    summary = "Gas-liquid Taylor flow with absorption and reaction, in one channel or in many behind a distributor"
    hydraulics = _offers.TAYLOR_FLOW
    inputs = schema.INPUTS
    outputs = schema.OUTPUTS
    channel_outputs = schema.CHANNEL_OUTPUTS
    profiles = schema.PROFILES

    def prepare(self, case: UncheckedCase) -> None:
        case.one_of("inlet.pressure", "outlet_pressure")
        _check_feed(case)
        _check_reaction(case)
        _check_distributor(case)
        LIQUID.prepare(case, *chemistry.LIQUID_PROPERTIES)
        needs_both = _channels.any_closure_uses(case, "Re_g")
        wanted = {
            "molar_mass": needs_both or "gas.molar_mass" in case or "gas.fluid" in case,
            "viscosity": needs_both or case["_has_distributor"],
        }
        case.values["_gas"] = tuple(name for name, is_wanted in wanted.items() if is_wanted)
        GAS.prepare(case, *case["_gas"])

    def build(self, b: Builder) -> None:
        scopes: list[Scope] = list(b.channels) if b.option("_has_distributor") else [b]
        channels = _add_channels(b, scopes)
        mean = results.Means(b, channels)
        feeds = _add_feed_flows(b, mean)
        _add_feeds(b, channels, feeds)
        _add_pressure(b, scopes, channels, mean)
        results.report(b, channels, mean, feeds)


def _check_feed(case: UncheckedCase) -> None:
    if "inlet.velocity" in case:
        for path in FLOWS:
            case.one_of("inlet.velocity", path)
        case.require(*_channels.LENGTHS, why="inlet.velocity goes with both lengths")
        for number in case.channel_values.get("inlet.slug_length", ()):
            problem = (
                "a channel's slugs follow from its bubbles and its flows. Give gas.flow and liquid.flow to set them."
            )
            raise case.error(channel_path(number, "inlet.slug_length"), problem)
    elif case.all_or_none(*FLOWS):
        _channels.check_one_length(case)
    else:
        case.require("inlet.velocity", why="or give gas.flow and liquid.flow")


def _check_reaction(case: UncheckedCase) -> None:
    case.values["_has_solute"] = case["gas.solute_fraction"] > 0
    if not case["_has_solute"]:
        case.warn("undefined", "With no solute in the gas feed there is no conversion.")
    if not case.all_or_none(*_KINETICS):
        case.drop("reaction")
    case.values["_reacts"] = all(case.values.get(path) for path in _KINETICS)


def _check_distributor(case: UncheckedCase) -> None:
    case.values["_has_distributor"] = any(path.startswith("distributor.") for path in case.reading.given)
    if case["_has_distributor"]:
        for phase in _manifolds.PHASES:
            _manifolds.check_distributor(case, phase)
        return
    for path, by_channel in case.channel_values.items():
        problem = "channels that differ need [distributor.gas] and [distributor.liquid], to settle how the feeds split."
        raise case.error(channel_path(min(by_channel), path), problem)
    case.drop("distributor")
    if case["channels"] > 1:
        message = "With no [distributor], the feeds are taken to split evenly. `mureactor stability` says if they will."
        case.warn("even_split", message)


def _add_channels(b: Builder, scopes: list[Scope]) -> list[Any]:
    options = {**chemistry.add_packages(b), **_channels.flow_options(b)}
    b.fs.channel = TaylorChannel(range(len(scopes)), inlet_pressure="equal", elements=b.elements, **options)
    if b.option("_has_distributor"):
        mark_repeated(b.fs.channel)
    for scope, channel in zip(scopes, b.fs.channel.values(), strict=True):
        _channels.bind_geometry(scope, channel)
        _channels.bind_length(scope, channel)
        if b.option("_reacts") and not chemistry.depletes(b):
            chemistry.watch_constant_reagent(b, channel)
    return list(b.fs.channel.values())


def _add_feed_flows(b: Builder, mean: results.Means) -> dict[str, Any]:
    """The flows to all channels. Where a velocity is given, it and the slug's length hold for the channels' mean."""
    if not b.has("inlet.velocity"):
        return {phase: b[f"{phase}.flow"] for phase in _manifolds.PHASES}
    fs, diameter = b.fs, b["channel.diameter"]
    fs.gas_flow = Var(initialize=1e-9, bounds=(0, None), units=units.mol / units.s)
    fs.liquid_flow = Var(initialize=1e-11, bounds=(0, None), units=units.m**3 / units.s)
    fs.inlet_velocity = Constraint(expr=mean.of("inlet.velocity") == b["inlet.velocity"])
    fs.inlet_slug_length = Constraint(expr=mean.of("inlet.slug_length") == b["inlet.slug_length"])
    bubble, slug = (b[path] for path in _channels.LENGTHS)
    volume = b["channels"] * pi / 4 * diameter**2 * b["inlet.velocity"] / (bubble + slug + diameter)
    hint(fs.gas_flow, guess=volume * (bubble + 2 / 3 * diameter) * _given_pressure(b) / (R * b["temperature"]))
    hint(fs.liquid_flow, guess=volume * (slug + diameter / 3))
    return {"gas": fs.gas_flow, "liquid": fs.liquid_flow}


def _given_pressure(b: Builder) -> Any:
    return b["inlet.pressure" if b.has("inlet.pressure") else "outlet_pressure"]


def _add_feeds(b: Builder, channels: list[Any], flows: dict[str, Any]) -> None:
    feeds = {}
    for phase in _manifolds.PHASES:
        if b.option("_has_distributor"):
            ports = [channel.component(f"{phase}_inlet") for channel in channels]
            feeds[phase] = _manifolds.add_distributor(b, phase, b.fs.component(phase), ports).state("inlet")
        else:
            feeds[phase] = channels[0].state(f"{phase}_inlet")
        b.bind(feeds[phase].temperature, "temperature")
    share, fraction = 1 if b.option("_has_distributor") else 1 / b["channels"], b["gas.solute_fraction"]
    b.bind(feeds["gas"].flow_mol_comp[SOLUTE], share * flows["gas"] * fraction)
    b.bind(feeds["gas"].flow_mol_comp[INERT], share * flows["gas"] * (1 - fraction))
    b.bind(feeds["liquid"].flow_vol, share * flows["liquid"])
    b.bind(feeds["liquid"].conc_mol_comp[SOLUTE], "solute.concentration")
    if chemistry.depletes(b):
        b.bind(feeds["liquid"].conc_mol_comp[REAGENT], "reaction.reagent_concentration")


def _add_pressure(b: Builder, scopes: list[Scope], channels: list[Any], mean: results.Means) -> None:
    """All channels share the outlet's pressure. A given inlet pressure is their mean."""
    fs = b.fs
    if b.has("outlet_pressure"):
        outlet = b["outlet_pressure"]
    else:
        fs.outlet_pressure = outlet = Var(initialize=1e5, units=units.Pa)
        fs.inlet_pressure = Constraint(expr=mean.of("inlet.pressure") == b["inlet.pressure"])
    for scope, channel in zip(scopes, channels, strict=True):
        scope.bind(channel.state("liquid_outlet").pressure, outlet)
    FluidModel(b, LIQUID, b["temperature"]).watch_boiling(outlet)


FLOWSHEET = TaylorChannelFlowsheet()
