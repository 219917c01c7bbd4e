"""[hold] against closed forms."""

import math

import pytest
from coil_case import FLOW, series, yield_of_b
from pyomo.environ import SolverFactory, value
from support import codes

from mureactor import InputError, SolveError, load, optimise, simulate, sweep
from mureactor.engine.solving import solve


def held(result, at, by="channel.volume"):
    return {f"hold.{result}.at": at, f"hold.{result}.by": by}


@pytest.mark.parametrize("start", ["1 uL", "1 mL", "1 L"])
def test_the_freed_input_is_found_from_any_start_and_is_a_result(start):
    result = simulate(series(held("conversion.A", "95 %") | {"channel.volume": start, "channel.friction": "none"}))
    assert result["channel.volume"] == result.inputs["channel.volume"] == pytest.approx(0.5e-6 * math.log(20), rel=1e-5)


def test_studies_keep_the_hold_and_have_its_exact_derivatives():
    case = series(held("conversion.A", 0.9, "liquid.flow"))
    slopes = solve(case).derivatives(["liquid.flow", "conversion.A"], ["parameters.k1"])[:, 0]
    assert slopes == pytest.approx([1e-6 / math.log(10), 0], rel=1e-5, abs=1e-12)
    table = sweep(case, {"hold.conversion.A.at": [0.5, 0.99]}).tables["sweep"]
    assert list(table["liquid.flow"]) == pytest.approx([2 * FLOW / math.log(2), 2 * FLOW / math.log(100)], rel=1e-5)
    aim = {"maximise": "yield.B", "vary": {"hold.conversion.A.at": [0.3, 0.99]}}
    assert optimise(case, {"optimise": aim})["liquid.flow"] == pytest.approx(FLOW / math.log(2), rel=1e-3)
    with pytest.raises(InputError, match="frees this input"):
        sweep(case, {"liquid.flow": ["1 mL/min"]})


@pytest.mark.parametrize(("start", "minutes"), [(0.1, 0.3), (0.29, 0.3), (1.45, 1.5), (9, 1.5), (0.2, 0.68), (5, 0.7)])
def test_of_two_answers_the_one_on_the_side_of_the_start_is_taken(start, minutes):
    result = simulate(series(held("yield.B", yield_of_b(minutes)) | {"channel.volume": f"{start} mL"}))
    assert result["channel.volume"] == pytest.approx(1e-6 * minutes, rel=1e-3)
    assert "several_holds" in codes(result)


def test_two_results_are_held_at_once():
    result = simulate(series(held("conversion.A", 1 - math.exp(-1)) | held("yield.B", yield_of_b(0.25) * 1.2, "k2")))
    minutes, k2 = result["channel.volume"] / 1e-6, 60 * result["parameters.k2"]
    assert minutes == pytest.approx(0.5, rel=1e-5)
    assert 2 / (2 - k2) * (math.exp(-k2 / 2) - math.exp(-1)) == pytest.approx(yield_of_b(0.25) * 1.2, rel=1e-5)


def test_a_result_that_a_cold_start_lacks_can_be_held_and_the_case_reopens(tmp_path):
    result = simulate("sog-chip", held("singlet_yield", 0.8, "bed.length"))
    (tmp_path / "held.toml").write_text(result.case.to_toml())
    assert simulate(tmp_path / "held.toml", {"hold": None})["singlet_yield"] == pytest.approx(0.8, rel=1e-4)


def test_the_pyomo_model_keeps_the_hold():
    model = series(held("conversion.A", 0.9)).build()
    model.inputs["parameters.k1"].fix(4 / 60)
    SolverFactory("mureactor").solve(model)
    assert value(model.results["channel.volume"]) == pytest.approx(0.25e-6 * math.log(10), rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (held("yield.B", 0.6), r"No value of channel.volume.*The nearest was 0\.5,"),
        (held("conversion.A", 0.5, "k2"), "does not depend on that input"),
    ],
)
def test_a_hold_that_cannot_be_met_says_how_near_it_came(settings, message):
    with pytest.raises(SolveError, match=message):
        simulate(series(settings))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (held("conversion.A", 95), "always at most 1. For a percentage"),
        (held("conversion.A", 1), "that is the limit"),
        (held("conversion.Z", 0.5), "not a result of this case"),
        (held("pressure_drop", 5), "give a value with a unit"),
        (held("conversion.A", 0.5, "channels"), "whole number"),
        (held("conversion.A", 0.5, "channel.volum"), 'Did you mean "channel.volume"'),
        (held("conversion.A", 0.5) | held("yield.B", 0.4), "needs its own input"),
        (held("conversion.A", 0.5, "k2") | {"parameters.k2": "k1 / 2"}, "is a formula.*free one of: k1"),
        (held("x", "5 degC", "temperature") | {"results.x": "temperature - T0"}, "x is a difference"),
        ({"hold.conversion.A": 0.5}, "a hold has the keys at and by"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        simulate(series(settings))


def test_the_shipped_loop_is_held_by_its_feed_and_the_gas_follows():
    result = simulate(load("recycle-loop"))
    assert result["conversion.A"] == pytest.approx(0.9) and result["conversion.H2"] == pytest.approx(0.9 / 4)
