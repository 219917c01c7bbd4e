"""Which requirements cannot be met together, and how near each can come."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from mureactor.errors import SolveError
from mureactor.studies.findings import worded
from mureactor.studies.optimise.post_optimality import analyse_optimum
from mureactor.studies.optimise.problem import UPPER, Objective, ResultLimit
from mureactor.studies.optimise.search import Optimum, find_optimum

# A limit with more room than this at the nearest approach is taken to have no part in the conflict.
NEAR = 1e-2


def conflict_message(nearest: Optimum) -> str:
    """`nearest` breaks some limits. Each conflict is a set from which no requirement can be left out."""
    lines, left = ["The requirements cannot be met within the ranges of [optimise.vary]."], list(nearest.problem.limits)
    conflicts, approach = [], nearest
    while not approach.is_feasible:
        conflicts.append(_irreducible(approach))
        left = [limit for limit in left if limit not in conflicts[-1]]
        approach = _approach(nearest, left)
    for conflict in conflicts:
        names = ", ".join(_wanted(nearest, limit) for limit in conflict)
        lines.append(f"These conflict: {names}." if len(conflict) > 1 else f"This is out of reach: {names}.")
        lines += [f"  {_nearest_value(nearest, limit, conflict, left)}" for limit in conflict]
    return "\n".join([*lines, "Relax a requirement, or widen a range."])


def _approach(near: Optimum, limits: Iterable[ResultLimit], objective: Objective | None = None) -> Optimum:
    problem = replace(near.problem, objective=objective, limits=tuple(limits))
    if objective or problem.broken(near.solution):
        with suppress(SolveError):
            return find_optimum(problem, near.solution)
    return replace(near, problem=problem)


def _irreducible(approach: Optimum) -> list[ResultLimit]:
    limits = approach.problem.limits
    excess = dict(zip(limits, approach.problem.excesses(approach.solution), strict=True))
    kept = [limit for limit in limits if limit.is_equality or excess[limit] > -NEAR]
    if _approach(approach, kept).is_feasible:
        kept = list(limits)
    for limit in sorted(kept, key=lambda limit: limit.is_broken(excess[limit])):
        others = [other for other in kept if other is not limit]
        if not _approach(approach, others).is_feasible:
            kept = others
    return kept


def _wanted(near: Optimum, limit: ResultLimit) -> str:
    sign = "=" if limit.is_equality else "<=" if limit.side == UPPER else ">="
    return f"{limit.name} {sign} {worded(limit.value, near.problem.spec(near.solution, limit.name), 6)}"


def _nearest_value(near: Optimum, limit: ResultLimit, conflict: list[ResultLimit], outside: list[ResultLimit]) -> str:
    others = [other for other in (*conflict, *outside) if other is not limit]
    start = _approach(near, others)
    if not start.is_feasible:
        others = [other for other in conflict if other is not limit]
        start = _approach(near, others)
    is_above = near.problem.measure(start.solution, limit.name) > limit.value
    side = (1 if is_above else -1) if limit.is_equality else limit.side
    best = _approach(start, others, Objective(limit.name, -side))
    reached = worded(near.problem.measure(best.solution, limit.name), near.problem.spec(best.solution, limit.name))
    text = f"The nearest {limit.name} is {reached}"
    if others:
        is_all = len(others) == len(near.problem.limits) - 1
        text += f", with the other requirements met{'' if is_all else ', apart from other conflicts'}"
    bounds = [binding for binding in analyse_optimum(best).bindings if binding.kind == "bound" and binding.holds]
    ends = [f"{binding.name} at its {'upper' if binding.side == UPPER else 'lower'} bound" for binding in bounds]
    return f"{text}{' (' + ', '.join(ends) + ')' if ends else ''}."
