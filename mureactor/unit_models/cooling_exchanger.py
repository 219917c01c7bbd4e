"""Parallel rectangular coolant channels in a wall of uniform temperature.

Ports: `inlet`, `outlet`. Fix `channels`, `width`, `depth`, `length` and `wall_temperature`.

    ρ·c_p·Q·dT/dz = channels · π·Nu·k·(T_wall − T)

Nu is Sieder and Tate's, on the round channel of equal area (Wilhite et al. 2008). The pressure drop is that of the
rectangular duct. `duty` is the heat that the coolant takes up.
"""

from math import pi
from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import PositiveInt
from pyomo.environ import Constraint, Expression, units

from mureactor.correlations import ducts
from mureactor.correlations.closure import range_text
from mureactor.solver.annotations import check, cite, hint, name_unit
from mureactor.solver.axis import Axis
from mureactor.unit_models.base import DEFAULT_ELEMENTS, UnitModel, add_variables, equate, option

CoolingExchanger: Any


@declare_process_block_class("CoolingExchanger")
class CoolingExchangerData(UnitModel):
    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "property_package", "LiquidProperties, with density, viscosity, heat_capacity and conductivity")
    option(CONFIG, "elements", "Finite elements along the channels", DEFAULT_ELEMENTS, PositiveInt)
    REPORTED = ("wall_temperature", "reynolds", "nusselt", "duty", "pressure_drop")

    def build(self) -> None:
        super().build()
        name_unit(self, "cooling exchanger", "the coolant cannot carry the heat away")
        cite(self, ducts.SIEDER_TATE)
        for port in ("inlet", "outlet"):
            self.add_stream(port, self.required("property_package"))
        add_variables(self, {"width": ("m", 300e-6), "depth": ("m", 300e-6), "length": ("m", 0.02)})
        add_variables(self, {"channels": ("", 1), "wall_temperature": ("K", 298.15)})
        self._add_flow()
        self._add_heat_transfer()

    def _add_flow(self) -> None:
        coolant, inlet, outlet = self.config.property_package, self.state("inlet"), self.state("outlet")
        resistance = ducts.rectangular_resistance(coolant.need("viscosity"), self.width, self.depth, self.length)
        self.pressure_drop = Expression(expr=resistance * inlet.flow_vol / self.channels)
        passed = [(outlet.conc_mol_comp[name], inlet.conc_mol_comp[name]) for name in coolant.species]
        passed += [(outlet.flow_vol, inlet.flow_vol), (inlet.pressure, outlet.pressure + self.pressure_drop)]
        equate(self, "flow", passed)

    def _add_heat_transfer(self) -> None:
        coolant, inlet, outlet = self.config.property_package, self.state("inlet"), self.state("outlet")
        diameter, conductivity = ducts.equal_area_diameter(self.width, self.depth), coolant.need("conductivity")
        self.reynolds = Expression(expr=4 * inlet.mass_flow() / (self.channels * pi * diameter * coolant.viscosity))
        graetz = self.reynolds * coolant.viscosity * coolant.heat_capacity / conductivity * diameter / self.length
        self.nusselt = Expression(expr=ducts.sieder_tate(graetz))
        conductance = self.channels * pi * self.nusselt * conductivity * self.length
        self.transfer_units = Expression(expr=conductance / inlet.heat_capacity_flow())

        self.mesh = mesh = Axis(self, self.config.elements, {"warming": (units.K, None)})
        warming, difference = self.axis.warming, self.wall_temperature - inlet.temperature
        self.energy = Constraint(
            mesh.inner, rule=lambda _, z: mesh.slope("warming", z) == self.transfer_units * (difference - warming[z])
        )
        equate(self, "ends", [(warming[0], 0 * units.K), (outlet.temperature, inlet.temperature + warming[1])])
        hint(warming, scale=1e-3 * units.K, guess=0)
        mesh.resolve(warming, 1e-3 * units.K)
        self.duty = Expression(expr=inlet.heat_capacity_flow() * warming[1])
        for group, number, low, high in (
            ("Re", self.reynolds, 0, ducts.LAMINAR_REYNOLDS),
            ("Re·Pr·D/L", graetz, round(ducts.SMALLEST_GRAETZ, 1), float("inf")),
        ):
            message = (
                f"The Nusselt correlation sieder_tate is used at {group} = {{value:.3g}}, outside its range, "
                f"{range_text(low, high)}."
            )
            check(self, "out_of_range", number, message, low=low, high=high)

    def fix_initialization_states(self) -> None:
        self.fix_inlets([self.state("inlet")], 0 if self.state("outlet").pressure.fixed else 1)
