"""A plenum over a plate of wetted pores: liquid is drawn through them, and capillarity holds the gas back.

Ports: `gas_inlet`, `liquid_inlet`, `gas_outlet`, `liquid_outlet`. Fix `pores`, `pore_diameter`, `pore_length`,
`pore_pitch`, `height`, `contact_angle` and the `pressure_difference` across the pores.

    breakthrough_pressure = 4σ·cos θ / d        load = Q / (pores · ΔP / R_pore)        (Wilhite et al. 2008)

The plenum, of volume pores · pitch² · height, is all gas, well mixed and isothermal. The "gas" reactions of
`reaction_package` go on in it. The split is taken as perfect: it is real only while `load` ≤ 1 and
`pressure_difference` < `breakthrough_pressure`.
"""

from math import pi
from typing import Any

from idaes.core import declare_process_block_class
from pyomo.environ import Expression, Var, units

from mureactor.correlations import ducts
from mureactor.properties.reactions import Reaction
from mureactor.properties.stock_reactions import reactions_of
from mureactor.solver.annotations import add_homotopy, check, cite, hint, name_unit
from mureactor.unit_models.base import UnitModel, add_variables, equate, option, property_options
from mureactor.unit_models.reaction_heats import ReactionHeat

CapillarySeparator: Any


@declare_process_block_class("CapillarySeparator")
class CapillarySeparatorData(UnitModel):
    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "gas_properties", "GasProperties or a stock ideal gas")
    option(CONFIG, "liquid_properties", "LiquidProperties or a stock liquid, with viscosity and surface_tension")
    option(CONFIG, "reaction_package", "ReactionPackage or a stock one, or None")
    property_options(CONFIG, "", "viscosity", "surface_tension", "density")
    property_options(CONFIG, "gas_", "molar_mass")
    REPORTED = ("pores", "pressure_difference", "breakthrough_pressure", "load", "heat_release")

    def build(self) -> None:
        super().build()
        name_unit(self, "separator", "the reactions in its plenum are too fast to follow")
        cite(self, ducts.WILHITE)
        packages = {
            p: self.add_package(f"{p}_properties", prefix, p) for p, prefix in (("gas", "gas_"), ("liquid", ""))
        }
        for port in ("gas_inlet", "liquid_inlet", "gas_outlet", "liquid_outlet"):
            self.add_stream(port, packages[port.split("_")[0]])
        sizes = {"pore_diameter": 25e-6, "pore_length": 300e-6, "pore_pitch": 50e-6, "height": 300e-6}
        add_variables(self, {name: ("m", size) for name, size in sizes.items()})
        add_variables(self, {"pores": ("", 1000), "pressure_difference": ("Pa", 4e3)})
        self.contact_angle = Var(initialize=0.0, bounds=(0, pi), units=units.rad)
        self._add_pores()
        self._add_plenum()

    def _add_pores(self) -> None:
        inlet, outlet = self.state("liquid_inlet"), self.state("liquid_outlet")
        liquid = inlet.fluid()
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

    def _gas_reactions(self) -> dict[str, Reaction]:
        config = self.config
        if config.reaction_package is None:
            return {}
        fluids = {"liquid": config.liquid_properties, "gas": config.gas_properties}
        found = reactions_of(config.reaction_package, fluids, None, self.name, "gas")
        return {name: reaction for name, reaction in found.items() if reaction.location == "gas"}

    def _add_plenum(self) -> None:
        inlet, outlet = self.state("gas_inlet"), self.state("gas_outlet")
        reactions, homotopy = self._gas_reactions(), add_homotopy(self)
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
        heats = {name: ReactionHeat(self, name, own, outlet.params, None) for name, own in reactions.items()}
        released = sum(-heat.at(conditions, outlet.flows()) * self.extent[name] for name, heat in heats.items())
        self.heat_release = Expression(expr=released if reactions else 0 * units.W)

    def fix_initialization_states(self) -> None:
        for phase in ("gas", "liquid"):
            self.fix_inlets(
                [self.port_state(f"{phase}_inlet")], 0 if self.port_state(f"{phase}_outlet").pressure.fixed else 1
            )
