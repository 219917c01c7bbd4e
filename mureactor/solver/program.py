"""A compiled system as a scaled nonlinear program, solved by the Ipopt inside the CasADi wheel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
from scipy import sparse

from mureactor.solver.system import Array, jacobian

IPOPT_OPTIONS = {"print_level": 0, "sb": "yes", "tol": 1e-9, "max_iter": 500, "bound_relax_factor": 0.0}
_QUIET = {"print_time": False, "show_eval_warnings": False}
# A start that is nearly the answer should not be pushed away from the limits that bind there.
_WARM = {
    "mu_init": 1e-6,
    "bound_mult_init_method": "mu-based",
    **dict.fromkeys(("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac"), 1e-7),
}


@dataclass(frozen=True)
class ProgramSolution:
    variables: Array
    status: str
    multipliers: Array
    bound_multipliers: Array

    @property
    def succeeded(self) -> bool:
        return self.status in ("Solve_Succeeded", "Feasible_Point_Found")


class Ipopt:
    """Minimises `objective` with bounded `constraints`. Made once, it solves from any start and for any bounds."""

    def __init__(
        self,
        variables: Any,
        objective: Any,
        constraints: Any,
        options: Mapping[str, Any] | None = None,
        derivatives: Mapping[str, Any] | None = None,
    ) -> None:
        settings = {**_QUIET, "ipopt": {**IPOPT_OPTIONS, **(options or {})}}
        if derivatives:
            settings |= {**derivatives, "no_nlp_grad": True, "calc_lam_p": False}
        problem = {"x": variables, "f": objective, "g": ca.densify(constraints)}
        self._solver = ca.nlpsol("program", "ipopt", problem, settings)

    def solve(self, start: Array, bounds: Sequence[Any], constraint_bounds: Sequence[Any]) -> ProgramSolution:
        return _run(self._solver, start, bounds, constraint_bounds)

    @property
    def iterations(self) -> int:
        """Of the last solve."""
        return int(self._solver.stats().get("iter_count", 0))


def _run(
    solver: Any, start: Array, bounds: Sequence[Any], constraint_bounds: Sequence[Any], **more: Any
) -> ProgramSolution:
    (low, high), (least, most) = bounds, constraint_bounds
    found = solver(x0=start, lbx=low, ubx=high, lbg=least, ubg=most, **more)
    variables, multipliers, bound_multipliers = (np.ravel(found[key].full()) for key in ("x", "lam_g", "lam_x"))
    if solver.stats()["return_status"] in ("User_Requested_Stop", "NonIpopt_Exception_Thrown"):
        # CasADi catches Ctrl-C while Ipopt runs, and returns as if the solve had failed.
        raise KeyboardInterrupt
    return ProgramSolution(variables, solver.stats()["return_status"], multipliers, bound_multipliers)


class BlockProgram:
    """A program whose objective and constraints are sums of the `terms` of repeated blocks.

    One block is differentiated, and mapped over the others, so the cost of building does not grow with their number.
    `sources` has a row for each block: the program's variable that each of the block's `variables` stands for.
    `mixing` turns all the blocks' terms, in turn, into the objective followed by the constraints.
    """

    def __init__(
        self, variables: Any, parameters: Any, terms: Any, sources: Any, mixing: Any, options: Mapping[str, Any]
    ) -> None:
        members, self._options, self._solvers = len(sources), options, dict[bool, Any]()
        count = sources.size
        spread = ca.DM(sparse.csc_matrix((np.ones(count), (np.arange(count), sources.ravel()))))
        mix, weights = ca.DM(sparse.csc_matrix(mixing)), ca.SX.sym("weights", terms.numel())
        x, p = ca.MX.sym("x", spread.size2()), ca.MX.sym("p", parameters.numel() * members)
        given = [ca.reshape(spread @ x, -1, members), ca.reshape(p, -1, members)]

        def mapped(expression: Any, *more: Any) -> Any:
            symbols = [variables, parameters, *([weights] if more else [])]
            values = ca.Function("block", symbols, [expression]).map(members)(*given, *more)
            return ca.sparsity_cast(values, ca.diagcat(*[expression.sparsity()] * members))

        values = ca.densify(mix @ ca.sum2(mapped(ca.densify(terms))))
        slopes = mix @ (mapped(jacobian(terms, variables)) @ spread)
        on_objective, on_constraints = ca.MX.sym("lam_f"), ca.MX.sym("lam_g", mix.size1() - 1)
        term_weights = ca.reshape(ca.densify(mix.T @ ca.vertcat(on_objective, on_constraints)), -1, members)
        curvature = mapped(ca.hessian(ca.dot(weights, terms), variables)[0], term_weights)
        hessian = ca.triu(spread.T @ (curvature @ spread))
        self._problem = {"x": x, "p": p, "f": values[0], "g": values[1:]}
        self._evaluate = ca.Function("evaluate", [x, p], [values])
        self._derivatives = {
            "grad_f": ca.Function("grad_f", [x, p], [values[0], ca.densify(slopes[0, :].T)]),
            "jac_g": ca.Function("jac_g", [x, p], [values[1:], slopes[1:, :]]),
            "hess_lag": ca.Function("hess_lag", [x, p, on_objective, on_constraints], [hessian]),
        }

    def solve(
        self, start: Array, parameters: Array, bounds: Sequence[Any], constraint_bounds: Sequence[Any], warm: bool
    ) -> ProgramSolution:
        """`parameters` has a row for each block."""
        if warm not in self._solvers:
            options = {**IPOPT_OPTIONS, **self._options, **(_WARM if warm else {})}
            settings = {**_QUIET, **self._derivatives, "no_nlp_grad": True, "calc_lam_p": False, "ipopt": options}
            self._solvers[warm] = ca.nlpsol("program", "ipopt", self._problem, settings)
        return _run(self._solvers[warm], start, bounds, constraint_bounds, p=parameters.ravel())

    def values(self, variables: Array, parameters: Array) -> Array:
        """The objective, followed by the constraints."""
        return np.ravel(self._evaluate(variables, parameters.ravel()).full())

    def jacobian(self, variables: Array, parameters: Array) -> Any:
        """The slopes of `values`, as a sparse matrix."""
        parts = [self._derivatives[name](variables, parameters.ravel())[1].sparse() for name in ("grad_f", "jac_g")]
        return sparse.vstack([parts[0].T, parts[1]], format="csc")

    def hessian(self, variables: Array, parameters: Array, weights: Array) -> Any:
        """The curvature of a weighted sum of `values`, as a sparse matrix."""
        upper = self._derivatives["hess_lag"](variables, parameters.ravel(), weights[0], weights[1:]).sparse()
        return upper + sparse.triu(upper, 1).T
