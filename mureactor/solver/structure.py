"""Which variables a model's equations leave free, and which equations are too many (Dulmage and Mendelsohn, 1958)."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.environ import Var
from scipy import sparse
from scipy.sparse.csgraph import dijkstra, maximum_bipartite_matching

from mureactor.solver.components import listed
from mureactor.solver.nlp import Nlp

ANY_POINT = "To ask for any feasible point, add a constant objective: Objective(expr=0)."


class Structure:
    """`freedom` counts the unknowns that no equation is left for, and `excess` the equations with no unknown left.

    `pattern` has the entries of the program's Jacobian. Equal limits make an equation, and equal bounds a constant.
    """

    def __init__(self, nlp: Nlp, pattern: Any) -> None:
        is_equality = nlp.low == nlp.high
        is_equation = is_equality[: nlp.count] & (np.diff(pattern.indptr)[: nlp.count] > 0)
        self._nlp, self._rows = nlp, np.flatnonzero(is_equation)
        self._columns = np.flatnonzero(~is_equality[nlp.count :])
        ones = sparse.csr_matrix((np.ones(pattern.nnz), pattern.indices, pattern.indptr), shape=pattern.shape)
        self._matrix = ones[self._rows][:, self._columns]
        self._row_of = maximum_bipartite_matching(self._matrix, perm_type="row")
        matched = int((self._row_of >= 0).sum())
        self.freedom, self.excess = len(self._columns) - matched, len(self._rows) - matched
        self.has_too_many_equations = len(self._rows) > nlp.size

    def report(self) -> str:
        """Of a model with `freedom` and no objective."""
        free = likely_free(self._nlp, self._columns[_reached(self._matrix, self._row_of)], self.freedom)
        freedom = (
            f"{self.freedom} degree{'s' * (self.freedom > 1)} of freedom and no objective, so its values would be "
            f"arbitrary. Fix {self.freedom} more; the likeliest come first: {listed(free, 10)}."
        )
        if self.excess:
            return f"The model is structurally singular. {self.surplus()} Another part has {freedom}"
        return f"The model has {freedom} {ANY_POINT}"

    def design_columns(self) -> NDArray[np.intp]:
        """As many unknowns as there is `freedom`, the likeliest first, whose values would settle all the others."""
        system, matrix, chosen = self._nlp.system, self._matrix, list[int]()
        columns, row_of = self._columns, self._row_of
        for _ in range(self.freedom):
            chosen.append(system.column_of(likely_free(self._nlp, columns[_reached(matrix, row_of)], 1)[0]))
            matrix, columns = matrix[:, columns != chosen[-1]], columns[columns != chosen[-1]]
            row_of = maximum_bipartite_matching(matrix, perm_type="row")
        return np.array(chosen, dtype=np.intp)

    def surplus(self) -> str:
        column_of = np.full(len(self._rows), -1)
        column_of[self._row_of[self._row_of >= 0]] = np.flatnonzero(self._row_of >= 0)
        rows = self._rows[_reached(self._matrix.T.tocsr(), column_of)]
        equations = sorted((self._nlp.constraints[row] for row in rows), key=lambda c: len(c.parent_component()))
        count = f"{self.excess} more equations than free variables".replace("equations", "equation", self.excess == 1)
        return f"Part of the model is over-specified, with {count}: {listed(equations)}.{fixed_in(self._nlp, rows)}"


def _reached(matrix: Any, row_of: NDArray[np.intp]) -> NDArray[np.intp]:
    """The columns that some largest matching leaves out: those on alternating paths from the unmatched ones."""
    matched = np.flatnonzero(row_of >= 0)
    partners = sparse.csr_matrix((np.ones(len(matched)), (row_of[matched], matched)), shape=matrix.shape)
    distances = dijkstra(matrix.T @ partners, indices=np.flatnonzero(row_of < 0), unweighted=True, min_only=True)
    return np.flatnonzero(np.isfinite(distances))


class _FixedShares(dict[int, float]):
    """The share of the variables beside one, in its block, that are fixed. It is high where a user states things."""

    def of(self, variable: Any) -> float:
        if id(block := variable.parent_block()) not in self:
            own = [] if block is None else [v.fixed for v in block.component_data_objects(Var, descend_into=False)]
            self[id(block)] = sum(own) / max(len(own), 1)
        return self[id(block)]


def likely_free(nlp: Nlp, columns: Iterable[int], least: int) -> list[Any]:
    """The variables of these unknowns that look most like design variables: the `least` number, and their equals."""
    shares, ranked = _FixedShares(), []
    # A unit states the sizes of its profiles, and not of its design variables.
    is_sized = nlp.stated_sizes(nlp.system.model_unknowns()) > 0
    for column in columns:
        unknown = nlp.system.unknowns[column]
        variable = max(unknown.members or [unknown.component], key=shares.of)
        share, siblings = shares.of(variable), len(variable.parent_component())
        is_profile = is_sized[column] and not hasattr(variable.parent_block(), "define_state_vars")
        ranked.append(((unknown.assigned is not None, is_profile, share == 0, siblings, -share, column), variable))
    ranked.sort(key=lambda pair: pair[0])
    last = ranked[least - 1][0][:4]
    return [variable for rank, variable in ranked if rank[:4] <= last]


def fixed_in(nlp: Nlp, rows: Iterable[int]) -> str:
    """A sentence that names the fixed variables of these constraints, with the ones that look like results first."""
    fixed = sorted(nlp.fixed_variables(list(rows)), key=_FixedShares().of)
    return f" Fixed variables involved: {listed(fixed)}." if fixed else ""
