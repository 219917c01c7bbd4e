"""Find a pair of meshes on which a case is accurate: by moving and doubling them, or by marching."""

from dataclasses import replace

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.channel_groups import Groups
from mureactor.engine.compiled import Compiled, compiled
from mureactor.engine.meshing import COARSEST, TOLERANCE, OnMesh, Pair, compare, solve_on, start_from
from mureactor.solver.axis import Mesh, graded_edges
from mureactor.solver.march import March
from mureactor.solver.mesh import ROUGHNESS, moved_edges, resampled_edges
from mureactor.solver.newton import HOMOTOPY_STEPS, QUICK_STEPS, Attempt
from mureactor.solver.radius import FEWEST_NODES
from mureactor.solver.shooting import shoot, surveys_from
from mureactor.solver.survey import Survey

FINEST, FINEST_MARCHED = 128, 256
MOVES, MARCHES = 8, 4
# A stalled homotopy that a better mesh carries no further than this has met a physical limit.
HOMOTOPY_PROGRESS = 1.02
# The coarsest meshes are not worth moving from a solution as rough as this.
HOPELESS_ROUGHNESS = 0.03
# The most entries that diffusion along a radius may bring to a Jacobian. Compiling takes time in proportion.
LARGEST_MODEL = 5e5


def solve_adaptively(case: Case, groups: Groups, near: OnMesh | None = None) -> Pair:
    """The first pair of meshes that is accurate, or else the nearest that any came."""
    first = compiled(case, COARSEST)
    if not first.notes.axes:
        return Pair(None, solve_on(case, groups, first, [], near), 0.0)
    if not first.marched:
        return refine(case, groups, near)
    start = near or quick_start(case, groups)
    if start.attempt.succeeded and start.model.elements <= 2 * COARSEST and start.roughest < HOPELESS_ROUGHNESS:
        if (quick := refine(case, groups, start, finest=2 * COARSEST, steps=QUICK_STEPS)).is_accurate:
            return quick
        start = quick.fine if quick.fine.attempt.succeeded else start
    marched = solve_by_marching(case, groups, start)
    if marched is not None and marched.is_accurate:
        return marched
    # With a radius each mesh is dear, and where a march fails too a finer one is no cure. The first shows the cause.
    is_lost = bool(first.radii) and marched is None and not start.attempt.succeeded
    refined = refine(case, groups, near, finest=2 * COARSEST if is_lost else FINEST)
    return refined if marched is None or refined.is_accurate or refined.doubt <= marched.doubt else marched


def most_elements(model: Compiled, nodes: int) -> int:
    """The finest mesh that is worth compiling with that many radial nodes."""
    if nodes == FEWEST_NODES:
        return FINEST_MARCHED
    per_element = 3 * nodes**2 * sum(len(radius.species) for radius in model.radii)
    return 2 ** int(np.log2(max(LARGEST_MODEL / per_element, 1)))


def quick_start(case: Case, groups: Groups) -> OnMesh:
    """A short try from cold, on the coarsest mesh."""
    first = compiled(case, COARSEST)
    return solve_on(case, groups, first, _next_meshes(None, first), None, QUICK_STEPS)


def refine(
    case: Case,
    groups: Groups,
    best: OnMesh | None,
    elements: int = COARSEST,
    finest: int = FINEST,
    steps: int = HOMOTOPY_STEPS,
    from_cold: bool = True,
) -> Pair:
    """Move the edges to where the profiles are rough, and double their number where that is not enough."""
    kept, stalls, fewest = None, 0, elements
    nodes = best.model.nodes if best else FEWEST_NODES
    if best is not None and nodes > FEWEST_NODES:
        finest = min(finest, max(most_elements(best.model, nodes), 2 * elements))
    while elements < finest:
        models = compiled(case, elements, nodes), compiled(case, 2 * elements, nodes)
        roughest = np.inf
        for _ in range(MOVES):
            meshes = _next_meshes(best, models[1])
            coarse = solve_on(case, groups, models[0], [_halved(mesh) for mesh in meshes], best, steps, from_cold)
            source = coarse if best is None or coarse.progress >= best.progress else best
            pair = compare(coarse, solve_on(case, groups, models[1], meshes, source, steps, from_cold))
            if pair.is_accurate:
                return pair
            leader = pair.fine if pair.fine.progress >= coarse.progress else coarse
            advanced = best is None or leader.progress > min(HOMOTOPY_PROGRESS * best.progress, (1 + best.progress) / 2)
            if best is None or leader.progress >= best.progress:
                best = leader
            if pair.fine.attempt.succeeded and (kept is None or pair.doubt <= max(kept.doubt, TOLERANCE)):
                kept = pair
            rough = leader.roughest
            stalls = 0 if advanced or best.attempt.succeeded else stalls + 1
            if not advanced and (rough > 0.7 * roughest or rough < ROUGHNESS / 10):
                break
            roughest = rough
        assert best is not None
        if stalls >= 2 and elements > fewest and (best.is_smooth or not best.progress or elements >= 32):
            break
        elements *= 2
    assert best is not None
    return kept or Pair(None, best, np.inf)


