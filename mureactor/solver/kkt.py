"""The first-order (Karush-Kuhn-Tucker) conditions of a program: a test that needs no scaling, and Newton's method.

Each residual is measured against the terms that it is made of at that very point (the componentwise backward error of
Oettli and Prager, Numer. Math. 6, 1964). Neither the start nor the units of anything can then change the verdict.
"""

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from mureactor.solver.deadline import check_deadline
from mureactor.solver.nlp import Nlp
from mureactor.solver.system import Array

Mask = NDArray[np.bool_]

# A point passes with errors of ROUND_OFF; or of TOLERANCE, if Newton's step to it was below STEP_TOLERANCE.
ROUND_OFF, TOLERANCE, STEP_TOLERANCE = 1e-14, 1e-9, 1e-7
REGULARISATION, EQUILIBRATIONS = 1e-13, 6
# Newton's method only mends an answer. Further than this many sizes, it is running away.
FURTHEST = 10
LARGE_MULTIPLIER = 1e3
STEPS, IDLE_STEPS = 100, 6
# An unknown that has fallen to this share of its size, and is still falling, is tried at zero.
VANISHED = 1e-6


class Point:
    """Unknowns `x` and multipliers `y`, with the program's values and derivatives there."""

    def __init__(self, nlp: Nlp, x: Array, y: Array | None = None) -> None:
        self.nlp, self.x = nlp, x
        self.y = y if y is not None and nlp.has_objective else np.zeros(len(nlp.low))
        self.values, self.gradient, self.jacobian = nlp.values(x), nlp.gradient(x), nlp.jacobian(x)
        self.sizes = np.fmax(np.abs(x), nlp.stated_sizes(x))
        # An amount's slopes at its kink hold only over its own size.
        self.reaches = np.where(nlp.system.nothing > 0, np.abs(x), self.sizes)
        # An infinite slope, as of a square root at zero, is in order only where it presses on a bound.
        self.is_pressed = np.isinf(self.gradient) & (x == np.where(self.gradient > 0, *nlp.bounds))
        self.gradient[self.is_pressed] = 0.0
        self.is_finite = bool(np.isfinite(np.r_[self.values, self.gradient, nlp.objective(x)]).all())
        self.jacobian.data[~np.isfinite(self.jacobian.data)] = 0.0

    @cached_property
    def hessian(self) -> Any:
        hessian = self.nlp.hessian(self.x, self.y)
        hessian.data[~np.isfinite(hessian.data)] = 0.0
        return hessian

    @cached_property
    def stationarity(self) -> Array:
        return np.where(self.is_pressed, 0.0, self.gradient + self.jacobian.T @ self.y)

    @cached_property
    def gradient_terms(self) -> Array:
        return np.abs(self.gradient) + abs(self.jacobian).T @ np.abs(self.y) + abs(self.hessian) @ self.reaches

    def row_errors(self, with_magnitudes: bool = False) -> Array:
        """Each row's distance from its limits, or from the limit that its multiplier claims, against its terms."""
        nlp = self.nlp
        claimed = np.abs(self.values - np.where(self.y > 0, nlp.high, nlp.low))
        terms = abs(self.jacobian) @ self.sizes + np.abs(self.values)
        if with_magnitudes:
            terms[: nlp.count] += nlp.functions.magnitudes(nlp.row(self.x))[:-1]
        return _ratio(np.where(self.y != 0, claimed, nlp.violations(self.values)), terms)

    def gradient_errors(self, with_magnitudes: bool = False) -> Array:
        if not (nlp := self.nlp).has_objective:
            return np.zeros(nlp.size)
        terms = self.gradient_terms
        if with_magnitudes:
            terms = terms + nlp.functions.gradient_magnitudes(nlp.row(self.x, [1.0], self.y[: nlp.count]))
        return _ratio(np.abs(self.stationarity), terms)

    @cached_property
    def error(self) -> float:
        """The largest relative error in the conditions."""
        return self._error(with_magnitudes=False)

    @cached_property
    def is_exact(self) -> bool:
        """Whether that is only round-off, counting the terms that cancel inside an expression."""
        return self.error <= ROUND_OFF or self._error(with_magnitudes=True) <= ROUND_OFF

    def _error(self, with_magnitudes: bool) -> float:
        if not self.is_finite:
            return np.inf
        return float(np.r_[self.row_errors(with_magnitudes), self.gradient_errors(with_magnitudes)].max(initial=0.0))

    def row_sizes(self, sizes: Array) -> Array:
        """The most that each row changes when one unknown changes by its size."""
        found = largest_in_rows(self.jacobian @ sparse.diags(sizes))
        return np.where((found > 0) & np.isfinite(found), found, 1.0)

    def pulls(self, sizes: Array) -> Array:
        """The multipliers' magnitudes, with the rows and the objective scaled to 1."""
        return np.abs(self.y) * self.row_sizes(sizes) / self.objective_size(sizes)

    def objective_size(self, sizes: Array) -> float:
        changes = np.r_[self.gradient * sizes, self.hessian.diagonal() * sizes**2]
        return float(np.abs(changes[np.isfinite(changes)]).max(initial=0.0)) or 1.0


