from math import exp, pi

import pytest
from reactor_cases import BED, CHANNEL, LIQUID, NO_GAS, PLUG_FLOW, SOLID, SPACE_TIME, chemistry, run_bed, settings
from support import codes

from mureactor import load, simulate
from mureactor.engine.solving import solve

# With no gas, the liquid fills the void.
TIME = 0.4 * SPACE_TIME


def near(expected):
    return pytest.approx(expected, rel=1e-4)


def test_resistances_in_series():
    """Pure hydrogen at one pressure, taken up at first order: the liquid settles where three rates are equal."""
    result = run_bed(
        PLUG_FLOW,
        {"gas.feed": {"H2": 1}, "gas.flow": "100 sccm", "species.N2": None, "bed.friction": "none"},
        {"liquid.feed.A": "5 mol/L", "bed.pore_diffusivity": "1e-9 m^2/s"},
        chemistry(("A + H2 -> B", "catalyst", "k * H2"), k="1.5 1/s"),
    )
    resistances = {"gas_liquid": 1 / 0.3, "liquid_solid": 1 / 2, "kinetics": 1 / (SOLID * 1.5)}
    total = sum(resistances.values())
    for step, resistance in resistances.items():
        assert result[f"limitation.{step}"] == near(resistance / total)
    assert result["limitation.step"] == "gas-liquid transfer"
    rate, onward = 40 / total, total - 1 / 0.3
    assert result["outlet.liquid.H2"] == near(rate * onward)
    assert result["outlet.liquid.B"] == near(rate * (SPACE_TIME - 1 / (0.3 + 1 / onward)))
    assert result["weisz_prater.H2"] == near(1.5 * 50e-6**2 / 1e-9)
    assert "weisz_prater" in codes(result)
    assert result["residence_time"] == near(LIQUID * SPACE_TIME)


def test_a_liquid_reactant_meets_two_resistances():
    changes = NO_GAS, PLUG_FLOW, chemistry(("A -> B", "catalyst", "k * A"), k="0.05 1/s")
    result = run_bed(*changes, {"bed.ksa": "0.02 1/s", "bed.pore_diffusivity": "1e-9 m^2/s"})
    overall = 1 / (1 / 0.02 + 1 / (SOLID * 0.05))
    assert result["conversion.A"] == near(1 - exp(-overall * SPACE_TIME))
    assert result["limitation.liquid_solid"] == near(overall / 0.02)
    assert result["limitation.gas_liquid"] == 0
    assert result["weisz_prater.A"] == near(0.125)
    assert "weisz_prater" not in codes(result)


def test_a_rate_of_zero_order_is_not_limited_by_transfer():
    result = run_bed(
        NO_GAS, PLUG_FLOW, chemistry(("A -> B", "catalyst", "k"), k="1 mol/(m^3*s)"), {"bed.ksa": "0.01 1/s"}
    )
    assert result["outlet.liquid.B"] == near(SOLID * SPACE_TIME)
    assert result["limitation.kinetics"] == near(1)


def test_a_to_b_to_c_in_plug_flow():
    steps = chemistry(("A -> B", "liquid", "k1 * A"), ("B -> C", "liquid", "k2 * B"), k1="0.06 1/s", k2="0.02 1/s")
    result = run_bed(NO_GAS, PLUG_FLOW, steps)
    left, middle = exp(-0.06 * TIME), 0.06 / (0.02 - 0.06) * (exp(-0.06 * TIME) - exp(-0.02 * TIME))
    assert result["outlet.liquid.A"] == near(200 * left)
    assert result["yield.B"] == near(middle)
    assert result["yield.C"] == near(1 - left - middle)
    assert result["selectivity.B"] == near(middle / (1 - left))
    assert result["production.B"] == near(200 * middle * 0.5e-6 / 60)


