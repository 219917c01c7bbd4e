"""Look for a unit's other steady states: on its catalyst, and those that back-mixing can keep alive.

Both searches try compositions along the reactions' own directions. For one reaction, every steady state lies there.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mureactor.solver.amounts import ABSENT
from mureactor.solver.axis import Mesh, point_positions
from mureactor.solver.element import OWN, Element, Indices, Subsystem, along_rays, e_folds, solve_scaled
from mureactor.solver.particle_states import Particle
from mureactor.solver.system import Array

# Shares of the way to running out. An inhibited rate peaks when little is left, an autocatalytic one half way.
SHARES = (0.0, 0.05, 0.3, 0.7, 0.9, 0.97, 0.99, 0.999, 0.9999, 1.0)
DIRECTIONS = 8
# A rate that speeds itself up by this share of what transport can carry off may pass it between two trials.
SUSPECT = 0.1
ITERATIONS, DISTINCT = 40, 1e-2
# Between two means over a particle. A steep front may settle on either side of a node, which changes them by less.
DISTINCT_INSIDE = 0.05
_RELATIVE = "% of the highest of these"
_END = OWN.stop - 1


@dataclass(frozen=True)
class SurfaceStates:
    """The steady `concentrations` of a `subject`, such as "A on", at a `point` of the axis; and the one `taken`."""

    point: int
    subject: str
    concentrations: list[float]
    taken: float
    unit: str = "mol/m³"

    def message(self, mesh: Mesh) -> str:
        share = point_positions(mesh.edges)[self.point]
        where = "the inlet" if self.point == 1 else f"{100 * share:.3g} % of the length"
        return (
            f"There are several steady states: at {where}, {self.subject} the catalyst can be "
            f"{alternatives(self.concentrations)} {self.unit}. These results have {self.taken:.3g}, and keep to "
            "that branch for as long as it exists. A reactor with another history may run quite differently."
        )


def alternatives(numbers: list[float]) -> str:
    return f"{', '.join(f'{number:.3g}' for number in numbers[:-1])} or {numbers[-1]:.3g}"


class SteadyStates:
    def __init__(self, element: Element) -> None:
        self.element = element

    @cached_property
    def _balances(self) -> Subsystem:
        element = self.element
        varied = element.columns[_END, [*element.surface, *([] if element.radial.size else element.bulk_at_surface)]]
        return Subsystem(element.system, element.surface_equations(_END), varied, element.columns[_END])

    @cached_property
    def _particle(self) -> Particle | None:
        element, balances = self.element, self._balances
        places = balances.place(element.columns[_END, element.surface])
        return Particle(element, balances, places) if element.radial.size else None

    def may_switch(self, rows: Array) -> bool:
        """A quick test, at a few places of a few channels, that `on_surface` could find something."""
        last = self.element.axis.elements
        if self.element.streamlines:
            # A tube's wall has only the liquid upstream to go by, which leaves it one state.
            return False
        points, few = np.array([1, 3 * (last // 2), 3 * last - 1]), rows[:: max(len(rows) // 8, 1)]
        with np.errstate(all="ignore"):
            return bool(self.element.surface) and self._speeds_itself_up(self._trials(few, points)[0])

    def on_surface(self, rows: Array) -> SurfaceStates | None:
        """The first place in a solution, if any, where the surface could be otherwise under the same liquid."""
        element, last = self.element, self.element.axis.elements
        if not self.may_switch(rows):
            return None
        with np.errstate(all="ignore"):
            points = np.r_[1, 3 * np.arange(1, last), 3 * last - 1]
            trials, solved = self._trials(rows, points)
            particle, names = self._particle, [element.variables[own].index()[1] for own in element.surface]
            roots = particle.roots(trials) if particle else self._roots(trials)
            roots, least = roots.reshape(len(solved), -1, len(names)), DISTINCT_INSIDE if particle else DISTINCT
        if particle:
            names, roots, solved = particle.species, particle.means(roots, rows[0]), particle.means(solved, rows[0])
        sizes = np.fmax(np.abs(roots), np.abs(solved)[:, None]) + 1e-9 * np.abs(solved).max(axis=0) + ABSENT
        gaps = np.nan_to_num(np.abs(roots - solved[:, None]) / sizes)
        if not (has_others := (gaps > least).any(axis=(1, 2))).any():
            return None
        place = int(has_others.argmax())
        own = int(gaps[place].max(axis=0).argmax())
        values = np.sort(np.fmax([solved[place, own], *(v for v in roots[place, :, own] if np.isfinite(v))], 0.0))
        values[values < ABSENT] = 0.0
        listed = values[np.r_[True, np.diff(values) > least * values[1:] + ABSENT]]
        name = f"the mean of {names[own]} inside" if particle else f"{names[own]} on"
        point, taken = int(points[place // len(rows)]), max(solved[place, own], 0.0)
        if not element.kinetics.is_gas:
            return SurfaceStates(point, name, listed.tolist(), taken)
        return SurfaceStates(point, name, (100 * listed / listed[-1]).tolist(), 100 * taken / listed[-1], _RELATIVE)

    def _trials(self, rows: Array, points: Indices) -> tuple[Array, Array]:
        """Short rows with each trial composition at each point, and the solution's own surface at each."""
        element, balances = self.element, self._balances
        values = rows[:, element.columns[points]].swapaxes(0, 1).reshape(-1, len(element.variables))
        short = np.tile(element.at_full_length(rows)[:, balances.columns], (len(points), 1))
        short[:, balances.place(element.columns[_END])] = values
        solved, bulk = values[:, element.surface], values[:, element.bulk_at_surface]
        surfaces = along_rays(bulk, _directions(element.counts(element.surface), solved - bulk), SHARES)
        trials = np.repeat(short, surfaces.shape[1], axis=0)
        trials[:, balances.place(element.columns[_END, element.surface])] = surfaces.reshape(len(trials), -1)
        return trials, solved

    def _speeds_itself_up(self, trials: Array) -> bool:
        if self._particle:
            relative = self._particle.relative_slopes(trials)
        else:
            own, transfer = np.split(self._balances(trials)[1], 2, axis=2)
            relative = own / -np.diagonal(transfer, axis1=1, axis2=2)[:, :, None]
        relative = np.nan_to_num(relative, posinf=0, neginf=0)
        # Round-off in the largest rate must not pass for growth.
        noise = 1e-14 * np.abs(relative).max(axis=(1, 2))
        return bool((np.linalg.eigvals(relative).real.min(axis=1) + noise < 1 - SUSPECT).any())

    def _roots(self, trials: Array) -> Array:
        """Newton's method from each trial, kept above zero. NaN where it found nothing."""
        places = self._balances.place(self.element.columns[_END, self.element.surface])
        floor, count = 1e-25 + 1e-13 * np.abs(trials[:, places]).max(axis=0), len(places)
        for _ in range(ITERATIONS):
            residuals, slopes = self._balances(trials)
            is_finite = np.isfinite(slopes).all(axis=(1, 2)) & np.isfinite(residuals).all(axis=1)
            slopes[~is_finite, :, :count], here = np.eye(count), trials[:, places]
            try:
                step = -solve_scaled(slopes[:, :, :count], residuals[:, :, None], here + floor)[:, :, 0]
            except np.linalg.LinAlgError:
                return np.full_like(here, np.nan)
            trials[:, places] = np.fmax(here + step, 0.0)
            is_root = is_finite & (np.abs(step) <= 1e-7 * (here + 1e-25)).all(axis=1)
            if is_root.all():
                break
        return np.where(np.reshape(is_root, (-1, 1)), trials[:, places], np.nan)

    def may_feed_back(self, rows: Array, washout: float) -> bool:
        """Whether some composition grows about as fast as the flow washes it out: `washout` times in the length."""
        element = self.element
        compositions = self._compositions(rows[:1], SHARES[:-1])
        values = np.repeat(rows[:1, element.columns[-2]], len(compositions), axis=0)
        self._fill(values, compositions)
        short, own = np.repeat(element.in_plug_flow(rows[:1]), len(values), axis=0), np.stack([values] * 3, axis=1)
        scales = np.repeat(element.system.row_scales(rows[:1])[:, element.columns[-2]], len(values), axis=0)
        solutes = np.searchsorted(element.states, [*element.flux, *element.streamlines])
        with np.errstate(all="ignore"):
            try:
                growth = element.transfer(element.linearise(short, (0, 1 / washout), values, own)[1], own, scales)
            except np.linalg.LinAlgError:
                return False
        return bool(e_folds(growth[:, solutes][:, :, solutes]).max() > 2 * SUSPECT)

    def well_mixed(self, rows: Array) -> list[Array]:
        """The system's `rows` with each of a few fillings to start up from: the feed, and what it can become."""
        element, starts = self.element, []
        compositions = self._compositions(rows[:1], (0.0, 1.0), from_peaks=False)
        distinct = np.unique(
            np.round(compositions / (compositions.max(axis=0) + ABSENT), 2), axis=0, return_index=True
        )[1]
        for composition in compositions[distinct]:
            starts.append(rows.copy())
            for point, columns in enumerate(element.columns):
                values = starts[-1][:, columns]
                self._fill(values, composition)
                is_set = (columns >= 0) & (element.nothing > 0)
                is_set[element.states] &= point > 0
                starts[-1][:, columns[is_set]] = values[:, is_set]
        if element.surface:
            # The feed over a catalyst that uses up all that reaches it.
            starts.append(starts[-1].copy())
            starts[-1][:, element.columns[:, element.surface]] = 0.0
        return starts

    def _compositions(self, row: Array, shares: tuple[float, ...], from_peaks: bool = True) -> Array:
        """From the feed and from each species' peak. The gas keeps up what dissolves from it."""
        element = self.element
        feed, profiles = element.at_end(row, 0)[0, element.flux], row[0, element.columns[1:, element.flux]]
        peaks = profiles.max(axis=0)
        is_kept = np.array([element.variables[own].index()[1] in element.kinetics.dissolving for own in element.flux])
        origins = np.array([np.where(is_kept, peaks, feed), peaks][: 1 + from_peaks])
        directions = _directions(element.counts(element.flux), np.tile(profiles[-1] - feed, (len(origins), 1)))
        # With a seed of each species, so that one which breeds itself shows it.
        seed = 1e-9 * peaks.max() * from_peaks
        return np.fmax(along_rays(origins, directions * ~is_kept, shares), seed).reshape(-1, len(feed))

    def _fill(self, values: Array, compositions: Array) -> None:
        element = self.element
        values[:, element.flux] = values[:, element.bulk] = compositions
        values[:, element.surface] = values[:, element.bulk_at_surface]
        values[:, element.streamlines] = values[:, element.bulk_at_streamlines]


def _directions(counts: Array, found: Array) -> Array:
    """As (origin, direction, species): those of the first reactions, and the one that the solution has `found`."""
    counts = counts[counts.any(axis=1)][:DIRECTIONS]
    return np.concatenate([np.broadcast_to(counts, (len(found), *counts.shape)), found[:, None]], axis=1)
