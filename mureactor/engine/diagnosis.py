"""Read a solve's checks: its warnings, the reasons to refuse it, and the likely cause where it failed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mureactor.cases.schema import Notice
from mureactor.engine.meshing import OnMesh
from mureactor.solver.annotations import Check, NamedUnit
from mureactor.solver.newton import at_homotopy

# An optimum that sits on a limit is inside it.
SLACK = 1e-7
NEXT_HOMOTOPY = 1.05


def broken_checks(solved: OnMesh) -> Iterator[tuple[Check, Notice]]:
    model = solved.model
    values = solved.outputs[:, model.all_check_values]
    slack = SLACK * np.where(np.isfinite(values), np.abs(values), 0.0)
    outside = (values + slack < model.check_low) | (values - slack > model.check_high)
    if not outside.any():
        return
    for number in np.unique(model.check_of_value[outside.any(axis=0)]).tolist():
        check, own = model.notes.checks[number], solved.outputs[:, model.check_values[number]]
        excess = np.nan_to_num(np.fmax(check.low - own, own - check.high), nan=-np.inf)
        group, place = np.unravel_index(excess.argmax(), excess.shape)
        if check.first:
            place = (excess[group] > 0).argmax()
        details = {
            name: solved.outputs[group, min(where.start + place, where.stop - 1)]
            for name, where in model.check_details[number].items()
        }
        message = check.message.format(value=own[group, place], low=check.low, high=check.high, **details)
        bank = solved.groups.bank(check.owner)
        if bank.count > 1 and model.system.output_is_local[model.check_values[number]].any():
            message += f" That is in channel {bank.first[group]}."
        yield check, Notice(check.code, message)


def explain_failure(solved: OnMesh) -> str:
    system, attempt = solved.model.system, solved.attempt
    if attempt.converged:
        for check, notice in broken_checks(solved):
            if check.role != "warning":
                return notice.message
    with np.errstate(all="ignore"):
        for index in _suspects(solved):
            if (unknown := system.unknowns[_in_template(solved, index)]).cause:
                unit = _unit_of(solved, unknown.members)
                bank = solved.groups.bank(unit.owner)
                is_own = bank.count > 1 and index < system.own * len(solved.groups)
                where = f" (channel {bank.first[index // system.own]})" if is_own else ""
                return f"No solution in the {unit.label}{where}: {unknown.cause}."
        parameters = at_homotopy(solved.parameters, min(1.0, attempt.homotopy * NEXT_HOMOTOPY))
        sizes = system.equation_sizes(attempt.unknowns, parameters, system.scales(attempt.unknowns, parameters))
        misfit = np.abs(system.residuals(attempt.unknowns, parameters) / sizes)
    worst = _in_template(solved, int(np.nan_to_num(misfit, nan=np.inf).argmax()))
    _, label, cause, _ = _unit_of(solved, [system.equations[worst]])
    if not np.isfinite(misfit).all():
        cause = "an equation has no value at these inputs. Look for a formula that divides by zero or overflows"
    return f"No solution was found in the {label}. The likely cause: {cause}."


def roughest_place(solved: OnMesh) -> str:
    """As " in units.bed", where a process has a profile that is not resolved."""
    if solved.is_smooth or not solved.roughness:
        return ""
    axis = solved.model.notes.axes[
        int(np.argmax([np.nan_to_num(rough, nan=np.inf).max() for rough in solved.roughness]))
    ]
    return f" in {owner[:-1]}" if (owner := _unit_of(solved, [axis.block]).owner) else ""


def _suspects(solved: OnMesh) -> list[int]:
    """What the next step of a stalled homotopy would take to its bounds, and the unknown that met its own."""
    system, attempt = solved.model.system, solved.attempt
    suspects = [] if attempt.blocked is None else [attempt.blocked]
    if not attempt.converged:
        return suspects
    here, parameters = (at_homotopy(solved.parameters, attempt.homotopy * factor) for factor in (1, NEXT_HOMOTOPY))
    try:
        factors = system.factorise(attempt.unknowns, here, system.scales(attempt.unknowns, here))
    except np.linalg.LinAlgError:
        return suspects
    step = -factors.solve(system.residuals(attempt.unknowns, parameters))
    low, high = (system.spread(bound, len(parameters)) for bound in system.bounds)
    reach = np.nan_to_num(np.abs(step) / np.where(step < 0, attempt.unknowns - low, high - attempt.unknowns))
    ahead = [int(index) for index in np.argsort(-reach)[: (reach > 1).sum()]]
    # A failed step may have met any bound on its way, so that one counts first only if it is also ahead.
    return [*(index for index in suspects if index in ahead), *ahead, *suspects]


def _in_template(solved: OnMesh, index: int) -> int:
    own, members = solved.model.system.own, len(solved.groups)
    return index % own if index < own * members else index - own * (members - 1)


def _unit_of(solved: OnMesh, components: list[Any]) -> NamedUnit:
    units = {id(unit.block): unit for unit in solved.model.notes.units}
    for component in components:
        while component is not None:
            if id(component) in units:
                return units[id(component)]
            component = component.parent_block()
    return NamedUnit(None, "flowsheet", "the inputs ask for more than its units can do")
