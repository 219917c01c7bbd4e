"""What is to be optimised: the variables, the objective and the limits, apart from any mesh or solver."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.schema import Input, Output, is_number
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.studies.requirements import EQUALITY_TOLERANCE, ROUND_OFF, Requirement, result_floor

PENALTY = 100.0
UPPER, LOWER = 1, -1


@dataclass(frozen=True)
class Variable:
    """An input and its range. Its *position* runs from 0 to 1, on a logarithmic scale if the range is positive."""

    path: str
    low: float
    high: float
    is_whole: bool = False

    def value(self, position: Any) -> Any:
        if self.low > 0:
            return self.low * math.e ** (math.log(self.high / self.low) * position)
        return self.low + (self.high - self.low) * position

    def position(self, value: float) -> float:
        if self.low > 0:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def slope(self, value: float) -> float:
        """The change of the value with the position."""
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
            return variable.high if position >= 1 else variable.nearest(variable.value(position))

        return {v.path: value(v, position) for v, position in zip(self.variables, positions, strict=True)}

    def positions(self, solution: Solution) -> np.ndarray:
        return np.array([v.position(solution.case.value(v.path)) for v in self.variables])

    def simulate(self, design: Mapping[str, float], near: Solution | None = None) -> Solution:
        """From nothing; or, smoothly, on the mesh of `near`."""
        return solve(self.case.with_values(design), near, keep_mesh=near is not None)

    def measure(self, solution: Solution, name: str) -> float:
        return solution.case.value(name) if name in self.paths else solution[name]

    def spec(self, solution: Solution, name: str) -> Input | Output:
        return self.case.locate(name)[0] if name in self.paths else solution.spec(name)

    def size(self, solution: Solution, name: str) -> float:
        """What a change of a result or a variable is to be judged against. Never zero."""
        if name in self.paths:
            return self.variables[self.paths.index(name)].slope(solution.case.value(name))
        return abs(solution[name]) or result_floor(solution, name) or 1.0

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
