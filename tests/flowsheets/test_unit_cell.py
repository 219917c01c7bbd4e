from math import pi

import numpy as np
import pytest
from support import as_flags, codes, run

import mureactor
from mureactor.engine.solving import solve
from mureactor.studies.validation import duran_martinez

RESOLVED = {"method": "finite_element"}


def test_resistances_against_the_paper():
    found = duran_martinez.resistance_comparisons()
    assert not [comparison for comparison in found if comparison.fails]
    rates = [float(f"{comparison.ours:.3g}") for comparison in found[:6]]
    assert rates == [5.90, 0.545, 7.03, 7.39, 3.17, 2.16]


@pytest.mark.parametrize("seed", range(5))
def test_the_three_resistances_are_in_series(seed):
    paths = (
        "channel.diameter",
        "cell.film_length",
        "cell.film_thickness",
        "cell.bubble_velocity",
        "wall.rate_constant",
    )
    numbers = 10 ** np.random.default_rng(seed).uniform([-3.3, -3.3, -5.3, -2, -7], [-2.3, -1.6, -4, 0, -2])
    solution = solve(mureactor.load("monolith-cell").with_values(dict(zip(paths, numbers, strict=True))))
    diameter, length, film, velocity, constant = numbers
    bubble, wall = diameter - 2 * film, pi * diameter * 0.04
    caps = 2 * 2**0.5 / pi * (1e-9 * velocity / diameter) ** 0.5 * pi * bubble**2
    side = 2 / pi**0.5 * (1e-9 * velocity / length) ** 0.5 * pi * bubble * length
    resistances = np.array([1 / (caps + side), film / (1e-9 * wall), 1 / (constant * wall)])
    assert solution["transfer_rate"] == pytest.approx(1.3 / resistances.sum(), rel=1e-10, abs=0)
    shares = [solution[f"resistance_share.{part}"] for part in ("bubble", "film", "wall")]
    assert shares == pytest.approx(resistances / resistances.sum())
    assert solution["mean_concentration"] == pytest.approx(1.3 - solution["transfer_rate"] / (caps + side))


def test_the_mean_velocity_is_what_passes_the_film():
    thick = {"cell.film_thickness": "450 um"}
    assert mureactor.simulate("monolith-cell", thick)["mean_velocity"] == pytest.approx(0.3 * 0.7**2)
    papers = mureactor.simulate("monolith-cell", {**thick, "channel.slip": "linearised"})
    assert papers["mean_velocity"] == pytest.approx(0.3 / 1.6) and codes(papers) == {"out_of_range"}


def test_an_inert_wall_and_a_round_bubble():
    result = mureactor.simulate("monolith-cell", {"wall.rate_constant": "0 m/s", "cell.film_length": "0 mm"})
    assert (result["transfer_rate"], result["wall_concentration"]) == (0, pytest.approx(1.3))
    assert result["kla"] > 0 and not result.warnings


def test_a_saturating_film_gets_a_warning():
    assert codes(mureactor.simulate("monolith-cell", {"cell.film_thickness": "5 um"})) == {"out_of_range"}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"cell.film_thickness": "1.5 mm"}, "no room for a bubble"),
        ({"cell.length": "8 mm"}, "leaves no slug"),
        ({"wall.rate_constant": None}, "wall.rate_constant is missing"),
        ({"mesh.refinement": 10}, "at most 4"),
    ],
)
@pytest.mark.parametrize("method", ["resistances", "finite_element"])
def test_refusals(method, settings, words):
    refused = run("simulate", "monolith-cell", *as_flags({"method": method, **settings}))
    assert refused.status == 2 and words in " ".join(refused.err.split())


@pytest.fixture(scope="module")
def solution():
    pytest.importorskip("skfem")
    return solve(mureactor.load("monolith-cell", {**RESOLVED, "mesh.refinement": 0.5}))


class TestFiniteElements:
    def test_has_the_results_of_resistances_and_the_correlations(self, solution):
        simple = mureactor.simulate("monolith-cell")
        assert {name for name in simple if not name.startswith("resistance_share")} < set(solution.results)
        assert solution["kla_correlation.caps_and_film"] == pytest.approx(simple["kla"])
        printed = 0.111 * solution["mean_velocity"] ** 1.19 / (0.83 * 0.04) ** 0.57
        assert solution["kla_correlation.bercic_pintar"] == pytest.approx(0.83 * printed, rel=1e-3)
        assert [warning.code for warning in solution.warnings] == ["out_of_range"]
        assert all(solution.spec(name).unit is not None for name in solution.results)

    def test_the_profiles_and_the_fields(self, solution):
        wall, _ = solution.profile_tables["profiles"]
        taken = pi * 3e-3 * np.trapezoid(wall["wall.flux_density"], wall["position"])
        assert taken == pytest.approx(solution["transfer_rate"], rel=5e-3, abs=0)
        nodes = len(solution.details["cell"].fields.points)
        assert f"POINTS {nodes} " in solution.details["files"]["cell.vtk"]

    def test_has_no_derivatives(self, solution):
        with pytest.raises(mureactor.InputError, match="needs derivatives"):
            solution.derivatives(["kla"], ["cell.length"])

    def test_takes_a_named_liquid(self):
        liquid = {"liquid.fluid": "water", "temperature": "20 degC", "liquid.density": None, "liquid.viscosity": None}
        assert mureactor.load("monolith-cell", {**RESOLVED, **liquid}).value("liquid.viscosity") == pytest.approx(
            1e-3, 0.01
        )
