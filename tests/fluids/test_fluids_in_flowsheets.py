from math import exp, pi
from pathlib import Path

import pytest
from chemicals import iapws
from chemicals.viscosity import mu_IAPWS
from pyomo.environ import value
from pyomo.util.check_units import assert_units_consistent
from scipy.integrate import quad
from support import codes

from mureactor import InputError, load, simulate
from mureactor.engine.solving import solve
from mureactor.fluids import curve

HOT_WATER = Path(__file__).with_name("hot-water.toml")
ISOTHERMAL = {"cooling": None}
FLOW, LENGTH, FEED = 1e-6 / 60, 5.0, 293.15
COOLED = {
    "cooling.wall_temperature": None,
    "cooling.channels": 10,
    "cooling.width": "300 um",
    "cooling.depth": "300 um",
    "cooling.length": "20 mm",
    "cooling.flow": "5 mL/min",
    "cooling.inlet_temperature": "10 degC",
    "coolant.fluid": "water",
}


def told(result, code):
    return [warning["message"] for warning in result.warnings if warning["code"] == code]


def pressure_drop(gradient, diameter, length, wall, coefficient=3000):
    """Of water on its way to the wall's temperature, by IAPWS. `gradient` takes the viscosity and the density."""
    density = iapws.iapws95_rhol_sat(FEED)
    capacity = FLOW * density * iapws.iapws95_properties(FEED, 3e3)[5]

    def local(z):
        kelvin = wall + (FEED - wall) * exp(-coefficient * pi * diameter * z / capacity)
        return gradient(mu_IAPWS(kelvin, iapws.iapws95_rhol_sat(kelvin)), density)

    return quad(local, 0, length, points=[length / 100, length / 10], limit=200)[0]


def poiseuille(viscosity, _):
    return 128 * viscosity * FLOW / (pi * 0.5e-3**4)


@pytest.mark.parametrize(("wall", "coefficient"), [(423.15, 3000), (423.15, 20), (275.15, 100)])
def test_the_viscosity_follows_the_temperature_in_a_tube(wall, coefficient):
    cooling = {"wall_temperature": f"{wall} K", "heat_transfer_coefficient": f"{coefficient} W/(m^2*K)"}
    expected = pressure_drop(poiseuille, 0.5e-3, LENGTH, wall, coefficient)
    assert simulate(HOT_WATER, {"cooling": cooling})["pressure_drop"] == pytest.approx(expected, rel=1e-3)


def test_the_viscosity_follows_the_temperature_in_a_bed():
    bed = {"diameter": "4 mm", "length": "50 mm", "particle_diameter": "100 um", "voidage": 0.4, "dispersion": "none"}
    result = simulate(HOT_WATER, {"channel": None, "bed": bed, "cooling.heat_transfer_coefficient": "300 W/(m^2*K)"})
    velocity = FLOW / (pi / 4 * 4e-3**2)

    def ergun(viscosity, density):
        return (150 * viscosity * 0.6 / 1e-4 + 1.75 * density * velocity) * velocity * 0.6 / (0.4**3 * 1e-4)

    assert result["pressure_drop"] == pytest.approx(pressure_drop(ergun, 4e-3, 0.05, 423.15, 300), rel=1e-3)


def test_a_given_viscosity_stays_as_given():
    result = simulate(HOT_WATER, {"liquid.viscosity": "1 mPa*s"})
    assert result["pressure_drop"] == pytest.approx(poiseuille(1e-3, None) * LENGTH, rel=1e-6)


def test_the_derivative_sees_the_viscosity():
    (found,) = solve(load(HOT_WATER)).derivatives(["pressure_drop"], ["cooling.wall_temperature"])[0]
    colder, hotter = (pressure_drop(poiseuille, 0.5e-3, LENGTH, 423.15 + step) for step in (-0.5, 0.5))
    assert found == pytest.approx(hotter - colder, rel=1e-2)


def test_the_model_is_an_ordinary_one_for_pyomo(tmp_path):
    model = load(HOT_WATER).build()
    assert_units_consistent(model.fs.channel)
    model.write(str(tmp_path / "model.nl"))
    assert value(model.results["pressure_drop"]) == pytest.approx(10e3, rel=0.01)