def _ratio(residuals: Array, terms: Array) -> Array:
    with np.errstate(all="ignore"):
        ratios = np.where(residuals == 0, 0.0, residuals / np.where(np.isfinite(terms), terms, 0.0))
    return np.where(np.isnan(ratios), np.inf, ratios)


def largest_in_rows(matrix: Any) -> Array:
    entries, largest = matrix.tocoo(), np.zeros(matrix.shape[0])
    np.fmax.at(largest, entries.row, np.abs(entries.data))
    return largest


class KktMatrix:
    """LU factors of [[H, Jᵀ], [J, 0]], equilibrated from `scales` and regularised so that any rank will do."""

    def __init__(self, hessian: Any, jacobian: Any, scales: Array) -> None:
        size, count = hessian.shape[0], jacobian.shape[0]
        h, j, diagonal = hessian.tocoo(), jacobian.tocoo(), np.arange(size + count)
        rows, columns = np.r_[h.row, j.row + size, j.col], np.r_[h.col, j.col, j.row + size]
        data = np.r_[h.data, j.data, j.data]
        for _ in range(EQUILIBRATIONS):
            largest = np.zeros(size + count)
            np.fmax.at(largest, rows, np.abs(data * scales[rows] * scales[columns]))
            scales = scales / np.sqrt(np.where(largest > 0, largest, 1.0))
        data = np.r_[data * scales[rows] * scales[columns], np.where(diagonal < size, 1, -1) * REGULARISATION]
        try:
            self._factors = splu(sparse.csc_matrix((data, (np.r_[rows, diagonal], np.r_[columns, diagonal]))))
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from None
        self.scales = scales

    def solve(self, right_side: Array) -> Array:
        return self.scales * self._factors.solve(self.scales * right_side)


def refine(start: Point, sides: Array, sizes: Array) -> Point | None:
    """A point nearby that passes the test, or None. `sides` is -1 or 1 for each row that seems to be at a limit.

    `sizes` only condition the linear algebra.
    """
    with np.errstate(all="ignore"):
        found = _active_set_newton(start, sides.copy(), sizes)
        if found is None and (relaxed := start.nlp.relaxed()):
            found = _active_set_newton(Point(relaxed, start.x, start.y), sides.copy(), sizes)
        # Redundant rows admit huge multipliers that cancel, and would hide any error. From zero, the least are found.
        if found and found.y.any() and found.pulls(sizes).max() > LARGE_MULTIPLIER:
            sides = np.where(found.nlp.low == found.nlp.high, 0.0, np.sign(found.y) + (found.y == 0) * sides)
            found = _active_set_newton(Point(found.nlp, found.x), sides, sizes)
    return found


