import itertools
import math

import numpy as np
import pytest
from support import run

from mureactor.engine.solving import solve
from mureactor.errors import InputError, SolveError
from mureactor.flowsheets import load_case
from mureactor.solver import executable
from mureactor.studies.long_runs import job
from mureactor.studies.sweep import sweep
from mureactor.studies.sweep_ranges import read_ranges

SCCM = 101325e-6 / (60 * 8.314462618 * 273.15)


@pytest.fixture(scope="module")
def chip():
    return load_case("sog-chip")


@pytest.fixture(scope="module")
def bed():
    return load_case("copper-bed")


@pytest.mark.parametrize(
    ("path", "written", "values"),
    [
        ("bed.length", "1 mm..0.4 cm:4", [1e-3, 2e-3, 3e-3, 4e-3]),
        ("bed.length", " 4 mm .. 1 mm : 2 ", [4e-3, 1e-3]),
        ("bed.length", "1 um..1 mm:4:log", [1e-6, 1e-5, 1e-4, 1e-3]),
        ("bed.length", "5 mm", [5e-3]),
        ("bed.length", '["5 mm", "1 cm"]', [5e-3, 1e-2]),
        ("bed.voidage", "0.1..0.5:3", [0.1, 0.3, 0.5]),
        ("bed.voidage", np.array([0.3, 0.4]), [0.3, 0.4]),
        ("temperature", "-10 degC..10 degC:3", [263.15, 273.15, 283.15]),
        ("channels", "1..16:5:log", [1, 2, 4, 8, 16]),
        ("channels", "1..3:7", [1, 2, 3]),
        ("channels", "8, 16", [8, 16]),
        ("bed.dispersion", "none, 1e-5 m^2/s", ["none", 1e-5]),
    ],
)
def test_forms_of_a_range(chip, path, written, values):
    (found,) = read_ranges(chip, {path: written})
    assert found.values == values
    assert list(map(type, found.values)) == list(map(type, values))


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("gas.flow", "write PATH=RANGE"),
        ("gas.flow=", "a value is missing"),
        ("gas.flw=1 sccm,2 sccm", 'Did you mean "gas.flow"'),
        ("gas.flow=1 sccm..2 sccm", "is not a range"),
        ("bed.voidage=0...5:3", "is not a range"),
        ("gas.flow=1..2 sccm:3", "has no unit"),
        ("bed.length=1,5 mm", "has no unit"),
        ("gas.flow=1 mm..2 mm:3", "converts to m"),
        ("gas.flow=1 sccm..2 sccm:1", "too few points"),
        ("gas.flow=0 sccm..2 sccm:3:log", "reaches zero"),
        ("gas.flow=1 sccm..2 sccm:99999999999", "limit"),
        ("channels=2.5,3", "whole number"),
        ("bed.friction=larkins,larkin", 'Did you mean "larkins"'),
        ("bed.friction=larkins..none:2", "only numbers"),
        ("bed.voidage=1.1,1.2", "None of the 2 points"),
    ],
)
def test_bad_ranges_are_refused(vary, words):
    done = run("sweep", "sog-chip", "--vary", vary)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


def test_ranges_may_stand_in_the_case(bed):
    case = bed.with_settings({"sweep.vary.bed.length": "1 mm..2 mm:3"})
    assert [found.path for found in read_ranges(case)] == ["bed.length"]
    assert [found.path for found in read_ranges(case, {"bed.voidage": "0.4"})] == ["bed.voidage"]
    with pytest.raises(InputError, match=r'Did you mean "vary\.bed\.length"'):
        read_ranges(bed.with_settings({"sweep.very.bed.length": "1 mm"}))
    with pytest.raises(InputError, match="nothing to sweep"):
        read_ranges(bed)


def test_rows_follow_the_closed_form_of_plug_flow():
    ranges = ["--vary", "bed.length=0.5 mm..2 mm:4", "--vary", "liquid.velocity=4 mm/s..16 mm/s:3:log"]
    found = run("sweep", "copper-bed", "--set", "bed.dispersion=none", *ranges, "--json").json
    points = list(itertools.product([0.5e-3, 1e-3, 1.5e-3, 2e-3], [4e-3, 8e-3, 16e-3]))
    assert [(row["bed.length"], row["liquid.velocity"]) for row in found["rows"]] == points
    for (length, velocity), row in zip(points, found["rows"], strict=True):
        assert row["conversion"] == pytest.approx(1 - math.exp(-row["ksa"] * length / velocity), rel=1e-5)
    assert found["results"] == {"points": 12, "failed_points": 0}
    assert found["units"]["bed.length"] == "m"
    assert "bed.length" not in found["inputs"]
    assert found["inputs"]["bed.voidage"] == 0.41


def test_each_row_is_what_simulate_gives(chip):
    vary = {
        "kinetics.quenching.He": "0 m^3/(mol*s), 1 m^3/(mol*s)",
        "distributor.gas.resistance": list(chip.inputs["distributor.gas.resistance"].choices),
        "channels": "2, 5",
        "channel[1].bed.length": "2 mm, 4 mm",
        "gas.temperature": "300 K",
    }
    rows = sweep(chip, vary).extra["rows"]
    assert len(rows) == 16
    for row in rows:
        numbers = {path: row[path] for path in vary if not isinstance(row[path], str)}
        case = chip.with_settings({"distributor.gas.resistance": row["distributor.gas.resistance"]})
        for name, value in solve(case.with_values(numbers)).all_results().items():
            assert row[name] == pytest.approx(value, rel=1e-3, abs=1e-15), name


