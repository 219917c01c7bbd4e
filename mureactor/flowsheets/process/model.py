"""The equations of `process`."""

from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.process.model import streams
from mureactor.process.model.network import Network
from mureactor.process.model.results import finish_reactor
from mureactor.process.plan import ProcessPlan


def build(b: Builder) -> None:
    streams.report(b, Network(b))


def finish(solution: Solution) -> None:
    plan: ProcessPlan = solution.case.plan
    if plan.chemistry.key is not None:
        solution.results["key_reactant"] = plan.chemistry.key
    for unit in plan.units:
        if unit.reactor is not None:
            finish_reactor(solution, unit.reactor, unit.keys.prefix)
