"""Single-phase packages from IDAES's modular framework. Their constants are synthetic, of the usual sizes."""

from idaes.core import Component, LiquidPhase, VaporPhase
from idaes.models.properties.modular_properties import GenericParameterBlock, GenericReactionParameterBlock
from idaes.models.properties.modular_properties.base.generic_reaction import ConcentrationForm
from idaes.models.properties.modular_properties.eos.ideal import Ideal
from idaes.models.properties.modular_properties.pure import RPP4, Perrys
from idaes.models.properties.modular_properties.pure.ConstantProperties import Constant
from idaes.models.properties.modular_properties.reactions.dh_rxn import constant_dh_rxn
from idaes.models.properties.modular_properties.reactions.rate_constant import arrhenius
from idaes.models.properties.modular_properties.reactions.rate_forms import power_law_rate
from idaes.models.properties.modular_properties.state_definitions import FTPx
from idaes.models.properties.modular_properties.transport_properties import ViscosityWilke
from pyomo.environ import units as u

SI = {"time": u.s, "length": u.m, "mass": u.kg, "amount": u.mol, "temperature": u.K}
PLANT = {"time": u.hr, "length": u.m, "mass": u.kg, "amount": u.kmol, "temperature": u.K}
MOLAR_MASS = {"A": 0.06, "B": 0.12, "S": 0.03}
# Liquids: kmol/m³ at 0 K, and the fall for each kelvin. 2 A → B shrinks the liquid.
DENSITY = {"A": (16.0, -0.012), "B": (13.0, -0.008), "S": (34.0, -0.03)}
# J/(mol·K) at 0 K, and the rise for each kelvin.
HEAT_CAPACITY = {"A": (60.0, 0.15), "B": (90.0, 0.45), "S": (40.0, 0.1)}
FORMATION = {"A": -100e3, "B": -230e3, "S": -240e3}
VISCOSITY = {"A": 1.0e-5, "B": 0.8e-5, "S": 1.8e-5}


def _package(components, phase, state, base, **more):
    return GenericParameterBlock(
        components=components,
        phases=phase,
        base_units=base,
        state_definition=state,
        state_bounds={"temperature": (250, 300, 900, u.K), "pressure": (1e3, 1e5, 1e7, u.Pa)},
        pressure_ref=(101325, u.Pa),
        temperature_ref=(298.15, u.K),
        **more,
    )


def ideal_liquid(state=FTPx, base=SI, formation=True):
    def component(name):
        densities = zip("1234", (*DENSITY[name], 0, 0), range(4), strict=True)
        capacities = zip("12345", (*HEAT_CAPACITY[name], 0, 0, 0), range(1, 6), strict=True)
        data = {
            "mw": (MOLAR_MASS[name], u.kg / u.mol),
            "dens_mol_liq_comp_coeff": {"eqn_type": 2, **{k: (c, u.kmol / u.m**3 / u.K**n) for k, c, n in densities}},
            "cp_mol_liq_comp_coeff": {k: (1000 * c, u.J / u.kmol / u.K**n) for k, c, n in capacities},
            "enth_mol_form_liq_comp_ref": (FORMATION[name], u.J / u.mol),
        }
        methods = dict.fromkeys(["dens_mol_liq_comp", "enth_mol_liq_comp"], Perrys)
        return {"type": Component, **methods, "parameter_data": data}

    phase = {"Liq": {"type": LiquidPhase, "equation_of_state": Ideal}}
    return _package({n: component(n) for n in MOLAR_MASS}, phase, state, base, include_enthalpy_of_formation=formation)


def ideal_gas(state=FTPx, base=SI, formation=True):
    def component(name):
        capacities = zip("ABCD", (*HEAT_CAPACITY[name], 0, 0), range(1, 5), strict=True)
        data = {
            "mw": (MOLAR_MASS[name], u.kg / u.mol),
            "cp_mol_ig_comp_coeff": {k: (c, u.J / u.mol / u.K**n) for k, c, n in capacities},
            "enth_mol_form_vap_comp_ref": (FORMATION[name], u.J / u.mol),
            "visc_d_Vap_comp_coeff": (VISCOSITY[name], u.Pa * u.s),
        }
        return {
            "type": Component,
            "enth_mol_ig_comp": RPP4,
            "visc_d_phase_comp": {"Vap": Constant},
            "parameter_data": data,
        }

    phase = {"Vap": {"type": VaporPhase, "equation_of_state": Ideal, "visc_d_phase": ViscosityWilke}}
    return _package({n: component(n) for n in MOLAR_MASS}, phase, state, base, include_enthalpy_of_formation=formation)


def dimerisation(package, k_300, energy=40e3, heat=-30e3, base=SI):
    """2 A → B at second order in the concentration. `k_300` is in m³/(mol·s)."""
    phase = package.phase_list.first()
    factor = k_300 * 2.718281828459045 ** (energy / (8.314462618 * 300))
    reaction = {
        "stoichiometry": {(phase, "A"): -2, (phase, "B"): 1},
        "heat_of_reaction": constant_dh_rxn,
        "rate_constant": arrhenius,
        "rate_form": power_law_rate,
        "concentration_form": ConcentrationForm.molarity,
        "parameter_data": {
            "dh_rxn_ref": (heat, u.J / u.mol),
            "arrhenius_const": (factor, u.m**3 / u.mol / u.s),
            "energy_activation": (energy, u.J / u.mol),
        },
    }
    return GenericReactionParameterBlock(property_package=package, base_units=base, rate_reactions={"R1": reaction})
