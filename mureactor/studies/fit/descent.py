"""From one starting point to the nearest minimum, and what the slopes there say of it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from mureactor.solver.system import Array
from mureactor.studies.fit.problem import FitProblem

Mask = np.ndarray

# The share of the residuals that a further step could remove (Bates and Watts, Technometrics 23 (1981) 179). The
# estimates are within about that many standard errors of the minimum, times the root of the number of points.
TIGHT_OFFSET, LOOSE_OFFSET = 1e-7, 1e-3
ON_BOUND = 1e-7
CHEAP_STEPS, COSTLY_STEPS = 3000, 150
# SciPy has no class of error for slopes that overflow, or for a step that round-off has spoilt: only these words.
_BREAKDOWNS = ("infs or NaNs", "not finite in the initial point", "not within the trust region", "`s` is zero")


@dataclass(frozen=True)
class Minimum:
    """`kept` parameters have effects of their own. The rest sit `on_bound`, were held, or add nothing to the kept."""

    values: Array
    cost: float
    converged: bool
    on_bound: Mask
    kept: Mask

    @property
    def is_regular(self) -> bool:
        return self.converged and bool((self.kept | self.on_bound).all())


class _Arrived(Exception):
    pass


@contextmanager
def _until_breakdown() -> Iterator[None]:
    """Ends the block quietly where the linear algebra breaks down. Any other error is a fault, and surfaces."""
    try:
        yield
    except np.linalg.LinAlgError:
        pass
    except ValueError as error:
        if not any(words in str(error) for words in _BREAKDOWNS):
            raise


def descend(
    problem: FitProblem, start: Array, free: Mask | None = None, by_slopes: bool = True, steps: int | None = None
) -> Minimum:
    """Move the `free` parameters. Steps are measured by their effect, or else against the starting values."""
    parameters = problem.parameters
    free = np.ones(len(start), bool) if free is None else free
    values = np.clip(start, parameters.low, parameters.high)
    if not (np.isfinite(problem.cost(values)) and free.any()):
        return judged(problem, values, free)
    sizes = parameters.sizes(values)[free]

    def unscaled(scaled: Array) -> Array:
        moved = values.copy()
        moved[free] = scaled * sizes
        return moved

    def slopes(scaled: Array) -> Array:
        values[free] = scaled * sizes
        residuals, matrix = problem.linearised(values)
        if _judge(problem, values, free, residuals, matrix, TIGHT_OFFSET).converged:
            raise _Arrived
        # Round-off in a slope that should be zero would send its parameter anywhere.
        return (matrix * problem.has_effect(values, matrix))[:, free] * sizes / problem.size

    # Where SciPy gives up, the last point that it accepted stands, and is judged below.
    with suppress(_Arrived), _until_breakdown(), np.errstate(all="ignore"):
        least_squares(
            lambda scaled: problem.softened(problem.residuals(unscaled(scaled))) / problem.size,
            values[free] / sizes,
            slopes,
            (parameters.low[free] / sizes, parameters.high[free] / sizes),
            x_scale="jac" if by_slopes else 1.0,
            ftol=1e-15,
            xtol=1e-14 if problem.model.is_cheap else 1e-11,
            gtol=None,
            max_nfev=steps or (CHEAP_STEPS if problem.model.is_cheap else COSTLY_STEPS),
        )
    return judged(problem, values, free)


def judged(problem: FitProblem, values: Array, free: Mask | None = None) -> Minimum:
    free = np.ones(len(values), bool) if free is None else free
    with np.errstate(all="ignore"):
        return _judge(problem, values, free, *problem.linearised(values), LOOSE_OFFSET)


def _judge(problem: FitProblem, values: Array, free: Mask, residuals: Array, slopes: Array, offset: float) -> Minimum:
    parameters, cost = problem.parameters, float(residuals @ residuals)
    lengths = np.linalg.norm(slopes, axis=0)
    if not (np.isfinite(cost) and np.isfinite(lengths).all()):
        return Minimum(values, np.inf, False, free & False, free & False)
    # Residuals shorter than this are too near round-off to be measured against.
    length = max(np.sqrt(cost), 1e3 * problem.model.resolution * problem.size)
    free = free & problem.has_effect(values, slopes)
    bound = np.where(residuals @ slopes > 0, parameters.low, parameters.high)
    gap = np.abs(values - bound)
    on_bound = free & (gap <= ON_BOUND * parameters.sizes(values)) & (gap * lengths <= 10 * ON_BOUND * length)
    kept = independent(slopes, free & ~on_bound, problem.model.resolution)
    removable = float(np.linalg.norm(np.linalg.qr(slopes[:, kept])[0].T @ residuals)) if kept.any() else 0.0
    converged = removable <= offset * length
    return Minimum(np.where(on_bound, bound, values), cost, converged, on_bound, kept)


def independent(slopes: Array, candidates: Mask, tolerance: float) -> Mask:
    """The first of the `candidates` whose columns span all of theirs."""
    if not candidates.any():
        return candidates
    columns = slopes[:, candidates]
    triangle = np.asarray(np.linalg.qr(columns / np.linalg.norm(columns, axis=0), mode="r"))

    def are_independent(chosen: list[int]) -> bool:
        return len(chosen) <= len(triangle) and np.linalg.svd(triangle[:, chosen], compute_uv=False)[-1] > tolerance

    everything, chosen = list(range(columns.shape[1])), list[int]()
    if are_independent(everything):
        return candidates
    for column in everything:
        chosen += [column] if are_independent([*chosen, column]) else []
    kept = np.zeros_like(candidates)
    kept[np.flatnonzero(candidates)[chosen]] = True
    return kept
