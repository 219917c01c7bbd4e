"""Our packages in IDAES's own units, and our units under IDAES's habits."""

import math

import pytest
from idaes.core.util.exceptions import ConfigurationError, InitializationError
from idaes.models.unit_models import CSTR, PFR, Pump, Valve
from pyomo.environ import Objective, SolverFactory, check_optimal_termination, maximize, units, value
from pyomo.util.check_units import assert_units_consistent
from stock_packages import PLANT, ideal_liquid
from unit_harness import fix, flowsheet, solve

from mureactor.properties import GasProperties, LiquidProperties, Reaction, ReactionPackage
from mureactor.unit_models import PackedBed, TaylorChannel

LIQUID = {"flow_vol": 1e-8, "conc_mol_comp": {"A": 100, "B": 0}, "temperature": 300, "pressure": 3e5}
GAS = {"flow_mol_comp": {"N2": 3e-5, "H2": 1e-5}, "temperature": 300, "pressure": 3e5}


def fluids():
    model = flowsheet()
    model.fs.liquid = LiquidProperties(solutes=["A", "B"], density=1000, viscosity=1e-3, surface_tension=0.07)
    model.fs.gas = GasProperties(molar_mass={"N2": 0.028, "H2": 0.002}, viscosity=1.8e-5)
    return model


def decay(package, location="liquid"):
    reaction = Reaction({"A": -1, "B": 1}, location, lambda at: 12 / units.min * at.concentration["A"])
    return ReactionPackage(property_package=package, reactions={"decay": reaction})


@pytest.mark.parametrize(("name", "state", "flow"), [("liquid", LIQUID, 1e-5 / 18.015e-3 + 1e-6), ("gas", GAS, 4e-5)])
def test_a_stock_valve(name, state, flow):
    model = fluids()
    valve = model.fs.valve = Valve(property_package=model.fs.component(name))
    fix(valve.control_volume.properties_in[0], **state)
    valve.Cv.fix(flow / 200)
    valve.initialize(solver="mureactor")
    solve(model)
    assert value(valve.outlet.pressure[0]) == pytest.approx(3e5 - 200**2)
    assert value(valve.outlet.temperature[0]) == pytest.approx(300)


def test_a_stock_pump():
    model = fluids()
    pump = model.fs.pump = Pump(property_package=model.fs.liquid)
    fix(pump.control_volume.properties_in[0], **LIQUID)
    pump.deltaP.fix(1e6)
    pump.efficiency_pump.fix(0.5)
    pump.initialize(solver="mureactor")
    assert value(solve(model).fs.pump.work_mechanical[0]) == pytest.approx(2e-2)


def test_standard_properties():
    model = fluids()
    model.fs.stream = model.fs.gas.build_state_block([0])
    fix(gas := model.fs.stream[0], **GAS)
    molar = 3e5 / (8.314462618 * 300)
    expected = [
        (gas.flow_mol, 4e-5),
        (gas.flow_mass, 8.6e-7),
        (gas.flow_vol_phase["Vap"], 4e-5 / molar),
        (gas.mole_frac_phase_comp["Vap", "H2"], 0.25),
        (gas.conc_mol_comp["N2"], 0.75 * molar),
        (gas.dens_mass, 0.0215 * molar),
        (gas.enth_mol, 3.5 * 8.314462618 * 1.85),
        (gas.visc_d_phase["Vap"], 1.8e-5),
    ]
    assert [value(found) for found, _ in expected] == pytest.approx([number for _, number in expected], rel=1e-9, abs=0)
    assert_units_consistent(model)


@pytest.mark.parametrize("reactor", [CSTR, PFR])
@pytest.mark.parametrize("location", ["catalyst", "wall", "gas"])
def test_a_stock_reactor_does_not_drop_a_reaction(reactor, location):
    fs = fluids().fs
    fs.reactions = decay(fs.liquid, location)
    with pytest.raises(ConfigurationError, match=f"decay of fs.reactions runs on the {location}"):
        fs.reactor = reactor(property_package=fs.liquid, reaction_package=fs.reactions)


