"""Name what a whole process makes of its feeds, and what is in each of its streams."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.environ import units

from mureactor.cases.schema import find
from mureactor.engine.builder import Builder
from mureactor.process.model.network import Network
from mureactor.process.model.outflow import LEAST_IN_PROCESS, Contents, report_outflow, report_production
from mureactor.process.stream_keys import STREAM
from mureactor.unit_models.base import MOLAR


def report(b: Builder, network: Network) -> None:
    rig, chemistry, ends = network.rig, network.plan.chemistry, network.ends
    feeds = list(network.supplies)
    peaks = {name: _peak(network, name) for name in chemistry.species}

    def flow(streams: Iterable[str], name: str) -> Any:
        return sum(
            own[name] for stream in streams for end in ends[stream].values() if name in (own := end.state.flows())
        )

    @cache
    def made(name: str) -> Any:
        return flow(rig.leaving, name) - flow(feeds, name)

    outlet = _contents(network, rig.leaving, peaks)
    report_outflow(
        b, chemistry, {name: flow(feeds, name) for name in chemistry.converted}, made, outlet, LEAST_IN_PROCESS
    )
    report_production(b, chemistry, made, outlet)
    for phase, volume in outlet.volumes.items():
        b.report(f"outlet.{phase}_flow", volume)
    if states := _states(network, rig.leaving, chemistry.carrier):
        weights = [state.flow_vol if chemistry.has_liquid else state.heat_capacity_flow() for state in states]
        warmth = sum(weight * state.temperature for weight, state in zip(weights, states, strict=True))
        b.report("outlet.temperature", warmth / sum(weights))
    highest = MaxExpression([b.fs.feed[name].pressure for name in feeds])
    b.report("pressure_drop", highest - b["outlet_pressure"], floor=1e-2 * units.Pa)
    b.report("inlet.pressure", highest)
    for stream in rig.giver:
        contents, state = _contents(network, [stream], peaks), ends[stream][rig.phases[stream][0]].state
        own = {"temperature": (state.temperature, None), "pressure": (state.pressure, None), **contents.results()}
        for phase, volume in contents.volumes.items():
            own[f"{phase}_flow"] = volume, None
            # So that a stream whose share is zero still has them.
            concentrations = ends[stream][phase].state.conc_mol_comp.items()
            own |= {f"{phase}.{name}": (amount, own[f"{phase}.{name}"][1]) for name, amount in concentrations}
        for name, (expression, floor) in own.items():
            spec = find(STREAM, name)
            assert spec is not None
            b.report_as(replace(spec, path=f"streams.{stream}.{name}"), expression, floor)


def _peak(network: Network, name: str) -> Any:
    liquids = [supply for feed, supply in network.supplies.items() if "gas" not in network.ends[feed]]
    fed = [supply.amounts[name] for supply in liquids if name in supply.amounts]
    inside = [reactor.peaks[name] for reactor in network.reactors.values() if name in reactor.peaks]
    return MaxExpression([0 * MOLAR, *fed, *inside])


def _states(network: Network, streams: list[str], phase: str) -> list[Any]:
    return [network.ends[stream][phase].state for stream in streams if phase in network.ends[stream]]


def _contents(network: Network, streams: list[str], peaks: dict[str, Any]) -> Contents:
    chemistry = network.plan.chemistry
    states = {phase: own for phase in chemistry.carried if (own := _states(network, streams, phase))}
    flows = {
        phase: {name: sum(state.flows()[name] for state in own) for name in chemistry.carried[phase]}
        for phase, own in states.items()
    }
    volumes = {phase: sum(state.flow_vol for state in own) for phase, own in states.items() if phase != "gas"}
    sizes = [network.gas_size(stream) for stream in streams if "gas" in network.ends[stream]]
    return Contents(flows, volumes, peaks, sum(sizes), not chemistry.volatile)
