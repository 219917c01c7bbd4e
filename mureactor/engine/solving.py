"""From a case to a solution that has been checked, or to an error that says why there is none."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.channel_groups import Groups
from mureactor.engine import holding, meshing, user_results
from mureactor.engine.built_inputs import limit_inputs
from mureactor.engine.compiled import LOCK
from mureactor.engine.diagnosis import broken_checks, explain_failure, roughest_place
from mureactor.engine.meshing import OnMesh, Pair
from mureactor.engine.multiplicity import chosen_state, screened
from mureactor.engine.radial import is_resolved, judged, solve_resolved
from mureactor.engine.solution import Solution
from mureactor.engine.whole_model import WholeModel
from mureactor.errors import InputError, SolveError
from mureactor.solver import executable

# Past this the two meshes have nothing to say about the answer.
HOPELESS_ERROR, HOPELESS_WITH_KINETICS = 0.05, 0.01
# The finer mesh has about a thirtieth of the coarser one's error.
NOISE = 30 * meshing.TOLERANCE
_OF_NOTHING = re.compile(r"units\.[^.]+\.(conversion|yield|selectivity)\.|streams\.")


def solve(case: Case, near: Solution | None = None, keep_mesh: bool = False) -> Solution:
    """Solve from nothing, or from the solution of a case `near` this one. Raises `SolveError` with the cause.

    With `keep_mesh`, the mesh of `near` is used unchecked for as long as it converges, so that results are smooth
    in the inputs. That suits the inner steps of a search, whose answer must then be solved without it.
    """
    if outside := solve_outside_pyomo(case):
        for hold in case.holds.values():
            raise case.error(hold.at, "this case's method is solved outside the equations, so nothing can be held.")
        return _with_user_results(outside)
    if case.solver:
        executable.find_executable(case.solver)
    with LOCK:
        meshes = _solve_meshes(case, near.meshes if near and near.case.structure == case.structure else None, keep_mesh)
        case = _as_found(case, meshes)
        if case.solver:
            meshes = _solve_with_program(case, meshes)
        return checked_solution(case, meshes)


def solve_outside_pyomo(case: Case) -> Solution | None:
    """The solution of a case that has no Pyomo model, and so no derivatives; None for any other."""
    method = getattr(case.flowsheet.equations, "solve_outside_pyomo", None)
    return method(case) if method else None


def _solve_meshes(case: Case, near: Pair | None, keep_mesh: bool = False) -> Pair:
    groups, meshes = Groups(case), None
    if near is not None and (keep_mesh or not any(notice.code == holding.CODE for notice in near.notices)):
        meshes = meshing.solve_near(case, groups, replace(near, coarse=None) if keep_mesh else near)
        if keep_mesh and meshes.fine.attempt.succeeded:
            return meshes
        is_checked = meshes.coarse is not None or not near.fine.meshes
        if not (is_checked and meshes.is_accurate):
            meshes = solve_resolved(case, groups, meshes.fine) if meshes.fine.attempt.succeeded else None
        # A neighbour must not choose among steady states, nor be the reason for a worse answer than a cold start's.
        meshes = screened(meshes, near) if meshes is not None and is_resolved(meshes) else None
    if meshes is None and case.holds and case.is_holding:
        meshes = holding.solve_held(case, solve)
    elif meshes is None:
        meshes = chosen_state(case, solve_resolved(case, groups))
    if not meshes.fine.attempt.succeeded:
        raise SolveError(explain_failure(meshes.fine))
    return judged(case, meshes)


def _as_found(case: Case, meshes: Pair) -> Case:
    """The case with the values that its holds have found, which must be possible ones."""
    if not (case.holds and case.is_holding):
        return case
    try:
        return case.moved_to(holding.found_values(case, meshes.fine))
    except InputError as error:
        raise SolveError(f"The held results need an input that is not possible. {error}") from None


def _solve_with_program(case: Case, meshes: Pair) -> Pair:
    """The built-in solver chose the mesh. The program solves on it, starting from the coarser solution."""
    fine = meshes.fine
    start = fine.attempt.unknowns
    if meshes.coarse is not None and meshes.coarse.attempt.succeeded:
        start = meshing.start_from(meshes.coarse, fine.model, fine.groups, fine.meshes, fine.parameters)
    whole = WholeModel(case, fine, start)
    if fine.model.system.size:
        executable.solve_with_executable(whole.model, str(case.solver))
    return replace(meshes, fine=meshing.with_unknowns(fine, whole.unknowns()))


def checked_solution(case: Case, meshes: Pair) -> Solution:
    fine, solution = meshes.fine, Solution(case, meshes)
    model = fine.model
    for check, notice in broken_checks(fine):
        if check.role == "refusal":
            raise SolveError(notice.message)
        if check.role == "warning" and notice not in solution.warnings:
            solution.warnings.append(notice)
    _judge_mesh(solution, meshes)
    solution.warnings += meshes.notices
    # What lies outside its bounds is within the error that was just judged. Adding zero clears a negative zero.
    raw = fine.outputs[:, model.reported]
    values = np.where(np.isfinite(raw), np.minimum(np.maximum(raw, model.low), model.high) + 0.0, np.nan)
    if model.has_kinetics and meshes.coarse is not None:
        values[_is_noise(meshes.coarse, fine)] = 0.0
    first = values[0].tolist()
    solution.results = {name: first[number] for name, number in model.results.items()}
    solution.channel_results = {
        name: values[fine.groups.bank(name).of_channel, number] for name, number in model.channel_results.items()
    }
    if np.isnan(values).any():
        _leave_out_undefined(solution)
    if finish := getattr(case.flowsheet.equations, "finish", None):
        finish(solution)
    return _with_user_results(solution)


def _with_user_results(solution: Solution) -> Solution:
    if solution.case.results:
        own = solution.meshes.fine.model.results if solution.meshes else ()
        solution.later_specs = user_results.add_afterwards(solution.case, solution.results, solution.spec, own)
        if any(math.isnan(solution.results[name]) for name in solution.later_specs):
            _leave_out_undefined(solution)
        for message in user_results.common_values(solution.case):
            solution.warn("common_value", message)
    return solution


def _is_noise(coarse: OnMesh, fine: OnMesh) -> np.ndarray:
    """The results that are too small for the meshes to have been held to them, and on which they do not agree."""
    model = fine.model
    results, rough = fine.outputs[:, model.reported], coarse.outputs[:, model.reported]
    is_small = (model.low == 0) & (np.abs(results) < meshing.TOLERANCE * np.abs(fine.outputs[:, model.floors]))
    with np.errstate(invalid="ignore"):
        return is_small & (np.abs(results - rough) > NOISE * np.abs(results))


def _judge_mesh(solution: Solution, meshes: Pair) -> None:
    if meshes.is_accurate or (meshes.coarse is None and meshes.error == 0):
        return
    elements = meshes.fine.model.elements
    if meshes.doubt > (HOPELESS_WITH_KINETICS if meshes.fine.model.has_kinetics else HOPELESS_ERROR):
        raise SolveError(
            f"No trustworthy solution: a front{roughest_place(meshes.fine)} is too steep for a mesh of {elements} "
            "elements. A rate is probably extreme, or something runs out abruptly."
        )
    what = "a profile has a front that is not resolved, though the results agree"
    if meshes.error >= meshing.TOLERANCE:
        what = f"results differ by up to {meshes.error:.2%}"
    solution.warn("mesh_error", f"Between meshes of {elements // 2} and {elements} elements, {what}.")


def _leave_out_undefined(solution: Solution) -> None:
    undefined = [name for name, value in solution.results.items() if value != value]
    own = [name for name, values in solution.channel_results.items() if np.isnan(values).any()]
    solution.results = {name: value for name, value in solution.results.items() if name not in undefined}
    solution.channel_results = {name: v for name, v in solution.channel_results.items() if name not in own}
    # It is no surprise that one unit of many has nothing to convert, or that a closed stream has no composition.
    told = [name for name in undefined if not _OF_NOTHING.match(name)]
    if names := ", ".join([*told, *(f"each channel's {name}" for name in own if not _OF_NOTHING.match(name))]):
        solution.warn("undefined", f"Left out, for want of a finite value at these inputs: {names}.")


def build_model(case: Case) -> Any:
    if solve_outside_pyomo(case):
        raise InputError(f"{case.name}: this case's method is solved outside Pyomo, so there is no model to build.")
    with LOCK:
        fine = (meshes := _solve_meshes(case, None)).fine
        case = _as_found(case, meshes)
        whole = WholeModel(case, fine, fine.attempt.unknowns)
    whole.settle_meshes()
    limit_inputs(whole.model, case)
    executable.add_scaling_factors(whole.model)
    return whole.model
