"""What is to be optimised: the variables, the objective and the limits, apart from any mesh or solver."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.schema import Input, Output, is_number
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.errors import InputError, SolveError
from mureactor.studies.requirements import EQUALITY_TOLERANCE, ROUND_OFF, Requirement, result_floor

PENALTY = 100.0
UPPER, LOWER = 1, -1
# Shares of a result below which a change is noise: where equations are solved for it, and where it is a plain formula.
SOLVED_NOISE, FORMULA_NOISE = 1e-3 * ROUND_OFF, 1e-15
NUDGE = 3e-3


@dataclass(frozen=True)
class Variable:
    """An input and its range. Its *position* runs from 0 to 1, on a logarithmic scale if the range is positive.

    Any other range is linear; or, if it has a `knee`, logarithmic on either side of zero down to about that value.
    """

    path: str
    low: float
    high: float
    is_whole: bool = False
    knee: float = 0.0

    @property
    def _angles(self) -> tuple[float, float]:
        """The start and the length of the range, in the inverse hyperbolic sine of the value over the knee."""
        start = math.asinh(self.low / self.knee)
        return start, math.asinh(self.high / self.knee) - start

    def value(self, position: Any) -> Any:
        if self.knee:
            return self.knee * ca.sinh(self._angles[0] + self._angles[1] * position)
        if self.low > 0:
            return self.low * math.e ** (math.log(self.high / self.low) * position)
        return self.low + (self.high - self.low) * position

    def position(self, value: float) -> float:
        if self.knee:
            return (math.asinh(value / self.knee) - self._angles[0]) / self._angles[1]
        if self.low > 0:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def slope(self, value: float) -> float:
        """The change of the value with the position."""
        if self.knee:
            return math.hypot(value, self.knee) * self._angles[1]
        return value * math.log(self.high / self.low) if self.low > 0 else self.high - self.low

    def nearest(self, value: float) -> float:
        """The allowed value that is closest."""
        inside = min(max(float(value), self.low), self.high)
        return round(inside) if self.is_whole else inside


@dataclass(frozen=True)
class Objective:
    """A result, or a variable. `sense` is 1 to maximise it and -1 to minimise it."""

    name: str
    sense: int


@dataclass(frozen=True)
class Allowance:
    """Room kept inside a limit for the spread of real chips: `size` at `positions`, and exponential away from them."""

    size: float
    growth: tuple[float, ...]
    positions: tuple[float, ...]

    def at(self, positions: Any) -> float:
        return self.size * math.exp(np.dot(self.growth, np.subtract(positions, self.positions)))


@dataclass(frozen=True)
class ResultLimit:
    """One side of a requirement. Breaking it by `size` costs about `penalty` times the objective's own size."""

    name: str
    value: float
    side: int
    size: float
    is_equality: bool = False
    penalty: float = PENALTY
    allowance: Allowance | None = None

    def room(self, positions: Any) -> float:
        return self.allowance.at(positions) if self.allowance else 0.0

    def is_broken(self, excess: float) -> bool:
        return abs(excess) > EQUALITY_TOLERANCE if self.is_equality else excess > ROUND_OFF


@dataclass(frozen=True)
class OptimisationProblem:
    case: Case
    variables: tuple[Variable, ...]
    objective: Objective | None = None
    limits: tuple[ResultLimit, ...] = ()

    @property
    def paths(self) -> list[str]:
        return [variable.path for variable in self.variables]

    def design(self, case: Case) -> dict[str, float]:
        """The allowed values nearest to a case's own; the middle of the range where it has no number."""
        own = [(variable, case.value(variable.path)) for variable in self.variables]
        return {v.path: v.nearest(value if is_number(value) else v.value(0.5)) for v, value in own}

    def design_at(self, positions: Iterable[float]) -> dict[str, float]:
        def value(variable: Variable, position: float) -> float:
            if position <= 0 or position >= 1:
                return variable.nearest(variable.low if position <= 0 else variable.high)
            return variable.nearest(variable.value(position))

        return {v.path: value(v, position) for v, position in zip(self.variables, positions, strict=True)}

    def positions(self, solution: Solution) -> np.ndarray:
        return np.array([v.position(solution.case.value(v.path)) for v in self.variables])

    def simulate(self, design: Mapping[str, float], near: Solution | None = None) -> Solution:
        """From nothing; or, smoothly, on the mesh of `near`."""
        return solve(self.case.with_values(design), near, keep_mesh=near is not None)

    def nudged(self, solution: Solution) -> Solution | None:
        """The solution after a small, irregular step in every variable, on the same mesh."""
        design = {}
        for number, (variable, position) in enumerate(zip(self.variables, self.positions(solution), strict=True)):
            inward = 1 if position < 0.5 else -1
            value = variable.value(position + inward * NUDGE / (1 + number) ** 0.5)
            design[variable.path] = self.measure(solution, variable.path) + inward if variable.is_whole else value
        try:
            return self.simulate(design, solution)
        except (InputError, SolveError):
            return None

    def measure(self, solution: Solution, name: str) -> float:
        return solution.case.value(name) if name in self.paths else solution[name]

    def spec(self, solution: Solution, name: str) -> Input | Output:
        return self.case.locate(name)[0] if name in self.paths else solution.spec(name)

    def size(self, solution: Solution, name: str) -> float:
        """What a change of a result or a variable is to be judged against. Never zero."""
        if name in self.paths:
            return self.variables[self.paths.index(name)].slope(solution.case.value(name))
        return abs(solution[name]) or floor_of(solution, name) or 1.0

    def excesses(self, solution: Solution) -> np.ndarray:
        """How far past each limit a solution is: linear when near, and logarithmic when far."""
        positions = self.positions(solution)
        past = [(x.side * (self.measure(solution, x.name) - x.value) + x.room(positions)) / x.size for x in self.limits]
        return np.arcsinh(past)

    def broken(self, solution: Solution) -> list[ResultLimit]:
        return [x for x, excess in zip(self.limits, self.excesses(solution), strict=True) if x.is_broken(excess)]

    def with_penalties(self, penalties: Sequence[float]) -> "OptimisationProblem":
        limits = (replace(x, penalty=penalty) for x, penalty in zip(self.limits, penalties, strict=True))
        return replace(self, limits=tuple(limits))


def _is_formula(solution: Solution) -> bool:
    return solution.meshes is not None and not solution.meshes.fine.model.system.size


def floor_of(solution: Solution, name: str) -> float:
    """The size below which a result is not known against itself. A plain formula has none."""
    return 0.0 if _is_formula(solution) else result_floor(solution, name)


def noise_of(solution: Solution, name: str, size: float) -> float:
    """The largest change that means nothing, in a result of about that size."""
    return (FORMULA_NOISE if _is_formula(solution) else SOLVED_NOISE) * max(size, floor_of(solution, name))


def limits_of(requirements: Iterable[Requirement], solution: Solution) -> tuple[ResultLimit, ...]:
    limits = []
    for wanted in requirements:
        possible = solution.spec(wanted.name).bounds
        for value, side in [(wanted.low, LOWER), (wanted.high, UPPER)][wanted.is_equality :]:
            if math.isfinite(value):
                # For a conversion of 99.9 %, what counts is the 0.1 % that is left.
                size = min(wanted.size or 1.0, abs(possible.high - value) or math.inf, abs(value) or math.inf)
                limits.append(ResultLimit(wanted.name, value, side, size, wanted.is_equality))
    return tuple(limits)