def test_a_yield_is_a_share_of_what_the_equations_allow():
    steps = chemistry(("2 A -> D + W", "liquid", "k * A"), ("A -> 3 F", "liquid", "k * A"), k="0.01 1/s")
    result = run_bed(NO_GAS, PLUG_FLOW, steps)
    assert result["conversion.A"] == near(1 - exp(-0.03 * TIME))
    assert [result[f"selectivity.{name}"] for name in "DWF"] == near([2 / 3, 2 / 3, 1 / 3])


@pytest.mark.parametrize(("fed", "arrow"), [("A", "<=>"), ("B", "<=>"), ("B", "->")])
def test_an_equilibrium_is_approached_from_either_side(fed, arrow):
    steps = chemistry((f"A {arrow} B", "liquid", "k * (A - B/K)"), k="0.03 1/s", K=3)
    result = run_bed(NO_GAS, PLUG_FLOW, steps, {"liquid.feed": {fed: "0.2 mol/L"}})
    reached = (0.75 if fed == "A" else 0.25) * (1 - exp(-0.04 * TIME))
    assert result["key_reactant"] == fed
    assert result[f"conversion.{fed}"] == near(reached)
    assert result[f"yield.{'B' if fed == 'A' else 'A'}"] == near(reached)


def test_a_trace_is_as_accurate_as_its_solvent():
    steps = chemistry(("A + H2O -> B", "liquid", "k * sqrt(A) * H2O"), k="1e-8 (m^3/mol)^0.5/s")
    result = run_bed(NO_GAS, PLUG_FLOW, steps, {"liquid.feed": {"A": "1 umol/L", "H2O": "55 mol/L"}})
    assert result["outlet.liquid.A"] == near((1e-3**0.5 - 55e-5 * TIME / 2) ** 2)


def test_a_tube_with_no_gas():
    result = run_bed(CHANNEL, NO_GAS, chemistry(("A -> B", "liquid", "k * A"), k="0.02 1/s"))
    flow = 0.5e-6 / 60
    assert result["conversion.A"] == near(1 - exp(-0.02 * pi / 4 * 0.8e-3**2 / flow))
    assert result["pressure_drop"] == near(128 * 0.35e-3 * flow / (pi * 0.8e-3**4))


def test_the_adiabatic_temperature_rise():
    steps = chemistry(("A -> B", "liquid", "k * exp(-E/(R*T)) * A", "-400 kJ/mol"), k="1e7 1/s", E="60 kJ/mol")
    result = run_bed(NO_GAS, steps, {"thermal": "adiabatic", "liquid.heat_capacity": "2 kJ/(kg*K)"})
    assert result["conversion.A"] > 0.1
    rise = 400e3 * 200 * result["conversion.A"] / (750 * 2000)
    assert result["outlet.temperature"] - 333.15 == near(rise)
    assert result["hot_spot.temperature"] - 333.15 == near(rise)
    assert result["heat_release"] == near(rise * 750 * 2000 * 0.5e-6 / 60)


def test_a_coolant_takes_up_what_the_wall_removes():
    exchanger = {"channels": 4, "width": "0.3 mm", "depth": "0.3 mm", "length": "2 cm", "flow": "2 mL/min"}
    changes = (
        NO_GAS,
        chemistry(("A -> B", "liquid", "k * A", "-400 kJ/mol"), k="0.05 1/s"),
        {"cooling": {**exchanger, "inlet_temperature": "50 degC"}, "liquid.heat_capacity": "2 kJ/(kg*K)"},
        {
            "coolant": {
                "density": "1 g/mL",
                "heat_capacity": "4 J/(g*K)",
                "conductivity": "0.6 W/(m*K)",
                "viscosity": "1 mPa*s",
            }
        },
    )
    result = run_bed(*changes, {"cooling.heat_transfer_coefficient": "500 W/(m^2*K)", "channels": 2})
    released = 400e3 * 200 * result["conversion.A"] * 0.5e-6 / 60
    carried = 750 * 2000 * 0.5e-6 / 60 * (result["outlet.temperature"] - 333.15)
    assert 4e6 * 2e-6 / 60 * (result["cooling.outlet_temperature"] - 323.15) == near(released - carried)
    assert result["cooling.outlet_temperature"] < result["cooling.wall_temperature"] < result["outlet.temperature"]
    isothermal = run_bed(*changes, {"channels": 2})
    assert isothermal["cooling.margin"] == near(isothermal["cooling.duty"] - released)


