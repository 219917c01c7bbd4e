"""Solve for the flow that gives a pressure drop. That stays regular at a fold, where the flow turns back."""

import math

import numpy as np

from mureactor.engine.compiled import LOCK
from mureactor.engine.meshing import OnMesh, Pair
from mureactor.engine.solution import Solution
from mureactor.engine.solving import checked_solution
from mureactor.errors import SolveError
from mureactor.solver.newton import ROUND_OFF_TOLERANCE, Attempt

ITERATIONS = 12
NUDGE = 1e-6


def solve_for_flow(near: Solution, path: str, result: str, drop: float) -> Solution:
    """Newton's method on the model's equations and one more, with the flow as one more unknown, on `near`'s mesh."""
    assert near.meshes is not None
    case, fine, (_, column) = near.case, near.meshes.fine, near.output_index(result)
    system, unknowns = fine.model.system, fine.attempt.unknowns
    direction, parameters = fine.model.direction(case, fine.groups, path), fine.parameters
    with LOCK, np.errstate(all="ignore"):
        for _ in range(ITERATIONS):
            scales, flow = system.scales(unknowns, parameters), case.value(path)
            try:
                correction = -system.factorise(unknowns, parameters, scales).solve(
                    system.residuals(unknowns, parameters)
                )
                slopes, (movement,) = system.sensitivities(unknowns, parameters, [column], [direction])
            except np.linalg.LinAlgError:
                break
            # Near a fold the correction is huge and the change of flow cancels it, so its effect must be linearised.
            share = NUDGE / max(np.abs(correction / scales).max(), NUDGE)
            now, nudged = (system.outputs(unknowns + s * correction, parameters)[0, column] for s in (0, share))
            change = float((drop - now - (nudged - now) / share) / slopes[0, 0, 0])
            if not (math.isfinite(change) and abs(change) < flow / 2):
                break
            step, case = correction + change * movement, case.with_values({path: flow + change})
            unknowns, parameters = unknowns + step, fine.model.parameters(case, fine.groups, fine.meshes)
            if np.abs(step / scales).max() < ROUND_OFF_TOLERANCE:
                solved = OnMesh(fine.model, fine.groups, fine.meshes, parameters, Attempt(unknowns, True))
                return checked_solution(case, Pair(None, solved, 0.0))
    raise SolveError("The curve is too steep to follow there.")
