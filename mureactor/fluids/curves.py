"""A fluid's property as a smooth function of temperature, which a model can differentiate."""

from dataclasses import dataclass
from functools import cache
from typing import overload

import numpy as np
from numpy.polynomial import chebyshev

from mureactor.correlations.maths import absolute, exp, tanh
from mureactor.correlations.reals import Array, Operand, Real
from mureactor.errors import InputError
from mureactor.fluids import library
from mureactor.fluids.names import Substance, identify
from mureactor.fluids.selection import Selection, select

GAS_RANGE = (200.0, 800.0)
# A fit in 1/T does not follow the last tenth of the way to the critical point.
CRITICAL_SHARE = 0.9
# Solutes and clean walls keep a liquid from freezing somewhat below its melting point.
SUPERCOOLING = 20.0
# The degree rises until the fit is this close to the data, in the logarithm.
FIT_TARGET = 2e-4
# Where it is further off than this, a value counts as beyond the data.
FIT_LIMIT = 5e-3
_DEGREES = (4, 8, 12, 16, 20)
_SAMPLES = 200
# Beyond the data the values are guesses, which should not pull the fit away from the data.
_WEIGHT_BEYOND_DATA = 0.1
# Past either end, the curve levels off within a few times this many kelvins.
_LEVELLING = 50.0


@dataclass(frozen=True)
class PropertyCurve:
    """A property whose logarithm is a polynomial in 1/T from `low` to `high`. It has a finite value at any temperature.

    `measured` is the range in which it follows data, or None if `method` is an estimate. `contradicted_by` names
    other data that disagree. `is_unconfirmed` marks an old fit or a single value that nothing bears out.
    """

    low: float
    high: float
    coefficients: tuple[float, ...]
    method: str
    measured: tuple[float, float] | None
    contradicted_by: str | None = None
    is_unconfirmed: bool = False

    @overload
    def __call__(self, kelvin: float) -> float: ...
    @overload
    def __call__(self, kelvin: Operand) -> Operand: ...
    def __call__(self, kelvin: Operand) -> Operand:
        if len(self.coefficients) == 1:
            return exp(self.coefficients[0])
        # Written with abs, since the files that solver programs read have no min or max.
        below = (kelvin - self.low - absolute(kelvin - self.low)) / 2
        above = (kelvin - self.high + absolute(kelvin - self.high)) / 2
        x = _abscissa(kelvin - below - above, self.low, self.high)
        logarithm: Operand = 0.0
        for coefficient in reversed(self.coefficients):
            logarithm = logarithm * x + coefficient
        for excess, end in ((below, self.low), (above, self.high)):
            logarithm = logarithm + self._slope(end) * _LEVELLING * tanh(excess / _LEVELLING)
        return exp(logarithm)

    def _slope(self, kelvin: float) -> float:
        """Of the logarithm against T."""
        x = _abscissa(kelvin, self.low, self.high)
        along_x = sum(n * coefficient * x ** (n - 1) for n, coefficient in enumerate(self.coefficients) if n)
        return along_x * -2 / kelvin**2 / (1 / self.low - 1 / self.high)


def _abscissa(kelvin: Real, low: float, high: float) -> Real:
    """1/T, scaled to run from 1 at `low` to −1 at `high`."""
    return (2 / kelvin - (1 / low + 1 / high)) / (1 / low - 1 / high)


@cache
def temperature_range(name: str, phase: str) -> tuple[float, float]:
    """Where a case may take properties from the library. A liquid's starts a little below its melting point."""
    substance = identify(name, phase)
    if phase == "gas":
        return GAS_RANGE
    critical, melting = library.chemical(substance.cas).Tc, library.melting_point(substance.cas)
    if critical and melting and melting.is_measured:
        low = max(melting.kelvin - SUPERCOOLING, 0.9 * melting.kelvin)
    elif critical:
        # An estimated melting point can be 50 K out, and is no ground for a refusal.
        low = 0.3 * critical
    if not critical or low >= CRITICAL_SHARE * critical:
        raise InputError(f"The thermo library has no liquid range for {substance}. Give the properties themselves.")
    return low, CRITICAL_SHARE * critical


@cache
def curve(name: str, phase: str, quantity: str) -> PropertyCurve:
    """A named fluid's property, in SI. Refuses one that the library has no way to."""
    substance, (low, high) = identify(name, phase), temperature_range(name, phase)
    if quantity == "molar_mass":
        mass = sum(share * library.chemical(cas).MW / 1000 for cas, share in substance.parts)
        return PropertyCurve(low, high, (float(np.log(mass)),), "formula", (0.0, np.inf))
    parts: list[tuple[Selection, float]] = []
    for cas, share in substance.parts:
        if (selection := select(cas, phase, quantity, low, high)) is None:
            raise _missing(quantity, substance)
        parts.append((selection, share))
    main = parts[0][0]
    first, last = main.measured or (low, high)
    # Near freezing a viscosity bends sharply. A polynomial that went on from there would stray from the data.
    low = first if phase == "liquid" and low < first < low + 2 * SUPERCOOLING < last else low
    kelvins = 2 / (chebyshev.chebpts2(_SAMPLES) * (1 / low - 1 / high) + 1 / low + 1 / high)
    # The data are sampled apart, so that even a narrow range has its say.
    kelvins = np.unique(np.clip(np.r_[kelvins, np.linspace(first, last, _SAMPLES // 2)], low, high))
    logarithms = np.log(sum(share * np.exp([own.logarithm(T) for T in kelvins.tolist()]) for own, share in parts))
    if not np.isfinite(logarithms).all():
        raise _missing(quantity, substance)
    in_data = (first <= kelvins) & (kelvins <= last)
    coefficients, errors = _fit(_abscissa(kelvins, low, high), logarithms, in_data)
    measured = _longest_run(kelvins, in_data & (errors < FIT_LIMIT)) if main.measured else None
    return PropertyCurve(low, high, coefficients, main.method, measured, main.contradicted_by, main.is_unconfirmed)


def _missing(quantity: str, substance: Substance) -> InputError:
    return InputError(f"The thermo library has no {quantity.replace('_', ' ')} for {substance}. Give its value.")


def _fit(x: Array, y: Array, in_data: np.ndarray) -> tuple[tuple[float, ...], Array]:
    """The coefficients of the lowest degree that meets the target, or of the highest, and the error at each point."""
    weights = np.where(in_data, 1.0, _WEIGHT_BEYOND_DATA)
    for degree in _DEGREES:
        series = chebyshev.chebfit(x, y, degree, w=weights)
        errors = np.abs(chebyshev.chebval(x, series) - y)
        if (errors * weights).max() < FIT_TARGET:
            break
    return tuple(chebyshev.cheb2poly(series).tolist()), errors


def _longest_run(kelvins: Array, is_good: np.ndarray) -> tuple[float, float] | None:
    """The widest range of temperatures that are all good."""
    changes = np.flatnonzero(np.diff(np.r_[False, is_good, False]))
    runs = [(float(kelvins[start]), float(kelvins[stop - 1])) for start, stop in changes.reshape(-1, 2)]
    return max(runs, key=lambda run: run[1] - run[0], default=None)
