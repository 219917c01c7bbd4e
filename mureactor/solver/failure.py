"""The likely cause of a solve that failed, from the bound that it met or the equation that it misses most."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mureactor.solver.annotations import NamedUnit, enclosing
from mureactor.solver.newton import Attempt, at_homotopy
from mureactor.solver.system import Array, System

NEXT_HOMOTOPY = 1.05


class Failure(NamedTuple):
    """The `cause` is a variable's own if it `is_at_bound`. `row` is then its repeated block, if it is in one."""

    unit: NamedUnit
    cause: str
    is_at_bound: bool = False
    row: int | None = None

    def message(self, where: str = "") -> str:
        if self.is_at_bound:
            return f"No solution in the {self.unit.label}{where}: {self.cause}."
        return f"No solution was found in the {self.unit.label}. The likely cause: {self.cause}."


def find_failure(system: System, attempt: Attempt, parameters: Array, units: Sequence[NamedUnit]) -> Failure:
    own, members = system.own, len(parameters)

    def in_template(index: int) -> int:
        return index % own if index < own * members else index - own * (members - 1)

    with np.errstate(all="ignore"):
        for index in _suspects(system, attempt, parameters):
            if (unknown := system.unknowns[in_template(index)]).cause:
                row = index // own if index < own * members else None
                return Failure(unit_of(units, unknown.members), unknown.cause, True, row)
        ahead = at_homotopy(parameters, min(1.0, attempt.homotopy * NEXT_HOMOTOPY))
        sizes = system.equation_sizes(attempt.unknowns, ahead, system.scales(attempt.unknowns, ahead))
        misfit = np.abs(system.residuals(attempt.unknowns, ahead) / sizes)
    unit = unit_of(units, [system.equations[in_template(int(np.nan_to_num(misfit, nan=np.inf).argmax()))]])
    if np.isfinite(misfit).all():
        return Failure(unit, unit.likely_cause)
    return Failure(
        unit, "an equation has no value at these inputs. Look for a formula that divides by zero or overflows"
    )


def _suspects(system: System, attempt: Attempt, parameters: Array) -> list[int]:
    """What the next step of a stalled homotopy would take to its bounds, and the unknown that met its own."""
    suspects = [] if attempt.blocked is None else [attempt.blocked]
    if not attempt.converged:
        return suspects
    here, further = (at_homotopy(parameters, attempt.homotopy * factor) for factor in (1, NEXT_HOMOTOPY))
    try:
        factors = system.factorise(attempt.unknowns, here, system.scales(attempt.unknowns, here))
    except np.linalg.LinAlgError:
        return suspects
    step = -factors.solve(system.residuals(attempt.unknowns, further))
    low, high = (system.spread(bound, len(parameters)) for bound in system.bounds)
    reach = np.nan_to_num(np.abs(step) / np.where(step < 0, attempt.unknowns - low, high - attempt.unknowns))
    ahead = [int(index) for index in np.argsort(-reach)[: (reach > 1).sum()]]
    # A failed step may have met any bound on its way, so that one counts first only if it is also ahead.
    return [*(index for index in suspects if index in ahead), *ahead, *suspects]


def unit_of(units: Sequence[NamedUnit], components: Sequence[Any]) -> NamedUnit:
    """The unit that holds the first of the components to be in one; or else the flowsheet, which has no block."""
    named = {id(unit.block): unit for unit in units}
    found = (named[id(block)] for component in components for block in enclosing(component) if id(block) in named)
    return next(found, NamedUnit(None, "flowsheet", "the inputs ask for more than its units can do"))
