"""One finite element of an axis, cut out of a compiled system so that it can be solved by itself."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from mureactor.solver.amounts import Amounts
from mureactor.solver.axis import Axis
from mureactor.solver.mesh import Layout
from mureactor.solver.newton import full_steps
from mureactor.solver.system import HOMOTOPY, Array, RowFunction, System

Indices = NDArray[np.intp]

# The second element is the pattern, since the first starts from the feed. These number its points.
UPSTREAM, OWN = 3, slice(4, 7)
LEAST_ELEMENTS = 3
ITERATIONS = 18
# The e-folds of growth in one element at which three-point Radau collocation has its pole.
TOO_FAST = 3.64


class Subsystem:
    """Some of a system's `equations`, and their slopes against its `varied` columns.

    They are evaluated on short rows, which hold only the `columns` of the system's rows that they use.
    """

    def __init__(self, system: System, equations: Sequence[int], varied: Indices, more: Sequence[int] = ()) -> None:
        terms = system.residual_terms.nz[list(equations)]
        used = np.flatnonzero(ca.which_depends(terms, system.row, 1, False))
        self.columns = np.unique(np.concatenate([used, varied, np.array(more, dtype=np.intp)]))
        slopes = ca.jacobian(terms, system.row.nz[varied.tolist()])
        self._shape, self._entries = (
            slopes.shape,
            tuple(np.array(i, dtype=int) for i in slopes.sparsity().get_triplet()),
        )
        self._function = RowFunction(system.row.nz[self.columns.tolist()], ca.vertcat(terms, ca.vec(slopes.nz[:])))

    def place(self, columns: Any) -> Any:
        """Where the system's columns are in a short row."""
        return np.searchsorted(self.columns, columns)

    def __call__(self, rows: Array) -> tuple[Array, Array]:
        """The residuals as (row, equation), and their slopes as (row, equation, varied column)."""
        values, slopes = self._function(rows), np.zeros((len(rows), *self._shape))
        slopes[:, self._entries[0], self._entries[1]] = values[:, self._shape[0] :]
        return values[:, : self._shape[0]], slopes


def solve_scaled(matrices: Array, right_sides: Array, scales: Array) -> Array:
    """A stack of linear systems, pivoted by the size that each unknown has."""
    scaled = matrices * scales[:, None, :]
    sizes = np.abs(scaled).sum(axis=2, keepdims=True)
    return np.linalg.solve(scaled / sizes, right_sides / sizes) * scales[:, :, None]


def _point_of(component: Any, axis: Axis) -> int | None:
    index, block = component.index(), component.parent_block()
    z = index[0] if isinstance(index, tuple) else index
    is_on_axis = isinstance(z, float) and (block is axis.block or block is axis.block.parent_block())
    return axis.number.get(z) if is_on_axis else None


def _at(variable: Any, z: float) -> Any:
    index = variable.index()
    return variable.parent_component()[(z, *index[1:]) if isinstance(index, tuple) else z]


