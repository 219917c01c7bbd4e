"""Damped Newton for square systems, and a cold start that switches the rates on by degrees.

Steps are judged by the next Newton correction and not by the residuals, so the equations need no scaling, and old
factors are kept alive by Broyden's update (Deuflhard, Newton Methods for Nonlinear Problems, 2004, ch. 2 and 3).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mureactor.solver.amounts import Amounts
from mureactor.solver.deadline import check_deadline
from mureactor.solver.linear import Factors
from mureactor.solver.system import HOMOTOPY, Array, System

TOLERANCE = 1e-9
ROUND_OFF_TOLERANCE = 1e-7
GOOD_CONTRACTION = 0.3
SMALLEST_DAMPING = 1e-3
TO_BOUND = 0.9
STARTING_HOMOTOPIES = (1.0, 0.1, 1e-2, 1e-4, 1e-6, 1e-9, 1e-12)
SMALLEST_HOMOTOPY_FACTOR = 1.002
# Where there is a march to turn to, a homotopy is given up sooner.
HOMOTOPY_STEPS, QUICK_STEPS = 200, 12
FULL_STEPS, NOISY_STEPS = 40, 3
# With a fresh Jacobian, the error after a step is about the step's square.
FULL_STEP_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Attempt:
    """Where a solve ended. It is a solution of the model as posed only if it has `succeeded`.

    After a stalled homotopy, `unknowns` solve the equations at `homotopy` < 1. `blocked` is an unknown that met its
    bound. A damped solve `is_settled` if it happens to have every trace right too.
    """

    unknowns: Array
    converged: bool
    homotopy: float = 1.0
    factors: Factors | None = None
    blocked: int | None = None
    is_settled: bool = False

    @property
    def succeeded(self) -> bool:
        return self.converged and self.homotopy == 1.0


def newton(
    system: System,
    unknowns: Array,
    parameters: Array,
    factors: Factors | None = None,
    jacobians: int = 20,
    tolerance: float = TOLERANCE,
) -> Attempt:
    """Solve from `unknowns`, with the `factors` of a nearby solve for as long as they work."""
    attempt = _damped(system, unknowns, parameters, factors, jacobians, tolerance)
    if not system.has_amounts or attempt.is_settled:
        return attempt
    # Damping cannot see a trace, and takes a step across a kink for a bad one, though the next would mend it.
    start = attempt.unknowns if attempt.converged else unknowns
    return _undamped(system, start, parameters) or replace(attempt, converged=False)


def _correction(system: System, unknowns: Array, parameters: Array) -> tuple[Array, Array, Factors]:
    scales = system.scales(unknowns, parameters)
    factors = system.factorise(unknowns, parameters, system.amounts(len(parameters)).own_scales(unknowns, scales))
    return -factors.solve(system.residuals(unknowns, parameters)), scales, factors


def _undamped(system: System, unknowns: Array, parameters: Array) -> Attempt | None:
    kept = list[Factors]()

    def correction(point: Array) -> tuple[Array, Array]:
        step, scales, *kept[:] = _correction(system, point, parameters)
        return step, scales

    low, high = (system.spread(bound, len(parameters)) for bound in system.bounds)
    solution = full_steps(correction, unknowns, (low, high), system.amounts(len(parameters)), FULL_STEPS)
    if solution is None:
        return None
    return Attempt(system.with_exact_totals(solution, parameters), True, float(parameters[0, HOMOTOPY]), kept[0])


def one_step(system: System, unknowns: Array, parameters: Array) -> Array | None:
    """A Newton step, with each unknown stopped short of its bounds. None if there is no such step."""
    low, high = (system.spread(bound, len(parameters)) for bound in system.bounds)
    with np.errstate(all="ignore"):
        try:
            step = _correction(system, unknowns, parameters)[0]
        except np.linalg.LinAlgError:
            return None
    step = np.clip(step, TO_BOUND * (low - unknowns), TO_BOUND * (high - unknowns))
    return unknowns + step if np.isfinite(step).all() else None


def full_steps(
    correction: Callable[[Array], tuple[Array, Array]],
    unknowns: Array,
    bounds: tuple[Array, Array],
    amounts: Amounts,
    iterations: int,
) -> Array | None:
    """Newton's method with no damping, until each amount is right against itself or has reached round-off.

    `correction` gives the step at a point, and the scales there.
    """
    (low, high), in_noise = bounds, 0
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            check_deadline()
            try:
                step, scales = correction(unknowns)
            except np.linalg.LinAlgError:
                return None
            if not np.isfinite(step).all():
                return None
            largest = np.abs(step / scales).max()
            if ((unknowns + step < low) | (unknowns + step > high)).any():
                step = step * _room(unknowns, step / scales, scales, low, high)[0]
            is_close = largest < FULL_STEP_TOLERANCE
            in_noise = in_noise + 1 if is_close and amounts.is_round_off(unknowns, step) else 0
            if is_close and (amounts.are_settled(unknowns, step) or in_noise == NOISY_STEPS):
                return np.clip(unknowns + step, low, high)
            unknowns = np.clip(amounts.moved(unknowns, step), low, high)
    return None


def _damped(
    system: System, unknowns: Array, parameters: Array, factors: Factors | None, jacobians: int, tolerance: float
) -> Attempt:
    homotopy = float(parameters[0, HOMOTOPY])
    if not system.size:
        return Attempt(unknowns, True, homotopy)
    low, high = (system.spread(bound, len(parameters)) for bound in system.bounds)
    blocked = None
    with np.errstate(all="ignore"):
        residuals = system.residuals(unknowns, parameters)
        for _ in range(jacobians + 1):
            check_deadline()
            scales, fresh = system.scales(unknowns, parameters), factors is None
            try:
                factors = factors or system.factorise(unknowns, parameters, scales)
            except np.linalg.LinAlgError:
                break
            step, earlier = -factors.solve(residuals) / scales, list[tuple[Array, float]]()
            while True:
                largest = np.abs(step).max()
                if largest < tolerance:
                    solution = np.minimum(np.maximum(unknowns + step * scales, low), high)
                    is_settled = system.has_amounts and _is_settled(
                        system, parameters, factors, solution, step * scales
                    )
                    return Attempt(
                        system.with_exact_totals(solution, parameters), True, homotopy, factors, None, is_settled
                    )
                damping, trial = 1.0, unknowns + step * scales
                if is_outside := ((trial < low) | (trial > high)).any():
                    damping, stopper = _room(unknowns, step, scales, low, high)
                    blocked = blocked if stopper is None else stopper
                size = math.sqrt(step @ step)
                while damping >= (SMALLEST_DAMPING if fresh else 1.0):
                    if is_outside or damping < 1:
                        trial = np.clip(unknowns + damping * step * scales, low, high)
                    trial_residuals = system.residuals(trial, parameters)
                    correction = -factors.solve(trial_residuals) / scales
                    for (before, square), (after, _) in pairwise([*earlier, (step, 0.0)]):
                        correction += (correction @ before) / square * after
                    contraction = math.sqrt(correction @ correction) / size
                    if contraction < 1 - damping / 4:
                        break
                    damping /= 3
                else:
                    if fresh:
                        return Attempt(unknowns, bool(largest < ROUND_OFF_TOLERANCE), homotopy, factors, blocked)
                    break
                unknowns, residuals, fresh = trial, trial_residuals, False
                if damping < 1 or contraction > GOOD_CONTRACTION:
                    break
                earlier.append((step, size**2))
                step = correction / (1 - (correction @ step) / size**2)
            factors = None
    return Attempt(unknowns, False, homotopy, None, blocked)


def _is_settled(system: System, parameters: Array, factors: Factors, solution: Array, step: Array) -> bool:
    """Factors from the other side of a kink make any step look small, so they must come from nearby."""
    amounts = system.amounts(len(parameters))
    return amounts.are_settled(solution, step) and amounts.are_alike(solution, factors.point)


def _room(unknowns: Array, step: Array, scales: Array, low: Array, high: Array) -> tuple[float, int | None]:
    """The share of a step that stays inside the bounds, and the unknown that limits it."""
    gap = np.where(step < 0, unknowns - low, high - unknowns) / scales
    # An unknown that already sits on its bound is held there by clipping, and does not stop the others.
    overshoot = np.where(gap > TOLERANCE, np.abs(step) / gap, 0.0)
    worst = int(overshoot.argmax())
    return (1.0, None) if overshoot[worst] < 1 else (TO_BOUND / overshoot[worst], worst)


def at_homotopy(parameters: Array, homotopy: float) -> Array:
    eased = parameters.copy()
    eased[:, HOMOTOPY] = homotopy
    return eased


def cold_start(system: System, parameters: Array, start: Array | None = None, steps: int = HOMOTOPY_STEPS) -> Attempt:
    """Solve with no guess but the model's hints. Raising the homotopy integrates each unit along its length."""
    for homotopy in STARTING_HOMOTOPIES if system.has_homotopy else (1.0,):
        eased = at_homotopy(parameters, homotopy)
        with np.errstate(all="ignore"):
            attempt = newton(system, system.guess(eased, start), eased, jacobians=12 if system.has_homotopy else 50)
        if attempt.converged:
            return raise_homotopy(system, attempt, parameters, steps)
    return attempt


def raise_homotopy(system: System, reached: Attempt, parameters: Array, steps: int = HOMOTOPY_STEPS) -> Attempt:
    factor, blocked = 4.0, None
    for _ in range(steps):
        if reached.homotopy == 1.0 or factor < SMALLEST_HOMOTOPY_FACTOR:
            break
        homotopy = min(1.0, reached.homotopy * factor)
        attempt = newton(system, reached.unknowns, at_homotopy(parameters, homotopy), jacobians=8)
        if attempt.converged:
            reached, factor = attempt, min(factor**1.5, 30.0)
        else:
            factor, blocked = (homotopy / reached.homotopy) ** 0.4, attempt.blocked
    return replace(reached, blocked=blocked)
