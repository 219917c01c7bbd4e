import math
import tomllib

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import norm
from support import as_flags, codes, run

import mureactor
from mureactor import InputError, SolveError

RESTRICTORS = [f"distributor.{phase}.{size}" for phase in ("gas", "liquid") for size in ("width", "length")]
# In plug flow with a given Sherwood number, conversion = 1 − exp(−ksa·L/u): each answer has a closed form.
PLUG = {"bed.dispersion": "none", "bed.sherwood": 5, "gas.velocity": "0 m/s"}
KSA = 5 * 1.38e-9 * 6 * (1 - 0.41) / 58e-6**2
SHORTEST = {**PLUG, "optimise.minimise": "bed.length", "optimise.vary.bed.length": ["0.1 mm", "50 mm"]}


def length_for(conversion, velocity=7.5e-3):
    return -velocity * math.log(1 - conversion) / KSA


@pytest.fixture(scope="module")
def chip():
    return mureactor.optimise("sog-chip")


def test_the_chip_reaches_the_separate_optimum(chip):
    assert chip["singlet_flow"] == pytest.approx(4.264e-5, rel=1e-3)
    assert chip.as_given["results"]["singlet_flow"] == pytest.approx(9.12e-6, rel=1e-3)
    sccm = 101325 * 1e-6 / 60 / (8.314462618 * 273.15)
    found = [chip.design[path] for path in ("gas.flow", "liquid.flow", "outlet_pressure", "bed.length")]
    assert found == pytest.approx([265 * sccm, 1.41e-6 / 60, 40e3, 3.15e-3], rel=3e-3)
    for need in chip.requirements.values():
        assert (need["low"] is None or need["value"] >= need["low"]) and need["value"] <= (need["high"] or math.inf)
    assert chip.undetermined == [*RESTRICTORS, "cooling.flow"]


def test_random_starts_agree():
    starts = mureactor.optimise("sog-chip", {"optimise.starts": 4, "optimise.seed": 3}).starts
    assert (starts["tried"], starts["best"]) == (4, 4)
    assert starts["objectives"] == pytest.approx([4.264e-5] * 4, rel=1e-3)


def relaxed(result, share, *bindings):
    """The objective's gain from solving again, and each limit's move."""
    settings, moves = {}, []
    for binding in bindings:
        name, is_upper = binding["name"], binding["side"] == "upper"
        moves.append(share * binding["limit"])
        moved = f"{binding['limit'] + (moves[-1] if is_upper else -moves[-1])!r} {result.units[name]}"
        if binding["kind"] == "requirement":
            settings[f"optimise.require.{name}"] = f"{'<=' if is_upper else '>='} {moved}"
        else:
            low, high = result.case.table("optimise.vary")[name]
            settings[f"optimise.vary.{name}"] = [low, moved] if is_upper else [moved, high]
    return mureactor.optimise(result.case, settings).objective["value"] - result.objective["value"], moves


@pytest.mark.parametrize("settings", [{}, {"liquid.viscosity": "1 mPa*s", "gas.chlorine_fraction": 0.4}])
def test_each_gain_agrees_with_solving_again(settings):
    result = mureactor.optimise("sog-chip", settings)
    assert sum(binding["gain"] > 0 for binding in result.binding) >= 2
    for binding in result.binding:
        gain, (move,) = relaxed(result, 5e-4, binding)
        assert gain == pytest.approx(binding["gain"] * move, rel=0.03, abs=3e-6 * result["singlet_flow"]), binding


def test_twin_limits_gain_only_together(chip):
    gas, liquid = (b for b in chip.binding if b["name"].endswith("supply_pressure"))
    assert gas["gain"] == liquid["gain"] == 0
    assert liquid["name"] in gas["gains_with"]
    (line,) = [line for line in repr(chip).splitlines() if gas["name"] in line and liquid["name"] in line]
    gain = relaxed(chip, 0.01, gas, liquid)[0] / chip["singlet_flow"]
    assert gain == pytest.approx(float(line.split()[-2]) / 100, rel=0.02)


