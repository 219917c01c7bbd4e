"""An optimum that does not rest on the scales at its start.

Ipopt stops where scaled slopes are small, as they also are on a plateau, at a saddle, and on a scale that was taken
many decades away. So the search is repeated with the scales at its answer, and from any better design that plain
simulations find beside it, until neither gains.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mureactor.engine.solution import Solution
from mureactor.errors import InputError, SolveError
from mureactor.studies.optimise.problem import NUDGE, OptimisationProblem, ResultLimit, Variable, floor_of, noise_of
from mureactor.studies.optimise.search import LARGEST_MARGIN, ROUGH_AGREEMENT, Optimum, find_optimum
from mureactor.studies.requirements import ROUND_OFF

REPEATS = 30
# A scale that is off by this factor is taken anew.
OFF_SCALE = 100.0
# As a share of its range, a value below this is zero.
LEAST_KNEE = 1e-30
# A smaller share of the objective's size is no gain. Nor is less than so many times its noise.
LEAST_GAIN, ABOVE_NOISE = 1e-7, 100.0
# Steps away from an optimum, as shares of a range; and the values, as such shares, that are tried on either side of 0.
_STEPS = np.array([1e-3, 1e-2, 0.03, 0.06, *np.arange(0.1, 1.05, 0.1)])
_DECADES = 10.0 ** np.arange(-15, 0)

Design = dict[str, float]


def verified_optimum(problem: OptimisationProblem, start: Solution) -> Optimum:
    """As `find_optimum`. Its `problem` has the scales that suit the answer."""
    problem = _with_limit_sizes(problem, start)
    try:
        found = find_optimum(problem, start)
    except SolveError:
        if (zoomed := _zoomed(problem, start)) is problem:
            raise
        found = find_optimum(_with_limit_sizes(zoomed, start), start)
    for _ in range(REPEATS):
        if (resized := _with_limit_sizes(found.problem, found.solution)) is not found.problem:
            found = find_optimum(resized, found.solution)
        elif (better := _improved(found)) is not None:
            found = better
        else:
            return found
    raise SolveError("No optimum was found: each search ends beside a better design. Narrow [optimise.vary].")


def _improved(found: Optimum) -> Optimum | None:
    problem, objective = found.problem, found.problem.objective
    zoomed = _zoomed(problem, found.solution)
    has_shrunk = objective is not None and problem.size(found.solution, objective.name) < found.size / OFF_SCALE
    if zoomed is not problem or has_shrunk:
        with suppress(SolveError):
            if _is_better(again := find_optimum(zoomed, found.solution), found):
                return again
    if objective is None or not found.is_feasible or (beside := _best_beside(found)) is None:
        return None
    with suppress(SolveError):
        start = problem.simulate(problem.design(beside.case))
        if _is_better(again := find_optimum(_zoomed(problem, start), start), found):
            return again
    if _gain(found, beside) > ROUGH_AGREEMENT * found.size:
        raise SolveError("No optimum was found: the search ends beside a better design. Narrow [optimise.vary].")
    return None


def _gain(found: Optimum, other: Solution) -> float:
    """In the objective; 0 for a change that is too small to count."""
    if (objective := found.problem.objective) is None:
        return 0.0
    here, there = (found.problem.measure(own, objective.name) for own in (found.solution, other))
    size = min(found.size, abs(here) or found.size)
    least = max(LEAST_GAIN * size, ABOVE_NOISE * noise_of(found.solution, objective.name, abs(here)))
    return objective.sense * (there - here) if abs(there - here) > least else 0.0


def _is_better(again: Optimum, found: Optimum) -> bool:
    return again.is_feasible and (not found.is_feasible or _gain(found, again.solution) > 0)


def _zoomed(problem: OptimisationProblem, solution: Solution) -> OptimisationProblem:
    """With a knee in each linear range on which the design's value can hardly be told from zero."""

    def zoomed(variable: Variable) -> Variable:
        value, width = abs(solution.case.value(variable.path)), variable.high - variable.low
        is_lost = LEAST_KNEE * width < value < NUDGE * (variable.knee or width)
        return replace(variable, knee=value) if variable.low <= 0 and is_lost and not variable.is_whole else variable

    variables = tuple(map(zoomed, problem.variables))
    return problem if variables == problem.variables else replace(problem, variables=variables)


def _with_limit_sizes(problem: OptimisationProblem, solution: Solution) -> OptimisationProblem:
    """A limit of zero has no size of its own. Unless its result has a floor, it takes the result's variation here."""
    unsized = [x for x in problem.limits if not (x.value or floor_of(solution, x.name))]
    if not unsized or (nudged := problem.nudged(solution)) is None:
        return problem

    def sized(limit: ResultLimit) -> ResultLimit:
        here = problem.measure(solution, limit.name)
        size = max(abs(here), abs(problem.measure(nudged, limit.name) - here) / NUDGE)
        return replace(limit, size=size) if size and not 1 / OFF_SCALE < size / limit.size < OFF_SCALE else limit

    limits = tuple(sized(limit) if limit in unsized else limit for limit in problem.limits)
    return problem if limits == problem.limits else replace(problem, limits=limits)


def _best_beside(found: Optimum) -> Solution | None:
    """The best design that is reached along a line with no loss on the way, if it is better."""
    problem, best, most = found.problem, None, 0.0
    is_equality = np.array([limit.is_equality for limit in problem.limits], dtype=bool)

    def excesses(solution: Solution) -> np.ndarray:
        return np.where(is_equality, np.abs(own := problem.excesses(solution)), own)

    # To use up the margin inside a limit is no gain.
    allowed = np.fmax(excesses(found.solution), -LARGEST_MARGIN) + 1e-3 * ROUND_OFF
    for line in _lines(problem, found.solution):
        near, reached = found.solution, 0.0
        with suppress(InputError, SolveError, KeyError):
            for design in line:
                near = problem.simulate(design, near)
                if (gain := _gain(found, near)) < reached or (excesses(near) > allowed).any():
                    break
                reached = gain
                best, most = (near, gain) if gain > most else (best, most)
    return best


def _lines(problem: OptimisationProblem, solution: Solution) -> Iterator[list[Design]]:
    """Designs in order of their distance: along each variable, and across them all, since a saddle may lie so."""
    design, free = problem.design(solution.case), [v for v in problem.variables if not v.is_whole]

    def moved(variable: Variable, step: float) -> float:
        return variable.nearest(variable.value(min(max(variable.position(design[variable.path]) + step, 0), 1)))

    for side in (1, -1):
        for variable in free:
            values, here = {moved(variable, side * step) for step in _STEPS}, design[variable.path]
            if variable.low <= 0:
                values |= {variable.nearest(v) for v in (variable.high - variable.low) * np.r_[_DECADES, -_DECADES]}
            ahead = sorted((value for value in values if side * (value - here) > 0), reverse=side < 0)
            yield [{**design, variable.path: value} for value in ahead]
        for turn in (1, -1) if len(free) > 1 else ():
            yield [design | {v.path: moved(v, side * turn**n * step) for n, v in enumerate(free)} for step in _STEPS]
