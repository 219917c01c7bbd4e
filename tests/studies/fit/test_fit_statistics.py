"""The statistics, against closed forms and SciPy."""

import numpy as np
import pytest
from fit_support import column, fit_formula, warned
from scipy import optimize, stats

X = np.linspace(0.5, 10, 20)
NOISE = np.random.default_rng(3).normal(0, 0.05, len(X))
LINE, LINE_START = "a + b * x", {"a": 0, "b": 0}
RISE = 3 * X / (2 + X)


def rise(x, a, b):
    return a * x / (b + x)


def test_a_line_has_the_errors_and_intervals_of_linear_regression(tmp_path):
    y = 1 + 2 * X + NOISE
    answer = fit_formula(tmp_path, LINE, LINE_START, {"x": X, "y": y}, profile=True).json
    line = stats.linregress(X, y)
    assert column(answer) == pytest.approx([line.intercept, line.slope], rel=1e-7)
    assert column(answer, "standard_error") == pytest.approx([line.intercept_stderr, line.stderr], rel=1e-7)
    interval, slope = stats.t.interval(0.95, 18, line.slope, line.stderr), answer["parameters"]["parameters.b"]
    assert slope["interval"] == pytest.approx(interval, rel=1e-7)
    assert slope["profile_interval"] == pytest.approx(interval, rel=1e-6)
    assert answer["correlations"]["parameters.a"]["parameters.b"] == pytest.approx(-X.mean() / np.sqrt(np.mean(X**2)))
    assert answer["results"]["r_squared.y"] == pytest.approx(line.rvalue**2)
    assert [entry["row"] for entry in answer["residuals"]] == list(range(2, 22))
    assert [e["residual"] for e in answer["residuals"]] == pytest.approx(y - line.intercept - line.slope * X, abs=1e-7)
    assert answer["ranges"] == {"x": [0.5, 10]}
    assert not answer["warnings"]


@pytest.mark.parametrize("kind", ["relative", "log", "weights", "column", "stated"])
def test_residuals_and_weights_agree_with_scipy(tmp_path, kind):
    y, spread = RISE + NOISE, 0.04 + 0.005 * X
    settings, options = {
        "relative": ({"residuals": "relative"}, {"sigma": y}),
        "log": ({"residuals": "log"}, {}),
        "weights": ({"weights": "w"}, {"sigma": spread}),
        "column": ({"standard_deviation__y": "sd"}, {"sigma": spread, "absolute_sigma": True}),
        "stated": ({"standard_deviation__y": "7 %"}, {"sigma": 0.07 + 0 * X, "absolute_sigma": True}),
    }[kind]
    seen = np.log if kind == "log" else np.asarray
    values, covariance = optimize.curve_fit(lambda *a: seen(rise(*a)), X, seen(y), [3, 2], ftol=1e-14, **options)
    columns = {"x": X, "y": y, "w": spread**-2, "sd": spread}
    answer = fit_formula(tmp_path, "a * x / (b + x)", {"a": 1, "b": 1}, columns, **settings).json
    assert column(answer) == pytest.approx(values, rel=1e-6)
    assert column(answer, "standard_error") == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-4)


def test_a_stated_deviation_that_the_scatter_belies_is_not_used(tmp_path):
    y = 1 + 2 * X + NOISE
    answer = fit_formula(tmp_path, LINE, LINE_START, {"x": X, "y": y}, standard_deviation__y=0.001).json
    assert warned(answer, "lack_of_fit")
    assert column(answer, "standard_error")[1] == pytest.approx(stats.linregress(X, y).stderr)


def test_a_profile_ends_where_the_f_test_says(tmp_path):
    y = RISE + 8 * NOISE
    answer = fit_formula(tmp_path, "a * x / (b + x)", {"a": 1, "b": 1}, {"x": X, "y": y}, profile=True).json
    found = answer["parameters"]["parameters.b"]
    low, high = found["profile_interval"]
    for end in (low, high):
        sse = np.linalg.lstsq(rise(X, 1, end)[:, None], y, rcond=None)[1][0]
        assert (sse / answer["results"]["sse"] - 1) * 18 == pytest.approx(stats.f.ppf(0.95, 1, 18), rel=1e-3)
    assert high - found["value"] > 1.3 * (found["value"] - low)


@pytest.mark.parametrize("loss", ["squares", "huber", "cauchy"])
def test_outliers_are_named_and_a_robust_loss_withstands_them(tmp_path, loss):
    y = 1 + 2 * X + NOISE
    clean = stats.linregress(X, y)
    y[[16, 18]] += 4
    answer = fit_formula(tmp_path, LINE, LINE_START, {"x": X, "y": y}, loss=loss).json
    assert answer["outliers"] == [18, 20]
    assert (abs(column(answer)[1] - clean.slope) < 2 * clean.stderr) == (loss != "squares")
    assert (0.5 < column(answer, "standard_error")[1] / clean.stderr < 2) == (loss != "squares")


def test_an_estimate_on_a_bound_says_so(tmp_path):
    y = 2 * X - 1 + NOISE
    answer = fit_formula(tmp_path, LINE, {"a": 1, "b": 1}, {"x": X, "y": y}, bounds__a="[0, inf]").json
    assert column(answer) == pytest.approx([0, X @ y / (X @ X)])
    assert column(answer, "on_bound") == [True, False]
    assert column(answer, "standard_error")[0] is None
    assert "lower bound" in warned(answer, "on_bound")


