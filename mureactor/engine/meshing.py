"""A case solved on one mesh, and on a pair of meshes that check each other."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.channel_groups import Groups
from mureactor.cases.schema import Notice
from mureactor.engine.compiled import Compiled
from mureactor.solver.amounts import ABSENT
from mureactor.solver.axis import Mesh
from mureactor.solver.mesh import ROUGHNESS, roughness, tail_roughness
from mureactor.solver.newton import HOMOTOPY_STEPS, Attempt, at_homotopy, cold_start, newton, raise_homotopy
from mureactor.solver.newton import TOLERANCE as TIGHTEST
from mureactor.solver.predictor import NO_PREDICTOR, Predictor
from mureactor.solver.radius import FEWEST_NODES
from mureactor.solver.shooting import retrace
from mureactor.solver.system import Array

COARSEST = 8
TOLERANCE = 1e-3
ROUNDING, TRACE_SCALE = 1e-6, 1e-2
WARM_JACOBIANS, PREDICTED_JACOBIANS = 12, 2
# Newton's last step, for a result whose mesh error is far larger, and for a mesh that only measures that error.
CHECKED_TOLERANCE, COARSE_TOLERANCE = 1e-8, 1e-6


@dataclass
class OnMesh:
    """An attempt on one mesh. `meshes` has one for each axis."""

    model: Compiled
    groups: Groups
    meshes: list[Mesh]
    parameters: Array
    attempt: Attempt
    predictor: Predictor = NO_PREDICTOR
    is_marched: bool = False

    @cached_property
    def outputs(self) -> Array:
        """A row for each group of channels."""
        homotopy = self.attempt.homotopy
        return self.model.system.outputs(
            self.attempt.unknowns, self.parameters if homotopy == 1 else at_homotopy(self.parameters, homotopy)
        )

    @cached_property
    def roughness(self) -> list[Array]:
        found = []
        for (values, floors), edges in zip(self.model.series, (mesh.edges for mesh in self.meshes), strict=True):
            profiles = self.outputs[:, values].reshape(-1, 3 * len(edges) - 2)
            found.append(roughness(profiles, np.abs(self.outputs[:, floors])) if len(profiles) else np.diff(edges) * 0)
        return found

    def need(self, axis: int) -> Array:
        """What the edges of an axis are to share out: its roughness, and that of the traces of a user's reactions."""
        if self.model.notes.axes[axis].kinetics is None:
            return self.roughness[axis]
        profiles = self.outputs[:, self.model.series[axis][0]].reshape(-1, 3 * len(self.meshes[axis].edges) - 2)
        return np.fmax(self.roughness[axis], tail_roughness(profiles) / 30)

    @cached_property
    def is_smooth(self) -> bool:
        return self.roughest < ROUGHNESS

    @cached_property
    def roughest(self) -> float:
        is_folded = any(mesh.front and (np.diff(mesh.edges) <= 0).any() for mesh in self.stretched)
        if is_folded or not self.attempt.converged:
            return np.inf
        return float(np.max([0.0, *(np.nan_to_num(rough, nan=np.inf).max() for rough in self.roughness)]))

    @cached_property
    def stretched(self) -> list[Mesh]:
        """The meshes as they lie, after following their fronts."""
        stretches = self.outputs[0, self.model.stretches]
        return [m.stretched(stretch) if m.front else m for m, stretch in zip(self.meshes, stretches, strict=True)]

    def scales(self) -> Array:
        """Each unknown's size. A trace's is its peak; on a marched mesh its peak so far, so that a seed counts."""
        system, unknowns = self.model.system, self.attempt.unknowns
        rows = system.rows(unknowns, self.parameters)
        scales = system.rows(system.scales(unknowns, self.parameters), self.parameters)
        for element in self.model.marched:
            columns = element.columns[1:, element.nothing > 0]
            own, stated = np.maximum.accumulate(np.abs(rows[:, columns]), axis=1), scales[:, columns]
            own = own if self.is_marched else np.where(own[:, -1:] < TRACE_SCALE * stated, own[:, -1:], stated)
            scales[:, columns] = np.where(own > ABSENT, own, stated)
        return system.gather(scales[:, : system.size])

    def rounded(self) -> "OnMesh":
        """With its kinks rounded off, as an optimiser's start; but as it is, if that would bend a trace's rate."""
        system, parameters = self.model.system, self.parameters.copy()
        parameters[:, [system.column[id(r)] for r in self.model.notes.roundings if id(r) in system.column]] = ROUNDING
        attempt = newton(system, self.attempt.unknowns, parameters)
        rounded = replace(self, parameters=parameters, attempt=attempt)
        is_share = [spec.unit == "" for spec in self.model.specs]
        with np.errstate(invalid="ignore"):
            change = (rounded.outputs - self.outputs)[:, self.model.reported][:, is_share]
        return rounded if attempt.converged and not (np.abs(change) > TOLERANCE).any() else self

    @property
    def progress(self) -> float:
        return self.attempt.homotopy if self.attempt.converged else 0.0


