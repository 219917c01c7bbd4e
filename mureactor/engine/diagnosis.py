"""Read a solve's checks: its warnings, the reasons to refuse it, and the likely cause where it failed."""

from collections.abc import Iterator

import numpy as np

from mureactor.cases.schema import Notice
from mureactor.engine.meshing import OnMesh
from mureactor.solver.annotations import Check
from mureactor.solver.failure import find_failure, unit_of


def broken_checks(solved: OnMesh) -> Iterator[tuple[Check, Notice]]:
    model = solved.model
    for check, place, group, _, message in model.checks.broken(solved.outputs):
        bank = solved.groups.bank(check.owner)
        if bank.count > 1 and model.system.output_is_local[model.checks.values[place]].any():
            message += f" That is in channel {bank.first[group]}."
        yield check, Notice(check.code, message)


def explain_failure(solved: OnMesh) -> str:
    if solved.attempt.converged:
        for check, notice in broken_checks(solved):
            if check.role != "warning":
                return notice.message
    failure = find_failure(solved.model.system, solved.attempt, solved.parameters, solved.model.notes.units)
    bank = solved.groups.bank(failure.unit.owner)
    return failure.message(
        f" (channel {bank.first[failure.row]})" if bank.count > 1 and failure.row is not None else ""
    )


def roughest_place(solved: OnMesh) -> str:
    """As " in units.bed", where a process has a profile that is not resolved."""
    if solved.is_smooth or not solved.roughness:
        return ""
    notes = solved.model.notes
    axis = notes.axes[int(np.argmax([np.nan_to_num(rough, nan=np.inf).max() for rough in solved.roughness]))]
    return f" in {owner[:-1]}" if (owner := unit_of(notes.units, [axis.block]).owner) else ""
