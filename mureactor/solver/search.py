"""Ipopt, run again with the scales of its last answer until one passes a test that needs no scales."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import casadi as ca
import numpy as np
from pyomo.opt import TerminationCondition
from scipy import sparse

from mureactor.solver.curvature import surroundings
from mureactor.solver.deadline import check_deadline
from mureactor.solver.feasible_path import along_solutions
from mureactor.solver.kkt import Mask, Point, largest_in_rows, refine
from mureactor.solver.nlp import Nlp
from mureactor.solver.program import Ipopt
from mureactor.solver.settled import GAP, GROWN, gap, is_feasible, is_perfect_fit, is_resolved, objective_scale, settled
from mureactor.solver.system import Array

# The most runs of Ipopt, and the most after one that has passed the weaker test.
ROUNDS, MORE_ROUNDS = 8, 2
# In a model with units, Ipopt gets this many iterations before the design variables are tried alone.
TRIAL_ITERATIONS = 80
# The most by which a size changes in one round, unless the unknown itself outgrows it.
RESCALING = 1e4
# An unknown that has grown by this factor is running away, and its slopes would soon underflow.
RUNAWAY = 1e40
# This only words the message of a failure.
ROUGHLY_MET = 1e-6
_CONVERGED = ("Solve_Succeeded", "Feasible_Point_Found", "Solved_To_Acceptable_Level")
_CONDITIONS = {
    "Infeasible_Problem_Detected": TerminationCondition.infeasible,
    "Maximum_Iterations_Exceeded": TerminationCondition.maxIterations,
    "Diverging_Iterates": TerminationCondition.unbounded,
}


@dataclass(frozen=True)
class Ending:
    """Where a search ended. Unless that is optimal, the `notes` say why."""

    condition: TerminationCondition
    point: Point
    sizes: Array
    notes: list[str] = field(default_factory=list)


def natural_sizes(point: Point, previous: Array, most: Any = RESCALING) -> Array:
    """Each unknown's own size, or if that is more, the least change in it that matters to a row or the objective."""
    nlp, own = point.nlp, point.sizes
    with np.errstate(all="ignore"):
        slopes, slope, bend = abs(point.jacobian[: nlp.count]), np.abs(point.gradient), np.abs(point.hessian.diagonal())
        terms = np.fmax(largest_in_rows(slopes @ sparse.diags(own)), nlp.violations(point.values)[: nlp.count])
        effect = largest_in_rows((sparse.diags(np.where(terms > 0, 1 / terms, 0.0)) @ slopes).T)
        gains = np.r_[slope * own, bend * own**2, np.fmin(slope**2 / bend, slope * previous)]
        if gain := gains[np.isfinite(gains)].max(initial=0.0):
            effect = np.fmax(effect, np.fmax(slope / gain, np.sqrt(bend / gain)))
        reach = np.where((effect > 0) & np.isfinite(effect), 1 / effect, previous)
        reach = np.fmin(np.clip(reach, previous / most, previous * most), nlp.bounds[1] - nlp.bounds[0])
    sizes = np.fmax(own, reach)
    return np.where(sizes > 0, np.clip(sizes, 1e-100, 1e100), previous)


def first_sizes(point: Point, given: Array) -> Array:
    """`given` has the sizes that the user's scaling factors state, and NaN for the others."""
    has_size = point.sizes > 0
    sizes = natural_sizes(point, np.where(has_size, point.sizes, 1.0), np.where(has_size, RESCALING, RESCALING**3))
    # An unknown at zero that has next to no effect there, as the constant of a reaction yet to start, shows no size.
    sizes[~has_size & (sizes >= RESCALING**3)] = 1.0
    return np.where(np.isnan(given), sizes, np.fmax(given, np.abs(point.x)))


