"""A batch and a stirred tank, against closed forms and SciPy."""

import math

import numpy as np
import pytest
from reactor_cases import R, assert_exact_slopes, chemistry, masses, written
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from support import codes

import mureactor
from mureactor import InputError, simulate

SERIES = chemistry(("A -> B", "liquid", "k1 * A"), ("B -> C", "liquid", "k2 * B"), k1="0.3 1/min", k2="0.1 1/min")
BATCH = {"batch.time": "5 min", "liquid.feed.A": "1 mol/L"}
TANK = {"tank.volume": "10 mL", "liquid": {"flow": "1 mL/min", "feed": {"A": "1 mol/L"}}}
HOT = {
    "thermal": "adiabatic",
    "liquid.density": "1 kg/L",
    "liquid.heat_capacity": "2 kJ/(kg*K)",
    **chemistry(
        ("A -> B", "liquid", "k * exp(-E / R * (1/T - 1/T0)) * A", "-200 kJ/mol"),
        k="1e-3 1/min",
        E="80 kJ/mol",
        T0="25 degC",
    ),
}


def warmed(kelvin):
    return math.exp(-8e4 / R * (1 / kelvin - 1 / 298.15))


def intermediate(minutes):
    return 1.5 * (math.exp(-0.1 * minutes) - math.exp(-0.3 * minutes))


def test_a_batch_meets_its_closed_form_from_time_zero_and_has_its_optimum():
    case = written(BATCH, SERIES)
    for minutes in (0, 1e-3, 5, 60):
        result = simulate(case, {"batch.time": f"{minutes} min"})
        assert result["outlet.liquid.A"] == pytest.approx(1000 * math.exp(-0.3 * minutes), rel=1e-3)
        assert result["yield.B"] == pytest.approx(intermediate(minutes), rel=1e-3)
    assert result.profiles["time"].iloc[-1] == pytest.approx(3600)
    assert not {"pressure_drop", "production.B", "liquid.flow"} & set(result.results)
    best = mureactor.optimise(case, {"optimise": {"maximise": "yield.B", "vary": {"batch.time": ["0 s", "1 h"]}}})
    assert best.inputs["batch.time"] == pytest.approx(60 * math.log(3) / 0.2, rel=1e-3)


def test_a_time_course_with_its_first_sample_is_fitted(tmp_path):
    rows = "".join(f"{minutes},{intermediate(minutes)!r}\n" for minutes in (0, 1, 3, 8, 20))
    (tmp_path / "course.csv").write_text(f"batch.time [min],outlet.liquid.B [mol/L]\n{rows}")
    start = {"parameters.k1": "0.5 1/min", "parameters.k2": "0.05 1/min", "fit.parameters": ["k1", "k2"]}
    fitted = mureactor.fit(written(BATCH, SERIES), tmp_path / "course.csv", start)
    assert [60 * fitted.inputs[f"parameters.k{n}"] for n in (1, 2)] == pytest.approx([0.3, 0.1], rel=1e-3)


def test_an_autoclave_meets_scipy():
    def slope(_, state):
        a, b, h2, _ = state
        first, second, absorbed = 2 * 2e-5 * a * h2, 2 * 2e-6 * b * h2, 0.1 * (40 - h2)
        return [-first, first - second, absorbed - first - second, absorbed]

    result, end = simulate("slurry-batch"), solve_ivp(slope, (0, 1800), [500, 0, 0, 0], "LSODA", rtol=1e-10).y[:, -1]
    names = ["outlet.liquid.A", "outlet.liquid.B", "outlet.liquid.H2", "uptake.H2"]
    assert [result[name] for name in names] == pytest.approx(end, rel=1e-3)
    assert "conversion.H2" not in result.results
    assert_exact_slopes(mureactor.load("slurry-batch"), "yield.B", ["batch.time", "batch.catalyst_mass", "batch.kla"])


