"""Profile-likelihood intervals: how far each parameter can move while the others make up for it."""

from dataclasses import dataclass

import numpy as np

from mureactor.solver.system import Array
from mureactor.studies.fit.descent import descend
from mureactor.studies.fit.uncertainty import Uncertainty

OUTWARD_STEPS, INWARD_STEPS = 24, 30
TOLERANCE = 1e-4


@dataclass(frozen=True)
class Profile:
    """`rises` are those of the cost at `values`, in squared standard errors. An end that was not found is NaN."""

    interval: tuple[float, float]
    values: Array
    rises: Array


def profile(uncertainty: Uncertainty, index: int) -> Profile:
    seen = {float(uncertainty.values[index]): 0.0}
    low, high = (_Walk(uncertainty, index, seen).end(direction) for direction in (-1, 1))
    values = np.array(sorted(seen))
    return Profile((low, high), values, np.array([seen[value] for value in values]))


class _Walk:
    """Away from the estimate in one parameter. The height is the root of the rise, which is nearly linear."""

    def __init__(self, uncertainty: Uncertainty, index: int, seen: dict[float, float]) -> None:
        self._uncertainty, self._index, self._seen = uncertainty, index, seen
        self._free = np.arange(len(uncertainty.values)) != index
        self._inside, self._inside_height = uncertainty.values, 0.0
        self._trend = np.nan_to_num(uncertainty.covariance[index] / uncertainty.covariance[index, index])

    def _height(self, value: float) -> float:
        uncertainty, parameters = self._uncertainty, self._uncertainty.problem.parameters
        step = value - self._inside[self._index]
        guesses = [
            np.clip(self._inside + share * step * self._trend, parameters.low, parameters.high) for share in (0, 1)
        ]
        start = min((np.where(self._free, guess, value) for guess in guesses), key=uncertainty.problem.cost)
        found = descend(uncertainty.problem, start, self._free)
        rise = max(found.cost - uncertainty.minimum.cost, 0.0) / uncertainty.cost_unit
        if np.isfinite(rise):
            self._seen[value] = rise
        if np.sqrt(rise) < uncertainty.quantile and step:
            self._trend = (found.values - self._inside) / step
            self._inside, self._inside_height = found.values, np.sqrt(rise)
        return float(np.sqrt(rise))

    def end(self, direction: int) -> float:
        """Where the height reaches the quantile, or the bound if that comes first."""
        uncertainty, index = self._uncertainty, self._index
        parameters = uncertainty.problem.parameters
        bound = float((parameters.high if direction > 0 else parameters.low)[index])
        error = np.sqrt(uncertainty.cost_unit) / np.linalg.norm(uncertainty.slopes[:, index])
        step = direction * uncertainty.quantile * np.fmax(uncertainty.errors[index], error) / 4
        for number in range(OUTWARD_STEPS):
            if self._inside[index] == bound:
                return bound
            value = float(np.clip(self._inside[index] + step, parameters.low[index], parameters.high[index]))
            if (height := self._height(value)) >= uncertainty.quantile:
                return self._crossing(value, height)
            step *= 2 if number >= 3 else 1
        return np.nan

    def _crossing(self, outside: float, height: float) -> float:
        level = self._uncertainty.quantile
        for number in range(INWARD_STEPS):
            inside = float(self._inside[self._index])
            share = (level - self._inside_height) / (height - self._inside_height)
            value = inside + (share if np.isfinite(height) and number % 3 < 2 else 0.5) * (outside - inside)
            found = self._height(value)
            if abs(found - level) < TOLERANCE * level:
                return value
            if found >= level:
                outside, height = value, found
        return np.nan