def _active_set_newton(point: Point, sides: Array, sizes: Array) -> Point | None:
    nlp, passed = point.nlp, None
    is_equality = nlp.low == nlp.high
    point = _on_limits(nlp, point.x, np.where(is_equality | (sides != 0), point.y, 0.0), sides)
    weight = point.objective_size(sizes) ** 0.5
    scales = np.r_[sizes / weight, weight / point.row_sizes(sizes)]
    least, idle, nearest, origin = np.full(2, np.inf), 0, point, point.x
    for _ in range(STEPS):
        check_deadline()
        if not point.is_finite or idle == IDLE_STEPS:
            break
        if point.error <= ROUND_OFF:
            return point
        is_outside = (sides == 0) & ~is_equality & (point.row_errors() > ROUND_OFF)
        sides[is_outside] = np.where(point.values > nlp.high, 1, -1)[is_outside]
        held = is_equality | (sides != 0)
        kept = np.r_[np.ones(nlp.size, dtype=bool), held]
        residuals = np.r_[point.stationarity, (point.values - np.where(sides > 0, nlp.high, nlp.low))[held]]
        step = np.zeros(len(kept))
        try:
            step[kept] = -KktMatrix(point.hessian, point.jacobian[held], scales[kept]).solve(residuals)
        except np.linalg.LinAlgError:
            break
        dx, dy = np.split(step, [nlp.size])
        share = _stop_at_a_limit(point, dx, held, sides)
        y = point.y + share * dy if nlp.has_objective else point.y
        is_released = (y * sides < 0) & ~is_equality
        sides[is_released], y[is_released] = 0, 0.0
        if (np.abs(point.x + share * dx - origin) > FURTHEST * sizes).any():
            break
        point = _on_limits(nlp, point.x + share * dx, y, sides)
        for candidate in _candidates(point, step, scales, weight):
            if candidate.error <= ROUND_OFF:
                return candidate
            reach = np.where(candidate.x == 0, sizes, candidate.sizes)
            if candidate.error <= TOLERANCE and not is_released.any() and (np.abs(dx) <= STEP_TOLERANCE * reach).all():
                passed = candidate
            nearest = min(candidate, nearest, key=lambda either: either.error)
        progress = np.array([np.abs(residuals * scales[kept]).max(), np.abs(dx / sizes).max()])
        idle, least = 0 if (progress < 0.9 * least).any() else idle + 1, np.fmin(least, progress)
    if passed or not point.is_finite:
        return passed
    lasts = [nearest, point]
    if nlp.has_objective and (held := is_equality | (sides != 0)).any():
        with suppress(np.linalg.LinAlgError):
            lasts += [_with_best_multipliers(last, held) for last in lasts]
    return next((last for last in lasts if last.is_exact), None)


def _with_best_multipliers(point: Point, held: Mask) -> Point:
    """Where the minimum is very flat, Newton's leave round-off from the large terms among the small ones."""
    size, y = point.nlp.size, point.y.copy()
    terms = np.fmax(point.gradient_terms, 1e-100)
    rows = point.jacobian[held].multiply(1 / terms).tocsr()
    largest = largest_in_rows(rows)
    matrix = KktMatrix(sparse.identity(size), rows, np.r_[np.ones(size), 1 / np.where(largest > 0, largest, 1.0)])
    y[held] -= matrix.solve(np.r_[point.stationarity / terms, np.zeros(held.sum())])[size:]
    return Point(point.nlp, point.x, y)


def _on_limits(nlp: Nlp, x: Array, y: Array, sides: Array) -> Point:
    (low, high), own = nlp.bounds, sides[nlp.count :]
    return Point(nlp, np.where(own == 0, np.clip(x, low, high), np.where(own > 0, high, low)), y)


def _stop_at_a_limit(point: Point, dx: Array, held: Mask, sides: Array) -> float:
    """The share of a step that keeps the free rows within their limits. The row that stops it joins `sides`."""
    change = point.jacobian @ dx
    room = (np.where(change > 0, point.nlp.high, point.nlp.low) - point.values) / change
    room = np.where(held | (change == 0) | np.isnan(room), np.inf, np.fmax(room, 0.0))
    if (share := float(room.min())) >= 1:
        return 1.0
    sides[room == share] = np.sign(change[room == share])
    return share


def _candidates(point: Point, step: Array, scales: Array, weight: float) -> list[Point]:
    """The point, and the same with zero for what is vanishing: that never converges against its own size."""
    nlp, both = point.nlp, np.r_[point.x, point.y]
    is_vanishing = (both != 0) & (np.abs(step) > 0.01 * np.abs(both)) & (np.abs(both) < VANISHED * scales * weight)
    if not is_vanishing.any():
        return [point]
    x, y = np.split(np.where(is_vanishing, 0.0, both), [nlp.size])
    return [point, Point(nlp, np.clip(x, *nlp.bounds), y)]
