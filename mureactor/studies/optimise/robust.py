"""An optimum that keeps its requirements, at a stated confidence, when the chip is made to [tolerance].

Each limit is given room for the mean shift and k standard deviations of its result, both from samples of the full
model. Small samples show how that room changes with the design, so that the search can choose a less sensitive one.
A large sample then sets k, so that the share of chips that meet all the requirements at once is high enough.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from mureactor.engine.solution import Solution
from mureactor.errors import InputError, SolveError
from mureactor.solver.system import Array
from mureactor.studies.long_runs.run import LongRun
from mureactor.studies.optimise.conflicts import conflict_message
from mureactor.studies.optimise.problem import Allowance, OptimisationProblem, ResultLimit
from mureactor.studies.optimise.search import Optimum, find_optimum
from mureactor.studies.requirements import ROUND_OFF
from mureactor.studies.tolerance import Samples
from mureactor.studies.tolerances import read_tolerances

SMALL_SAMPLE, LEAST_SAMPLE, EXPECTED_MISSES = 16, 500, 40
# The sample must pass by this many of its own standard errors, so that a fresh one passes too.
CERTAINTY = 3.0
REACHES = (0.3, 0.3, 0.2, 0.2, 0.1, 0.1, 0.05, 0.05)
CALIBRATIONS, STEP, STEEPEST, SETTLED = 6, 0.01, 15.0, 2e-3
_FACTORS = np.linspace(0, 10, 1001)


@dataclass(frozen=True)
class Robust:
    """`pass_rate` is that of the `samples` that set the room."""

    optimum: Optimum
    confidence: float
    pass_rate: float
    samples: int


def robust_optimum(nominal: Optimum, confidence: float, seed: int, run: LongRun) -> Robust:
    problem = nominal.problem
    if all(limit.is_equality for limit in problem.limits):
        raise problem.case.error("optimise.confidence", "there is no requirement with >= or <= for it to apply to.")
    samples = max(LEAST_SAMPLE, math.ceil(EXPECTED_MISSES / (1 - confidence) - 1e-6))
    error = math.sqrt(confidence * (1 - confidence) / samples)
    target = confidence + CERTAINTY * error
    found, growth = _explore(nominal, float(ndtri(target)), seed, run)
    for attempt in range(CALIBRATIONS):
        run.write(f"Robust optimum: checking {samples:,} chips\n")
        shifts = _shifts(problem, found.solution, samples, seed, run)
        excesses = np.sinh(problem.excesses(found.solution)) * _sizes(problem)
        rate = _pass_rate(problem, excesses, shifts)
        is_tight = any(x.room(problem.positions(found.solution)) for x in _binding(found))
        if rate >= target - error / 2 and found.is_feasible and (attempt or not is_tight or rate <= target + error):
            return Robust(found, confidence, rate, samples)
        binds = np.array([x in _binding(found) for x in found.problem.limits])
        rooms = _calibrated(problem, excesses, shifts, binds, target)
        found = find_optimum(_with_rooms(problem, found.solution, rooms, growth), found.solution, REACHES[-1])
        if not found.is_feasible:
            found = find_optimum(found.problem, found.solution)
        if not found.is_feasible:
            raise SolveError(f"{_too_wide(confidence)} With room for that spread:\n{conflict_message(found)}")
    raise SolveError(f"{_too_wide(confidence)} In the last design that was tried, {rate:.1%} did.")


def _too_wide(confidence: float) -> str:
    return f"No design was found in which {100 * confidence:g} % of chips made to [tolerance] meet the requirements."


def _explore(found: Optimum, factor: float, seed: int, run: LongRun) -> tuple[Optimum, Array]:
    """Move, in shrinking steps, to where the objective and the room that the limits need are in balance."""
    problem = found.problem

    def rooms_at(solution: Solution) -> Array:
        return _rooms(problem, _shifts(problem, solution, SMALL_SAMPLE, seed, LongRun()), factor)

    for number, reach in enumerate(REACHES):
        run.write(f"Robust optimum: round {number + 1}\n")
        rooms, positions = rooms_at(found.solution), problem.positions(found.solution)
        growth = np.zeros((len(rooms), len(positions)))
        for column, variable in enumerate(problem.variables):
            moved = _beside(problem, found.solution, variable.path)
            if moved is not None:
                step = problem.positions(moved)[column] - positions[column]
                with np.errstate(all="ignore"):
                    growth[:, column] = np.nan_to_num(np.log(rooms_at(moved) / rooms) / step, posinf=0, neginf=0)
        growth = np.clip(growth, -STEEPEST, STEEPEST)
        last, found = found, find_optimum(_with_rooms(problem, found.solution, rooms, growth), found.solution, reach)
        if number and found.is_feasible and abs(found.rank[1] - last.rank[1]) <= SETTLED * abs(last.rank[1]):
            break
    return found, growth


def _beside(problem: OptimisationProblem, solution: Solution, path: str) -> Solution | None:
    variable, design = problem.variables[problem.paths.index(path)], problem.design(solution.case)
    position = variable.position(design[path])
    inward = 1 if position < 0.5 else -1
    value = variable.nearest(variable.value(position + inward * STEP))
    try:
        return problem.simulate({**design, path: design[path] + inward if value == design[path] else value})
    except (InputError, SolveError):
        return None


def _shifts(problem: OptimisationProblem, solution: Solution, samples: int, seed: int, run: LongRun) -> Array:
    """How far each sample's results lie from the nominal ones, towards each limit. NaN where a sample failed."""
    job = Samples(solution, read_tolerances(solution.case), samples, seed)
    job.lists_channels = any(limit.name not in solution.results for limit in problem.limits)
    outcomes = [outcome for chunk in run.solve(job) for outcome in chunk.outcomes]
    return np.array(
        [[x.side * (o.results.get(x.name, np.nan) - solution[x.name]) for x in problem.limits] for o in outcomes]
    )


