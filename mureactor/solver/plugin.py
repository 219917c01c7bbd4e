"""`SolverFactory("mureactor")`: Newton for a square Pyomo model, Ipopt for any other, with nothing to download."""

import logging
import math
from typing import Any, Self

import casadi as ca
import numpy as np
from pyomo.common.collections import Bunch
from pyomo.environ import Objective, SolverFactory, SolverStatus, TerminationCondition, value
from pyomo.opt import SolverResults

from mureactor.solver.own_model import OwnModel
from mureactor.solver.presolve import own_bounds
from mureactor.solver.program import Equations, Ipopt
from mureactor.solver.system import Array, RowFunction, System

NAME = "mureactor"
FEASIBILITY = 1e-7
_LOG = logging.getLogger(NAME)
_CONDITIONS = {
    "Infeasible_Problem_Detected": TerminationCondition.infeasible,
    "Maximum_Iterations_Exceeded": TerminationCondition.maxIterations,
    "Diverging_Iterates": TerminationCondition.unbounded,
}


@SolverFactory.register(NAME, doc="Newton and Ipopt through CasADi")
class Solver:
    """`options` go to Ipopt. A solve that fails leaves the model's values as they were."""

    def __init__(self, **settings: Any) -> None:
        self.name = NAME
        self.options = Bunch(**settings.get("options", {}))
        # IDAES passes settings for the NL writer here; no file is written.
        self.config = Bunch(writer_config=Bunch())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def available(self, exception_flag: bool = False) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def solve(self, model: Any, tee: bool = False, options: dict[str, Any] | None = None, **_: Any) -> SolverResults:
        objectives = list(model.component_data_objects(Objective, active=True))
        if len(objectives) > 1:
            raise ValueError(f"{model.name} has {len(objectives)} active objectives; the solver takes one")
        costs = [objective.expr * int(objective.sense) for objective in objectives]
        units = OwnModel(model, costs)
        system = units.system
        parameters = system.model_parameters()
        if np.isnan(parameters).any():
            empty = system.parameters[int(np.isnan(parameters[0]).argmax()) - 2]
            raise ValueError(f"{empty.name} is fixed but has no value")
        start = np.clip(system.model_unknowns(), *system.bounds)
        solved = units.solve(start, parameters) if system.is_square else None
        if solved is None or not solved.attempt.succeeded:
            settings = {**self.options, **(options or {}), "print_level": 5 if tee else 0}
            unknowns, status = _solve_program(system, start, parameters, bool(costs), settings)
            if unknowns is None:
                cause = f". {cause}" if solved is not None and (cause := units.explain(solved)) else ""
                return _results(_CONDITIONS.get(status, TerminationCondition.error), status.replace("_", " ") + cause)
            solved = units.as_it_is(unknowns, parameters)
        if broken := _broken_limit(system, solved.attempt.unknowns, solved.parameters):
            return _results(TerminationCondition.infeasible, f"the solution breaks the limits of {broken}")
        warnings, refusal = units.judge(solved)
        if refusal:
            return _results(TerminationCondition.error, refusal)
        for variable, values in system.variable_values(solved.attempt.unknowns, solved.parameters):
            variable.set_value(float(values[0]), skip_validation=True)
        units.keep_meshes(solved)
        for warning in warnings:
            _LOG.warning(warning)
        return _results(TerminationCondition.optimal, " ".join(["converged." if warnings else "converged", *warnings]))


def _solve_program(
    system: System, start: Array, parameters: Array, has_cost: bool, options: dict[str, Any]
) -> tuple[Array | None, str]:
    if len(system.equations) > system.size:
        return None, f"{len(system.equations) - system.size}_more_equations_than_free_variables"
    equations = Equations(system, start, parameters)
    objective: Any = 0
    if has_cost:
        size = abs(system.outputs(start, parameters)[0, 0])
        objective = equations.evaluate(system.output_terms[0]) / (size if 0 < size < math.inf else 1.0)
    limits = np.array([_limits(constraint) for constraint in system.inequalities]).reshape(-1, 2)
    sizes = _limit_sizes(limits)
    constraints = ca.vertcat(equations.residuals, equations.evaluate(system.inequality_terms) / ca.DM(sizes))
    zeros = np.zeros(len(system.equations))
    outcome = Ipopt(equations.variables, objective, constraints, options).solve(
        equations.start, (equations.low, equations.high), [np.r_[zeros, side / sizes] for side in limits.T]
    )
    return outcome.variables * equations.scales if outcome.succeeded else None, outcome.status


def _limits(constraint: Any) -> tuple[float, float]:
    return (
        -math.inf if constraint.lower is None else value(constraint.lower),
        math.inf if constraint.upper is None else value(constraint.upper),
    )


def _limit_sizes(limits: Array) -> Array:
    sizes = np.where(np.isfinite(limits), np.abs(limits), 0.0).max(axis=1, initial=0.0)
    return np.where(sizes > 0, sizes, 1.0)


def _broken_limit(system: System, unknowns: Array, parameters: Array) -> str | None:
    """Newton sees no inequality, and neither solver sees the bounds of a variable that was eliminated."""
    bodies = RowFunction(system.row, system.inequality_terms)(system.rows(unknowns, parameters))[0]
    bounded = [(limit, body, _limits(limit)) for limit, body in zip(system.inequalities, bodies, strict=True)]
    bounded += [(v, values[0], own_bounds(v)) for v, values in system.variable_values(unknowns, parameters)]
    for component, number, (low, high) in bounded:
        if not low - FEASIBILITY * (abs(low) or 1) <= number <= high + FEASIBILITY * (abs(high) or 1):
            return component.name
    return None


def _results(condition: TerminationCondition, message: str) -> SolverResults:
    results = SolverResults()
    results.solver.name = NAME
    results.solver.status = SolverStatus.ok if condition == TerminationCondition.optimal else SolverStatus.warning
    results.solver.termination_condition = condition
    results.solver.message = message
    return results