class Search:
    """`say` takes a line for the log. `iterations` counts Ipopt's, over all of its runs."""

    def __init__(self, nlp: Nlp, options: Mapping[str, Any], say: Callable[[str], None]) -> None:
        self._nlp, self._options, self._say = nlp, options, say
        self.iterations = 0

    def run(self, start: Array, given_sizes: Array) -> Ending:
        # With no objective a bound decides nothing, so one that is all but zero can be zero from the outset.
        point = Point(self._nlp if self._nlp.has_objective else self._nlp.relaxed() or self._nlp, start)
        ending = self._rounds(point, first_sizes(point, given_sizes), is_scaled=True)
        if ending.condition == TerminationCondition.optimal or self._is_stopped(ending.condition):
            return ending
        if self._nlp.stated_sizes(start).any():
            return ending
        self._say("Starting again, with the model's own scales.")
        other = self._rounds(Point(self._nlp.relaxed() or self._nlp, start), np.ones(len(start)), is_scaled=False)
        is_better = other.condition == TerminationCondition.optimal or ending.condition == TerminationCondition.error
        return other if is_better and other.condition != TerminationCondition.error else ending

    def _is_stopped(self, condition: TerminationCondition | None) -> bool:
        return condition == TerminationCondition.maxIterations and "max_iter" in self._options

    def _rounds(self, point: Point, sizes: Array, is_scaled: bool, restarts: int = MORE_ROUNDS) -> Ending:
        nlp, failures, path, first = point.nlp, 0, [point], sizes
        fair, weight = list[tuple[Point, Array]](), None
        for _ in range(ROUNDS):
            is_trial = len(path) == 1 and nlp.has_objective and bool(nlp.stated_sizes(point.x).any())
            options = {"max_iter": TRIAL_ITERATIONS, **self._options} if is_trial else self._options
            point, sides, status = self._ipopt(point, sizes, is_scaled or len(path) > 1, weight, options)
            path.append(point)
            condition, cause = _CONDITIONS.get(status, TerminationCondition.error), status.replace("_", " ") + "."
            if self._is_stopped(condition) or not np.isfinite(point.x).all():
                break
            if nlp.has_objective and (np.abs(point.x) > RUNAWAY * first).any():
                if is_trial and (ending := self._along_solutions(path[0], first)):
                    return ending
                condition = TerminationCondition.unbounded
                break
            sizes, before = natural_sizes(point, sizes), sizes
            if (found := refine(point, sides, sizes)) is not None:
                sizes = np.fmax(sizes, np.abs(found.x))
                if isinstance(outcome := self._classify(found, sizes, np.abs(found.x) > GROWN * first, status), Ending):
                    return outcome
                self._say("That point is stationary, but not an optimum. Going on from a better one.")
                fair, weight = [], None
                point, cause = outcome, "Only stationary points that are not optima were found. Try another start."
                continue
            self._say(f"That point fails the check, with a relative error of {point.error:.1e}.")
            own, weight = natural_sizes(point, sizes, 1e30), None
            if status in _CONVERGED and is_resolved(point, first) and (found := settled(point, own)):
                fair.append((Point(nlp, found.x, found.y * ((sides != 0) | (nlp.low == nlp.high))), own))
            elif is_trial and (ending := self._along_solutions(path[0], first)):
                return ending
            if len(fair) > MORE_ROUNDS or (fair and status not in _CONVERGED):
                break
            if status in _CONVERGED:
                weight = objective_scale(point, own) if nlp.has_objective else None
                cause = "Ipopt stopped, but at a point that fails the solver's own check."
                if np.allclose(point.x / sizes, path[-2].x / sizes) and np.allclose(before / sizes, 1):
                    break
            elif is_trial and condition == TerminationCondition.maxIterations:
                point, sizes = path[0], first
            elif not _has_gained(*path[-2:]) and (failures := failures + 1) > (
                nlp.has_objective and not nlp.stated_sizes(point.x).any()
            ):
                break
        if fair:
            found, own = min(fair, key=lambda pair: nlp.objective(pair[0].x))
            around = surroundings(found, own, np.abs(found.x) > GROWN * first, GAP * objective_scale(found, own))
            if around.lower is None and not around.levels_off:
                return _settled_ending(found, own)
            if around.lower is not None and restarts:
                return self._rounds(Point(nlp, around.lower), np.fmax(own, first), True, restarts - 1)
        if (growing := _runaway(path, condition == TerminationCondition.unbounded)) is not None:
            name = nlp.component(nlp.count + growing).name
            cause = f"The objective keeps improving as {name} goes past {point.x[growing]:.3g}. Give it a bound."
            return Ending(TerminationCondition.unbounded, point, sizes, [cause])
        if condition == TerminationCondition.unbounded:
            condition, cause = TerminationCondition.error, "Ipopt's steps diverged."
        return Ending(condition, point, sizes, [cause, *_diagnosis(point, sizes, condition)])

    def _along_solutions(self, start: Point, first: Array) -> Ending | None:
        self._say("Trying the design variables alone, with the equations solved at each step.")
        if (reached := along_solutions(start, first)) is None:
            return None
        point, reach = reached
        nlp, plain = point.nlp, Point(point.nlp, point.x)
        sizes, sides = natural_sizes(plain, first, 1e30), np.sign(point.y) * (nlp.low != nlp.high)
        if (found := refine(point, sides, sizes)) is not None:
            outcome = self._classify(found, sizes, np.abs(found.x) > GROWN * first, "")
            if isinstance(outcome, Ending):
                return outcome
        is_settled = gap(point, sizes, reach) <= GAP or is_perfect_fit(point)
        return (
            _settled_ending(point, sizes)
            if is_settled and is_feasible(point, sizes) and is_resolved(point, first)
            else None
        )

    def _classify(self, found: Point, sizes: Array, has_grown: Mask, status: str) -> Ending | Point:
        """The ending that a stationary point makes, or else a better point."""
        nlp, notes = found.nlp, []
        if status == "Solved_To_Acceptable_Level":
            notes.append("Ipopt stopped at its acceptable level; the answer passes the solver's own check.")
        if nlp.functions.has_variable_objective:
            around = surroundings(found, sizes, has_grown)
            if around.lower is not None:
                return Point(nlp, around.lower)
            if around.level is not None:
                name = nlp.component(nlp.count + around.level).name
                if around.levels_off:
                    cause = f"The objective only levels off as {name} goes on, and has no optimum there. Bound it."
                    return Ending(TerminationCondition.unbounded, found, sizes, [cause])
                if nlp.functions.magnitudes.underflows(nlp.row(found.x)):
                    cause = f"The objective is flat in {name} here, where an exponential underflows. Try another start."
                    return Ending(TerminationCondition.error, found, sizes, [cause])
                notes.append(f"The optimum is not unique: the objective stays the same as {name} changes.")
        return Ending(TerminationCondition.optimal, found, sizes, notes)

    def _ipopt(
        self, start: Point, sizes: Array, is_scaled: bool, most: float | None, options: Mapping[str, Any]
    ) -> tuple[Point, Array, str]:
        """Its answer, the side of each row that seems to be at a limit, and its status.

        `most` limits the size that the objective is taken to have.
        """
        nlp, count, left = start.nlp, start.nlp.count, check_deadline()
        rows, weight = np.ones(len(nlp.low)), 1.0
        if is_scaled:
            rows, weight = start.row_sizes(sizes), min(start.objective_size(sizes), most or math.inf)
            # A row that is far from its limits, and flat here, must not be magnified.
            distances = nlp.violations(start.values)
            rows[:count] = np.fmax(rows, np.where(np.isfinite(distances), distances / RESCALING, 0.0))[:count]
        low, high = nlp.low / rows, nlp.high / rows
        # Rows with no unknown have been checked, and Ipopt would count them against the degrees of freedom.
        is_constant = np.diff(start.jacobian.indptr) == 0
        low[is_constant], high[is_constant] = -np.inf, np.inf
        options = {**options, **({"max_wall_time": left} if left < math.inf else {})}
        solver = _scaled_ipopt(nlp, sizes, rows[:count], weight, options)
        found = solver.solve(start.x / sizes, (low[count:], high[count:]), (low[:count], high[:count]))
        self.iterations += solver.iterations
        check_deadline()
        y = np.r_[found.multipliers, found.bound_multipliers]
        point = Point(nlp, np.clip(found.variables * sizes, *nlp.bounds), y * weight / rows)
        gaps = np.abs(point.values / rows - np.where(y > 0, high, low))
        sides = np.where((np.abs(y) > gaps) & (low != high) & nlp.has_objective, np.sign(y), 0.0)
        return point, sides, found.status


