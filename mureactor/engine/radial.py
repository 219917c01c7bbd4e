"""Check the error along a radius, and add nodes until it is small.

The two meshes of a pair have the same nodes, so they cannot see this error. The coarser one is solved again with its
nodes moved in several ways. A layer that is too thin for them, or a front between two, then changes the results.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.channel_groups import Groups
from mureactor.cases.schema import Notice
from mureactor.engine.compiled import Compiled, compiled
from mureactor.engine.meshing import COARSEST, TOLERANCE, OnMesh, Pair, differences, retraced, solve_on, start_from
from mureactor.engine.refinement import most_elements, quick_start, solve_adaptively
from mureactor.errors import SolveError
from mureactor.solver.amounts import TRACE
from mureactor.solver.axis import Mesh
from mureactor.solver.dead_core import focus_on_front
from mureactor.solver.newton import Attempt
from mureactor.solver.radius import FEWEST_NODES, SHIFTS, Grading

NODES = (FEWEST_NODES, 14, 22, 34)
FOCUSINGS = 3
# The axis has the rest of the tolerance: the finer mesh of a pair needs far less than half.
RADIAL_TOLERANCE, HOPELESS = TOLERANCE / 2, 0.01
# What leaves at less than this share of its peak is worth a warning, but neither a refusal nor the most nodes.
LITTLE = 1e-4
# On a rougher mesh than this, moving the nodes shows the error of the axis and not that of the radius.
SMOOTH_ENOUGH = 0.03
# With this the nodes are spread over the whole radius.
EVEN = Grading(shift=50.0)


class RadialError(NamedTuple):
    """The `largest` relative change of a result, and the `gross` one, which leaves traces out."""

    largest: float
    gross: float
    result: str = ""


def solve_resolved(case: Case, groups: Groups, near: OnMesh | None = None) -> Pair:
    """As `solve_adaptively`, with as many radial nodes as the case needs."""
    if not compiled(case, COARSEST).radii:
        return solve_adaptively(case, groups, near)
    if near is None:
        # It costs least to find the number of nodes on the coarsest mesh.
        near = quick_start(case, groups)
        if not near.attempt.succeeded:
            near = retraced(case, near) or near
        while near.attempt.succeeded and near.roughest < SMOOTH_ENOUGH and near.model.nodes < NODES[-2]:
            error = _error(near, _probes(case, near))
            if error.gross < RADIAL_TOLERANCE or (finer := _with_more_nodes(case, near)) is None:
                break
            near = finer
    return _resolved(case, solve_adaptively(case, groups, near))


def is_resolved(meshes: Pair) -> bool:
    """Whether a pair is accurate along its axes, and by its probes along any radius."""
    is_sure = not meshes.fine.model.radii or _error(meshes.coarse, meshes.probes).largest < RADIAL_TOLERANCE
    return meshes.is_accurate and is_sure


def judged(case: Case, meshes: Pair) -> Pair:
    """The pair with enough nodes, or with a warning if it falls short. Raises `SolveError` if it is far off."""
    if not meshes.fine.model.radii:
        return meshes
    notices, meshes = meshes.notices, meshes if meshes.is_probed else _resolved(case, meshes)
    if (error := _error(meshes.coarse, meshes.probes)).largest < RADIAL_TOLERANCE:
        return replace(meshes, notices=notices)
    nodes, radii = meshes.fine.model.nodes, meshes.fine.model.radii
    where = " or ".join(sorted({"across the tube" if own.flows_along else "inside the particles" for own in radii}))
    if error.gross > HOPELESS:
        raise SolveError(
            f"No trustworthy solution: a profile {where} is too steep for {nodes} radial nodes. A rate is probably "
            "extreme or a diffusivity tiny, or something runs out abruptly."
        )
    message = f"As the {nodes} radial nodes {where} are moved, {error.result} changes by {100 * error.largest:.2g} %."
    message += " Only traces are in doubt." if error.gross < RADIAL_TOLERANCE else ""
    return replace(meshes, notices=(*notices, Notice("mesh_error", message)))


def sharpened(case: Case, meshes: Pair) -> OnMesh:
    """The solution in which to look for a particle's other steady states.

    A node that is far from its neighbours can ignite alone. So what few nodes show is sought again among the most.
    """
    fine, coarse = meshes.fine, meshes.coarse
    rows, searches = fine.model.system.rows(fine.attempt.unknowns, fine.parameters), fine.model.steady_states
    if coarse is None or not any(own.element.radial.size and own.on_surface(rows) for own in searches):
        return fine
    nodes = max((own for own in NODES if _fits(coarse.model, own)), default=0)
    if nodes <= fine.model.nodes:
        return fine
    even = [replace(mesh, grading=mesh.grading if mesh.grading.focus else EVEN) for mesh in coarse.stretched]
    found = _carried(case, coarse, nodes, even)
    return found if found.attempt.succeeded else fine


def _fits(model: Compiled, nodes: int) -> bool:
    return 2 * model.elements <= most_elements(model, nodes)


def _resolved(case: Case, meshes: Pair) -> Pair:
    """The pair with its probes, or one with more nodes if those disagree with it."""
    tried = list[Pair]()
    while True:
        if not np.isfinite(_error(meshes.coarse, meshes.probes).gross):
            meshes = replace(meshes, probes=_probes(case, meshes.coarse))
        error, tried = _error(meshes.coarse, meshes.probes), [*tried, replace(meshes, is_probed=True)]
        if (error.largest if meshes.fine.model.nodes < NODES[-2] else error.gross) < RADIAL_TOLERANCE:
            break
        # What meets a bound, or fails twice, has some other cause. The first attempt shows that best.
        failures = [own.fine.attempt for own in tried[-2:] if not own.fine.attempt.succeeded]
        if len(failures) == 2 or any(attempt.blocked is not None for attempt in failures):
            break
        if (start := _with_more_nodes(case, meshes.coarse or meshes.fine)) is None:
            break
        meshes = solve_adaptively(case, start.groups, start)
    if meshes.is_accurate and error.gross < RADIAL_TOLERANCE:
        return tried[-1]
    solved = [own for own in reversed(tried) if own.fine.attempt.succeeded]
    return min(solved, key=lambda own: max(own.doubt, _error(own.coarse, own.probes).gross), default=tried[0])


def _error(solved: OnMesh | None, probes: Sequence[OnMesh]) -> RadialError:
    if solved is None or not probes or not all(own.attempt.succeeded for own in (solved, *probes)):
        return RadialError(np.inf, np.inf)
    model, changes = solved.model, np.max([differences(probe, solved) for probe in probes], axis=0)
    results, floors = (np.abs(solved.outputs[:, where]) for where in (model.reported, model.floors))
    # Only what leaves has a floor that follows it down to a trace.
    is_outflow = np.array(
        [spec.bounds.low == 0 and bool({"outlet", "streams"} & {*spec.path.split(".")}) for spec in model.specs]
    )
    is_little = is_outflow & (results < LITTLE / TRACE * floors) & ["length" not in spec.path for spec in model.specs]
    worst = model.specs[int(changes.max(axis=0).argmax())].path
    return RadialError(float(changes.max()), float(changes[~is_little].max(initial=0.0)), worst)


def _probes(case: Case, solved: OnMesh | None) -> tuple[OnMesh, ...]:
    """The solutions with moved nodes. None at all if one of them is hopeless."""
    if solved is None or not solved.attempt.succeeded:
        return ()
    moves = [[replace(m, grading=replace(m.grading, shift=shift)) for m in solved.stretched] for shift in SHIFTS]
    # A core may be dead inside the last node, which a shift hardly moves.
    focused, probes = _focused(solved), list[OnMesh]()
    is_new = any(new.grading.focus and not old.grading.focus for new, old in zip(focused, solved.meshes, strict=True))
    for meshes in [*moves, *([focused] if is_new else [])]:
        probes.append(_carried(case, solved, solved.model.nodes, meshes))
        if _error(solved, probes).gross > HOPELESS:
            return ()
    return tuple(probes)


def _carried(case: Case, solved: OnMesh, nodes: int, meshes: list[Mesh]) -> OnMesh:
    """A solution on other nodes. From an attempt that failed, only the inlets are of use."""
    model, groups = compiled(case, solved.model.elements, nodes), solved.groups
    if solved.attempt.converged:
        return solve_on(case, groups, model, meshes, solved, from_cold=False)
    parameters = model.parameters(case, groups, meshes)
    unknowns = start_from(solved, model, groups, meshes, parameters)
    start = OnMesh(model, groups, meshes, parameters, Attempt(unknowns, False))
    return retraced(case, start) or start


def _with_more_nodes(case: Case, solved: OnMesh) -> OnMesh | None:
    model = solved.model
    nodes = next((own for own in NODES if own > model.nodes), None)
    if nodes is None or not _fits(model, nodes):
        return None
    # The new nodes show better where a front is, and moving them again takes no compiling.
    for _ in range(FOCUSINGS):
        found = _carried(case, solved, nodes, meshes := _focused(solved))
        if not (found.attempt.succeeded and any(mesh.grading.focus for mesh in meshes)):
            return solved if solved.model.nodes == nodes else found
        solved = found
    return solved


def _focused(solved: OnMesh) -> list[Mesh]:
    meshes, rows = list(solved.stretched), solved.model.system.rows(solved.attempt.unknowns, solved.parameters)
    for element in solved.model.marched if solved.attempt.succeeded else ():
        mesh = meshes[element.number]
        with np.errstate(all="ignore"):
            meshes[element.number] = replace(mesh, grading=focus_on_front(element, rows, mesh))
    return meshes
