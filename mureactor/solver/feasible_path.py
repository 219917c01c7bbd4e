"""An optimum sought over the few free design variables alone, with the equations solved at every step.

Ipopt moves all unknowns at once, and so crosses the kink of each species that is absent or runs out. Newton's method
keeps such a species at zero, and the objective is then smooth in the design variables.
"""

from itertools import combinations, product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import minimize, nnls
from scipy.sparse.linalg import splu

from mureactor.solver.deadline import check_deadline
from mureactor.solver.kkt import Point, largest_in_rows
from mureactor.solver.newton import cold_start, newton
from mureactor.solver.nlp import Nlp
from mureactor.solver.settled import GAP, objective_scale
from mureactor.solver.structure import Structure
from mureactor.solver.system import Array

MOST_FREE, MOST_PAIRS, RESTARTS, ITERATIONS = 30, 30, 8, 60
# In a row's size. A limit this near counts as binding.
BINDING = 1e-7
# In a design variable's size: the least move of a run that is not the last, and the step to look round its answer.
STILL, PROBE = 1e-5, 3e-2
# In the objective's size, for a step whose equations have no solution. The line search then comes back.
_WALL = 1e6


class _Factors:
    def __init__(self, matrix: Any, scales: Array, point: Array) -> None:
        scaled = matrix @ sparse.diags(scales)
        self._rows, self._scales, self.point = 1 / np.fmax(largest_in_rows(scaled), 1e-300), scales, point
        try:
            self._factors = splu((sparse.diags(self._rows) @ scaled).tocsc())
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from None

    def solve(self, right_side: Array) -> Array:
        return self._scales * self._factors.solve(self._rows * right_side)

    def solve_transposed(self, right_sides: Array) -> Array:
        return self._rows[:, None] * self._factors.solve(self._scales[:, None] * right_sides, "T")


class _Held:
    """A program's system made square, for Newton's method, by holding the `free` unknowns at `targets`."""

    def __init__(self, nlp: Nlp, free: NDArray[np.intp]) -> None:
        self._nlp, self._free, self.targets = nlp, free, np.zeros(len(free))
        self.rows_kept = np.r_[np.arange(len(nlp.system.equations)), nlp.count + free]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._nlp.system, name)

    def residuals(self, unknowns: Array, parameters: Array) -> Array:
        return np.r_[self._nlp.system.residuals(unknowns, parameters), unknowns[self._free] - self.targets]

    def factorise(self, unknowns: Array, parameters: Array, scales: Array) -> _Factors:
        return _Factors(self._nlp.at(parameters).jacobian(unknowns)[self.rows_kept], scales, unknowns)