def test_a_cooled_batch_meets_scipy_at_its_peak():
    def slope(_, state):
        rate = 1e-4 * warmed(state[1]) * state[0]
        return [-rate, 0.1 * rate - 100 * 40 / 2e6 * (state[1] - 298.15)]

    wall = {"batch.volume": "1 L", "batch.wall_area": "400 cm^2", "cooling.heat_transfer_coefficient": "100 W/(m^2*K)"}
    case = written(BATCH, HOT, wall, {"thermal": "wall", "batch.time": "1 h", "parameters.k": "1e-4 1/s"})
    peak = {"events": lambda time, state: slope(time, state)[1], "rtol": 1e-10}
    result, found = simulate(case), solve_ivp(slope, (0, 3600), [1000, 298.15], "LSODA", **peak)
    assert result["outlet.liquid.A"] == pytest.approx(found.y[0, -1], rel=1e-3)
    assert result["hot_spot.temperature"] - 298.15 == pytest.approx(found.y_events[0][0, 1] - 298.15, rel=1e-3)
    assert result["hot_spot.time"] == pytest.approx(found.t_events[0][0], rel=1e-2)
    assert result["heat_per_volume"] == pytest.approx(2e5 * (1000 - found.y[0, -1]), rel=1e-3)
    assert simulate(case, {"batch.time": "0 s"})["hot_spot.temperature"] == pytest.approx(298.15)


def test_a_tank_meets_its_closed_forms():
    result = simulate(written(TANK, SERIES))
    assert (result["conversion.A"], result["yield.B"]) == pytest.approx((3 / 4, 3 / 8), rel=1e-6)
    by_time = simulate(written(TANK, SERIES), {"residence_time": "1 min"})
    assert (by_time["conversion.A"], by_time["liquid.flow"]) == pytest.approx((0.3 / 1.3, 1e-5 / 60), rel=1e-6)
    zero_order = written(TANK, chemistry(("A -> B", "liquid", "k"), k="0.04 mol/(L*min)"))
    assert simulate(zero_order)["conversion.A"] == pytest.approx(0.4)
    assert simulate(zero_order, {"tank.volume": "1 L"})["yield.B"] == pytest.approx(1)
    assert_exact_slopes(
        mureactor.load("stirred-tank"), "conversion.A", ["tank.volume", "tank.wall_area", "temperature"]
    )


def test_a_tank_of_gas_expands():
    gas = {"tank.volume": "10 mL", "gas": {"flow": "1e-5 mol/s", "feed": {"A": 1}}}
    result = simulate(written(gas, masses(A=60, B=30), chemistry(("A -> 2 B", "gas", "k * A"), k="0.1 1/s")))
    conversion = result["conversion.A"]
    assert conversion * (1 + conversion) / (1 - conversion) == pytest.approx(0.1 * 101325 / (R * 298.15), rel=1e-6)


def test_a_sparged_slurry_has_three_resistances_and_may_use_up_its_gas():
    changes = {
        "tank": {"volume": "10 mL", "kla": "0.1 1/s", "ksa": "0.2 1/s", "catalyst_loading": "5 g/L"},
        "gas": {"flow": "50 sccm", "feed": {"H2": 1}},
        "species.H2": {"molar_mass": "2 g/mol", "solubility": "1e-5 mol/(m^3*Pa)"},
    }
    case = written(TANK, changes, chemistry(("A + H2 -> B", "catalyst", "k * H2"), k="0.01 m^3/(kg*s)"))
    result, at_catalyst = simulate(case), 1 / (1 / 0.2 + 1 / 0.05)
    dissolved = 0.1 * 1.01325 / (0.1 + at_catalyst + 1 / 600)
    assert result["outlet.liquid.B"] == pytest.approx(600 * at_catalyst * dissolved, rel=1e-4)
    shares = [result[f"limitation.{step}"] for step in ("gas_liquid", "liquid_solid", "kinetics")]
    assert shares == pytest.approx(np.array([10, 5, 20]) / 35, rel=1e-3)
    starved = simulate(case, {"gas.flow": "1e-8 mol/s"})
    assert starved["conversion.H2"] == pytest.approx(at_catalyst / (at_catalyst + 1 / 600), rel=1e-4)
    assert "gas_used_up" in codes(starved)


def test_an_adiabatic_tank_reports_its_cold_state_and_warns_of_the_hot_one():
    def imbalance(conversion, k):
        return 10 * k * warmed(298.15 + 100 * conversion) * (1 - conversion) - conversion

    case, grid = written(TANK, HOT), np.linspace(0, 1, 2001)
    swept = mureactor.sweep(case, {"parameters.k": ["1e-2 1/min", "1e-3 1/min", "1e-5 1/min"]}).tables["sweep"]
    for k, in_sweep in zip((1e-2, 1e-3, 1e-5), swept["conversion.A"], strict=True):
        crossings = np.flatnonzero(np.diff(np.sign([imbalance(x, k) for x in grid])))
        roots = [brentq(imbalance, grid[n], grid[n + 1], (k,)) for n in crossings]
        result = simulate(case, {"parameters.k": f"{k} 1/min"})
        assert result["conversion.A"] == pytest.approx(roots[0], rel=1e-6) == in_sweep
        assert ("several_steady_states" in codes(result)) == (k == 1e-3) == (len(roots) == 3)


