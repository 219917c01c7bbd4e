"""What is called optimal is so, whatever the start and the units. Each expected value is a closed form."""

import math
import random

import casadi as ca
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.environ import TerminationCondition, exp, log, sqrt
from scipy.optimize import linprog

import mureactor.solver  # noqa: F401
from benchmarks import hock_schittkowski as hs
from mureactor.solver.round_off import Magnitudes


def build(start, cost=None, limits=None, bounds=(None, None)):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(start)), initialize=dict(enumerate(start)), bounds=bounds)
    if cost:
        model.cost = pyo.Objective(expr=cost(*model.x.values()))
    model.limits = pyo.ConstraintList()
    for limit in limits(*model.x.values()) if limits else ():
        model.limits.add(limit)
    return model


def solve(model, **keywords):
    return pyo.SolverFactory("mureactor").solve(model, **keywords).solver


def answer(model):
    outcome = solve(model)
    assert outcome.termination_condition == TerminationCondition.optimal, outcome.message
    return [x.value for x in model.x.values()]


def growth_fit(a, b):
    return sum((a * exp(b * t) - 2 * math.exp(0.5 * t)) ** 2 for t in range(11))


OPTIMA = {
    "far from a start of zero": ([0], lambda x: (x - 2000) ** 2, None, [2000]),
    "steep at the start": ([30], lambda x: exp(x) - 2 * x, None, [math.log(2)]),
    "steeper still": ([100], lambda x: exp(x) - 2 * x, None, [math.log(2)]),
    "an exact fit": ([1, 1.5], growth_fit, None, [2, 0.5]),
    "a tiny objective": ([5], lambda x: 1e-12 * (exp(x) - 2 * x), None, [math.log(2)]),
    "a huge objective": ([5], lambda x: 1e12 * (exp(x) - 2 * x), None, [math.log(2)]),
    "an offset": ([5], lambda x: 1e15 + exp(x) - 2 * x, None, [math.log(2)]),
    "parts of unlike size": (
        [3, 9],
        lambda x, y: 1e12 * (x - 1) ** 2 + 1e-12 * (exp(y) - 2 * y),
        None,
        [1, math.log(2)],
    ),
    "a narrow valley": ([5, 5], lambda x, y: 1e9 * (x - y) ** 2 + (x + y - 2) ** 2, None, [1, 1]),
    "ends at zero": ([3, -2], lambda x, y: x**2 + x * y + y**2, None, [0, 0]),
    "a quartic at zero": ([3], lambda x: x**4, None, [0]),
    "a quartic": ([3], lambda x: (x - 1) ** 4, None, [1]),
    "a flow from one": ([1], lambda x: (x - 1e-9) ** 2, None, [1e-9]),
    "a flow from zero": ([0], lambda x: exp(1e9 * x) - 2e9 * x, None, [1e-9 * math.log(2)]),
    "a flow beside a pressure": (
        [1, 1],
        lambda q, p: -q,
        lambda q, p: [p == 1e5 + 1e14 * q + 1e23 * q**2, p <= 3e5, q >= 0],
        [1e-9, 3e5],
    ),
    "a tiny limit": ([1], lambda x: x**2, lambda x: [x >= 1e-12], [1e-12]),
    "on a maximum": ([0], lambda x: (x**2 - 1) ** 2, None, [1]),
    "on a maximum, with an offset": ([0], lambda x: 1e18 + (x**2 - 1) ** 2, None, [1]),
    "on a saddle": ([0, 0], lambda x, y: x**2 - y**2 + y**4 / 2, None, [0, 1]),
    "on an inflection": ([0], lambda x: x**3 + 0.75 * x**4, None, [1]),
    "on a wide inflection": ([0], lambda x: 1 + (x / 1e9) ** 3 + 0.75 * (x / 1e9) ** 4, None, [1e9]),
    "on a narrow inflection": ([0], lambda x: 1 + (x / 1e-9) ** 3 + 0.75 * (x / 1e-9) ** 4, None, [1e-9]),
}


@pytest.mark.parametrize(("start", "cost", "limits", "expected"), OPTIMA.values(), ids=OPTIMA)
def test_optima(start, cost, limits, expected):
    model = build(start, cost, limits)
    found = answer(model)
    for number, exact in zip(found, expected, strict=True):
        assert abs(number) == pytest.approx(exact, rel=1e-6, abs=0 if exact else 1e-12)
    assert pyo.value(model.cost) <= cost(*expected) + 1e-9 * abs(cost(*start))


