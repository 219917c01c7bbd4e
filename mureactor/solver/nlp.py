"""A compiled model as a nonlinear program in its own units, with exact first and second derivatives."""

import copy
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from pyomo.environ import value
from scipy import sparse

from mureactor.solver.presolve import own_bounds
from mureactor.solver.round_off import Magnitudes
from mureactor.solver.system import Array, RowFunction, System, jacobian

# A bound this near to zero, such as IDAES's 1e-20 on a mole fraction, is met by zero.
NEGLIGIBLE = 1e-20


class Nlp:
    """Minimise the system's first output, if it `has_objective`, with `low <= values(x) <= high`.

    The rows are the `constraints`, which are the equations and then the inequalities, followed by the unknowns
    themselves. A multiplier y goes with each row: the gradient plus Jᵀy is zero, and y is positive at `high`.
    """

    def __init__(self, system: System, parameters: Array, has_objective: bool) -> None:
        self.system, self.parameters, self.has_objective = system, parameters, has_objective
        self.constraints = [*system.equations, *system.inequalities]
        self.size, self.count = system.size, len(self.constraints)
        limits = np.array([(0.0, 0.0)] * len(system.equations) + [_limits(c) for c in system.inequalities])
        self.low, self.high = np.hstack([limits.reshape(-1, 2).T, system.bounds])
        self.functions = Functions(system, has_objective)

    @property
    def bounds(self) -> tuple[Array, Array]:
        return self.low[self.count :], self.high[self.count :]

    def at(self, parameters: Array) -> "Nlp":
        """The same program with other parameters, such as another mesh's."""
        other = copy.copy(self)
        other.parameters = parameters
        return other

    def without_objective(self) -> "Nlp":
        other = copy.copy(self)
        other.has_objective = False
        return other

    def held_at(self, sides: Array) -> "Nlp":
        """The same program with an equation for each row whose side is -1 or 1, at that limit."""
        other = copy.copy(self)
        other.low, other.high = np.where(sides > 0, self.high, self.low), np.where(sides < 0, self.low, self.high)
        return other

    def relaxed(self) -> "Nlp | None":
        """The same program with zero for each negligible bound, if it has any."""
        other = copy.copy(self)
        other.low, other.high = self.low.copy(), self.high.copy()
        low, high = other.bounds
        is_low, is_high = (low > 0) & (low <= NEGLIGIBLE), (high < 0) & (high >= -NEGLIGIBLE)
        low[is_low], high[is_high] = 0.0, 0.0
        return other if (is_low | is_high).any() else None

    def component(self, row: int) -> Any:
        return self.constraints[row] if row < self.count else self.system.unknowns[row - self.count].component

    def bounded_member(self, column: int, bound: float) -> Any:
        """Of the copies that an unknown stands for, the one that has this bound."""
        unknown = self.system.unknowns[column]
        return next((member for member in unknown.members if bound in own_bounds(member)), unknown.component)

    def fixed_variables(self, rows: Sequence[int]) -> list[Any]:
        """Those that these constraints depend on, through whatever presolve has removed."""
        system = self.system
        terms = ca.vertcat(system.residual_terms, system.inequality_terms).nz[[int(row) for row in rows]]
        is_used = ca.which_depends(terms, system.row, 1, False)
        return [p for p in system.parameters if is_used[self.size + system.column[id(p)]] and p.is_variable_type()]

    def row(self, x: Array, *more: Any) -> Array:
        return np.concatenate([x, self.parameters[0], *more])

    def objective(self, x: Array) -> float:
        return float(self.functions.objective(self.row(x)[None])[0, 0]) if self.has_objective else 0.0

    def gradient(self, x: Array) -> Array:
        return self.functions.gradient(self.row(x)[None])[0] if self.has_objective else np.zeros(self.size)

    def values(self, x: Array) -> Array:
        limited = self.functions.inequalities(self.row(x)[None])[0]
        return np.concatenate([self.system.residuals(x, self.parameters), limited, x])

    def violations(self, values: Array) -> Array:
        """How far each row is outside its limits; infinite where it has no value."""
        with np.errstate(invalid="ignore"):
            return np.where(np.isfinite(values), np.fmax(np.fmax(self.low - values, values - self.high), 0.0), np.inf)

    def jacobian(self, x: Array) -> Any:
        """It keeps an entry for each unknown that a row has, even where the slope is zero."""
        return self.functions.jacobian(self.row(x))

    def hessian(self, x: Array, y: Array) -> Any:
        if not self.has_objective:
            return sparse.csr_matrix((self.size, self.size))
        return self.functions.hessian(self.row(x, [1.0], y[: self.count]))

    def stated_sizes(self, x: Array) -> Array:
        return self.system.stated_scales(x, self.parameters)


