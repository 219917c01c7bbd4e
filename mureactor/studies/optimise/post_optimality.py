"""Post-optimality analysis: what binds, what relaxing it would gain, and what is left undetermined.

All of it follows from the exact slopes and curvature of the program, with the model's unknowns eliminated.
"""

from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import linprog, nnls
from scipy.sparse.linalg import splu

from mureactor.solver.system import Array
from mureactor.studies.optimise.problem import LOWER, UPPER
from mureactor.studies.optimise.scaled_program import CHECK_MARGIN, ScaledProgram
from mureactor.studies.optimise.search import Optimum

# Closer than this to a limit or a bound, on their own scales, is on it.
TOUCHING = 1e-4
# Shares of the objective. A smaller slope is none, and so is a smaller curvature over a variable's whole range.
LEAST_SLOPE, LEAST_CURVATURE = 1e-5, 1e-4
# Below this share of the largest, a singular value is round-off, and a variable has no part in a direction.
DEPENDENT, LEAST_PART = 1e-5, 1e-2


@dataclass(eq=False)
class Binding:
    """A limit that the optimum touches. `slope` is that of its scaled excess with the variables' positions.

    `gain` is the objective's improvement for each SI unit by which this limit alone is relaxed; for an equality, by
    which it is raised. `together` has the gain from relaxing it and another, each by its own size, where neither gains
    alone.
    """

    kind: Literal["requirement", "bound", "model"]
    name: str
    side: int
    value: float
    size: float
    slope: Array
    is_equality: bool = False
    gain: float = 0.0
    together: list[tuple["Binding", float]] = field(default_factory=list)

    @property
    def holds(self) -> bool:
        return bool(self.gain or self.together or self.is_equality)


@dataclass(frozen=True)
class PostOptimality:
    """The limits that an optimum touches, and the variables that it leaves undetermined."""

    bindings: list[Binding]
    undetermined: list[str]

    def of(self, kind: str, name: str) -> list[Binding]:
        return [binding for binding in self.bindings if (binding.kind, binding.name) == (kind, name)]


class _Reduced:
    """The program in the design's positions alone. Its terms are the objective, the limits, and the model's limits."""

    def __init__(self, scaled: ScaledProgram) -> None:
        self._scaled, count = scaled, scaled.form.unknowns
        self._size = count + len(scaled.positions)
        self._point = np.where(np.arange(len(scaled.start)) < self._size, scaled.start, 0.0)
        jacobian = scaled.program.jacobian(self._point, scaled.parameters).tocsr()[:, : self._size]
        self._terms = np.r_[0, 1 + count : jacobian.shape[0]]
        self._rows, equations = jacobian[self._terms], jacobian[1 : 1 + count]
        self._factors = splu(equations[:, :count].tocsc()) if count else None
        following = -self._factors.solve(equations[:, count:].toarray()) if self._factors else np.zeros((0, self._size))
        self._basis = np.vstack([following, np.eye(len(scaled.positions))])
        self.values = scaled.program.values(self._point, scaled.parameters)[self._terms]
        self.slopes = np.nan_to_num(self._rows @ self._basis, posinf=0.0, neginf=0.0)

    def curvature(self, weights: Array) -> Array:
        count = self._scaled.form.unknowns
        every = np.zeros(count + len(weights))
        every[self._terms] = weights
        if self._factors:
            every[1 : 1 + count] = -self._factors.solve((weights @ self._rows)[:count], trans="T")
        hessian = self._scaled.program.hessian(self._point, self._scaled.parameters, every)
        return self._basis.T @ (hessian.tocsr()[: self._size, : self._size] @ self._basis)


def analyse_optimum(optimum: Optimum) -> PostOptimality:
    """Whole numbers stay as they are, unless it is their own bound that is relaxed."""
    scaled = ScaledProgram(optimum.problem, optimum.solution)
    reduced, variables = _Reduced(scaled), optimum.problem.variables
    touched = _touched(optimum, scaled, reduced)
    bindings = [binding for _, binding in touched]
    is_free = np.array([not variable.is_whole for variable in variables])
    slopes = np.array([binding.slope for binding in bindings]).reshape(-1, len(variables))
    # The program makes asinh(∓objective/size) small; these are slopes of the objective's improvement over its size.
    stretch = np.cosh(reduced.values[0])
    uphill = -stretch * reduced.slopes[0]
    multipliers = _multipliers(bindings, slopes[:, is_free], uphill[is_free])
    _add_gains(bindings, slopes[:, is_free], multipliers, scaled.size)
    left = uphill - multipliers @ slopes
    for binding in bindings:
        if binding.kind == "bound" and not binding.slope[is_free].any():
            binding.gain = max(float(left @ binding.slope), 0.0) * scaled.size / binding.size

    weights = np.zeros(len(reduced.values))
    weights[0] = stretch
    for (term, _), multiplier in zip(touched, multipliers, strict=True):
        if term is not None:
            weights[term] = multiplier
    holding = [b.holds or m > LEAST_SLOPE for b, m in zip(bindings, multipliers, strict=True)]
    curvature = reduced.curvature(weights)[np.ix_(is_free, is_free)]
    parts = _flat_parts(slopes[np.array(holding, dtype=bool)][:, is_free], curvature)
    free = [variable.path for variable in variables if not variable.is_whole]
    undetermined = {path for path, part in zip(free, parts, strict=True) if part > LEAST_PART}
    # A count that the objective does not feel, even through a limit, could be another.
    undetermined |= {v.path for v, slope in zip(variables, left, strict=True) if v.is_whole and abs(slope) < 1e-9}
    return PostOptimality(bindings, [path for path in optimum.problem.paths if path in undetermined])