@pytest.mark.parametrize("sign", [">=", "="])
def test_a_size_is_freed_for_a_performance(sign):
    result = mureactor.optimise("copper-bed", {**SHORTEST, "optimise.require.conversion": f"{sign} 0.9"})
    assert result.design["bed.length"] == pytest.approx(length_for(0.9), rel=1e-4)
    slope = 7.5e-3 / KSA / 0.1
    assert result.binding[0]["gain"] == pytest.approx(slope if sign == ">=" else -slope, rel=1e-3)


def test_with_no_objective_the_requirements_are_met():
    settings = {**SHORTEST, "optimise.minimise": None, "optimise.require.conversion": "= 0.5"}
    assert mureactor.optimise("copper-bed", settings).design["bed.length"] == pytest.approx(length_for(0.5), rel=1e-4)


def test_an_optimum_inside_its_range_meets_a_line_search():
    others = {key: None for key in mureactor.load("sog-chip").text.entries if key.startswith("optimise.")}
    case = mureactor.load("sog-chip", others)
    result = mureactor.optimise(
        case, {"optimise.maximise": "singlet_flow", "optimise.vary.bed.length": ["0.5 mm", "1 cm"]}
    )
    line = minimize_scalar(
        lambda mm: -mureactor.simulate(case, {"bed.length": f"{mm} mm"})["singlet_flow"], (0.6, 1.5, 6)
    )
    assert result.design["bed.length"] == pytest.approx(line.x / 1000, rel=2e-3)
    assert (result.binding, result.undetermined) == ([], [])


def test_whole_numbers_are_the_fewest_that_will_do():
    settings = {"optimise.minimise": "channels", "optimise.vary.channels": [1, 200]}
    settings |= {"optimise.require.singlet_flow": ">= 30 umol/s"}
    fewest = mureactor.optimise("sog-chip", settings).design["channels"]
    assert type(fewest) is int
    best = [mureactor.optimise("sog-chip", {"channels": n})["singlet_flow"] for n in (fewest - 1, fewest)]
    assert best[0] < 30e-6 <= best[1]


def test_a_trade_off_follows_the_closed_form():
    settings = {**SHORTEST, "optimise.vary.bed.length": ["0.2 mm", "3 mm"], "optimise.trade_off.maximise": "conversion"}
    result = mureactor.optimise("copper-bed", {**settings, "optimise.trade_off.points": 5})
    lengths, conversions = ([row[name] for row in result.trade_off] for name in ("bed.length", "conversion"))
    assert lengths == pytest.approx([length_for(x) for x in conversions], rel=1e-4)
    assert [lengths[0], lengths[-1]] == pytest.approx([0.2e-3, 3e-3], rel=2e-3)
    assert np.diff(conversions) == pytest.approx(np.ptp(conversions) / 4, rel=1e-2)
    assert result.plot("trade-off").axes[0].get_ylabel() == "bed.length [mm]"


def test_a_robust_optimum_holds_its_confidence_in_a_fresh_run():
    settings = {**SHORTEST, "optimise.require.conversion": ">= 0.9", "tolerance.bed.length": "0.1 mm"}
    result = mureactor.optimise("copper-bed", {**settings, "optimise.confidence": 0.9})
    exact = norm.cdf((result.design["bed.length"] - length_for(0.9)) / 0.1e-3)
    assert 0.9 < exact < 0.97
    assert mureactor.tolerance(result.case, samples=600, seed=7)["pass_rate"] == pytest.approx(exact, abs=0.03)
    assert result.robust["nominal_objective"] == pytest.approx(length_for(0.9), rel=1e-4)


def test_a_tolerance_too_wide_for_a_band_is_refused():
    settings = {**SHORTEST, "optimise.require.conversion": [">= 0.9", "<= 0.901"], "tolerance.bed.length": "0.1 mm"}
    with pytest.raises(SolveError, match="No design was found in which 90 % of chips"):
        mureactor.optimise("copper-bed", {**settings, "optimise.confidence": 0.9})


