import math
from dataclasses import replace

import numpy as np
import pytest
from support import as_flags, run

import mureactor
from mureactor import InputError
from mureactor.cases.case import Case
from mureactor.cases.flowsheet import FlowsheetSchema
from mureactor.cases.offers import Cooling
from mureactor.engine.solving import solve
from mureactor.flowsheets import load_case
from mureactor.inputs.case_file import CaseText
from mureactor.process.coolant import COOLANT, INPUTS
from mureactor.studies.cool_down import cool_down
from mureactor.studies.validation.cool_down import comparisons


def codes(findings):
    return {warning.code for warning in findings.warnings}


def closed_form(flow, coolant, capacity, leak=0.0185):
    """The final temperature and the time constant of the shipped chip, by Sieder-Tate and effectiveness-NTU."""
    carried = 870.11 * 1572 * flow
    nusselt = 1.86 * (4 * carried / (19 * math.pi * 0.1171 * 0.022)) ** (1 / 3)
    conductance = carried * (1 - math.exp(-19 * math.pi * nusselt * 0.1171 * 0.022 / carried))
    return (conductance * coolant + leak * 295) / (conductance + leak), capacity / (conductance + leak)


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
        ("hydrogenation-bed", "cool_down.mass=1 g", "Give cooling.channels, cooling.width"),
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


def chips_coolant():
    entries = load_case("sog-chip").text.entries
    return {path: value for path, value in entries.items() if path.startswith("cool") and "ambient" not in path}


def test_a_cooled_reactor_follows_the_closed_form(tmp_path):
    heats = {f"reactions.{name}.heat_of_reaction": "-100 kJ/mol" for name in ("wanted", "unwanted")}
    cooled = load_case("hydrogenation-bed", chips_coolant() | heats | {"temperature": "268 K"})
    with pytest.raises(InputError, match=r"cool_down\.mass is missing"):
        cool_down(cooled)
    result = mureactor.cool_down(cooled, {"cool_down.mass": "50 g"})
    _, constant = closed_form(137 / 6e7, 258, 50 * 0.71, leak=0)
    assert (result["final_temperature"], result["final_duty"]) == pytest.approx((258, 0))
    assert result["time_constant"] == pytest.approx(constant, rel=1e-4)
    assert result["time_to_temperature"] == pytest.approx(constant * math.log(37 / 10), rel=1e-3)
    assert result.to_dict()["assumed"] == ["cool_down.heat_capacity", "cool_down.initial_temperature"]
    result.save(tmp_path)
    assert "cool_down.mass" in (tmp_path / "report.html").read_text(encoding="utf-8")


class Rig(FlowsheetSchema):
    """Only the keys of two units that share a coolant."""

    name, summary, outputs, cooling = "rig", "", (), Cooling("units.*.")
    inputs = (*(replace(s, path=f"units.*.{s.path}", default=None) for s in INPUTS), *COOLANT.inputs)


def rig(unit, names=("first", "second")):
    entries = {"cool_down.mass": "10 g", **({"cool_down.unit": unit} if unit else {})}
    for path, value in chips_coolant().items():
        entries |= {f"units.{name}.{path}" if path.startswith("cooling.") else path: value for name in names}
    return Case(Rig(), CaseText("rig", entries | {f"units.{names[-1]}.cooling.flow": "50 mL/min"}))


@pytest.mark.parametrize(("case", "flow"), [(rig("first"), 137), (rig("second"), 50), (rig(None, ["only"]), 50)])
def test_the_unit_that_is_named_is_cooled(case, flow):
    findings = cool_down(case)
    assert findings.results["time_constant"] == pytest.approx(closed_form(flow / 6e7, 258, 7.1, leak=0)[1], rel=1e-4)
    assert [v for path, v in findings.inputs.items() if path.endswith("cooling.flow")] == [pytest.approx(flow / 6e7)]


@pytest.mark.parametrize(("unit", "words"), [(None, 'Give "first" or "second"'), ("secnd", 'Did you mean "second"')])
def test_one_of_several_units_must_be_named(unit, words):
    with pytest.raises(InputError, match=words):
        cool_down(rig(unit))


def test_a_freed_coolant_flow_is_the_one_that_was_found():
    held = load_case("sog-chip", {"hold": {"cooling.pressure_drop": {"at": "10 kPa", "by": "cooling.flow"}}})
    flow, findings = solve(held)["cooling.flow"], cool_down(held)
    assert findings.inputs["cooling.flow"] == pytest.approx(flow) and flow < 0.5 * held.value("cooling.flow")
    assert findings.results["time_constant"] == pytest.approx(closed_form(flow, 258, 7.6 * 0.71)[1], rel=1e-4)