class Element:
    """The unknowns of one point are numbered as `variables`. `states` are those that the next element starts from.

    `columns` has the system's column of each at each point of the axis, or -1 where it is not an unknown.
    `surface` are those that follow the fluid at once: its `outer` ones, and then those inside a particle. `radial`
    are those at the nodes of a radius, as (species, node).
    """

    def __init__(self, system: System, layout: Layout, number: int, axis: Axis) -> None:
        assert axis.kinetics is not None
        self.system, self.number, self.axis, self.kinetics = system, number, axis, axis.kinetics
        profiles = [(n, p, c) for n, (on, p, c) in layout.profiles.items() if on == number and OWN.start in p]
        profiles.sort(key=lambda profile: repr(profile[0]))
        self.columns = np.full((len(axis.points), len(profiles)), -1, dtype=np.intp)
        for own, (_, points, columns) in enumerate(profiles):
            self.columns[points, own] = columns
        pattern = self.columns[OWN.start]
        self.variables = [system.unknowns[column].component for column in pattern]
        self.states = np.flatnonzero([variable.parent_block() is axis.block for variable in self.variables])
        self.nothing = system.nothing[pattern]
        self.outer, self.flux, self.bulk = map(
            self.numbers, (self.kinetics.surface, self.kinetics.flux, self.kinetics.bulk)
        )
        self.radial, self.surface, self.streamlines = np.zeros((0, 0), dtype=np.intp), self.outer, list[int]()
        if radius := axis.radius:
            found = {self.variables[own].index()[1:]: own for own in self.numbers(radius.values)}
            self.radial = np.array([[found[name, node] for node in radius.nodes] for name in radius.species])
            if radius.flows_along:
                self.streamlines = self.radial.ravel().tolist()
            else:
                self.surface = [*self.outer, *self.radial.ravel().tolist()]
        in_bulk = {self.variables[own].index()[1]: own for own in self.bulk}
        self.bulk_at_surface = [in_bulk[self.variables[own].index()[1]] for own in self.surface]
        self.bulk_at_streamlines = [in_bulk[self.variables[own].index()[1]] for own in self.streamlines]
        self.igniting = self.numbers(axis.block.component(axis.igniting)) if axis.igniting else []
        self.equations = [
            n for n, eq in enumerate(system.equations) if OWN.start <= (_point_of(eq, axis) or 0) < OWN.stop
        ]
        self._amounts: dict[int, Amounts] = {}

    def numbers(self, component: Any) -> list[int]:
        return [n for n, variable in enumerate(self.variables) if variable.parent_component() is component]

    @property
    def is_whole(self) -> bool:
        """False if the user has fixed a value inside, or added an equation there."""
        return bool((self.columns[1:-1] >= 0).all()) and len(self.equations) == 3 * len(self.variables) > 0

    def setting(self, parameter: Any) -> int | None:
        """The system's column of one of the axis's settings, if any equation has it."""
        column = self.system.column.get(id(parameter))
        return None if column is None else self.system.size + column

    @cached_property
    def _ends(self) -> list[RowFunction]:
        ends = [[_at(variable, self.axis.points[end]) for variable in self.variables] for end in (0, -1)]
        return [RowFunction(self.system.row, self.system.terms_of(variables)) for variables in ends]

    def at_end(self, rows: Array, end: int) -> Array:
        """The variables at the inlet, 0, or the outlet, -1, where they may be given and not unknown."""
        return self._ends[end](rows)

    @cached_property
    def subsystem(self) -> Subsystem:
        varied = np.r_[self.columns[OWN].ravel(), self.columns[UPSTREAM, self.states]]
        return Subsystem(self.system, self.equations, varied, self._edge_columns)

    @cached_property
    def _edge_columns(self) -> list[Any]:
        return [self.setting(self.axis.block.edge[edge]) for edge in (1, 2)]

    @cached_property
    def _places(self) -> tuple[Indices, Indices, Indices]:
        own, upstream = self.columns[OWN].ravel(), self.columns[UPSTREAM, self.states]
        return self.subsystem.place(own), self.subsystem.place(upstream), self.subsystem.place(self._edge_columns)

    def at_full_length(self, rows: Array) -> Array:
        """The system's rows, set for the whole length with no back-mixing and no stretch."""
        rows, block = rows.copy(), self.axis.block
        rows[:, self.system.size + HOMOTOPY], rows[:, self.setting(block.from_plug_flow)] = 0.0, 1.0
        for edge in (1, 2) if self.axis.igniting else ():
            rows[:, self.setting(block.shift[edge])] = 0.0
        return rows

    def in_plug_flow(self, rows: Array) -> Array:
        """The same as the element's short rows."""
        return self.at_full_length(rows)[:, self.subsystem.columns]

    def linearise(self, rows: Array, edges: Sequence[float], upstream: Array, own: Array) -> tuple[Array, Array]:
        """The residuals and their slopes, between two edges. `own` is (row, point, variable). Writes into `rows`."""
        own_places, upstream_places, edge_places = self._places
        rows[:, edge_places], rows[:, upstream_places] = edges, upstream[:, self.states]
        rows[:, own_places] = own.reshape(len(rows), -1)
        return self.subsystem(rows)

    def solve(
        self, rows: Array, edges: Sequence[float], upstream: Array, guess: Array, scales: Array
    ) -> tuple[Array, Array] | None:
        """The element's values as (row, point, variable), and the slopes there. None if no stable ones were found.

        The `guess` is for all three points, or for each.
        """
        count, size, kept = len(rows), 3 * len(self.variables), list[Array]()
        amounts, stated = self._amounts_for(count), np.tile(scales, 3).ravel()

        def correction(own: Array) -> tuple[Array, Array]:
            residuals, slopes = self.linearise(rows, edges, upstream, own)
            kept[:], sizes = [slopes], np.fmax(stated, np.abs(own))
            pivots = amounts.own_scales(own, sizes).reshape(count, size)
            return -solve_scaled(slopes[:, :, :size], residuals[:, :, None], pivots).ravel(), sizes

        low, high = (np.tile(bound[self.columns[OWN.start]], 3 * count) for bound in self.system.bounds)
        start = (guess if guess.ndim == 3 else np.tile(guess, 3)).ravel()
        own = full_steps(correction, start, (low, high), amounts, ITERATIONS + len(self.radial.T))
        if own is None or not self._is_stable(kept[0]):
            return None
        return own.reshape(count, 3, -1), kept[0]

    def _amounts_for(self, count: int) -> Amounts:
        if count not in self._amounts:
            species = self.system.species[self.columns[OWN.start]]
            self._amounts = {count: Amounts(np.tile(species, 3 * count), np.tile(self.nothing, 3 * count))}
        return self._amounts[count]

    def surface_equations(self, point: int) -> list[int]:
        """The system's numbers of the surface's balances at a point, in the order of `surface`."""
        outer, inner = self.surface[: len(self.outer)], self.surface[len(self.outer) :]
        pores = self._equations_at(self.axis.radius.balance, point, inner) if self.axis.radius else []
        return [*self._equations_at(self.kinetics.surface_balance, point, outer), *pores]

    def liquid_balances(self) -> tuple[Indices, Indices]:
        """The system's numbers of the liquid's balances all along, and the column of each one's concentration."""
        points = range(1, len(self.axis.points))
        numbers = np.array([self._equations_at(self.kinetics.liquid_balance, point, self.bulk) for point in points])
        return numbers.ravel(), self.columns[1:, self.bulk].ravel()

    def _equations_at(self, constraint: Any, point: int, variables: Sequence[int]) -> list[int]:
        z = self.axis.points[point]
        return [self._numbers[id(constraint[z, *self.variables[own].index()[1:]])] for own in variables]

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {id(equation): number for number, equation in enumerate(self.system.equations)}

    def growth(self, rows: Array, edges: Array) -> Array:
        """For each element of a solution, by how many e-folds its fastest disturbance would grow in plug flow."""
        values, short = rows[0, self.columns], self.in_plug_flow(rows[:1])
        values[0], values[-1] = self.at_end(rows[:1], 0)[0], self.at_end(rows[:1], -1)[0]
        scales, growth = self.system.row_scales(rows[:1])[:, self.columns[OWN.start]], []
        for number, ends in enumerate(pairwise(edges)):
            upstream, own = values[None, 3 * number], values[None, 3 * number + 1 : 3 * number + 4]
            transfer = self.transfer(self.linearise(short, ends, upstream, own)[1], own, scales)
            growth.append(e_folds(transfer).max())
        return np.array(growth)

    @cached_property
    def _surface_blocks(self) -> tuple[Indices, Indices]:
        points = range(OWN.start, OWN.stop)
        rows = np.array([[self.equations.index(number) for number in self.surface_equations(p)] for p in points])
        columns = np.array(self.surface) + len(self.variables) * np.arange(3)[:, None]
        return rows[:, :, None], columns[:, None, :]

    def _is_stable(self, slopes: Array) -> bool:
        """Of a surface's steady states, the middle ones cannot last."""
        if not self.surface:
            return True
        blocks = slopes[:, self._surface_blocks[0], self._surface_blocks[1]]
        # Beside a run-out's steep slope, round-off can give the determinant any sign.
        blocks = blocks / np.abs(blocks).max(axis=-2, keepdims=True)
        blocks = blocks / np.abs(blocks).max(axis=-1, keepdims=True)
        if len(self.surface) == len(self.outer):
            return bool((np.linalg.det(blocks) > -1e-10).all())
        # With many nodes every determinant is small, so the least singular value says whether its sign is sure.
        doubtful = blocks[np.linalg.slogdet(blocks)[0] < 0]
        return bool((np.linalg.svd(doubtful, compute_uv=False)[:, -1] < 1e-10).all())

    def transfer(self, slopes: Array, own: Array, scales: Array) -> Array:
        """How the states at the element's end change with those at its start, as (row, end, start)."""
        count, size = len(own), 3 * len(self.variables)
        sizes = np.fmax(np.tile(scales, 3).ravel(), np.abs(own).ravel())
        pivots = self._amounts_for(count).own_scales(own.ravel(), sizes).reshape(count, size)
        return -solve_scaled(slopes[:, :, :size], slopes[:, :, size:], pivots)[:, 2 * len(self.variables) + self.states]

    def counts(self, variables: Sequence[int]) -> Array:
        """Each reaction's count of the species of some `variables`."""
        species = [self.kinetics.species.index(self.variables[own].index()[1]) for own in variables]
        return self.kinetics.counts[:, species]