def test_a_conflict_exits_3_with_the_nearest_values():
    drop = mureactor.simulate("copper-bed", {**PLUG, "bed.length": "1 mm"})["pressure_drop"]
    settings = {**SHORTEST, "optimise.require.conversion": ">= 0.9", "optimise.require.sherwood": ">= 1"}
    done = run(
        "optimize", "copper-bed", "--json", *as_flags({**settings, "optimise.require.pressure_drop": f"<= {drop} Pa"})
    )
    assert (done.status, done.out) == (3, "")
    assert "These conflict: conversion >= 0.9, pressure_drop <=" in done.err and "sherwood" not in done.err
    assert f"nearest conversion is {1 - math.exp(-KSA * 1e-3 / 7.5e-3):.4g}" in done.err
    assert f"nearest pressure_drop is {drop * length_for(0.9):.4g} kPa" in done.err


def test_a_requirement_out_of_reach_names_the_bound():
    settings = {**SHORTEST, "optimise.vary.bed.length": ["0.1 mm", "1 mm"], "optimise.require.conversion": ">= 0.9"}
    with pytest.raises(SolveError, match=r"out of reach: conversion >= 0.9.\n.*bed.length at its upper bound"):
        mureactor.optimise("copper-bed", settings)


def test_an_optimum_outside_a_correlation_says_so():
    settings = {"optimise.maximise": "sherwood", "optimise.vary.liquid.velocity": ["5 mm/s", "100 mm/s"]}
    assert "out_of_range" not in codes(mureactor.simulate("copper-bed"))
    assert any("cao_2021" in w["message"] for w in mureactor.optimise("copper-bed", settings).warnings)


@pytest.mark.parametrize(
    ("case", "name", "path", "ends", "best"),
    [
        ("co2-absorption", "conversion", "channel.length", ["2 cm", "20 cm"], 0.2),
        ("acid-extraction", "efficiency", "channel.length", ["1 cm", "5 cm"], 0.05),
        ("methane-capillary", "kla", "inlet.liquid_length", ["1 cm", "10 cm"], 0.01),
        ("monolith-cell", "transfer_rate", "wall.rate_constant", ["1e-5 m/s", "1e-3 m/s"], 1e-3),
        ("slug-tracer", "mean_time", "channel.length", ["0.5 m", "2 m"], 2),
    ],
)
def test_other_flowsheets(case, name, path, ends, best):
    result = mureactor.optimise(case, {"optimise.maximise": name, f"optimise.vary.{path}": ends})
    assert result.design == {path: pytest.approx(best)}


def test_the_saved_optimum_simulates_to_the_same_results(chip, tmp_path):
    chip.save(tmp_path)
    again = mureactor.simulate(tmp_path / "optimum.toml")
    assert dict(again) == pytest.approx(dict(chip), rel=1e-7, abs=1e-9)
    assert "optimise" in tomllib.loads((tmp_path / "optimum.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"optimise.maximise": "singlet_flw"}, 'Did you mean "singlet_flow"'),
        ({"optimise.maximise": "bed.voidage"}, "an input that does not vary"),
        ({"optimise.vary.bed.length": ["5 mm", "1 mm"]}, "is not below"),
        ({"optimise.vary.bed.length": [1, 5]}, "unit"),
        ({"optimise.vary.bed.friction": "larkins"}, "is not a range"),
        ({"optimise.require.singlet_yield": "0.9"}, "is not a requirement"),
        ({"optimise.strats": 3}, 'Did you mean "starts"'),
        ({"optimise.confidence": 1.5}, "is not possible"),
        ({"optimise.trade_off.points": 4}, "needs a second objective"),
        ({"optimise.trade_off.minimise": "singlet_flow"}, "another in its own table"),
    ],
)
def test_refuses(settings, message):
    with pytest.raises(InputError, match=message):
        mureactor.optimise("sog-chip", settings)


def test_a_solver_program_simulates_the_optimum():
    settings = {**SHORTEST, "optimise.require.conversion": ">= 0.9"}
    assert mureactor.optimise("copper-bed", settings, solver="pounce")["conversion"] == pytest.approx(0.9, rel=1e-4)
    with pytest.raises(InputError, match="no-such-solver"):
        mureactor.optimise("copper-bed", settings, solver="no-such-solver")
