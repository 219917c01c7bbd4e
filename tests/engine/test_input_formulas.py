"""Formulas as inputs and parameters, and a case's own results."""

import math

import pytest
from coil_case import FLOW, series, yield_of_b
from support import codes

from mureactor import InputError, fit, load, optimise, simulate, stability, sweep, tolerance
from mureactor.engine.solving import solve

BY_TIME = {"parameters.tau": "30 s", "liquid.flow": "channel.volume / tau"}


def test_inputs_follow_their_formulas_with_exact_derivatives():
    own = {"temperature": "T0 + dT", "parameters.dT": "10 degC", "results.made": "production.B / liquid.flow"}
    solution = solve(series(BY_TIME | own))
    rate = 2 / 60 * math.exp(-50e3 / 8.314462618 * (1 / 343.15 - 1 / 333.15))
    assert solution["conversion.A"] == pytest.approx(1 - math.exp(-30 * rate), rel=1e-6)
    assert solution["made"] == pytest.approx(solution["outlet.liquid.B"])
    slopes = solution.derivatives(["conversion.A"], ["parameters.tau", "channel.volume", "parameters.dT"])[0]
    by_kelvin = 30 * rate * 50e3 / 8.314462618 / 343.15**2
    assert slopes == pytest.approx(
        [rate * math.exp(-30 * rate), 0, by_kelvin * math.exp(-30 * rate)], rel=1e-5, abs=1e-4
    )


def test_a_residence_time_or_a_mass_is_the_same_case_as_a_flow_or_a_loading():
    assert simulate(series({"residence_time": "30 s"}))["liquid.flow"] == pytest.approx(2 * FLOW)
    by_flow = simulate("hydrogenation-bed", {"bed.liquid_holdup": "larkins"})
    by_time = simulate(by_flow.case, {"residence_time": f"{by_flow['residence_time']!r} s"})
    assert by_time["liquid.flow"] == pytest.approx(by_flow.inputs["liquid.flow"], rel=1e-6)
    case = load("hydrogenation-bed", {"bed.catalyst_mass": "0.3 g", "parameters.rho": "2 * bed.catalyst_loading"})
    assert case.value("parameters.rho") == pytest.approx(0.6e-3 / (math.pi / 4 * 4e-3**2 * 0.06))


def test_every_study_sees_through_formulas(tmp_path):
    case = series(BY_TIME | {"results.half": "yield.B / 2"})
    table = sweep(case, {"parameters.tau": ["20 s", "90 s"]}).tables["sweep"]
    assert list(table["half"]) == pytest.approx([yield_of_b(1 / 3) / 2, yield_of_b(1.5) / 2], rel=1e-5)
    best = optimise(case, {"optimise": {"maximise": "half", "vary": {"parameters.tau": ["5 s", "200 s"]}}})
    assert best.inputs["liquid.flow"] == pytest.approx(FLOW / math.log(2), rel=1e-4)
    drawn = tolerance(case, {"tolerance": {"parameters.tau": "10 %"}}, samples=4).tables["tolerance"]
    assert list(drawn["residence_time"]) == pytest.approx(list(drawn["parameters.tau"]))
    rows = "".join(f"{minutes},{yield_of_b(minutes) / 2!r}\n" for minutes in (0.2, 0.7, 2))
    (tmp_path / "runs.csv").write_text(f"parameters.tau [min],half\n{rows}")
    linked = {"parameters.k2": "k1 / ratio", "parameters.ratio": 1.5, "parameters.k1": "3 1/min"}
    fitted = fit(case, tmp_path / "runs.csv", linked | {"fit.parameters": ["k1", "ratio"]})
    assert fitted.inputs["parameters.k2"] == pytest.approx(1 / 60, rel=1e-4)


def test_a_flow_in_a_table_is_a_condition_of_a_case_that_gives_a_time(tmp_path):
    rows = "".join(f"{flow},{1 - math.exp(-3 / flow)!r}\n" for flow in (1, 2, 5))
    (tmp_path / "runs.csv").write_text(f"liquid.flow [mL/min],conversion.A\n{rows}")
    fitted = fit(series({"residence_time": "10 s", "fit.parameters": ["k1"]}), tmp_path / "runs.csv")
    assert fitted.inputs["parameters.k1"] == pytest.approx(3 / 60, rel=1e-5)


def test_an_optimum_behind_a_fractions_formula_is_that_of_the_fraction():
    own = {"parameters.eps": 0.41, "bed.voidage": "eps"}
    best = optimise(
        "copper-bed", own | {"optimise": {"minimise": "conversion", "vary": {"parameters.eps": [0.3, 0.5]}}}
    )
    assert best["conversion"] == pytest.approx(simulate("copper-bed", {"bed.voidage": 0.5})["conversion"], rel=1e-5)