def test_each_point_starts_next_to_the_last(bed, monkeypatch):
    steps = []

    def watched(case, near):
        if near is not None:
            steps.append(sum(abs(case.value(path) - near.case.value(path)) for path in ("bed.length", "bed.width")))
        return solve(case, near)

    monkeypatch.setattr(job, "solve", watched)
    sweep(bed, {"bed.length": "1 mm..7 mm:7", "bed.width": "1 mm..5 mm:5"})
    # Each chunk of six starts from the very first point.
    assert [step for number, step in enumerate(steps) if number % 6] == pytest.approx([1e-3] * 29)


def test_a_point_that_fails_from_its_neighbour_is_retried_cold(bed, monkeypatch):
    def only_cold(case, near):
        if near is not None:
            raise SolveError("lost")
        return solve(case)

    monkeypatch.setattr(job, "solve", only_cold)
    assert [row["status"] for row in sweep(bed, {"bed.length": "1 mm..2 mm:9"}).extra["rows"]] == ["ok"] * 9


def test_failed_and_impossible_points_are_rows_with_their_cause():
    done = run("sweep", "sog-chip", "--vary", "outlet_pressure=-1 kPa, 150 Pa, 3 kPa, 13 kPa", "--json")
    impossible, boiling, humid, fine = done.json["rows"]
    assert impossible["status"].startswith("failed: ")
    assert "must be above 0" in impossible["status"]
    assert "boils" in boiling["status"]
    assert (boiling["outlet_pressure"], boiling["singlet_yield"]) == (150, None)
    assert (humid["status"], fine["status"], fine["warnings"]) == ("ok", "ok", "")
    assert "(water_vapour)" in humid["warnings"]
    assert {"failed_points", "water_vapour"} <= {warning["code"] for warning in done.json["warnings"]}
    assert "outlet_pressure = 3 kPa" in done.err


def test_a_sweep_with_no_solution_at_all_exits_3():
    done = run("sweep", "sog-chip", "--vary", "outlet_pressure=100 Pa, 150 Pa")
    assert (done.status, done.out) == (3, "")
    assert "boils" in done.err


def test_the_chip_solves_over_its_whole_range_of_flows(chip):
    findings = sweep(chip, {"gas.flow": "4.2 sccm..430 sccm:6", "liquid.flow": "0.1 mL/min..7.5 mL/min:6"})
    for row in findings.extra["rows"]:
        made = 0.25 * row["gas.flow"] * row["chlorine_conversion"]
        assert row["singlet_flow"] == pytest.approx(made * row["singlet_yield"], rel=1e-5)
    assert findings.extra["rows"][-1]["gas.flow"] == pytest.approx(430 * SCCM)


def test_a_map_has_a_row_for_each_y(bed):
    findings = sweep(bed, {"bed.length": "3 mm..1 mm:10", "liquid.velocity": "4 mm/s..12 mm/s:9"})
    chart = next(chart for chart in findings.charts if chart.name == "sweep-conversion")
    x, y = list(chart.series[0].x), list(chart.series[0].y)
    for row in findings.extra["rows"]:
        assert chart.grid[y.index(row["liquid.velocity"]), x.index(row["bed.length"])] == row["conversion"]


def test_the_table_goes_into_fit_unchanged(tmp_path):
    ranges = ["--vary", "liquid.velocity=0 mm/s..12 mm/s:4", "--vary", "gas.velocity=0.1 m/s, 0.5 m/s"]
    assert run("sweep", "copper-bed", "--set", "bed.sherwood.c=11", *ranges, "--out", tmp_path).status == 0
    fitted = run("fit", "copper-bed", tmp_path / "sweep.csv", "--json").json["parameters"]
    assert fitted["bed.sherwood.c"]["value"] == pytest.approx(11, rel=1e-4)


def test_a_solver_program_is_used(bed, monkeypatch):
    vary, programs, original = {"bed.length": "1 mm, 2 mm"}, [], executable.solve_with_executable
    monkeypatch.setattr(executable, "solve_with_executable", lambda m, name: programs.append(name) or original(m, name))
    ours, theirs = (sweep(bed.with_solver(name), vary).sheets["sweep"].frame.conversion for name in (None, "pounce"))
    assert list(theirs) == pytest.approx(list(ours), rel=1e-6)
    assert programs[-2:] == ["pounce"] * 2
    with pytest.raises(InputError, match="no program named"):
        sweep(bed.with_solver("no-such-solver"), vary)


def test_a_variable_of_a_formula_needs_no_value_in_the_case():
    rows = sweep(load_case("power-law"), {"Re": "1..100:3:log", "Sc": [8, 1000]}).extra["rows"]
    assert [row["Sh"] for row in rows] == pytest.approx([2 + re**0.5 * sc for re in (1, 10, 100) for sc in (2, 10)])
