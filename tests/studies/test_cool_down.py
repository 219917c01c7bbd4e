import math

import numpy as np
import pytest
from support import as_flags, run

from mureactor.engine.solving import solve
from mureactor.flowsheets import load_case
from mureactor.studies.cool_down import cool_down
from mureactor.studies.validation.cool_down import comparisons


def codes(findings):
    return {warning.code for warning in findings.warnings}


def closed_form(flow, coolant, capacity):
    """The final temperature and the time constant of the shipped chip, by Sieder-Tate and effectiveness-NTU."""
    carried = 870.11 * 1572 * flow
    nusselt = 1.86 * (4 * carried / (19 * math.pi * 0.1171 * 0.022)) ** (1 / 3)
    conductance = carried * (1 - math.exp(-19 * math.pi * nusselt * 0.1171 * 0.022 / carried))
    return (conductance * coolant + 0.0185 * 295) / (conductance + 0.0185), capacity / (conductance + 0.0185)


@pytest.mark.parametrize(
    ("flow", "coolant", "initial", "mass"),
    [(137, 258, 295, 7.6), (73.4, 277, 295, 7.6), (400, 243, 330, 30), (30, 300, 270, 7.6)],
)
def test_the_curve_is_the_closed_form(flow, coolant, initial, mass):
    settings = {"cooling.flow": f"{flow} mL/min", "cooling.inlet_temperature": f"{coolant} K"}
    settings |= {"cool_down": {"initial_temperature": f"{initial} K", "mass": f"{mass} g"}}
    findings = cool_down(load_case("sog-chip", settings))
    final, constant = closed_form(flow / 6e7, coolant, mass * 0.71)
    frame, results = findings.sheets["cool_down"].frame, findings.results
    expected = final + (initial - final) * np.exp(-frame["time"].to_numpy() / constant)
    assert frame["temperature"].to_numpy() == pytest.approx(expected, abs=0.01)
    assert results["final_temperature"] == pytest.approx(final, abs=1e-4)
    assert results["time_constant"] == pytest.approx(constant, rel=1e-4)
    assert results["settling_time"] == pytest.approx(constant * math.log(abs(initial - final)), rel=1e-3)
    if final < 268:
        reached = constant * math.log((initial - final) / (268 - final))
        assert results["time_to_temperature"] == pytest.approx(reached, rel=1e-3)
    else:
        assert "time_to_temperature" not in results
        assert "not_reached" in codes(findings)


def test_it_starts_and_ends_on_the_steady_chip():
    chip = load_case("sog-chip", {"gas.chlorine_fraction": 0, "channel[3].bed.length": "5 mm"})
    findings = cool_down(chip)
    warm, steady = solve(chip.with_values({"temperature": 295})), solve(chip.with_settings({"temperature": None}))
    first = findings.sheets["cool_down"].frame.iloc[0]
    for name in ("cooling.duty", "cooling.outlet_temperature"):
        assert first[name] == pytest.approx(warm[name], rel=1e-5)
    assert findings.results["final_temperature"] == pytest.approx(steady["temperature"], abs=1e-4)
    assert findings.results["final_duty"] == pytest.approx(steady["cooling.duty"], rel=1e-4)


def test_a_chip_that_is_already_cold_takes_no_time():
    settings = {"cooling.ambient_temperature": "258 K"}
    results = run("cool-down", "sog-chip", *as_flags(settings), "--json").json["results"]
    assert (results["settling_time"], results["time_to_temperature"]) == (0, 0)


def test_only_what_plays_a_part_is_listed():
    found = run("cool-down", "sog-chip", "--json").json
    assert found["assumed"] == ["cool_down.heat_capacity"]
    assert found["inputs"]["cool_down.initial_temperature"] == 295
    assert "gas.flow" not in found["inputs"]


def test_a_light_chip_is_warned_of():
    assert "coolant_heat_capacity" in codes(cool_down(load_case("sog-chip", {"cool_down.mass": "0.5 g"})))


def test_a_solver_program_gives_the_same_times():
    ours, theirs = (cool_down(load_case("sog-chip").with_solver(name)).results for name in (None, "pounce"))
    assert theirs == pytest.approx(ours, rel=1e-6)


@pytest.mark.parametrize(
    ("case", "setting", "words"),
    [
        ("copper-bed", "cool_down.mass=1 g", "has no coolant"),
        ("sog-chip", "cool_down.mas=1 g", 'Did you mean "mass"'),
        ("sog-chip", "cool_down.mass=0 g", "must be above 0"),
        ("sog-chip", "cool_down.mass=5", "has no unit"),
    ],
)
def test_bad_input_is_refused(case, setting, words):
    done = run("cool-down", case, "--set", setting)
    assert done.status == 2
    assert words in done.err


def test_the_papers_account_is_met():
    assert [comparison.agrees for comparison in comparisons()] == [True]


def test_the_curve_is_saved(tmp_path):
    assert run("cool-down", "sog-chip", "--out", tmp_path).status == 0
    assert (tmp_path / "cool_down.csv").read_text().startswith("time [s],temperature [K]")
