"""From a start to an optimum that a fresh simulation confirms.

Ipopt solves the program on the mesh of the last solution. Its design is simulated from nothing, which gives the next
mesh, until the two agree. If Ipopt fails, or its design does, the next step is kept within a smaller box.
"""

from dataclasses import dataclass, replace

import numpy as np

from mureactor.engine.solution import Solution
from mureactor.errors import InputError, SolveError
from mureactor.solver.system import Array
from mureactor.studies.optimise.problem import PENALTY, OptimisationProblem
from mureactor.studies.optimise.scaled_program import Iterate, ScaledProgram
from mureactor.studies.optimise.whole_numbers import solve_whole
from mureactor.studies.requirements import ROUND_OFF, result_floor

ROUNDS = 40
MARGIN, LARGEST_MARGIN = 1e-6, 1e-3
ROUGH_AGREEMENT = 1e-2
SMALLEST_REACH = 1e-4
# A limit that is still broken at this penalty, and with no objective at all, cannot be met.
HIGH_PENALTY = 1e3 * PENALTY


@dataclass(frozen=True)
class Optimum:
    """`solution` was simulated from nothing. It may break limits, and is then their nearest approach.

    The limits were kept by `margin`. `is_proven` is false if some whole numbers were left untried. `size` is the
    objective's in the last program.
    """

    problem: OptimisationProblem
    solution: Solution
    margin: float = MARGIN
    is_proven: bool = True
    size: float = 1.0

    @property
    def is_feasible(self) -> bool:
        return not self.problem.broken(self.solution)

    @property
    def design(self) -> dict[str, float]:
        return self.problem.design(self.solution.case)

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better."""
        problem, objective = self.problem, self.problem.objective
        pairs = zip(problem.limits, problem.excesses(self.solution), strict=True)
        shortfall = float(sum(abs(excess) for limit, excess in pairs if limit.is_broken(excess)))
        return shortfall, -objective.sense * problem.measure(self.solution, objective.name) if objective else 0.0


def find_optimum(problem: OptimisationProblem, start: Solution, reach: float = 1.0) -> Optimum:
    """The local optimum that `start` leads to. With a `reach` below 1, the best within that share of each range."""
    found = settle(problem, start, reach)
    if _is_worse(found, start):
        # It may have leapt to a lower hill. Short steps first keep it on the start's own.
        found = settle(problem, settle(problem, start, reach / 10).solution, reach)
        if _is_worse(found, start):
            advice = "Narrow the ranges in [optimise.vary], or start elsewhere."
            raise SolveError(f"No optimum was found: the search ends worse than it starts. {advice}")
    if found.is_feasible or problem.objective is None:
        return found
    nearest = settle(replace(problem, objective=None), found.solution, reach)
    if not nearest.is_feasible:
        return replace(nearest, problem=problem)
    found = settle(problem.with_penalties([HIGH_PENALTY] * len(problem.limits)), nearest.solution, reach)
    if not found.is_feasible:
        raise SolveError("No optimum was found: the requirements can only just be met. Relax the tightest a little.")
    return replace(found, problem=problem)


def _is_worse(found: Optimum, start: Solution) -> bool:
    """Than a start that would itself do."""
    first, objective = replace(found, solution=start), found.problem.objective
    is_in_range = all(start.case.value(path) == value for path, value in first.design.items())
    if objective is None or not (found.is_feasible and first.is_feasible and is_in_range):
        return False
    before, after = first.rank[1], found.rank[1]
    return after - before > ROUGH_AGREEMENT * max(abs(before), abs(after)) + ROUND_OFF * result_floor(
        start, objective.name
    )


def settle(problem: OptimisationProblem, solution: Solution, within: float = 1.0) -> Optimum:
    """The least cost, with penalties for the limits that are broken."""
    outer = _box(problem, problem.positions(solution), within)
    reach, margin, is_near, awake = 1.0, MARGIN, False, set[str]()
    cause = f"the design still moved after {ROUNDS} rounds."
    is_rounded = False
    for _ in range(ROUNDS):
        scaled = ScaledProgram(problem, solution, awake, is_rounded)
        inner = _box(problem, scaled.positions, reach)
        box = np.fmax(inner[0], outer[0]), np.fmin(inner[1], outer[1])
        step, is_proven = solve_whole(scaled, box, margin, is_near)
        if not (step.converged or is_rounded) and scaled.fine.model.has_kinetics:
            is_rounded = True
            continue
        fresh, failure = _simulate(scaled, step)
        cause = failure or cause
        if fresh is not None and (woken := _woken(scaled, fresh) - awake):
            awake |= woken
            continue
        error = _disagreement(scaled, step, fresh) if fresh is not None and step.converged else np.inf
        is_boxed = any((np.abs(step.positions - box[end]) < 1e-5)[box[end] != outer[end]].any() for end in (0, 1))
        if fresh is not None and error < ROUGH_AGREEMENT and not is_boxed:
            if is_near and error < 20 * margin and _keeps_promise(problem, step, fresh):
                return Optimum(problem, fresh, margin, is_proven, scaled.size)
            margin = min(3 * margin, LARGEST_MARGIN) if is_near else margin
            solution, is_near = fresh, True
        elif fresh is not None and scaled.cost(fresh) < scaled.cost(solution) - 1e-9:
            solution, is_near = fresh, False
            reach = min(2 * reach, 1.0) if step.converged else reach / 2
        elif is_near and not step.converged:
            is_near = False
        else:
            moved = np.nan_to_num(np.abs(step.positions - scaled.positions).max(), nan=1.0)
            reach, is_near = max(min(reach, moved), reach / 4) / 3, False
            if reach < SMALLEST_REACH:
                break
    raise SolveError(f"No optimum was found: {cause} Narrow the ranges in [optimise.vary], or add a requirement.")


def _box(problem: OptimisationProblem, positions: Array, reach: float) -> tuple[Array, Array]:
    low, high = np.fmax(positions - reach, 0.0), np.fmin(positions + reach, 1.0)
    for number, variable in enumerate(problem.variables):
        if variable.is_whole:
            low[number] = variable.position(variable.nearest(variable.value(low[number]) - 1))
            high[number] = variable.position(variable.nearest(variable.value(high[number]) + 1))
    return low, high


def _simulate(scaled: ScaledProgram, step: Iterate) -> tuple[Solution | None, str]:
    """The step's design, solved from nothing, and what went wrong if anything did."""
    problem = scaled.problem
    stopped = "" if step.converged else f"Ipopt stopped with {step.status.replace('_', ' ').lower()}."
    if not np.isfinite(step.positions).all():
        return None, stopped
    try:
        fresh = problem.simulate(problem.design_at(step.positions))
        scaled.cost(fresh)
    except (InputError, SolveError) as error:
        return None, f"the search is drawn to designs that the model cannot take. {error}"
    except KeyError as error:
        return None, f"the search is drawn to designs at which {error.args[0]} has no value."
    return fresh, stopped


