"""Search for the inputs that give a case's held results. Each trial is an ordinary case, with no hold in force."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq, least_squares, minimize_scalar

from mureactor.cases.case import Case
from mureactor.cases.channel_groups import Groups
from mureactor.cases.schema import Input
from mureactor.engine import meshing
from mureactor.engine.meshing import OnMesh
from mureactor.engine.solution import Solution
from mureactor.errors import InputError, SolveError
from mureactor.inputs.quantities import converter, everyday_unit

# The steps away from the start, in e-folds: up to a million times, and up to thirty in search of a second answer.
_STEPS = (0.1, 0.3, *np.arange(0.7, 3.6, 0.7).tolist(), *np.arange(4.9, 14.1, 1.3).tolist())
_NUDGE, _NEARBY = 1e-3, 3.6
_HALVINGS, _LOST = 6, 1e3

Solve = Callable[[Case, Solution | None, bool], Solution]


class _Range:
    """An input against a coordinate that is 0 at its start and never takes it out of its bounds."""

    def __init__(self, spec: Input, start: float, may_change_sign: bool) -> None:
        low, high = spec.bounds.low, spec.bounds.high
        if not may_change_sign and start and low < 0 < high:
            low, high = (0.0, high) if start > 0 else (low, 0.0)
        self._low, self._high, self._size = low, high, abs(start) or _everyday_size(spec)
        # A tenth of an absolute temperature is already a long way.
        self._stride = 0.1 if spec.unit == "K" and not spec.difference and start > 100 else 1.0
        inside = 1e-3 * (high - low) if math.isfinite(high - low) else 1e-3 * self._size
        self._start = low + inside if start <= low else high - inside if start >= high else start

    def at(self, place: float) -> float:
        low, high, start, place = self._low, self._high, self._start, self._stride * min(max(place, -40), 40)
        if math.isfinite(high - low):
            return low + (high - low) / (1 + (high - start) / (start - low) * math.exp(-place))
        if math.isfinite(end := low if math.isfinite(low) else high):
            return end + (start - end) * math.exp(place)
        return start + self._size * math.sinh(place)


def _everyday_size(spec: Input) -> float:
    """For a start of zero, which says nothing of the size: 1 mL/min, say."""
    return converter(everyday_unit(spec.unit), spec.unit, True)[0] if spec.unit else 1.0


class HoldSearch:
    """`solved` has each trial's solution, by the places of its inputs in their ranges."""

    def __init__(self, case: Case, solve: Solve, may_change_sign: bool = False) -> None:
        self._case, self._solve = case.holding(False).with_solver(None), solve
        self._ranges = {path: _Range(case.inputs[path], case.numbers[path], may_change_sign) for path in case.holds}
        self.solved: dict[tuple[float, ...], Solution] = {}
        self.failure: Exception | None = None

    def values(self, places: tuple[float, ...]) -> dict[str, float]:
        return {path: own.at(place) for (path, own), place in zip(self._ranges.items(), places, strict=True)}

    def _nearest(self, places: tuple[float, ...]) -> Solution | None:
        return self.solved[min(self.solved, key=lambda own: math.dist(own, places))] if self.solved else None

    def misses(self, *places: float, keep_mesh: bool = False) -> np.ndarray:
        """Each held result less its value. NaN where there is no solution."""
        if places not in self.solved:
            try:
                moved = self._case.moved_to(self.values(places))
                self.solved[places] = self._solve(moved, self._nearest(places), keep_mesh)
            except (InputError, SolveError) as error:
                if isinstance(error, InputError) and not any(places):
                    raise
                self.failure = error
                return np.full(len(places), np.nan)
        solution = self.solved[places]
        assert solution.meshes is not None
        return held_misses(solution.case, solution.meshes.fine)[0]

    def _miss(self, place: float) -> float:
        return float(self.misses(place)[0])

    def for_one(self) -> float | None:
        """The nearest crossing on the side that looks promising, or else on the other."""
        here = self._miss(0.0)
        if here == 0:
            return 0.0
        slope = self.misses(_NUDGE, keep_mesh=True)[0] - here
        sides = (-1, 1) if slope * here > 0 else (1, -1)
        if math.isnan(here):
            found = next(
                (s * step for step in _STEPS[2::2] for s in sides if not math.isnan(self._miss(s * step))), None
            )
            return None if found is None else next(self._crossings(found, sides), None)
        return next(self._crossings(0.0, sides), None)

    def _crossings(self, origin: float, sides: tuple[int, int]) -> Iterator[float]:
        for side in sides:
            passed = [origin]
            for place in self._outwards(origin, side):
                last = passed[-1]
                if len(passed) > 1 and (turn := self._turn(passed[-2], last, place)) is not None:
                    last, place = passed[-2], turn
                if self._miss(place) * self._miss(last) <= 0:
                    with suppress(ValueError, RuntimeError):
                        yield brentq(self._miss, last, place, xtol=1e-5)
                passed.append(place)

    def _turn(self, before: float, middle: float, after: float) -> float | None:
        """The top of a peak that three places step over, if it reaches the value."""
        misses = np.array([self._miss(place) for place in (before, middle, after)])
        gaps = misses * np.sign(misses[1])
        if not 0 < gaps[1] < (1 - meshing.TOLERANCE) * min(gaps[0], gaps[2]):
            return None

        def gap(place: float) -> float:
            return np.nan_to_num(self._miss(place) * np.sign(misses[1]), nan=gaps.max())

        top = minimize_scalar(gap, bounds=sorted((before, after)), options={"xatol": 1e-3})
        return float(top.x) if top.fun <= 0 else None

    def _outwards(self, origin: float, side: int) -> Iterator[float]:
        """The places that have a solution, closing in on the first that has none."""
        good = origin
        for place in (origin + side * step for step in _STEPS):
            if math.isnan(self._miss(place)):
                for _ in range(_HALVINGS):
                    if math.isnan(self._miss(middle := (good + place) / 2)):
                        place = middle
                    else:
                        yield (good := middle)
                return
            yield (good := place)

    def another(self, found: float) -> float | None:
        """A second crossing nearby, beyond a turn. The mesh is not checked until one is suspected."""
        for side in (1, -1):
            near = self._nearest((found,))
            assert near is not None and near.meshes is not None
            meshes, last, first = replace(near.meshes, coarse=None), found, 0.0
            for place in (found + side * step for step in (_NUDGE, *_STEPS) if step < _NEARBY):
                try:
                    moved = self._case.moved_to(self.values((place,)))
                except InputError:
                    break
                if moved.structure != near.case.structure:
                    break
                meshes = meshing.solve_near(moved, Groups(moved), meshes)
                if not meshes.fine.attempt.succeeded:
                    break
                first = first or held_misses(moved, meshes.fine)[0][0]
                if first * held_misses(moved, meshes.fine)[0][0] < 0 and self._miss(last) * self._miss(place) < 0:
                    with suppress(ValueError, RuntimeError):
                        return brentq(self._miss, last, place, xtol=1e-4)
                last = place
        return None

    def for_several(self) -> tuple[float, ...] | None:
        start = np.zeros(len(self._ranges))
        if np.isnan(self.misses(*start.tolist())).any():
            return None
        first = next(iter(self.solved.values()))
        assert first.meshes is not None
        sizes = held_misses(first.case, first.meshes.fine)[1]

        def scaled(places: np.ndarray) -> np.ndarray:
            return np.nan_to_num(self.misses(*places.tolist(), keep_mesh=True) / sizes, nan=_LOST)

        def slopes(places: np.ndarray) -> np.ndarray:
            return (
                np.column_stack([scaled(places + 1e-4 * step) - scaled(places) for step in np.eye(len(places))]) / 1e-4
            )

        fitted = least_squares(scaled, start, slopes, bounds=(-_STEPS[-1], _STEPS[-1]), xtol=1e-6, max_nfev=60)
        return tuple(fitted.x.tolist()) if np.abs(fitted.fun).max() < meshing.TOLERANCE else None

    def explain(self) -> str:
        wanted = " and ".join(f"{h.result} at {shown(self._case, h.at)}" for h in self._case.holds.values())
        start = f"No value of {' and '.join(self._ranges)} was found that holds {wanted}."
        known = {places: miss for places in self.solved if np.isfinite(miss := self.misses(*places)).all()}
        if not known:
            return f"{start} {self.failure or 'The result has no value there.'}"
        first = self.solved[next(iter(known))]
        assert first.meshes is not None
        sizes = held_misses(first.case, first.meshes.fine)[1]
        if len(known) > 1 and (np.ptp(list(known.values()), axis=0) <= 0.01 * meshing.TOLERANCE * sizes).any():
            return f"{start} The result does not depend on that input."
        best = self.solved[min(known, key=lambda places: np.abs(known[places]).max())]
        reached = ", ".join(
            f"{best[h.result]:.6g} {best.spec(h.result).unit}".rstrip() for h in best.case.holds.values()
        )
        where = ", ".join(f"{path} = {shown(best.case, path)}" for path in self._ranges)
        beyond = f" Where the search had to stop: {self.failure}" if self.failure else ""
        return f"{start} The nearest was {reached}, at {where}.{beyond}"


def shown(case: Case, path: str, number: float | None = None) -> str:
    return f"{case.numbers[path] if number is None else number:.6g} {case.inputs[path].unit}".rstrip()


def held_misses(case: Case, solved: OnMesh) -> tuple[np.ndarray, np.ndarray]:
    """Each held result less its value, and the size against which that counts."""
    model, row = solved.model, solved.outputs[0]
    numbers = [model.results[hold.result] for hold in case.holds.values()]
    wanted = np.array([case.numbers[hold.at] for hold in case.holds.values()])
    sizes = np.fmax(np.abs(wanted - row[model.origins][numbers]), np.abs(row[model.floors][numbers]))
    return row[model.reported][numbers] - wanted, np.where(sizes > 0, sizes, 1.0)
