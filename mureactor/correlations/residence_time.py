"""Residence-time distributions: a closed vessel with axial dispersion, and a train of stirred slugs.

`pulse` is the density E(t), in 1/s, and `step` its integral F(t). After the time `end`, under 1e-12 is left to come.
`width` is the time over which the curve changes.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import fft, optimize, special

from mureactor.correlations.maths import tanh
from mureactor.correlations.reals import Array, Real
from mureactor.errors import SolveError

DANCKWERTS = "Danckwerts, Chem. Eng. Sci. 2 (1953) 1; van der Laan, Chem. Eng. Sci. 7 (1958) 187"
BODENSTEIN_RANGE = (1e-6, 1e9)
# Before θ = Bo/16 the outlet's first echo is all that counts, to exp(−32). After it, 12 modes leave exp(−70).
_ECHO_LIMIT, _MODES = 16, 12
# Cells of the grid on which a measured signal is convolved: in all, and wanted and needed in a curve's width.
_FEWEST_CELLS, _MOST_CELLS = 2**15, 2**21
_WANTED_CELLS, _NEEDED_CELLS = 200, 10


def approach(transfer_units: Real) -> Real:
    """Share of the way to equilibrium that plug flow covers.

        1 − exp(−NTU)

    It is computed through tanh, which keeps small values exact.

    Args:
        transfer_units: Rate constant times residence time, NTU [-].

    Returns:
        The share [-].

    Range:
        Transfer at first order, with any NTU of 0 or more.

    Example:
        By hand: 1 − 1/e.

        >>> round(approach(1.0), 6)
        0.632121

    Source:
        The plug-flow balance, as in eq. 1 of Berčič and Pintar, Chem. Eng. Sci. 52 (1997) 3709.
    """
    half = tanh(transfer_units / 2)
    return 2 * half / (1 + half)


def closed_vessel_spread(bodenstein: Real) -> Real:
    """Relative variance of the residence time in a closed vessel with axial dispersion.

        σ²/τ² = 2/Bo − 2·(1 − exp(−Bo))/Bo²

    Args:
        bodenstein: Bodenstein number, Bo = u·L/D_ax [-].

    Returns:
        The variance over the mean squared [-].

    Range:
        Any Bo in theory. Below 1e-6 it loses digits.

    Example:
        By hand: 0.2 − 0.02·(1 − 4.54e-5).

        >>> round(closed_vessel_spread(10.0), 8)
        0.18000091

    Source:
        Danckwerts, Chem. Eng. Sci. 2 (1953) 1; van der Laan, Chem. Eng. Sci. 7 (1958) 187. Not checked against the
        originals.
    """
    return 2 * (bodenstein - approach(bodenstein)) / bodenstein**2


def closed_vessel_bodenstein(spread: float) -> float | None:
    """Bodenstein number of the closed vessel that has a given spread of residence times.

        2/Bo − 2·(1 − exp(−Bo))/Bo² = spread

    Args:
        spread: Variance of the residence time over its mean squared [-].

    Returns:
        The root Bo [-], or None if there is none: a stirred tank's spread is only 1.

    Range:
        Spreads that give a Bo of 1e-6 to 1e9.

    Example:
        By hand, Bo = 1 has a spread of 2/e.

        >>> round(closed_vessel_bodenstein(2 / math.e), 9), closed_vessel_bodenstein(1.5)
        (1.0, None)

    Source:
        Danckwerts, Chem. Eng. Sci. 2 (1953) 1; van der Laan, Chem. Eng. Sci. 7 (1958) 187. Not checked against the
        originals.
    """
    low, high = BODENSTEIN_RANGE
    if not closed_vessel_spread(high) < spread < closed_vessel_spread(low):
        return None
    return float(optimize.brentq(lambda number: closed_vessel_spread(number) - spread, low, high, rtol=1e-14))


@dataclass(frozen=True)
class ClosedVessel:
    """Residence-time distribution of axial dispersion, with Danckwerts's conditions at both ends.

        ∂c/∂θ = (1/Bo)·∂²c/∂x² − ∂c/∂x,  c − (1/Bo)·∂c/∂x = c_in at x = 0,  ∂c/∂x = 0 at x = 1

    Args:
        mean_time: Mean residence time, which is θ = 1 [s].
        bodenstein: Bodenstein number, Bo = u·L/D_ax [-].

    Range:
        Bo from 1e-6 to 1e9.

    Example:
        The Laplace transform, inverted numerically with `mpmath`, gives E = 0.940163 and F = 0.580333 at the mean time.

        >>> vessel, times = ClosedVessel(1.0, 10.0), np.array([1.0])
        >>> round(vessel.pulse(times).item(), 6), round(vessel.step(times).item(), 6)
        (0.940163, 0.580333)

    Source:
        Danckwerts, Chem. Eng. Sci. 2 (1953) 1; van der Laan, Chem. Eng. Sci. 7 (1958) 187. Not checked against the
        originals.
    """

    mean_time: float
    bodenstein: float

    @property
    def end(self) -> float:
        return self.mean_time * (1 + 15 * self._spread**0.5 + 30 * self._spread)

    @property
    def width(self) -> float:
        return self.mean_time * self._spread**0.5

    @property
    def _spread(self) -> float:
        return closed_vessel_spread(self.bodenstein)

    def pulse(self, times: Array) -> Array:
        return np.maximum(self._reduced(times, is_step=False), 0) / self.mean_time

    def step(self, times: Array) -> Array:
        return np.clip(self._reduced(times, is_step=True), 0, 1)

    def _reduced(self, times: Array, is_step: bool) -> Array:
        theta = np.minimum(times, 10 * self.end) / self.mean_time
        late = theta > self.bodenstein / _ECHO_LIMIT
        early = (theta > 1e-30) & ~late
        values = np.zeros(theta.shape)
        values[early] = self._first_echo(theta[early], is_step)
        if late.any():
            values[late] = self._modes(theta[late], is_step)
        return values

    def _first_echo(self, theta: Array, is_step: bool) -> Array:
        """The transfer function's leading term in exp(−Bo), inverted. Its large parts are cancelled by hand."""
        bo = self.bodenstein
        root = np.sqrt(bo / (4 * theta))
        a, b = (1 - theta) * root, (1 + theta) * root
        x, scale = 1 / (2 * b**2), np.exp(-(a**2)) / (b * math.sqrt(math.pi))
        series = 3 * x**2 * (1 - 5 * x * (1 - 7 * x * (1 - 9 * x * (1 - 11 * x))))
        rest = np.where(b > 30, series, math.sqrt(math.pi) * b * special.erfcx(b) - 1 + x)
        if is_step:
            linear = (1 + bo * (3 + 4 * theta)) / 2
            return special.erfc(a) / 2 + scale * (linear * x - 0.5 - (linear + bo * theta * b**2) * rest)
        return scale * bo * (1 / theta - 1 + (2 + bo * (1 + theta) / 2) * (x - rest))

    def _modes(self, theta: Array, is_step: bool) -> Array:
        bo = self.bodenstein

        def mismatch(root: float, n: int) -> float:
            return root - n * math.pi - 2 * math.atan2(bo, 2 * root)

        brackets = [(n * math.pi, (n + 1) * math.pi, (n,)) for n in range(_MODES)]
        roots = np.array([optimize.brentq(mismatch, *bracket, xtol=1e-18) for bracket in brackets])
        rates = bo / 4 + roots**2 / bo
        weights = (-1.0) ** np.arange(_MODES) * 2 * roots**2 / (bo * (1 + rates))
        decays = np.exp(bo / 2 - np.outer(theta, rates))
        return 1 - decays @ (weights / rates) if is_step else decays @ weights


