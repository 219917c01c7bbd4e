"""Compare the solver with pounce on Hock-Schittkowski problems: `python benchmarks/hock_schittkowski.py [SOLVER...]`.

The problems and their optima are those of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes, 1981.
Each is solved from its standard start, from three poor ones, and in three sets of units. Both solvers have their
default options. An answer that claims to be optimal is judged in the problem's own units, by neither solver.
"""

import logging
import math
import random
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.environ import cos, exp, log, sin
from scipy.optimize import minimize

import mureactor.solver  # noqa: F401

Bound = tuple[float | None, float | None]
FREE, POSITIVE, R2 = (None, None), (0, None), 2**0.5


@dataclass(frozen=True)
class Problem:
    """`terms` gives the objective, what must be zero, and what must not be negative."""

    start: Sequence[float]
    optimum: float
    terms: Callable[..., tuple[Any, list[Any], list[Any]]]
    bounds: Bound | list[Bound] = FREE

    @property
    def all_bounds(self) -> list[Bound]:
        return self.bounds if isinstance(self.bounds, list) else [self.bounds] * len(self.start)


def rosenbrock(a: Any, b: Any) -> Any:
    return 100 * (b - a**2) ** 2 + (1 - a) ** 2


# fmt: off
PROBLEMS = {
    1: Problem((-2, 1), 0, lambda a, b: (rosenbrock(a, b), [], []), [FREE, (-1.5, None)]),
    3: Problem((10, 1), 0, lambda a, b: (b + 1e-5 * (b - a) ** 2, [], []), [FREE, POSITIVE]),
    4: Problem((1.125, 0.125), 8 / 3, lambda a, b: ((a + 1) ** 3 / 3 + b, [], []), [(1, None), POSITIVE]),
    5: Problem((0, 0), -(3**0.5) / 2 - math.pi / 3,
               lambda a, b: (sin(a + b) + (a - b) ** 2 - 1.5 * a + 2.5 * b + 1, [], []), [(-1.5, 4), (-3, 3)]),
    6: Problem((-1.2, 1), 0, lambda a, b: ((1 - a) ** 2, [10 * (b - a**2)], [])),
    7: Problem((2, 2), -(3**0.5), lambda a, b: (log(1 + a**2) - b, [(1 + a**2) ** 2 + b**2 - 4], [])),
    9: Problem((0, 0), -0.5, lambda a, b: (sin(math.pi * a / 12) * cos(math.pi * b / 16), [4 * a - 3 * b], [])),
    10: Problem((-10, 10), -1, lambda a, b: (a - b, [], [-3 * a**2 + 2 * a * b - b**2 + 1])),
    11: Problem((4.9, 0.1), -8.498464223, lambda a, b: ((a - 5) ** 2 + b**2 - 25, [], [b - a**2])),
    12: Problem((0, 0), -30, lambda a, b: (a**2 / 2 + b**2 - a * b - 7 * a - 7 * b, [], [25 - 4 * a**2 - b**2])),
    13: Problem((-2, -2), 1, lambda a, b: ((a - 2) ** 2 + b**2, [], [(1 - a) ** 3 - b]), POSITIVE),
    14: Problem((2, 2), 9 - 2.875 * 7**0.5,
                lambda a, b: ((a - 2) ** 2 + (b - 1) ** 2, [a - 2 * b + 1], [1 - a**2 / 4 - b**2])),
    15: Problem((-2, 1), 306.5, lambda a, b: (rosenbrock(a, b), [], [a * b - 1, a + b**2]), [(None, 0.5), FREE]),
    18: Problem((2, 2), 5, lambda a, b: (a**2 / 100 + b**2, [], [a * b - 25, a**2 + b**2 - 25]), [(2, 50), (0, 50)]),
    19: Problem((20.1, 5.84), -6961.81381, lambda a, b: (
        (a - 10) ** 3 + (b - 20) ** 3, [], [(a - 5) ** 2 + (b - 5) ** 2 - 100, 82.81 - (b - 5) ** 2 - (a - 6) ** 2]),
        [(13, 100), (0, 100)]),
    21: Problem((-1, -1), -99.96, lambda a, b: (a**2 / 100 + b**2 - 100, [], [10 * a - b - 10]), [(2, 50), (-50, 50)]),
    22: Problem((2, 2), 1, lambda a, b: ((a - 2) ** 2 + (b - 1) ** 2, [], [2 - a - b, b - a**2])),
    23: Problem((3, 1), 2, lambda a, b: (
        a**2 + b**2, [], [a + b - 1, a**2 + b**2 - 1, 9 * a**2 + b**2 - 9, a**2 - b, b**2 - a]), (-50, 50)),
    24: Problem((1, 0.5), -1, lambda a, b: (
        ((a - 3) ** 2 - 9) * b**3 / (27 * 3**0.5), [], [a / 3**0.5 - b, a + 3**0.5 * b, 6 - a - 3**0.5 * b]), POSITIVE),
    26: Problem((-2.6, 2, 2), 0, lambda a, b, c: ((a - b) ** 2 + (b - c) ** 4, [(1 + b**2) * a + c**4 - 3], [])),
    27: Problem((2, 2, 2), 0.04, lambda a, b, c: ((a - 1) ** 2 / 100 + (b - a**2) ** 2, [a + c**2 + 1], [])),
    28: Problem((-4, 1, 1), 0, lambda a, b, c: ((a + b) ** 2 + (b + c) ** 2, [a + 2 * b + 3 * c - 1], [])),
    29: Problem((1, 1, 1), -16 * R2, lambda a, b, c: (-a * b * c, [], [48 - a**2 - 2 * b**2 - 4 * c**2])),
    30: Problem((1, 1, 1), 1, lambda a, b, c: (a**2 + b**2 + c**2, [], [a**2 + b**2 - 1]),
                [(1, 10), (-10, 10), (-10, 10)]),
    31: Problem((1, 1, 1), 6, lambda a, b, c: (9 * a**2 + b**2 + 9 * c**2, [], [a * b - 1]),
                [(-10, 10), (1, 10), (-10, 1)]),
    32: Problem((0.1, 0.7, 0.2), 1, lambda a, b, c: (
        (a + 3 * b + c) ** 2 + 4 * (a - b) ** 2, [1 - a - b - c], [6 * b + 4 * c - a**3 - 3]), POSITIVE),
    34: Problem((0, 1.05, 2.9), -math.log(math.log(10)), lambda a, b, c: (-a, [], [b - exp(a), c - exp(b)]),
                [(0, 100), (0, 100), (0, 10)]),
    35: Problem((0.5, 0.5, 0.5), 1 / 9, lambda a, b, c: (
        9 - 8 * a - 6 * b - 4 * c + 2 * a**2 + 2 * b**2 + c**2 + 2 * a * b + 2 * a * c, [], [3 - a - b - 2 * c]),
        POSITIVE),
    36: Problem((10, 10, 10), -3300, lambda a, b, c: (-a * b * c, [], [72 - a - 2 * b - 2 * c]),
                [(0, 20), (0, 11), (0, 42)]),
    38: Problem((-3, -1, -3, -1), 0, lambda a, b, c, d: (
        rosenbrock(a, b) + 90 * (d - c**2) ** 2 + (1 - c) ** 2 + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2)
        + 19.8 * (b - 1) * (d - 1), [], []), (-10, 10)),
    39: Problem((2, 2, 2, 2), -1, lambda a, b, c, d: (-a, [b - a**3 - c**2, a**2 - b - d**2], [])),
    40: Problem((0.8,) * 4, -0.25, lambda a, b, c, d: (-a * b * c * d, [a**3 + b**2 - 1, a**2 * d - c, d**2 - b], [])),
    43: Problem((0, 0, 0, 0), -44, lambda a, b, c, d: (
        a**2 + b**2 + 2 * c**2 + d**2 - 5 * a - 5 * b - 21 * c + 7 * d, [],
        [8 - a**2 - b**2 - c**2 - d**2 - a + b - c + d, 10 - a**2 - 2 * b**2 - c**2 - 2 * d**2 + a + d,
         5 - 2 * a**2 - b**2 - c**2 - 2 * a + b + d])),
    46: Problem((R2 / 2, 1.75, 0.5, 2, 2), 0, lambda a, b, c, d, e: (
        (a - b) ** 2 + (c - 1) ** 2 + (d - 1) ** 4 + (e - 1) ** 6,
        [a**2 * d + sin(d - e) - 1, b + c**4 * d**2 - 2], [])),
    48: Problem((3, 5, -3, 2, -2), 0, lambda a, b, c, d, e: (
        (a - 1) ** 2 + (b - c) ** 2 + (d - e) ** 2, [a + b + c + d + e - 5, c - 2 * (d + e) + 3], [])),
    64: Problem((1, 1, 1), 6299.842428, lambda a, b, c: (
        5 * a + 50000 / a + 20 * b + 72000 / b + 10 * c + 144000 / c, [], [1 - 4 / a - 32 / b - 120 / c]),
        (1e-5, None)),
    65: Problem((-5, 5, 0), 0.9535288567, lambda a, b, c: (
        (a - b) ** 2 + (a + b - 10) ** 2 / 9 + (c - 5) ** 2, [], [48 - a**2 - b**2 - c**2]),
        [(-4.5, 4.5), (-4.5, 4.5), (-5, 5)]),
    71: Problem((1, 5, 5, 1), 17.0140173, lambda a, b, c, d: (
        a * d * (a + b + c) + c, [a**2 + b**2 + c**2 + d**2 - 40], [a * b * c * d - 25]), (1, 5)),
    77: Problem((2,) * 5, 0.24150513, lambda a, b, c, d, e: (
        (a - 1) ** 2 + (a - b) ** 2 + (c - 1) ** 2 + (d - 1) ** 4 + (e - 1) ** 6,
        [a**2 * d + sin(d - e) - 2 * R2, b + c**4 * d**2 - 8 - R2], [])),
    78: Problem((-2, 1.5, 2, -1, -1), -2.91970041, lambda a, b, c, d, e: (
        a * b * c * d * e, [a**2 + b**2 + c**2 + d**2 + e**2 - 10, b * c - 5 * d * e, a**3 + b**3 + 1], [])),
    100: Problem((1, 2, 0, 4, 0, 1, 1), 680.6300573, lambda a, b, c, d, e, f, g: (
        (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6 + 7 * f**2 + g**4 - 4 * f * g
        - 10 * f - 8 * g, [],
        [127 - 2 * a**2 - 3 * b**4 - c - 4 * d**2 - 5 * e, 282 - 7 * a - 3 * b - 10 * c**2 - d + e,
         196 - 23 * a - b**2 - 6 * f**2 + 8 * g, -4 * a**2 - b**2 + 3 * a * b - 2 * c**2 - 5 * f + 11 * g])),
    106: Problem((5000, 5000, 5000, 200, 350, 150, 225, 425), 7049.330923, lambda a, b, c, d, e, f, g, h: (
        a + b + c, [],
        [1 - 0.0025 * (d + f), 1 - 0.0025 * (e + g - d), 1 - 0.01 * (h - e),
         a * f - 833.33252 * d - 100 * a + 83333.333, b * g - 1250 * e - b * d + 1250 * d,
         c * h - 1250000 - c * e + 2500 * e]),
        [(100, 10000), (1000, 10000), (1000, 10000), *[(10, 1000)] * 5]),
}
# fmt: on

