"""The user's own chemistry, in a packed bed or a Taylor channel: one, or many in parallel."""

from mureactor.cases.offers import Cooling
from mureactor.cases.unchecked import UncheckedCase
from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.flowsheets import _offers
from mureactor.flowsheets.base import Flowsheet
from mureactor.flowsheets.reactor import heat, limitation, preparing, results, schema
from mureactor.flowsheets.reactor.packages import add_packages
from mureactor.flowsheets.reactor.parallel import Parallel


class Reactor(Flowsheet):
    name = "reactor"
    summary = "Your own species and reactions, in a packed bed or a Taylor channel: one, or many in parallel"
    hydraulics, cooling = _offers.BED_OR_CHANNEL, Cooling()
    inputs = schema.INPUTS
    outputs = schema.OUTPUTS
    channel_outputs = schema.CHANNEL_OUTPUTS
    profiles = schema.PROFILES

    def prepare(self, case: UncheckedCase) -> None:
        preparing.prepare(case)

    def build(self, b: Builder) -> None:
        parallel = Parallel(b, add_packages(b))
        results.report(b, parallel)
        limitation.report(b, parallel)
        heat.add_heat(b, parallel)

    def finish(self, solution: Solution) -> None:
        found, values = solution.results, solution.case.values
        if values["_chemistry"].key is not None:
            found["key_reactant"] = values["_chemistry"].key
        if "limitation.kinetics" in found:
            found["limitation.step"] = schema.STEPS[max(schema.STEPS, key=lambda step: found[f"limitation.{step}"])]
        if values["thermal"] != "isothermal":
            heat.find_hot_spot(solution)


FLOWSHEET = Reactor()
