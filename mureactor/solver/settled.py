"""A weaker test than `kkt`'s: that what is left of the conditions cannot move the objective.

It is for an optimum with unknowns that hardly matter, such as a trace or a place along a ridge. Those never come right
against their own terms. This test too takes all of its sizes from the point itself.
"""

import numpy as np

from mureactor.solver.kkt import ROUND_OFF, STEP_TOLERANCE, Point, refine
from mureactor.solver.system import Array

# Shares of the objective's scale, and of each row's size.
GAP, VIOLATION = 1e-6, 1e-8
# An unknown that has grown by this factor may be on its way to an asymptote.
GROWN = 1e4


def objective_scale(point: Point, sizes: Array) -> float:
    """How much of the objective is at stake. A constant in it does not count, nor a steep wall beside the point."""
    most = Point(point.nlp, point.x).objective_size(sizes)
    slopes = float(np.abs(point.gradient * point.x).max(initial=0.0))
    return max(slopes, min(abs(point.nlp.objective(point.x)), most), ROUND_OFF * most)


def gap(point: Point, sizes: Array, reach: Array) -> float:
    """To first order, the most that the objective could gain within each unknown's `reach`, over its scale."""
    nlp = point.nlp
    slack = np.where(point.y != 0, np.abs(point.values - np.where(point.y > 0, nlp.high, nlp.low)), 0.0)
    # At a perfect fit the objective has no scale left, but its own curvature says how near each unknown is.
    is_near = np.abs(point.stationarity) <= STEP_TOLERANCE * (abs(Point(nlp, point.x).hessian) @ np.abs(point.x))
    total = np.where(is_near, 0.0, np.abs(point.stationarity)) @ reach
    total += np.abs(point.y) @ np.where(np.isfinite(slack), slack, 0.0)
    return float(total) / objective_scale(point, sizes) if point.is_finite else np.inf


def is_perfect_fit(point: Point) -> bool:
    """Whether the objective is a sum of squares with next to nothing left. Its slopes are then round-off."""
    bends, slopes = Point(point.nlp, point.x).hessian.diagonal(), point.gradient
    if (bends[slopes != 0] <= 0).any():
        return False
    left = (slopes[slopes != 0] ** 2 / bends[slopes != 0]).sum()
    return bool(left <= GAP**2 * (bends * point.x**2).max())


def is_resolved(point: Point, first: Array) -> bool:
    """False on a plateau: where an unknown has run off from its `first` size, or the objective is a mere trace."""
    low, high = point.nlp.bounds
    has_run_off = (np.abs(point.x) > GROWN * first) & np.isinf(np.where(point.x > 0, high, low))
    slopes = np.abs(point.gradient)
    return not has_run_off.any() and slopes @ np.abs(point.x) >= GAP * (slopes @ point.sizes)


def is_feasible(point: Point, sizes: Array) -> bool:
    return bool((point.nlp.violations(point.values) <= VIOLATION * point.row_sizes(sizes)).all())


def settled(point: Point, sizes: Array) -> Point | None:
    """The point, made as feasible as it can be, if it passes."""
    nlp = point.nlp
    if not (nlp.has_objective and gap(point, sizes, sizes) <= GAP):
        return None
    if (feasible := refine(Point(nlp.without_objective(), point.x), np.zeros(len(nlp.low)), sizes)) is not None:
        change = abs(nlp.objective(feasible.x) - nlp.objective(point.x))
        if change <= GAP * objective_scale(point, sizes):
            return Point(nlp, feasible.x, point.y)
    return point if is_feasible(point, sizes) else None