def test_a_property_that_is_held_is_warned_of_where_it_would_differ():
    # IAPWS: 917.0 against 998.2 kg/m³.
    (message,) = told(simulate(HOT_WATER), "fluid_held")
    assert "density of water" in message and "-8.1" in message
    assert not told(simulate(HOT_WATER, {"cooling.wall_temperature": "60 degC"}), "fluid_held")
    assert not told(simulate(HOT_WATER, {"liquid.density": "950 kg/m^3"}), "fluid_held")
    assert any("heat capacity" in m for m in told(simulate(HOT_WATER, {"liquid.fluid": "toluene"}), "fluid_held"))


@pytest.mark.parametrize(("name", "cas"), [("sulfuric acid", "7664-93-9"), ("NMP", "872-50-4")])
def test_an_estimate_is_warned_of_only_where_the_case_takes_it(name, cas):
    named = {**ISOTHERMAL, "liquid.fluid": name}
    (message,) = told(simulate(HOT_WATER, named), "fluid_estimate")
    assert all(words in message for words in (cas, "viscosity", "LETSOU_STIEL", "liquid.viscosity"))
    given = {"liquid.viscosity": "24 mPa*s", "liquid.density": "1830 kg/m^3"}
    assert not [c for c in codes(simulate(HOT_WATER, named | given)) if "fluid" in c]


@pytest.mark.parametrize("example", ["copper-bed", "co2-absorption", "methane-capillary", "monolith-cell", "sog-chip"])
def test_every_flowsheet_warns_of_a_doubtful_property(example):
    named = {"liquid.fluid": "NMP", "liquid.viscosity": None, "temperature": "20 degC"}
    if example in ("methane-capillary", "monolith-cell"):
        named |= {"channel.mass_transfer": "yue_2007", "solute.diffusivity": "1e-9 m^2/s"}
    assert any("viscosity of N-methyl" in message for message in told(simulate(example, named), "fluid_estimate"))


def test_data_that_contradict_one_another_are_warned_of():
    (message,) = told(simulate(HOT_WATER, {**ISOTHERMAL, "liquid.fluid": "DMAc"}), "fluid_data_disagree")
    assert "viscosity" in message and "VISWANATH" in message


def test_a_temperature_beyond_the_data_is_warned_of_once_at_its_worst():
    settings = {"liquid.fluid": "DCM", "outlet_pressure": "50 bar"}
    (message,) = told(simulate(HOT_WATER, settings), "fluid_extrapolated")
    assert "viscosity of dichloromethane" in message and "423" in message
    assert not told(simulate(HOT_WATER, {**settings, "cooling.wall_temperature": "60 degC"}), "fluid_extrapolated")
    assert told(simulate(HOT_WATER, {**settings, **ISOTHERMAL, "temperature": "150 degC"}), "fluid_extrapolated")


def test_a_wall_beyond_the_critical_point_gives_warnings():
    result = simulate(HOT_WATER, {"cooling.wall_temperature": "900 K", "parameters.E": "0 kJ/mol"})
    assert {"fluid_extrapolated", "boiling"} <= codes(result)


def test_freezing_is_judged_at_the_coldest_place():
    chilled = {"cooling.wall_temperature": "-10 degC"}
    (message,) = told(simulate(HOT_WATER, chilled), "freezing")
    assert "263.15 K" in message and "273.15 K" in message
    hardly = codes(simulate(HOT_WATER, {**chilled, "cooling.heat_transfer_coefficient": "1 W/(m^2*K)"}))
    assert "freezing_at_wall" in hardly and "freezing" not in hardly


def test_a_cold_spot_inside_the_reactor_freezes():
    endothermic = {
        "reactions.r.rate": "k * A",
        "parameters": {"k": "1 1/s"},
        "reactions.r.heat_of_reaction": "100 kJ/mol",
        "liquid.feed.A": "1 mol/L",
        "temperature": "5 degC",
        "cooling": {"wall_temperature": "5 degC", "heat_transfer_coefficient": "100 W/(m^2*K)"},
    }
    result = simulate(HOT_WATER, endothermic)
    assert result["outlet.temperature"] > 278 and "freezing" in codes(result)


@pytest.mark.parametrize("example", [HOT_WATER, "copper-bed", "co2-absorption", "methane-capillary", "slug-tracer"])
def test_a_feed_just_below_its_melting_point_is_warned_of(example):
    named = {"liquid.fluid": "DMSO", "liquid.viscosity": None}
    assert len(told(simulate(example, {**named, "temperature": "15 degC"}), "freezing")) == 1
    assert not told(simulate(example, {**named, "temperature": "20 degC"}), "freezing")


