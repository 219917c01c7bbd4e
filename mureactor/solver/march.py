"""March a unit's own equations from its inlet, one element at a time, as a stiff integrator would.

A tube in plug flow has one solution, and this finds it: Newton's method on the whole mesh may ignite inside an element,
or lose a trace. A first march, the `Survey`, takes as many steps as it needs. It shows how large each species becomes
and how much the outlet depends on each place. A second march then spends a given number of elements where they count.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mureactor.solver.amounts import TRACE
from mureactor.solver.axis import Mesh
from mureactor.solver.element import OWN, Element, along_rays, e_folds
from mureactor.solver.mesh import CUBIC_PART
from mureactor.solver.system import HOMOTOPY, Array

# The cubic term that a survey allows, against each species' local size. A step's own error is about 5 times its square.
SURVEY_TOLERANCE = 1e-3
SURVEY_STEPS, TRIALS_PER_STEP = 2500, 6
# A survey follows a species down to this share of its peak, while its steps are above this share of their position.
FOLLOWED, PLUNGE = 1e-12, 1e-11
FIRST_STEP, NO_STEP = 1e-3, 1e-60
LARGEST_GROWTH = 1000.0
# Tolerances between which a mesh of a given size is fitted, and the share of its elements that it should need.
TIGHTEST, LOOSEST, FILLED = 1e-8, 0.05, 0.85
FITS = 7
# The shorter steps that are tried, to reach the end of an element whose edges are given.
PART_STEPS = 16
# The share of its distance from a bound at the inlet at which a state has reached that bound.
AT_BOUND = 1e-12
FRONT_SHARES = (0.03, 0.1, 0.3)
# How far below zero an amount may dip, against its peak. The temperature passes the adiabatic limit by as much.
UNDERSHOOT = 5e-4
# The share of its position by which a front may differ between two marches.
DRIFT = 1e-2
# A step below this share of its position may cross a fold of the surface's balance.
JUMP = 1e-3
# A rise that is this many times as steep as the mean up to it, and this many kelvin, is an ignition.
IGNITION_SLOPE, IGNITION_RISE = 10.0, 10.0

Monitor = Callable[["March", float, Array], float]


@dataclass
class March:
    """`values` has one array of (row, variable) for each point passed. It `is_whole` if it reached the outlet."""

    element: Element
    rows: Array
    scales: Array
    values: list[Array]
    edges: list[float] = field(default_factory=lambda: [0.0])
    slopes: list[Array] = field(default_factory=list)
    tolerance: float = SURVEY_TOLERANCE

    @property
    def is_whole(self) -> bool:
        return self.edges[-1] == 1.0

    @property
    def elements(self) -> int:
        return len(self.edges) - 1

    def restarted(self) -> "March":
        return March(self.element, self.rows, self.scales, self.values[:1])

    def cubic(self, own: Array, start: Array | None = None) -> Array:
        """The size of an element's highest term, with its sign, as (row, variable)."""
        return (self.values[-1] if start is None else start) * CUBIC_PART[0] + CUBIC_PART[1:] @ own

    def attempt(self, end: float, may_jump: bool) -> tuple[Array, Array] | None:
        element, last = self.element, self.values[-1]
        found = element.solve(self.rows, (self.edges[-1], end), last, last, self.scales)
        for guess in [*_other_surfaces(element, last), *self._used_up(end)] if found is None and may_jump else ():
            if (found := element.solve(self.rows, (self.edges[-1], end), last, guess, self.scales)) is not None:
                break
        return found

    def _used_up(self, end: float) -> list[Array]:
        """A guess with each amount at zero that falls fast enough to get there: at a negative order it plunges."""
        if not self.elements:
            return []
        last, fall = self.values[-1], (self.values[-2] - self.values[-1]) / (self.edges[-1] - self.edges[-2])
        is_spent = (self.element.nothing > 0) & (last > 0) & (last < 10 * fall * (end - self.edges[-1]))
        return [np.where(is_spent, 0.0, last)] if is_spent.any() else []

    def accept(self, end: float, own: Array) -> None:
        self.edges.append(end)
        self.values += [own[:, point] for point in range(3)]

    def run(self, monitor: Monitor, steps: int, widest: float, keep_slopes: bool = False) -> "March":
        """Go on until the outlet, keeping the `monitor` of each step below 1, or until the `steps` are spent."""
        width, was_refused = min(FIRST_STEP, widest), False
        for _ in range(TRIALS_PER_STEP * steps + 100):
            start = self.edges[-1]
            end = 1.0 if start + 1.05 * width >= 1 else start + width
            if self.is_whole or self.elements == steps or end - start <= max(4e-16 * start, NO_STEP):
                break
            if self._is_at_bound():
                break
            found, width = self.attempt(end, end - start < JUMP * start), end - start
            error = np.inf if found is None else max(monitor(self, end, found[0]), 1e-30)
            if found is None or not error <= 1:
                width, was_refused = width * (0.2 if not error < 20 else 0.8 / error ** (1 / 3)), True
                continue
            self.accept(end, found[0])
            self.slopes += [found[1]] if keep_slopes else []
            width = min(width * min(0.9 / error ** (1 / 3), 1.5 if was_refused else LARGEST_GROWTH), widest)
            was_refused = False
        return self

    def _is_at_bound(self) -> bool:
        """Whether a state such as the pressure has run out. The march could only creep on from there."""
        low = self.element.system.bounds[0][self.element.columns[OWN.start]]
        return bool((np.isfinite(low) & (self.values[-1] - low < AT_BOUND * (self.values[0] - low))).any())

    def along(self, edges: Array) -> bool:
        """Go on to the outlet on given edges. A step that fails is tried again from the ends of shorter ones."""
        for end in edges[self.elements + 1 :].tolist():
            start, last = self.edges[-1], self.values[-1]
            found, reached, width = self.attempt(end, False), start, (end - start) / 4
            guess = last
            for _ in range(PART_STEPS if found is None else 0):
                trial = min(reached + width, end)
                if (part := self.element.solve(self.rows, (start, trial), last, guess, self.scales)) is None:
                    width /= 3
                elif trial == end:
                    found = part
                    break
                else:
                    guess, reached, width = part[0], trial, 1.5 * width
            if (found := found or self.attempt(end, True)) is None:
                return False
            self.accept(end, found[0])
        return True

    def fill(self, elements: int) -> bool:
        """Cut up the last element until there are that many. Any other cut would move what lies downstream."""
        if self.elements < elements:
            del self.edges[-1], self.values[-3:]
            for end in np.linspace(self.edges[-1], 1.0, elements - self.elements + 1)[1:].tolist():
                if end == self.edges[-1] or (found := self.attempt(end, True)) is None:
                    return False
                self.accept(end, found[0])
        return True

    def mesh(self) -> Mesh:
        """Its edges, held to the steepest ignition if there is one."""
        edges, front = np.array(self.edges), None
        if self.element.igniting and len(self.rows) == 1:
            levels = np.array([point[0, self.element.igniting[0]] for point in self.values[::3]])
            slopes = np.diff(levels[:-1]) / np.diff(edges[:-1])
            edge = int(slopes.argmax()) + 1
            rise = levels[edge] - levels[0]
            if rise > IGNITION_RISE and slopes.max() > IGNITION_SLOPE * rise / edges[edge]:
                # Well before the peak, so that a neighbouring case still reaches it.
                edge = int(np.argmax(levels - levels[0] >= 0.7 * rise))
                front = edge, float(levels[edge])
        return Mesh(edges, front)


