import math

import pytest
from channel_reference import assert_exact_slopes, duct_friction, junction_volume, misses
from support import as_flags, run

import mureactor
from mureactor import load, simulate
from mureactor.correlations import junctions

CHIP = "chip-channel"
# Water in a 1 mm square, with the two superficial velocities.
SQUARE = {"channel.width": "1 mm", "channel.depth": "1 mm", "gas.velocity": "0.1 m/s", "liquid.velocity": "0.1 m/s"}
SQUARE |= {"inlet.slug_length": None, "gas.solute_fraction": 1e-3, "channel.length": "2 cm"}


def told(result, words):
    return any(words in warning["message"] for warning in result.warnings)


@pytest.mark.parametrize("side", [2.5e-4, 6e-4, 1.2e-3])
def test_a_chip_meets_a_separate_solution(side):
    case = load(CHIP).with_values({"inlet.junction_width": side})
    errors, _ = misses(case, result := simulate(case))
    assert max(errors.values()) < 1e-3, errors
    assert told(result, "warnier is for round tubes") and not told(result, "T-junction")


def test_a_chips_sizes_have_exact_derivatives():
    names = ["conversion.A", "pressure_drop", "inlet.nose_to_tail", "outlet.bubble_velocity"]
    for side in (4e-4, 9e-4):
        case = load(CHIP).with_values({"inlet.junction_width": side})
        assert_exact_slopes(case, names, ["channel.width", "channel.depth", "inlet.junction_width", "gas.flow"])


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"channel.depth": 6e-4}, "depth/width = 1,"),
        ({"inlet.junction_width": 2e-3}, "junction_width/width = 3.33"),
        ({"liquid.viscosity": 0.04}, "squeezing regime ends"),
    ],
)
def test_a_junction_outside_its_range_is_warned_of(values, words):
    assert told(simulate(load(CHIP).with_values(values)), words)


@pytest.mark.parametrize("side", [0.4, 1, 4 / 3, 3])
def test_van_steijns_volume_is_that_of_its_geometry(side):
    assert 0.3 * junctions.van_steijn(0.3, side, 0.1, 2) == pytest.approx(junction_volume(1, 0.3, side, 0.1, 2))


def test_one_phase_has_the_exact_ducts_friction_and_wall():
    wall = {"equation": "A -> B", "on": "wall", "rate": "k*A"}
    settings = {"gas": None, "inlet": None, "species": None, "optimise": None, "reactions.oxidation": wall}
    settings |= {"parameters.k": "1e-5 m/s", "channel.wall_transfer": "1e6 1/s", "channel.volume": "45 uL"}
    result, velocity = simulate(CHIP, settings), 0.2e-6 / 60 / 1.5e-7
    assert result["pressure_drop"] == pytest.approx(duct_friction(6e-4, 2.5e-4) * 1e-3 * velocity * 0.3, rel=1e-6)
    assert result["conversion.A"] == pytest.approx(1 - math.exp(-1e-5 * 1.7e-3 / 1.5e-7 * 0.3 / velocity), rel=1e-5)
    assert told(result, "The test is a round tube's")


@pytest.mark.parametrize("velocity", [0.13, 0.3, 0.51])
def test_bubbles_in_a_square_pass_the_gutters_and_the_film(velocity):
    """They were measured at 1.10 ± 0.08 times U."""
    result = simulate(load("co2-absorption", SQUARE).with_values(dict.fromkeys(list(SQUARE)[2:4], velocity / 2)))
    ratio, film = result["outlet.bubble_velocity"] / result["outlet.velocity"], result.profiles["film_thickness"] / 1e-3
    assert result["inlet.velocity"] == pytest.approx(velocity) and result["liquid.flow"] == pytest.approx(
        velocity / 2e6
    )
    assert 1 - 1 / (ratio * (1 - 2 * film.iloc[-1]) ** 2) == pytest.approx(0.0603, abs=1e-4)
    assert result["inlet.nose_to_tail"] == pytest.approx(1.6e-3 + 1e-3 * (1 - 2 * film[0]))
    assert ratio == pytest.approx(1.10, abs=0.08)


def test_stability_and_the_figures_take_a_rectangle():
    case = load("co2-absorption", SQUARE)
    traced = mureactor.stability(case, {"stability": {"liquid.flow": ["5 mL/min", "7 mL/min"]}}).to_dict()
    assert [point["liquid.flow"] for point in traced["shared_flows"]] == [pytest.approx(1e-7, rel=1e-4)]
    assert simulate(case).plot("bubbles").axes


def test_a_formula_takes_a_rectangles_diameter_as_the_hydraulic_one():
    case = load(CHIP, {"inlet.bubble_length": "3 * channel.diameter"})
    assert case.value("inlet.bubble_length") == pytest.approx(3 * 2 * 6e-4 * 2.5e-4 / 8.5e-4)


@pytest.mark.parametrize(
    ("example", "settings", "words"),
    [
        (CHIP, {"channel.diameter": "1 mm"}, "this one is round"),
        (CHIP, {"inlet.velocity": "0.1 m/s"}, "inlet.velocity does not give"),
        (CHIP, {"inlet.junction_width": "100 um"}, "narrower than the neck"),
        (CHIP, {"inlet.junction_width": "400 um", "inlet.slug_length": "1 mm"}, "not both"),
        (CHIP, {"channel.depth": None}, "channel.depth is missing"),
        (CHIP, {"channel.diameter": "1 mm", "channel.width": "1 mm"}, "not both"),
        (CHIP, {"channels": 2, "channel[1].diameter": "1 mm"}, "diameter"),
        ("spent-gas", {"inlet.corner_roundness": "10 um"}, "inlet.junction_width is missing"),
        ("co2-absorption", {"gas.velocity": "0.1 m/s"}, "liquid.flow is missing"),
        ("co2-absorption", {**SQUARE, "gas.flow": "1 sccm"}, "not both"),
    ],
)
def test_refuses(example, settings, words):
    outcome = run("simulate", example, *as_flags(settings))
    assert outcome.status == 2 and words in " ".join(outcome.err.split())
