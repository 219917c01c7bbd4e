"""Name what the data do determine of parameters that they cannot tell apart."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mureactor.solver.system import Array
from mureactor.studies.fit.uncertainty import Uncertainty

MOST_TRIED = 8


@dataclass(frozen=True)
class Combination:
    """`formula` is in the parameters' SI values. One that is `local` holds only near the estimate."""

    parameters: list[str]
    formula: str
    value: float
    standard_error: float
    local: bool


def combinations(uncertainty: Uncertainty, constants: Mapping[str, float]) -> list[Combination]:
    """One for each kept parameter that is tied to others. `constants` are the groups that no run changes."""
    parameters, values = uncertainty.problem.parameters, uncertainty.values
    ties = uncertainty.ties(uncertainty.slopes)
    found = []
    for first in np.flatnonzero(ties.any(axis=1)):
        members = np.r_[first, np.flatnonzero(ties[first])]
        moved = values.copy()
        moved[members] += 0.05 * parameters.sizes(values)[members] / np.arange(1, len(members) + 1)
        moved = np.where(moved < parameters.high, moved, np.maximum(2 * values - moved, parameters.low))
        here = np.r_[1.0, ties[first, members[1:]]]
        there = np.r_[1.0, uncertainty.ties(uncertainty.problem.slopes(moved))[first, members[1:]]]
        logged = _logged_members(here, values[members], there, moved[members])
        paths, error = [parameters.paths[index] for index in members], np.sqrt(uncertainty.covariance[first, first])
        if logged is None or not logged.any():
            formula = " + ".join(_term(slope, path) for slope, path in zip(here, paths, strict=True))
            value = float(here @ values[members])
            found.append(Combination(paths, formula.replace("+ -", "- "), value, error, logged is None))
        else:
            formula, value, slope = _product(paths, values[members], here, logged, constants)
            found.append(Combination(paths, formula, value, abs(slope) * error, False))
    return found


def _logged_members(here: Array, values: Array, there: Array, moved: Array) -> np.ndarray | None:
    """Which members must be taken in logarithms for the combination to have the same weights at two points."""
    for choice in itertools.product((False, True), repeat=len(values)) if len(values) <= MOST_TRIED else ():
        logged = np.array(choice)
        first, second = here * np.where(logged, values, 1), there * np.where(logged, moved, 1)
        if first.all() and second.all() and np.allclose(first / first[0], second / second[0], rtol=1e-5, atol=0):
            return logged
    return None


def _term(factor: float, path: str) -> str:
    return f"{factor:.6g} * {path}".removeprefix("1 * ").replace("-1 * ", "-")


def _product(
    paths: list[str], values: Array, slopes: Array, logged: np.ndarray, constants: Mapping[str, float]
) -> tuple[str, float, float]:
    """The combination as a product of powers, its value, and its slope in the first member."""
    weights = slopes * np.where(logged, values, 1)
    weights /= weights[logged.argmax()]
    factors = []
    for index in np.argsort(~logged, kind="stable"):
        path, weight = paths[index], weights[index]
        if logged[index]:
            factors.append(f"{path}^{weight:.6g}".removesuffix("^1"))
        elif named := [name for name, c in constants.items() if c > 0 and np.isclose(np.log(c), weight, rtol=1e-5)]:
            # Several closures have a group of one name. The parameter's own is meant.
            own = [name for name in named if name.partition(".")[0] in path.split(".")]
            factors.append(f"{(own or named)[0]}^{path}")
        else:
            factors.append(f"exp({_term(weight, path)})")
    whole = np.where(np.isclose(weights, weights.round()), weights.round(), weights)
    with np.errstate(all="ignore"):
        value = float(np.prod(np.where(logged, values**whole, np.exp(weights * values))))
    return " * ".join(factors), value, value * weights[0] / (values[0] if logged[0] else 1)