def _settled_ending(found: Point, sizes: Array) -> Ending:
    name = found.nlp.component(found.nlp.count + int(found.gradient_errors().argmax())).name
    note = (
        "The objective has settled to a part in a million, but a variable that hardly affects it, such as a trace or "
        f"a place along a ridge, may be inexact. The least certain is {name}."
    )
    return Ending(TerminationCondition.optimal, found, sizes, [note])


def _scaled_ipopt(nlp: Nlp, sizes: Array, rows: Array, weight: float, options: Mapping[str, Any]) -> Ipopt:
    """New scales need no new derivatives: they are put around the compiled ones."""
    functions, u, none = nlp.functions, ca.MX.sym("x", nlp.size), ca.MX.sym("p", 0)
    row = ca.vertcat(u * sizes, nlp.parameters[0])
    across, down = ca.diag(ca.DM(sizes)), ca.diag(ca.DM(1 / rows)) if nlp.count else ca.DM(0, 0)
    objective, constraints = functions.objective.function(row) / weight, down @ functions.constraints(row)
    slopes = functions.jacobian.symbolic(row)[: nlp.count, :]
    on_objective, on_constraints = ca.MX.sym("lam_f"), ca.MX.sym("lam_g", nlp.count)
    hessian = functions.hessian.symbolic(ca.vertcat(row, on_objective / weight, down @ on_constraints))
    derivatives = {
        "grad_f": ([], [objective, functions.gradient.function(row) * sizes / weight]),
        "jac_g": ([], [constraints, down @ slopes @ across]),
        "hess_lag": ([on_objective, on_constraints], [ca.triu(across @ hessian @ across)]),
    }
    compiled = {name: ca.Function(name, [u, none, *more], outputs) for name, (more, outputs) in derivatives.items()}
    return Ipopt(u, objective, constraints, options, compiled)