@dataclass(frozen=True)
class Pair:
    """`error` is the largest relative difference between the two meshes' results: about the coarse one's error.

    `unique_at` is a solution nearby that was found to be far from having other steady states. `probes` are
    the coarse mesh with its radial nodes moved. It `is_probed` once those have settled the number of nodes.
    """

    coarse: OnMesh | None
    fine: OnMesh
    error: float
    notices: tuple[Notice, ...] = ()
    unique_at: OnMesh | None = None
    probes: tuple[OnMesh, ...] = ()
    is_probed: bool = False

    @property
    def doubt(self) -> float:
        """With a user's reactions, meshes that both miss a front may agree on a wrong result."""
        return max(self.error, self.fine.roughest) if self.fine.model.has_kinetics else self.error

    @property
    def is_accurate(self) -> bool:
        return self.fine.attempt.succeeded and self.error < TOLERANCE and self.fine.is_smooth


def start_from(source: OnMesh, model: Compiled, groups: Groups, meshes: list[Mesh], parameters: Array) -> Array:
    """The unknowns of `source`, carried to another mesh and another grouping of channels."""
    same_mesh = source.model is model and all(a is b for a, b in zip(meshes, source.meshes, strict=True))
    if same_mesh and len(groups) == len(source.groups) == 1:
        return source.attempt.unknowns
    of_channel = source.groups.widest.of_channel
    old = of_channel[np.minimum(groups.widest.first, len(of_channel) - 1)]
    known = source.model.system.rows(source.attempt.unknowns, source.parameters)[old, : source.model.system.size]
    if same_mesh:
        return model.system.gather(known)
    rows = np.tile(model.system.model_unknowns(), (len(groups), 1))
    layout, known = model.layout.regraded(meshes, source.model.layout, known, source.meshes)
    model.layout.fill(rows, [m.edges for m in meshes], layout, known, [m.edges for m in source.stretched])
    for axis in (axis for axis in model.notes.axes if axis.igniting):
        rows[:, model.system.column_of(axis.block.stretch)] = 0.0
    return model.system.gather(rows)


def solve_on(
    case: Case,
    groups: Groups,
    model: Compiled,
    meshes: list[Mesh],
    source: OnMesh | None,
    steps: int = HOMOTOPY_STEPS,
    from_cold: bool = True,
) -> OnMesh:
    """From `source` if that works, and otherwise `from_cold`, in at most that many `steps` of the homotopy."""
    system, parameters = model.system, model.parameters(case, groups, meshes)
    if source is not None and source.attempt.converged:
        start = start_from(source, model, groups, meshes, parameters)
        attempt = newton(system, start, at_homotopy(parameters, source.attempt.homotopy), jacobians=WARM_JACOBIANS)
        if attempt.converged:
            return OnMesh(model, groups, meshes, parameters, raise_homotopy(system, attempt, parameters, steps))
        failed = OnMesh(model, groups, meshes, parameters, attempt)
        # Where a front along a radius crosses many nodes, Newton's method may need to go element by element.
        if (
            model.radii
            and source.attempt.succeeded
            and (marched := retraced(case, with_unknowns(failed, start))) is not None
        ):
            return marched
        if not from_cold or any(mesh.from_plug_flow for mesh in meshes) or model.nodes > FEWEST_NODES:
            return failed
    return OnMesh(model, groups, meshes, parameters, cold_start(system, parameters, steps=steps))


