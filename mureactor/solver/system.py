"""A Pyomo model compiled once, to be evaluated at any parameter values for any number of repeated blocks.

Parameters are an array with one row for each repeated block (one row where there are none). The unknowns are one
vector: each block's own in turn, then those that the blocks share. Every function is compiled for one row and
mapped over the rows; the shared equations are the mean of the rows' values.
"""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from mureactor.solver.amounts import Amounts
from mureactor.solver.linear import Factors, Pattern, elimination_order
from mureactor.solver.translate import Translation

Array = NDArray[np.float64]
HOMOTOPY, MEMBERS = 0, 1
SMALLEST_SCALE = 1e-30
GUESS_SWEEPS, PASSING_SWEEPS = 15, 60
KEPT_SIZES = 4
DENSE_ROW = 24


def jacobian(terms: ca.SX, variables: ca.SX) -> ca.SX:
    """One integral along an axis would cost forward mode a sweep for each point, so such rows go apart."""
    entries = np.bincount(ca.jacobian_sparsity(terms, variables).row(), minlength=terms.numel())
    # Along a radius every row is long, and only an integral is far longer.
    is_dense = entries > max(DENSE_ROW, 3 * np.median(entries) if len(entries) else 0)
    if is_dense.all() or not is_dense.any():
        return ca.jacobian(terms, variables)
    parts = np.flatnonzero(~is_dense), np.flatnonzero(is_dense)
    matrix = ca.vertcat(*(ca.jacobian(terms[rows.tolist()], variables) for rows in parts))
    return matrix[np.argsort(np.concatenate(parts)).tolist(), :]


class RowFunction:
    """A CasADi function of one row, mapped over many, on NumPy arrays."""

    def __init__(self, row: ca.SX, values: ca.SX) -> None:
        self.function = ca.Function("f", [row], [values])
        self._mapped: dict[int, tuple[Array, Array, Any, Any]] = {}

    def _buffers(self, count: int) -> tuple[Array, Array, Any, Any]:
        if len(self._mapped) >= KEPT_SIZES:
            self._mapped.clear()
        buffer, run = (self.function.map(count) if count > 1 else self.function).buffer()
        rows, values = np.zeros((count, self.function.nnz_in(0))), np.zeros((count, self.function.nnz_out(0)))
        if values.size:
            buffer.set_arg(0, rows.data)
            buffer.set_res(0, values.data)
        self._mapped[count] = rows, values, run, buffer
        return self._mapped[count]

    def __call__(self, rows: Array) -> Array:
        argument, values, run, _ = self._mapped.get(len(rows)) or self._buffers(len(rows))
        if values.size:
            argument[:] = rows
            run()
        return values.copy()