def test_a_tank_that_oscillates_is_warned_of():
    wall = {"thermal": "wall", "tank.wall_area": "10 cm^2", "cooling.heat_transfer_coefficient": "100 W/(m^2*K)"}
    case = written(TANK, HOT, wall, {"reactions.r1.heat_of_reaction": "-400 kJ/mol"})
    verdicts = []
    for k in (0.01, 0.018, 0.2):
        result = simulate(case, {"parameters.k": f"{k} 1/min"})
        kelvin, left = result["outlet.temperature"], 1 - result["conversion.A"]
        rate, steepness = 10 * k * warmed(kelvin), 8e4 / (R * kelvin**2)
        slopes = [[-1 - rate, -rate * left * steepness], [200 * rate, 200 * rate * left * steepness - 4]]
        verdicts.append(np.linalg.eigvals(slopes).real.max() > 0)
        assert ("unstable" in codes(result)) == verdicts[-1]
    assert set(verdicts) == {True, False}


def test_a_chemostat_with_a_sterile_feed_is_inoculated():
    growth = chemistry(("2 A -> X", "liquid", "mu * A / (K + A) * X"), mu="0.2 1/min", K="20 mM")
    result = simulate(written(TANK, growth))
    assert (result["outlet.liquid.A"], result["outlet.liquid.X"]) == pytest.approx((20, 490), rel=1e-6)
    assert "can be 98 or 0 % (unstable)" in result.warnings[0]["message"]
    assert simulate(written(TANK, growth), {"tank.volume": "2 mL"})["conversion.A"] == pytest.approx(0, abs=1e-12)


def test_a_rate_that_divides_by_its_product():
    inverse = chemistry(("A -> B", "liquid", "k * A / B"), k="0.05 mol/(L*min)")
    assert simulate(written(TANK, inverse))["conversion.A"] == pytest.approx(0.5, rel=1e-6)
    assert "no B, and none is fed" in written(BATCH, inverse).plan.reactor.likely_cause
    assert not written(BATCH, inverse, {"liquid.feed.B": "1 nM"}).plan.reactor.likely_cause


def test_a_gas_that_reacts_away_has_no_residence_time():
    gas = {"tank.volume": "10 mL", "gas": {"flow": "1e-5 mol/s", "feed": {"A": 1}}}
    result = simulate(written(gas, masses(A=60), chemistry(("A ->", "gas", "k * A"), k="1 1/s")))
    assert "gas_used_up" in codes(result) and "residence_time" not in result.results


@pytest.mark.parametrize(
    ("example", "changes", "words"),
    [
        ("slurry-batch", {"liquid.flow": "1 mL/min"}, "nothing flows through a batch"),
        ("slurry-batch", {"residence_time": "1 min"}, "Give batch.time"),
        ("slurry-batch", {"batch.time": "-1 s"}, "at least 0"),
        ("slurry-batch", {"batch.kla": None}, "H2 crosses"),
        ("slurry-batch", {"batch.volume": None}, "goes with batch.catalyst_mass"),
        ("slurry-batch", {"batch.catalyst_mass": None}, "per mass of catalyst"),
        ("slurry-batch", {"liquid": None, "species": None}, "batch of gas alone is not modelled"),
        ("slurry-batch", {"dispersed.flow": "1 mL/min", "gas": None}, "two liquids in a batch are not modelled"),
        ("slurry-batch", {"tank.volume": "1 mL"}, "one or the other"),
        ("stirred-tank", {"channels": 2}, "nothing in parallel"),
        ("stirred-tank", {"tank.wall_area": None}, "a cooled wall needs it"),
        ("stirred-tank", {"reactions.addition.on": "wall"}, "this tank has no wall"),
        ("stirred-tank", {"reactions.addition.on": "catalyst"}, "per mass of it"),
        ("stirred-tank", {"liquid.velocity": "1 mm/s"}, "no cross-section"),
        (
            "stirred-tank",
            {"reactions.addition.rate": "k * A * p_B / (R * T)"},
            "p_B is a partial pressure, and there is no gas",
        ),
    ],
)
def test_refusals(example, changes, words):
    with pytest.raises(InputError, match=words):
        mureactor.load(example, changes)