# A factor on the start, and the decades by which the variables, the objective and the constraints may be rescaled.
VARIANTS = {
    "standard": (1, 0, 0, 0),
    "start 0": (0, 0, 0, 0),
    "start ×1e-6": (1e-6, 0, 0, 0),
    "start ×1e3": (1e3, 0, 0, 0),
    "variables rescaled": (1, 9, 0, 0),
    "functions rescaled": (1, 0, 12, 9),
    "all rescaled": (1, 9, 12, 9),
}
VERDICTS = ("published", "other local", "failed", "false")


def build(number: int, variant: str, seed: int = 0) -> tuple[Any, list[float]]:
    """The model, and the factors that turn its variables into the problem's."""
    problem, (factor, *decades), rng = PROBLEMS[number], VARIANTS[variant], random.Random(1000 * seed + number)

    def unit(kind: int) -> float:
        return 10.0 ** rng.randint(-decades[kind], decades[kind])

    model, units = pyo.ConcreteModel(), [unit(0) for _ in problem.start]
    model.x = pyo.Var(range(len(units)))
    for x, start, bounds, size in zip(model.x.values(), problem.start, problem.all_bounds, units, strict=True):
        x.bounds = tuple(None if bound is None else bound / size for bound in bounds)
        x.set_value(factor * start / size, skip_validation=True)
    cost, zero, positive = problem.terms(*(size * x for size, x in zip(units, model.x.values(), strict=True)))
    model.cost, model.limits = pyo.Objective(expr=unit(1) * cost), pyo.ConstraintList()
    for relation in [*(unit(2) * term == 0 for term in zero), *(unit(2) * term >= 0 for term in positive)]:
        model.limits.add(relation)
    return model, units


