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
from mureactor.process.model.outflow import LEAST_IN_PROCESS, Contents, report_outflow
from mureactor.process.stream_keys import STREAM
from mureactor.unit_models.base import MOLAR


def report(b: Builder, network: Network) -> None:
    rig, chemistry, ends = network.rig, network.plan.chemistry, network.ends
    feeds = list(network.supplies)
    peaks = {name: _peak(network, name) for name in chemistry.solutes}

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
    if liquids := [ends[stream]["liquid"].state for stream in rig.leaving if "liquid" in ends[stream]]:
        b.report("outlet.liquid_flow", outlet.liquid)
        b.report("outlet.temperature", sum(state.flow_vol * state.temperature for state in liquids) / outlet.liquid)
    highest = MaxExpression([b.fs.feed[name].pressure for name in feeds])
    b.report("pressure_drop", highest - b["outlet_pressure"], floor=1e-2 * units.Pa)
    b.report("inlet.pressure", highest)
    for stream in rig.giver:
        contents, state = _contents(network, [stream], peaks), ends[stream][rig.phases[stream][0]].state
        own = {"temperature": (state.temperature, None), "pressure": (state.pressure, None), **contents.results()}
        own |= {} if contents.liquid is None else {"liquid_flow": (contents.liquid, None)}
        # So that a stream whose share is zero still has them.
        concentrations = state.conc_mol_comp.items() if contents.liquid is not None else ()
        own |= {f"liquid.{name}": (amount, own[f"liquid.{name}"][1]) for name, amount in concentrations}
        for name, (expression, floor) in own.items():
            spec = find(STREAM, name)
            assert spec is not None
            b.report_as(replace(spec, path=f"streams.{stream}.{name}"), expression, floor)


def _peak(network: Network, name: str) -> Any:
    fed = [supply.amounts[name] for feed, supply in network.supplies.items() if name in _dissolved(network, feed)]
    return MaxExpression([0 * MOLAR, *fed, *(reactor.peaks[name] for reactor in network.reactors.values())])


def _dissolved(network: Network, feed: str) -> Any:
    return network.supplies[feed].amounts if "liquid" in network.ends[feed] else ()


def _contents(network: Network, streams: list[str], peaks: dict[str, Any]) -> Contents:
    chemistry = network.plan.chemistry
    liquids, gases = ([network.ends[s][p].state for s in streams if p in network.ends[s]] for p in ("liquid", "gas"))
    volume = sum(state.flow_vol for state in liquids) if liquids else None
    solutes = {name: sum(state.flows()[name] for state in liquids) for name in chemistry.solutes} if liquids else {}
    gas = {name: sum(state.flow_mol_comp[name] for state in gases) for name in chemistry.gases} if gases else None
    sizes = [network.gas_size(stream) for stream in streams if "gas" in network.ends[stream]]
    return Contents(volume, solutes, gas, peaks, sum(sizes))