class System:
    """The equations of a Pyomo block, and `outputs` of its variables, in compiled form."""

    def __init__(self, block: Any, outputs: Sequence[Any] = (), template: bool = False, eliminate: bool = True) -> None:
        source = Translation(block, outputs, template, eliminate)
        local = source.graph.local

        def is_shared_equation(equation: tuple[Any, int]) -> bool:
            return source.is_total(equation[0]) or not local[equation[1]]

        self.unknowns = sorted(source.unknowns, key=lambda unknown: not local[unknown.node])
        equations = sorted(source.equations, key=is_shared_equation)
        self.equations = [component for component, _ in equations]
        self.own = sum(local[unknown.node] for unknown in self.unknowns)
        self.own_equations = sum(not is_shared_equation(equation) for equation in equations)
        self.size = len(self.unknowns)
        self.is_square = self.size == len(equations) and self.own == self.own_equations
        self.has_homotopy = source.has_homotopy
        self.parameters = [component for component, _ in source.parameters]
        self.column = {id(component): index + 2 for index, component in enumerate(self.parameters)}
        self.inequalities = [constraint for constraint, _ in source.inequalities]
        self.eliminated = [variable for variable, _ in source.eliminated]
        # The ids of the eliminated variables that are expressions of fixed ones.
        self.settled = source.presolve.settled
        self.output_is_local = np.array([local[node] for node in source.outputs], dtype=bool)
        self.is_total = np.array([source.is_total(unknown.component) for unknown in self.unknowns], dtype=bool)
        self.bounds = np.array([unknown.bounds for unknown in self.unknowns]).reshape(-1, 2).T

        self.species = np.array([unknown.species for unknown in self.unknowns], dtype=np.intp)
        self.nothing = np.array([unknown.nothing for unknown in self.unknowns])
        self.has_amounts = bool(self.nothing.any())

        pick = source.graph.to_casadi()
        symbols = [unknown.node for unknown in self.unknowns]
        self.row = pick([*symbols, source.homotopy, source.members, *(node for _, node in source.parameters)])
        self.residual_terms = pick([node for _, node in equations])
        self.output_terms = pick(source.outputs)
        self.inequality_terms = pick([node for _, node in source.inequalities])
        self._eliminated_terms = pick([node for _, node in source.eliminated])
        self._residuals = RowFunction(self.row, self.residual_terms)
        self._outputs = RowFunction(self.row, self.output_terms)
        self._guesses = RowFunction(self.row, pick([u.node if u.guess is None else u.guess for u in self.unknowns]))
        self._assigned = RowFunction(
            self.row, pick([u.node if u.assigned is None else u.assigned for u in self.unknowns])
        )
        self._scales = RowFunction(self.row, pick([u.node if u.scale is None else u.scale for u in self.unknowns]))
        self._start = self.model_unknowns()
        self._patterns: dict[int, Pattern] = {}
        self._amounts: dict[int, Amounts] = {}
        self._derivatives: dict[Any, RowFunction] = {}

    def for_separate_runs(self) -> "System":
        """The same equations with nothing shared: each row of parameters is a whole model of one repeated block."""
        separate = copy.copy(self)
        separate.own, separate.own_equations, separate._patterns = self.size, len(self.equations), {}
        separate._amounts = {}
        separate.__dict__.pop("_order", None)
        return separate

    def model_parameters(self, members: int = 1) -> Array:
        """The parameters at the values that they have in the Pyomo model."""
        row = [1.0, members, *(component.value for component in self.parameters)]
        return np.tile(np.array(row, dtype=float), (members, 1))

    def model_unknowns(self) -> Array:
        values = [
            None if total else unknown.component.value
            for unknown, total in zip(self.unknowns, self.is_total, strict=True)
        ]
        return np.array([1.0 if number is None else number for number in values], dtype=float)

    def spread(self, row: NDArray[Any], members: int) -> NDArray[Any]:
        """The vector of unknowns in which every block has the same values."""
        if members == 1:
            return row
        return np.concatenate([np.tile(row[: self.own], members), row[self.own :]])

    def amounts(self, members: int) -> Amounts:
        if members not in self._amounts:
            self._amounts = {members: Amounts(self.spread(self.species, members), self.spread(self.nothing, members))}
        return self._amounts[members]

    def rows(self, unknowns: Array, parameters: Array) -> Array:
        members, own = len(parameters), self.own
        if members == 1:
            return np.concatenate((unknowns, parameters[0]))[None]
        rows = np.empty((members, self.size + parameters.shape[1]))
        rows[:, :own] = unknowns[: members * own].reshape(members, own)
        rows[:, own : self.size] = unknowns[members * own :]
        rows[:, self.size :] = parameters
        return rows

    def gather(self, rows: Array) -> Array:
        """One vector from a row for each block: the reverse of `rows`."""
        if len(rows) == 1:
            return rows[0]
        return np.concatenate([rows[:, : self.own].ravel(), rows[:, self.own :].mean(axis=0)])

    def residuals(self, unknowns: Array, parameters: Array) -> Array:
        return self.gather(self._residuals(self.rows(unknowns, parameters)))

    def outputs(self, unknowns: Array, parameters: Array) -> Array:
        """One row of outputs for each block."""
        return self._outputs(self.rows(unknowns, parameters))

    def with_exact_totals(self, unknowns: Array, parameters: Array) -> Array:
        """Add the totals up afresh: Newton leaves them a tolerance away, which a square root would magnify."""
        if not self.is_total.any():
            return unknowns
        totals = self.spread(self.is_total, len(parameters))
        return np.where(totals, self.gather(self._guesses(self.rows(unknowns, parameters))), unknowns)

    def scales(self, unknowns: Array, parameters: Array) -> Array:
        stated = np.abs(self.gather(self._scales(self.rows(unknowns, parameters))))
        return np.fmax(np.fmax(stated, np.abs(unknowns)), SMALLEST_SCALE)

    def stated_scales(self, unknowns: Array, parameters: Array) -> Array:
        """The sizes that the model's hints give, which owe nothing to the start; 0 where it gives none."""
        is_stated = np.array([unknown.has_stated_scale for unknown in self.unknowns], dtype=bool)
        stated = np.abs(self.gather(self._scales(self.rows(unknowns, parameters))))
        return np.where(self.spread(is_stated, len(parameters)) & np.isfinite(stated), stated, 0.0)

    def row_scales(self, rows: Array) -> Array:
        return np.fmax(np.fmax(np.abs(self._scales(rows)), np.abs(rows[:, : self.size])), SMALLEST_SCALE)

    def column_of(self, variable: Any) -> int:
        """The place of a variable among the unknowns, or of the one that stands for it."""
        return self._unknown_columns[id(variable)]

    def has_unknown(self, variable: Any) -> bool:
        return id(variable) in self._unknown_columns

    @cached_property
    def _unknown_columns(self) -> dict[int, int]:
        return {id(member): column for column, unknown in enumerate(self.unknowns) for member in unknown.members}

    def guess(self, parameters: Array, start: Array | None = None) -> Array:
        """A starting point from the model's hints, which are applied until they have passed down the flowsheet."""
        members = len(parameters)
        unknowns = self.spread(self._start, members) if start is None else start
        low, high = (self.spread(bound, members) for bound in self.bounds)
        for _ in range(GUESS_SWEEPS):
            guessed = self.gather(self._guesses(self.rows(unknowns, parameters)))
            unknowns = np.where((guessed >= low) & (guessed <= high) & np.isfinite(guessed), guessed, unknowns)
        return unknowns

    def passed_on(self, rows: Array, is_free: NDArray[np.bool_]) -> Array:
        """The rows, with the free columns set by the equations that state them outright, such as a mixer's."""
        parameters, low, high = rows[:, self.size :], *self.bounds
        for _ in range(PASSING_SWEEPS):
            own, stated = rows[:, : self.size], self._assigned(rows)
            moved = np.where(is_free & (stated >= low) & (stated <= high) & np.isfinite(stated), stated, own)
            rows = self.rows(self.gather(moved), parameters)
            if np.allclose(rows[:, : self.size], own, rtol=1e-12, atol=0):
                break
        return rows

    @cached_property
    def _jacobian(self) -> tuple[RowFunction, NDArray[np.intp], NDArray[np.intp]]:
        unknowns = self.row[: self.size]
        if not self.size:
            return RowFunction(self.row, ca.SX(0, 1)), np.zeros(0, np.intp), np.zeros(0, np.intp)
        matrix = jacobian(self.residual_terms, unknowns)
        rows, columns = (np.array(index, dtype=np.intp) for index in matrix.sparsity().get_triplet())
        return RowFunction(self.row, matrix), rows, columns

    @property
    def jacobian_entries(self) -> RowFunction:
        """The sparse Jacobian of `residual_terms`."""
        return self._jacobian[0]

    @cached_property
    def _order(self) -> NDArray[np.intp]:
        return elimination_order(*self._jacobian[1:], self.size, self.own)

    def factorise(self, unknowns: Array, parameters: Array, scales: Array, added: Array | None = None) -> Factors:
        """LU factors of the Jacobian, with something `added` to its entries, as `jacobian_mask` orders them.

        Raises `numpy.linalg.LinAlgError` where it is singular or not finite.
        """
        entries, rows, columns = self._jacobian
        members = len(parameters)
        if members not in self._patterns:
            if len(self._patterns) >= KEPT_SIZES:
                self._patterns.clear()
            self._patterns[members] = Pattern(rows, columns, self._order, self.own, members)
        values = entries(self.rows(unknowns, parameters))
        factors = self._patterns[members].factorise(values if added is None else values + added, scales)
        factors.point = unknowns
        return factors

    def jacobian_mask(self, equations: NDArray[np.intp], columns: NDArray[np.intp]) -> tuple[Array, NDArray[np.intp]]:
        """1 for each of the Jacobian's entries that is one of these pairs, and 0 for the others; and their columns."""
        _, rows, own = self._jacobian
        is_listed = np.isin(rows * self.size + own, equations * self.size + columns)
        return is_listed.astype(float), own[is_listed]

    def equation_sizes(self, unknowns: Array, parameters: Array, scales: Array) -> Array:
        """How much each residual changes when its largest term changes by its own size."""
        entries, rows, columns = self._jacobian
        terms = np.abs(entries(self.rows(unknowns, parameters)) * self.rows(scales, parameters)[:, columns])
        sizes = np.zeros((len(parameters), len(self.equations)))
        np.fmax.at(sizes.T, rows, np.where(np.isfinite(terms), terms, 0.0).T)
        return self.gather(np.where(sizes > 0, sizes, 1.0))

    def sensitivities(
        self, unknowns: Array, parameters: Array, outputs: Sequence[int], directions: Sequence[Array]
    ) -> tuple[Array, Array]:
        """Exact derivatives at a solution, along `directions` that each have the shape of the parameters.

        Returns those of the outputs, as (direction, block, output), and those of the unknowns.
        """
        scales = self.amounts(len(parameters)).own_scales(unknowns, self.scales(unknowns, parameters))
        factors = self.factorise(unknowns, parameters, scales) if self.size else None
        rows, still = self.rows(unknowns, parameters), np.zeros_like(unknowns)
        slopes, movements = [], []
        for direction in directions:
            moved = tuple(np.flatnonzero(direction.any(axis=0)).tolist())
            forcing = self._directional(None, moved)(np.hstack([rows, self.rows(still, direction)]))
            movements.append(-factors.solve(self.gather(forcing)) if factors else still)
            along = self._directional(tuple(outputs), moved)
            slopes.append(along(np.hstack([rows, self.rows(movements[-1], direction)])))
        return np.array(slopes), np.array(movements)

    def _directional(self, outputs: tuple[int, ...] | None, moved: tuple[int, ...]) -> RowFunction:
        # Only the parameters that move are differentiated: a slope that is infinite in another must not spread.
        if (outputs, moved) not in self._derivatives:
            seed = ca.SX.sym("seed", self.row.numel())
            varied = [*(range(self.size) if outputs is not None else ()), *(self.size + column for column in moved)]
            terms = self.residual_terms if outputs is None else self.output_terms.nz[list(outputs)]
            slope = ca.SX.zeros(terms.numel())
            if varied and terms.numel():
                slope = ca.densify(ca.jtimes(terms, self.row.nz[varied], seed.nz[varied]))
            self._derivatives[outputs, moved] = RowFunction(ca.vertcat(self.row, seed), slope)
        return self._derivatives[outputs, moved]

    @cached_property
    def _eliminated(self) -> RowFunction:
        return RowFunction(self.row, self._eliminated_terms)

    def terms_of(self, variables: Sequence[Any]) -> ca.SX:
        """Pyomo variables in the symbols of `row`, whether they are unknown, fixed or eliminated."""
        places = {id(unknown.component): column for column, unknown in enumerate(self.unknowns)}
        places |= {key: self.size + column for key, column in self.column.items()}
        places |= {id(variable): self.row.numel() + number for number, variable in enumerate(self.eliminated)}
        return ca.vertcat(self.row, self._eliminated_terms).nz[[places[id(variable)] for variable in variables]]

    def variable_values(self, unknowns: Array, parameters: Array) -> list[tuple[Any, Array]]:
        """Every free Pyomo variable, the eliminated ones too, with its value in each block."""
        rows = self.rows(unknowns, parameters)
        solved = [(u.component, rows[:, i]) for i, u in enumerate(self.unknowns) if not self.is_total[i]]
        return [*solved, *zip(self.eliminated, self._eliminated(rows).T, strict=True)]
