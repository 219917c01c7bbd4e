import io
import logging
import math

import numpy as np
import pytest
from idaes.core.initialization import BlockTriangularizationInitializer
from idaes.core.util.exceptions import ConfigurationError
from idaes.core.util.initialization import propagate_state
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.models.properties.examples.saponification_reactions import SaponificationReactionParameterBlock
from idaes.models.properties.examples.saponification_thermo import SaponificationParameterBlock
from idaes.models.properties.modular_properties import GenericReactionParameterBlock
from idaes.models.properties.modular_properties.base.generic_reaction import ConcentrationForm
from idaes.models.properties.modular_properties.reactions.equilibrium_constant import ConstantKeq
from idaes.models.properties.modular_properties.reactions.equilibrium_forms import power_law_equil
from idaes.models.properties.modular_properties.state_definitions import FcTP, FpcTP, FPhx, FTPx
from idaes.models.unit_models import CSTR, PFR, Heater
from pyomo.environ import Objective, SolverFactory, TransformationFactory, check_optimal_termination, units, value
from pyomo.network import Arc
from pyomo.util.check_units import assert_units_consistent
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from stock_packages import (
    DENSITY,
    FORMATION,
    HEAT_CAPACITY,
    MOLAR_MASS,
    PLANT,
    SI,
    dimerisation,
    ideal_gas,
    ideal_liquid,
)
from unit_harness import fix, flowsheet, solve

from mureactor.properties import Reaction, ReactionPackage
from mureactor.unit_models import (
    CapillarySeparator,
    Collector,
    CoolingExchanger,
    Distributor,
    PackedBed,
    StirredBatch,
    StirredTank,
    TaylorChannel,
)

R, SPECIES, COUNTS = 8.314462618, ("A", "B", "S"), np.array([-2, 1, 0])
FED = np.array([3e-5, 1e-9, 7e-5])


def feed(state, flows=FED, temperature=300.0, pressure=2e5):
    """In whatever state variables and units the package has."""
    own, per_second = state.define_state_vars(), units.mol / units.s
    for name, flow in zip(SPECIES, flows, strict=True):
        if "mole_frac_comp" in own:
            state.mole_frac_comp[name].fix(flow / sum(flows))
            state.flow_mol.fix(sum(flows) * per_second)
        elif "flow_mol_comp" in own:
            state.flow_mol_comp[name].fix(flow * per_second)
        else:
            state.flow_mol_phase_comp[state.params.phase_list.first(), name].fix(flow * per_second)
    state.temperature.fix(temperature)
    if pressure is not None:
        state.pressure.fix(pressure * units.Pa)


def flows_of(state):
    phase = state.params.phase_list.first()
    return np.array(
        [value(units.convert(state.get_material_flow_terms(phase, n), units.mol / units.s)) for n in SPECIES]
    )


def enthalpy_of(*states):
    return sum(value(units.convert(s.get_enthalpy_flow_terms(s.params.phase_list.first()), units.W)) for s in states)


def volume(flows, kelvin, pascal=None):
    if pascal is not None:
        return sum(flows) * R * kelvin / pascal
    return sum(flow / (1000 * (a + b * kelvin)) for flow, (a, b) in zip(flows, DENSITY.values(), strict=True))


def heat_held(flows, kelvin, formed=FORMATION):
    sensible = [a * (kelvin - 298.15) + b / 2 * (kelvin**2 - 298.15**2) for a, b in HEAT_CAPACITY.values()]
    return float(np.dot(flows, np.add(sensible, list(formed.values()))))


def adiabatic(extent):
    flows = FED + COUNTS * extent
    return flows, brentq(lambda kelvin: heat_held(flows, kelvin) - heat_held(FED, 300.0), 200, 900)


def rate(extent, k_300, pascal=None):
    flows, kelvin = adiabatic(extent)
    return k_300 * math.exp(40e3 / R * (1 / 300 - 1 / kelvin)) * (flows[0] / volume(flows, kelvin, pascal)) ** 2


