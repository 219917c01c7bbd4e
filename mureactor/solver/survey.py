"""A first march that takes as many steps as it needs, and lays out a mesh.

It shows how large each species becomes and how much the outlet depends on each place. A second march then spends a
given number of elements where they count.
"""

import numpy as np

from mureactor.solver.amounts import TRACE
from mureactor.solver.element import Element, e_folds
from mureactor.solver.march import SURVEY_STEPS, SURVEY_TOLERANCE, March, at_inlet
from mureactor.solver.system import Array

# A survey follows a species down to this share of its peak, while its steps are above this share of their position.
FOLLOWED, PLUNGE = 1e-12, 1e-11
# Tolerances between which a mesh of a given size is fitted, and the share of its elements that it should need.
TIGHTEST, LOOSEST, FILLED = 1e-8, 0.05, 0.85
FITS = 7
# How far below zero an amount may dip, against its peak. The temperature passes the adiabatic limit by as much.
UNDERSHOOT = 5e-4
# The share of its position by which a front may differ between two marches.
DRIFT = 1e-2


class Survey:
    """An accurate march, from the inlet that the system's `rows` have."""

    def __init__(self, element: Element, rows: Array) -> None:
        self.march = march = at_inlet(element, rows)
        self._is_amount, self._states = element.nothing > 0, element.states
        # A radius's nodes count through their mean alone: each may run out at a place of its own.
        self._counts = ~np.isin(np.arange(len(element.variables)), element.radial)
        self._judged = self._states[self._counts[self._states]]
        self._inlet, self._seen = march.values[0], 1
        self._floors = np.where(self._is_amount, 1e5 * element.nothing, 1e-4 * march.scales)
        self._peaks = self._sizes(self._inlet[:, None])
        with np.errstate(all="ignore"):
            march.run(self._local_error, SURVEY_STEPS, 0.1, keep_slopes=True)
            self._update_peaks()
            if march.is_whole:
                self.outlet = march.values[-1][:, self._states]
                traces = np.fmax(np.abs(march.values[-1]), np.fmax(TRACE * self._peaks, self._floors))
                self._outlet_sizes = np.where(self._counts, np.where(self._is_amount, traces, self._peaks), np.inf)[
                    :, self._states
                ]
                transfers = [self._transfer(step) for step in range(march.elements)]
                self._influences = self._find_influences(transfers)
                self._needs = np.cumsum([0.0, *map(self._need, range(march.elements), transfers)])
            march.slopes.clear()

    def _sizes(self, own: Array) -> Array:
        """Of an amount; of anything else, its change since the inlet."""
        return np.fmax(np.abs(own - np.where(self._is_amount, 0, self._inlet)[:, None]).max(axis=1), self._floors)

    def _update_peaks(self) -> None:
        if new := self.march.values[self._seen :]:
            self._peaks, self._seen = np.fmax(self._peaks, self._sizes(np.stack(new, axis=1))), len(self.march.values)

    def _local_error(self, march: March, end: float, own: Array) -> float:
        self._update_peaks()
        here = self._sizes(np.concatenate([march.values[-1][:, None], own], axis=1))
        cubic, peaks = np.abs(march.cubic(own)), np.fmax(self._peaks, here)
        local = np.where(
            self._is_amount & (end - march.edges[-1] > PLUNGE * end), np.fmax(here, FOLLOWED * peaks), peaks
        )
        on_surface = _surface_error(march, march.edges[-1], end, cubic / peaks)
        return max((cubic / local)[:, self._judged].max(), on_surface) / SURVEY_TOLERANCE

    def _transfer(self, step: int) -> Array:
        march = self.march
        own = np.stack(march.values[3 * step + 1 : 3 * step + 4], axis=1)
        try:
            return np.nan_to_num(march.element.transfer(march.slopes[step], own, march.scales), posinf=0, neginf=0)
        except np.linalg.LinAlgError:
            return np.tile(np.eye(len(self._states)), (len(own), 1, 1))

    def _find_influences(self, transfers: list[Array]) -> list[Array]:
        """For the end of each step, how the outlet's states change with those there, against their own sizes."""
        influences = [np.eye(len(self._states)) / self._outlet_sizes[:, :, None]]
        for transfer in transfers[:0:-1]:
            influences.append(np.nan_to_num(influences[-1] @ transfer))
        return influences[::-1]

    def _roughness(self, march: March, edges: tuple[float, float], cubic: Array) -> float:
        """A step's cubic term against each profile's peak, and its echo at the outlet."""
        step = min(int(np.searchsorted(self.march.edges, edges[1])), self.march.elements) - 1
        echo = np.abs(self._influences[step] @ cubic[:, self._states, None]).max()
        shares = np.abs(cubic) / self._peaks
        # At an ignition this march is a little ahead of the survey or behind it, and the echo is not to be trusted.
        echo = min(echo, shares[:, self._judged].max() / TRACE)
        return max(shares[:, self._judged].max(), echo, _surface_error(march, *edges, shares))

    def _need(self, step: int, transfer: Array) -> float:
        """The elements that one of its steps would take for a roughness of 1. They go as its inverse cube root."""
        march = self.march
        start, *own = march.values[3 * step : 3 * step + 4]
        cubic = march.cubic(np.stack(own, axis=1), start)
        # A seed that grows is too small to be rough, and an element too wide for its growth puts it out.
        growth = e_folds(transfer).max()
        return max(self._roughness(march, (march.edges[step], march.edges[step + 1]), cubic) ** (1 / 3), growth / 9)

    def _skipped(self, start: float, end: float) -> float:
        """The roughness that the survey found well inside a step. One that jumps an ignition looks smooth."""
        before, after = np.interp([start * (1 + DRIFT), end * (1 - DRIFT)], self.march.edges, self._needs)
        return max(after - before, 0.0) ** 3 / 8

    def on(self, elements: int) -> March | None:
        """The most accurate march that was found with that many elements."""
        tolerance, best = float(np.clip((1.3 * self._needs[-1] / elements) ** 3, TIGHTEST, LOOSEST)), None
        too_tight, loose_enough = 0.0, np.inf

        def monitor(march: March, end: float, own: Array) -> float:
            edges = march.edges[-1], end
            rough = max(self._roughness(march, edges, march.cubic(own)), self._skipped(*edges))
            dips = -own.min(axis=1) / self._peaks * (self._is_amount & self._counts)
            return max(rough / tolerance, dips.max() / UNDERSHOOT)

        with np.errstate(all="ignore"):
            for _ in range(FITS):
                march = self.march.restarted().run(
                    monitor, 2 * elements, 4 / elements if tolerance < SURVEY_TOLERANCE else 1.0
                )
                if march.is_whole and march.elements <= elements:
                    best, loose_enough, march.tolerance = march, tolerance, tolerance
                    if march.elements >= FILLED * elements or tolerance == TIGHTEST:
                        break
                elif (too_tight := tolerance) == LOOSEST:
                    break
                tolerance *= (max(march.elements, elements * (not march.is_whole) * 1.2) / (0.95 * elements)) ** 4
                if not too_tight < tolerance < loose_enough:
                    tolerance = (too_tight * loose_enough) ** 0.5
                tolerance = float(np.clip(tolerance, TIGHTEST, LOOSEST))
            return best if best is not None and best.fill(elements) else None

    def error(self, outlet: Array, least: float = 0.0) -> float:
        """The largest relative error of the states at an outlet. One below `least` of its peak counts as that much."""
        sizes = np.fmax(self._outlet_sizes, least * self._peaks[:, self._states])
        return float(np.abs((outlet[:, self._states] - self.outlet) / sizes).max())


def _surface_error(march: March, start: float, end: float, shares: Array) -> float:
    """A surface may jump from one steady state to another. That counts for less the thinner the step is."""
    return shares[:, march.element.outer].max(initial=0.0) * min(1.0, 30 * (end - start) / end)
