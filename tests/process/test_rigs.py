"""Processes against closed forms and balances."""

import math

import numpy as np
import pytest
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.environ import SolverFactory, value
from pyomo.util.check_units import assert_units_consistent
from rigs import FLOW, GAS_CONSTANT, coil, liquid, poiseuille, reaction, rig, solved, splitter
from scipy.optimize import brentq
from support import codes

from benchmarks import random_rigs
from mureactor import cool_down, load, optimise, simulate, stability

WARM = "k * exp(-E / R * (1/T - 1/T0)) * A"
HEATED = {"liquid.heat_capacity": "2 kJ/(kg*K)", "parameters.E": "80 kJ/mol", "parameters.T0": "60 degC"}
LOOP = {"loop": coil(["a", "tee.back"]), "tee": splitter("loop", back=0.5)}


def warming(kelvin):
    return math.exp(-80e3 / GAS_CONSTANT * (1 / kelvin - 1 / 333.15))


@pytest.mark.parametrize("share", [0, 0.3, 0.9, 0.98, 0.999])
@pytest.mark.parametrize("damkohler", [0.1, 3, 200])
def test_a_first_order_recycle_meets_levenspiel(share, damkohler):
    result = simulate(rig(LOOP), {"units.tee.shares.back": share, "parameters.k": f"{damkohler} 1/min"})
    once = math.exp(-damkohler * (1 - share))
    assert result["outlet.liquid.A"] == pytest.approx(
        1000 * once * (1 - share) / (1 - share * once), rel=1e-4, abs=1e-6
    )
    assert result["units.loop.conversion.A"] == pytest.approx(1 - once, rel=1e-5)
    assert result["pressure_drop"] == pytest.approx(poiseuille(1e-6, FLOW / (1 - share)))


def test_a_second_order_recycle_meets_levenspiel():
    units = LOOP | {"tee": splitter("loop", back=0.98)}
    left = solved(units, None, {"only": reaction("A -> B", "k * A^2")}, **{"parameters.k": "5 L/(mol*min)"})
    ratio, c = 49, left["outlet.liquid.A"] / 1000
    assert (ratio + 1) * (1 - c) / (c * (1 + ratio * c)) == pytest.approx(5, rel=1e-5)


def test_a_bypass_is_throttled_and_a_side_feed_dilutes():
    feeds = {"a": liquid(A="1 mol/L"), "solvent": {"flow": "3 mL/min"}}
    units = {"tee": splitter("a", round=0.25), "one": coil("tee"), "two": coil(["one", "tee.round", "solvent"], "2 mL")}
    result = solved(units, feeds)
    assert result["conversion.A"] == pytest.approx(1 - (0.25 + 0.75 * math.exp(-1 / 0.75)) * math.exp(-0.5), rel=1e-6)
    last = poiseuille(2e-6, 4 * FLOW)
    assert result["streams.solvent.pressure"] == pytest.approx(1e6 + last)
    assert result["pressure_drop"] == pytest.approx(last + poiseuille(1e-6, 0.75 * FLOW))
    assert list(result.profiles["unit"].unique()) == ["one", "two"]


def test_the_pump_of_a_loop_with_a_unit_on_its_way_back_stands_at_the_splitter():
    units = {"loop": coil(["a", "cooler"]), "tee": splitter("loop", back=0.5), "cooler": coil("tee.back", reactions=[])}
    result = solved(units)
    assert result.case.plan.rig.pumped == {"tee.back"}
    assert result["units.cooler.inlet.pressure"] == pytest.approx(1e6 + poiseuille(1e-6, 3 * FLOW))


