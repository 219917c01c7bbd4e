"""Pressure drop against flow, traced by continuation with exact slopes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from mureactor.cases.case import Case
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.errors import SolveError
from mureactor.studies.stability.fold import solve_for_flow

# Steps are in the logarithm of the flow.
LONGEST_STEP, SHORTEST_STEP, FEWEST_STEPS = 0.12, 2e-4, 24
# How closely the edge of a range with no solution is found.
EDGE_STEP = 4e-3
# A step is kept if its two slopes account for its rise, to within this share of the pressure drop.
STEP_ERROR = 1e-4
# Where the drop changes this many times faster than the flow, the drop is stepped and the flow solved for.
STEEP = 5.0
PROBES, MOST_POINTS = 13, 2000
SAME = 1e-5
# The range is widened by this factor, this many times at most, to reach the far ends of the rising branches.
WIDENING, WIDENINGS = 2.0, 4


@dataclass(frozen=True)
class CurvePoint:
    """`slope` is d(drop)/d(flow). `heading` is −1 between two folds, where the curve runs back to lower flows."""

    flow: float
    drop: float
    slope: float
    solution: Solution
    heading: int = 1

    @property
    def falls(self) -> bool:
        return self.slope * self.flow < -1e-9 * abs(self.drop)


class PressureCurve:
    """The pressure drop that a flowsheet offers, against the flow at `path`.

    `stretches` are its connected parts. `stops` has each flow at which one ended early, with the reason.
    """

    def __init__(self, case: Case, path: str, low: float, high: float) -> None:
        offer = case.flowsheet.hydraulics_of(case)
        assert offer is not None
        self._case, self.path, self.low, self.high = case, path, low, high
        self._result = offer.drop
        self._longest = min(LONGEST_STEP, math.log(high / low) / FEWEST_STEPS)
        self.stretches: list[list[CurvePoint]] = []
        self.stops: list[tuple[float, str]] = []
        self.turning_points: list[CurvePoint] = []
        self._trace()
        self.stretches = [self._with_turning_points(self._with_extreme_slopes(part)) for part in self.stretches]
        self.points = [point for part in self.stretches for point in part]
        self.falls = any(point.falls for point in self.points)
        self.has_fold = any(point.heading < 0 for point in self.points)

    def at(self, flow: float, near: CurvePoint | None = None) -> CurvePoint:
        solution = solve(self._case.with_values({self.path: flow}), near.solution if near else None)
        return self._point(solution, near.heading if near else 1)

    def _point(self, solution: Solution, heading: int) -> CurvePoint:
        solution.spec(self._result)
        slope = float(solution.derivatives([self._result], [self.path])[0, 0])
        return CurvePoint(solution.case.value(self.path), solution[self._result], slope, solution, heading)

    def _at_drop(self, drop: float, near: CurvePoint) -> CurvePoint:
        point = self._point(solve_for_flow(near.solution, self.path, self._result, drop), near.heading)
        return point if point.slope * near.slope > 0 else replace(point, heading=-near.heading)

    def _trace(self) -> None:
        reached, failure = 0.0, ""
        for flow in np.geomspace(self.low, self.high, PROBES).tolist():
            if flow <= reached:
                continue
            try:
                start = self.at(flow)
            except SolveError as error:
                failure = failure or f"At {self.path} = {flow:.4g} {self._case.inputs[self.path].unit}: {error}"
                continue
            below = self._follow(start, -1, max(self.low, reached))
            self.stretches.append([*reversed(below), start, *self._follow(start, 1, self.low)])
            reached = max(point.flow for point in self.stretches[-1])
        if not self.stretches:
            raise SolveError(f"None of {PROBES} flows across the [stability] range has a solution. {failure}")

    def _follow(self, last: CurvePoint, way: int, lowest: float) -> list[CurvePoint]:
        """The points after `last`, with the curve's heading or against it, up to an end of the range."""
        points, step = list[CurvePoint](), self._longest
        # What a change in the drop is measured against. It must not vanish where downflow takes the drop to zero.
        size = max(abs(last.drop), abs(last.slope * last.flow) / STEEP, 1e-9)
        while last.flow < self.high if way * last.heading > 0 else last.flow > lowest:
            try:
                point = self._step(last, way * step, size, lowest)
                problem, shortest = ("", 0.0) if point else ("The curve jumps there.", SHORTEST_STEP)
            except SolveError as error:
                point, problem, shortest = None, str(error), EDGE_STEP
            if point and len(points) < MOST_POINTS:
                size = max(abs(point.drop), size * min(point.flow / last.flow, 1))
                step = min(1.5 * step, self._longest)
                points.append(last := point)
            elif (step := step / 2) < shortest or point:
                self.stops.append((last.flow, problem or "The curve has too many bends to follow."))
                break
        return points

    def _step(self, last: CurvePoint, step: float, size: float, lowest: float) -> CurvePoint | None:
        """The next point, or None if the step was too long to be sure that it is on the same branch."""
        if abs(last.slope * last.flow) > STEEP * size:
            point = self._at_drop(last.drop + math.copysign(size, last.slope) * last.heading * step, last)
            expected = (point.drop - last.drop) * (1 / (last.slope * last.flow) + 1 / (point.slope * point.flow)) / 2
            if abs(math.log(point.flow / last.flow) - expected) > STEP_ERROR:
                return None
            return (
                point if lowest <= point.flow <= self.high else self.at(min(max(point.flow, lowest), self.high), last)
            )
        point = self.at(min(max(last.flow * math.exp(last.heading * step), lowest), self.high), last)
        expected = math.log(point.flow / last.flow) * (last.slope * last.flow + point.slope * point.flow) / 2
        return point if abs(point.drop - last.drop - expected) <= STEP_ERROR * size else None

    def _with_extreme_slopes(self, points: list[CurvePoint]) -> list[CurvePoint]:
        """Add the least slope of each dip, which may hide a short falling branch between two points."""
        found = list(points)
        for number in reversed(range(1, len(points) - 1)):
            before, middle, after = points[number - 1 : number + 2]
            is_dip = middle.slope < min(before.slope, after.slope) - 1e-9 * abs(middle.slope)
            if is_dip and before.heading == middle.heading == after.heading == 1:
                least = minimize_scalar(
                    lambda flow, near=middle: self.at(flow, near).slope,
                    bounds=(before.flow, after.flow),
                    options={"xatol": 1e-4 * middle.flow},
                )
                found.insert(number + (least.x > middle.flow), self.at(float(least.x), middle))
        return found

    def _with_turning_points(self, points: list[CurvePoint]) -> list[CurvePoint]:
        found = points[:1]
        for before, after in pairwise(points):
            if before.heading == after.heading and before.falls != after.falls:
                turning = replace(self._root(before, after, lambda point: point.slope), slope=0.0)
                self.turning_points.append(turning)
                found.append(turning)
            found.append(after)
        return found

    def _root(self, before: CurvePoint, after: CurvePoint, quantity: Callable[[CurvePoint], float]) -> CurvePoint:
        known = {before.flow: before, after.flow: after}

        def point_at(flow: float) -> CurvePoint:
            if flow not in known:
                known[flow] = self.at(flow, known[min(known, key=lambda other: abs(other - flow))])
            return known[flow]

        if quantity(before) * quantity(after) >= 0:
            return min(before, after, key=lambda point: abs(quantity(point)))
        return point_at(brentq(lambda flow: quantity(point_at(flow)), before.flow, after.flow, xtol=1e-9 * after.flow))

    def short_ends(self) -> tuple[bool, bool]:
        """Whether a flow below the curve's first, and one above its last, may share a drop with a falling branch."""
        if not self.falls:
            return False, False
        drops = [point.drop for point in self.points if point.slope <= 0]
        return self.points[0].drop >= min(drops), self.points[-1].drop <= max(drops)

    def widened(self) -> "PressureCurve":
        """The curve over a range wide enough to hold every flow that shares a drop with a falling branch."""
        curve = self
        for _ in range(WIDENINGS):
            below, above = curve.short_ends()
            low = curve.low / WIDENING if below and curve.points[0].flow == curve.low else curve.low
            high = curve.high * WIDENING if above and curve.points[-1].flow == curve.high else curve.high
            if (low, high) == (curve.low, curve.high):
                break
            curve = PressureCurve(self._case, self.path, low, high)
        return curve

    def sharing(self, drop: float) -> list[CurvePoint]:
        """Every point with this pressure drop, in rising order of flow."""
        ends = [part[n] for part in self.stretches for n in (0, -1)]
        found = [point for point in [*ends, *self.turning_points] if math.isclose(point.drop, drop, rel_tol=1e-6)]
        for before, after in (pair for part in self.stretches for pair in pairwise(part)):
            if (before.drop < drop) != (after.drop < drop):
                is_folded = before.heading != after.heading
                found.append(
                    self._at_drop(drop, before) if is_folded else self._root(before, after, lambda p: p.drop - drop)
                )
        found.sort(key=lambda point: point.flow)
        return found[:1] + [b for a, b in pairwise(found) if not math.isclose(a.flow, b.flow, rel_tol=SAME)]
