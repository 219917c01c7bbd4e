"""Find the front at which a reactant runs out inside the particles, so that the nodes can crowd there."""

import numpy as np
from numpy.typing import NDArray

from mureactor.solver.amounts import TRACE
from mureactor.solver.axis import WEIGHTS, Mesh
from mureactor.solver.element import Element
from mureactor.solver.radius import Grading
from mureactor.solver.system import Array

# Where the rate has halved, a first-order reactant is at a half and a half-order one at a quarter. Less is a front.
_LEFT_AT_FRONT = 0.15
# The share of a species' use that may have its front to either side of the focus; and the least that is worth one.
_LEFT_OUT = 0.03


def focus_on_front(element: Element, rows: Array, mesh: Mesh) -> Grading:
    """A grading whose focus is on the depths that the fronts of a solution pass through. With none it has none."""
    radius = element.axis.radius
    if radius is None or radius.flows_along:
        return mesh.grading
    grid, values, spans = radius.grid(mesh.grading), rows[:, element.columns[1:-1]], []
    lengths = np.tile(np.outer(np.diff(mesh.edges), WEIGHTS).ravel()[:-1], len(rows))
    for name, nodes in zip(radius.species, element.radial, strict=True):
        outside = [own for own in (*element.outer, *element.bulk) if element.variables[own].index()[1] == name]
        surface, bulk = values[:, :, outside[0]].ravel(), values[:, :, outside[-1]]
        profiles = values[:, :, nodes].reshape(-1, len(nodes))
        rates = -((profiles - surface[:, None]) @ grid.stiffness[1:].T) / grid.volumes
        behind, has_front = _fronts(profiles, rates, surface)
        uses = lengths * np.fmax(rates @ grid.volumes, 0.0)
        if (bulk[:, -1] > TRACE * bulk.max(axis=1)).all():
            # What is left at the outlet depends on each place by its e-folds, as far as the particle sets those.
            uses = uses * np.fmax(surface, 0.0) / (bulk.ravel() ** 2 + np.finfo(float).tiny)
        if uses[has_front].sum() > _LEFT_OUT * uses.sum():
            shares = np.cumsum(np.bincount(behind[has_front], uses[has_front])) / uses[has_front].sum()
            nearest, deepest = np.searchsorted(shares, [_LEFT_OUT, 1 - _LEFT_OUT])
            spans += np.r_[grid.depths[0] / 4, grid.depths, 1.0, 1.0][[nearest, deepest + 2]].tolist()
    return Grading(focus=(min(spans), max(spans))) if spans else Grading()


def _fronts(profiles: Array, rates: Array, surface: Array) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """At each place, the first node behind the rate's fall, and whether that is a front. It may lie past the last."""
    count, places = profiles.shape[1], np.arange(len(profiles))
    # An inhibited rate peaks just outside its front.
    has_fallen = (rates < rates.max(axis=1, keepdims=True) / 2) & (np.arange(count) > rates.argmax(axis=1)[:, None])
    behind = np.c_[has_fallen, np.ones(len(profiles), dtype=bool)].argmax(axis=1)
    left = (profiles[places, np.minimum(behind, count - 1)] + profiles[places, behind - 1]) / 2
    return behind, left < _LEFT_AT_FRONT * surface