def test_each_unit_has_its_own_temperature_and_the_heat_balances():
    feeds = {"a": liquid(A="1 mol/L") | {"temperature": "20 degC"}}
    units = {
        "hot": coil("a", temperature="70 degC"),
        "lagged": coil("hot", thermal="adiabatic"),
        "last": coil("lagged"),
    }
    result = solved(units, feeds, {"only": reaction("A -> B", WARM, "-30 kJ/mol")}, **HEATED)
    first, capacity = 1 - math.exp(-warming(343.15)), FLOW * 750 * 2000
    assert result["units.hot.conversion.A"] == pytest.approx(first, rel=1e-6)
    assert result["units.hot.heat_removed"] == pytest.approx(30e6 * FLOW * first - 50 * capacity, rel=1e-6)
    rise = 30e6 * FLOW * (1 - first) * result["units.lagged.conversion.A"] / capacity
    assert result["streams.lagged.temperature"] == pytest.approx(343.15 + rise, abs=1e-4)
    removed = sum(result[f"units.{name}.heat_removed"] for name in units)
    assert removed + 40 * capacity == pytest.approx(30e6 * FLOW * result["conversion.A"], rel=1e-6)


def test_a_loop_that_can_ignite_is_warned_of():
    units = LOOP | {"loop": LOOP["loop"] | {"thermal": "adiabatic"}}
    own = HEATED | {"parameters.k": "0.02 1/min"}
    result = solved(units, None, {"only": reaction("A -> B", WARM, "-200 kJ/mol")}, **own)

    def time_left(conversion):
        along = np.linspace(conversion / 2, conversion, 4001)
        return 0.5 - np.trapezoid([1 / (0.02 * warming(333.15 + 400 / 3 * x) * (1 - x)) for x in along], along)

    assert time_left(0.999) > 0, "the reference has no ignited state"
    assert result["conversion.A"] == pytest.approx(brentq(time_left, 1e-4, 0.1), rel=1e-4)
    (message,) = (own["message"] for own in result.warnings if own["code"] == "several_steady_states")
    assert "conversion.A can be" in message and "or 100 %" in message


def test_an_instant_quench_after_a_slow_step_leaves_nothing_to_warn_of():
    feeds = {"a": liquid(A="1 mol/L"), "quench": liquid(Q="5 mol/L")}
    reactions = {"slow": reaction("A -> B", "k * A"), "quench": reaction("A + Q -> Z", "fast * A * Q")}
    units = {"one": coil("a"), "two": coil(["one", "quench"]), "three": coil("two")}
    result = solved(units, feeds, reactions, **{"parameters.fast": "1e9 L/(mol*s)"})
    assert result["yield.Z"] == pytest.approx(math.exp(-1), rel=1e-5)
    assert codes(result) <= {"plug_flow"} and "units.three.conversion.A" not in result


def test_a_units_yields_on_a_spent_reactant_are_warned_of_and_can_refer_to_the_intermediate():
    reactions = {"first": reaction("A -> B", "9 * k * A"), "second": reaction("B -> C", "k * B")}
    case = rig({"one": coil("a"), "two": coil("one")}, None, reactions)
    assert "key_reactant" in codes(simulate(case))
    result = simulate(case, {"units.two.key_reactant": "B"})
    assert result["units.two.yield.C"] == pytest.approx(1 - math.exp(-1), rel=1e-3) and "key_reactant" not in codes(
        result
    )


def test_a_reactant_may_fade_to_nothing_over_several_units():
    units = {"one": coil("a", "15 mL"), "two": coil("one", "30 mL"), "three": coil("two", "30 mL")}
    result = solved(units)
    assert result["units.one.outlet.liquid.A"] == pytest.approx(1000 * math.exp(-15), rel=1e-3)
    assert result["outlet.liquid.A"] < 1e-9 and "mesh_error" not in codes(result)


def test_an_optimum_may_close_a_stream():
    best = optimise(rig(LOOP), {"optimise": {"maximise": "conversion.A", "vary": {"units.tee.shares.back": [0, 0.9]}}})
    assert (best["conversion.A"], best["streams.tee.back.liquid_flow"]) == pytest.approx((1 - math.exp(-1), 0))


def test_a_hold_by_a_pump_that_starts_at_rest_finds_the_least_flow():
    feeds = {"a": liquid(A="1 mol/L"), "acid": liquid("0 mL/min", H="1 mol/L")}
    own = {"parameters.k": "9 L/(mol*min)", "hold.conversion.A": {"at": 0.1, "by": "feeds.acid.flow"}}
    result = solved({"one": coil(["a", "acid"])}, feeds, {"only": reaction("A -> B", "k * A * H")}, **own)
    assert result["feeds.acid.flow"] / FLOW == pytest.approx(
        brentq(lambda q: 9 * q / (1 + q) ** 2 + math.log(0.9), 0, 1)
    )


