"""Multipliers as Pyomo's suffixes have them: the objective's slope in a constraint's right side, or in a bound."""

from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import structural_rank
from scipy.sparse.linalg import splu

from mureactor.solver.kkt import STEP_TOLERANCE, Point, largest_in_rows
from mureactor.solver.nlp import Nlp
from mureactor.solver.system import Array, System

SUFFIXES = ("dual", "rc", "ipopt_zL_out", "ipopt_zU_out")


def suffix_values(model: Any, costs: list[Any], sense: int, point: Point) -> dict[str, Any]:
    """A map of components for each of `SUFFIXES`. `costs` has the objective, if there is one, as it was minimised."""
    point = _least_multipliers(point) if costs else point
    whole = Nlp(system := System(model, costs, eliminate=False), system.model_parameters(), bool(costs))
    y = -sense * _postsolve(point, whole) + 0.0 if costs else np.zeros(len(whole.low))
    duals = ComponentMap(zip(whole.constraints, y[: whole.count].tolist(), strict=True))
    for equation in system.equations:
        # Pyomo takes the right side for the body if the left has no variable.
        if equation.body is equation.expr.args[1]:
            duals[equation] = -duals[equation]
    reduced = ComponentMap((whole.component(row), float(y[row])) for row in range(whole.count, len(y)))
    lower = ComponentMap((v, z if z * sense > 0 else 0.0) for v, z in reduced.items() if v.has_lb())
    upper = ComponentMap((v, z if z * sense < 0 else 0.0) for v, z in reduced.items() if v.has_ub())
    return dict(zip(SUFFIXES, (duals, reduced, lower, upper), strict=True))


def _least_multipliers(point: Point) -> Point:
    """Where limits repeat one another, Ipopt's multipliers are huge and cancel. The least are slopes on relaxing."""
    nlp, rows = point.nlp, np.flatnonzero((point.y != 0) | (point.nlp.low == point.nlp.high))
    is_limit, slopes, y = (nlp.low != nlp.high)[rows], point.jacobian[rows], point.y[rows]
    if not is_limit.any() or structural_rank(slopes) == len(rows):
        return point
    # Each multiplier changes by a share of itself, and each of the gradient's balances is scaled by its largest term.
    sizes = np.where(y != 0, np.abs(y), np.abs(y).max())
    terms = slopes.T @ sparse.diags(sizes)
    balances = sparse.diags(1 / np.fmax(largest_in_rows(terms), 1e-300)) @ terms
    bounds = [
        ((-1, 0) if own > 0 else (0, 1)) if limit else (None, None) for own, limit in zip(y, is_limit, strict=True)
    ]
    found = linprog(np.sign(y) * is_limit, A_eq=balances, b_eq=np.zeros(nlp.size), bounds=bounds)
    if not found.success:
        return point
    least = point.y.copy()
    least[rows] = np.where(is_limit & (np.abs(found.x) == 1), 0.0, y + found.x * sizes)
    other = Point(nlp, point.x, least)
    return other if other.error <= max(point.error, STEP_TOLERANCE) else point


def root_multipliers(root: Point) -> Array:
    """Of a square program, whose equations alone decide the point."""
    count, y = len(root.nlp.system.equations), np.zeros(len(root.y))
    if root.gradient.any():
        y[:count] = -splu(root.jacobian[:count].T.tocsc()).solve(root.gradient)
    return y


def _postsolve(point: Point, whole: Nlp) -> Array:
    """The multipliers of the program as it was written. Those that presolve removed follow from its variables."""
    nlp, system = point.nlp, whole.system
    for key, column in system.column.items():
        if key in nlp.system.column:
            whole.parameters[0, column] = nlp.parameters[0, nlp.system.column[key]]
    values = {id(variable): found[0] for variable, found in nlp.system.variable_values(point.x, nlp.parameters)}
    at = Point(whole, np.array([values[id(unknown.component)] for unknown in system.unknowns]))
    place = {id(whole.component(row)): row for row in range(len(whole.low))}
    y = np.zeros(len(whole.low))
    y[[place[id(constraint)] for constraint in nlp.constraints]] = point.y[: nlp.count]
    for column in np.flatnonzero(own := point.y[nlp.count :]).tolist():
        y[place[id(nlp.bounded_member(column, nlp.system.bounds[int(own[column] > 0), column]))]] = own[column]
    kept = set(map(id, nlp.constraints))
    if rows := [row for row, constraint in enumerate(whole.constraints) if id(constraint) not in kept]:
        columns = [place[id(variable)] - whole.count for variable in nlp.system.eliminated]
        y[rows] = -splu(at.jacobian[rows][:, columns].T.tocsc()).solve((at.gradient + at.jacobian.T @ y)[columns])
    return y