def integrated(slope, end):
    return adiabatic(solve_ivp(lambda _, x: [slope(x[0])], (0, end), [0.0], rtol=1e-10, atol=1e-18).y[0, -1])


def modular(unit, k_300, gas=False, heat=-30e3, state=FTPx, base=SI, formation=True, **options):
    model = flowsheet()
    fs, phase = model.fs, "gas" if gas else "liquid"
    fs.fluid = (ideal_gas if gas else ideal_liquid)(state, base, formation)
    fs.reactions = dimerisation(fs.fluid, k_300, heat=heat, base=base)
    options = {"thermal": "adiabatic", **options}
    fs.unit = unit(**{f"{phase}_properties": fs.fluid}, reaction_package=fs.reactions, **options)
    feed(fs.unit.port_state(f"{phase}_inlet"), pressure=101325.0)
    return model


def assert_leaves(state, flows, kelvin, tolerance=2e-5):
    assert flows_of(state) == pytest.approx(flows, rel=tolerance, abs=0)
    assert value(state.temperature) - 300 == pytest.approx(kelvin - 300, rel=tolerance)


def message_of(model):
    results = SolverFactory("mureactor").solve(model)
    assert check_optimal_termination(results), results.solver.message
    return str(results.solver.message)


def saponification(**options):
    model = flowsheet()
    fs = model.fs
    fs.liquid = SaponificationParameterBlock()
    fs.reactions = SaponificationReactionParameterBlock(property_package=fs.liquid)
    fs.tube = TaylorChannel(liquid_properties=fs.liquid, reaction_package=fs.reactions, **options)
    fix(fs.tube, diameter=1e-3, length=0.05)
    feed_ester(fs.tube.liquid_inlet)
    return model


def feed_ester(port, ester=100.0):
    fed = {"H2O": 55388.0, "NaOH": 100.0, "EthylAcetate": ester, "SodiumAcetate": 0.0, "Ethanol": 0.0}
    for name, concentration in fed.items():
        port.conc_mol_comp[0, name].fix(concentration)
    for name, number in {"flow_vol": 1e-7, "temperature": 303.15, "pressure": 101325.0}.items():
        port.vars[name].fix(number)


@pytest.mark.parametrize("ester", [100.0, 60.0])
def test_a_tube_on_the_saponification_packages_meets_the_stock_pfr(ester):
    model = saponification(friction="none", thermal="adiabatic")
    fs = model.fs
    fs.pfr = PFR(
        property_package=fs.liquid,
        reaction_package=fs.reactions,
        has_heat_of_reaction=True,
        transformation_method="dae.collocation",
        transformation_scheme="LAGRANGE-RADAU",
        finite_elements=12,
    )
    fix(fs.pfr.control_volume, length=0.05, area=math.pi / 4 * 1e-6)
    for port in (fs.tube.liquid_inlet, fs.pfr.inlet):
        feed_ester(port, ester)
    fs.pfr.initialize(solver="mureactor")
    assert degrees_of_freedom(model) == 0
    solve(model)
    ours, theirs = fs.tube.liquid_outlet, fs.pfr.outlet
    assert 0.1 < value(ours.conc_mol_comp[0, "EthylAcetate"]) < 30
    for name in fs.liquid.component_list:
        assert value(ours.conc_mol_comp[0, name]) == pytest.approx(value(theirs.conc_mol_comp[0, name]), rel=1e-3)
    assert value(ours.temperature[0]) - 303.15 == pytest.approx(value(theirs.temperature[0]) - 303.15, rel=1e-3)
    assert value(ours.flow_vol[0]) == pytest.approx(1e-7, rel=1e-9)


def test_a_stock_package_s_parameter_stays_live():
    model = solve(saponification(viscosity=1 * units.cP))
    model.fs.reactions.energy_activation.set_value(45000)
    tube = solve(model).fs.tube
    time, k = math.pi / 4 * 1e-6 * 0.05 / 1e-7, 3.132e6 * math.exp(-45000 / (R * 303.15))
    assert value(tube.liquid_outlet.conc_mol_comp[0, "NaOH"]) == pytest.approx(100 / (1 + k * 100 * time), rel=1e-5)
    assert value(tube.pressure_drop) == pytest.approx(128e-3 * 0.05 * 1e-7 / (math.pi * 1e-12))


