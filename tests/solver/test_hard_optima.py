"""Optima with unknowns that hardly matter, with kinks beside them, or with limits that repeat one another."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.linalg import solve_discrete_are
from scipy.optimize import least_squares
from small_flowsheets import outcome
from unit_harness import fix, flowsheet, solve

from mureactor.properties import LiquidProperties, Reaction, ReactionPackage
from mureactor.unit_models import StirredTank, TaylorChannel


def test_control_to_the_origin_over_a_long_horizon():
    model, steps = pyo.ConcreteModel(), range(150)
    model.x, model.u = pyo.Var(range(151), initialize=0), pyo.Var(steps, bounds=(-20, 20), initialize=0)
    model.x[0].fix(5)
    model.motion = pyo.Constraint(steps, rule=lambda m, n: m.x[n + 1] == 0.9 * m.x[n] + 0.5 * m.u[n])
    model.cost = pyo.Objective(expr=sum(model.x[n] ** 2 + 0.1 * model.u[n] ** 2 for n in steps))
    is_optimal, message = outcome(model)
    assert is_optimal and "not unique" not in message
    assert pyo.value(model.cost) == pytest.approx(25 * solve_discrete_are([[0.9]], [[0.5]], [[1]], [[0.1]])[0, 0])


def test_a_trace_at_equilibrium_is_right_or_warned_of():
    """A ⇌ B ⇌ C, with ideal mixing."""
    model, energies = pyo.ConcreteModel(), np.array([0.0, 1.0, 50.0])
    model.n = pyo.Var(range(3), initialize=1, bounds=(0, None))
    model.balance = pyo.Constraint(expr=sum(model.n.values()) == 1)
    model.gibbs = pyo.Objective(expr=sum(n * (float(energies[i]) + pyo.log(n)) for i, n in model.n.items()))
    is_optimal, message = outcome(model)
    found, exact = [n.value for n in model.n.values()], np.exp(-energies) / np.exp(-energies).sum()
    assert is_optimal and found[:2] == pytest.approx(exact[:2], rel=1e-7)
    assert found[2] == pytest.approx(exact[2], rel=1e-3, abs=0) or "The least certain is n[2]" in message


def with_traces(start, bounds, cost):
    model = pyo.ConcreteModel()
    model.a, model.n = pyo.Var(initialize=start, bounds=bounds), pyo.Var(range(3), initialize=0.3, bounds=(1e-50, None))
    model.balance = pyo.Constraint(expr=sum(model.n.values()) == 1)
    model.cost = pyo.Objective(expr=cost(model.a) + sum(n * (25 * i + pyo.log(n)) for i, n in model.n.items()))
    return model


def test_a_trace_hides_neither_a_maximum_nor_a_plateau():
    assert pyo.value(solve(with_traces(0.5, (0, 1), lambda a: a * (1 - a))).cost) == pytest.approx(0, abs=1e-6)
    model = with_traces(10, (0, None), lambda a: -a * pyo.exp(-a))
    assert not outcome(model)[0] or model.a.value == pytest.approx(1)


def test_a_maximum_along_a_limit_is_left():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var()
    model.outside = pyo.Constraint(expr=model.x**2 + model.y**2 >= 1)
    model.cost = pyo.Objective(expr=(model.x + 0.5) ** 2 + (model.y + 0.5) ** 2)
    assert pyo.value(solve(model).cost) == pytest.approx((1 - 0.5**0.5) ** 2)


def test_a_small_bound_is_still_a_bound():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(initialize=1e-14, bounds=(1e-16, None)), pyo.Var()
    model.tie, model.cost = pyo.Constraint(expr=model.y == 1e16 * model.x), pyo.Objective(expr=model.y)
    assert solve(model).y.value == pytest.approx(1)


def test_the_dual_of_a_unit_that_is_switched_off():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.total, model.off = pyo.Constraint(expr=model.x + model.y <= 10), pyo.Constraint(expr=model.y <= 0)
    model.gain = pyo.Objective(expr=model.x + 3 * model.y, sense=pyo.maximize)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(model)
    assert [model.dual[model.total], model.dual[model.off]] == pytest.approx([1, 2])


def series(unit, first, flows, **sizes):
    """A → B → C. D, which would take B too, is never there."""
    model = flowsheet()
    fs = model.fs
    model.k = pyo.Var([1, 2], initialize={1: 0.1, 2: 0.03}, bounds=(0, 10))
    model.k.fix()
    fs.liquid = LiquidProperties(solutes=list("ABCD"), density=1000, viscosity=1e-3)
    reactions = {
        "first": Reaction({"A": -1, "B": 1}, "liquid", lambda at: model.k[1] * first(at.concentration["A"])),
        "second": Reaction({"B": -1, "C": 1}, "liquid", lambda at: model.k[2] * at.concentration["B"]),
        "side": Reaction({"B": -1, "D": -1}, "liquid", lambda at: at.concentration["B"] * at.concentration["D"] / 100),
    }
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions=reactions)
    fs.unit = unit(range(len(flows)), liquid_properties=fs.liquid, reaction_package=fs.reactions, elements=6)
    for own, flow in zip(fs.unit.values(), flows, strict=True):
        fed = {"A": 100, "B": 0, "C": 0, "D": 0}
        fix(own.state("liquid_inlet"), flow_vol=flow, conc_mol_comp=fed, temperature=300, pressure=5e5)
        fix(own, **sizes)
    return solve(model)


@pytest.mark.parametrize("most_c", [None, 10])
def test_the_best_length_with_a_species_that_stays_absent(most_c):
    model = series(TaylorChannel, lambda a: a, [1e-8], diameter=1e-3, length=0.1)
    tube = model.fs.unit[0]
    tube.length.unfix()
    leaving = tube.state("liquid_outlet").conc_mol_comp
    model.made = pyo.Objective(expr=leaving["B"], sense=pyo.maximize)
    if most_c:
        model.purity = pyo.Constraint(expr=leaving["C"] <= most_c)
    time = pyo.value(solve(model).fs.unit[0].residence_time)
    if most_c:
        assert 100 * (1 + (0.03 * math.exp(-0.1 * time) - 0.1 * math.exp(-0.03 * time)) / 0.07) == pytest.approx(
            10, 1e-4
        )
    else:
        assert time == pytest.approx(math.log(0.1 / 0.03) / 0.07, rel=1e-4)


def test_a_fit_from_constants_of_zero():
    times = [2.0, 8.0, 30.0]
    model = series(TaylorChannel, lambda a: a, [math.pi / 4 * 1e-7 / time for time in times], diameter=1e-3, length=0.1)
    model.k.fix(0)
    solve(model).k.unfix()
    misfit = 0
    for tube, time in zip(model.fs.unit.values(), times, strict=True):
        found, first, second = tube.state("liquid_outlet").conc_mol_comp, math.exp(-0.2 * time), math.exp(-0.05 * time)
        misfit += (found["A"] - 100 * first) ** 2 + (found["B"] - 400 / 3 * (second - first)) ** 2
    model.misfit = pyo.Objective(expr=misfit)
    assert [k.value for k in solve(model).k.values()] == pytest.approx([0.2, 0.05], rel=1e-4)


def test_a_fit_with_a_run_in_which_the_reactant_is_spent():
    times = np.array([10.0, 5.0, 25.0])

    def leaving(k):
        used = np.minimum(50 * k[0] * times, 100)
        return np.column_stack([100 - used, used / (1 + k[1] * times)])

    measured = leaving([0.1, 0.03]) * np.array([[1.02], [0.98], [1.02]])
    model = series(StirredTank, lambda _: 50, (1e-7 / times).tolist(), volume=1e-7)
    found = [[tank.state("liquid_outlet").conc_mol_comp[name] for name in "AB"] for tank in model.fs.unit.values()]
    model.k[1].fix(0.07)
    solve(model).k.unfix()
    pairs = zip((own for row in found for own in row), measured.ravel().tolist(), strict=True)
    model.misfit = pyo.Objective(expr=sum((own - number) ** 2 for own, number in pairs))
    best = least_squares(lambda k: (leaving(k) - measured).ravel(), [0.1, 0.03], xtol=1e-14, ftol=1e-14).x
    assert [k.value for k in solve(model).k.values()] == pytest.approx(best, rel=1e-5)