class _Path:
    """Solutions and their slopes. The rows are the objective, followed by the inequalities."""

    def __init__(self, nlp: Nlp, free: NDArray[np.intp], start: Array) -> None:
        self._nlp, self._free, self._last = nlp, free, start
        self._held: Any = _Held(nlp, free)
        self._known: dict[bytes, Point | None] = {}
        self.limited = np.arange(len(nlp.system.equations), nlp.count)

    def at(self, design: Array) -> Point | None:
        if (key := design.tobytes()) not in self._known:
            check_deadline()
            held, parameters, start = self._held, self._nlp.parameters, self._last.copy()
            held.targets = design
            if not (attempt := newton(held, start, parameters)).succeeded:
                start[self._free] = design
                attempt = cold_start(held, parameters, start)
            self._last = attempt.unknowns if attempt.succeeded else self._last
            self._known = {key: Point(self._nlp, attempt.unknowns) if attempt.succeeded else None}
        return self._known[key]

    def adjoints(self, point: Point) -> Array:
        """A column for each row: its slope in each equation's residual, and then in each design variable."""
        system, parameters = self._nlp.system, self._nlp.parameters
        scales = system.amounts(1).own_scales(point.x, system.scales(point.x, parameters))
        slopes = np.column_stack([point.gradient, point.jacobian[self.limited].T.toarray()])
        return self._held.factorise(point.x, parameters, scales).solve_transposed(slopes)

    def slopes(self, point: Point) -> Array:
        return self.adjoints(point)[-len(self._free) :].T

    def improved(self, point: Point, sizes: Array) -> Point:
        """One run of SLSQP, scaled where it starts."""
        nlp, limited, origin = self._nlp, self.limited, point.x[self._free]
        here = np.r_[nlp.objective(point.x), point.values[limited]]
        rows = np.abs(self.slopes(point) * sizes).max(axis=1)
        rows = np.where(rows > 0, rows, 1.0)
        limits = np.r_[nlp.low[limited], nlp.high[limited]]
        signs, which = np.repeat([1.0, -1.0], len(limited)), np.tile(np.arange(1, len(rows)), 2)
        limits, signs, which = (own[np.isfinite(limits)] for own in (limits, signs, which))
        low, high = (bound[self._free] for bound in nlp.bounds)

        def solved(u: Array) -> Point | None:
            return self.at(np.clip(origin + u * sizes, low, high))

        def values(u: Array) -> Array:
            found = solved(u)
            return here + _WALL * rows if found is None else np.r_[nlp.objective(found.x), found.values[limited]]

        def slopes(u: Array) -> Array:
            return self.slopes(solved(u) or point) * sizes / rows[:, None]

        margins = {
            "type": "ineq",
            "fun": lambda u: signs * (values(u)[which] - limits) / rows[which],
            "jac": lambda u: signs[:, None] * slopes(u)[which],
        }
        found = minimize(
            lambda u: (values(u)[0] - here[0]) / rows[0],
            np.zeros(len(origin)),
            jac=lambda u: slopes(u)[0],
            method="SLSQP",
            bounds=np.column_stack([(low - origin) / sizes, (high - origin) / sizes]),
            constraints=[margins] * bool(len(which)),
            options={"maxiter": ITERATIONS, "ftol": 1e-15},
        )
        return solved(found.x) or point

    def probed(self, point: Point, sizes: Array) -> tuple[Point, NDArray[np.bool_]]:
        """The best point a step away, or this one; and the design variables with no level side."""
        nlp, design, best = self._nlp, point.x[self._free], point
        here, is_bracketed = nlp.objective(point.x), np.ones(len(design), dtype=bool)
        doubt = GAP * objective_scale(point, point.sizes)
        low, high = (bound[self._free] for bound in nlp.bounds)
        # A saddle may fall only where several move together.
        single = np.eye(len(design))
        pairs = [one + sign * other for one, other in combinations(single, 2) for sign in (1, -1)][:MOST_PAIRS]
        for direction, sign in product([*single, *pairs], (1, -1)):
            moved = np.clip(design + sign * PROBE * sizes * direction, low, high)
            self._last = point.x
            other = self.at(moved) if (moved != design).any() else None
            if other is not None and not nlp.violations(other.values)[self.limited].any():
                is_bracketed[direction != 0] &= nlp.objective(other.x) > here + doubt or np.count_nonzero(direction) > 1
                best = other if nlp.objective(other.x) < min(here - doubt, nlp.objective(best.x)) else best
        self._last = best.x
        return best, is_bracketed

    def with_multipliers(self, point: Point, sizes: Array) -> Point:
        """Those of the limits that bind are fitted with their signs; the equations' then follow."""
        nlp, count, adjoints = self._nlp, len(self._free), self.adjoints(point)
        rows = np.r_[self.limited, nlp.count + self._free]
        slopes = np.column_stack([adjoints[-count:, 1:], np.eye(count)]) * sizes[:, None]
        reach = np.fmax(np.abs(slopes).max(axis=0), 1e-300)
        gaps = np.array([point.values[rows] - nlp.low[rows], nlp.high[rows] - point.values[rows]])
        sides, binding = np.nonzero(gaps <= BINDING * reach)
        y, signs = np.zeros(len(nlp.low)), 2.0 * sides - 1
        if len(binding):
            fitted = nnls(signs * (slopes / reach)[:, binding], -adjoints[-count:, 0] * sizes)[0]
            np.add.at(y, rows[binding], signs * fitted / reach[binding])
        y[: len(adjoints) - count] = -adjoints[:-count] @ np.r_[1.0, y[self.limited]]
        return Point(nlp, point.x, y)


def along_solutions(start: Point, sizes: Array) -> tuple[Point, Array] | None:
    """The best point that is found, with its multipliers and still to be tested; None if the way cannot be taken.

    With it come the design variables' sizes, and zero for the unknowns that follow from them.
    """
    nlp = start.nlp
    structure = Structure(nlp, start.jacobian)
    if not 0 < structure.freedom <= MOST_FREE or structure.freedom + len(nlp.system.equations) != nlp.size:
        return None
    free = structure.design_columns()
    path = _Path(nlp, free, start.x)
    if (point := path.at(start.x[free])) is None:
        return None
    try:
        for _ in range(RESTARTS):
            own = np.where(point.x[free] != 0, np.abs(point.x[free]), sizes[free])
            point, before = path.improved(point, own), point
            if (np.abs(point.x - before.x)[free] > STILL * own).any():
                continue
            better, is_bracketed = path.probed(point, own)
            if better is point:
                reach = np.zeros(nlp.size)
                reach[free] = np.where(is_bracketed, own, np.fmax(own, sizes[free]))
                return path.with_multipliers(point, own), reach
            point = better
    except np.linalg.LinAlgError:
        pass
    return None
