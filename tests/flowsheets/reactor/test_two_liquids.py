"""Two liquids in slug flow, against equilibrium, `extraction_channel` and SciPy."""

import math

import pytest
from reactor_cases import assert_exact_slopes, written
from scipy.integrate import solve_ivp

import mureactor
from mureactor import InputError, simulate

# The example acid-extraction: its solute falls from 1171 to 521 mol/m³ at 0.1 1/s, with droplets a quarter of the flow.
PARTITION = 3 * (1171 / 521 - 1)
ACID = {
    "channel": {"diameter": "800 um", "length": "1 m", "curvature": 2.385},
    "channel.mass_transfer": f"{0.1 / (4 / 3 + 4 / PARTITION)!r} 1/s",
    "inlet": {"velocity": "0.022 m/s", "droplet_length": "1 mm", "slug_length": "3 mm"},
    "liquid": {"density": "680 kg/m^3", "viscosity": "0.43 mPa*s", "feed": {"acid": "1171 mol/m^3"}},
    "dispersed": {"density": "1200 kg/m^3", "viscosity": "69 mPa*s", "interfacial_tension": "0.0048 N/m"},
    "species.acid.partition": PARTITION,
}


def test_it_meets_extraction_channel_and_ends_at_equilibrium():
    case = written(ACID)
    for length in ("10 cm", "1 m"):
        result = simulate(case, {"channel.length": length})
        other = simulate("acid-extraction", {"channel.length": length, "dispersed.viscosity_gain": 0})
        assert result["outlet.liquid.acid"] == pytest.approx(other["outlet_concentration"], rel=1e-3)
        for name in ("pressure_drop", "residence_time"):
            assert result[name] == pytest.approx(other[name], rel=1e-3)
    assert result["liquid.flow"] == pytest.approx(3 * result["dispersed.flow"])
    settled = simulate(case, {"channel.length": "100 m", "species.acid.partition": 50})
    assert settled["outlet.liquid.acid"] == pytest.approx(1171 / (1 + 50 / 3), rel=1e-3)
    assert settled["outlet.dispersed.acid"] == pytest.approx(50 * settled["outlet.liquid.acid"], rel=1e-3)


def test_reactions_in_both_meet_scipy():
    def slope(_, state):
        ester, base, alcohol, ester_inside, alcohol_inside, _ = state
        hydrolysis, onward = 0.6 * 2e-3 * ester * base, 0.4 * 0.02 * alcohol_inside
        taken, given = 0.3 * (ester - ester_inside / 20), 0.3 * (alcohol - alcohol_inside / 2)
        outside = [-taken - hydrolysis, -hydrolysis, hydrolysis - given]
        return [*(own / 0.6 for own in outside), *(own / 0.4 for own in (taken, given - onward, onward))]

    onward = {"reactions.onward": {"equation": "alcohol -> ether", "on": "dispersed", "rate": "k2 * alcohol"}}
    case = mureactor.load("two-liquids", {**onward, "parameters.k2": "0.02 1/s"})
    result, time = simulate(case), math.pi / 4 * 0.075**2 * 300 * 60
    end = solve_ivp(slope, (0, time), [0, 500, 0, 500, 0, 0], "LSODA", rtol=1e-10, atol=1e-10).y[:, -1]
    names = ["liquid.ester", "liquid.OH", "liquid.alcohol", "dispersed.ester", "dispersed.alcohol", "dispersed.ether"]
    assert [result[f"outlet.{name}"] for name in names] == pytest.approx(end, rel=1e-3)
    assert result["yield.ether"] == pytest.approx(end[5] / 500, rel=1e-3)
    assert_exact_slopes(case, "yield.ether", ["dispersed.flow", "species.ester.partition", "channel.mass_transfer"])


def test_the_share_of_transfer_is_that_of_resistances_in_series():
    """With a fast reaction and a large partition, the liquid's own ester is steady."""
    changes = {"reactions.hydrolysis.rate": "k * ester", "parameters.k": "2 1/s", "species.ester.partition": 200}
    assert simulate("two-liquids", changes)["limitation.liquid_liquid"] == pytest.approx(1.2 / 1.5, rel=5e-3)


def test_a_reaction_that_is_fast_enough_to_speed_the_transfer_is_warned_of():
    area = 0.4 * (4 / 0.75e-3 + 2 / 2e-3)
    result = simulate("two-liquids", {"liquid.diffusivity": "1e-9 m^2/s", "parameters.k": "200 L/(mol*s)"})
    assert f"ester may reach {math.sqrt(0.2 * 500 * 1e-9) * area / 0.3:.3g}" in result.warnings[0]["message"]


def test_with_no_transfer_nothing_reacts():
    result = simulate("two-liquids", {"channel.mass_transfer": "none"})
    assert result["outlet.dispersed.ester"] == pytest.approx(500) and result["limitation.kinetics"] == 1


def test_a_residence_time_is_that_of_both():
    case = mureactor.load("two-liquids", {"residence_time": "1 min"})
    assert simulate(case)["liquid.flow"] == pytest.approx((math.pi / 4 * 0.075**2 * 300 - 0.4) * 1e-6 / 60, rel=1e-6)
    with pytest.raises(InputError, match="dispersed liquid alone passes in less"):
        simulate(case, {"residence_time": "1 h"})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"species.ester": None}, "ester must cross between the two liquids"),
        ({"channel.mass_transfer": None}, "a formula to fit"),
        ({"channel.mass_transfer": "bercic_pintar"}, "is for a gas's bubbles"),
        ({"channel.film": "bretherton"}, "this is for bubbles"),
        ({"inlet.slug_length": "1 mm"}, "already settle this"),
        ({"dispersed.interfacial_tension": None}, "interfacial_tension"),
        ({"dispersed.flow": None}, "dispersed.flow is missing"),
        ({"gas": {"flow": "1 sccm", "feed": {"N2": 1}}}, "a gas with two liquids is not modelled"),
        ({"channel": None, "inlet": None, "bed.length": "1 cm"}, "two liquids in a bed are not modelled"),
        ({"distributor.liquid.width": "20 um"}, "a distributor for two liquids is not modelled"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        mureactor.load("two-liquids", changes)
