"""A user is told where a correlation, or plug flow, is known to miss."""

import numpy as np
import pytest
from scipy.optimize import brentq

from mureactor import InputError, SolveError, load, simulate
from mureactor.correlations import packed_bed, taylor_transfer

# Wammes and Westerterp's ethanol and nitrogen, on 3 mm spheres.
TRICKLE_BED = {
    "bed.diameter": "51 mm",
    "bed.length": "0.5 m",
    "bed.particle_diameter": "3 mm",
    "bed.voidage": 0.39,
    "bed.dispersion": "none",
    "bed.sherwood": 20,
    "liquid.velocity": "8 mm/s",
    "liquid.density": "790 kg/m^3",
    "liquid.viscosity": "1.2 mPa*s",
    "gas.velocity": "0.15 m/s",
    "outlet_pressure": "25.6 bar",
}
TUBE = """
format = 1
flowsheet = "reactor"
temperature = "300 K"
channel = { diameter = "1 mm", length = "60 cm" }
liquid = { velocity = "1 cm/s", density = "1000 kg/m^3", viscosity = "1 mPa*s", feed = { A = "1 mol/L" } }
reactions.decay = { equation = "A -> B", on = "liquid", rate = "k * A" }
parameters.k = "0.05 1/s"
"""


def told(result, words, code="out_of_range"):
    return [w["message"] for w in result.warnings if w["code"] == code and words in w["message"]]


def test_larkins_holdup_is_warned_of_in_a_micropacked_bed():
    result = simulate("copper-bed", {"bed.liquid_holdup": "larkins"})
    assert result["holdup"] == pytest.approx(0.17, abs=0.005)
    assert told(result, "0.5 to 0.85") and told(result, "d_p = 5.8e-05 m") and not told(result, "friction")


def test_larkins_holdup_is_not_suggested():
    with pytest.raises(InputError, match="liquid_holdup is missing") as error:
        load("copper-bed", {"bed.liquid_holdup": None})
    assert "larkins" not in str(error.value)


def test_larkins_is_warned_of_in_a_trickle_bed():
    result = simulate("copper-bed", {**TRICKLE_BED, "bed.liquid_holdup": "larkins"})
    assert result["pressure_drop"] / 0.5 < 0.6 * 44011  # Their figure 6, as digitised in pymrm-gallery.
    assert told(result, "42 % low") and told(result, "45 % low") and not told(result, "micropacked")


def test_larkins_is_not_warned_of_where_it_was_measured():
    own = {"bed.particle_diameter": "6 mm", "liquid.velocity": "5 cm/s", "outlet_pressure": "2 bar"}
    assert not told(simulate("copper-bed", {**TRICKLE_BED, **own, "bed.liquid_holdup": "larkins"}), "larkins")


def test_larkins_is_warned_of_in_a_dense_gas():
    (message,) = told(simulate("copper-bed", {"outlet_pressure": "50 bar"}), "friction correlation larkins")
    assert "rho_g = 57" in message


def test_a_parameter_may_have_the_name_of_a_condition():
    assert "rho_g" in packed_bed.FRICTION.conditions
    result = simulate("copper-bed", {"parameters.rho_g": 0.5, "bed.liquid_holdup": "rho_g"})
    assert result["holdup"] == pytest.approx(0.5)


@pytest.mark.parametrize("name", taylor_transfer.MASS_TRANSFER.correlations)
def test_every_kla_correlation_is_warned_of_in_a_narrow_channel(name):
    narrow = {"channel.diameter": "1 mm", "inlet.velocity": "0.3 m/s", "gas.fluid": "nitrogen"}
    case = load("co2-absorption", {**narrow, "channel.mass_transfer": name, "gas.solute_fraction": 0.2})
    assert len(told(simulate(case), "4 to 16 times")) == 1
    assert not told(simulate(case.with_values({"channel.diameter": 2e-3})), "4 to 16 times")


@pytest.mark.parametrize("own", ["0.5 1/s", {"correlation": "vandu", "c": 0.6}])
def test_a_fitted_kla_is_not_warned_of(own):
    assert not told(simulate("co2-absorption", {"channel.mass_transfer": own}), "4 to 16 times")