def _touched(optimum: Optimum, scaled: ScaledProgram, reduced: _Reduced) -> list[tuple[int | None, Binding]]:
    """Each with its term of the program, if it has one."""
    problem, touched = optimum.problem, list[tuple[int | None, Binding]]()
    for term, x in enumerate(problem.limits, 1):
        if x.is_equality or reduced.values[term] > -max(TOUCHING, 30 * optimum.margin):
            binding = Binding("requirement", x.name, x.side, x.value, x.size, reduced.slopes[term], x.is_equality)
            touched.append((term, binding))
    for term, w in enumerate(scaled.watched, 1 + len(problem.limits)):
        if reduced.values[term] > -CHECK_MARGIN - TOUCHING:
            touched.append((term, Binding("model", w.check.code, w.side, w.value, w.size, reduced.slopes[term])))
    for v, position, unit in zip(problem.variables, scaled.positions, np.eye(len(problem.variables)), strict=True):
        for side, end, gap in ((LOWER, v.low, position), (UPPER, v.high, 1 - position)):
            if gap < TOUCHING:
                touched.append((None, Binding("bound", v.path, side, end, v.slope(end), side * unit)))
    return touched


def _multipliers(bindings: list[Binding], slopes: Array, uphill: Array) -> Array:
    """One set of weights, none negative but an equality's, with which the limits' slopes add up to the objective's."""
    if not slopes.size:
        return np.zeros(len(bindings))
    is_equality = np.array([binding.is_equality for binding in bindings])
    found = nnls(np.vstack([slopes, -slopes[is_equality]]).T, uphill, maxiter=100 * len(slopes))[0]
    multipliers = found[: len(bindings)]
    multipliers[is_equality] -= found[len(bindings) :]
    return multipliers


def _add_gains(bindings: list[Binding], slopes: Array, multipliers: Array, size: float) -> None:
    """Limits that say the same thing can share their weight in any way. Relaxing some gains their least weight."""
    lengths = np.linalg.norm(slopes, axis=1)
    lengths[lengths == 0] = 1.0
    exchanges = null_space((slopes / lengths[:, None]).T, DEPENDENT) if slopes.size else np.zeros((len(bindings), 0))
    exchanges = np.where(np.abs(exchanges) > 10 * DEPENDENT, exchanges, 0.0) / lengths[:, None]
    signed = np.array([not binding.is_equality for binding in bindings], dtype=bool)

    def least(*relaxed: int) -> float:
        found, along = float(multipliers[list(relaxed)].sum()), exchanges[list(relaxed)].sum(axis=0)
        if along.any():
            best = linprog(along, A_ub=-exchanges[signed], b_ub=multipliers[signed], bounds=(None, None))
            found += best.fun if best.success else 0.0
        return found * size if abs(found) > LEAST_SLOPE else 0.0

    for number, binding in enumerate(bindings):
        binding.gain = least(number) / binding.size
    tied = [n for n, b in enumerate(bindings) if not b.gain and exchanges[n].any() and b.kind != "model"]
    for first, second in combinations(tied, 2):
        if gain := least(first, second):
            bindings[first].together.append((bindings[second], gain))
            bindings[second].together.append((bindings[first], gain))


def _flat_parts(holding: Array, curvature: Array) -> Array:
    """How much each variable takes part in the moves that keep the limits and leave the objective as it is."""
    if not curvature.size:
        return np.zeros(0)
    holding = holding[holding.any(axis=1)]
    unit_rows = holding / np.linalg.norm(holding, axis=1, keepdims=True)
    moves = null_space(unit_rows, DEPENDENT) if len(holding) else np.eye(len(curvature))
    bends, directions = np.linalg.eigh(moves.T @ np.nan_to_num(curvature) @ moves)
    return np.linalg.norm(moves @ directions[:, np.abs(bends) < LEAST_CURVATURE], axis=1)