@pytest.mark.parametrize(("state", "base"), [(FTPx, SI), (FcTP, SI), (FpcTP, PLANT)])
def test_a_liquid_that_shrinks_and_warms_in_a_tube(state, base):
    model = modular(TaylorChannel, 3e-6, state=state, base=base, friction="none", elements=10)
    fix(model.fs.unit, diameter=1e-3, length=0.1)
    flows, kelvin = integrated(lambda extent: rate(extent, 3e-6), math.pi / 4 * 1e-7)
    assert 0.3 < 1 - flows[0] / FED[0] < 0.97
    assert_leaves(solve(model).fs.unit.port_state("liquid_outlet"), flows, kelvin)


def test_a_gas_whose_moles_fall_in_a_bed():
    model = modular(PackedBed, 3e-2, gas=True, friction="none", elements=10)
    fix(model.fs.unit, area=1e-5, length=0.5, particle_diameter=1e-3, voidage=0.4)
    flows, kelvin = integrated(lambda extent: rate(extent, 3e-2, 101325.0), 0.4 * 5e-6)
    assert 0.3 < 1 - flows[0] / FED[0] < 0.97
    assert_leaves(solve(model).fs.unit.port_state("gas_outlet"), flows, kelvin)


@pytest.mark.parametrize("gas", [False, True])
@pytest.mark.parametrize("formation", [True, False])
def test_a_tank_meets_the_stock_cstr(gas, formation):
    k_300, size = (3e-2, 1e-6) if gas else (3e-6, 5e-8)
    model = modular(StirredTank, k_300, gas, formation=formation)
    fs = model.fs
    fs.cstr = CSTR(property_package=fs.fluid, reaction_package=fs.reactions, has_heat_of_reaction=not formation)
    fs.unit.volume.fix(size)
    fs.cstr.volume.fix(size)
    feed(fs.cstr.control_volume.properties_in[0], pressure=101325.0)
    solve(fs.unit)
    ours, theirs = (
        fs.unit.port_state("gas_outlet" if gas else "liquid_outlet"),
        fs.cstr.control_volume.properties_out[0],
    )
    feed(theirs, FED + COUNTS * 5e-6, 320.0)
    theirs.unfix_all_vars()
    solve(fs.cstr)
    assert value(theirs.temperature) > 305
    assert_leaves(ours, flows_of(theirs), value(theirs.temperature), 1e-6)


def test_a_batch_reacts_in_the_volume_that_is_left():
    model = modular(StirredBatch, 3e-6, elements=10)
    model.fs.unit.time.fix(15)
    flows, kelvin = integrated(lambda extent: rate(extent, 3e-6) * volume(*adiabatic(extent)), 15)
    assert_leaves(solve(model).fs.unit.port_state("liquid_outlet"), flows, kelvin)


def test_a_laminar_tube_with_fast_diffusion_is_a_plug():
    model = modular(
        TaylorChannel, 3e-6, friction="none", elements=8, mixing="laminar", radial_nodes=3, diffusivity=1e-4
    )
    fix(model.fs.unit, diameter=1e-3, length=0.1)
    reference = integrated(lambda extent: rate(extent, 3e-6), math.pi / 4 * 1e-7)
    assert_leaves(solve(model).fs.unit.port_state("liquid_outlet"), *reference, 2e-4)


@pytest.mark.parametrize(
    ("is_added", "heat", "warns"), [(None, -30e3, False), (None, -50e3, True), (True, -10e3, False)]
)
def test_a_heat_of_reaction_counts_once_unless_asked(is_added, heat, warns):
    model = modular(StirredTank, 3e-6, heat=heat, has_heat_of_reaction=is_added)
    tank = model.fs.unit
    tank.volume.fix(5e-8)
    assert ("enthalpies of the property package" in message_of(model)) == warns
    gain = enthalpy_of(tank.port_state("liquid_outlet")) - enthalpy_of(tank.port_state("liquid_inlet"))
    assert gain == pytest.approx(-heat * value(tank.extent["R1"]) if is_added else 0, abs=1e-7)


