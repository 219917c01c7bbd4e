import subprocess
import sys

import numpy as np
import pytest
from scipy import integrate, linalg, stats
from support import as_flags, codes, run

import mureactor
from mureactor.correlations.residence_time import ClosedVessel, closed_vessel_bodenstein, closed_vessel_spread
from mureactor.engine.solving import solve


def curve(example, settings, times, inlet=None):
    case = mureactor.load(example, settings)
    return case.flowsheet.tracer.curve(solve(case), times, inlet)


def test_with_no_bypass_the_slugs_are_tanks_in_series():
    settings = {"channel.bypass": 0, "channel.film": 0.02, "tracer.inlet": "pulse"}
    result = mureactor.simulate("slug-tracer", settings)
    share = 1 - 0.96**2
    turnovers = share * 0.865 / (0.018 - share * 0.018)
    slugs = result.tables["slugs"]
    tanks = stats.gamma(slugs["slug"] + 1)
    assert slugs["pulse_share"].to_numpy() == pytest.approx(tanks.pdf(turnovers), abs=1e-13)
    assert slugs["step_share"].to_numpy() == pytest.approx(tanks.sf(turnovers), abs=1e-13)
    arrivals = (0.865 + 0.036 * slugs["slug"]) / 0.054
    assert curve("slug-tracer", settings, arrivals) == pytest.approx(tanks.pdf(turnovers) * 0.054 / 0.036, abs=1e-12)


@pytest.mark.parametrize("bypass", [0.3, 0.684, 0.9])
def test_the_slugs_solve_the_papers_equations(bypass):
    result = mureactor.simulate("slug-tracer", {"channel.bypass": bypass})
    share = 1 - (1 - 2 * 0.18 * (1 - np.exp(-3.1 * (1e-3 * 0.054 / 0.072) ** 0.54))) ** 2
    rate = (1 - bypass) * share * 0.054 / (0.018 - share * 0.018)
    slugs = result.tables["slugs"]

    def slopes(_, held):
        entering, changes = 0.0, []
        for own in held:
            changes.append(rate * (entering - own))
            entering = bypass * entering + (1 - bypass) * own
        return changes

    solved = integrate.solve_ivp(slopes, (0, 0.865 / 0.054), np.ones(len(slugs)), rtol=1e-10, atol=1e-12)
    assert slugs["step_share"].to_numpy() == pytest.approx(solved.y[:, -1], abs=1e-8)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("model", ["slug_train", "dispersion"])
def test_the_moments_are_those_of_the_curve(model, seed):
    random = np.random.default_rng(seed)
    settings = {
        "model": model,
        "tracer.inlet": "pulse",
        "channel.bypass": random.uniform(0, 0.9),
        "channel.length": f"{random.uniform(0.3, 3)} m",
        "inlet.velocity": f"{random.uniform(0.01, 0.2)} m/s",
        "inlet.liquid_length": f"{random.uniform(1, 10)} cm",
        "dispersion.bodenstein": 10 ** random.uniform(-1, 4),
    }
    result = mureactor.simulate("slug-tracer", settings)
    mean, variance = result["mean_time"], result["variance"]
    times = np.linspace(0, mean + 80 * variance**0.5, 200_001)
    density = curve("slug-tracer", settings, times)
    moments = [np.trapezoid(density * weight, times) for weight in (1, times, (times - mean) ** 2)]
    assert moments == pytest.approx([1, mean, variance], rel=1e-5)
    step = curve("slug-tracer", {**settings, "tracer.inlet": "step"}, times)
    assert np.abs(step - integrate.cumulative_trapezoid(density, times, initial=0)).max() < 1e-4


@pytest.mark.parametrize("bodenstein", [1e-3, 0.53, 7, 16, 40, 1e3, 1e6])
def test_the_closed_vessel_has_the_danckwerts_transfer_function(bodenstein):
    vessel, damkohler = ClosedVessel(1.0, bodenstein), 2.0
    times = vessel.end * np.linspace(0, 1, 100_001) ** 3
    q = (1 + 4 * damkohler / bodenstein) ** 0.5
    exact = 4 * q * np.exp(bodenstein * (1 - q) / 2) / ((1 + q) ** 2 - (1 - q) ** 2 * np.exp(-q * bodenstein))
    assert integrate.simpson(vessel.pulse(times) * np.exp(-damkohler * times), x=times) == pytest.approx(exact, 1e-8)
    assert closed_vessel_bodenstein(closed_vessel_spread(bodenstein)) == pytest.approx(bodenstein, rel=1e-7)


def test_a_measured_inlet_matches_finite_volumes():
    cells, bodenstein, decay = 400, 10, 3.0
    ahead, behind = cells**2 / bodenstein + cells / 2, cells**2 / bodenstein - cells / 2
    matrix = np.diag(np.r_[cells, np.full(cells - 1, ahead)], -1) + np.diag(np.r_[0, np.full(cells - 1, behind)], 1)
    matrix -= np.diag(matrix.sum(axis=1))
    matrix[0, 0] = -decay
    reduced = np.array([0.4, 1.0, 2.5])
    exact = [linalg.expm(matrix * time)[-1, 0] for time in reduced]
    times = np.linspace(0, 400, 4001)
    found = curve("dispersion-tracer", {}, 60 * reduced, (times, np.exp(-decay * times / 60)))
    assert found == pytest.approx(exact, abs=2e-5)