def _has_gained(before: Point, after: Point) -> bool:
    nlp = after.nlp
    return nlp.objective(after.x) < nlp.objective(before.x) and Point(nlp, after.x).row_errors().max() <= ROUGHLY_MET


def _runaway(path: list[Point], has_diverged: bool) -> int | None:
    """An unknown with no bound that has grown from round to round, to the best objective of any feasible point."""
    nlp, last = path[0].nlp, path[-1]
    feasible = [point for point in path[:-1] if Point(nlp, point.x).row_errors().max() <= ROUGHLY_MET]
    if not nlp.has_objective or any(nlp.objective(point.x) < nlp.objective(last.x) for point in feasible):
        return None
    if not Point(nlp, last.x).row_errors().max() <= ROUGHLY_MET:
        return None
    sizes = np.abs([point.x for point in path[1:]])
    is_growing = np.isinf(np.where(last.x > 0, nlp.bounds[1], nlp.bounds[0]))
    if not has_diverged:
        is_growing &= (sizes[1:] >= sizes[:-1]).all(axis=0) & (sizes[-1] > 2 * sizes[0]) & (len(sizes) > 2)
    return int(np.where(is_growing, sizes[-1], -1).argmax()) if is_growing.any() else None


def _diagnosis(point: Point, sizes: Array, condition: TerminationCondition) -> list[str]:
    """What is furthest from being met where Ipopt stopped, and the bounds that it stopped on."""
    nlp = point.nlp
    if not point.is_finite:
        undefined = np.flatnonzero(~np.isfinite(point.values)).tolist()
        name = nlp.component(undefined[0]).name if undefined else "The objective"
        return [f"{name} has no finite value or slope where it stopped. Try another start, or bounds."]
    errors = Point(nlp, point.x).row_errors()
    if errors.max() <= ROUGHLY_MET:
        name = nlp.component(nlp.count + int(point.gradient_errors().argmax())).name
        kink = "; a kink can cause that" * (condition != TerminationCondition.maxIterations)
        return [f"The objective is not stationary in {name} there{kink}."] * nlp.has_objective
    rows = point.row_sizes(sizes)
    worst = int(np.where(errors > ROUGHLY_MET, nlp.violations(point.values) / rows, 0.0).argmax())
    notes = [f"The constraint furthest from being met is {nlp.component(worst).name}."]
    pull = sizes * (point.jacobian.T @ ((np.clip(point.values, nlp.low, nlp.high) - point.values) / rows**2))
    for side, sign, limits in zip(("lower", "upper"), (-1, 1), nlp.bounds, strict=True):
        is_stopped = (np.abs(point.x - limits) < 1e-3 * sizes) & (pull * sign > 1e-3 * np.abs(pull).max())
        for column in np.flatnonzero(is_stopped)[np.argsort(-sign * pull[is_stopped])][:3]:
            name = nlp.bounded_member(column, limits[column]).name
            notes.append(f"{name} is at its {side} bound, {limits[column]:g}.")
    return notes
