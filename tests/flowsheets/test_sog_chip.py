import math
from dataclasses import replace

import numpy as np
import pytest
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.environ import SolverFactory, assert_optimal_termination, value
from pyomo.util.check_units import assert_units_consistent
from support import codes

from benchmarks.chip_cold_starts import outcomes
from benchmarks.nested_scipy import Chip
from mureactor import InputError, SolveError, load, simulate
from mureactor.correlations.ducts import rectangular_resistance
from mureactor.engine import compiled, meshing, refinement
from mureactor.engine.solving import solve

UNEQUAL = {"channel[0].distributor.liquid.width": "22 um", "channel[5].bed.voidage": 0.35}


def flows(result, phase):
    return np.array([result[f"channel[{n}].{phase}_flow"] for n in range(result.inputs["channels"])])


@pytest.mark.parametrize("aspect", [1e-3, 0.2, 1, 1.25, 40])
def test_duct_resistance_against_the_plain_series(aspect):
    odd = np.arange(1, 200_001, 2, dtype=float)
    series = (np.tanh(odd * math.pi * aspect / 2) / odd**5).sum()
    plain = 12 / (aspect * (1 - 192 / (math.pi**5 * aspect) * series))
    assert rectangular_resistance(1, aspect, 1, 1) == pytest.approx(plain, rel=1e-7)


def test_unequal_channels_share_the_whole_flow():
    result = simulate("sog-chip", UNEQUAL)
    for phase in ("gas", "liquid"):
        split = flows(result, phase)
        assert split.sum() == pytest.approx(result.inputs[f"{phase}.flow"], rel=1e-9, abs=0)
        assert result[f"distributor.{phase}.maldistribution"] == pytest.approx(split.std() / split.mean(), rel=1e-6)
    assert list(result.profiles["channel"].unique()) == [0, 1, 5]


def test_32_unequal_channels_cost_no_more_compiles_than_one():
    simulate("sog-chip")
    before = set(compiled._kept)
    widths = np.random.default_rng(1).normal(25, 1, 32)
    result = simulate("sog-chip", {f"channel[{n}].distributor.gas.width": f"{w} um" for n, w in enumerate(widths)})
    assert set(compiled._kept) == before
    assert list(np.argsort(flows(result, "gas"))) == list(np.argsort(widths))


def test_a_solver_program_agrees_with_the_built_in_solver():
    ours, theirs = simulate("sog-chip", UNEQUAL), simulate("sog-chip", UNEQUAL, solver="pounce")
    assert dict(theirs) == pytest.approx(dict(ours), rel=1e-6, abs=0)
    assert dict(theirs) != dict(ours)


def test_build_gives_an_ordinary_pyomo_model():
    model = load("sog-chip", UNEQUAL).build()
    assert degrees_of_freedom(model) == 0
    assert_units_consistent(model)
    assert value(model.results["singlet_yield"]) == pytest.approx(simulate("sog-chip", UNEQUAL)["singlet_yield"])
    model.inputs["bed.length"].fix(5e-3)
    assert_optimal_termination(SolverFactory("mureactor").solve(model))
    shorter = simulate("sog-chip", {**UNEQUAL, "bed.length": "5 mm"})
    for name in ("singlet_yield", "channel[5].gas_flow"):
        assert value(model.results[name]) == pytest.approx(shorter[name], rel=1e-4)


def test_derivatives_agree_with_differences():
    case = load("sog-chip", {**UNEQUAL, "temperature": None})
    names = ["singlet_flow", "temperature", "channel[0].gas_flow", "distributor.gas.maldistribution"]
    paths = ["gas.flow", "bed.voidage", "channel[0].distributor.liquid.width", "distributor.liquid.width"]
    solution = solve(case)
    for path, exact in zip(paths, solution.derivatives(names, paths).T, strict=True):
        here = case.value(path)
        up, down = (solve(case.with_values({path: here * f}), solution, keep_mesh=True) for f in (1.0001, 0.9999))
        assert exact == pytest.approx([(up[n] - down[n]) / (2e-4 * here) for n in names], rel=1e-4, abs=0)


def test_the_solved_temperature_leaves_no_margin():
    solved = simulate("sog-chip", {"temperature": None, "liquid.temperature": "20 degC"})
    fixed = simulate("sog-chip", {"temperature": f"{solved['temperature']} K"})
    feed_heat = 1e-6 / 60 * 1350 * 3000 * (293.15 - solved["temperature"])
    assert solved["cooling.margin"] == pytest.approx(0, abs=1e-8)
    assert fixed["cooling.margin"] == pytest.approx(feed_heat, rel=1e-5)
    assert "liquid.heat_capacity" in solved.assumed
    assert "liquid.heat_capacity" not in fixed.assumed


def test_heat_release_follows_from_what_leaves():
    result = simulate(
        "sog-chip", {"kinetics.nascent_yield": 0.8, "kinetics.wall_rate": "300 1/s", "bed.length": "1 mm"}
    )
    reacted = result.inputs["gas.flow"] * 0.25 * result["chlorine_conversion"]
    assert result["heat_release"] == pytest.approx(110e3 * reacted + 94.1e3 * (reacted - result["singlet_flow"]))


