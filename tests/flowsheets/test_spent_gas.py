import math
import re

import numpy as np
import pytest
from channel_reference import assert_exact_slopes, misses
from support import codes
from taylor_reference import Reference

from mureactor import SolveError, load, simulate

WATER = {"liquid.fluid": None, "liquid.density": "1000 kg/m^3", "liquid.viscosity": "1 mPa*s"}
WATER |= {"liquid.surface_tension": "0.07 N/m"}
PURE = {"gas.solute_fraction": 1, "inlet.velocity": "0.02 m/s", "channel.length": "5 mm"}
# No reaction, so the meshes stay small.
TWO_CHANNELS = """
format = 1
flowsheet = "process"
temperature = "300 K"
outlet_pressure = "5 bar"
liquid = { density = "1000 kg/m^3", viscosity = "1 mPa*s", surface_tension = "0.07 N/m", diffusivity = "2e-9 m^2/s" }
species.CO2 = { molar_mass = "44 g/mol", solubility = "3e-4 mol/(m^3*Pa)" }
feeds.water = { flow = "1 mL/min" }
feeds.gas = { flow = "2 sccm", gas = { CO2 = 1 } }
units.one = { type = "channel", from = ["water", "gas"], diameter = "1 mm", length = "1 m", inlet.slug_length = "4 mm" }
units.two = { type = "channel", from = "one", diameter = "1 mm", length = "1 m", inlet.bubble_length = "2 mm" }
"""


def place(result, code):
    (message,) = [warning["message"] for warning in result.warnings if warning["code"] == code]
    return 1e-3 * float(re.search(r"about (\S+) mm", message)[1])


def test_oxygen_that_is_used_up_balances_and_meets_a_separate_solution():
    result = simulate(case := load("spent-gas", WATER))
    errors, reference = misses(case, result)
    assert max(errors.values()) < 1e-3, errors
    left = case.value("liquid.flow") * (result["outlet.liquid.O2"] + result["outlet.liquid.B"])
    assert left == pytest.approx(case.value("gas.flow"), rel=1e-5)
    assert place(result, "taylor_flow_ends") == pytest.approx(reference.ends, rel=5e-3)
    assert reference.ends < place(result, "gas_used_up") < case.value("channel.length")
    assert result["outlet.nose_to_tail"] == result["outlet.bubble_length"] == 0
    assert not codes(result) & {"undefined", "mesh_error"}
    assert (result.profiles[["bubble_length", "slug_length", "nose_to_tail"]] >= 0).all(axis=None)
    assert result.plot("bubbles").axes
    names = ["outlet.liquid.A", "pressure_drop", "residence_time"]
    assert_exact_slopes(case, names, ["gas.flow", "channel.diameter", "parameters.k"])


@pytest.mark.parametrize(("fraction", "length"), [(1, 1.8e-3), (1, 5e-3), (0.95, 2e-3)])
def test_an_enhanced_absorption_goes_on_past_taylor_flow(fraction, length):
    case = load("co2-absorption", PURE).with_values({"gas.solute_fraction": fraction, "channel.length": length})
    result, expected = simulate(case), (reference := Reference(case.values)).march()
    assert {name: result[name] for name in expected} == pytest.approx(expected, rel=1e-3, abs=0)
    assert place(result, "taylor_flow_ends") == pytest.approx(reference.spheres, rel=5e-3)
    assert not codes(result) & {"undefined", "mesh_error"}


def test_nothing_jumps_where_taylor_flow_ends():
    case = load("co2-absorption", PURE)
    (reference := Reference(case.values)).march()
    before, after = (simulate(case.with_values({"channel.length": k * reference.spheres})) for k in (0.9998, 1.0002))
    assert before["outlet.bubble_length"] > 0 == after["outlet.bubble_length"]
    for name in ("outlet.nose_to_tail", "outlet.slug_length", "outlet.bubble_velocity", "holdup", "pressure_drop"):
        assert after[name] == pytest.approx(before[name], rel=2e-3), name
    # The film's share goes as the root of the body's length.
    assert after.profiles["kla"].iloc[-1] == pytest.approx(before.profiles["kla"].iloc[-1], rel=0.03)


def test_the_liquid_alone_has_poiseuilles_gradient():
    profiles = (result := simulate("co2-absorption", PURE)).profiles.tail(2)
    gradient = -np.diff(profiles["pressure"]) / np.diff(profiles["position"])
    assert gradient == pytest.approx(128 * 1e-3 * result["liquid.flow"] / (math.pi * 4e-4**4), rel=1e-4)


def test_a_closure_that_has_nothing_for_spheres_is_refused():
    soluble = {"reaction": None, "solute.solubility": "1e-2 mol/(m^3*Pa)"}
    with pytest.raises(SolveError, match="gives nothing"):
        simulate("co2-absorption", {**PURE, **soluble, "channel.mass_transfer": "yue_2009"})


def test_a_channel_may_be_fed_a_gas_that_has_been_used_up(tmp_path):
    (path := tmp_path / "two.toml").write_text(TWO_CHANNELS)
    result, flow = simulate(path), 1e-6 / 60
    assert result["outlet.liquid.CO2"] == pytest.approx(result.inputs["feeds.gas.flow"] / flow, rel=1e-5)
    assert result["units.two.pressure_drop"] == pytest.approx(128 * 1e-3 * flow / (math.pi * 1e-12), rel=1e-4)
    assert result["units.two.inlet.nose_to_tail"] == 0 < result["units.one.inlet.nose_to_tail"]
    assert any("used up before this channel" in warning["message"] for warning in result.warnings)


def test_gas_comes_out_again_as_the_pressure_falls():
    narrow = {"channel.diameter": "0.25 mm", "channel.length": "3 m", "outlet_pressure": "1.5 bar"}
    settings = {**WATER, **narrow, "reactions": None, "parameters": None, "liquid.feed": None, "gas.flow": "1 sccm"}
    case = load("spent-gas", {**settings, "species.O2.solubility": "2e-4 mol/(m^3*Pa)"})
    errors, _ = misses(case, result := simulate(case), nuclei=1e-6)
    assert {"gas_used_up", "gas_returns"} <= codes(result) and max(errors.values()) < 1e-3, errors


def test_the_profiles_show_no_film_and_no_gas_where_there_is_none():
    along = simulate("spent-gas").profiles
    assert ((along["film_thickness"] > 0) == (along["bubble_length"] > 0)).all()
    assert along["mole_fraction.O2"][along["nose_to_tail"] == 0].tolist()[-1:] == [0]
