"""Branch and bound, for variables that are counts."""

import math
from dataclasses import replace

import numpy as np

from mureactor.solver.system import Array
from mureactor.studies.optimise.scaled_program import Iterate, ScaledProgram

NODES = 300
# A branch is not followed for a smaller share of the objective than this.
GAP = 1e-6


def solve_whole(scaled: ScaledProgram, box: tuple[Array, Array], margin: float, warm: bool) -> tuple[Iterate, bool]:
    """The best step whose counts are whole, and whether every branch was followed to its end."""
    variables = scaled.problem.variables
    counts = [number for number, variable in enumerate(variables) if variable.is_whole]
    root = scaled.solve(box, margin, warm)
    if not (counts and root.converged):
        return root, True
    best, is_complete, waiting = None, True, _branches(scaled, counts, box, root)
    for _ in range(NODES):
        waiting = [node for node in waiting if best is None or node[1].cost < best.cost - GAP]
        if not waiting:
            break
        box, parent = waiting.pop()
        step = scaled.solve(box, margin, False, parent.variables)
        is_complete &= step.converged
        if step.converged and (best is None or step.cost < best.cost - GAP):
            if np.array_equal(box[0][counts], box[1][counts]):
                best = step
            else:
                waiting += _branches(scaled, counts, box, step)
    return best or replace(root, status="No_Whole_Numbers"), is_complete and not waiting


def _branches(
    scaled: ScaledProgram, counts: list[int], box: tuple[Array, Array], step: Iterate
) -> list[tuple[tuple[Array, Array], Iterate]]:
    """Split the smallest free count into its nearest whole value and all on either side. The nearest comes last."""
    variables = scaled.problem.variables
    values = {n: variables[n].value(step.positions[n]) for n in counts if box[0][n] < box[1][n]}
    number = min(values, key=values.__getitem__)
    variable, value = variables[number], values[number]
    least, most = (round(variable.value(end[number])) for end in box)
    below = min(max(math.floor(value), least), most - 1)
    near = [(below, below), (below + 1, below + 1)][:: 1 if value - below > 0.5 else -1]
    nodes = []
    for first, last in [(least, below - 1), (below + 2, most), *near]:
        if first <= last:
            low, high = box[0].copy(), box[1].copy()
            low[number], high[number] = variable.position(first), variable.position(last)
            nodes.append(((low, high), step))
    return nodes
