"""Parallel branches joined into one stream, all at one pressure. It takes a gas or a liquid.

Ports: `branch[k].inlet` for each of `branches`, and `outlet`. A branch's `multiplicity`, fixed at 1, is the number of
equal branches that it stands for. There is nothing else to fix.
"""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import PositiveInt
from pyomo.environ import Block

from mureactor.solver.annotations import add_total, hint, mark_repeated, name_unit
from mureactor.unit_models.base import UnitModel, add_variables, composition, composition_scale, equate, is_gas, option

Collector: Any


@declare_process_block_class("Collector")
class CollectorData(UnitModel):
    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "property_package", "GasProperties or LiquidProperties")
    option(CONFIG, "branches", "Number of branches", 1, PositiveInt)

    def build(self) -> None:
        super().build()
        package = self.required("property_package")
        name_unit(self, "collector", "nothing flows")
        outlet = self.add_stream("outlet", package)
        self.branch = Block(range(self.config.branches))
        mark_repeated(self.branch)
        for branch in self.branch.values():
            add_variables(branch, {"multiplicity": ("", 1)})
            branch.multiplicity.fix()
            equate(branch, "same_pressure", [(self.add_stream("inlet", package, branch).pressure, outlet.pressure)])
        volume, mixed = 1, []
        if not is_gas(package):
            volume = self._add_sum("volume_flow", lambda inlet: inlet.flow_vol)
            mixed.append((outlet.flow_vol, volume))
        for number, name in enumerate(package.species):
            total = self._add_sum(f"species_flow_{number}", lambda inlet, name=name: inlet.flows()[name])
            hint(total, scale=composition_scale(outlet) * volume)
            mixed.append((composition(outlet)[name], total / volume))
        # A liquid's heat capacity is the same in every branch, so its volume is weight enough.
        weight = (lambda inlet: inlet.heat_capacity_flow()) if is_gas(package) else (lambda inlet: inlet.flow_vol)
        warmth = self._add_sum("weighted_temperature", lambda inlet: weight(inlet) * inlet.temperature)
        equate(self, "mixing", [*mixed, (outlet.temperature, warmth / weight(outlet))])

    def _add_sum(self, name: str, term: Any) -> Any:
        terms = (branch.multiplicity * term(self.state("inlet", branch)) for branch in self.branch.values())
        return add_total(self, name, terms)

    def fix_initialization_states(self) -> None:
        inlets = [self.state("inlet", branch) for branch in self.branch.values()]
        is_set = any(state.pressure.fixed for state in [*inlets, self.state("outlet")])
        self.fix_inlets(inlets, 0 if is_set else 1)
