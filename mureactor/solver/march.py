"""March a unit's own equations from its inlet, one element at a time, as a stiff integrator would.

A tube in plug flow has one solution, and this finds it: Newton's method on the whole mesh may ignite inside an element,
or lose a trace.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mureactor.solver.axis import Mesh
from mureactor.solver.element import OWN, Element, along_rays
from mureactor.solver.mesh import CUBIC_PART
from mureactor.solver.system import HOMOTOPY, Array

# The cubic term that a survey allows, against each species' local size. A step's own error is about 5 times its square.
SURVEY_TOLERANCE = 1e-3
SURVEY_STEPS, TRIALS_PER_STEP = 2500, 6
FIRST_STEP, NO_STEP = 1e-3, 1e-60
LARGEST_GROWTH = 1000.0
# The shorter steps that are tried, to reach the end of an element whose edges are given.
PART_STEPS = 16
# The share of its distance from a bound at the inlet at which a state has reached that bound.
AT_BOUND = 1e-5
FRONT_SHARES = (0.03, 0.1, 0.3)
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
        is_spent = np.isfinite(low) & (self.values[-1] - low < AT_BOUND * (self.values[0] - low))
        return bool(is_spent[:, self.element.states].any())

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
