"""Parallel branches joined into one stream, all at one pressure. It takes a gas or a liquid.

Ports: `branch[k].inlet` for each of `branches`, and `outlet`. A branch's `multiplicity`, fixed at 1, is the number of
equal branches that it stands for. There is nothing else to fix.
"""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import PositiveInt
from pyomo.environ import Block

from mureactor.properties.base import is_gas
from mureactor.solver.annotations import add_total, hint, mark_repeated, name_unit
from mureactor.unit_models.base import (
    UnitModel,
    add_variables,
    composition,
    composition_scale,
    equate,
    option,
    property_options,
)

Collector: Any


@declare_process_block_class("Collector")
class CollectorData(UnitModel):
    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "property_package", "GasProperties, LiquidProperties or a stock package")
    property_options(CONFIG, "", "density", "molar_mass", "heat_capacity")
    option(CONFIG, "branches", "Number of branches", 1, PositiveInt)

    def build(self) -> None:
        super().build()
        package = self.add_package("property_package")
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
        equate(self, "mixing", [*mixed, (outlet.temperature, self._mean_temperature(package, outlet))])

    def _mean_temperature(self, package: Any, outlet: Any) -> Any:
        def weight(state: Any) -> Any:
            # A constant heat capacity is the same in every branch of a liquid, so its volume is weight enough.
            is_even = not is_gas(package) and package.enthalpy is None
            return state.flow_vol if is_even else state.heat_capacity_flow(outlet.temperature)

        warmth = self._add_sum("weighted_temperature", lambda inlet: weight(inlet) * inlet.temperature)
        return warmth / (weight(outlet) if package.enthalpy is None else self._add_sum("heat_capacity_flow", weight))

    def _add_sum(self, name: str, term: Any) -> Any:
        terms = (branch.multiplicity * term(self.state("inlet", branch)) for branch in self.branch.values())
        return add_total(self, name, terms)

    def fix_initialization_states(self) -> None:
        inlets = [self.port_state("inlet", branch) for branch in self.branch.values()]
        is_set = any(state.pressure.fixed for state in [*inlets, self.port_state("outlet")])
        self.fix_inlets(inlets, 0 if is_set else 1)
