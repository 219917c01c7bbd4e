"""Look for the other steady states of a particle in which diffusion is solved. Its profiles are the unknowns."""

import numpy as np

from mureactor.solver.element import Element, Indices, Subsystem, solve_scaled
from mureactor.solver.system import HOMOTOPY, Array

ITERATIONS = 60


class Particle:
    """The `balances` of a particle and its film, whose slopes are first against the element's `surface`.

    `places` are those variables' in a short row, and `members` has a column of 1 and 0 for each species.
    """

    def __init__(self, element: Element, balances: Subsystem, places: Indices) -> None:
        self._element, self._balances, self._places = element, balances, places
        names = [element.variables[own].index()[1] for own in element.surface]
        self.species = list(dict.fromkeys(names))
        self._members = np.array([[name == own for own in self.species] for name in names], dtype=float)
        # Each species' last variable is its innermost.
        self._innermost = len(names) - 1 - self._members[::-1].argmax(axis=0)

    def relative_slopes(self, trials: Array) -> Array:
        """The slopes of the balances over those of transport alone, for a change that is even across the particle.

        They are as (trial, species, species), and taken at the centre, where transport does least.
        """
        element, still = self._element, trials.copy()
        switches = [element.setting(element.axis.block.from_plug_flow), element.system.size + HOMOTOPY]
        still[:, self._balances.place(switches)] = 0.0
        slopes = np.nan_to_num(self._balances(trials)[1], posinf=0, neginf=0) @ self._members
        return np.linalg.solve(self._balances(still)[1], slopes)[:, self._innermost]

    def roots(self, trials: Array) -> Array:
        """Newton's method from each trial. NaN where it found nothing. A node may dip below zero, as in a solution."""
        found, pending = np.full((len(trials), len(self._places)), np.nan), np.arange(len(trials))
        for _ in range(ITERATIONS):
            # All are evaluated, since each new number of rows would cost new buffers.
            residuals, slopes = (own[pending] for own in self._balances(trials))
            is_finite = np.isfinite(slopes).all(axis=(1, 2)) & np.isfinite(residuals).all(axis=1)
            pending, here = pending[is_finite], trials[pending[is_finite]][:, self._places]
            largest = (np.abs(here)[:, :, None] * self._members).max(axis=1) @ self._members.T
            sizes = np.abs(here) + 1e-7 * largest + 1e-25
            try:
                step = -solve_scaled(slopes[is_finite], residuals[is_finite, :, None], sizes)[:, :, 0]
            except np.linalg.LinAlgError:
                break
            trials[pending[:, None], self._places] = np.where((here > 0) & (here + step < 0), 0.0, here + step)
            is_root = (np.abs(step) <= 1e-5 * sizes).all(axis=1)
            found[pending[is_root]] = (here + step)[is_root]
            if not len(pending := pending[~is_root]):
                break
        return found

    def means(self, values: Array, row: Array) -> Array:
        """Each species' mean over the particle, or its surface's value if it has no profile. `row` is the system's."""
        element, weights = self._element, np.ones(len(self._places))
        assert element.axis.radius is not None
        volumes = [row[element.setting(volume)] for volume in element.axis.radius.volumes.values()]
        weights[len(element.outer) :] = np.tile(volumes, len(element.radial))
        weights[: len(element.outer)] = (self._members @ self._members.sum(axis=0) == 1)[: len(element.outer)]
        return (values * weights) @ self._members
