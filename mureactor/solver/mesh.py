"""Carry a solution from one mesh to another, and move a mesh to where the solution needs it."""

import copy
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from mureactor.solver.amounts import TRACE
from mureactor.solver.annotations import annotations
from mureactor.solver.axis import NODES, Mesh, point_positions
from mureactor.solver.system import Array, System

# The most by which an element's cubic departs from a parabola, as weights on its four values.
CUBIC_PART = np.linalg.inv(np.vander(np.r_[0.0, NODES]))[0] / 32
# A cubic term above this share of a profile's size is a front that the mesh has not found.
ROUGHNESS = 1e-3
EVEN_SHARE = 0.3


class Addresses:
    """Names a variable apart from its place on an axis and from its channel, to find it in another build."""

    def __init__(self, model: Any) -> None:
        notes = annotations(model)
        self._axes = {id(axis.block.points): (number, axis) for number, axis in enumerate(notes.axes)}
        self._repeated = {id(block) for block in notes.repeated}
        self._slots: dict[int, tuple[int, int, Any] | None] = {}
        self._blocks: dict[int, tuple[Any, Any, int | None]] = {}

    def of(self, data: Any) -> tuple[tuple[Any, ...], tuple[int, int] | None, int | None]:
        """(name, (axis, point) or None, channel or None)"""
        parent = data.parent_block()
        if parent is None:
            return (), None, None
        if id(parent) not in self._blocks:
            self._blocks[id(parent)] = self.of(parent)
        name, point, channel = self._blocks[id(parent)]
        component, index = data.parent_component(), data.index()
        if id(component) in self._repeated:
            channel, index = index, None
        elif slot := self._slot(component):
            place, number, axis = slot
            index = index if isinstance(index, tuple) else (index,)
            point, index = (number, axis.number[index[place]]), index[:place] + index[place + 1 :]
        return (*name, component.local_name, index), point, channel

    def _slot(self, component: Any) -> tuple[int, int, Any] | None:
        if id(component) not in self._slots:
            self._slots[id(component)], place = None, 0
            for subset in component.index_set().subsets() if component.is_indexed() else ():
                if id(subset) in self._axes:
                    self._slots[id(component)] = (place, *self._axes[id(subset)])
                place += subset.dimen if isinstance(subset.dimen, int) else 1
        return self._slots[id(component)]


class Layout:
    """The unknowns of a system, grouped into profiles: name to (axis or None, point numbers, columns).

    `radii` has, by its axis's number, each radius and the names of the profiles at its nodes, species by species.
    """

    def __init__(self, model: Any, system: System) -> None:
        addresses = Addresses(model)
        found = defaultdict(list)
        for column, unknown in enumerate(system.unknowns):
            for member in unknown.members or [unknown.component]:
                name, point, _ = addresses.of(member)
                found[name].append((*(point or (None, 0)), column))
        self.profiles = {}
        for name, members in found.items():
            axes, points, columns = zip(*sorted(members), strict=True)
            self.profiles[name] = axes[0], np.array(points), np.array(columns)
        self.radii = {}
        for number, axis in enumerate(annotations(model).axes):
            if radius := axis.radius:
                z = axis.points[-1]
                names = [[addresses.of(radius.values[z, s, n])[0] for n in radius.nodes] for s in radius.species]
                self.radii[number] = radius, names

    def regraded(
        self, meshes: Sequence[Mesh], source: "Layout", known: Array, old: Sequence[Mesh]
    ) -> tuple["Layout", Array]:
        """A `source` and its `known` unknowns, with its profiles interpolated along each radius to these nodes."""
        source, parts = copy.copy(source), [known]
        source.profiles = dict(originals := source.profiles)
        for number, (radius, names) in self.radii.items():
            old_radius, old_names = source.radii[number]
            if old_radius is radius and meshes[number].grading == old[number].grading:
                continue
            here, there = radius.grid(meshes[number].grading).depths, old_radius.grid(old[number].grading).depths
            weights = np.array([np.interp(here, there, own) for own in np.eye(len(there))])
            for new, before in zip(names, old_names, strict=True):
                axis, points, _ = originals[before[0]]
                values = np.stack([known[:, originals[name][2]] for name in before], axis=-1) @ weights
                for node, name in enumerate(new):
                    first = sum(part.shape[1] for part in parts)
                    source.profiles[name] = axis, points, first + np.arange(len(points))
                    parts.append(values[:, :, node])
        return source, np.hstack(parts)

    def fill(self, rows: Array, edges: Sequence[Array], source: "Layout", known: Array, old: Sequence[Array]) -> None:
        """Write into `rows` the `known` unknowns of `source`, interpolated from the `old` edges to the new."""
        here, there = [point_positions(e) for e in edges], [point_positions(e) for e in old]
        for name, (axis, points, columns) in self.profiles.items():
            if name not in source.profiles:
                continue
            old_axis, old_points, old_columns = source.profiles[name]
            if axis is None:
                rows[:, columns] = known[:, old_columns[:1]]
                continue
            place = np.interp(here[axis][points], there[old_axis][old_points], np.arange(len(old_points)))
            below = place.astype(int)
            above, share = np.minimum(below + 1, len(old_points) - 1), place - below
            rows[:, columns] = known[:, old_columns[below]] * (1 - share) + known[:, old_columns[above]] * share


def roughness(profiles: Array, floors: Array) -> Array:
    """For each element, how poorly it holds the worst of the `profiles` (..., point), against that profile's size."""
    profiles = profiles.reshape(-1, profiles.shape[-1])
    sizes = np.fmax(np.abs(profiles).max(axis=1, keepdims=True), floors.reshape(-1, 1))
    scaled = profiles / np.where(sizes > 0, sizes, 1.0)
    cubic = scaled[:, :-1:3] * CUBIC_PART[0] + scaled[:, 1:].reshape(len(scaled), -1, 3) @ CUBIC_PART[1:]
    return np.abs(cubic).max(axis=0)


def tail_roughness(profiles: Array) -> Array:
    """The same against the local size, for those `profiles` that fall to a trace which the outlet may still show."""
    sizes = np.abs(profiles.reshape(-1, profiles.shape[-1])[:, ::3])
    peaks = sizes.max(axis=1, keepdims=True)
    is_residue = (sizes[:, -1:] < 1e-3 * peaks) & (sizes[:, -1:] > 1e-6 * TRACE * peaks)
    with np.errstate(all="ignore"):
        e_folds = -np.diff(np.log(np.fmax(sizes, 1e-6 * TRACE * peaks)), axis=1)
    # An exponential's cubic term.
    return np.where(is_residue, np.clip(e_folds, 0, 10), 0.0).max(axis=0, initial=0.0) ** 3 / 192


def moved_edges(edges: Array, rough: Array) -> Array:
    """Edges that share the roughness out evenly. It goes as the cube of an element's width."""
    if not (np.isfinite(rough).all() and rough.max() > 1e-12):
        return edges
    need = np.convolve(np.pad(np.cbrt(rough), 1, mode="edge"), [0.15, 0.7, 0.15], mode="valid")
    need = (1 - EVEN_SHARE) * need / need.sum() + EVEN_SHARE * (np.diff(edges) + 1 / len(need)) / 2
    return np.interp(np.linspace(0, 1, len(edges)), np.r_[0.0, np.cumsum(need)] / need.sum(), edges)


def resampled_edges(edges: Array, elements: int) -> Array:
    return np.interp(np.linspace(0, 1, elements + 1), np.linspace(0, 1, len(edges)), edges)