def test_rate_constants_default_to_their_temperature_laws():
    pooling = 1.81e-18 * (268 / 300) ** 3.8 * math.exp(700 / 268)
    given = {"pooling": pooling, "quenching.O2": 3.6e-18 * math.exp(-220 / 268)}
    stated = simulate("sog-chip", {f"kinetics.{name}": f"{k} cm^3/(molecule*s)" for name, k in given.items()})
    default = simulate("sog-chip", {f"kinetics.{name}": None for name in given})
    assert default["singlet_yield"] == pytest.approx(stated["singlet_yield"], rel=1e-9)


def test_round_pipes_and_a_tree_add_the_drops_that_they_should():
    def restrictor_drop(settings):
        result = simulate("sog-chip", settings)
        return result["distributor.liquid.supply_pressure"] - 13e3 - result["bed.pressure_drop"]

    flow = 1e-6 / 60
    pipe = 128 * 7.5e-3 * 2.5e-3 * flow / 32 / (math.pi * (2 * 25e-6 * 20e-6 / 45e-6) ** 4)
    assert restrictor_drop({"distributor.liquid.resistance": "round_pipe"}) == pytest.approx(pipe)
    tree = {"distributor.liquid.tree": {"width": "200 um", "depth": "200 um", "length": "3 mm"}}
    levels = sum(28.454 * 7.5e-3 * 3e-3 / 200e-6**4 * flow / 2**level for level in range(1, 6))
    assert restrictor_drop(tree) - restrictor_drop({}) == pytest.approx(levels, rel=1e-4)


def test_gas_dispersion_runs_from_plug_flow_to_less_conversion():
    def conversion(dispersion):
        return simulate("sog-chip", {"bed.length": "0.5 mm", "bed.dispersion": dispersion})["chlorine_conversion"]

    assert conversion("1e-10 m^2/s") == pytest.approx(conversion("none"), rel=1e-5)
    assert conversion("1e-3 m^2/s") < conversion("fuller") < conversion("none")


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"separator.pressure_difference": "12 kPa"}, "gas_breakthrough"),
        ({"liquid.contact_angle": "100 deg"}, "gas_breakthrough"),
        ({"separator.pores": 500}, "separator_flooded"),
        ({"outlet_pressure": "3 kPa"}, "water_vapour"),
        ({"outlet_pressure": "3 kPa"}, "separator_suction"),
        ({"temperature": "31 degC"}, "peroxide_decomposition"),
        ({"gas.flow": "430 sccm", "liquid.flow": "0.1 mL/min"}, "high_mach"),
        ({"cooling.flow": "3 L/min"}, "out_of_range"),
    ],
)
def test_failures_are_stated(settings, code):
    assert code in codes(simulate("sog-chip", settings))
    assert code not in codes(simulate("sog-chip"))


def test_no_chlorine_makes_nothing_and_claims_no_yield():
    result = simulate("sog-chip", {"gas.chlorine_fraction": 0})
    assert (result["singlet_flow"], result["heat_release"]) == pytest.approx((0, 0), abs=1e-15)
    assert "singlet_yield" not in result
    assert result["bed.pressure_drop"] > 0


@pytest.mark.parametrize("path", ["gas.flow=0 sccm", "liquid.flow=0 mL/min", "channel[3].distributor.gas.width=0 um"])
def test_no_flow_and_a_blocked_channel_are_refused(path):
    with pytest.raises(InputError, match=r"flowing|blocked"):
        simulate("sog-chip", dict([path.split("=")]))


def test_a_nearly_blocked_channel_is_the_limit_of_one_fewer():
    narrow = {f"channel[0].distributor.{phase}.width": "0.5 um" for phase in ("gas", "liquid")}
    blocked, fewer = simulate("sog-chip", narrow), simulate("sog-chip", {"channels": 31})
    assert blocked["singlet_flow"] == pytest.approx(fewer["singlet_flow"], rel=1e-4)


def test_backflow_is_refused_with_its_cause():
    with pytest.raises(SolveError, match=r"gas distributor.*channel 2.*backwards"):
        simulate(
            "sog-chip", {"channel[2].distributor.liquid.width": "2 mm", "channel[2].distributor.liquid.depth": "0.3 mm"}
        )


def test_random_points_of_the_design_box_solve_from_cold():
    assert outcomes(20, seed=2) == {"solved": 20}


@pytest.mark.parametrize(("gas", "liquid"), [(39.23737, 0.1346836), (53.99278, 0.2105166), (63.33644, 0.2443114)])
def test_the_plenum_does_not_settle_on_its_negative_root(gas, liquid):
    case = load("sog-chip", {"gas.flow": f"{gas} sccm", "liquid.flow": f"{liquid} mL/min"})
    assert solve(case)["singlet_flow"] == pytest.approx(Chip(1e-7).results(case.values)["singlet_flow"], rel=1e-3)


def test_a_result_on_one_mesh_alone_is_not_shown(monkeypatch):
    solve_on = meshing.solve_on

    def only_coarsest(case, groups, model, *rest):
        found = solve_on(case, groups, model, *rest)
        converged = model.elements == meshing.COARSEST
        return replace(found, attempt=replace(found.attempt, converged=converged))

    monkeypatch.setattr(refinement, "solve_on", only_coarsest)
    with pytest.raises(SolveError, match="No trustworthy solution"):
        simulate("copper-bed")
