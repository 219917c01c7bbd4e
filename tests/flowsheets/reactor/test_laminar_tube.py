"""A laminar tube, against closed forms and a method of lines by SciPy."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.sparse import diags, eye, kron
from scipy.special import expn
from support import as_flags, codes, run

import mureactor
from mureactor.engine.solving import solve

EXAMPLE = "laminar-tube"
# Of the example, in SI.
RADIUS, FEED = 0.8e-3, 100.0
TIME = np.pi * RADIUS**2 * 1.0 / (2e-6 / 60)


def alone(place, unit):
    return {
        "reactions": {"only": {"equation": "A -> B", "on": place, "rate": "k * (A/c0)^n"}},
        "parameters": {"k": f"1 {unit}", "c0": f"{FEED} mol/m^3", "n": 1},
        "liquid.feed": {"A": f"{FEED} mol/m^3"},
        "optimise": None,
    }


def in_liquid(damkohler, fourier, order=1):
    numbers = {"parameters.k": damkohler * FEED / TIME, "liquid.diffusivity": fourier * RADIUS**2 / TIME}
    case = mureactor.load(EXAMPLE, alone("liquid", "mol/(m^3*s)"))
    return solve(case.with_values({**numbers, "parameters.n": order}))


def on_wall(biot, fourier):
    diffusivity = fourier * RADIUS**2 / TIME
    numbers = {"parameters.k": biot * diffusivity / RADIUS * FEED, "liquid.diffusivity": diffusivity}
    return solve(mureactor.load(EXAMPLE, alone("wall", "mol/(m^2*s)")).with_values(numbers))


def by_lines(made, feed, fouriers, biot=0.0, cells=200):
    """The mixed outlet, by finite volumes that are even in the radius. `made` is per residence time."""
    edges, width = np.linspace(0, 1, cells + 1), 1 / cells
    areas, flows = np.diff(edges**2), np.diff(2 * edges**2 - edges**4)

    def slopes(_, flat):
        c = flat.reshape(len(feed), cells)
        gradients = np.c_[np.zeros(len(c)), np.diff(c) / width, -c[:, -1] * biot / (1 + biot * width / 2)]
        return ((np.array(fouriers)[:, None] * np.diff(2 * edges * gradients) + areas * made(c)) / flows).ravel()

    pattern = kron(np.ones((len(feed),) * 2), eye(cells)) + diags([1.0, 1.0], [-1, 1], shape=(len(feed) * cells,) * 2)
    found = solve_ivp(slopes, (0, 1), np.repeat(feed, cells), "BDF", jac_sparsity=pattern, rtol=1e-7, atol=1e-9)
    return found.y[:, -1].reshape(len(feed), cells) @ flows


@pytest.mark.parametrize(("fourier", "conversion"), [(1e-12, 0.8865), (0.24, 0.9227), (1e4, 0.9502)])
def test_from_segregated_to_plug_flow(fourier, conversion):
    assert in_liquid(3, fourier).results["conversion.A"] == pytest.approx(conversion, abs=6e-5)


@pytest.mark.parametrize("damkohler", [0.01, 3])
def test_segregated_flow(damkohler):
    found, left = in_liquid(damkohler, 1e-12).results, 2 * expn(3, damkohler / 2)
    assert [found["outlet.liquid.A"], found["conversion.A"]] == pytest.approx([FEED * left, 1 - left], rel=1e-3)


def test_segregated_flow_in_which_the_slow_streamlines_run_out():
    left = quad(lambda time: (1 - 0.8 * time / 2) ** 2 / (2 * time**3), 0.5, 2 / 0.8)[0]
    assert in_liquid(0.8, 1e-12, 0.5).results["outlet.liquid.A"] == pytest.approx(FEED * left, rel=1e-3)


def test_taylor_and_aris():
    # What dispersion adds to the outlet's logarithm is Da²/Bo, with 1/Bo = a²/(48·D·τ).
    left = in_liquid(3, 1000).results["outlet.liquid.A"] / FEED
    assert np.log(left) + 3 == pytest.approx(3**2 / 48000, rel=1e-3)


def test_graetz():
    first, second = (on_wall(1e7, fourier).results["outlet.liquid.A"] for fourier in (0.5, 1.5))
    assert np.log(first / second) == pytest.approx(3.657, rel=1e-3)


@pytest.mark.parametrize(("biot", "fourier"), [(2, 0.3), (50, 0.003)])
def test_a_wall_of_finite_rate(biot, fourier):
    (left,) = by_lines(lambda c: 0 * c, [1.0], [fourier], biot, cells=600)
    found = on_wall(biot, fourier).results
    assert found["conversion.A"] == pytest.approx(1 - left, rel=1e-3)
    assert found["limitation.liquid_solid"] + found["limitation.kinetics"] == pytest.approx(1)


def test_second_order_with_unequal_diffusivities_and_its_derivatives():
    case = mureactor.load(EXAMPLE, {"species.B.diffusivity": "3e-10 m^2/s"})
    found, names = solve(case), ["outlet.liquid.A", "outlet.liquid.B"]
    left = by_lines(lambda c: -1e-3 * TIME * c[0] * c[1], [100.0, 120.0], np.array([1e-9, 3e-10]) * TIME / RADIUS**2)
    assert [found.results[name] for name in names] == pytest.approx(left, rel=1e-3)
    assert not found.warnings
    paths = ["liquid.diffusivity", "species.B.diffusivity", "channel.diameter", "parameters.k"]
    for path, exact in zip(paths, found.derivatives(names, paths).T, strict=True):
        ends = [solve(case.with_values({path: case.value(path) * f}), found, True).results for f in (0.999, 1.001)]
        assert exact * case.value(path) == pytest.approx([(ends[1][n] - ends[0][n]) / 0.002 for n in names], rel=1e-3)


def test_the_warnings():
    assert [warning.code for warning in in_liquid(3, 1e5).warnings] == ["axial_diffusion"]
    plug = mureactor.simulate(EXAMPLE, {"channel.mixing": "plug"})
    assert codes(plug) == {"plug_flow"} and 'channel.mixing = "laminar"' in plug.warnings[0]["message"]


@pytest.mark.parametrize(
    ("example", "changes", "words"),
    [
        (EXAMPLE, {"liquid.diffusivity": None}, "liquid.diffusivity is missing"),
        (EXAMPLE, {"channel.wall_transfer": "graetz"}, "the transfer to the wall is solved for"),
        (EXAMPLE, {"channel.width": "1 mm", "channel.depth": "1 mm"}, "not for a rectangular channel"),
        ("monolith", {"channel.mixing": "laminar"}, "not for two phases"),
        ("two-liquids", {"channel.mixing": "laminar"}, "not for two phases"),
    ],
)
def test_what_is_refused(example, changes, words):
    done = run("simulate", example, *as_flags(changes))
    assert done.status == 2 and words in done.err