@pytest.mark.parametrize("example", ["methane-capillary", "monolith-cell", "monolith"])
def test_the_other_flowsheets_warn_of_kla_too(example):
    assert not told(simulate(example), "4 to 16 times")
    assert told(simulate(example, {"channel.diameter": "1.2 mm"}), "4 to 16 times")


@pytest.mark.parametrize(
    ("capillary", "simulated"), [(0.001, 0.006535), (0.01, 0.028334), (0.05, 0.071082), (0.1, 0.098563), (1, 0.169678)]
)
def test_irandoust_is_warned_of_where_it_misses_a_simulation_by_a_tenth(capillary, simulated):
    """δ/d from the film sweep of comphy-lab/bretherton-drops-bubbles-fem."""
    flow = {"liquid.viscosity": f"{capillary * 0.072 / 0.5} Pa*s", "channel.length": "2 mm"}
    result = simulate("co2-absorption", {**flow, "channel.film": "irandoust"})
    assert bool(told(result, "too thick")) == (result["inlet.film_thickness"] / 4e-4 > 1.1 * simulated)


def test_a_capillarys_film_follows_the_exact_bubble_velocity():
    viscous = {"liquid.viscosity": "300 mPa*s", "channel.film": "aussillous_quere"}
    result = simulate("slug-tracer", viscous)

    def excess(film):
        power = (0.3 * 0.054 / 0.072 / (1 - 2 * film) ** 2) ** (2 / 3)
        return 0.67 * power / (1 + 3.34 * power) - film

    assert result["film_thickness"] == pytest.approx(2.56e-3 * brentq(excess, 0, 0.3))
    assert (
        simulate("slug-tracer", {**viscous, "channel.slip": "linearised"})["film_thickness"] < result["film_thickness"]
    )
    assert told(result, "fit channel.bypass anew") and not told(simulate("slug-tracer"), "anew")
    with pytest.raises(SolveError, match="levels off"):
        simulate("slug-tracer", {**viscous, "channel.film": "bretherton"})


@pytest.fixture
def tube(tmp_path):
    (tmp_path / "tube.toml").write_text(TUBE)
    return tmp_path / "tube.toml"


def test_a_tube_with_no_diffusivity_assumes_one(tube):
    (message,) = told(simulate(tube), "plug flow", "plug_flow")
    assert "1e-9 m²/s" in message and "is 0.24" in message
    (message,) = told(simulate(tube, {"liquid.diffusivity": "5e-10 m^2/s"}), "plug flow", "plug_flow")
    assert "assumes" not in message and "is 0.12" in message
    assert told(simulate(tube, {"species.B.diffusivity": "1e-7 m^2/s"}), "assumes", "plug_flow")
    assert not told(simulate(tube, {"liquid.diffusivity": "1e-7 m^2/s"}), "", "plug_flow")


def test_a_short_slow_tube_mixes_along_its_length(tube):
    assert told(simulate(tube, {"channel.length": "2 mm", "liquid.velocity": "5 um/s"}), "u·L/D is 10 ", "plug_flow")


def laminar_conversion(damkohler, fourier, rings=100):
    """At first order in Poiseuille flow, by finite volumes across the radius."""
    edges = np.linspace(0, 1, rings + 1)
    area, root_flow = np.diff(edges**2), np.diff(2 * edges**2 - edges**4) ** 0.5
    steps = np.diff(np.eye(rings), axis=0)
    loss = fourier * steps.T @ np.diag(2 * rings * edges[1:-1]) @ steps + damkohler * np.diag(area)
    rates, modes = np.linalg.eigh(loss / np.outer(root_flow, root_flow))
    return 1 - (modes.T @ root_flow) ** 2 @ np.exp(-rates)


@pytest.mark.parametrize("fourier", [1e-4, 0.01, 0.24, 0.9, 1.2, 10])
def test_plug_flow_is_warned_of_where_it_is_a_point_off_at_short_times_too(fourier, tube):
    time = fourier * 0.5e-3**2 / 1e-9
    result = simulate(tube, {"liquid.velocity": f"{0.6 / time} m/s", "parameters.k": f"{2 / time} 1/s"})
    is_off = result["conversion.A"] - laminar_conversion(2, fourier) > 0.01
    assert bool(told(result, "", "plug_flow")) == is_off == (fourier < 1)
