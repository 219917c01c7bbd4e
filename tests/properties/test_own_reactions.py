"""A bare bed, with rates that are the user's own Python functions."""

import math

import pytest
from pyomo.environ import SolverFactory, TransformationFactory, check_optimal_termination, exp, units, value
from pyomo.network import Arc
from pyomo.util.check_units import assert_units_consistent
from unit_harness import fix, flowsheet, solve

from mureactor.properties import GasProperties, LiquidProperties, Reaction, ReactionPackage
from mureactor.unit_models import PackedBed

MOLAR = units.mol / units.m**3


def reaction(counts, law, place="liquid", heat=0.0):
    """`law` takes the concentrations and the temperature in SI."""

    def rate(at):
        return (
            law({name: c / MOLAR for name, c in at.concentration.items()}, at.temperature / units.K) * MOLAR / units.s
        )

    return Reaction(counts, place, rate, heat)


def beds(reactions, feed, seconds, count=1, **options):
    model = flowsheet()
    fs = model.fs
    fs.liquid = LiquidProperties(solutes=list(feed), density=1000, viscosity=1e-3, heat_capacity=2000)
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions=dict(zip("abc", reactions, strict=False)))
    fs.bed = PackedBed(range(count), liquid_properties=fs.liquid, reaction_package=fs.reactions, **options)
    fs.arcs = Arc(range(count - 1), rule=lambda _, n: (fs.bed[n].liquid_outlet, fs.bed[n + 1].liquid_inlet))
    TransformationFactory("network.expand_arcs").apply_to(model)
    fix(fs.bed[0].state("liquid_inlet"), flow_vol=1e-9, conc_mol_comp=feed, temperature=300, pressure=20e5)
    for bed in fs.bed.values():
        fix(bed, area=1e-6, length=seconds * 1e-3 / 0.4 / count, particle_diameter=1e-4, voidage=0.4)
    return model


def leaving(model, name):
    return value(model.fs.bed[len(model.fs.bed) - 1].state("liquid_outlet").conc_mol_comp[name])


def runaway(elements):
    law = reaction({"A": -1, "B": 1}, lambda c, t: 3e-3 * exp(12027 * (1 / 300 - 1 / t)) * c["A"], heat=-2e5)
    return beds([law], {"A": 2000, "B": 0}, 60, thermal="adiabatic", elements=elements)


def test_a_trace_beside_its_solvent():
    law = reaction({"A": -1, "W": -1, "B": 1}, lambda c, _: 9e5 / 55e3 * c["A"] ** 2 * c["W"])
    model = beds([law], {"A": 1e-5, "W": 55e3, "B": 0}, 1)
    assert_units_consistent(model)
    assert leaving(solve(model), "A") == pytest.approx(1e-6, rel=1e-4, abs=0)


@pytest.mark.parametrize("options", [{}, {"dispersion": 1e-6}], ids=["plug flow", "dispersion"])
@pytest.mark.parametrize("order", [0, 0.5])
def test_a_reactant_runs_out(order, options):
    model = solve(
        beds([reaction({"A": -1, "B": 1}, lambda c, _: 5 * c["A"] ** order)], {"A": 100, "B": 0}, 60, **options)
    )
    assert [leaving(model, "A"), leaving(model, "B")] == pytest.approx([0, 100], abs=1e-7)


def test_a_gas_of_zero_order_runs_out():
    model = flowsheet()
    fs = model.fs
    fs.liquid = LiquidProperties(density=1000, viscosity=1e-3)
    fs.gas = GasProperties(molar_mass=dict.fromkeys(["A", "B", "N2"], 0.028), viscosity=2e-5)
    law = reaction({"A": -1, "B": 1}, lambda c, _: 50, "gas")
    fs.reactions = ReactionPackage(property_package=fs.gas, reactions={"decay": law})
    fs.bed = bed = PackedBed(liquid_properties=fs.liquid, gas_properties=fs.gas, reaction_package=fs.reactions)
    fix(bed.state("liquid_inlet"), flow_vol=1e-9, temperature=300, pressure=5e5)
    fix(bed.state("gas_inlet"), flow_mol_comp={"A": 1e-7, "B": 0, "N2": 1e-6}, temperature=300, pressure=5e5)
    fix(bed, area=1e-6, length=0.03, particle_diameter=1e-4, voidage=0.4, liquid_holdup=0.5)
    flows = solve(model).fs.bed.state("gas_outlet").flow_mol_comp
    assert [value(flows[name]) * 1e7 for name in "AB"] == pytest.approx([0, 1], abs=1e-7)


@pytest.mark.parametrize("count", [1, 3])
def test_a_radical_chain_through_beds_in_series(count):
    chain = [
        reaction({"I": -1, "X": 2}, lambda c, _: 1e-5 * c["I"]),
        reaction({"M": -1}, lambda c, _: 20 * c["M"] * c["X"]),
        reaction({"X": -2}, lambda c, _: 1e6 * c["X"] ** 2),
    ]
    model = solve(beds(chain, {"I": 100, "M": 1000, "X": 0}, 900, count))
    assert leaving(model, "X") == pytest.approx(math.sqrt(1e-9 * math.exp(-9e-3)), rel=1e-4, abs=0)
    assert leaving(model, "M") == pytest.approx(566.701, rel=1e-4)


def test_a_runaway_and_then_none():
    model = solve(runaway(40))
    temperatures = model.fs.bed[0].axis.temperature
    assert max(value(t) for t in temperatures.values()) == pytest.approx(500, abs=0.05)
    model.fs.bed[0].state("liquid_inlet").conc_mol_comp["A"].fix(1e-3)
    assert leaving(solve(model), "A") == pytest.approx(1e-3 * math.exp(-0.18), rel=1e-5)


def test_too_few_elements_for_a_runaway_are_refused():
    model = runaway(8)
    results = SolverFactory("mureactor").solve(model)
    assert not check_optimal_termination(results) and "8 elements" in results.solver.message
    assert leaving(model, "A") == 1.0


def test_several_steady_states_are_logged(caplog):
    law = reaction({"A": -1}, lambda c, _: 25 * c["A"] / (1 + 0.1 * c["A"]) ** 2, "catalyst")
    solve(beds([law], {"A": 1000}, 3, ksa=0.02))
    assert "1.88, 57.9 or 920" in caplog.text


def test_a_smooth_profile_that_is_wrong_does_not_pass():
    """A seed grows through twelve decades, and each element adds its own small error."""
    steps = [reaction({"A": -1, "B": 1}, lambda c, _: (1e-12 + 6e-3 * c["B"]) * c["A"])]
    seconds = math.log(0.6 / 1e-12) / 0.6
    results = SolverFactory("mureactor").solve(beds(steps, {"A": 100, "B": 0}, seconds))
    assert "20 elements" in results.solver.message
    assert leaving(solve(beds(steps, {"A": 100, "B": 0}, seconds, elements=80)), "A") == pytest.approx(50, rel=1e-3)


def test_a_runaway_that_moves_into_the_next_bed():
    law = reaction({"A": -1, "B": 1}, lambda c, t: 6e-3 * exp(1e4 * (1 / 300 - 1 / t)) * c["A"], heat=-1.5e5)
    model = solve(beds([law], {"A": 1500, "B": 0}, 50, 2, thermal="adiabatic", elements=40))
    for bed in model.fs.bed.values():
        bed.length.fix(0.025)
    assert leaving(solve(model), "B") == pytest.approx(1500)
    assert value(model.fs.bed[0].state("liquid_outlet").temperature) < 320