def test_a_heater_our_bed_and_our_separator_on_modular_packages():
    model = flowsheet()
    fs = model.fs
    fs.liquid, fs.gas = ideal_liquid(), ideal_gas()
    law = Reaction({"A": -2, "B": 1}, "catalyst", lambda at: 3 / units.min * at.concentration["A"])
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions={"R1": law})
    fluids = {"liquid_properties": fs.liquid, "gas_properties": fs.gas, "viscosity": 1 * units.cP}
    fs.heater = Heater(property_package=fs.liquid)
    fs.bed = PackedBed(**fluids, reaction_package=fs.reactions, ksa=5.0, thermal="adiabatic", elements=6)
    fs.separator = CapillarySeparator(**fluids, surface_tension=0.03)
    fs.warm = Arc(source=fs.heater.outlet, destination=fs.bed.liquid_inlet)
    fs.wet = Arc(source=fs.bed.liquid_outlet, destination=fs.separator.liquid_inlet)
    fs.dry = Arc(source=fs.bed.gas_outlet, destination=fs.separator.gas_inlet)
    TransformationFactory("network.expand_arcs").apply_to(model)
    liquid, gas = fs.heater.control_volume.properties_in[0], fs.bed.port_state("gas_inlet")
    feed(liquid)
    feed(gas, [1e-12, 1e-12, 2e-5], 350.0)
    fs.heater.heat_duty.fix(0.2)
    fix(fs.bed, area=2e-6, length=0.03, particle_diameter=1e-4, voidage=0.4, liquid_holdup=0.5)
    fix(fs.separator, pores=5000, pore_diameter=2e-5, pore_length=3e-4, pore_pitch=5e-5, height=3e-4)
    fix(fs.separator, contact_angle=0, pressure_difference=3e3)
    assert degrees_of_freedom(model) == 0
    assert "Nothing crosses" in message_of(model)
    leaving = fs.bed.port_state("liquid_outlet"), fs.bed.port_state("gas_outlet")
    assert enthalpy_of(*leaving) - enthalpy_of(liquid, gas) == pytest.approx(0.2, rel=1e-6)
    drained = flows_of(fs.separator.port_state("liquid_outlet"))
    assert 0.2 < drained[0] / FED[0] < 0.8
    assert drained @ list(MOLAR_MASS.values()) == pytest.approx(FED @ list(MOLAR_MASS.values()), rel=1e-9)
    # The same by IDAES's initialisers, unit by unit.
    fs.heater.heat_duty.fix(0.3)
    fs.heater.initialize(solver="mureactor")
    for unit, arcs in ((fs.bed, [fs.warm]), (fs.separator, [fs.wet, fs.dry])):
        for arc in arcs:
            propagate_state(arc)
        unit.initialize()
    assert enthalpy_of(*leaving) - enthalpy_of(liquid, gas) == pytest.approx(0.3, rel=1e-6)
    assert degrees_of_freedom(model) == 0
    fs.separator.report(ostream=io.StringIO())


def test_enthalpy_may_be_the_state_variable():
    model = flowsheet()
    model.fs.liquid = ideal_liquid(FPhx)
    tube = model.fs.tube = TaylorChannel(
        liquid_properties=model.fs.liquid, viscosity=0.5, thermal="adiabatic", elements=2
    )
    feed(tube.port_state("liquid_inlet"), pressure=5e6)
    fix(tube, diameter=3e-4, length=0.3)
    solve(model)
    warming = value(tube.pressure_drop) * volume(FED, 300) / (heat_held(FED, 300.5) - heat_held(FED, 299.5))
    assert value(tube.port_state("liquid_outlet").temperature) - 300 == pytest.approx(warming, rel=0.01)
    assert value(tube.liquid_outlet.enth_mol[0]) == pytest.approx(value(tube.liquid_inlet.enth_mol[0]), rel=1e-10)


