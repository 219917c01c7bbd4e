"""A plenum over a plate of wetted pores: liquid is drawn through them, and capillarity holds the gas back.

Ports: `gas_inlet`, `liquid_inlet`, `gas_outlet`, `liquid_outlet`. Fix `pores`, `pore_diameter`, `pore_length`,
`pore_pitch`, `height`, `contact_angle` and the `pressure_difference` across the pores.

    breakthrough_pressure = 4σ·cos θ / d        load = Q / (pores · ΔP / R_pore)        (Wilhite et al. 2008)

The plenum, of volume pores · pitch² · height, is all gas, well mixed and isothermal. The "gas" reactions of
`reaction_package` go on in it. The split is taken as perfect: it is real only while `load` ≤ 1 and
`pressure_difference` < `breakthrough_pressure`.
"""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.environ import Expression, Var, units

from mureactor.correlations import ducts
from mureactor.solver.annotations import add_homotopy, check, cite, hint, name_unit
from mureactor.unit_models.base import UnitModel, add_variables, equate, option

CapillarySeparator: Any


@declare_process_block_class("CapillarySeparator")
class CapillarySeparatorData(UnitModel):
    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "gas_properties", "GasProperties")
    option(CONFIG, "liquid_properties", "LiquidProperties, with viscosity and surface_tension")
    option(CONFIG, "reaction_package", "ReactionPackage, or None")
    REPORTED = ("pores", "pressure_difference", "breakthrough_pressure", "load", "heat_release")

    def build(self) -> None:
        super().build()
        name_unit(self, "separator", "the reactions in its plenum are too fast to follow")
        cite(self, ducts.WILHITE)
        for port in ("gas_inlet", "liquid_inlet", "gas_outlet", "liquid_outlet"):
            self.add_stream(port, self.required(f"{port.split('_')[0]}_properties"))
        sizes = {"pore_diameter": 25e-6, "pore_length": 300e-6, "pore_pitch": 50e-6, "height": 300e-6}
        add_variables(self, {name: ("m", size) for name, size in sizes.items()})
        add_variables(self, {"pores": ("", 1000), "pressure_difference": ("Pa", 4e3)})
        self.contact_angle = Var(initialize=0.0, units=units.rad)
        self._add_pores()
        self._add_plenum()

    def _add_pores(self) -> None:
        liquid, inlet, outlet = self.config.liquid_properties, self.state("liquid_inlet"), self.state("liquid_outlet")
        passed = [(outlet.conc_mol_comp[name], inlet.conc_mol_comp[name]) for name in liquid.species]
        passed += [(outlet.flow_vol, inlet.flow_vol), (outlet.temperature, inlet.temperature)]
        equate(self, "drain", [*passed, (outlet.pressure, inlet.pressure - self.pressure_difference)])
        held = ducts.capillary_pressure(liquid.need("surface_tension"), self.contact_angle, self.pore_diameter)
        resistance = ducts.pipe_resistance(liquid.need("viscosity"), self.pore_diameter, self.pore_length)
        self.breakthrough_pressure = Expression(expr=held)
        self.capacity = Expression(expr=self.pores * self.pressure_difference / resistance)
        self.load = Expression(expr=inlet.flow_vol / self.capacity)
        check(
            self,
            "gas_breakthrough",
            (self.pressure_difference - held) / 1000,
            "The separator fails: gas breaks through its pores. They hold {held:.3g} kPa, and {applied:.3g} kPa is "
            "applied. The results assume a clean split.",
            high=0,
            details={"held": held / 1000, "applied": self.pressure_difference / 1000},
        )
        message = (
            "The separator fails: it floods. The liquid flow is {value:.3g} times what its pores can pass, so liquid "
            "leaves with the gas. The results assume a clean split."
        )
        check(self, "separator_flooded", self.load, message, high=1)
        message = (
            "The separator fails: its pressure difference exceeds the plenum's pressure, so the liquid would have to "
            "leave at {value:.3g} kPa absolute."
        )
        check(self, "separator_suction", outlet.pressure / 1000, message, low=0)

    def _add_plenum(self) -> None:
        inlet, outlet, package = self.state("gas_inlet"), self.state("gas_outlet"), self.config.reaction_package
        reactions, homotopy = package.at("gas") if package is not None else {}, add_homotopy(self)
        self.volume = Expression(expr=self.pores * self.pore_pitch**2 * self.height)
        conditions = outlet.conditions()
        self.extent = Expression(
            list(reactions), rule=lambda _, r: homotopy * self.volume * reactions[r].rate(conditions)
        )
        balances = []
        for name, flow in outlet.flow_mol_comp.items():
            made = sum(
                r.stoichiometry[name] * self.extent[key] for key, r in reactions.items() if name in r.stoichiometry
            )
            balances.append((flow, inlet.flow_mol_comp[name] + made))
            hint(flow, guess=inlet.flow_mol_comp[name])
        equate(self, "plenum", [*balances, (outlet.temperature, inlet.temperature), (outlet.pressure, inlet.pressure)])
        released = sum(-reaction.enthalpy * self.extent[name] for name, reaction in reactions.items())
        self.heat_release = Expression(expr=released if reactions else 0 * units.W)

    def fix_initialization_states(self) -> None:
        for phase in ("gas", "liquid"):
            self.fix_inlets([self.state(f"{phase}_inlet")], 0 if self.state(f"{phase}_outlet").pressure.fixed else 1)