def test_powells_singular_function():
    def cost(a, b, c, d):
        return (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4

    # So flat a minimum has only half the digits.
    assert answer(build([3, -1, 0, 1], cost)) == pytest.approx([0] * 4, abs=1e-6)


def test_magnitudes_are_those_of_the_terms_that_cancel():
    x = ca.SX.sym("x", 2)
    terms = ca.vertcat(x[0] - x[1], 3 * (ca.exp(x[0] - x[1]) - 1), 1 / x[1] ** 2, ca.log(x[0] / x[1]), 7)
    assert Magnitudes(x, terms)(np.array([1e9, 1e9])) == pytest.approx([1e9, 3, 1e-18, 1, 7], rel=1e-12, abs=0)


def test_the_bottom_of_a_circle_is_found_from_its_top():
    assert answer(build([0, 1], lambda x, y: y, lambda x, y: [x**2 + y**2 == 1])) == pytest.approx([0, -1])


def test_a_saddle_among_many_unknowns_is_left():
    model = build([0] * 400, lambda *x: sum(v**2 for v in x[1:]) + (x[0] ** 2 - 1) ** 2)
    assert abs(answer(model)[0]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("cost", "expected"),
    [(lambda x: sqrt(x), 0), (lambda x: x**2, 0), (lambda x: x * log(x) + 25 * x, math.exp(-26))],
    ids=["an infinite slope", "no slope", "just inside"],
)
def test_optima_at_a_bound(cost, expected):
    assert answer(build([1], cost, bounds=(0, 5))) == [pytest.approx(expected, rel=1e-7, abs=0)]


UNBOUNDED = {
    "a line": (lambda x: -x, None),
    "a gentle line": (lambda x: 1e6 - 1e-12 * x, None),
    "a cap": (lambda x: -((x - 1) ** 2), None),
    "a logarithm": (lambda x: -log(x), 0.1),
    "a reciprocal": (lambda x: 1 / x, 0.1),
    "a decay": pytest.param(lambda x: exp(-x), None, marks=pytest.mark.slow),
    "a saturation": (lambda x: -x / (1 + x), 0),
    "a conversion": (lambda x: -(1 - exp(-1e3 * x)), 0),
}


@pytest.mark.parametrize(("cost", "low"), UNBOUNDED.values(), ids=UNBOUNDED)
def test_an_objective_with_no_minimum_is_unbounded(cost, low):
    model = build([1], cost, bounds=(low, None))
    outcome = solve(model)
    assert outcome.termination_condition == TerminationCondition.unbounded, outcome.message
    assert "x[0]" in outcome.message and model.x[0].value == 1


@pytest.mark.parametrize(
    "cost", [lambda x, y: -exp(-((x - 100) ** 2)), lambda x, y: sqrt(x**2 + y**2) + x / 10], ids=["plateau", "cone"]
)
def test_what_cannot_be_solved_is_called_neither_optimal_nor_unbounded(cost):
    assert solve(build([3, 1], cost)).termination_condition not in ("optimal", "unbounded")


def test_redundant_equations_do_not_inflate_the_duals():
    """Dantzig's transport problem, with supply equal to demand."""
    prices, totals = [2.5, 1.7, 1.8, 2.5, 1.8, 1.4], [350, 600, 325, 300, 325]
    matrix = np.vstack([np.kron(np.eye(2), np.ones(3)), np.kron(np.ones(2), np.eye(3))])
    model = build(
        [1] * 6,
        lambda *x: pyo.sum_product(prices, x, index=range(6)),
        lambda *x: [
            sum(v for v, a in zip(x, row, strict=True) if a) == b for row, b in zip(matrix, totals, strict=True)
        ],
        bounds=(0, None),
    )
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    least = linprog(prices, A_eq=matrix, b_eq=totals).fun
    assert np.dot(prices, answer(model)) == pytest.approx(least, rel=1e-12)
    assert np.dot([model.dual[c] for c in model.limits.values()], totals) == pytest.approx(least, rel=1e-9)


def test_an_optimum_that_is_not_unique_says_so():
    assert "not unique" in solve(build([1, 1], lambda x, y: (x + y - 4) ** 2)).message


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
@pytest.mark.parametrize("cost", [None, lambda x, y: x + y], ids=["feasibility", "optimum"])
def test_a_narrow_miss_is_not_feasible(size, cost):
    model = build([1, 1], cost, lambda x, y: [x + y <= size, x >= 0.5 * size, y >= 0.5001 * size])
    assert solve(model).termination_condition != TerminationCondition.optimal


ROOTS = {
    "far below the start": ([1], lambda x: [x**2 == 4e-40], [2e-20]),
    "from a huge start": ([1e14], lambda x: [x**3 + x == 0.010001], [0.01]),
    "a double root at zero": ([1], lambda x: [x**2 == 0], [0]),
    "a double root": ([3], lambda x: [x**2 - 2 * x + 1 == 0], [1]),
    "round-off about zero": ([1], lambda x: [(x + 0.1) + 0.2 * exp(x) - 0.3 == 0], [0]),
    "singular at the start": ([0, 0], lambda x, y: [x * y == 4e-18, x - y == 0], [2e-9, 2e-9]),
}


@pytest.mark.parametrize(("start", "limits", "expected"), ROOTS.values(), ids=ROOTS)
def test_roots(start, limits, expected):
    model = build(start, None, limits, bounds=(0, None) if start == [0, 0] else (None, None))
    for number, exact in zip(answer(model), expected, strict=True):
        assert abs(number) == pytest.approx(exact, rel=1e-6, abs=0 if exact else 1e-15)


NO_ONE_ROOT = {
    "none, by a little": lambda x, y: [x**2 == -1e-30, y == 2 * x],
    "none, but in the limit": pytest.param(lambda x, y: [exp(x) == 0, y == 2 * x], marks=pytest.mark.slow),
    "one that a limit forbids": lambda x, y: [x**3 == 8e-27, y == 2 * x, x <= 1.999e-9],
    "nothing said": lambda x, y: [0 * x == 0, y**2 == 1],
    "nothing said at this point": lambda x, y: [(y - 1) * x == 0, y**3 == 1],
    "said twice": lambda x, y: [x + y == 2, 2 * x + 2 * y == 4],
    "said twice, with round-off": lambda x, y: [0.1 * x + 0.2 * y == 0.7, 0.3 * x + 0.6 * y == 2.1],
    "said twice, on a curve": lambda x, y: [x * y == 3, log(x) + log(y) == math.log(3)],
}


@pytest.mark.parametrize("limits", NO_ONE_ROOT.values(), ids=NO_ONE_ROOT)
def test_a_square_model_without_one_root_is_not_solved(limits):
    model = build([1, 1], None, limits)
    assert solve(model).termination_condition != TerminationCondition.optimal
    assert [x.value for x in model.x.values()] == [1, 1]


def test_a_scaling_factor_gives_a_size_that_nothing_else_does():
    model = build([0], lambda x: (x / 1e-20) ** 3 + 0.75 * (x / 1e-20) ** 4)
    model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.scaling_factor[model.x] = 1e20
    assert answer(model) == [pytest.approx(-1e-20, rel=1e-9, abs=0)]


def test_scaling_factors_cannot_change_the_answer():
    for factor in (1e-9, 1e9):
        model = build([0], lambda x: exp(1e9 * x) - 2e9 * x)
        model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        model.scaling_factor[model.x] = factor
        assert answer(model) == [pytest.approx(1e-9 * math.log(2), rel=1e-9, abs=0)]


@pytest.mark.parametrize("seed", range(10))
def test_linear_programs_in_any_units_agree_with_highs(seed):
    rng = np.random.default_rng(seed)
    matrix, sides, prices = rng.integers(1, 6, (4, 5)), rng.integers(5, 12, 4), -rng.integers(1, 6, 5)
    units, weights = 10.0 ** rng.integers(-9, 10, 5), 10.0 ** rng.integers(-9, 10, 5)

    def dot(row, x):
        return sum(float(a) * v for a, v in zip(row * units, x, strict=True))

    model = build(
        [0] * 5,
        lambda *x: dot(weights[4] * prices, x),
        lambda *x: [dot(w * row, x) <= w * side for w, row, side in zip(weights, matrix, sides, strict=False)],
        bounds=(0, None),
    )
    assert prices @ (units * answer(model)) == pytest.approx(linprog(prices, matrix, sides).fun, rel=1e-9)


# Problem 13 has no multipliers at its optimum, and takes long to fail.
REGULAR = [number for number in hs.PROBLEMS if number != 13]


@pytest.mark.parametrize("variant", hs.VARIANTS)
def test_some_of_hock_and_schittkowskis_problems(variant):
    found = [hs.verdict("mureactor", number, variant) for number in random.Random(variant).sample(REGULAR, 3)]
    assert "false" not in found and "published" in found


def test_the_comparison_can_tell_a_false_optimum():
    assert hs.judge(hs.PROBLEMS[1], [0.9, 0.81]) == hs.judge(hs.PROBLEMS[6], [1, 2]) == "false"


@pytest.mark.slow
@pytest.mark.parametrize("variant", ["standard", "all rescaled"])
def test_all_of_hock_and_schittkowskis_problems(variant):
    assert [number for number in REGULAR if hs.verdict("mureactor", number, variant) != "published"] == []
