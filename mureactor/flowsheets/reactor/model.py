"""The equations of `reactor`: one unit of a process, with its feeds stated at its inlet."""

from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.process.model.packages import add_packages, add_typical_concentrations, composition
from mureactor.process.model.parallel import Supply, gas_supply
from mureactor.process.model.reactor import Reactor
from mureactor.process.model.results import finish_reactor, report_reactor
from mureactor.process.model.stated_flows import StatedFlows


def build(b: Builder) -> None:
    (plan, feeds), temperature = b.plan, b["temperature"]
    flows = StatedFlows(b, plan.kind, tuple(plan.chemistry.carried))
    add_packages(b, plan.chemistry, temperature, plan.liquid, plan.gas, plan.dispersed)
    typical = add_typical_concentrations(b, plan.chemistry, feeds, flows.given_pressure)
    supplies = {
        feed.phase: (gas_supply if feed.phase == "gas" else Supply)(
            flows.flow(feed.phase), composition(b, feed), temperature
        )
        for feed in feeds
        if feed.flows
    }
    reactor = Reactor(b, plan, supplies, typical, flows.outlet_pressure)
    flows.close(reactor)
    report_reactor(b, reactor)
    if b.has("inlet.pressure"):
        b.report("outlet_pressure", flows.outlet_pressure)
    for phase in (phase for phase in supplies if b.fs.component(f"{phase}_flow") is not None):
        b.report(f"{phase}.flow", flows.flow(phase))


def finish(solution: Solution) -> None:
    finish_reactor(solution, solution.case.plan.reactor)
