"""Parallel rectangular coolant channels in a wall of uniform temperature.

Ports: `inlet`, `outlet`. Fix `channels`, `width`, `depth`, `length` and `wall_temperature`.

    ρ·c_p·Q·dT/dz = channels · π·Nu·k·(T_wall − T)

Nu is Sieder and Tate's, on the round channel of equal area (Wilhite et al. 2008). The pressure drop is that of the
rectangular duct. `duty` is the heat that the coolant takes up. Properties are those at its mean temperature.
"""

from math import pi
from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import PositiveInt
from pyomo.environ import Constraint, Expression, units

from mureactor.correlations import ducts
from mureactor.correlations.closure import range_text
from mureactor.properties.base import trace_of
from mureactor.solver.annotations import check, cite, hint, name_unit
from mureactor.solver.axis import Axis
from mureactor.unit_models.base import DEFAULT_ELEMENTS, UnitModel, add_variables, equate, option, property_options

CoolingExchanger: Any


@declare_process_block_class("CoolingExchanger")
class CoolingExchangerData(UnitModel):
    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "property_package", "A liquid with density, viscosity, heat_capacity and conductivity")
    property_options(CONFIG, "", "density", "viscosity", "heat_capacity", "conductivity")
    option(CONFIG, "elements", "Finite elements along the channels", DEFAULT_ELEMENTS, PositiveInt)
    REPORTED = ("wall_temperature", "reynolds", "nusselt", "duty", "pressure_drop")

    def build(self) -> None:
        super().build()
        name_unit(self, "cooling exchanger", "the coolant cannot carry the heat away")
        cite(self, ducts.SIEDER_TATE)
        package = self.add_package("property_package", phase="liquid")
        inlet, outlet = (self.add_stream(port, package) for port in ("inlet", "outlet"))
        mean = (inlet.temperature + outlet.temperature) / 2
        coolant = package.at(mean, inlet.pressure, lambda name: trace_of(inlet.flows()[name]))
        add_variables(self, {"width": ("m", 300e-6), "depth": ("m", 300e-6), "length": ("m", 0.02)})
        add_variables(self, {"channels": ("", 1), "wall_temperature": ("K", 298.15)})
        self._add_flow(coolant)
        self._add_heat_transfer(coolant)

    def _add_flow(self, coolant: Any) -> None:
        inlet, outlet = self.state("inlet"), self.state("outlet")
        resistance = ducts.rectangular_resistance(coolant.need("viscosity"), self.width, self.depth, self.length)
        volume_flow = inlet.flow_vol if coolant is inlet.params else coolant.volume() * units.m**3 / units.s
        self.pressure_drop = Expression(expr=resistance * volume_flow / self.channels)
        passed = [(outlet.conc_mol_comp[name], inlet.conc_mol_comp[name]) for name in coolant.species]
        passed += [(outlet.flow_vol, inlet.flow_vol), (inlet.pressure, outlet.pressure + self.pressure_drop)]
        equate(self, "flow", passed)

    def _add_heat_transfer(self, coolant: Any) -> None:
        inlet, outlet = self.state("inlet"), self.state("outlet")
        diameter, conductivity = ducts.equal_area_diameter(self.width, self.depth), coolant.need("conductivity")
        viscosity, capacity = coolant.need("viscosity"), inlet.heat_capacity_flow(outlet.temperature)
        self.reynolds = Expression(expr=4 * inlet.mass_flow() / (self.channels * pi * diameter * viscosity))
        graetz = 4 * capacity / (self.channels * pi * conductivity * self.length)
        self.nusselt = Expression(expr=ducts.sieder_tate(graetz))
        conductance = self.channels * pi * self.nusselt * conductivity * self.length
        self.transfer_units = Expression(expr=conductance / capacity)

        self.mesh = mesh = Axis(self, self.config.elements, {"warming": (units.K, None)})
        warming, difference = self.axis.warming, self.wall_temperature - inlet.temperature
        self.energy = Constraint(
            mesh.inner, rule=lambda _, z: mesh.slope("warming", z) == self.transfer_units * (difference - warming[z])
        )
        equate(self, "ends", [(warming[0], 0 * units.K), (outlet.temperature, inlet.temperature + warming[1])])
        hint(warming, scale=1e-3 * units.K, guess=0)
        mesh.resolve(warming, 1e-3 * units.K)
        self.duty = Expression(expr=capacity * warming[1])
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
        self.fix_inlets([self.port_state("inlet")], 0 if self.port_state("outlet").pressure.fixed else 1)
