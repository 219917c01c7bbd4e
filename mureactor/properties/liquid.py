"""A liquid of constant density that carries any dilute solutes.

    LiquidProperties(solutes=["A", "H2"], density=750, viscosity=3.5e-4, solubility={"H2": 4e-5})

State: `flow_vol`, `conc_mol_comp[solute]`, `temperature`, `pressure`. A property that no unit uses may be left out.
A solute with a `solubility` crosses to and from a gas that has a species of the same name, by Henry's law.
In a liquid that is dispersed in another, a solute's `partition` is its concentration over that in the other at
equilibrium, and `surface_tension` is the tension between the two.
"""

from typing import Any

from idaes.core import LiquidPhase, declare_process_block_class
from pyomo.common.config import ConfigValue
from pyomo.environ import Set, Var, units

from mureactor.properties.base import (
    PropertyPackage,
    State,
    StateMethods,
    add_constant,
    add_species,
    declare_properties,
)
from mureactor.properties.reactions import Conditions

# No user's species can have this name.
SOLVENT = "(solvent)"
_UNITS = {
    "density": "kg/m^3",
    "viscosity": "Pa*s",
    "surface_tension": "N/m",
    "heat_capacity": "J/(kg*K)",
    "conductivity": "W/(m*K)",
    "solvent_molar_mass": "kg/mol",
    "diffusivity": "m^2/s",
    "solubility": "mol/(m^3*Pa)",
    "partition": "",
}
# Water's. The molar mass only turns the volume flow into the molar flow that IDAES's own units balance.
_DEFAULTS = {"heat_capacity": 4182.0, "solvent_molar_mass": 18.015e-3}

LiquidProperties: Any
LiquidState: Any


@declare_process_block_class("LiquidProperties")
class LiquidPropertiesData(PropertyPackage):
    CONFIG = PropertyPackage.CONFIG()
    CONFIG.declare("solutes", ConfigValue(default=(), description="The solutes' names"))
    for _name, _unit in _UNITS.items():
        CONFIG.declare(_name, ConfigValue(default=_DEFAULTS.get(_name), description=_unit))

    def build(self) -> None:
        super().build()
        self._state_block_class = LiquidState  # noqa: F821
        self.species = tuple(self.config.solutes)
        self.solutes = Set(initialize=self.species)
        self.Liq = LiquidPhase()
        add_species(self, [SOLVENT, *self.species])
        for name, unit in _UNITS.items():
            add_constant(self, name, self.config[name], unit)

    def is_volatile(self, solute: str) -> bool:
        return solute in (self.config.solubility or {})

    def is_partitioned(self, solute: str) -> bool:
        return solute in (self.config.partition or {})

    @classmethod
    def define_metadata(cls, metadata: Any) -> None:
        declare_properties(metadata, ("flow_vol", "conc_mol_comp", "temperature", "pressure"))


@declare_process_block_class("LiquidState", block_class=StateMethods)
class LiquidStateData(State):
    def build(self) -> None:
        super().build()
        self.flow_vol = Var(initialize=1e-8, bounds=(0, None), units=units.m**3 / units.s)
        self.conc_mol_comp = Var(self.params.solutes, initialize=1.0, units=units.mol / units.m**3)

    def flows(self) -> dict[str, Any]:
        """What splits and adds up when streams part and join."""
        return {SOLVENT: self.flow_vol, **{name: self.flow_vol * c for name, c in self.conc_mol_comp.items()}}

    def total_flow(self) -> Any:
        return self.flow_vol

    def volume_flow(self) -> Any:
        return self.flow_vol

    def has_heat_capacity(self) -> bool:
        return self.params.enthalpy is not None or (super().has_heat_capacity() and self.params.has("density"))

    def mass_flow(self) -> Any:
        return self.flow_vol * self.fluid().need("density")

    def _constant_capacity_flow(self) -> Any:
        return self.mass_flow() * self.params.need("heat_capacity")

    def conditions(self) -> Conditions:
        return Conditions(self.temperature, self.pressure, self.conc_mol_comp)

    def get_material_flow_terms(self, phase: str, species: str) -> Any:
        return self.mass_flow() / self.params.solvent_molar_mass if species == SOLVENT else self.flows()[species]

    def define_state_vars(self) -> dict[str, Any]:
        solutes = {"conc_mol_comp": self.conc_mol_comp} if self.params.species else {}
        return {"flow_vol": self.flow_vol, **solutes, "temperature": self.temperature, "pressure": self.pressure}