def violation(problem: Problem, x: Sequence[float]) -> float:
    """The largest, with each constraint measured against its terms where those are above 1."""
    _, zero, positive = problem.terms(*x)
    values = np.array([*zero, *positive])
    nudged = [problem.terms(*np.multiply(x, 1 + 1e-6 * row)) for row in np.eye(len(x))]
    terms = sum(np.abs([*near[1], *near[2]] - values) for near in nudged) / 1e-6
    zero, positive = (list(part) for part in np.split(values / np.fmax(terms, 1), [len(zero)]))
    for number, (low, high) in zip(x, problem.all_bounds, strict=True):
        positive += [0 if low is None else number - low, 0 if high is None else high - number]
    return max([*map(abs, zero), *(-term for term in positive)])


def judge(problem: Problem, x: Sequence[float]) -> str:
    """Away from the published optimum, an answer is another local one if SLSQP finds nothing better close by."""
    cost, zero, positive = problem.terms(*x)
    tolerance = 1e-5 * max(1, abs(problem.optimum))
    if violation(problem, x) > 1e-5:
        return "false"
    if cost <= problem.optimum + tolerance:
        return "published"
    rng, reach = np.random.default_rng(0), 0.01 * np.fmax(1, np.abs(x))
    box = [
        (max(at - far, -math.inf if low is None else low), min(at + far, math.inf if high is None else high))
        for at, far, (low, high) in zip(x, reach, problem.all_bounds, strict=True)
    ]
    parts = [("eq", 1, zero), ("ineq", 2, positive)]
    limits = [{"type": kind, "fun": lambda at, n=n: problem.terms(*at)[n]} for kind, n, terms in parts if terms]
    for _ in range(8):
        start = np.clip(x + reach * rng.uniform(-1, 1, len(x)), *np.transpose(box))
        near = minimize(
            lambda at: problem.terms(*at)[0], start, method="SLSQP", bounds=box, constraints=limits, tol=1e-14
        )
        if violation(problem, near.x) < 1e-11 and near.fun < cost - 1e-7 * max(1, abs(cost)):
            return "false"
    return "other local"


def verdict(solver: str, number: int, variant: str, seed: int = 0) -> str:
    model, units = build(number, variant, seed)
    results = pyo.SolverFactory(solver).solve(model, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        return "failed"
    model.solutions.load_from(results)
    return judge(PROBLEMS[number], [size * x.value for size, x in zip(units, model.x.values(), strict=True)])


if __name__ == "__main__":
    import pyomo_pounce  # noqa: F401

    logging.disable(logging.WARNING)
    for name in sys.argv[1:] or ["mureactor", "pounce"]:
        print(f"{name}, on {len(PROBLEMS)} problems: {', '.join(VERDICTS)}")
        for variant in VARIANTS:
            found = {number: verdict(name, number, variant) for number in PROBLEMS}
            counts = Counter(found.values())
            missed = " ".join(f"{number}:{kind}" for number, kind in found.items() if kind != "published")
            print(f"  {variant:20}", *(f"{counts[kind]:3}" for kind in VERDICTS), "", missed, flush=True)