def test_a_collector_balances_the_package_s_enthalpy():
    model = flowsheet()
    model.fs.liquid = ideal_liquid()
    unit = model.fs.unit = Collector(property_package=model.fs.liquid, branches=2)
    inlets = [unit.port_state("inlet", branch) for branch in unit.branch.values()]
    feed(inlets[0], pressure=101325.0)
    feed(inlets[1], FED[::-1] + 2e-5, 400.0, None)
    outlet = solve(model).fs.unit.port_state("outlet")
    assert flows_of(outlet) == pytest.approx(FED + FED[::-1] + 2e-5)
    assert enthalpy_of(outlet) == pytest.approx(enthalpy_of(*inlets), rel=1e-10)


def test_a_cooler_and_a_distributor_take_a_stock_liquid():
    model = flowsheet()
    fs = model.fs
    fs.liquid = ideal_liquid()
    fs.cooler = CoolingExchanger(property_package=fs.liquid, viscosity=1e-3, conductivity=0.15, elements=4)
    fix(fs.cooler, channels=2, width=3e-4, depth=3e-4, length=0.005, wall_temperature=350)
    fs.split = Distributor(property_package=fs.liquid, viscosity=1e-3, branches=2)
    feed(fs.cooler.port_state("inlet"))
    feed(fs.split.port_state("inlet"), pressure=None)
    for number, branch in fs.split.branch.items():
        fix(branch, width=1e-4, depth=1e-4, length=0.01 * (1 + number))
        branch.outlet.pressure.fix(1e5)
    solve(model)
    ends = [heat_held(FED, value(fs.cooler.port_state(name).temperature)) for name in ("inlet", "outlet")]
    assert value(fs.cooler.duty) == pytest.approx(ends[1] - ends[0], rel=1e-4)
    assert flows_of(fs.split.port_state("outlet", fs.split.branch[0])) == pytest.approx(2 / 3 * FED)
    # The exact resistance of a square duct is 28.454·μ·L/a⁴.
    drop = value(fs.split.inlet.pressure[0]) - 1e5
    assert drop == pytest.approx(28.454e-3 * 0.01 / 1e-16 * 2 / 3 * volume(FED, 300), rel=5e-3)


def test_a_gas_s_own_viscosity_sets_its_pressure_drop():
    model = flowsheet()
    model.fs.gas = ideal_gas()
    tube = model.fs.tube = TaylorChannel(gas_properties=model.fs.gas, elements=4)
    feed(inlet := tube.port_state("gas_inlet"))
    fix(tube, diameter=5e-4, length=2)
    solve(model)
    solve(model)
    loss = 256 * value(inlet.visc_d_phase["Vap"]) * 2 * sum(FED) * R * 300 / (math.pi * 5e-4**4)
    assert value(tube.gas_outlet.pressure[0]) == pytest.approx(math.sqrt(2e5**2 - loss), rel=1e-7)


@pytest.mark.parametrize("unit", [TaylorChannel, StirredBatch])
def test_a_reactant_of_half_order_runs_out_in_a_stock_liquid(unit):
    model = flowsheet()
    fs = model.fs
    fs.liquid = ideal_liquid(FcTP)
    law = Reaction({"A": -2, "B": 1}, "liquid", lambda at: 8 * at.concentration["A"] ** 0.5)
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions={"R1": law})
    fs.unit = unit(liquid_properties=fs.liquid, reaction_package=fs.reactions, viscosity=1e-3, elements=30)
    fix(fs.unit, **({"time": 15} if unit is StirredBatch else {"diameter": 1e-3, "length": 0.1}))
    feed(fs.unit.port_state("liquid_inlet"), [3e-5, 0, 7e-5])
    assert flows_of(solve(model).fs.unit.port_state("liquid_outlet")) == pytest.approx([0, 1.5e-5, 7e-5], abs=1e-14)