def e_folds(transfers: Array) -> Array:
    """The largest growth in each of a stack of an element's transfer matrices.

    An element turns any decay into a factor between 0 and 1, and growth that is too fast for it into one below 0.
    """
    factors = np.linalg.eigvals(np.nan_to_num(transfers, posinf=0, neginf=0))
    is_too_fast = (factors.real < -1e-6) & (factors.imag == 0)
    return np.where(is_too_fast, TOO_FAST, np.log(np.fmax(np.abs(factors), 1.0))).max(axis=-1, initial=0.0)


def elements_of(system: System, layout: Layout, axes: Sequence[Axis]) -> list[Element]:
    """One for each axis that has a user's reactions and can be marched."""
    listed = [(number, axis) for number, axis in enumerate(axes) if axis.kinetics and axis.elements >= LEAST_ELEMENTS]
    return [element for number, axis in listed if (element := Element(system, layout, number, axis)).is_whole]


def along_rays(origins: Array, directions: Array, shares: Sequence[float]) -> Array:
    """Compositions as (origin, trial, species), at `shares` of the way to where each direction uses something up.

    `directions` are (origin, direction, species), or the same for all origins.
    """
    origins = np.fmax(origins, 0.0)[:, None, :]
    with np.errstate(all="ignore"):
        reach = np.where(directions < 0, origins / -directions, np.inf).min(axis=-1, keepdims=True)
    ends = np.fmax(origins + np.where(np.isfinite(reach), reach, 0.0) * directions, 0.0)
    return np.concatenate([(1 - share) * origins + share * ends for share in shares], axis=1)
