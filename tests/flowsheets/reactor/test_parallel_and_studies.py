from math import exp

import pytest
from pyomo.environ import value
from pyomo.util.check_units import assert_units_consistent
from reactor_cases import BED, HEATS, NO_GAS, PLUG_FLOW, SPACE_TIME, chemistry, run_bed
from support import as_flags, run

from mureactor import InputError, data, load, simulate
from mureactor.engine.solving import solve

FIRST_ORDER = NO_GAS, PLUG_FLOW, chemistry(("A -> B", "liquid", "k * A", "-300 kJ/mol"), k="0.05 1/s")
DAMKOEHLER = 0.05 * 0.4 * SPACE_TIME
PAIR = {"channels": 2, "liquid.flow": "1 mL/min"}


def test_shares_split_the_feed_and_the_outflows_mix():
    result = run_bed(*FIRST_ORDER, PAIR, {"channel[0].liquid.share": 3})
    left = 0.75 * exp(-DAMKOEHLER / 1.5) + 0.25 * exp(-DAMKOEHLER / 0.5)
    assert result["conversion.A"] == pytest.approx(1 - left, rel=1e-5)
    assert result["outlet.liquid.A"] == pytest.approx(200 * left, rel=1e-5)


def test_a_distributor_gives_a_longer_bed_less():
    restrictor = {"width": "100 um", "depth": "100 um", "length": "1 mm"}
    result = run_bed(*FIRST_ORDER, PAIR, {"distributor.liquid": restrictor, "channel[0].bed.length": "12 cm"})
    flows, drops = ([result[f"channel[{n}].{name}"] for n in (0, 1)] for name in ("liquid_flow", "pressure_drop"))
    # A square duct's resistance is 28.454·μ·L/w⁴.
    assert 28.454 * 0.35e-3 * 1e-3 / 1e-16 * (flows[1] - flows[0]) == pytest.approx(drops[0] - drops[1], rel=1e-4)
    left = sum(q * exp(-n * DAMKOEHLER * 0.5e-6 / 60 / q) for n, q in zip((2, 1), flows, strict=True)) / sum(flows)
    assert result["conversion.A"] == pytest.approx(1 - left, rel=1e-5)


def test_beds_that_differ_must_say_how_the_feed_splits():
    with pytest.raises(InputError, match=r"distributor.*liquid\.share"):
        load(BED, {**PAIR, "channel[0].bed.length": "12 cm"})


def test_the_hot_spot_is_the_hottest_channels():
    warm = {"thermal": "adiabatic", "liquid.heat_capacity": "2 kJ/(kg*K)"}
    result = run_bed(*FIRST_ORDER, PAIR, warm, {"channel[0].liquid.share": 3})
    assert result["hot_spot.temperature"] - 333.15 == pytest.approx(40 * (1 - exp(-DAMKOEHLER / 0.5)), rel=1e-4)
    assert result["outlet.temperature"] - 333.15 == pytest.approx(40 * result["conversion.A"], rel=1e-4)
    assert result["hot_spot.position"] == pytest.approx(0.06)


def test_an_uneven_feed_costs_the_monolith_yield():
    even, uneven = run("sweep", "monolith", "--vary", "unevenness=0..1:2", "--json").json["rows"]
    assert even["yield.B"] - uneven["yield.B"] > 0.05
    alone = {f"channel[{n}]": None for n in range(7)} | {"channels": 1, "gas.flow": f"{4500 / 19} sccm"}
    single = simulate("monolith", {**alone, "liquid.flow": f"{100 / 19} mL/min"})
    assert even["yield.B"] == pytest.approx(single["yield.B"], rel=1e-4)


def test_the_best_length():
    assert run("optimise", BED, "--json").json["design"]["bed.length"] == pytest.approx(0.099, abs=5e-4)


def test_a_limit_on_the_hot_spot_binds():
    limit = {**HEATS, "thermal": "adiabatic", "optimise.require.hot_spot.temperature": "<= 80 degC"}
    results = run("optimise", BED, "--json", *as_flags(limit)).json["results"]
    assert results["hot_spot.temperature"] == pytest.approx(353.15, abs=0.05)


def test_the_fit_finds_the_constants_behind_the_synthetic_table():
    found = run("fit", BED, data.CASES / f"{BED}.csv", "--set", "fit.parameters=k1,k2,E1,E2", "--json").json
    for name, true in {"k1": 2e-3, "k2": 1.5e-4, "E1": 50e3, "E2": 65e3}.items():
        low, high = found["parameters"][f"parameters.{name}"]["interval"]
        assert 0.9 * true < low < true < high < 1.1 * true


def test_a_tolerance_spreads_as_the_slope_says():
    flags = as_flags({"tolerance.bed.length": "1 mm"})
    spread = run("tolerance", BED, "--samples", 100, "--seed", 1, "--json", *flags).json["statistics"]["conversion.A"]
    shorter, longer = (simulate(BED, {"bed.length": f"{length} mm"})["conversion.A"] for length in (59, 61))
    assert spread["std"] == pytest.approx((longer - shorter) / 2, rel=0.2)


def test_the_balance_gas_fills_up():
    filled = simulate(BED, {"gas.balance": "N2", "gas.feed.H2": 0.5})
    given = simulate(BED, {"gas.feed.H2": 0.5, "gas.feed.N2": 0.5})
    assert filled["conversion.A"] == pytest.approx(given["conversion.A"], rel=1e-6)


def test_it_builds_as_a_pyomo_model_with_consistent_units():
    model = load(BED).build()
    assert value(model.results["outlet.liquid.B"]) == pytest.approx(124.014, rel=1e-4)
    assert_units_consistent(model)


def test_the_shares_of_the_resistance_say_what_would_gain_most():
    solution = solve(load(BED))
    paths = {"gas_liquid": "bed.kla", "liquid_solid": "bed.ksa", "kinetics": "parameters.k1"}
    gains = solution.derivatives(["conversion.A"], [*paths.values()])[0] * [*map(solution.case.value, paths.values())]
    assert [solution[f"limitation.{step}"] for step in paths] == pytest.approx(gains / gains.sum(), abs=0.01)
