"""A package on a mass basis, whose properties are in a laboratory's units and not in its own base units."""

import math

import pytest
from idaes.core import (
    Component,
    LiquidPhase,
    MaterialFlowBasis,
    PhysicalParameterBlock,
    StateBlock,
    StateBlockData,
    declare_process_block_class,
)
from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import Constraint, Expression, Param, SolverFactory, Var, check_optimal_termination, exp, value
from pyomo.environ import units as u
from stock_packages import SI, ideal_gas
from unit_harness import fix, flowsheet, solve

from mureactor.properties import Reaction, ReactionPackage
from mureactor.unit_models import CapillarySeparator, TaylorChannel


@declare_process_block_class("Syrup")
class SyrupData(PhysicalParameterBlock):
    def build(self):
        super().build()
        self._state_block_class = SyrupState  # noqa: F821
        self.Liq, self.water, self.A, self.B = LiquidPhase(), Component(), Component(), Component()
        self.mw_comp = Param(self.component_list, initialize={"water": 18, "A": 50, "B": 50}, units=u.g / u.mol)

    @classmethod
    def define_metadata(cls, metadata):
        metadata.add_default_units(SI)


@declare_process_block_class("SyrupState", block_class=StateBlock)
class SyrupStateData(StateBlockData):
    def build(self):
        super().build()
        self.flow_mass_comp = Var(self.component_list, initialize=1, bounds=(0, None), units=u.g / u.min)
        self.temperature, self.pressure = Var(initialize=300, units=u.K), Var(initialize=1, units=u.bar)
        self.dens_mass = Var(initialize=1, units=u.g / u.mL)
        self.density_law = Constraint(expr=self.dens_mass * self.temperature == 375 * u.K * u.g / u.mL)
        self.visc_d = Var(initialize=2, units=u.cP)
        self.visc_d.fix()
        self.surf_tens = Var(initialize=70, units=u.mN / u.m)
        self.tension_law = Constraint(expr=exp(self.surf_tens / (70 * u.mN / u.m)) == self.temperature / (110 * u.K))
        self.mass = Expression(expr=sum(self.flow_mass_comp.values()))

    def get_material_flow_terms(self, phase, name):
        return self.flow_mass_comp[name]

    def get_enthalpy_flow_terms(self, phase):
        return self.mass * 1 * u.cal / u.g / u.K * (self.temperature - 273 * u.K)

    def get_material_flow_basis(self):
        return MaterialFlowBasis.mass

    def define_state_vars(self):
        return {"flow_mass_comp": self.flow_mass_comp, "temperature": self.temperature, "pressure": self.pressure}


def tube(**options):
    """0.6 mL/min at 300 K."""
    model = flowsheet()
    fs = model.fs
    fs.syrup = Syrup()  # noqa: F821
    decay = Reaction({"A": -1, "B": 1}, "liquid", lambda at: 0.1 * at.concentration["A"], -20 * u.kJ / u.mol)
    fs.reactions = ReactionPackage(property_package=fs.syrup, reactions={"decay": decay})
    fs.tube = TaylorChannel(liquid_properties=fs.syrup, reaction_package=fs.reactions, elements=4, **options)
    fix(fs.tube, diameter=1e-3, length=0.1)
    fed = {"water": 0.7, "A": 0.05, "B": 0}
    fix(fs.tube.port_state("liquid_inlet"), flow_mass_comp=fed, temperature=300, pressure=2)
    return model


def test_its_units_are_converted():
    outlet = solve(tube()).fs.tube.port_state("liquid_outlet")
    assert value(outlet.flow_mass_comp["A"]) == pytest.approx(0.05 * math.exp(-math.pi / 4), rel=1e-6)
    assert 2 - value(outlet.pressure) == pytest.approx(128 * 2e-3 * 0.1 * 1e-8 / (math.pi * 1e-12) / 1e5, rel=1e-8)


def test_its_enthalpy_is_converted():
    outlet = solve(tube(thermal="adiabatic")).fs.tube.port_state("liquid_outlet")
    made = value(outlet.flow_mass_comp["B"]) / 50
    assert value(outlet.temperature) - 300 == pytest.approx(20e3 * made / (0.75 * 4.184), rel=1e-7)


def test_a_property_that_is_changed_at_a_port_is_refused():
    model = tube()
    model.fs.tube.port_state("liquid_inlet").visc_d.fix(20)
    results = SolverFactory("mureactor").solve(model)
    assert not check_optimal_termination(results) and "visc_d has been changed to 20" in results.solver.message


def test_a_property_with_no_explicit_formula_is_named():
    fs = tube().fs
    fs.gas = ideal_gas()
    with pytest.raises(ConfigurationError, match="do not give surf_tens explicitly"):
        fs.separator = CapillarySeparator(liquid_properties=fs.syrup, gas_properties=fs.gas)