def test_our_reactions_in_a_stock_reactor_on_a_package_in_other_units():
    model = flowsheet()
    fs = model.fs
    fs.liquid = ideal_liquid(base=PLANT)
    fs.reactions = decay(fs.liquid)
    fs.tank = CSTR(property_package=fs.liquid, reaction_package=fs.reactions, has_heat_transfer=True)
    inlet, outlet = fs.tank.control_volume.properties_in[0], fs.tank.control_volume.properties_out[0]
    fix(inlet, flow_mol=3.6, temperature=300, pressure=1e5 * 3600**2, mole_frac_comp={"A": 0.3, "B": 0.1, "S": 0.6})
    fs.tank.volume.fix(1e-4)
    outlet.temperature.fix(300)
    solve(model)
    used = 0.3 - value(outlet.mole_frac_comp["A"])
    assert used == pytest.approx(0.2 * 1000 * value(outlet.conc_mol_comp["A"]) * 1e-4, rel=1e-8)


def bed(**options):
    model = fluids()
    fs = model.fs
    fs.reactions = decay(fs.liquid)
    fs.bed = PackedBed(liquid_properties=fs.liquid, reaction_package=fs.reactions, elements=4, **options)
    fix(fs.bed, area=1e-6, length=0.1, particle_diameter=1e-4, voidage=0.5)
    return model


def test_state_args_are_the_inlet_that_a_unit_starts_from():
    unit = bed().fs.bed
    unit.liquid_inlet.temperature.fix(320)
    unit.initialize(state_args=LIQUID)
    assert value(unit.liquid_outlet.conc_mol_comp[0, "A"]) == pytest.approx(100 / math.e, rel=1e-5)
    assert value(unit.liquid_outlet.temperature[0]) == 320
    assert not unit.liquid_inlet.flow_vol[0].fixed
    with pytest.raises(ConfigurationError, match=r"no inlet has the state variable \"flow_vl\".*flow_vol"):
        unit.initialize(state_args={"flow_vl": 1e-8})


def test_a_failed_initialisation_says_why_and_frees_the_inlet():
    unit = bed().fs.bed
    with pytest.raises(InitializationError, match="pressure falls to zero"):
        unit.initialize(state_args={**LIQUID, "flow_vol": 1e-6})
    assert not unit.liquid_inlet.flow_vol[0].fixed


def test_state_args_for_each_phase():
    model = fluids()
    unit = model.fs.unit = TaylorChannel(liquid_properties=model.fs.liquid, gas_properties=model.fs.gas, elements=2)
    fix(unit, diameter=5e-4, length=0.1, inlet_slug_length=2e-3)
    gas = {**GAS, "flow_mol_comp": {"N2": 3e-6, "H2": 1e-6}, "temperature": 310}
    unit.initialize(liquid_state_args=LIQUID, gas_state_args=gas)
    assert value(unit.gas_outlet.flow_mol_comp[0, "H2"]) == 1e-6
    assert [value(port.temperature[0]) for port in (unit.liquid_inlet, unit.gas_inlet)] == [300, 310]


def test_a_freed_voidage_stays_below_one():
    model = bed(friction="none")
    unit = model.fs.bed
    fix(unit.state("liquid_inlet"), **LIQUID)
    unit.voidage.unfix()
    unit.liquid_outlet.conc_mol_comp[0, "A"].fix(100 * math.exp(-3))
    assert not check_optimal_termination(SolverFactory("mureactor").solve(model))
    unit.liquid_outlet.conc_mol_comp[0, "A"].unfix()
    model.made = Objective(expr=unit.liquid_outlet.conc_mol_comp[0, "B"], sense=maximize)
    assert value(solve(model).fs.bed.voidage) == pytest.approx(1, abs=1e-6)