def test_a_gas_that_is_used_up_can_pass_through_a_second_bed():
    def bed(source, length):
        sizes = {"diameter": "4 mm", "length": length, "particle_diameter": "1 mm", "voidage": 0.4, "friction": "none"}
        return {"type": "bed", "from": source, "liquid_holdup": 0.5, "kla": "0.2 1/s", **sizes}

    feeds = {"a": liquid(A="0.2 mol/L"), "h": {"flow": "1 sccm", "gas": {"H2": 1}}}
    own = {
        "species.H2": {"molar_mass": "2 g/mol", "solubility": "4e-5 mol/(m^3*Pa)"},
        "gas.viscosity": "15 uPa*s",
        "parameters.k": "1 L/(mol*s)",
    }
    one, two = (
        solved(units, feeds, {"only": reaction("A + H2 -> B", "k * A * H2")}, **own)
        for units in ({"whole": bed(["a", "h"], "21 cm")}, {"one": bed(["a", "h"], "20 cm"), "two": bed("one", "1 cm")})
    )
    assert two["outlet.liquid.H2"] == pytest.approx(one["outlet.liquid.H2"], rel=1e-3) and "gas_used_up" in codes(two)


def test_a_pump_that_is_off_leaves_a_yield_of_zero_and_says_if_the_key_reactant_moves():
    feeds = {"a": liquid(A="1 mol/L"), "b": liquid(B="1 mol/L")}
    reactions = {"wanted": reaction("A + B -> C", "k * A * B"), "other": reaction("B -> D", "k * B * c")}
    case = rig({"one": coil(["a", "b"])}, feeds, reactions, parameters={"k": "1 L/(mol*min)", "c": "1 mol/L"})
    assert simulate(case, {"feeds.b.flow": "0 mL/min"})["yield.C"] == 0
    assert "key_reactant" in codes(simulate(case, {"feeds.a.flow": "0 mL/min"}))


def test_a_hydrogenation_in_32_unequal_beds_with_a_separator_closes_its_balances():
    random, sizes = np.random.default_rng(1), {"width": "60 um", "depth": "50 um", "length": "10 mm"}
    settings = {
        "units.bed.channels": 32,
        "units.bed.diameter": "0.8 mm",
        "units.bed.distributor": {"liquid": sizes, "gas": sizes | {"width": "25 um"}},
        "units.drum": {"type": "separator", "from": "bed"},
        "units.coil.channels": 2,
        "units.coil.channel[1].liquid.share": 3,
    }
    settings |= {f"units.bed.channel[{n}].length": f"{random.uniform(5, 7)} cm" for n in range(32)}
    result = simulate("telescoped", settings)
    left = {name: result[f"outlet.liquid.{name}"] * result["outlet.liquid_flow"] for name in ("S", "A", "B", "C", "H2")}
    gas = {name: result[f"outlet.gas.{name}"] * result["outlet.gas_flow"] for name in ("H2", "N2")}
    fed = result.inputs["feeds.hydrogen.flow"]
    assert sum(left[name] for name in "SABC") == pytest.approx(400 * 0.3 * FLOW, rel=1e-8)
    assert gas["H2"] + left["H2"] + 2 * left["B"] + 3 * left["C"] == pytest.approx(0.9 * fed, rel=1e-8)
    assert gas["N2"] == pytest.approx(0.1 * fed, rel=1e-8)
    flows = np.array([result[f"units.bed.channel[{n}].liquid_flow"] for n in range(32)])
    assert flows.sum() == pytest.approx(0.5 * FLOW) and len(set(flows)) == 32
    assert result["units.coil.channel[1].liquid_flow"] == pytest.approx(0.75 * 0.5 * FLOW)
    assert "streams.drum.gas.liquid_flow" not in result and result["yield.B"] > 0.3


