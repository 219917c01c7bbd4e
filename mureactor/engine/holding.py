"""Solve a case with a [hold] table from nothing: search with the holds left out, and then put them in force."""

from dataclasses import replace

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.channel_groups import Groups
from mureactor.cases.schema import Notice
from mureactor.engine import meshing
from mureactor.engine.hold_search import HoldSearch, Solve, held_misses, shown
from mureactor.engine.meshing import OnMesh, Pair
from mureactor.engine.refinement import solve_adaptively
from mureactor.errors import SolveError
from mureactor.solver.newton import Attempt
from mureactor.solver.predictor import NO_PREDICTOR

CODE = "several_holds"
_ROUNDS = 3


def found_values(case: Case, solved: OnMesh) -> dict[str, float]:
    return {path: float(solved.outputs[0, solved.model.results[path]]) for path in case.holds}


def solve_held(case: Case, solve: Solve) -> Pair:
    """The meshes of the case with its holds in force. Raises `SolveError` with the nearest that the search came."""
    search, notices = HoldSearch(case, solve), []
    _check_targets(case, search)
    if len(case.holds) > 1:
        places = search.for_several()
    else:
        ((path, hold),), place = case.holds.items(), search.for_one()
        if place is None and search.solved and case.numbers[path] and case.inputs[path].bounds.low < 0:
            signed = HoldSearch(case, solve, may_change_sign=True)
            search, place = (search, None) if (place := signed.for_one()) is None else (signed, place)
        places = None if place is None else (place,)
        if place is not None and (other := search.another(place)) is not None:
            message = (
                f"{hold.result} is also held by {path} of about {shown(case, path, search.values((other,))[path])}. "
                f"For that answer, give {path} a value near it to start from."
            )
            notices.append(Notice(CODE, message))
    if places is None:
        raise SolveError(search.explain())
    meshes = _in_force(case, search.values(places), solve)
    return replace(meshes, notices=(*meshes.notices, *notices))


def _check_targets(case: Case, search: HoldSearch) -> None:
    search.misses(*[0.0] * len(case.holds))
    for solution in search.solved.values():
        assert solution.meshes is not None
        model = solution.meshes.fine.model
        for hold in case.holds.values():
            if case.numbers[hold.at] not in (bounds := model.specs[model.results[hold.result]].bounds):
                hint = " For a percentage, write it with %." if bounds.high == 1 else ""
                raise case.error(hold.at, f"{hold.result} is always {bounds.text()}.{hint}")
            if case.numbers[hold.at] in (bounds.low, bounds.high):
                problem = f"that is the limit of {hold.result}, which no one value of {hold.by} gives"
                raise case.error(hold.at, f"{problem}. Hold it a little short of that, as at 99.9 %.")


def _in_force(case: Case, values: dict[str, float], solve: Solve) -> Pair:
    """The case by itself at these values must give the held results, so that a hold picks no unstable state."""
    for _ in range(_ROUNDS):
        moved = case.moved_to(values).with_solver(None)
        free, groups = solve(moved.holding(False), None, False).meshes, Groups(moved)
        assert free is not None
        meshes = meshing.solve_near(moved, groups, Pair(free.coarse and _afresh(free.coarse), _afresh(free.fine), 0.0))
        if not meshes.fine.attempt.succeeded:
            break
        if not meshes.is_accurate and (finer := solve_adaptively(moved, groups, meshes.fine)).doubt < meshes.doubt:
            meshes = finer
        misses, sizes = held_misses(moved, free.fine)
        if (np.abs(misses) <= 3 * meshing.TOLERANCE * sizes).all():
            return replace(meshes, notices=free.notices)
        values = found_values(case, meshes.fine)
    where = " and ".join(f"{path} = {shown(case, path, number)}" for path, number in values.items())
    results = " and ".join(hold.result for hold in case.holds.values())
    why = "it jumps past the value, as at an ignition, or does not change"
    why = why if len(values) == 1 else "one of them follows from the others, or does not change, or jumps"
    raise SolveError(f"{results} cannot be held: near {where} {why}.")


def _afresh(solved: OnMesh) -> OnMesh:
    """Without the factors, which are those of other equations."""
    attempt = Attempt(solved.attempt.unknowns, solved.attempt.converged, solved.attempt.homotopy)
    return replace(solved, attempt=attempt, predictor=NO_PREDICTOR)
