"""Where streams of one phase start, join and part. Nothing reacts or dissolves here, and no pressure is lost.

The pressures of a mixer's inlets are left to the flowsheet, since a stream may be pumped or throttled on its way.
"""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import PositiveInt
from pyomo.environ import Var, units

from mureactor.properties.base import is_gas
from mureactor.solver.annotations import name_unit
from mureactor.unit_models.base import UnitModel, composition, equate, option

# So that a gas which has all dissolved still has a temperature.
_NO_CAPACITY = 1e-30 * units.W / units.K

StreamSource: Any
StreamMixer: Any
StreamSplitter: Any


@declare_process_block_class("StreamSource")
class StreamSourceData(UnitModel):
    """Port: `outlet`."""

    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "property_package", "GasProperties or LiquidProperties")

    def build(self) -> None:
        super().build()
        self.add_stream("outlet", self.required("property_package"))


@declare_process_block_class("StreamMixer")
class StreamMixerData(UnitModel):
    """Ports: `inlet_0` and so on, and `outlet`. Volumes add. If it `is_tempered`, fix the outlet's temperature."""

    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "property_package", "GasProperties or LiquidProperties")
    option(CONFIG, "inlets", "Number of inlets", 2, PositiveInt)
    option(CONFIG, "is_tempered", "Whether the outlet is brought to a given temperature", False, bool)

    def build(self) -> None:
        super().build()
        package = self.required("property_package")
        name_unit(self, "mixer", "what is fed back keeps growing, or nothing flows")
        self.inlets = inlets = [self.add_stream(f"inlet_{n}", package) for n in range(self.config.inlets)]
        outlet, volume = self.add_stream("outlet", package), 1
        mixed = [] if is_gas(package) else [(outlet.flow_vol, _total([inlet.flow_vol for inlet in inlets]))]
        if is_gas(package):
            weights = [abs(inlet.heat_capacity_flow()) + _NO_CAPACITY for inlet in inlets]
        else:
            # A liquid's heat capacity is the same in every stream, so its volume is weight enough.
            volume = sum(weights := [inlet.flow_vol for inlet in inlets])
        for name, amount in composition(outlet).items():
            total = sum(inlet.flows()[name] for inlet in inlets) / volume
            mixed.append((amount, total if len(inlets) > 1 else composition(inlets[0])[name]))
        if not self.config.is_tempered:
            mean = sum(weight * inlet.temperature for weight, inlet in zip(weights, inlets, strict=True)) / sum(weights)
            mixed.append((outlet.temperature, mean if len(inlets) > 1 else inlets[0].temperature))
        equate(self, "mixing", mixed)

    def duty(self) -> Any:
        """The heat that brings the inlets to the outlet's temperature."""
        outlet = self.state("outlet").temperature
        return sum(inlet.heat_capacity_flow() * (outlet - inlet.temperature) for inlet in self.inlets)


def _total(terms: list[Any]) -> Any:
    return terms[0] if len(terms) == 1 else sum(terms)


@declare_process_block_class("StreamSplitter")
class StreamSplitterData(UnitModel):
    """Ports: `inlet`, and `outlet_0` and so on. Fix each `share`; they must add up to 1."""

    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "property_package", "GasProperties or LiquidProperties")
    option(CONFIG, "outlets", "Number of outlets", 2, PositiveInt)

    def build(self) -> None:
        super().build()
        package = self.required("property_package")
        inlet, pairs = self.add_stream("inlet", package), []
        self.share = Var(range(self.config.outlets), initialize=1 / self.config.outlets)
        for number, share in self.share.items():
            outlet = self.add_stream(f"outlet_{number}", package)
            carried = zip(composition(outlet).values(), composition(inlet).values(), strict=True)
            if is_gas(package):
                pairs += [(after, share * before) for after, before in carried]
            else:
                pairs += [(outlet.flow_vol, share * inlet.flow_vol), *carried]
            pairs += [(outlet.temperature, inlet.temperature), (outlet.pressure, inlet.pressure)]
        equate(self, "split", pairs)
