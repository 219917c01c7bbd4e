"""IDAES's own units and initialisers, with this solver."""

import math
from itertools import product

import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock
from idaes.core.initialization import BlockTriangularizationInitializer
from idaes.core.solvers import get_solver
from idaes.core.util.initialization import solve_indexed_blocks
from idaes.models import unit_models as stock
from idaes.models.properties.examples.saponification_reactions import SaponificationReactionParameterBlock
from idaes.models.properties.examples.saponification_thermo import SaponificationParameterBlock
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models.properties.modular_properties.base.generic_property import ModularPropertiesInitializer
from idaes.models.properties.modular_properties.examples.BT_ideal import configuration as benzene_toluene
from pyomo.network import Arc
from scipy.optimize import brentq

import mureactor.solver  # noqa: F401

FEED = {"H2O": 55388.0, "NaOH": 100.0, "EthylAcetate": 100.0, "SodiumAcetate": 0.0, "Ethanol": 0.0}
RATE_CONSTANT = 3.132e6 * math.exp(-43000 / (8.314462618 * 303.15))


def flowsheet(package, dynamic=False, **options):
    model = pyo.ConcreteModel()
    model.fs = fs = FlowsheetBlock(dynamic=dynamic, **options)
    if package == "saponification":
        fs.properties = SaponificationParameterBlock()
        fs.reactions = SaponificationReactionParameterBlock(property_package=fs.properties)
    elif package == "modular":
        fs.properties = GenericParameterBlock(**benzene_toluene)
    else:
        liquid = {key: part for key, part in benzene_toluene.items() if "equilibrium" not in key}
        fs.properties = GenericParameterBlock(**{**liquid, "phases": {"Liq": liquid["phases"]["Liq"]}})
    return model, fs


def feed(port, benzene=0.5):
    port.pressure.fix(101325)
    if hasattr(port, "flow_vol"):
        port.flow_vol.fix(1e-9)
        port.temperature.fix(303.15)
        for (_, name), variable in port.conc_mol_comp.items():
            variable.fix(FEED[name])
    else:
        port.flow_mol.fix(1)
        port.temperature.fix(368)
        port.mole_frac_comp[0, "benzene"].fix(benzene)
        port.mole_frac_comp[0, "toluene"].fix(1 - benzene)


def add_unit(fs, kind):
    options = {"property_package": fs.properties}
    if kind in ("CSTR", "PFR"):
        options |= {"reaction_package": fs.reactions, "has_equilibrium_reactions": False}
    fs.unit = unit = getattr(stock, kind)(**options)
    for name in {"Feed": ["outlet"], "Mixer": ["inlet_1", "inlet_2"]}.get(kind, ["inlet"]):
        feed(unit.component(name))
    fixed = {
        "Heater": {"heat_duty": 0.01 if hasattr(fs, "reactions") else -5},
        "CSTR": {"volume": 1e-9},
        "PFR": {"length": 0.1, "area": 1e-9},
        "Pump": {"deltaP": 1e4, "efficiency_pump": 0.8},
        "Flash": {"heat_duty": 0, "deltaP": 0},
    }
    for name, number in fixed.get(kind, {}).items():
        getattr(unit, name).fix(number)
    if kind == "Separator":
        unit.split_fraction[0, "outlet_1"].fix(0.3)
    return unit


def solve(model):
    return get_solver("mureactor").solve(model)


def initialise(unit, way):
    if way == "legacy":
        unit.initialize(solver="mureactor")
    elif way == "blocks" or unit.default_initializer is BlockTriangularizationInitializer:
        BlockTriangularizationInitializer(block_solver="mureactor").initialize(unit, exclude_unused_vars=True)
    else:
        initialiser = unit.default_initializer(solver="mureactor")
        for block in unit.component_objects(pyo.Block):
            # IDAES does not pass the solver on to the initialisers of a modular package's states.
            if getattr(block, "default_initializer", None) is ModularPropertiesInitializer:
                initialiser.add_submodel_initializer(block, ModularPropertiesInitializer(solver="mureactor"))
        initialiser.initialize(unit)


KINDS = ("Feed", "Heater", "Mixer", "Separator", "Pump")
UNITS = [*product(["saponification"], (*KINDS, "CSTR", "PFR")), *product(["modular"], (*KINDS, "Flash"))]
QUICK = {("saponification", "CSTR"), ("modular", "Flash")}


@pytest.mark.parametrize("way", ["legacy", "default", "blocks"])
@pytest.mark.parametrize(
    ("package", "kind"), [pytest.param(*unit, marks=() if unit in QUICK else pytest.mark.slow) for unit in UNITS]
)
def test_stock_units_initialise_and_solve(package, kind, way):
    model, fs = flowsheet(package)
    unit = add_unit(fs, kind)
    initialise(unit, way)
    pyo.assert_optimal_termination(solve(model))
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        assert pyo.value(constraint.body) == pytest.approx(pyo.value(constraint.upper), abs=1e-6)
    if kind == "CSTR":
        left = brentq(lambda c: 100 - c - RATE_CONSTANT * c**2, 0, 100)
        assert unit.outlet.conc_mol_comp[0, "NaOH"].value == pytest.approx(left, rel=1e-6)
    if kind == "Flash":
        # As IDAES's own test of this unit has it.
        assert pyo.value(unit.vap_outlet.flow_mol[0]) == pytest.approx(0.3961, abs=1e-3)


@pytest.mark.parametrize(("kind", "trace"), [("Heater", 0), ("Mixer", 1e-30)])
def test_an_absent_component_meets_its_bound_of_nearly_zero(kind, trace):
    model, fs = flowsheet("liquid")
    unit = add_unit(fs, kind)
    for name in ["inlet"] if kind == "Heater" else ["inlet_1", "inlet_2"]:
        feed(unit.component(name), benzene=trace)
    unit.initialize(solver="mureactor")
    pyo.assert_optimal_termination(solve(model))
    assert 1e-20 <= unit.outlet.mole_frac_comp[0, "benzene"].value < 1e-15


def test_a_unit_solves_while_arcs_outside_it_are_not_expanded():
    model, fs = flowsheet("saponification")
    unit, fs.product = add_unit(fs, "Heater"), stock.Product(property_package=fs.properties)
    fs.out = Arc(source=unit.outlet, destination=fs.product.inlet)
    pyo.assert_optimal_termination(solve(unit))
    pyo.assert_optimal_termination(solve_indexed_blocks(get_solver("mureactor"), [unit.control_volume.properties_in]))
    assert "Arc fs.out" in solve(model).solver.message


def test_a_dynamic_tank_is_solved_once_it_is_discretised():
    model, fs = flowsheet("saponification", dynamic=True, time_set=[0, 2], time_units=pyo.units.s)
    fs.unit = tank = stock.CSTR(property_package=fs.properties, reaction_package=fs.reactions)
    assert "ContinuousSet fs._time" in solve(model).solver.message
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=4, wrt=fs.time)
    feed(tank.inlet)
    tank.volume.fix(1e-9)
    fs.fix_initial_conditions()
    pyo.assert_optimal_termination(solve(model))
    left = brentq(lambda c: 100 - c - RATE_CONSTANT * c**2, 0, 100)
    assert tank.outlet.conc_mol_comp[2, "NaOH"].value == pytest.approx(left, rel=1e-6)
