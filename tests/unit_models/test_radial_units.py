"""Pore diffusion and the laminar tube in a user's own flowsheet, where the number of nodes is fixed."""

import math

import pytest
from pyomo.environ import SolverFactory, TerminationCondition, units, value
from pyomo.util.check_units import assert_units_consistent
from scipy.special import expn
from unit_harness import fix, flowsheet

from mureactor import InputError
from mureactor.properties import LiquidProperties, Reaction, ReactionPackage
from mureactor.unit_models import PackedBed, TaylorChannel


def with_unit(kind, place, constant, **options):
    model = flowsheet()
    fs = model.fs
    fs.liquid = LiquidProperties(solutes=["A", "B"], density=1000, viscosity=1e-3, diffusivity={"A": 0.0})
    decay = Reaction({"A": -1, "B": 1}, place, lambda at: constant / units.s * at.concentration["A"], can_reverse=False)
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions={"decay": decay})
    fs.unit = kind(liquid_properties=fs.liquid, reaction_package=fs.reactions, elements=6, radial_nodes=8, **options)
    fix(fs.unit.state("liquid_inlet"), flow_vol=1e-8, conc_mol_comp={"A": 100, "B": 0}, temperature=300, pressure=3e5)
    return model


def solved_bed(modulus):
    model = with_unit(PackedBed, "catalyst", 1e-3 * modulus**2, pore_diffusivity=1e-9, ksa=1e6)
    fix(model.fs.unit, area=1e-4, length=0.05 / modulus, particle_diameter=2e-3, voidage=0.5)
    return model.fs.unit, SolverFactory("mureactor").solve(model).solver


def test_a_bed():
    bed, outcome = solved_bed(10)
    inside = 3 * (10 / math.tanh(10) - 1) / 10**2
    assert outcome.message == "converged"
    assert value(bed.extent["decay"] / bed.surface_extent["decay"]) == pytest.approx(inside, rel=1e-3)
    assert value(bed.state("liquid_outlet").conc_mol_comp["A"]) == pytest.approx(100 * math.exp(-2.5 * inside), 1e-3)
    assert_units_consistent(bed)


def test_too_few_nodes_are_warned_of_or_refused():
    assert "8 radial_nodes cannot follow" in solved_bed(250)[1].message
    assert solved_bed(5000)[1].termination_condition == TerminationCondition.error


def test_a_tube_with_no_diffusion_at_all():
    model = with_unit(TaylorChannel, "liquid", 0.03, mixing="laminar")
    fix(model.fs.unit, diameter=1e-3, length=4 / math.pi)
    assert SolverFactory("mureactor").solve(model).solver.message == "converged"
    assert value(model.fs.unit.state("liquid_outlet").conc_mol_comp["A"]) == pytest.approx(200 * expn(3, 1.5), 1e-3)
    assert_units_consistent(model.fs.unit)


def test_a_missing_pore_diffusivity():
    with pytest.raises(InputError, match="no value for A"):
        with_unit(PackedBed, "catalyst", 1.0, pore_diffusivity={"B": 1e-9}, ksa=1.0)
