"""The uncertainty of an estimate, from the slopes at the minimum."""

from functools import cached_property

import numpy as np
from scipy.special import chdtrc, stdtrit

from mureactor.solver.system import Array
from mureactor.studies.fit.descent import Mask, Minimum
from mureactor.studies.fit.problem import FitProblem

CONFIDENCE = 0.95
# A stated standard deviation is not believed if so large a scatter would be less likely than this.
DISBELIEF = 0.01
# Parameters are tied if one makes up for more than this share of the other's effect.
TIED = 1e-5


class Uncertainty:
    """NaN stands for what the data cannot give. Parameters on a bound count as known.

    `variance` is that of a weighted residual. The residuals of a `series` are in order of time, and may be correlated.
    """

    def __init__(self, problem: FitProblem, minimum: Minimum, series: bool = False) -> None:
        self.problem, self.minimum, self.values = problem, minimum, minimum.values
        self.residuals, self.slopes = problem.residuals(self.values), problem.slopes(self.values)
        self.sse = float(self.residuals @ self.residuals)
        self.freedom = len(self.residuals) - int(minimum.kept.sum()) - problem.model.hidden
        self.inflation = self._inflation() if series else 1.0
        pull, curvature = problem.influence(self.residuals)
        self._curvature = max(float(curvature.mean()), 1 / len(pull))
        scatter = float(pull @ pull) / self.freedom if self.freedom > 0 else np.nan
        self.is_too_scattered = problem.data.is_stated and chdtrc(self.freedom, scatter * self.freedom) < DISBELIEF
        self.is_known = problem.data.is_stated and not self.is_too_scattered and problem.loss == "squares"
        # Huber, Robust Statistics (1981), section 7.6. For squares, the curvature is 1 everywhere.
        correction = 1 + minimum.kept.sum() / len(pull) * curvature.var() / self._curvature**2
        self.variance = self.inflation * (1.0 if self.is_known else scatter * (correction / self._curvature) ** 2)
        self.quantile = float(stdtrit(np.inf if self.is_known else self.freedom / self.inflation, (1 + CONFIDENCE) / 2))

    @property
    def is_exact(self) -> bool:
        """Whether the residuals are no more than a solver's error."""
        return self.sse < (1e-6 * self.problem.size) ** 2

    def _inflation(self) -> float:
        """How many neighbouring points are worth one independent one, if errors are first-order autoregressive."""
        lagged = 0.0 if self.is_exact else max(float(self.residuals[1:] @ self.residuals[:-1]) / self.sse, 0.0)
        return min((1 + lagged) / (1 - lagged), max(self.freedom / 2, 1.0))

    @property
    def is_correlated(self) -> bool:
        """Beyond chance: the lag-one correlation of independent errors has a spread of 1/√points."""
        return (self.inflation - 1) / (self.inflation + 1) > max(1 / 3, 3 / np.sqrt(len(self.residuals)))

    @property
    def cost_unit(self) -> float:
        """The rise in the cost at one standard error from the minimum."""
        return self.variance * self._curvature

    @cached_property
    def _inverse(self) -> Array:
        return inverse_information(self.slopes, self.minimum.kept)

    @cached_property
    def covariance(self) -> Array:
        """With the redundant parameters held. For a kept one that is tied to them, it is their combination's."""
        return self.variance * self._inverse

    @cached_property
    def redundant(self) -> Mask:
        return ~(self.minimum.kept | self.minimum.on_bound)

    @cached_property
    def idle(self) -> Mask:
        """The parameters that change no prediction."""
        return self.redundant & ~self.problem.has_effect(self.values, self.slopes)

    def ties(self, slopes: Array) -> Array:
        return ties(slopes, self.minimum.kept, self.redundant & ~self.idle)

    @cached_property
    def identifiable(self) -> Mask:
        return ~self.redundant & ~self.ties(self.slopes).any(axis=1)

    @cached_property
    def errors(self) -> Array:
        return np.where(self.identifiable, np.sqrt(np.diag(self.covariance)), np.nan)

    @cached_property
    def intervals(self) -> Array:
        """A row of (low, high) for each parameter."""
        return self.values[:, None] + self.quantile * self.errors[:, None] * np.array([-1, 1])

    @cached_property
    def correlations(self) -> Array:
        spreads = np.where(self.identifiable, np.sqrt(np.diag(self._inverse)), np.nan)
        return np.clip(self._inverse / np.outer(spreads, spreads), -1, 1)


def inverse_information(slopes: Array, kept: Mask) -> Array:
    """(JᵀJ)⁻¹ of the `kept` columns, with NaN for the others. JᵀJ is never formed: it would lose half the digits."""
    inverse = np.full((len(kept), len(kept)), np.nan)
    if kept.any():
        lengths = np.linalg.norm(slopes[:, kept], axis=0)
        _, singular, directions = np.linalg.svd(slopes[:, kept] / lengths, full_matrices=False)
        root = directions / singular[:, None] / lengths
        inverse[np.ix_(kept, kept)] = root.T @ root
    return inverse


def ties(slopes: Array, kept: Mask, tied: Mask) -> Array:
    """Entry (i, j) is the change in the `kept` parameter i that has the effect of a unit of the `tied` j."""
    found, lengths = np.zeros((len(kept), len(kept))), np.linalg.norm(slopes, axis=0)
    if tied.any() and lengths[kept | tied].all():
        shares = np.linalg.lstsq(slopes[:, kept] / lengths[kept], slopes[:, tied] / lengths[tied], rcond=None)[0]
        found[np.ix_(kept, tied)] = np.where(np.abs(shares) > TIED, shares, 0.0) * lengths[tied] / lengths[kept, None]
    return found
