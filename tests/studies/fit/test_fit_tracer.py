"""Tracer logs."""

import numpy as np
import pytest
from fit_support import column, fit, warned, write_table
from support import outside_data

import mureactor
from mureactor.engine.solving import solve

TIMES = np.linspace(0, 250, 251)
TRUTH = {"dispersion.bodenstein": 4.0, "dispersion.mean_time": 80.0}


@pytest.mark.parametrize("kind", ["pulse", "step", "measured"])
def test_a_log_with_drift_and_an_unknown_scale_gives_the_truth(tmp_path, kind):
    random, settings = np.random.default_rng(0), {"tracer.inlet": "step" if kind == "step" else "pulse"}
    case, inlet = mureactor.load("dispersion-tracer", settings).with_values(TRUTH), np.exp(-(((TIMES - 25) / 6) ** 2))
    curve = case.flowsheet.tracer.curve(solve(case), TIMES, (TIMES, inlet) if kind == "measured" else None)
    columns = {
        "time [s]": TIMES,
        "response [mV]": 900 - 20 * curve / curve.max() + 0.02 * TIMES + random.normal(0, 0.1, 251),
    }
    columns |= {"inlet_signal": 5 + 40 * inlet + 0.01 * TIMES} if kind == "measured" else {}
    answer = fit("dispersion-tracer", write_table(tmp_path, columns), settings).json
    errors = np.array(column(answer, "standard_error"))
    assert (np.abs(np.array(column(answer)) - list(TRUTH.values())) < 3 * errors).all()
    assert (errors < 0.05 * np.array(column(answer))).all()
    assert not warned(answer, "correlated_residuals")


def test_a_step_has_no_baseline_through_its_ends(tmp_path):
    table = write_table(tmp_path, {"time [s]": TIMES, "response": np.tanh(TIMES / 50)})
    refused = fit("dispersion-tracer", table, {"tracer.inlet": "step", "fit.baseline": "ends"})
    assert (refused.status, "needs a pulse" in refused.err) == (2, True)


def test_an_instruments_log_gives_what_its_authors_found_by_their_method():
    """They take the first moment as the mean time, 119 s, and fit the Bodenstein number alone: 0.53, with R² 0.90."""
    settings = {
        "fit.columns.Timestamp": "time",
        "fit.columns.Adjusted Voltage Channel 0": "response",
        "fit.columns.Adjusted Voltage Channel 1": "inlet_signal",
        "dispersion.mean_time": "119 s",
        "dispersion.bodenstein": 1,
        "fit.parameters": "dispersion.bodenstein",
        "fit.starts": 1,
    }
    answer = fit("dispersion-tracer", outside_data("tracer/raw_10_mL_min.csv"), settings).json
    assert answer["results"]["first_moment"] == pytest.approx(119, rel=0.03)
    assert answer["results"]["r_squared.response"] == pytest.approx(0.90, abs=0.01)
    assert column(answer) == pytest.approx([0.53], rel=0.1)
    assert warned(answer, "correlated_residuals") and warned(answer, "large_drift")
    assert "Did you mean" not in warned(answer, "table")