def retraced(case: Case, start: OnMesh) -> OnMesh | None:
    """A march on the very meshes of `start`, from its inlets. None if that fails."""
    model, meshes = start.model, list(start.meshes)
    for element in model.marched:
        meshes[element.number] = replace(meshes[element.number], from_plug_flow=element.kinetics.is_back_mixed)
    parameters = model.parameters(case, start.groups, meshes)
    attempt = retrace(model.marched, start.attempt.unknowns, parameters, meshes) if model.marched else None
    return None if attempt is None else OnMesh(model, start.groups, meshes, parameters, attempt)


def _solve_again(case: Case, groups: Groups, source: OnMesh, tolerance: float) -> OnMesh:
    """On the same mesh, from the same solution and its factors, or from where the last few solutions point."""
    model, meshes = source.model, source.meshes
    if len(groups) > 1 and any(mesh.front for mesh in meshes):
        meshes = [replace(mesh, front=None) for mesh in source.stretched]
    parameters, is_alike = model.parameters(case, groups, meshes), len(groups) == len(source.groups)
    start = start_from(source, model, groups, meshes, parameters)
    factors = source.attempt.factors if is_alike else None
    predictor = source.predictor.extended(source.parameters, parameters, start) if is_alike else NO_PREDICTOR
    if (predicted := predictor.predict(parameters)) is not None:
        attempt = newton(model.system, predicted, parameters, factors, PREDICTED_JACOBIANS, tolerance)
        if attempt.converged:
            return OnMesh(model, groups, meshes, parameters, attempt, predictor)
    attempt = newton(model.system, start, parameters, factors, WARM_JACOBIANS, tolerance)
    return OnMesh(model, groups, meshes, parameters, attempt, predictor)


def compare(coarse: OnMesh, fine: OnMesh) -> Pair:
    if not (coarse.attempt.succeeded and fine.attempt.succeeded):
        return Pair(coarse, fine, np.inf)
    return Pair(coarse, fine, float(differences(coarse, fine).max(initial=0.0)))


def differences(coarse: OnMesh, fine: OnMesh) -> Array:
    """The relative difference in each result of two solutions, with a row for each group of channels."""
    model = fine.model
    results, rough = fine.outputs[:, model.reported], coarse.outputs[:, model.reported]
    with np.errstate(all="ignore"):
        errors = np.fmax(np.abs(results - rough), np.fmax(model.low - results, results - model.high))
        errors /= np.fmax(np.abs(results - fine.outputs[:, model.origins]), np.abs(fine.outputs[:, model.floors]))
    # A result that has no value, such as a yield of nothing, has no error either.
    return np.where(np.isfinite(errors), errors, 0.0)


def solve_near(case: Case, groups: Groups, near: Pair) -> Pair:
    """On the meshes of `near`, from its solution."""
    fine = _solve_again(case, groups, near.fine, TIGHTEST if near.coarse is None else CHECKED_TOLERANCE)
    if near.coarse is None or not (fine.attempt.succeeded and near.coarse.attempt.succeeded):
        return Pair(None, fine, 0.0)
    coarse, *probes = (_solve_again(case, groups, own, COARSE_TOLERANCE) for own in (near.coarse, *near.probes))
    return replace(compare(coarse, fine), probes=tuple(probes))


def with_unknowns(solved: OnMesh, unknowns: Array) -> OnMesh:
    return replace(solved, attempt=Attempt(unknowns, True))
