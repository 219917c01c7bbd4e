"""An axis discretised by `pyomo.dae` whose element edges are parameters, so a mesh can move without a rebuild."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.environ import Block, Constraint, Expression, Param, TransformationFactory, Var

from mureactor.errors import InputError
from mureactor.solver.annotations import annotations, hint
from mureactor.solver.radius import Grading, Radius
from mureactor.solver.saved_mesh import SavedMesh

# Three-point Radau collocation on 0..1, and its quadrature (Hairer and Wanner, Solving ODEs II, table IV.5.6).
NODES = np.array([(4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1.0])
WEIGHTS = np.array([(16 - 6**0.5) / 36, (16 + 6**0.5) / 36, 1 / 9])
_MONOMIALS = np.linalg.inv(np.vander(NODES, increasing=True))
_AT_START = _MONOMIALS[0].tolist()
_SLOPES = (np.column_stack([0 * NODES, 1 + 0 * NODES, 2 * NODES]) @ _MONOMIALS).tolist()


def graded_edges(elements: int) -> NDArray[np.float64]:
    """Fine at both ends: fast uptake makes a front at the inlet, and gas expanding into vacuum one at the outlet."""
    return (1 - np.cos(np.linspace(0, np.pi, elements + 1))) / 2


def point_positions(edges: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.r_[0.0, (edges[:-1, None] + np.diff(edges)[:, None] * NODES).ravel()]


@dataclass(frozen=True)
class Kinetics:
    """What a unit with a user's reactions says of them, so that its axis can be marched and its steady states found.

    `counts` has a row for each reaction and a column for each of `species`. The `dissolving` ones come from a gas.
    The state `flux`, the `bulk` concentration, which in plug flow is the same, and that on the `surface` are indexed
    by the point and the species, as are the two balances. With dispersion in the liquid, `washout` is the least rate,
    per length, at which the flow clears it. So it is for a unit that `is_looped` by a recycle.
    Where the fluid `is_gas`, all three are molar flows, and its balance stands for the liquid's.
    """

    species: list[str]
    counts: NDArray[np.float64]
    flux: Any
    bulk: Any
    liquid_balance: Any
    surface: Any
    surface_balance: Any
    is_back_mixed: bool
    dissolving: list[str]
    washout: Any
    is_looped: bool = False
    is_gas: bool = False


@dataclass(frozen=True, eq=False)
class Mesh:
    """The `edges` of an axis's elements, as shares of its length.

    A `front` is an edge and a temperature. The mesh then stretches so that the edge stays at that temperature: an
    ignition far thinner than its own movement would otherwise leave the elements that resolve it.
    With `from_plug_flow`, the homotopy scales the unit's back-mixing and not its length. `grading` places the
    nodes of an axis that has a radius.
    """

    edges: NDArray[np.float64]
    front: tuple[int, float] | None = None
    from_plug_flow: bool = False
    grading: Grading = Grading()  # noqa: RUF009

    @cached_property
    def shifts(self) -> NDArray[np.float64]:
        """How far each edge moves for a stretch of 1. The wide elements downstream make room."""
        shifts = self.edges * (self.front is not None)
        if self.front is not None:
            room = np.cumsum(np.diff(self.edges[self.front[0] :]) ** 2)
            shifts[self.front[0] + 1 :] = self.edges[self.front[0]] * (1 - room / room[-1])
        return shifts

    def stretched(self, stretch: float) -> "Mesh":
        return replace(self, edges=self.edges + stretch * self.shifts)


def _check_edge(block: Any, edge: float, number: int) -> bool:
    """The edges of another number of elements put the end of the unit somewhere else."""
    last = len(block.edge.index_set()) - 1
    if abs(edge - number / last) < 1e-12 if number in (0, last) else 0 < edge < 1:
        return True
    raise InputError(
        f"{block.parent_block().name}: the edges of its {last} elements run from 0 to 1, so edge {number} cannot be "
        f"{edge:.6g}. A saved state loads only into a unit with the elements that it was saved from."
    )


class Axis:
    """Adds the block `owner.axis`, with a variable and its derivative for each of `states`.

    `states` maps a name to (units, keys); keys is None for a plain profile. `owner.axis.NAME[z, key]` is the value at
    the point z of `points`. The points are evenly spaced labels: `position(z)` is the share of the length.
    `igniting` names the state that a `Mesh`'s front follows. `places` index what has a value at every point.
    """

    def __init__(
        self,
        owner: Any,
        elements: int,
        states: Mapping[str, tuple[Any, Iterable[str] | None]],
        igniting: str | None = None,
    ) -> None:
        owner.axis = self.block = block = Block()
        # First, so that a state from another mesh is refused before its profiles are read.
        block.saved_mesh = SavedMesh(self)
        block.points = ContinuousSet(initialize=[element / elements for element in range(elements + 1)])
        for name, (units, keys) in states.items():
            index = [] if keys is None else [list(keys)]
            state = Var(block.points, *index, units=units, initialize=1.0)
            block.add_component(name, state)
            block.add_component(f"{name}_slope", DerivativeVar(state, wrt=block.points, units=units, initialize=0.0))
        TransformationFactory("dae.collocation").apply_to(block, nfe=elements, ncp=3, scheme="LAGRANGE-RADAU")
        edges = dict(enumerate(graded_edges(elements)))
        block.edge = Param(range(elements + 1), initialize=edges, mutable=True, validate=_check_edge)
        block.from_plug_flow = Param(initialize=0.0, mutable=True)
        self.elements, self.igniting = elements, igniting
        self.points: list[float] = list(block.points)
        self.inner, self.places = self.points[1:], block.points
        self.number = {z: number for number, z in enumerate(self.points)}
        self.series: list[tuple[list[Any], Any]] = []
        self.axial_settings = [*block.edge.values(), block.from_plug_flow]
        self.radius: Radius | None = None
        self.kinetics: Kinetics | None = None
        if igniting:
            self._add_front(block.component(igniting))
        block.width = Expression(range(elements), rule=lambda _, e: self._width(e))
        annotations(owner).axes.append(self)

    def _add_front(self, state: Any) -> None:
        block, edges = self.block, range(self.elements + 1)
        block.shift, block.is_front = (Param(edges, initialize=0.0, mutable=True) for _ in range(2))
        block.front_level = Param(initialize=0.0, mutable=True)
        block.stretch = Var(initialize=0.0, bounds=(-1, None))
        held = sum(
            block.is_front[e] * (state[self.points[3 * e]] / state.get_units() - block.front_level) for e in edges
        )
        block.follow_front = Constraint(expr=held + (1 - sum(block.is_front.values())) * block.stretch == 0)
        hint(block.stretch, scale=1.0, guess=0.0)
        self.axial_settings += [*block.shift.values(), *block.is_front.values(), block.front_level]

    def _width(self, element: int) -> Any:
        block = self.block
        width = block.edge[element + 1] - block.edge[element]
        return width + block.stretch * (block.shift[element + 1] - block.shift[element]) if self.igniting else width

    @property
    def name(self) -> str:
        """That of its unit."""
        return self.block.parent_block().name

    def fault(self) -> str | None:
        """What is wrong with edges that were set from outside."""
        if (np.diff(self.present_mesh().edges) > 0).all():
            return None
        return f"{self.name}: the values of axis.edge must rise from 0 to 1."

    @property
    def settings(self) -> list[Any]:
        return [*self.axial_settings, *(self.radius.settings if self.radius else ())]

    def values_for(self, mesh: Mesh) -> NDArray[np.float64]:
        """The values of `settings` that put the axis on a mesh."""
        values: list[Any] = [mesh.edges, [mesh.from_plug_flow]]
        if self.igniting:
            edge, level = mesh.front or (-1, 0.0)
            values += [mesh.shifts, np.arange(self.elements + 1) == edge, [level]]
        if self.radius:
            values.append(self.radius.values_for(mesh.grading))
        return np.concatenate(values, dtype=float)

    def use(self, mesh: Mesh) -> None:
        """Put the Pyomo model on a mesh."""
        for setting, number in zip(self.settings, self.values_for(mesh).tolist(), strict=True):
            setting.set_value(number)
        if self.radius:
            self.radius.grading = mesh.grading

    def settle_on(self, stretched: Mesh) -> None:
        """Put it on a mesh that has been stretched already, and let go of the front, which new inputs may not have."""
        self.use(Mesh(stretched.edges, grading=stretched.grading))
        if self.igniting:
            self.block.stretch.set_value(0.0)

    def present_mesh(self) -> Mesh:
        edges = np.array([edge.value for edge in self.block.edge.values()], dtype=float)
        return Mesh(edges, grading=self.radius.grading if self.radius else Grading())

    def saved(self) -> dict[str, Any]:
        """The present mesh, in plain values."""
        mesh, nodes = self.present_mesh(), len(self.radius.nodes) if self.radius else 0
        return {"edges": mesh.edges.tolist(), "nodes": nodes, "shift": mesh.grading.shift, "focus": mesh.grading.focus}

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Go back to a mesh that was `saved`. One of another size is refused."""
        sizes = {
            "elements": (len(saved["edges"]) - 1, self.elements),
            "radial_nodes": (saved["nodes"], self.saved()["nodes"]),
        }
        for option, (theirs, own) in sizes.items():
            if theirs != own:
                raise InputError(
                    f"{self.name} has {own} {option}, and the saved state has {theirs}. The state was loaded only in "
                    "part. Build the model as it was when the state was saved, or solve it without that state."
                )
        grading = Grading(saved["shift"], tuple(saved["focus"]) if saved["focus"] else None)
        self.use(Mesh(np.array(saved["edges"]), grading=grading))

    def _place(self, z: float) -> tuple[int, int]:
        return divmod(self.number[z] - 1, 3)

    def position(self, z: float) -> Any:
        element, node = self._place(z)
        if not z:
            return 0.0
        start = self.block.edge[element] + (self.block.stretch * self.block.shift[element] if self.igniting else 0)
        return start + float(NODES[node]) * self.block.width[element]

    def slope(self, name: str, z: float, *key: str | int) -> Any:
        """The derivative of a state with respect to position, at an inner point."""
        stretch = self.elements * self.block.width[self._place(z)[0]]
        return self.block.component(f"{name}_slope")[(z, *key)] / stretch

    def mean(self, values: Mapping[float, Any]) -> Any:
        """The average over the length of values at the inner points, by the collocation's own quadrature."""
        return sum(
            self.block.width[element]
            * sum(float(weight) * values[z] for weight, z in zip(WEIGHTS, self._nodes(element), strict=True))
            for element in range(self.elements)
        )

    def _nodes(self, element: int) -> list[float]:
        return self.inner[3 * element : 3 * element + 3]

    def start_value(self, values: Mapping[float, Any], element: int = 0) -> Any:
        """Values at an element's three points, carried back to its upstream edge."""
        return sum(weight * values[z] for weight, z in zip(_AT_START, self._nodes(element), strict=True))

    def upstream_slope(self, values: Mapping[float, Any], z: float, at_outlet: Any) -> Any:
        """The derivative of a profile whose boundary condition, `at_outlet`, lies downstream.

        Radau collocation is stable only in the direction of the flow, and back-mixing acts against it. This is its
        mirror image on the same points (the alternating fluxes of local discontinuous Galerkin; Cockburn and Shu,
        SIAM J. Numer. Anal. 35, 1998), which holds from a stirred tank to plug flow.
        """
        element, node = self._place(z)
        slope = sum(weight * values[point] for weight, point in zip(_SLOPES[node], self._nodes(element), strict=True))
        if node == 2:
            beyond = at_outlet if element == self.elements - 1 else self.start_value(values, element + 1)
            slope = slope + (beyond - values[z]) / float(WEIGHTS[2])
        return slope / self.block.width[element]

    def resolve(self, values: Mapping[float, Any], scale: Any) -> None:
        """Ask the mesh to follow a profile. Changes far below `scale` do not count."""
        self.series.append(([values[z] for z in self.points], scale))
