"""The equations of `taylor_channel`."""

from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.flowsheets.taylor_channel import chemistry, results
from mureactor.flowsheets.taylor_channel.chemistry import INERT, REAGENT, SOLUTE
from mureactor.flowsheets.taylor_channel.flowsheet import LIQUID
from mureactor.process.model.parallel import Parallel, Supply, gas_supply
from mureactor.process.model.stated_flows import StatedFlows


def build(b: Builder) -> None:
    temperature, fraction, flows = b["temperature"], b["gas.solute_fraction"], StatedFlows(b, "channel")
    options, dissolved = chemistry.add_packages(b), {SOLUTE: b["solute.concentration"]}
    dissolved |= {REAGENT: b["reaction.reagent_concentration"]} if chemistry.depletes(b) else {}
    supplies = {
        "gas": gas_supply(flows.flow("gas"), {SOLUTE: fraction, INERT: 1 - fraction}, temperature),
        "liquid": Supply(flows.flow("liquid"), dissolved, temperature),
    }
    channels = Parallel(b, "channel", b.plan.split, supplies, lambda _: options, flows.outlet_pressure)
    flows.close(channels)
    for channel in channels.units if b.plan.reacts and not chemistry.depletes(b) else ():
        chemistry.watch_constant_reagent(b, channel)
    FluidModel(b, LIQUID, temperature).watch_boiling(flows.outlet_pressure)
    results.report(b, channels)
