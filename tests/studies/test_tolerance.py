import math
import runpy

import numpy as np
import pytest
from scipy import stats
from support import ROOT, as_flags, run

from mureactor.engine.solving import solve
from mureactor.flowsheets import load_case
from mureactor.studies import tolerance as study
from mureactor.studies.tolerance import tolerance
from mureactor.studies.tolerance_statistics import share_interval
from mureactor.studies.tolerances import read_tolerances

WIDTHS = ("distributor.gas.width", "distributor.liquid.width")


@pytest.fixture(scope="module")
def small_chip():
    return load_case("sog-chip", {"channels": 4, "gas.flow": "10 sccm", "liquid.flow": "0.125 mL/min"})


@pytest.fixture(scope="module")
def drawn(small_chip):
    return tolerance(small_chip, 300, 1)


def test_a_tolerance_is_a_difference_or_a_share():
    table = {"temperature": "2 degC", "bed.length": "10 %", "bed.voidage": 0.01, "bed.liquid_holdup": "4 %"}
    found = read_tolerances(load_case("copper-bed", {"tolerance": table}))
    assert list(found.values()) == pytest.approx([2, 1.05e-4, 0.01, 0.03])


@pytest.mark.parametrize(
    ("settings", "flags", "words"),
    [
        ({"tolerance": None}, [], "no [tolerance] table"),
        ({"tolerance.bed.lenght": "1 um"}, [], 'Did you mean "bed.length"'),
        ({"tolerance.bed.length": "1"}, [], "has no unit"),
        ({"tolerance.bed.length": "-1 um"}, [], "is negative"),
        ({"tolerance.bed.friction": "1 %"}, [], "only a number"),
        ({"tolerance.kinetics.wall_rate": "1 %"}, [], "of zero"),
        ({"tolerance.channel[0].bed.length": "1 um"}, [], "every channel"),
        ({"tolerance.channels": "1"}, [], "no tolerance"),
        ({}, ["--samples", "0"], "--samples"),
        ({}, ["--seed", "-1"], "--seed"),
        ({}, ["--workers", "0"], "--workers"),
    ],
)
def test_bad_input_is_refused(settings, flags, words):
    done = run("tolerance", "sog-chip", *as_flags(settings), *flags)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


def test_each_channel_is_drawn_by_itself(drawn):
    draws = drawn.sheets["tolerance"].frame[[f"channel[{n}].{path}" for path in WIDTHS for n in range(4)]].to_numpy()
    assert stats.kstest(draws.ravel(), stats.norm(25e-6, 1e-6).cdf).pvalue > 0.01
    assert np.abs(np.corrcoef(draws.T) - np.eye(8)).max() < 4 / math.sqrt(300)


def test_a_row_is_the_solution_at_its_draws(small_chip, drawn):
    row = drawn.extra["rows"][17]
    alone = solve(small_chip.with_values({path: value for path, value in row.items() if path.endswith(WIDTHS)}))
    for name, value in alone.all_results().items():
        assert row[name] == pytest.approx(value, rel=1e-3), name


@pytest.mark.parametrize("phase", ["gas", "liquid"])
def test_mean_maldistribution_agrees_with_linear_propagation(small_chip, drawn, phase):
    propagated = runpy.run_path(ROOT / "benchmarks" / "sweep_acceptance.py")["propagated_maldistribution"]
    found = drawn.extra["statistics"][f"distributor.{phase}.maldistribution"]
    assert found["mean"] == pytest.approx(propagated(small_chip, phase), abs=3 * found["std"] / math.sqrt(300))


def test_a_seed_gives_the_same_samples_however_many_follow(small_chip, drawn):
    assert tolerance(small_chip, 3, 1).extra["rows"] == drawn.extra["rows"][:3]
    assert tolerance(small_chip, 3, 2).extra["rows"][0] != drawn.extra["rows"][0]


def test_spread_importance_and_pass_rate_of_a_known_result():
    # The residence time is holdup × voidage × length / velocity.
    case = load_case("copper-bed", {"tolerance": {"bed.length": "1 %", "liquid.velocity": "0.5 %"}})
    nominal, deviation = solve(case)["residence_time"], math.hypot(0.01, 0.005)
    case = case.with_settings({"optimise.require.residence_time": f"<= {nominal * (1 + deviation)} s"})
    findings = tolerance(case, 1000, 3)
    found = findings.extra["statistics"]["residence_time"]
    assert found["mean"] == pytest.approx(nominal, rel=1e-3)
    assert found["std"] == pytest.approx(nominal * deviation, rel=0.07)
    assert found["p95"] - found["p05"] == pytest.approx(2 * 1.645 * nominal * deviation, rel=0.08)
    shares = findings.extra["importance"]["residence_time"]
    assert shares == pytest.approx({"bed.length": 0.8, "liquid.velocity": 0.2}, abs=0.05)
    assert findings.results["pass_rate"] == pytest.approx(stats.norm.cdf(1), abs=0.035)
    assert findings.extra["statistics"]["holdup"]["std"] == 0
    assert "holdup" not in findings.extra["importance"]


def test_an_impossible_draw_is_a_failed_sample_that_meets_nothing():
    settings = {"tolerance.bed.liquid_holdup": "0.3", "optimise.require.conversion": ">= 0"}
    found = run("tolerance", "copper-bed", *as_flags(settings), "--samples", 50, "--json").json
    failed = [row for row in found["rows"] if row["status"] != "ok"]
    assert failed == [row for row in found["rows"] if not 0 < row["bed.liquid_holdup"] < 1]
    assert 0 < len(failed) == found["results"]["failed_points"]
    assert found["results"]["pass_rate"] == pytest.approx(1 - len(failed) / 50)
    assert "failed_points" in {warning["code"] for warning in found["warnings"]}


def test_a_channel_of_its_own_is_drawn_about_its_own_value_and_a_default_can_be_drawn(small_chip):
    changes = {"channel[2].distributor.gas.width": "40 um", "tolerance.liquid.heat_capacity": "1 %"}
    frame = tolerance(small_chip.with_settings(changes), 10, 1).sheets["tolerance"].frame
    assert frame["channel[2].distributor.gas.width"].mean() == pytest.approx(40e-6, abs=1.5e-6)
    assert 0 < frame["liquid.heat_capacity"].std() < 100


def test_very_many_channels_are_left_out_of_the_rows_with_a_warning(small_chip, drawn, monkeypatch):
    monkeypatch.setattr(study, "CHANNELS_IN_ROWS", 5)
    findings = tolerance(small_chip, 2, 1)
    kept = {name: value for name, value in drawn.extra["rows"][0].items() if not name.startswith("channel[")}
    assert findings.extra["rows"][0] == kept
    assert "channels_left_out" in {warning.code for warning in findings.warnings}


def test_one_sample_has_no_standard_deviation():
    assert run("tolerance", "sog-chip", "--samples", 1, "--json").json["statistics"]["singlet_yield"]["std"] is None


@pytest.mark.parametrize("passed", [0, 7, 40])
def test_interval_of_a_share_is_wilsons(passed):
    expected = stats.binomtest(passed, 40).proportion_ci(method="wilson")
    assert share_interval(passed / 40, 40) == pytest.approx(tuple(expected), abs=1e-6)