def test_a_stock_constant_is_fitted_with_a_product_fed_at_zero():
    model = modular(TaylorChannel, 3e-6, state=FcTP, friction="none", elements=6)
    tube, constant = model.fs.unit, model.fs.reactions.reaction_R1.arrhenius_const
    fix(tube, diameter=1e-3, length=0.05)
    tube.liquid_inlet.flow_mol_comp[0, "B"].fix(0)
    left, true = tube.liquid_outlet.flow_mol_comp[0, "A"], constant.value
    measured = value(solve(model).fs.unit.liquid_outlet.flow_mol_comp[0, "A"])
    constant.fix(3 * true)
    solve(model)
    constant.unfix()
    model.misfit = Objective(expr=(left / measured - 1) ** 2)
    solve(model)
    assert constant.value == pytest.approx(true, rel=1e-4)


def test_a_heat_of_formation_that_is_not_read_is_warned_of():
    model = modular(StirredTank, 3e-6, heat=0, heat_capacity=2000)
    model.fs.unit.volume.fix(5e-8)
    assert "R1 is taken to have no heat" in message_of(model)


def test_block_triangularisation():
    model = modular(StirredTank, 3e-6)
    model.fs.unit.volume.fix(5e-8)
    outlet = solve(model).fs.unit.port_state("liquid_outlet")
    expected = flows_of(outlet), value(outlet.temperature)
    outlet.temperature.set_value(expected[1] + 1)
    BlockTriangularizationInitializer(block_solver="mureactor").initialize(model.fs.unit)
    assert_leaves(outlet, *expected)


def test_units_of_measurement_stay_consistent():
    assert_units_consistent(saponification(viscosity=1e-3, thermal="adiabatic", elements=1))
    assert_units_consistent(modular(StirredTank, 1e-2, gas=True, base=PLANT))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "needs the viscosity.*visc_d_phase.*option viscosity"),
        ({"friction": "none", "mixing": "laminar"}, "diffusivity of NaOH"),
        ({"friction": "none", "diffusivity": {"NaOh": 1e-9}}, 'no component "NaOh"'),
        ({"friction": "none", "gas_molar_mass": {}}, "gas_molar_mass is for gas_properties"),
    ],
)
def test_what_is_missing_is_named(options, words, caplog):
    with caplog.at_level(logging.CRITICAL), pytest.raises(ConfigurationError, match=words):
        saponification(**options)


def test_equilibrium_reactions_are_not_dropped():
    fs = flowsheet().fs
    fs.liquid = ideal_liquid()
    reaction = {
        "stoichiometry": {("Liq", "A"): -1, ("Liq", "S"): 1},
        "equilibrium_constant": ConstantKeq,
        "equilibrium_form": power_law_equil,
        "concentration_form": ConcentrationForm.moleFraction,
        "parameter_data": {"k_eq_ref": 2.0},
    }
    fs.reactions = GenericReactionParameterBlock(
        property_package=fs.liquid, base_units=SI, equilibrium_reactions={"R": reaction}
    )
    with pytest.raises(ConfigurationError, match="has equilibrium reactions"):
        fs.tank = StirredTank(liquid_properties=fs.liquid, reaction_package=fs.reactions)


def test_packages_that_cannot_be_used_are_refused():
    from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import BTXParameterBlock

    fs = flowsheet().fs
    fs.both, fs.gas, fs.liquid = BTXParameterBlock(valid_phase=("Liq", "Vap")), ideal_gas(), ideal_liquid()
    fs.reactions = dimerisation(fs.gas, 1.0)
    for number, (options, words) in enumerate(
        [
            ({"liquid_properties": fs.both}, "phases Liq, Vap"),
            ({"liquid_properties": fs.gas}, "holds no liquid"),
            ({"liquid_properties": fs.liquid, "reaction_package": fs.reactions}, "was not given"),
        ]
    ):
        with pytest.raises(ConfigurationError, match=words):
            fs.add_component(f"unit_{number}", StirredTank(**options))