def _other_surfaces(element: Element, last: Array) -> list[Array]:
    """Guesses for a surface whose steady state has ceased to exist: as the bulk, and with each reactant used up."""
    if not element.surface:
        return []
    bulk = last[:, element.bulk_at_surface]
    guesses = []
    # Inside a particle it may be only the last node before a front that has run out.
    for share in FRONT_SHARES if element.radial.size else ():
        guesses.append(last.copy())
        profiles = last[:, element.radial]
        guesses[-1][:, element.radial] = np.where(profiles < share * profiles[:, :, :1], 0.0, profiles)
    for surface in [bulk, *along_rays(bulk, element.counts(element.surface), [1.0]).swapaxes(0, 1), 0 * bulk]:
        guesses.append(last.copy())
        guesses[-1][:, element.surface] = surface
    return guesses


def at_inlet(element: Element, rows: Array) -> March:
    """A march of no length. Where the surface has several steady states, it takes the one nearest to the feed."""
    system, inlet = element.system, element.at_end(rows, 0)
    scales = system.row_scales(rows)[:, element.columns[OWN.start]]
    inlet[:, element.bulk] = inlet[:, element.flux]
    inlet[:, element.surface] = inlet[:, element.bulk_at_surface]
    march = March(element, element.in_plug_flow(rows), scales, [inlet])
    found = march.attempt(NO_STEP, True)
    if (found := found or (_eased_in(march) if element.axis.radius else None)) is not None:
        others = np.setdiff1d(np.arange(inlet.shape[1]), element.states)
        inlet[:, others] = found[0][:, -1, others]
    return march


def _eased_in(march: March) -> tuple[Array, Array] | None:
    """The inlet's particles, with their rates raised from nearly 0: a front moves one node in several iterations."""
    element, rows, inlet = march.element, march.rows.copy(), march.values[0]
    rows[:, element.subsystem.place(element.setting(element.axis.block.from_plug_flow))] = 0.0
    guess, reached, factor = inlet, 1e-12, 30.0
    while factor > 1.01:
        homotopy = rows[:, element.subsystem.place(element.system.size + HOMOTOPY)] = min(1.0, reached * factor)
        if (found := element.solve(rows, (0.0, NO_STEP), inlet, guess, march.scales)) is None:
            factor **= 0.4
        elif homotopy == 1.0:
            return found
        else:
            guess, reached, factor = found[0], homotopy, min(factor**1.5, 30.0)
    return None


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