def test_a_channels_formulas_take_its_own_inputs():
    own = {
        "channels": 3,
        "liquid.share": 1,
        "liquid.flow": "3 mL/min",
        "channel.length": "V / area",
        "parameters.area": "pi / 4 * channel.diameter^2",
        "parameters.V": "1 mL",
        "channel[1].diameter": "2 * channel.diameter",
        "channel[2].length": "1 m",
        "reactions.first.rate": "k1 * (channel.diameter / d0) * A",
        "parameters.d0": "0.5 mm",
        "results.total": "channels * channel.length",
    }
    solution = solve(series(own))
    times = [2, 4, 2 * math.pi / 4 * 0.25]
    assert [solution[f"channel[{n}].conversion.A"] for n in range(3)] == pytest.approx(
        [1 - math.exp(-t) for t in times]
    )
    slope = solution.derivatives(["channel[1].conversion.A"], ["channel.diameter"])[0, 0]
    assert slope == pytest.approx(4 / 0.5e-3 * math.exp(-4), rel=1e-5)
    assert "common_value" in {notice.code for notice in solution.warnings}


def test_a_formula_may_name_a_property_of_a_named_fluid():
    own = {
        "liquid.fluid": "water",
        "liquid.density": None,
        "parameters.w": "1 g/min",
        "liquid.flow": "w / liquid.density",
    }
    # Water has 983.2 kg/m³ at 60 °C.
    assert simulate(series(own))["residence_time"] == pytest.approx(60 * 0.9832, rel=2e-3)


def test_a_fitted_order_changes_the_unit_of_a_constant():
    own = {"parameters.n": 1, "parameters.k": "k1 * liquid.feed.A^(1 - n)", "reactions.first.rate": "k * A^n"}
    table = sweep(series(own), {"parameters.n": [1, 2]}).tables["sweep"]
    assert list(table["conversion.A"]) == pytest.approx([1 - math.exp(-2), 2 / 3], rel=1e-5)


@pytest.mark.parametrize(
    ("written", "number", "warnings"),
    [("2 K", 2, []), ("2*K", 2, ["unit_or_formula"]), ("(2*K)", 6, []), ("2*k1", 1 / 15, []), ("1/3", 1 / 3, [])],
)
def test_text_that_reads_as_a_quantity_is_a_quantity(written, number, warnings):
    case = series({"parameters.K": 3, "parameters.x": written})
    assert (case.value("parameters.x"), [notice.code for notice in case.warnings]) == (pytest.approx(number), warnings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"parameters.a": "2 * b", "parameters.b": "a / 2"}, "circle: . needs . needs ."),
        ({"liquid.flow": "channel.volume * k1 * k2"}, r"liquid.flow.*must be in m\^3/s"),
        ({"liquid.flow": "channel.volum * k1"}, 'Did you mean "channel.volume"'),
        ({"liquid.flow": "-channel.volume * k1"}, "from the formula.*not possible"),
        ({"liquid.flow": "channel.volume * k1 * warm"}, "T changes from place to place"),
        ({"liquid.flow": "channel.volume * k1 * conversion.A"}, r"is a result.*\[hold\]"),
        ({"results.a": "b", "results.b": "a"}, "these results go round in a circle"),
        ({"results.holdup": "conversion.A"}, "already one of the flowsheet's results"),
        ({"results.x": "conversoin.A"}, 'Did you mean "conversion.A"'),
        ({"results.x": "conversion.Q"}, '"conversion.Q" is not a result that has a value'),
        ({"results.x": "conversion.A + pressure_drop"}, "same dimension"),
        ({f"parameters.p{n}": f"p{n + 1} * p{n + 1}" for n in range(40)} | {"parameters.p40": "T / T0"}, "written out"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        simulate(series(settings))


def test_a_tolerance_cannot_hide_another_behind_a_formula():
    with pytest.raises(InputError, match=r"formula of parameters\.tau, which has a tolerance too"):
        tolerance(series(BY_TIME), {"tolerance": {"parameters.tau": "1 %", "liquid.flow": "1 %"}})


def test_a_balance_may_be_zero_and_a_difference_is_known_by_its_form():
    own = {
        "results.lost": "1 - yield.B - yield.C - (1 - conversion.A)",
        "results.x": "temperature - T0",
        "results.y": "T0",
    }
    solution = solve(series(own))
    assert abs(solution["lost"]) < 1e-9 and "mesh_error" not in {notice.code for notice in solution.warnings}
    assert [solution.spec(name).difference for name in "xy"] == [True, False]


def test_results_may_name_what_is_found_outside_the_equations():
    result = simulate("power-law", {"Re": 10, "Sc": 100, "results.j": "Sh / Re"})
    assert result["j"] == pytest.approx(result["Sh"] / 10)
    heats = {f"reactions.{name}.heat_of_reaction": "-9 kJ/mol" for name in ("first", "second")}
    own = {
        "thermal": "adiabatic",
        "liquid.heat_capacity": "2 J/(g*K)",
        "results.x": "hot_spot.position / channel.length",
    }
    assert simulate(series(heats | own))["x"] == pytest.approx(1, rel=1e-3)


def test_a_geometry_that_follows_the_traced_flow_is_warned_of():
    own = {"parameters.tau": "1 s", "bed.length": "tau * liquid.velocity"}
    traced = stability("copper-bed", own | {"stability": {"liquid.velocity": ["5 mm/s", "9 mm/s"]}})
    assert "held_curve" in codes(traced)
