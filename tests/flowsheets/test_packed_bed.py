import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress
from support import codes, outside_data

from mureactor import InputError, simulate
from mureactor.correlations import packed_bed as correlations

VELOCITY, LENGTH, FEED = 7.5e-3, 1.05e-3, 0.33


def closed_vessel(damkohler, bodenstein, position):
    """The c for which c''/Bo - c' - Da·c = 0, with c - c'/Bo = 1 at the inlet and c' = 0 at the outlet."""
    falling, rising = np.sort(np.roots([1 / bodenstein, -1, -damkohler]))
    # Each exponential is measured from the end where it is largest, so that neither overflows.
    inlet = [1 - falling / bodenstein, (1 - rising / bodenstein) * np.exp(-rising)]
    outlet = [falling * np.exp(falling), rising]
    a, b = np.linalg.solve([inlet, outlet], [1, 0])
    return a * np.exp(falling * position) + b * np.exp(rising * (position - 1))


@pytest.mark.parametrize("sherwood", [0.5, 8, 300])
@pytest.mark.parametrize("bodenstein", [0.01, 0.3, 7, 70, 700, 1e4, 1e6])
def test_meets_the_closed_form_at_the_outlet_and_along_the_bed(bodenstein, sherwood):
    dispersion = f"{VELOCITY * LENGTH / bodenstein} m^2/s"
    result = simulate("copper-bed", {"bed.dispersion": dispersion, "bed.sherwood": sherwood})
    damkohler = sherwood * 1.38e-9 * 6 * 0.59 / 58e-6**2 * LENGTH / VELOCITY
    assert result["conversion"] == pytest.approx(1 - closed_vessel(damkohler, bodenstein, 1), rel=1e-5)
    exact = FEED * closed_vessel(damkohler, bodenstein, result.profiles["position"] / LENGTH)
    assert np.abs(result.profiles["concentration"] - exact).max() < 1e-3 * exact.max()
    assert not codes(result)


def test_two_phase_pressure_drop():
    assert simulate("copper-bed")["pressure_drop"] == pytest.approx(13995, rel=1e-4)


@pytest.mark.parametrize("no_gas", [{"gas.velocity": "0 m/s"}, {"gas.flow": "0 sccm"}, {"gas": None}])
def test_no_gas_is_a_liquid_full_bed(no_gas):
    result = simulate("copper-bed", no_gas)
    ergun = 150 * 0.955e-3 * VELOCITY * 0.59**2 / 58e-6**2 + 1.75 * 997.8 * VELOCITY**2 * 0.59 / 58e-6
    assert result["pressure_drop"] == pytest.approx(ergun / 0.41**3 * LENGTH)
    assert result["sherwood"] == pytest.approx(1.09 / 0.41 * (VELOCITY * 58e-6 / 1.38e-9) ** (1 / 3))
    assert (result["holdup"], result["regime"]) == (pytest.approx(1), "liquid-full")
    assert codes(result) == {"correlation_replaced"}


def test_a_formula_that_needs_gas_is_refused_without_it():
    with pytest.raises(InputError, match=r"bed\.sherwood.*needs a gas"):
        simulate("copper-bed", {"gas": None, "bed.sherwood": "3 * Re_g^0.2"})


def test_a_formula_gives_what_its_correlation_gives():
    formula = {"bed.sherwood": "2 + c * Re_l^m * Sc^(1/3)", "parameters": {"c": 1.1, "m": 0.6}}
    named = simulate("copper-bed", {"bed.sherwood": "wakao_funazkri"})
    assert simulate("copper-bed", formula)["conversion"] == pytest.approx(named["conversion"], rel=1e-10)


def test_out_of_range_names_correlation_group_value_and_range():
    result = simulate("copper-bed", {"liquid.velocity": "30 mm/s"})
    (warning,) = result.warnings
    assert warning["code"] == "out_of_range"
    assert all(part in warning["message"] for part in ("cao_2021", "Re_l = 1.82", "0.2 to 1"))


@pytest.mark.parametrize(
    ("velocity", "regime"),
    [(0.1, "liquid-dominated slug"), (0.55, "transition"), (0.71, "sparse slug"), (8.48, "gas-continuous")],
)
def test_regimes(velocity, regime):
    assert simulate("copper-bed", {"gas.velocity": f"{velocity} m/s"})["regime"] == regime


def test_named_fluids_follow_the_temperature_and_a_given_value_wins():
    named = {"liquid": {"fluid": "water", "velocity": "7.5 mm/s"}, "gas": {"fluid": "nitrogen", "velocity": "0.4 m/s"}}
    inputs = simulate("copper-bed", {**named, "temperature": "60 degC"}).inputs
    # IAPWS for water; Lemmon and Jacobsen (2004) for nitrogen.
    assert inputs["liquid.density"] == pytest.approx(983.16, rel=2e-4)
    assert inputs["liquid.viscosity"] == pytest.approx(466.0e-6, rel=1e-3)
    assert inputs["gas.viscosity"] == pytest.approx(19.39e-6, rel=3e-3)
    overridden = simulate("copper-bed", {"liquid.fluid": "toluene"})
    assert overridden.inputs["liquid.density"] == 997.8
    assert "fluid_overridden" in codes(overridden)
    assert "boiling" in codes(simulate("copper-bed", {**named, "temperature": "110 degC"}))
    with pytest.raises(InputError, match=r"liquid\.fluid.*250 K"):
        simulate("copper-bed", {**named, "temperature": "250 K"})
    with pytest.raises(InputError, match="not a fluid"):
        simulate("copper-bed", {"liquid.fluid": "unobtainium", "liquid.viscosity": None})


def test_ergun_on_his_own_points():
    points = pd.read_csv(outside_data("packed-beds/ergun-1952-fig7-markers.csv"), comment="#")
    velocity = points["Re_over_one_minus_eps"].to_numpy() * 0.6
    ours = correlations.ergun_gradient(velocity, 1, 1, 0.4, 1) * 0.4**3 / (velocity * 0.6**2)
    assert np.abs(points["f_v"] / ours - 1).mean() == pytest.approx(0.052, abs=0.002)


def test_larkins_on_his_own_points():
    runs = pd.read_csv(outside_data("packed-beds/larkins1961-table4-calculated.csv"), comment="#")
    runs = runs[~runs["run"].isin([5, 160])].dropna(subset=["chi", "two_phase_parameter"])
    ratio = correlations.larkins(runs["chi"].to_numpy()) / runs["two_phase_parameter"]
    assert (ratio.min(), ratio.max()) == pytest.approx((0.88, 1.26), abs=0.01)


def test_wakao_on_his_own_points():
    points = pd.read_csv(outside_data("packed-beds/wakao-funazkri-1978-fig3.csv"), comment="#").query("band_hw == 5")
    reynolds, measured = points["Re"].to_numpy(), points["Sh_minus_2_over_Sc13"]
    line = linregress(np.log(reynolds), np.log(measured))
    assert (len(points), np.exp(line.intercept), line.slope) == pytest.approx((182, 1.344, 0.5496), rel=1e-3)
    ours = (correlations.wakao_funazkri(reynolds, 1000) - 2) / 10
    assert np.exp(np.log(ours / measured).mean()) == pytest.approx(1, abs=0.1)