def slug_train_moments(travel_time: Real, period: Real, exchanges: Real, bypass: Real) -> tuple[Real, Real]:
    """Mean and variance of the residence time in a `SlugTrain`.

        mean = travel_time + period·N/(1 − β)
        variance = period²·[N·(1 + β)/(1 − β)² + 1/6]

    Args:
        travel_time: Time that a slug takes through the channel [s].
        period: Time from one slug to the next [s].
        exchanges: Slug volumes that a slug exchanges with the film on its way, N [-].
        bypass: Share of the film that passes a slug unmixed, β [-].

    Returns:
        The mean [s] and the variance [s²].

    Range:
        β from 0 to below 1.

    Example:
        By hand: with no by-pass the lag in slugs follows Poisson's law, whose mean and variance are both N. So they are
        10 + 2·3 and 4·(3 + 1/6).

        >>> [round(moment, 4) for moment in slug_train_moments(10.0, 2.0, 3.0, 0.0)]
        [16.0, 12.6667]

    Source:
        Derived from eq. 11-13 of Berčič and Pintar, Chem. Eng. Sci. 52 (1997) 3709.
    """
    lag = exchanges / (1 - bypass)
    return travel_time + period * lag, period**2 * (lag * (1 + bypass) / (1 - bypass) + 1 / 6)