def test_the_copper_bed_written_as_a_reactor(tmp_path):
    case = tmp_path / "copper.toml"
    case.write_text("""
        flowsheet = "reactor"
        temperature = "22 degC"
        liquid.velocity = "7.5 mm/s"
        liquid.density = "997.8 kg/m^3"
        liquid.viscosity = "0.955 mPa*s"
        liquid.feed.Cr2O7 = "0.33 mmol/L"
        gas = { velocity = "0.4 m/s", viscosity = "17.7 uPa*s", feed = { N2 = 1 } }
        species.N2.molar_mass = "28.013 g/mol"
        species.Cr2O7.diffusivity = "1.38e-9 m^2/s"
        reactions.etch = { equation = "Cr2O7 ->", on = "catalyst", rate = "k * Cr2O7" }
        parameters.k = "1e9 1/s"
        [bed]
        width = "600 um"
        depth = "300 um"
        length = "1.05 mm"
        particle_diameter = "58 um"
        voidage = 0.41
        liquid_holdup = 0.75
        dispersion = "delgado"
        sherwood = "cao_2021"
    """)
    own, copper = simulate(case), simulate("copper-bed")
    names = {"conversion.Cr2O7": "conversion", "ksa.Cr2O7": "ksa", "pressure_drop": "pressure_drop"}
    assert [own[name] for name in names] == pytest.approx([copper[name] for name in names.values()], rel=1e-6)
    assert own["limitation.liquid_solid"] == near(1)


def test_a_trace_stays_accurate_from_a_warm_start():
    steps = chemistry(("A + H2O -> B", "liquid", "k * A^2 * H2O"), k="1 m^6/(mol^2*s)")
    case = load(BED, settings(NO_GAS, PLUG_FLOW, steps, {"liquid.feed": {"A": "1 nmol/L", "H2O": "55 mol/L"}}))
    moved = solve(case.with_values({"parameters.k": 3}), near=solve(case), keep_mesh=True)
    assert moved["outlet.liquid.A"] * 1e6 == near(1 / (1 + 3 * 55e3 * 1e-6 * TIME))


def test_the_absorption_channel_written_as_a_reactor(tmp_path):
    """With no reaction, and fed as that case is: by a velocity, both lengths and the inlet's pressure."""
    case = tmp_path / "absorption.toml"
    case.write_text("""
        flowsheet = "reactor"
        temperature = "298 K"
        channel = { diameter = "400 um", length = "10 cm" }
        inlet = { pressure = "101325 Pa", velocity = "0.5 m/s", bubble_length = "1.6 mm", slug_length = "0.4 mm" }
        gas.feed = { CO2 = 0.4, N2 = 0.6 }
        liquid = { density = "1000 kg/m^3", viscosity = "1 mPa*s", surface_tension = "0.072 N/m" }
        species.N2.molar_mass = "28 g/mol"
        species.CO2 = { molar_mass = "44 g/mol", solubility = "3.85e-4 mol/(m^3*Pa)", diffusivity = "2e-9 m^2/s" }
    """)
    own, paper = simulate(case), simulate("co2-absorption", {"reaction": None})
    for name in ("pressure_drop", "outlet_pressure", "outlet.bubble_length", "gas.flow", "liquid.flow"):
        assert own[name] / paper[name] == near(1)
    assert own["outlet.gas.CO2"] == near(paper["outlet.solute_fraction"])
