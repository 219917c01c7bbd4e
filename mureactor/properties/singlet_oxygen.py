"""Chlorine into basic hydrogen peroxide, and the loss of the singlet oxygen that it makes.

    Cl₂ + 2 HO₂⁻ → O₂ + H₂O₂ + 2 Cl⁻        at the interface: k_L·H·p_Cl₂·√(c_HO₂ / c_HO₂,feed)
    O₂(a¹Δ) → O₂                            in the gas: c_Δ·(k_pool·c_Δ + Σ k_j·c_j + k_wall)

The gas needs the species of `GAS`, and the liquid, which is the `property_package`, the solute "HO2". Its "H2O2" and
"Cl" are tracked if it has them. Water is at `vapour_pressure`, and is left out of the gas flow. Rate constants are in
m³/(mol·s). The heats are those of Wilhite et al. (2008); the rate laws are this package's own.
"""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue
from pyomo.environ import units

from mureactor.correlations.constants import AVOGADRO, GAS_CONSTANT
from mureactor.correlations.maths import exp, soft_power
from mureactor.properties.base import add_constant
from mureactor.properties.gas import R
from mureactor.properties.reactions import Conditions, Reaction, ReactionPackageData

CHLORINE, HELIUM, SINGLET, OXYGEN, PEROXIDE = "Cl2", "He", "O2_singlet", "O2", "HO2"
# Arguments for GasProperties. Heat capacities at 298 K (NIST-JANAF); volumes from Fuller, Ensley and Giddings (1969).
GAS = {
    "molar_mass": {CHLORINE: 70.906e-3, HELIUM: 4.0026e-3, SINGLET: 31.999e-3, OXYGEN: 31.999e-3},
    "heat_capacity": {CHLORINE: 33.9, HELIUM: 2.5 * GAS_CONSTANT, SINGLET: 29.4, OXYGEN: 29.4},
    "diffusion_volume": {CHLORINE: 38.4, HELIUM: 2.67, SINGLET: 16.3, OXYGEN: 16.3},
}
UPTAKE_HEAT, EXCITATION_ENERGY = 110e3, 94.1e3  # J/mol
# The share of the peroxide below which its square root is rounded off.
DEPLETED = 1e-4
_MOLAR = 1e-6 * AVOGADRO  # from cm³/(molecule·s)
_CONSTANTS = {
    "mass_transfer_coefficient": ("m/s", 0.1),
    "chlorine_solubility": ("mol/(m^3*Pa)", 9.2e-4),
    "nascent_yield": ("", 1.0),
    "wall_rate": ("1/s", 0.0),
    "vapour_pressure": ("Pa", 0.0),
    "pooling": ("m^3/(mol*s)", None),
}
# Water's is the low end of the 0.9-1.5e-17 in public kinetics compilations. The other two are assumed.
QUENCHING = {"H2O": 9e-18 * _MOLAR, CHLORINE: 6e-18 * _MOLAR, HELIUM: 8e-21 * _MOLAR}

SingletOxygenReactions: Any


def pooling_constant(kelvin: Any) -> Any:
    """m³/(mol·s), from public kinetics compilations."""
    return 1.81e-18 * _MOLAR * (kelvin / 300) ** 3.8 * exp(700 / kelvin)


def oxygen_quenching_constant(kelvin: Any) -> Any:
    """m³/(mol·s), from public kinetics compilations."""
    return 3.6e-18 * _MOLAR * exp(-220 / kelvin)


@declare_process_block_class("SingletOxygenReactions")
class SingletOxygenReactionsData(ReactionPackageData):
    CONFIG = ReactionPackageData.CONFIG()
    for _name, (_unit, _default) in _CONSTANTS.items():
        CONFIG.declare(_name, ConfigValue(default=_default, description=_unit))
    CONFIG.declare("quenching", ConfigValue(description="By quencher: O2, H2O, Cl2 and He"))

    def _define_reactions(self) -> dict[str, Reaction]:
        for name, (unit, _) in _CONSTANTS.items():
            add_constant(self, name, self.config[name], unit)
        add_constant(self, "quenching", {**QUENCHING, **(self.config.quenching or {})}, "m^3/(mol*s)")
        liquid = self.config.property_package.component_list
        products = {name: count for name, count in {"H2O2": 1, "Cl": 2}.items() if name in liquid}
        nascent, per_mole = self.nascent_yield, units.J / units.mol
        uptake = {CHLORINE: -1, PEROXIDE: -2, SINGLET: nascent, OXYGEN: 1 - nascent, **products}
        uptake_heat = -(UPTAKE_HEAT + EXCITATION_ENERGY * (1 - nascent)) * per_mole
        return {
            "uptake": Reaction(uptake, "interface", self._uptake, uptake_heat, stops_itself=True),
            "deactivation": Reaction(
                {SINGLET: -1, OXYGEN: 1}, "gas", self._deactivation, -EXCITATION_ENERGY, stops_itself=True
            ),
        }

    def _uptake(self, at: Conditions) -> Any:
        remaining = soft_power(at.concentration[PEROXIDE] / at.feed[PEROXIDE], 0.5, DEPLETED)
        return self.mass_transfer_coefficient * self.chlorine_solubility * at.partial_pressure[CHLORINE] * remaining

    def _deactivation(self, at: Conditions) -> Any:
        kelvin, per_molar = at.temperature / units.K, units.m**3 / (units.mol * units.s)
        pooling = pooling_constant(kelvin) * per_molar if self.config.pooling is None else self.pooling
        quenching = dict(self.quenching.items())
        if OXYGEN not in quenching:
            quenching[OXYGEN] = oxygen_quenching_constant(kelvin) * per_molar
        present = {**at.concentration, "H2O": self.vapour_pressure / (R * at.temperature)}
        # Without these, a well-mixed volume has a second solution, at a negative concentration.
        singlet = present[SINGLET]
        present |= {name: abs(present[name]) for name in (SINGLET, OXYGEN)}
        return singlet * (
            pooling * present[SINGLET] + sum(k * present[name] for name, k in quenching.items()) + self.wall_rate
        )
