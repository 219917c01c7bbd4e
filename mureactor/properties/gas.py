"""An ideal gas mixture of any species.

    GasProperties(molar_mass={"H2": 2.016e-3, "N2": 28.013e-3}, viscosity=1e-5)

State: `flow_mol_comp[species]`, `temperature`, `pressure`. The viscosity and the heat capacities are constant.
"""

from typing import Any

from idaes.core import VaporPhase, declare_process_block_class
from pyomo.common.config import ConfigValue
from pyomo.environ import Var, units

from mureactor.correlations.constants import GAS_CONSTANT
from mureactor.errors import InputError
from mureactor.properties.base import (
    PropertyPackage,
    State,
    StateMethods,
    add_constant,
    add_species,
    declare_properties,
)
from mureactor.properties.reactions import Conditions

R = GAS_CONSTANT * units.J / (units.mol * units.K)
DIATOMIC_HEAT_CAPACITY = 3.5 * GAS_CONSTANT

GasProperties: Any
GasState: Any


@declare_process_block_class("GasProperties")
class GasPropertiesData(PropertyPackage):
    CONFIG = PropertyPackage.CONFIG()
    CONFIG.declare("molar_mass", ConfigValue(description="kg/mol for each species; this names the species"))
    CONFIG.declare("viscosity", ConfigValue(description="Pa·s, of the mixture"))
    CONFIG.declare("heat_capacity", ConfigValue(description="J/(mol·K) by species; 7R/2 for those left out"))
    CONFIG.declare("diffusivity", ConfigValue(description="m²/s by species, for the film in a gas alone"))
    CONFIG.declare("diffusion_volume", ConfigValue(description="Fuller's volume by species, for dispersion"))

    def build(self) -> None:
        super().build()
        config = self.config
        if not config.molar_mass:
            raise InputError(f"{self.name} needs molar_mass, a map from each species to its molar mass in kg/mol.")
        self._state_block_class = GasState  # noqa: F821
        self.species = tuple(config.molar_mass)
        self.Vap = VaporPhase()
        add_species(self, self.species)
        heat_capacity = {name: (config.heat_capacity or {}).get(name, DIATOMIC_HEAT_CAPACITY) for name in self.species}
        add_constant(self, "molar_mass", config.molar_mass, "kg/mol")
        add_constant(self, "viscosity", config.viscosity, "Pa*s")
        add_constant(self, "heat_capacity", heat_capacity, "J/(mol*K)")
        add_constant(self, "diffusivity", config.diffusivity, "m^2/s")
        add_constant(self, "diffusion_volume", config.diffusion_volume, "")

    def molar_heat_capacity(self, species: str) -> Any:
        """For warnings: where it varies, this is at the reference state."""
        return self.heat_capacity[species]

    @classmethod
    def define_metadata(cls, metadata: Any) -> None:
        declare_properties(metadata, ("flow_mol_comp", "temperature", "pressure"))


@declare_process_block_class("GasState", block_class=StateMethods)
class GasStateData(State):
    def build(self) -> None:
        super().build()
        self.pressure.setlb(0)
        self.flow_mol_comp = Var(self.params.component_list, initialize=1e-6, units=units.mol / units.s)

    def flows(self) -> dict[str, Any]:
        """What splits and adds up when streams part and join."""
        return dict(self.flow_mol_comp.items())

    def total_flow(self) -> Any:
        return sum(self.flow_mol_comp.values())

    def mass_flow(self) -> Any:
        return sum(flow * self.params.molar_mass[name] for name, flow in self.flow_mol_comp.items())

    def volume_flow(self) -> Any:
        return self.total_flow() * R * self.temperature / self.pressure

    def _constant_capacity_flow(self) -> Any:
        return sum(flow * self.params.need("heat_capacity", name) for name, flow in self.flow_mol_comp.items())

    def conditions(self) -> Conditions:
        partial = {name: flow / self.total_flow() * self.pressure for name, flow in self.flow_mol_comp.items()}
        concentration = {name: pressure / (R * self.temperature) for name, pressure in partial.items()}
        return Conditions(self.temperature, self.pressure, concentration, partial)

    def get_material_flow_terms(self, phase: str, species: str) -> Any:
        return self.flow_mol_comp[species]

    def define_state_vars(self) -> dict[str, Any]:
        return {"flow_mol_comp": self.flow_mol_comp, "temperature": self.temperature, "pressure": self.pressure}