class SparseFunction:
    """Compiled sparse matrices, one above the other, as one of SciPy's."""

    def __init__(self, parts: list[RowFunction], width: int) -> None:
        self._parts, patterns = parts, [part.function.sparsity_out(0) for part in parts]
        tops = np.cumsum([0, *(pattern.size1() for pattern in patterns)])
        rows = np.concatenate([top + np.array(p.row(), dtype=int) for top, p in zip(tops, patterns, strict=False)])
        columns = np.concatenate([np.array(pattern.get_col(), dtype=int) for pattern in patterns])
        self._places = sparse.csr_matrix((np.arange(len(rows)), (rows, columns)), shape=(tops[-1], width))

    def __call__(self, row: Array) -> Any:
        entries, places = np.concatenate([part(row[None])[0] for part in self._parts]), self._places
        return sparse.csr_matrix((entries[places.data], places.indices, places.indptr), shape=places.shape)

    def symbolic(self, row: ca.MX) -> ca.MX:
        return ca.vertcat(*(part.function(row) for part in self._parts))


class Functions:
    """What an `Nlp` evaluates. Each is compiled when it is first needed, since a square model needs few."""

    def __init__(self, system: System, has_objective: bool) -> None:
        self._system, self._row = system, system.row
        self._x = system.row.nz[list(range(system.size))] if system.size else ca.SX(0, 1)
        self._cost = system.output_terms[0] if has_objective else ca.SX(0.0)
        self._terms = ca.vertcat(system.residual_terms, system.inequality_terms)
        self.objective = RowFunction(self._row, self._cost)
        self.inequalities = RowFunction(self._row, system.inequality_terms)
        self._weight, self._multipliers = ca.SX.sym("weight"), ca.SX.sym("y", self._terms.numel())
        self._long_row = ca.vertcat(self._row, self._weight, self._multipliers)

    @cached_property
    def has_variable_objective(self) -> bool:
        return bool(ca.depends_on(self._cost, self._x))

    @cached_property
    def gradient(self) -> RowFunction:
        return RowFunction(self._row, ca.densify(ca.gradient(self._cost, self._x)))

    @cached_property
    def constraints(self) -> ca.Function:
        return ca.Function("constraints", [self._row], [self._terms])

    @cached_property
    def jacobian(self) -> SparseFunction:
        """Of the equations, the inequalities and the unknowns."""
        system, limited = self._system, self._system.inequality_terms
        if not system.size:
            return SparseFunction([RowFunction(self._row, ca.SX(self._terms.numel(), 0))], 0)
        slopes = jacobian(limited, self._x) if limited.numel() else ca.SX(0, system.size)
        rest = RowFunction(self._row, ca.vertcat(slopes, ca.SX.eye(system.size)))
        return SparseFunction([system.jacobian_entries, rest] if system.equations else [rest], system.size)

    @cached_property
    def _lagrangian_gradient(self) -> ca.SX:
        return ca.gradient(self._weight * self._cost + ca.dot(self._multipliers, self._terms), self._x)

    @cached_property
    def hessian(self) -> SparseFunction:
        """Of the Lagrangian. Its row goes on with the objective's weight and the constraints' multipliers."""
        matrix = ca.jacobian(self._lagrangian_gradient, self._x, {"symmetric": True})
        return SparseFunction([RowFunction(self._long_row, matrix)], self._system.size)

    @cached_property
    def magnitudes(self) -> Magnitudes:
        """Of the constraints, and then the objective."""
        return Magnitudes(self._row, ca.vertcat(self._terms, self._cost))

    @cached_property
    def gradient_magnitudes(self) -> Magnitudes:
        """Of the Lagrangian's gradient, with the row of `hessian`."""
        return Magnitudes(self._long_row, self._lagrangian_gradient)


def _limits(constraint: Any) -> tuple[float, float]:
    return (
        -math.inf if constraint.lower is None else value(constraint.lower),
        math.inf if constraint.upper is None else value(constraint.upper),
    )