@pytest.mark.parametrize("model", ["slug_train", "dispersion"])
def test_a_table_that_holds_a_step_gives_the_step_response(model, tmp_path):
    (tmp_path / "inlet.csv").write_text("Clock [min];UV\n0;0\n0,5;0\n0,5;2\n1;2\n")
    text = mureactor.load("slug-tracer").to_toml().replace('"step"', '"measured"\nfile = "inlet.csv"')
    (tmp_path / "case.toml").write_text(text)
    settings = {"model": model, "tracer.time_column": "Clock [min]", "tracer.signal_column": "UV", "time": "47 s"}
    measured = mureactor.simulate(tmp_path / "case.toml", settings)
    step = {"model": model, "tracer.delay": "30 s", "tracer.gain": 2}
    expected = curve("slug-tracer", step, measured.profiles["time"])
    assert measured.profiles[f"{model}.response"].to_numpy() == pytest.approx(expected, abs=1e-5)
    assert measured["response"] == pytest.approx(
        2 * mureactor.simulate("slug-tracer", {"model": model})["response"], 1e-5
    )
    assert "inlet_baseline" not in codes(measured)


def test_a_baseline_in_the_inlet_gets_a_warning(tmp_path):
    (tmp_path / "inlet.csv").write_text("time [s],inlet_signal\n0,20\n5,20\n6,60\n")
    settings = {"tracer.inlet": "measured", "tracer.file": str(tmp_path / "inlet.csv")}
    assert "inlet_baseline" in codes(mureactor.simulate("slug-tracer", settings))


def test_side_by_side_the_models_share_their_moments():
    train, vessel = (mureactor.simulate("slug-tracer", {"model": model}) for model in ("slug_train", "dispersion"))
    bodenstein = train["bodenstein"]
    assert 2 / bodenstein - 2 / bodenstein**2 == pytest.approx(train["variance"] / train["mean_time"] ** 2)
    assert train["response"] == train["slug_train.response"] != train["dispersion.response"] == vessel["response"]
    assert list(train.profiles) == ["time", "slug_train.response", "dispersion.response"]


def test_a_conversion_never_comes_without_its_refutation():
    train, vessel = (mureactor.simulate("slug-tracer", {"model": model}) for model in ("slug_train", "dispersion"))
    assert "conversion" in train and "refuted_model" in codes(train)
    assert "conversion" not in vessel and "refuted_model" not in codes(vessel)


@pytest.mark.parametrize(
    ("settings", "status", "words"),
    [
        ({"inlet.velocity": "0.2 m/s"}, 3, "reaches 1 at 0.143 m/s"),
        ({"channel.bypass": 1}, 2, "below 1"),
        ({"channel.bypass": 0.99999}, 3, "slugs"),
        ({"channel.film": 0.2, "inlet.gas_length": "10 cm"}, 3, "No slug is left"),
        ({"channel.length": "3 cm"}, 2, "shorter than one unit cell"),
        ({"inlet.velocity": None}, 2, "inlet.velocity is missing"),
        ({"tracer.inlet": "measured"}, 2, "tracer.file is missing"),
        ({"tracer.inlet": "measured", "tracer.file": "absent.csv"}, 2, "absent.csv"),
        ({"tracer.file": "inlet.csv"}, 0, "plays no part"),
    ],
)
def test_refusals_and_warnings(settings, status, words):
    refused = run("simulate", "slug-tracer", *as_flags(settings))
    assert refused.status == status and words in " ".join(refused.err.split())


@pytest.mark.parametrize(
    ("table", "words"),
    [("time [s],inlet_signal\n0,0\n2,1\n1,1\n", "row 4: the time falls"), ("time [s],uv\n0,0\n1,1\n", "signal_column")],
)
def test_a_bad_inlet_table_is_refused(table, words, tmp_path):
    (tmp_path / "inlet.csv").write_text(table)
    with pytest.raises(mureactor.InputError, match=words):
        mureactor.load("slug-tracer", {"tracer.inlet": "measured", "tracer.file": str(tmp_path / "inlet.csv")})


def test_the_saved_curve_holds_the_first_slugs_spike():
    saved = mureactor.simulate("slug-tracer", {"tracer.inlet": "pulse", "channel.bypass": 0.99}).profiles
    assert np.trapezoid(saved["slug_train.response"], saved["time"]) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("bypass", [0, 0.684, 0.97, 0.99])
def test_the_trains_bodenstein_number_has_the_value_and_the_slope_of_the_root(bypass):
    case, path = mureactor.load("slug-tracer", {"channel.bypass": bypass}), "channel.length"
    short, own, long = (solve(case.with_values({path: share * case.value(path)})) for share in (0.9999, 1, 1.0001))
    roots = [closed_vessel_bodenstein(1 / solution["tanks"]) for solution in (short, own, long)]
    assert own["bodenstein"] == pytest.approx(roots[1], rel=1e-9)
    slope = (roots[2] - roots[0]) / (2e-4 * case.value(path))
    assert own.derivatives(["bodenstein"], [path])[0, 0] == pytest.approx(slope, rel=1e-5)


def test_the_shortest_channel_with_a_bodenstein_number_is_found():
    wanted = mureactor.simulate("slug-tracer", {"channel.length": "1.5 m"})["bodenstein"]
    table = {"minimise": "channel.length", "vary": {"channel.length": ["0.3 m", "3 m"]}}
    found = mureactor.optimise("slug-tracer", {"optimise": table | {"require": {"bodenstein": f">= {wanted}"}}})
    assert found.inputs["channel.length"] == pytest.approx(1.5, rel=1e-5)


def test_its_keys_and_the_studies_import_no_modelling_library():
    script = (
        "import sys, mureactor.flowsheets.slug_tracer, mureactor.studies.tables; "
        "print(*{'pyomo', 'idaes', 'casadi', 'pandas'} & sys.modules.keys())"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"