def test_a_tiny_estimate_is_not_taken_for_its_bound(tmp_path):
    y = 1 + 2 * X + NOISE
    answer = fit_formula(tmp_path, LINE, {"a": 1, "b": 1}, {"x": 1e9 * X, "y": y}, bounds__b="[0, inf]").json
    assert column(answer, "standard_error")[1] == pytest.approx(1e-9 * stats.linregress(X, y).stderr, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("formula", "named"),
    [("(a + b) * x + c", "parameters.a + parameters.b"), ("a / b * x + c", "parameters.a * parameters.b^-1")],
)
def test_the_combination_that_is_determined_is_named(tmp_path, formula, named):
    y = 1 + 2 * X + NOISE
    answer, line = (
        fit_formula(tmp_path, formula, {"a": 1, "b": 3, "c": 0}, {"x": X, "y": y}).json,
        stats.linregress(X, y),
    )
    assert column(answer, "identifiable") == [False, False, True]
    assert column(answer, "standard_error") == [None, None, pytest.approx(line.intercept_stderr)]
    (found,) = answer["combinations"]
    assert found["formula"] == named
    assert [found["value"], found["standard_error"]] == pytest.approx([line.slope, line.stderr])


@pytest.mark.parametrize(
    ("formula", "start", "x", "truth"),
    [
        ("a * (1 - exp(-b * x))", (0, 0), X, (3, 0.4)),
        ("a * x^b", (0, 0), X - 0.5, (-3, 0.6)),
        ("a * x / (b + x)", (0, 0), X - 0.5, (3, 2)),
        ("a * exp(b * x)", (1, 1), 1e4 * X, (1e-15, -3e-5)),
        ("a * exp(b * x)", (1, 1), 1e-6 * X, (-1e18, -3e5)),
        ("a * sin(b * x)", (1, 1), X, (2, 2.3)),
    ],
)
def test_poor_starts_and_any_size_reach_the_truth(tmp_path, formula, start, x, truth):
    from mureactor.inputs.formulas import Formula

    y = Formula(formula).evaluate({"a": truth[0], "b": truth[1], "x": x})
    answer = fit_formula(tmp_path, formula, dict(zip("ab", start, strict=True)), {"x": x, "y": y}).json
    assert column(answer) == pytest.approx(truth, rel=1e-6, abs=0)


def test_rivals_are_ranked_by_aicc_and_by_leaving_one_out(tmp_path):
    y = 1 + 2 * X + 0.02 * X**2 + NOISE
    rivals = ["a + b * x + c * x^2", "2 * x", "a * log(x - 1)"]
    answer = fit_formula(tmp_path, LINE, {**LINE_START, "c": 0}, {"x": X, "y": y}, rivals=rivals).json
    assert [rival["name"] for rival in answer["rivals"]] == [rivals[0], LINE, rivals[1]]
    for rival, degree in zip(answer["rivals"], (2, 1), strict=False):
        count, sse = degree + 2, np.polyfit(X, y, degree, full=True)[1][0]
        assert rival["aicc"] == pytest.approx(20 * np.log(sse / 20) + 2 * count * 20 / (20 - count - 1))
        misses = [y[n] - np.polyval(np.polyfit(np.delete(X, n), np.delete(y, n), degree), X[n]) for n in range(20)]
        assert rival["leave_one_out"] == pytest.approx(np.sqrt(np.mean(np.square(misses))), rel=1e-5)
    assert rivals[2] in warned(answer, "rival_failed")


def test_the_next_runs_for_a_line_are_at_the_ends(tmp_path):
    y = 1 + 2 * X + NOISE
    answer = fit_formula(tmp_path, LINE, LINE_START, {"x": X, "y": y}, vary__x=[-10, 20], next_runs=2).json
    assert answer["next_runs"] == [{"x": -10}, {"x": 20}]
    shrunk = np.sqrt(20 * X.var() / (22 * np.r_[X, -10, 20].var()))
    assert column(answer, "standard_error_after_next_runs")[1] == pytest.approx(stats.linregress(X, y).stderr * shrunk)


def test_as_many_points_as_parameters_give_no_errors(tmp_path):
    answer = fit_formula(tmp_path, LINE, LINE_START, {"x": [1, 2], "y": [2, 5]}).json
    assert column(answer) == pytest.approx([-1, 3])
    assert column(answer, "interval") == [None, None]
    assert warned(answer, "exact_fit")


def test_results_of_unlike_size_are_warned_of(tmp_path):
    columns = {"x": X, "y": 2 * X + NOISE, "z": 2000 * X + 1000 * NOISE[::-1]}
    formulas = {"y": "a * x", "z": "1000 * y"}
    assert "of z" in warned(fit_formula(tmp_path, formulas, {"a": 1}, columns).json, "unequal_scatter")
    answer = fit_formula(
        tmp_path, formulas, {"a": 1}, columns, standard_deviation__y=0.07, standard_deviation__z=70
    ).json
    assert column(answer, "standard_error") == pytest.approx([0.07 / np.sqrt(2 * X @ X)])
    assert not answer["warnings"]


def test_scatter_that_grows_with_the_result_is_warned_of_but_one_slip_is_not(tmp_path):
    x, noise = np.geomspace(1, 1000, 20), NOISE
    for y, kind, grows in (
        (x * (1 + noise), "plain", True),
        (x * (1 + noise), "log", False),
        (x + noise, "plain", False),
    ):
        answer = fit_formula(tmp_path, "a * x", {"a": 1}, {"x": x, "y": y}, residuals=kind).json
        assert bool(warned(answer, "growing_scatter")) == grows
    slipped = 2 * X + noise + 3 * (np.arange(20) == 17)
    assert not warned(fit_formula(tmp_path, LINE, LINE_START, {"x": X, "y": slipped}).json, "growing_scatter")
