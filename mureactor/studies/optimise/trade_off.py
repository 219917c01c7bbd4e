"""The best of one objective for each value of a second (the ε-constraint method)."""

from dataclasses import dataclass, replace

import numpy as np

from mureactor.errors import SolveError
from mureactor.studies.optimise.problem import Objective, OptimisationProblem, ResultLimit
from mureactor.studies.optimise.search import Optimum, find_optimum
from mureactor.studies.optimise.verification import verified_optimum

# Each end gives up this share of its objective. That picks, among equally good designs, the best in the other.
END_SLACK = 1e-4


@dataclass(frozen=True)
class TradeOffPoint:
    """The second objective was to be no worse than `level`. There is an `optimum` or else a `cause`."""

    level: float
    optimum: Optimum | None = None
    cause: str = ""


def trade_off(best: Optimum, second: Objective, points: int) -> list[TradeOffPoint]:
    """From the first objective's optimum to the second's. A single point if one design is best in both."""
    problem, first = best.problem, best.problem.objective
    assert first is not None
    far = verified_optimum(replace(problem, objective=second), best.solution)
    near = find_optimum(_keeping(replace(problem, objective=second), first, best, END_SLACK), best.solution)
    ends = [problem.measure(end.solution, second.name) for end in (near, far)]
    if second.sense * (ends[1] - ends[0]) <= 10 * END_SLACK * min(near.size, far.size):
        return [TradeOffPoint(ends[0], near)]
    curve, last = [TradeOffPoint(ends[0], near)], near
    for level in np.linspace(ends[0], ends[1] + END_SLACK * (ends[0] - ends[1]), points)[1:].tolist():
        size = max(abs(level), END_SLACK * abs(ends[0])) if ends[0] * ends[1] > 0 else abs(ends[1] - ends[0])
        limit = ResultLimit(second.name, level, -second.sense, min(size, abs(ends[1] - ends[0])))
        curve.append(_point(replace(problem, limits=(*problem.limits, limit)), level, (last, far)))
        last = curve[-1].optimum or last
    return curve


def _keeping(problem: OptimisationProblem, objective: Objective, at: Optimum, slack: float) -> OptimisationProblem:
    size = at.size
    level = problem.measure(at.solution, objective.name) - objective.sense * slack * size
    return replace(problem, limits=(*problem.limits, ResultLimit(objective.name, level, -objective.sense, size)))


def _point(problem: OptimisationProblem, level: float, starts: tuple[Optimum, ...]) -> TradeOffPoint:
    cause = "No design that meets the requirements was found."
    for start in starts:
        try:
            if (found := find_optimum(problem, start.solution)).is_feasible:
                return TradeOffPoint(level, found)
        except SolveError as error:
            cause = str(error)
    return TradeOffPoint(level, cause=cause)
