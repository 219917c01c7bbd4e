"""A stirred batch of liquid, perhaps under a gas of constant pressure and composition. It takes any chemistry.

Ports: `liquid_inlet` is the charge and `liquid_outlet` the end, at any flow: that of many batches, on average.
With `gas_properties`, `gas_inlet` sets the composition and `gas_outlet` is what the liquid leaves of that flow.

Fix `time`, which may be 0. Where a gas dissolves, fix `kla`; for a "catalyst", whose rate is per mass,
`catalyst_loading`, and with `film=True` also `ksa`; and with `thermal="wall"`, `wall_temperature`,
`heat_transfer_coefficient` and `wall_area_per_volume`.

    liquid:   dc/dt = k_L·a·(H·y·P − c) + Σ ν·r
    energy:   ρ·c_p·dT/dt = −Σ ΔH·r − h·wall_area_per_volume·(T − T_wall)

Coefficients are per volume of liquid. The axis is the time, and its number of `elements` is fixed: check a result by
doubling it.
"""

from functools import cached_property
from typing import Any

from idaes.core import declare_process_block_class
from pyomo.environ import Expression, units

from mureactor.solver.annotations import name_unit
from mureactor.unit_models.base import add_variables
from mureactor.unit_models.vessel import Vessel, VesselPoint

# A batch is a plug that moves along a tube. Any speed will do.
_SPEED = 1 * units.m / units.s

StirredBatch: Any


class BatchPoint(VesselPoint):
    @cached_property
    def filling(self) -> Any:  # type: ignore[override]
        return self.swelling["liquid"]

    @cached_property
    def mole_fraction(self) -> dict[str, Any]:  # type: ignore[override]
        gas = self.unit.state("gas_inlet")
        return {name: flow / gas.total_flow() for name, flow in gas.flow_mol_comp.items()}


@declare_process_block_class("StirredBatch")
class StirredBatchData(Vessel):
    CONFIG = Vessel.CONFIG()
    REPORTED = ("time",)
    NOUN, CONTENTS = "batch", (("liquid",), ("liquid", "gas"))

    def build(self) -> None:
        super().build()
        name_unit(self, "batch", "a rate is too steep to follow")
        self.heated_phases = ("liquid",)
        add_variables(self, {"time": ("s", 60)})
        self.area = Expression(expr=self.state("liquid_inlet").flow_vol / _SPEED)
        self.length = Expression(expr=self.time * _SPEED)
        if self.config.thermal == "wall":
            add_variables(self, {"wall_area_per_volume": ("1/m", 100)})
            self.perimeter = Expression(expr=self.wall_area_per_volume * self.area)
        self._add_contents(BatchPoint)
