"""The nonlinear program of a problem: the model's equations and the design together, compiled once for each form.

Its variables are the model's scaled unknowns, the design's positions, and for each limit a slack on either side.
Slack is penalised, so every start is feasible, and requirements that cannot be met end at their nearest approach.
"""

from dataclasses import dataclass
from functools import lru_cache

import casadi as ca
import numpy as np
from scipy import sparse

from mureactor.solver.program import BlockProgram
from mureactor.solver.system import System
from mureactor.studies.optimise.problem import Variable

OPTIONS = {"max_iter": 150, "nlp_scaling_method": "none", "mu_strategy": "monotone", "mumps_permuting_scaling": 0}
OPTIONS |= {"mumps_scaling": 0, "mumps_pivot_order": 0, "min_refinement_steps": 0, "mumps_mem_percent": 100}


@dataclass(frozen=True)
class Term:
    """An `output` of the system for one group of channels, a design `variable`, or with neither, nothing."""

    group: int = 0
    output: int | None = None
    variable: int | None = None


@dataclass(frozen=True)
class ProgramShape:
    """All that decides the shape of a program. `terms` are the objective, `limits` limits, and the model's own limits.

    `moved` lists each column of the system's parameters that a variable moves, with that variable.
    """

    system: System
    members: int
    variables: tuple[Variable, ...]
    moved: tuple[tuple[int, int], ...]
    terms: tuple[Term, ...]
    limits: int

    @property
    def unknowns(self) -> int:
        return self.system.own * (self.members - 1) + self.system.size


@lru_cache(maxsize=8)
def program_of(form: ProgramShape) -> BlockProgram:
    """A block's parameters are, in turn: the system's, the rates of those `moved`, the unknowns' scales, the
    equations' sizes, a factor and an offset for each term, and each limit's penalty, allowance and growth."""
    system, count, limits = form.system, len(form.variables), form.limits
    unknowns, positions = ca.SX.sym("x", system.size), ca.SX.sym("z", count)
    over, under = ca.SX.sym("over", limits), ca.SX.sym("under", limits)
    lengths = [system.row.numel() - system.size, len(form.moved), system.size, system.size]
    lengths += [len(form.terms), len(form.terms), limits, limits, limits * count]
    parameters = [ca.SX.sym("p", length) for length in lengths]
    base, rates, scales, sizes, factors, offsets, penalties, allowances, growth = parameters

    values = [variable.value(positions[number]) for number, variable in enumerate(form.variables)]
    inputs = ca.SX(base)
    for number, (column, variable) in enumerate(form.moved):
        inputs[column] += rates[number] * values[variable]
    model = ca.Function("model", [system.row], [system.residual_terms, system.output_terms])
    residuals, outputs = model(ca.vertcat(unknowns * scales, inputs))

    def measure(term: Term) -> ca.SX:
        if term.output is not None:
            return outputs[term.output]
        return ca.SX(0) if term.variable is None else values[term.variable]

    measures = factors * ca.vertcat(*map(measure, form.terms)) + offsets
    kept = allowances * ca.exp(ca.reshape(growth, count, limits).T @ positions)
    _, limited, watched = ca.vertsplit(measures, [0, 1, 1 + limits, len(form.terms)])
    cost = ca.asinh(measures[0]) + ca.dot(penalties, over + under)
    terms = ca.vertcat(cost, residuals / sizes, ca.asinh(limited + kept) - over + under, watched)
    variables = ca.vertcat(unknowns, positions, over, under)
    return BlockProgram(variables, ca.vertcat(*parameters), terms, _sources(form), _mixing(form), OPTIONS)


def _places(form: ProgramShape, shared: int) -> np.ndarray:
    """For each block, where its own entries and then `shared` more stand in the whole."""
    own = np.arange(form.members * form.system.own).reshape(form.members, -1)
    return np.hstack([own, np.tile(own.size + np.arange(shared), (form.members, 1))])


def _sources(form: ProgramShape) -> np.ndarray:
    return _places(form, form.system.size - form.system.own + len(form.variables) + 2 * form.limits)


def _mixing(form: ProgramShape) -> sparse.csc_matrix:
    system, members, count = form.system, form.members, len(form.terms)
    rows = np.hstack([np.zeros((members, 1), int), 1 + _places(form, system.size - system.own + count - 1)])
    weights = np.zeros(rows.shape)
    weights[:, 1 : 1 + system.size] = np.where(np.arange(system.size) < system.own, 1, 1 / members)
    weights[[term.group for term in form.terms], [0, *range(1 + system.size, system.size + count)]] = 1
    mixing = sparse.csc_matrix((weights.ravel(), (rows.ravel(), np.arange(rows.size))))
    mixing.eliminate_zeros()
    return mixing
