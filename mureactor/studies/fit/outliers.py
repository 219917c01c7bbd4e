"""Points that the others speak against."""

import numpy as np
from scipy.linalg import orth
from scipy.special import stdtrit

from mureactor.solver.system import Array
from mureactor.studies.fit.uncertainty import Uncertainty

# The chance that a table with normal errors has any point flagged.
FALSE_ALARM = 0.01
MOST_SOUGHT = 30
ROUNDING = 1e-5


def leverages(slopes: Array, residuals: Array) -> tuple[Array, Array, int]:
    """Each point's leverage, its residual after a linear fit, and the degrees of freedom of that fit."""
    lengths = np.linalg.norm(slopes, axis=0)
    basis = orth(slopes[:, lengths > 0] / lengths[lengths > 0], rcond=1e-11) if lengths.any() else slopes[:, :0]
    return (basis**2).sum(axis=1), residuals - basis @ (basis.T @ residuals), len(residuals) - basis.shape[1]


def outliers(uncertainty: Uncertainty) -> list[int]:
    """The points that stand out. Each result is judged against its own scatter."""
    problem, found = uncertainty.problem, []
    results = np.nonzero(problem.used)[1]
    for index in np.unique(results):
        own = np.flatnonzero(results == index)
        sizes = problem.weights[own] * (1.0 if problem.kind == "log" else problem.measured[own])
        # A residual this small is the solver's or the table's rounding.
        floor = ROUNDING * float(np.sqrt(np.mean(sizes**2))) or ROUNDING
        found += own[
            _standing_out(uncertainty.slopes[own][:, uncertainty.minimum.kept], uncertainty.residuals[own], floor)
        ].tolist()
    return found


def _standing_out(slopes: Array, residuals: Array, floor: float) -> list[int]:
    """By studentised residuals, with Bonferroni's correction.

    The worst points are set aside in turn, so that two outliers cannot hide each other (as in Rosner's test).
    """
    left, suspects, confirmed = np.arange(len(residuals)), [], 0
    for removed in range(min(max(len(residuals) // 6, 1), MOST_SOUGHT)):
        leverage, misses, freedom = leverages(slopes[left], residuals[left])
        if freedom < (7 if removed else 2):
            break
        squares = np.where(leverage < 1 - 1e-8, misses**2 / np.maximum(1 - leverage, 1e-8), 0.0)
        worst = int(squares.argmax())
        spread = max(np.sqrt(max(misses @ misses - squares[worst], 0.0) / (freedom - 1)), floor)
        suspects.append(int(left[worst]))
        # Later steps see a scatter that the removals have shrunk, so they are held to a stricter level.
        level = FALSE_ALARM / (1 + removed) ** 2
        if np.sqrt(squares[worst]) / spread > -stdtrit(freedom - 1, level / (2 * len(left))):
            confirmed = len(suspects)
        left = np.delete(left, worst)
    return suspects[:confirmed]