def test_one_unit_gives_what_reactor_gives():
    own = simulate("telescoped", {"units.coil.reactions": [], "feeds.substrate.liquid": {"A": "0.4 mol/L", "S": "0 M"}})
    same = simulate("hydrogenation-bed", {"liquid.feed.A": "0.24 mol/L"})
    for name in ("conversion.A", "yield.B", "pressure_drop", "limitation.kinetics", "outlet.gas.H2"):
        assert own[f"units.bed.{name}"] == pytest.approx(same[name], rel=1e-5), name


def test_the_pyomo_model_of_a_loop_can_be_changed_and_solved_again():
    model = rig(LOOP).build()
    model.inputs["units.tee.shares.back"].fix(0.75)
    SolverFactory("mureactor").solve(model)
    once = math.exp(-0.25)
    assert value(model.results["conversion.A"]) == pytest.approx(1 - 0.25 * once / (1 - 0.75 * once), rel=1e-6)


@pytest.mark.parametrize("example", ["telescoped", "recycle-loop"])
def test_a_rig_builds_as_a_square_pyomo_model_with_consistent_units(example):
    model = load(example).build()
    assert_units_consistent(model)
    assert degrees_of_freedom(model) == 0


def test_one_feed_through_laminar_channels_splits_evenly():
    case = rig({"one": coil("a", channels=4)})
    traced = stability(case, {"stability": {"feeds.a.flow": ["0.5 mL/min", "2 mL/min"]}})
    (point,) = traced.to_dict()["shared_flows"]
    assert point["pressure_drop"] == pytest.approx(poiseuille(1e-6, FLOW / 4))
    assert len(traced.to_dict()["splits"]) == 1 and "one_phase_split" not in codes(traced)


def test_a_cool_down_takes_the_chosen_units_own_coolant():
    def cooling(flow):
        sizes = {"channels": 4, "width": "300 um", "depth": "300 um", "length": "1 m"}
        return {**sizes, "flow": flow, "inlet_temperature": "10 degC"}

    oil = {"density": "900 kg/m^3", "heat_capacity": "2 J/(g*K)", "conductivity": "1 W/(m*K)", "viscosity": "1 mPa*s"}
    units = {
        "one": coil("a", cooling=cooling("5 mL/min")),
        "two": coil("one", cooling=cooling("1 mL/min"), coolant=oil),
    }
    case = rig(units, None, {"only": reaction("A -> B", "k * A", "-10 kJ/mol")}, coolant=oil | {"density": "1 kg/L"})
    # In channels this long the coolant leaves at the wall's temperature, so the time is m·c over its own flow of heat.
    for name, carried in (("one", 5 * FLOW * 1000 * 2000), ("two", FLOW * 900 * 2000)):
        cooled = cool_down(case, {"cool_down": {"unit": name, "mass": "5 g", "heat_capacity": "1 J/(g*K)"}})
        assert cooled["time_constant"] == pytest.approx(5 / carried, rel=1e-3)


def test_a_rate_that_follows_the_case_and_not_its_unit_is_warned_of():
    reactions = {"only": reaction("A -> B", WARM.replace("1/T ", "1/temperature "))}
    case = rig({"hot": coil("a", temperature="90 degC")}, None, reactions, **HEATED)
    assert [notice.code for notice in case.warnings] == ["case_temperature"]


def test_a_named_liquid_has_each_units_viscosity_and_its_expansion_is_warned_of():
    result = solved({"hot": coil("a", temperature="150 degC")}, liquid={"fluid": "water"})
    # IAPWS has 0.183 mPa·s at 150 °C.
    assert result["pressure_drop"] == pytest.approx(poiseuille(1e-6, FLOW, 0.183e-3), rel=0.02)
    assert "fluid_expansion" in codes(result)


@pytest.mark.parametrize("seed", [2, 19, 20, 22])
def test_random_rigs_solve_from_cold(seed, tmp_path):
    outcome, details = random_rigs.judge(seed, tmp_path)
    assert outcome.startswith("solved"), details
