"""The steady ways in which equal, parallel channels can share a fixed total flow."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.optimize import brentq

from mureactor.studies.stability.curve import CurvePoint

SAMPLES_OF_A_BRANCH, SAMPLES_OF_THE_DROP = 4000, 200
# Past this many ways to deal the channels out to the branches, only some are tried.
MOST_WAYS = 6000


@dataclass(frozen=True)
class Split:
    """`groups` has the number of channels at each flow, in rising order. `drop` includes the series resistance's."""

    drop: float
    groups: tuple[tuple[int, float], ...]
    is_stable: bool


def is_stable(counts: Sequence[int], slopes: Sequence[float]) -> bool:
    """At a fixed total flow: if every slope is positive, or exactly one is negative and Σ 1/slope < 0."""
    falling = sum(count for count, slope in zip(counts, slopes, strict=True) if slope <= 0)
    if falling != 1 or 0 in slopes:
        return falling == 0
    return sum(count / slope for count, slope in zip(counts, slopes, strict=True)) < 0


class Branch:
    """A part of the curve over which the drop only rises or only falls, so that it gives the flow."""

    def __init__(self, spline: CubicHermiteSpline, low: float, high: float) -> None:
        flows = np.geomspace(low, high, SAMPLES_OF_A_BRANCH)
        self.rises = bool(spline(high) >= spline(low))
        self._flows = flows if self.rises else flows[::-1]
        self._drops = spline(self._flows)
        self.lowest, self.highest = float(self._drops[0]), float(self._drops[-1])

    def flow(self, drop: float | np.ndarray) -> np.ndarray:
        return np.asarray(np.interp(drop, self._drops, self._flows))


class Splits:
    """The `uneven` splits of `channels` whose mean flow is `flow`, stable ones first.

    `resistance` is in series with each channel, in the units of the points' slopes.
    """

    def __init__(self, points: Sequence[CurvePoint], flow: float, channels: int, resistance: float) -> None:
        flows, first = np.unique([point.flow for point in points], return_index=True)
        drops, slopes = np.array([(points[n].drop, points[n].slope) for n in first]).T
        self._spline = spline = CubicHermiteSpline(flows, drops + resistance * flows, slopes + resistance)
        turns = [turn for turn in spline.derivative().roots(extrapolate=False) if flows[0] < turn < flows[-1]]
        edges = [flows[0], *turns, flows[-1]]
        self._branches = [Branch(spline, a, b) for a, b in itertools.pairwise(edges) if b > a * (1 + 1e-6)]
        self._flow, self._channels = flow, channels
        self.is_complete = math.comb(channels + len(self._branches) - 1, channels) <= MOST_WAYS
        found = [split for counts in self._ways() for split in self._solve(counts)]
        self.uneven = sorted(found, key=lambda split: (not split.is_stable, split.drop))

    def _ways(self) -> Iterator[list[int]]:
        """How many channels are on each branch. Of too many ways, those that can be stable are kept, or a sample."""
        channels, branches = self._channels, self._branches
        rest = next((number for number, branch in enumerate(branches) if branch.rises), 0)
        others = [branch for number, branch in enumerate(branches) if number != rest]
        options: list[Sequence[int]] = [range(channels + 1)] * len(others)
        if not self.is_complete:
            each = int((MOST_WAYS / 2) ** (1 / max(1, sum(branch.rises for branch in others))))
            sample = np.unique(np.linspace(0, channels, each).round().astype(int)).tolist()
            options = [sample if branch.rises else (0, 1) for branch in others]
        for counts in itertools.product(*options):
            if sum(counts) <= channels:
                yield [*counts[:rest], channels - sum(counts), *counts[rest:]]

    def _solve(self, counts: list[int]) -> Iterator[Split]:
        used = [(count, branch) for count, branch in zip(counts, self._branches, strict=True) if count]
        lowest, highest = max(branch.lowest for _, branch in used), min(branch.highest for _, branch in used)
        if len(used) < 2 or lowest >= highest:
            return

        def surplus(drop: float | np.ndarray) -> np.ndarray:
            return np.asarray(sum(count * branch.flow(drop) for count, branch in used) - self._channels * self._flow)

        # Close together at the ends, where a flow goes as the root of the distance from a turning point.
        drops = lowest + (highest - lowest) * (1 - np.cos(np.linspace(0, np.pi, SAMPLES_OF_THE_DROP))) / 2
        for number in np.flatnonzero(np.diff(surplus(drops) > 0)):
            drop = brentq(surplus, drops[number], drops[number + 1])
            groups = tuple((count, float(branch.flow(drop))) for count, branch in used)
            slopes = [float(self._spline(flow, 1)) for _, flow in groups]
            yield Split(drop, groups, is_stable([count for count, _ in groups], slopes))