def slugs_reached(exchanges: Real, bypass: Real) -> Real:
    """Number of slugs behind the first that a tracer reaches in a `SlugTrain`, but for 1e-12 of it.

        n = (N + 11·√(N·(1 + β)) + 40)/(1 − β)

    Args:
        exchanges: Slug volumes that a slug exchanges with the film on its way, N [-].
        bypass: Share of the film that passes a slug unmixed, β [-].

    Returns:
        The number, not rounded [-].

    Range:
        β from 0 to below 1.

    Example:
        By hand: (6 + 11·3 + 40)/0.5.

        >>> slugs_reached(6.0, 0.5)
        158.0

    Source:
        Our own bound: the mean lag, 11 standard deviations, and a margin for the tail of a short train.
    """
    return (exchanges + 11 * (exchanges * (1 + bypass)) ** 0.5 + 40) / (1 - bypass)


@dataclass(frozen=True)
class SlugTrain:
    """Residence-time distribution of stirred slugs that pass liquid backwards through the film.

        dC_i/ds = C_in,i − C_i        C_in,i+1 = β·C_in,i + (1 − β)·C_i

    s runs from 0 to N in the `travel_time`. Tracer enters and leaves a slug at any moment of its period. So E(t) is
    linear between the slugs' values, which adds period²/6 to their variance.

    Args:
        travel_time: Time that a slug takes through the channel [s].
        period: Time from one slug to the next [s].
        exchanges: Slug volumes that a slug exchanges with the film on its way, N [-].
        bypass: Share of the film that passes a slug unmixed, β [-].

    Range:
        β from 0 to below 1.

    Example:
        By hand: with no by-pass the shares follow Poisson's law, exp(−N)·N^i/i!.

        >>> SlugTrain(10.0, 1.0, 2.0, 0.0).shares[:4].round(5).tolist()
        [0.13534, 0.27067, 0.27067, 0.18045]

    Source:
        Berčič and Pintar, Chem. Eng. Sci. 52 (1997) 3709, eq. 11-13. Their eq. 12 prints C_in + C_i.
    """

    travel_time: float
    period: float
    exchanges: float
    bypass: float

    @cached_property
    def shares(self) -> Array:
        """Of a tracer fed in one slug, the share that leaves in that slug and in each one behind it."""
        count = fft.next_fast_len(math.ceil(slugs_reached(self.exchanges, self.bypass)), real=True)
        # In Σ C_i·z^i the equations are one: dC/ds = C·(z − 1)/(1 − βz).
        z = np.exp(-2j * np.pi * fft.rfftfreq(count))
        return np.maximum(fft.irfft(np.exp(self.exchanges * (z - 1) / (1 - self.bypass * z)), count), 0)

    @property
    def end(self) -> float:
        return self.travel_time + self.period * slugs_reached(self.exchanges, self.bypass)

    @property
    def width(self) -> float:
        return self.period * (1 + self.exchanges) ** 0.5

    def _place(self, times: Array) -> tuple[Array, NDArray[np.integer], Array]:
        """The shares between two zeros, and for each time an index into them and the way to the next."""
        knots = np.pad(self.shares, 1)
        place = np.clip((times - self.travel_time) / self.period + 1, 0, len(knots) - 1)
        index = np.minimum(place.astype(int), len(knots) - 2)
        return knots, index, place - index

    def pulse(self, times: Array) -> Array:
        knots, index, part = self._place(times)
        return (knots[index] * (1 - part) + knots[index + 1] * part) / self.period

    def step(self, times: Array) -> Array:
        knots, index, part = self._place(times)
        before = np.cumsum(knots) - knots / 2
        return np.minimum(before[index] + part * (knots[index] * (1 - part / 2) + knots[index + 1] * part / 2), 1)