def _next_meshes(best: OnMesh | None, model: Compiled) -> list[Mesh]:
    if best is None or not best.attempt.converged:
        return [Mesh(graded_edges(axis.elements)) for axis in model.notes.axes]
    return [
        replace(mesh, edges=resampled_edges(moved_edges(mesh.edges, best.need(number)), axis.elements), front=None)
        for number, (mesh, axis) in enumerate(zip(best.stretched, model.notes.axes, strict=True))
    ]


def _halved(mesh: Mesh) -> Mesh:
    return replace(mesh, edges=mesh.edges[::2])


def solve_by_marching(case: Case, groups: Groups, start: OnMesh) -> Pair | None:
    """From the inlets that `start` has. None if the unit cannot be marched from there."""
    best, elements, nodes = None, COARSEST, start.model.nodes
    finest = min(FINEST_MARCHED, most_elements(start.model, nodes))
    for round_number in range(MARCHES):
        start = replace(start, attempt=Attempt(start.attempt.unknowns, True, start.attempt.homotopy))
        system = start.model.system
        rows = system.rows(start.attempt.unknowns, start.model.parameters(case, groups, start.meshes)).copy()
        surveys = surveys_from(start.model.marched, rows)
        if not all(survey.march.is_whole for survey in surveys):
            break
        start = replace(start, attempt=replace(start.attempt, unknowns=system.gather(rows[:, : system.size])))
        elements, marches = _fewest_elements(surveys, elements, finest)
        if marches is None:
            break
        coarse = _on_marched_mesh(case, groups, compiled(case, elements, nodes), start, marches[0])
        fine = _on_marched_mesh(case, groups, compiled(case, 2 * elements, nodes), start, marches[1])
        if coarse is None or fine is None:
            break
        pair = compare(coarse, fine)
        if not pair.is_accurate and fine.progress and any(mesh.from_plug_flow for mesh in fine.meshes):
            return refine(case, groups, fine, elements, FINEST_MARCHED)
        best = pair if best is None or pair.doubt <= max(best.doubt, TOLERANCE) else best
        if pair.is_accurate or not fine.attempt.succeeded:
            break
        # The first march may only have had the wrong inlet. After that, it takes more elements.
        elements *= 2 if round_number and 2 * elements < finest else 1
        start = fine
    return best


def _fewest_elements(surveys: list[Survey], elements: int, finest: int) -> tuple[int, list[list[March]] | None]:
    """The coarser size of the first pair of marches that looks accurate, and the pair. It takes no compiling."""

    def marches(count: int) -> list[March]:
        found = [march for survey in surveys if (march := survey.on(count))]
        return found if len(found) == len(surveys) else []

    coarse, pair = marches(elements), None
    while True:
        fine = marches(2 * elements)
        if coarse and fine:
            pair = elements, [coarse, fine]
            errors = [survey.error(march.values[-1]) for survey, march in zip(surveys, coarse, strict=True)]
            if max(errors) < TOLERANCE / 2 and all(march.tolerance < ROUGHNESS for march in fine):
                return pair
        if 2 * elements >= finest:
            return pair or (elements, None)
        elements, coarse = 2 * elements, fine


def _on_marched_mesh(case: Case, groups: Groups, model: Compiled, start: OnMesh, marches: list[March]) -> OnMesh | None:
    meshes = [Mesh(mesh.edges, grading=mesh.grading) for mesh in _next_meshes(start, model)]
    parameters = model.parameters(case, groups, meshes)
    shot = shoot(model.marched, start_from(start, model, groups, meshes, parameters), parameters, marches)
    if shot is None:
        return None
    attempt, parameters, marched = shot
    for element, mesh in zip(model.marched, marched, strict=True):
        meshes[element.number] = replace(mesh, grading=meshes[element.number].grading)
    return OnMesh(model, groups, meshes, parameters, attempt, is_marched=True)
