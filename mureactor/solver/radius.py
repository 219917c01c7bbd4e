"""Nodes along the radius of a particle or a tube, whose places are parameters, so they can move without a rebuild.

A profile is one polynomial, through its value at the surface and at the nodes of a Gauss-Jacobi rule, in a coordinate
that stretches the layer under the surface. Galerkin's method with that rule conserves every species exactly, and its
error falls exponentially with the number of nodes while the profile is smooth. A node's *depth* is 1 − (r/radius)².
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyomo.environ import Block, Param, quicksum
from scipy.special import roots_jacobi

from mureactor.errors import InputError

Array = NDArray[np.float64]

SPHERE, TUBE = 3, 2
# The engine starts with the first. A unit in a user's own model has the second.
FEWEST_NODES, DEFAULT_NODES = 8, 14
# The ways in which the nodes are moved to check a result. At a front the error swings, so one could agree by chance.
SHIFTS = (2.5, 0.4, 1.5)
# With the fewest nodes, the depth beyond which they are spaced geometrically. More nodes reach thinner layers.
_LAYER = {SPHERE: 0.03, TUBE: 0.15}
# The same for any number of nodes, where nothing crosses the surface: only the slowest streamlines make a layer.
_NO_LAYER = 0.5


@dataclass(frozen=True)
class Grading:
    """`shift` multiplies the depth of the stretched layer. The nodes crowd between the two depths of a `focus`."""

    shift: float = 1.0
    focus: tuple[float, float] | None = None


class Grid(NamedTuple):
    """The nodes' `depths` and their shares of the `volumes`. The `stiffness` has the surface as its first row.

    Times the differences from the surface's value, it gives −∇² on a radius of 1, summed over each node's share.
    """

    depths: Array
    volumes: Array
    stiffness: Array


@cache
def _rule(nodes: int, power: float) -> tuple[Array, Array, Array]:
    """Places and weights on 0..1 for an integrand that ends as (1 − t)^power, and the matrix of slopes there."""
    places, weights = roots_jacobi(nodes, power, 0)
    places = (places + 1) / 2
    known = np.r_[0.0, places]
    gaps = known[:, None] - known + np.eye(nodes + 1)
    barycentric = 1 / gaps.prod(axis=1)
    slopes = barycentric / barycentric[:, None] / gaps - np.eye(nodes + 1)
    return places, weights / (1 - places) ** power, (slopes - np.diag(slopes.sum(axis=1)))[1:]


def grid(dimensions: int, nodes: int, layer: float, grading: Grading) -> Grid:
    power = dimensions / 2 - 1
    places, weights, slopes = _rule(nodes, power)
    layer = grading.shift * min([layer, *(grading.focus or ())])
    span = np.log1p(1 / layer)
    logarithms, steps = span * places, np.full(nodes, span)
    if grading.focus is not None:
        low, high = np.log1p(np.array(grading.focus) / layer)
        middle, width = (low + high) / 2, (high - low) / 2
        start, end = np.arcsinh(-middle / width), np.arcsinh((span - middle) / width)
        angles = start + (end - start) * places
        logarithms, steps = middle + width * np.sinh(angles), width * (end - start) * np.cosh(angles)
    depths = layer * np.expm1(logarithms)
    steps = steps * (depths + layer)
    volumes = weights * steps * (1 - depths) ** power
    volumes /= volumes.sum()
    return Grid(depths, volumes, slopes.T @ ((4 * volumes * (1 - depths) / steps**2)[:, None] * slopes[:, 1:]))


class Radius:
    """Adds the block `radius` to an axis's block. `nodes` are numbered from the surface inwards, from 1.

    Its owner sets the `values` and their `balance`, both indexed by the point, the species and the node. In a tube,
    `flows` are the nodes' shares of a parabolic flow, and the values are states of the axis. It `is_closed` if
    nothing crosses its surface.
    """

    values: Any
    balance: Any

    def __init__(self, axis: Any, dimensions: int, nodes: int, species: Sequence[str], is_closed: bool = False) -> None:
        self._layer = _NO_LAYER if is_closed else _LAYER[dimensions] * FEWEST_NODES / nodes
        self.dimensions, self.nodes, self.species = dimensions, range(1, nodes + 1), list(species)
        axis.block.radius = block = Block()
        block.volume = Param(self.nodes, initialize=1 / nodes, mutable=True)
        block.flow = Param(self.nodes, initialize=0.0, mutable=True, validate=_check_volumes)
        block.stiffness = Param(range(nodes + 1), self.nodes, initialize=0.0, mutable=True)
        block.level = Param(self.nodes, initialize=0.0, mutable=True)
        self.block, self.volumes, self.flows = block, block.volume, block.flow
        self._rows = [[block.stiffness[row, node] for node in self.nodes] for row in range(nodes + 1)]
        self.settings = [*block.volume.values(), *block.flow.values(), *block.level.values()]
        self.settings += [entry for row in self._rows for entry in row]
        self.use(Grading())
        axis.radius = self

    @property
    def flows_along(self) -> bool:
        return self.dimensions == TUBE

    def grid(self, grading: Grading) -> Grid:
        return grid(self.dimensions, len(self.nodes), self._layer, grading)

    def values_for(self, grading: Grading) -> Array:
        """The values of `settings` that put the nodes there."""
        depths, volumes, stiffness = self.grid(grading)
        flows = volumes * depths
        return np.concatenate([volumes, flows / flows.sum(), stiffness[0] / stiffness[0].sum(), stiffness.ravel()])

    def use(self, grading: Grading) -> None:
        self.grading = grading
        for setting, number in zip(self.settings, self.values_for(grading).tolist(), strict=True):
            setting.set_value(number)

    def mend(self) -> None:
        """Put the nodes back on their `grading`, if something else has set them."""
        if not np.allclose([setting.value for setting in self.settings], self.values_for(self.grading), 1e-12, 0):
            self.use(self.grading)

    def mean(self, values: Sequence[Any]) -> Any:
        """Over the volume."""
        return _weighted(self.volumes.values(), values)

    def mixed(self, values: Sequence[Any]) -> Any:
        """The mean by flow."""
        return _weighted(self.flows.values(), values)

    def level_surface(self, values: Sequence[Any]) -> Any:
        """The value at a surface that nothing crosses."""
        return _weighted(self.block.level.values(), values)

    def losses(self, surface: Any, values: Sequence[Any]) -> list[Any]:
        """What diffuses away from the surface and from each node, per volume, for a diffusivity/radius² of 1."""
        # As differences, so that fast diffusion does not magnify the round-off of an even profile.
        differences = [value - surface for value in values]
        return [_weighted(row, differences) for row in self._rows]


def _check_volumes(block: Any, *_: Any) -> bool:
    """The flows are set after the volumes, which do not add up if they are those of another number of nodes."""
    if abs(sum(volume.value for volume in block.volume.values()) - 1) < 1e-9:
        return True
    raise InputError(
        f"{block.parent_block().parent_block().name} has {len(block.volume)} radial_nodes, and the saved state has "
        "another number. The state was loaded only in part. Build the model as it was when the state was saved."
    )


def _weighted(weights: Any, values: Sequence[Any]) -> Any:
    return quicksum(weight * value for weight, value in zip(weights, values, strict=True))