Distribution = ClosedVessel | SlugTrain


def _cells(span: float, width: float, samples: int) -> int:
    if span * _NEEDED_CELLS > width * _MOST_CELLS:
        raise SolveError(
            f"The inlet signal spans {span:.3g} s, too long to resolve a response that is {width:.3g} s wide. "
            "Cut the table down to the time in which the tracer passes."
        )
    wanted = max(_FEWEST_CELLS, 8 * samples, _WANTED_CELLS * span / width)
    return min(2 ** math.ceil(math.log2(wanted)), _MOST_CELLS)


def convolved(distribution: Distribution, times: Array, inlet: tuple[Array, Array]) -> Array:
    """Outlet signal of a vessel, for a measured inlet signal.

        c_out(t) = ∫ c_in(t′)·E(t − t′) dt′

    The inlet is linear between its samples, zero before them and level after them. It is averaged exactly over the
    cells of a fine grid, each of which acts as two steps.

    Args:
        distribution: The vessel's residence-time distribution, E(t) [1/s].
        times: When the outlet is wanted [s].
        inlet: The inlet's times, which must rise [s], and its signal [any unit].

    Returns:
        The outlet at each of the times [the signal's unit].

    Range:
        A signal that spans up to about 200,000 of the distribution's widths. A longer one raises `SolveError`.

    Example:
        A level inlet is a step, so the outlet is F(t), which the inverted Laplace transform puts at 0.5803 here.

        >>> level = np.array([0.0, 5.0]), np.array([1.0, 1.0])
        >>> round(convolved(ClosedVessel(1.0, 10.0), np.array([1.0]), level).item(), 4)
        0.5803

    Source:
        Superposition, which holds for a tracer in steady flow.
    """
    moments, signal = inlet[0] - inlet[0][0], inlet[1]
    since = times - inlet[0][0]
    span = min(float(since.max(initial=0.0)), moments[-1] + distribution.end)
    if span <= 0:
        return np.zeros(times.shape)
    cells = _cells(span, distribution.width, len(moments))
    edges = np.linspace(0, span, cells + 1)
    areas = np.concatenate([[0], np.cumsum(np.diff(moments) * (signal[1:] + signal[:-1]) / 2)])
    last = np.searchsorted(moments, edges, side="right") - 1
    integral = areas[last] + (edges - moments[last]) * (signal[last] + np.interp(edges, moments, signal)) / 2
    fed, passed = np.diff(integral) / edges[1], np.diff(distribution.step(edges))
    outlet = fft.irfft(fft.rfft(fed, 2 * cells) * fft.rfft(passed, 2 * cells))[:cells]
    return np.interp(since, edges, np.concatenate([[0], outlet])).clip(signal.min(initial=0), signal.max(initial=0))
