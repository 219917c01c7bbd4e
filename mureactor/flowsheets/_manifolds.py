"""Parallel channels: the distributors in front of them and the collectors behind."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mureactor.cases.schema import NOT_NEGATIVE, REQUIRED, Bounds, Input, Output, choice
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations.ducts import RESISTANCES
from mureactor.engine.builder import Builder
from mureactor.flowsheets._beds import BLOCKED
from mureactor.inputs import limits
from mureactor.solver.annotations import add_total
from mureactor.unit_models import Collector, Distributor

PHASES = ("gas", "liquid")
_SIZES = ("width", "depth", "length")
CHANNELS = Input("channels", "", "Number of parallel channels", 1, Bounds(1, limits.CHANNELS), "count")


def distributor_inputs(default: Any = REQUIRED) -> list[Input]:
    inputs = []
    for phase in PHASES:
        table = f"distributor.{phase}"
        inputs.append(
            Input(
                f"{table}.count",
                "",
                "Restrictors in parallel to one channel",
                1,
                Bounds(1, 1e6),
                "count",
                advice=BLOCKED,
            )
        )
        for size in _SIZES:
            display, advice = ("mm", "") if size == "length" else ("um", BLOCKED)
            meaning = f"{size.capitalize()} of a {phase} restrictor"
            inputs.append(Input(f"{table}.{size}", "m", meaning, default, display=display, advice=advice))
        inputs[-4:] = [replace(spec, per_channel=True) for spec in inputs[-4:]]
        meaning = "The exact duct, or a round pipe of its hydraulic diameter"
        inputs.append(choice(f"{table}.resistance", meaning, list(RESISTANCES), "rectangular"))
        for size in _SIZES:
            meaning = f"{size.capitalize()} of each segment of the {phase}'s bifurcation tree"
            inputs.append(Input(f"{table}.tree.{size}", "m", meaning, None, display="mm" if size == "length" else "um"))
    return inputs


DISTRIBUTOR_OUTPUTS = [
    Output(f"distributor.{phase}.{name}", unit, meaning.format(phase), bounds, display, headline=True)
    for name, unit, meaning, bounds, display in (
        ("supply_pressure", "Pa", "Absolute pressure of the {} supply", NOT_NEGATIVE, None),
        ("pressure_ratio", "", "Drop over the {} distributor, against the channels' mean drop", Bounds(), ""),
        ("maldistribution", "", "Standard deviation of the {} flows over their mean", NOT_NEGATIVE, "%"),
    )
    for phase in PHASES
]


def check_distributor(case: UncheckedCase, phase: str) -> None:
    case.require(*(f"distributor.{phase}.{size}" for size in _SIZES))
    case.all_or_none(*(f"distributor.{phase}.tree.{size}" for size in _SIZES))


def add_distributor(b: Builder, phase: str, package: Any, inlets: Sequence[Any]) -> Any:
    """Add `fs.PHASE_distributor`, joined to each channel's port in `inlets`. Its own inlet is left to be bound."""
    table = f"distributor.{phase}"
    has_tree = b.has(f"{table}.tree.width")
    unit = Distributor(
        property_package=package, branches=len(b.channels), resistance=b.option(f"{table}.resistance"), tree=has_tree
    )
    b.fs.add_component(f"{phase}_distributor", unit)
    for size in _SIZES if has_tree else ():
        b.bind(unit.component(f"tree_{size}"), f"{table}.tree.{size}")
    for channel in b.channels:
        channel.bind_all(unit.branch[channel.index], table, "count", *_SIZES)
        channel.bind(unit.branch[channel.index].multiplicity, channel.multiplicity)
    b.connect(f"{phase}_to_channels", [(unit.branch[k].outlet, port) for k, port in enumerate(inlets)])
    return unit


def add_collector(b: Builder, phase: str, package: Any, outlets: Sequence[Any]) -> Any:
    """Add `fs.PHASE_collector`, joined to each channel's port in `outlets`."""
    unit = Collector(property_package=package, branches=len(b.channels))
    b.fs.add_component(f"{phase}_collector", unit)
    for channel in b.channels:
        channel.bind(unit.branch[channel.index].multiplicity, channel.multiplicity)
    b.connect(f"{phase}_from_channels", [(port, unit.branch[k].inlet) for k, port in enumerate(outlets)])
    return unit


def channel_mean(b: Builder, name: str, terms: Sequence[Any], scale: Any = None) -> Any:
    """The mean over all channels of one term for each group of them."""
    return add_total(b.fs, name, (c.share * term for c, term in zip(b.channels, terms, strict=True)), scale)


def report_distributor(b: Builder, unit: Any, channel_drop: Any) -> None:
    table, supply = f"distributor.{unit.phase}", unit.state("inlet").pressure
    b.report(f"{table}.supply_pressure", supply)
    b.report(f"{table}.pressure_ratio", (supply - unit.mean_outlet_pressure) / channel_drop)
    b.report(f"{table}.maldistribution", unit.maldistribution)