def _sizes(problem: OptimisationProblem) -> Array:
    return np.array([limit.size for limit in problem.limits])


def _rooms(problem: OptimisationProblem, shifts: Array, factor: float) -> Array:
    solved = shifts[np.isfinite(shifts).all(axis=1)]
    if len(solved) < 2:
        raise SolveError("The chips drawn from [tolerance] have no solution. `mureactor tolerance` gives the cause.")
    rooms = solved.mean(axis=0) + factor * solved.std(axis=0, ddof=1)
    is_needed = (rooms > ROUND_OFF * _sizes(problem)) & [not limit.is_equality for limit in problem.limits]
    return np.where(is_needed, rooms, 0.0)


def _pass_rate(problem: OptimisationProblem, excesses: Array, shifts: Array) -> float:
    is_equality = np.array([limit.is_equality for limit in problem.limits])
    return float(((excesses + shifts <= ROUND_OFF * _sizes(problem)) | is_equality).all(axis=1).mean())


def _calibrated(problem: OptimisationProblem, excesses: Array, shifts: Array, binds: Array, target: float) -> Array:
    """The least room at which these samples would pass, if what binds now goes on binding."""
    for factor in _FACTORS:
        rooms = _rooms(problem, shifts, factor)
        if _pass_rate(problem, np.where(binds, -rooms, np.fmin(excesses, -rooms)), shifts) >= target:
            return rooms
    failed = np.isnan(shifts).any(axis=1).mean()
    raise SolveError(
        f"The confidence cannot be kept: near the optimum, {failed:.1%} of the chips drawn from [tolerance] have no "
        "solution. Narrow [optimise.vary], or add a requirement that keeps the design away from there."
    )


def _binding(optimum: Optimum) -> list[ResultLimit]:
    pairs = zip(optimum.problem.limits, optimum.problem.excesses(optimum.solution), strict=True)
    return [limit for limit, excess in pairs if excess > -max(1e-4, 30 * optimum.margin)]


def _with_rooms(problem: OptimisationProblem, solution: Solution, rooms: Array, growth: Array) -> OptimisationProblem:
    positions = tuple(problem.positions(solution))
    limits = (
        replace(limit, allowance=Allowance(room, tuple(rates), positions) if room else None)
        for limit, room, rates in zip(problem.limits, rooms, growth, strict=True)
    )
    return replace(problem, limits=tuple(limits))
