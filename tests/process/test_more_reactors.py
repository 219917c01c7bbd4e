"""Rigs with tanks, gas alone and two liquids."""

import math

import pytest
from rigs import FLOW, GAS_CONSTANT, coil, liquid, reaction, solved, splitter
from support import codes


def tank(source, volume="1 mL", **more):
    return {"type": "tank", "from": source, "volume": volume, **more}


def test_tanks_in_series_and_a_coil():
    result = solved({"one": tank("a"), "two": tank("one", "2 mL"), "coil": coil("two")})
    assert result["units.two.conversion.A"] == pytest.approx(2 / 3)
    assert result["conversion.A"] == pytest.approx(1 - math.exp(-1) / 6, rel=1e-4)


def test_a_recycle_round_a_tank_changes_nothing_not_even_its_steady_states():
    hot = {"only": reaction("A -> B", "k * exp(E / R * (1/T0 - 1/T)) * A", "-150 kJ/mol")}
    parameters = {"k": "0.01 1/min", "E": "100 kJ/mol", "T0": "60 degC"}
    more = {"reactions": hot, "parameters": parameters, "liquid.heat_capacity": "2 kJ/(kg*K)"}
    result = solved({"pot": tank(["a", "tee.back"], thermal="adiabatic"), "tee": splitter("pot", back=0.8)}, **more)
    conversion = result["conversion.A"]
    warmth = math.exp(1e5 / GAS_CONSTANT * (1 / 333.15 - 1 / (333.15 + 100 * conversion)))
    assert conversion / (1 - conversion) == pytest.approx(0.01 * warmth, rel=1e-6) and conversion < 0.02
    assert "several_steady_states" in codes(result)


def test_a_gas_is_made_in_a_loop_and_scrubbed_in_a_tank():
    feeds = {"gas": {"flow": "1e-5 mol/s", "gas": {"A": 1e-4, "N2": 1 - 1e-4}}, "water": liquid()}
    bed = {"type": "bed", "from": ["gas", "tee.back"], "diameter": "4 mm", "length": "5 cm", "friction": "none"}
    units = {
        "bed": {**bed, "particle_diameter": "0.2 mm", "voidage": 0.4},
        "tee": splitter("bed", back=0.5),
        "pot": tank(["tee", "water"], kla="0.1 1/s"),
    }
    species = {name: {"molar_mass": "28 g/mol"} for name in ("A", "B", "N2")}
    species["B"]["solubility"] = "1e-3 mol/(m^3*Pa)"
    result = solved(units, feeds, {"only": reaction("A -> B", "k * A", on="catalyst")}, species=species)
    passing = math.exp(-0.6 / 60 * math.pi * 4e-6 * 0.05 * 1e6 / (2e-5 * GAS_CONSTANT * 333.15))
    made = 1e-9 * (1 - passing / (2 - passing))
    assert result["production.B"] == pytest.approx(made, rel=1e-3)
    uptake = FLOW * 1e-3 * 1e6 / 1e-5 * 6 / 7
    assert result["outlet.liquid.B"] * FLOW == pytest.approx(made * uptake / (1 + uptake), rel=1e-3)


def test_countercurrent_extraction_meets_kremser():
    feeds = {"a": liquid(A="1 mol/L"), "oil": {"flow": "0.5 mL/min", "dispersed": {}}}
    units = {
        "first": tank(["a", "right.dispersed"], kla="1e4 1/s", reactions=[]),
        "left": {"type": "separator", "from": "first"},
        "second": coil(["left.liquid", "oil"], mass_transfer="10 1/s", inlet={"slug_length": "2 mm"}, reactions=[]),
        "right": {"type": "separator", "from": "second"},
    }
    oil = {"density": "0.9 kg/L", "viscosity": "1 mPa*s", "interfacial_tension": "30 mN/m"}
    result = solved(units, feeds, species={"A": {"partition": 6}}, dispersed=oil)
    assert result["outlet.liquid.A"] == pytest.approx(1000 / (1 + 3 + 9), rel=1e-3)
    assert result["streams.left.dispersed.dispersed.A"] == pytest.approx(2000 * 12 / 13, rel=1e-3)


def test_a_recycle_does_not_hide_that_a_tank_oscillates():
    """The tank of Seborg, Edgar, Mellichamp and Doyle, whose one steady state at 305 K lies in a limit cycle."""
    hot = {"only": reaction("A -> B", "k * exp(-E / T) * A", "-50 kJ/mol")}
    more = {"reactions": hot, "parameters": {"k": "7.2e10 1/min", "E": "8750 K"}, "temperature": "350 K"}
    more |= {"liquid.heat_capacity": "239 J/(kg*K)", "liquid.density": "1 kg/L"}
    cooling = {"heat_transfer_coefficient": "5e4 J/(min*m^2*K)", "wall_temperature": "305 K"}
    pot = tank(["a", "tee.back"], "100 L", wall_area="1 m^2", cooling=cooling)
    result = solved({"pot": pot, "tee": splitter("pot", back=0.9)}, {"a": liquid("100 L/min", A="1 mol/L")}, **more)
    assert result["units.pot.outlet.temperature"] == pytest.approx(378.07, abs=0.01) and "unstable" in codes(result)