def _woken(scaled: ScaledProgram, fresh: Solution) -> set[str]:
    """What the program held constant, and has turned out to matter."""
    names = {limit.name for limit in scaled.problem.broken(fresh)}
    held = {limit.name for limit, is_held in zip(scaled.problem.limits, scaled.is_held, strict=True) if is_held}
    objective = scaled.problem.objective
    if objective and scaled.holds_objective and abs(scaled.objective(fresh) - scaled.objective(scaled.solution)) > 1e-6:
        return names & held | {objective.name}
    return names & held


def _disagreement(scaled: ScaledProgram, step: Iterate, fresh: Solution) -> float:
    """Between the program and the simulation, in the objective and in the limits that are close."""
    excesses = scaled.problem.excesses(fresh)
    is_close = (np.fmax(excesses, step.excesses) > -ROUGH_AGREEMENT) & ~scaled.is_held
    in_limits = np.abs(excesses - step.excesses)[is_close].max(initial=0.0)
    # Meshes agree within a share of the whole objective, its constant part too.
    share = scaled.size / (scaled.size + abs(scaled.zero))
    in_objective = 0.0 if scaled.holds_objective else share * abs(scaled.objective(fresh) - step.objective) / 5
    return max(float(in_limits), in_objective)


def _keeps_promise(problem: OptimisationProblem, step: Iterate, fresh: Solution) -> bool:
    """Whether each limit that the program met is met by the simulation too."""
    pairs = zip(problem.limits, step.excesses, problem.excesses(fresh), strict=True)
    return all(limit.is_broken(promised) or not limit.is_broken(found) for limit, promised, found in pairs)