def test_a_feed_at_its_melting_point_is_liquid():
    assert not [c for c in codes(simulate(HOT_WATER, {**ISOTHERMAL, "temperature": "0 degC"})) if "freezing" in c]


def test_a_feed_far_below_its_melting_point_needs_its_own_properties():
    cold = {**ISOTHERMAL, "temperature": "-40 degC"}
    with pytest.raises(InputError, match=r"liquid\.fluid.*melts at 273\.15 K"):
        load(HOT_WATER, cold)
    result = simulate(HOT_WATER, {**cold, "liquid.density": "1200 kg/m^3", "liquid.viscosity": "20 mPa*s"})
    assert "freezing" in codes(result) and "fluid_extrapolated" not in codes(result)


def test_a_coolant_freezes_and_boils():
    assert not codes(simulate(HOT_WATER, COOLED)) & {"freezing", "boiling"}
    (message,) = told(simulate(HOT_WATER, {**COOLED, "cooling.inlet_temperature": "-2 degC"}), "freezing")
    assert message.startswith("The coolant")
    (message,) = told(simulate(HOT_WATER, {**COOLED, "cooling.inlet_temperature": "110 degC"}), "boiling")
    assert message.startswith("The coolant")


def test_a_doubtful_vapour_pressure_is_mentioned_only_near_boiling():
    named = {**ISOTHERMAL, "liquid.fluid": "CPME", "outlet_pressure": "1 bar"}
    assert "boiling_unknown" not in codes(simulate(HOT_WATER, named))
    assert "estimate" in told(simulate(HOT_WATER, {**named, "temperature": "100 degC"}), "boiling_unknown")[0]


def test_each_of_unequal_channels_has_its_own_viscosity():
    unequal = {"channels": 2, "liquid.share": 1, "liquid.flow": "2 mL/min", "channel[1].length": "0.1 m"}
    result = simulate(HOT_WATER, unequal)
    for number, length in enumerate([LENGTH, 0.1]):
        expected = pressure_drop(poiseuille, 0.5e-3, length, 423.15)
        assert result[f"channel[{number}].pressure_drop"] == pytest.approx(expected, rel=1e-3)


def test_the_finite_element_cell_warns_of_an_estimate():
    named = {"method": "finite_element", "liquid": {"fluid": "NMP"}, "temperature": "20 degC"}
    assert [code for code, _ in load("monolith-cell", named).warnings] == ["fluid_unconfirmed", "fluid_estimate"]


def test_a_gas_viscosity_follows_the_temperature():
    bed = {"diameter": "4 mm", "length": "50 mm", "particle_diameter": "100 um", "voidage": 0.4, "dispersion": "none"}
    hot = {
        "channel": None,
        "bed": {**bed, "liquid_holdup": 0.3},
        "gas": {"flow": "500 sccm", "feed": {"N2": 1}, "fluid": "N2"},
        "species.N2.molar_mass": "28 g/mol",
        "cooling": {"wall_temperature": "200 degC", "heat_transfer_coefficient": "1e6 W/(m^2*K)"},
    }
    # The bed is at the wall's temperature almost from its inlet.
    held = [{"gas.viscosity": f"{curve('N2', 'gas', 'viscosity')(kelvin)} Pa*s"} for kelvin in (473.15, FEED)]
    at_wall, at_room = (simulate(HOT_WATER, hot | given) for given in held)
    found = simulate(HOT_WATER, hot)["pressure_drop"]
    assert found == pytest.approx(at_wall["pressure_drop"], rel=1e-3) and found > 1.05 * at_room["pressure_drop"]


@pytest.mark.parametrize(("name", "count"), [("TFA", 2), ("trifluorotoluene", 2), ("toluene", 0), ("DMSO", 0)])
def test_an_old_fit_or_a_single_value_that_nothing_confirms_is_warned_of(name, count):
    result = simulate("copper-bed", {"liquid.fluid": name, "liquid.density": None, "liquid.viscosity": None})
    assert len(told(result, "fluid_unconfirmed")) == count


def test_a_bad_set_of_vapour_pressures_does_not_boil_a_cold_liquid():
    assert "boiling" not in codes(simulate("copper-bed", {"liquid.fluid": "TFE"}))
    assert "boiling" in codes(simulate("copper-bed", {"liquid.fluid": "TFE", "temperature": "85 degC"}))
