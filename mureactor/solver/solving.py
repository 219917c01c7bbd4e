"""One solve of a Pyomo block: what must hold beforehand, Newton or Ipopt, and what must hold of the answer."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pyomo.core.base.suffix import SuffixFinder
from pyomo.opt import TerminationCondition

from mureactor.solver.components import listed
from mureactor.solver.curvature import is_singular, undetermined
from mureactor.solver.duals import root_multipliers, suffix_values
from mureactor.solver.kkt import ROUND_OFF, Point, refine
from mureactor.solver.nlp import Nlp
from mureactor.solver.own_model import OwnModel, Solved
from mureactor.solver.presolve import own_bounds
from mureactor.solver.results import Outcome
from mureactor.solver.round_off import Magnitudes
from mureactor.solver.search import Search, natural_sizes
from mureactor.solver.structure import ANY_POINT, Structure, fixed_in, likely_free
from mureactor.solver.system import Array

# By how much a value may miss its bound: against the bound, and at all.
FEASIBILITY, LEAST_MISS = 1e-7, 1e-19
_INFEASIBLE, _ERROR = TerminationCondition.infeasible, TerminationCondition.error


class Solve:
    """Compiles the model. Nothing here changes it. `options` go to Ipopt, and `say` takes a line for the log."""

    def __init__(self, model: Any, objective: Any, options: Mapping[str, Any], say: Callable[[str], None]) -> None:
        self._model, self._say = model, say
        self._sense = 1 if objective is None else int(objective.sense)
        self._costs = [] if objective is None else [objective.expr * self._sense]
        self._units = OwnModel(model, self._costs)
        self.system = system = self._units.system
        parameters = system.model_parameters()
        if np.isnan(parameters).any():
            empty = system.parameters[int(np.isnan(parameters[0]).argmax()) - 2]
            raise ValueError(f"{empty.name} is fixed but has no value")
        self._nlp = Nlp(system, parameters, bool(self._costs))
        self.search = Search(self._nlp, options, say)

    def run(self, with_duals: bool) -> Outcome:
        nlp, system, notes = self._nlp, self.system, []
        self._say(
            f"After presolve: {system.size} unknowns, {len(system.equations)} equations and "
            f"{len(system.inequalities)} other constraints; {len(system.eliminated)} variables were eliminated."
        )
        if self._units.impossible:
            return Outcome(_ERROR, self._units.impossible)
        start = Point(nlp, np.clip(system.model_unknowns(), *system.bounds))
        structure = Structure(nlp, start.jacobian)
        if refusal := self._false_constant(start):
            return refusal
        # With no equation at all, nothing can have been meant but a feasible point.
        is_any_point = bool(self._costs) or not ((nlp.low == nlp.high)[: nlp.count].any() or system.eliminated)
        if structure.freedom and not is_any_point:
            return Outcome(_ERROR, structure.report())
        if structure.has_too_many_equations:
            return Outcome(_ERROR, structure.surplus())
        if structure.freedom and not self._costs:
            notes.append("The model has only inequalities and no objective, so this is just one feasible point.")

        solved, point = None, None
        if not system.size or (system.is_square and not structure.freedom and not structure.excess):
            solved = self._units.solve(start.x, nlp.parameters) if system.is_square else None
            solved = solved or self._units.as_it_is(start.x, nlp.parameters)
            point = self._checked_root(solved, with_duals)
            self._say(f"Newton's method {'converged' if point else 'found no solution; trying Ipopt'}.")
        if solved is not None and point is not None:
            solved = replace(solved, attempt=replace(solved.attempt, unknowns=point.x))
        else:
            ending = self.search.run(start.x, self._given_sizes())
            if ending.condition != TerminationCondition.optimal:
                if solved is None:
                    return Outcome(ending.condition, " ".join([*ending.notes, *_surplus(structure)]))
                return self._failed_square(solved, ending.condition, ending.notes)
            point, solved = ending.point, self._units.as_it_is(ending.point.x, nlp.parameters)
            notes += ending.notes
        if not is_any_point and (free := undetermined(point, _sizes(point))):
            return Outcome(
                _ERROR,
                "The equations are singular: some say nothing, or repeat others, and so they leave undetermined "
                f"{listed(likely_free(nlp, free, len(free)))}. {ANY_POINT}",
            )
        return self._accepted(solved, point, notes, with_duals)

    def _false_constant(self, start: Point) -> Outcome | None:
        """What presolve has settled is wrong whatever the unknowns are."""
        nlp, system = self._nlp, self.system
        if crossed := np.flatnonzero(nlp.low > nlp.high).tolist():
            column = crossed[0] - nlp.count
            names = system.unknowns[column].members if column >= 0 else [nlp.component(crossed[0])]
            return Outcome(_INFEASIBLE, f"No value is within the limits of {listed(names)}.")
        if broken := self._values(start, system.settled)[1]:
            return broken
        is_false = (np.diff(start.jacobian.indptr) == 0) & (nlp.violations(start.values) > 0)
        if is_false.any() and (rows := np.flatnonzero(is_false & (start.row_errors(True) > FEASIBILITY))).size:
            false = listed([nlp.component(row) for row in rows.tolist()])
            return Outcome(
                _INFEASIBLE,
                f"No free variable is left in {false}, which the fixed values do not meet.{fixed_in(nlp, rows)}",
            )
        return None

    def _checked_root(self, solved: Solved, with_duals: bool) -> Point | None:
        """Newton's method sees no inequality, and measures an unknown with no stated size against its start."""
        if not solved.attempt.succeeded:
            return None
        nlp = self._nlp.at(solved.parameters)
        point, free = Point(nlp.without_objective(), solved.attempt.unknowns), np.zeros(len(nlp.low))
        if not nlp.size:
            return Point(nlp, point.x)
        if point.error > FEASIBILITY:
            # What should be zero is left as round-off, which no row of such terms alone can pass.
            is_noise = (np.abs(point.x) < ROUND_OFF * self.system.scales(point.x, nlp.parameters)) & (
                point.sizes == np.abs(point.x)
            )
            if (cleared := Point(point.nlp, np.where(is_noise, 0.0, point.x))).error <= FEASIBILITY:
                point = cleared
        sizes, is_met = _sizes(point), point.error <= FEASIBILITY
        # The units' own solve has settled their traces, which more steps could only disturb.
        if not (is_met and nlp.stated_sizes(point.x).any()):
            if (refined := refine(point, free, sizes)) is None and not is_met:
                return None
            point = refined or point
        if not nlp.has_objective:
            return point
        if is_singular(point, sizes) and nlp.functions.has_variable_objective:
            return None
        return Point(nlp, point.x, root_multipliers(Point(nlp, point.x)) if with_duals else None)

    def _failed_square(self, solved: Solved, condition: TerminationCondition, notes: list[str]) -> Outcome:
        nlp, attempt = self._nlp.at(solved.parameters).without_objective(), solved.attempt
        if attempt.succeeded:
            errors = Point(nlp, attempt.unknowns).row_errors()[len(self.system.equations) : nlp.count]
            if broken := [self.system.inequalities[row] for row in np.flatnonzero(errors > FEASIBILITY)]:
                return Outcome(_INFEASIBLE, f"the solution breaks the limits of {listed(broken)}")
        elif (column := attempt.blocked) is not None:
            bound = min(self.system.bounds[:, column], key=lambda limit: abs(limit - attempt.unknowns[column]))
            name = nlp.bounded_member(column, bound).name
            if not any(note.startswith(f"{name} is at") for note in notes):
                notes = [*notes, f"Newton's method was stopped by the bound of {name}, {bound:g}."]
        cause = None if attempt.succeeded else self._units.explain(solved)
        return Outcome(condition, " ".join([cause.rstrip(".") + ".", *notes] if cause else notes))

    def _given_sizes(self) -> Array:
        """Those that `scaling_factor` suffixes give the unknowns, or NaN."""
        finder, sizes = SuffixFinder("scaling_factor"), np.full(self.system.size, np.nan)
        for column, unknown in enumerate(self.system.unknowns):
            if factor := next(filter(None, map(finder.find, unknown.members)), None):
                sizes[column] = 1 / abs(factor)
        return sizes

    def _values(self, point: Point, only: set[int] | None = None) -> tuple[list[tuple[Any, float]], Outcome | None]:
        """Each variable's value, or the first that it cannot take. No solver has seen the eliminated ones."""
        system, values = self.system, []
        for variable, found in system.variable_values(point.x, point.nlp.parameters):
            if only is not None and id(variable) not in only:
                continue
            number, (low, high) = float(found[0]), own_bounds(variable)
            if not math.isfinite(number):
                cause = "look for a division by zero, or a root or logarithm of a negative number"
                return [], Outcome(_ERROR, f"{variable.name} would be {number}: {cause}.")
            allowed = min(max(number if variable.is_continuous() else _nearest_allowed(variable, number), low), high)
            if (excess := abs(number - allowed) - FEASIBILITY * abs(allowed) - LEAST_MISS) > 0:
                terms = Magnitudes(system.row, system.terms_of([variable]))(point.nlp.row(point.x))[0]
                if excess > ROUND_OFF * terms:
                    return [], _out_of_range(variable, number, allowed, is_certain=only is not None or system.is_square)
            values.append((variable, allowed))
        return values, None

    def _accepted(self, solved: Solved, point: Point, notes: list[str], with_duals: bool) -> Outcome:
        values, broken = self._values(point)
        if broken:
            return broken
        objective = self._sense * self._nlp.at(solved.parameters).objective(point.x)
        if not math.isfinite(objective):
            return Outcome(_ERROR, f"The objective is {objective} at the only solution.")
        warnings, refusal = self._units.judge(solved)
        if refusal:
            return Outcome(_ERROR, refusal, list(warnings))
        return Outcome(
            TerminationCondition.optimal,
            "converged",
            [*warnings, *notes],
            values,
            objective if self._costs else None,
            suffix_values(self._model, self._costs, self._sense, point) if with_duals else {},
            partial(self._units.keep_meshes, solved) if solved.meshes else None,
        )


def _sizes(point: Point) -> Array:
    return natural_sizes(point, np.where(point.sizes > 0, point.sizes, 1.0), 1e30)


def _surplus(structure: Structure) -> list[str]:
    return [structure.surplus()] if structure.excess else []


def _nearest_allowed(variable: Any, number: float) -> float:
    domain = variable.domain
    if variable.is_integer() or not domain.isfinite():
        return float(round(number))
    return float(min(domain, key=lambda member: abs(member - number)))


def _out_of_range(variable: Any, number: float, allowed: float, is_certain: bool) -> Outcome:
    low, high = own_bounds(variable)
    if low <= number <= high:
        cause = f"{variable.name} would be {number:g}, which is not in {variable.domain}"
        return Outcome(_INFEASIBLE if is_certain else _ERROR, f"{cause}; this solver takes continuous variables only.")
    side = "below its lower" if number < low else "above its upper"
    return Outcome(
        _INFEASIBLE, f"the solution breaks the limits of {variable.name}: {number:g} is {side} bound, {allowed:g}"
    )
