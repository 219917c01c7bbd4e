"""The units in a user's own Pyomo model. Their number of elements is fixed, but with reactions their edges can move."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mureactor.solver import tank_states
from mureactor.solver.annotations import adopt_annotations, annotations
from mureactor.solver.axial_error import HOPELESS, TOLERANCE, is_misfired, outlet_error
from mureactor.solver.axis import Axis, Mesh, graded_edges
from mureactor.solver.element import LEAST_ELEMENTS, Element
from mureactor.solver.mesh import ROUGHNESS, Layout, moved_edges, roughness
from mureactor.solver.newton import QUICK_STEPS, Attempt, at_homotopy, cold_start, newton, raise_homotopy
from mureactor.solver.nlp import NEGLIGIBLE
from mureactor.solver.radial_error import radial_notes
from mureactor.solver.shooting import shoot
from mureactor.solver.steady_states import SteadyStates
from mureactor.solver.system import Array, System
from mureactor.solver.unit_checks import UnitChecks, scaling_factors

MOVES = 12


def active_axes(model: Any) -> list[Axis]:
    inside = {id(block) for block in model.block_data_objects(active=True)}
    return [axis for axis in annotations(model).axes if id(axis.block) in inside]


def watched(axes: list[Axis]) -> list[Any]:
    """What a system needs as its last outputs, for `OwnModel` to judge the meshes of these axes."""
    return [term for axis in axes for values, floor in axis.series for term in (*values, floor)]


@dataclass(frozen=True, eq=False)
class Solved:
    attempt: Attempt
    parameters: Array
    meshes: list[Mesh]
    notes: tuple[str, ...] = ()


class OwnModel:
    """The compiled `system` of a model, whose first outputs are the `outputs`, and what its units say of a solve."""

    def __init__(self, model: Any, outputs: list[Any]) -> None:
        adopt_annotations(model)
        self._model, self._all_axes = model, active_axes(model)
        for radius in filter(None, (axis.radius for axis in self._all_axes)):
            radius.mend()
        # What a unit says of its states does not hold for scaled ones, and moved edges would not be carried back.
        is_scaled = scaling_factors(model) is not None
        self._axes = [axis for axis in self._all_axes if axis.kinetics and not is_scaled]
        stirred = [] if is_scaled else tank_states.inside(model)
        self.system = system = System(model, [*outputs, *tank_states.watched(stirred), *watched(self._axes)])
        if self._all_axes or stirred:
            # A species that is absent must be able to be exactly zero, or it never settles against its own size.
            system.bounds[0, (system.bounds[0] > 0) & (system.bounds[0] <= NEGLIGIBLE)] = 0.0
        self._tanks = tank_states.Tanks(system, stirred if system.is_square else [], len(outputs))
        self._checks = UnitChecks(model, system, [axis for axis in self._all_axes if axis not in self._axes])
        self._known_errors: dict[Solved, dict[int, tuple[float, float]]] = {}

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._model, self.system)

    @cached_property
    def _elements(self) -> list[Element]:
        listed = [(n, axis) for n, axis in enumerate(annotations(self._model).axes) if axis in self._axes]
        found = (Element(self.system, self._layout, n, axis) for n, axis in listed if axis.elements >= LEAST_ELEMENTS)
        return [element for element in found if element.is_whole]

    @cached_property
    def impossible(self) -> str | None:
        """What is wrong with the model whatever its solution."""
        faults = (fault for axis in self._all_axes if (fault := axis.fault()))
        return next(faults, None) or self._checks.impossible_input(self.system.model_parameters())

    def as_it_is(self, unknowns: Array, parameters: Array) -> Solved:
        return Solved(Attempt(unknowns, True), parameters, [axis.present_mesh() for axis in self._axes])

    def solve(self, start: Array, parameters: Array) -> Solved:
        """Of a square model."""
        solved = self._on_meshes(start, parameters)
        if not self._tanks:
            return solved
        attempt, notes = self._tanks.lasting(solved.attempt, solved.parameters)
        return replace(solved, attempt=attempt, notes=tuple(notes))

    def explain(self, failed: Solved) -> str | None:
        """The likely cause of a square solve that failed."""
        cause = self._checks.explain(failed.attempt, failed.parameters)
        return f"{cause or ''} A unit with a steep front may need more elements".lstrip() if self._axes else cause

    def _on_meshes(self, start: Array, parameters: Array) -> Solved:
        """On the present meshes if they serve, and otherwise on better ones."""
        system, present = self.system, self.as_it_is(start, parameters)
        if not (attempt := newton(system, start, parameters)).succeeded:
            attempt = cold_start(system, parameters, start, *([QUICK_STEPS] if self._axes else []))
        best = replace(present, attempt=attempt)
        if not self._axes or (self._is_accurate(best) and not self._surface_notes(best)):
            return best
        if self._elements and (marched := self._marched(best)) is not None:
            # Each march may change the inlet of the next unit, for which that one's mesh was not made.
            for _ in self._elements:
                if marched.attempt.succeeded and not self._is_accurate(marched):
                    marched = min(marched, self._marched(marched) or marched, key=self._doubt)
            if marched.attempt.succeeded and not any(mesh.from_plug_flow for mesh in marched.meshes):
                return marched if self._surface_notes(marched) else min(marched, best, key=self._doubt)
            return min(self._moved(marched), best, key=self._doubt) if marched.attempt.converged else best
        if not attempt.converged:
            even = [Mesh(graded_edges(axis.elements)) for axis in self._axes]
            parameters = self._on(even, parameters)
            best = Solved(cold_start(system, parameters, start), parameters, even)
        return self._moved(best)

    def _on(self, meshes: list[Mesh], parameters: Array) -> Array:
        parameters = parameters.copy()
        for axis, mesh in zip(self._axes, meshes, strict=True):
            for setting, number in zip(axis.settings, axis.values_for(mesh), strict=True):
                if id(setting) in self.system.column:
                    parameters[:, self.system.column[id(setting)]] = number
        return parameters

    def _marched(self, start: Solved) -> Solved | None:
        if (shot := shoot(self._elements, start.attempt.unknowns, start.parameters)) is None:
            return None
        marched = {id(element.axis): mesh for element, mesh in zip(self._elements, shot[2], strict=True)}
        meshes = [marched.get(id(axis), mesh) for axis, mesh in zip(self._axes, start.meshes, strict=True)]
        return Solved(*shot[:2], meshes)

    def _moved(self, best: Solved) -> Solved:
        """With the edges moved to where the profiles are rough, and a homotopy that had stalled carried on."""
        system, last = self.system, best
        for _ in range(MOVES if best.attempt.converged else 0):
            if self._roughest(best) < ROUGHNESS:
                break
            old = self._stretched(last)
            pairs = zip(old, self._roughness(last), strict=True)
            meshes = [Mesh(moved_edges(mesh.edges, rough), None, mesh.from_plug_flow) for mesh, rough in pairs]
            rows, parameters = last.attempt.unknowns[None].copy(), self._on(meshes, last.parameters)
            self._layout.fill(rows, self._all_edges(meshes), self._layout, rows.copy(), self._all_edges(old))
            rows[:, [system.column_of(axis.block.stretch) for axis in self._axes if axis.igniting]] = 0.0
            if not (attempt := newton(system, rows[0], at_homotopy(parameters, last.attempt.homotopy))).converged:
                break
            last = Solved(raise_homotopy(system, attempt, parameters), parameters, meshes)
            best = min(last, best, key=self._roughest)
        return best

    def _all_edges(self, meshes: list[Mesh]) -> list[Array]:
        own = {id(axis): mesh for axis, mesh in zip(self._axes, meshes, strict=True)}
        return [own.get(id(axis), axis.present_mesh()).edges for axis in annotations(self._model).axes]

    def _stretched(self, solved: Solved) -> list[Mesh]:
        unknowns = solved.attempt.unknowns
        return [
            mesh.stretched(unknowns[self.system.column_of(axis.block.stretch)]) if mesh.front else mesh
            for axis, mesh in zip(self._axes, solved.meshes, strict=True)
        ]

    def _roughness(self, solved: Solved) -> list[Array]:
        parameters = at_homotopy(solved.parameters, solved.attempt.homotopy)
        outputs = self.system.outputs(solved.attempt.unknowns, parameters)[0]
        sizes = [len(axis.series) * (len(axis.points) + 1) for axis in self._axes]
        parts = np.split(outputs[len(outputs) - sum(sizes) :], np.cumsum(sizes)[:-1])
        tables = [part.reshape(len(axis.series), -1) for axis, part in zip(self._axes, parts, strict=True)]
        return [roughness(table[:, :-1], np.abs(table[:, -1])) for table in tables]

    def _roughest(self, solved: Solved) -> float:
        return max(rough.max() for rough in self._roughness(solved)) if solved.attempt.succeeded else np.inf

    def _errors(self, solved: Solved) -> dict[int, tuple[float, float]]:
        """By the id of each axis that can be marched."""
        if solved not in self._known_errors:
            rows = self.system.rows(solved.attempt.unknowns, solved.parameters)
            meshes = dict(zip(map(id, self._axes), self._stretched(solved), strict=True))
            self._known_errors[solved] = {id(e.axis): outlet_error(e, rows, meshes[id(e.axis)]) for e in self._elements}
        return self._known_errors[solved]

    def _doubt(self, solved: Solved) -> float:
        if not solved.attempt.succeeded:
            return np.inf
        return max([self._roughest(solved), *(error for error, _ in self._errors(solved).values())])

    def _is_accurate(self, solved: Solved) -> bool:
        return self._roughest(solved) < ROUGHNESS and self._doubt(solved) < TOLERANCE

    def _surface_notes(self, solved: Solved) -> list[str]:
        rows = self.system.rows(solved.attempt.unknowns, solved.parameters)
        found = [(element.axis, SteadyStates(element).on_surface(rows)) for element in self._elements]
        meshes = dict(zip(map(id, self._axes), self._stretched(solved), strict=True))
        return [f"{axis.name}: {states.message(meshes[id(axis)])}" for axis, states in found if states]

    def judge(self, solved: Solved) -> tuple[list[str], str | None]:
        """The warnings that go with a solution, and the reason to refuse it if there is one."""
        warnings, refusal = self._checks.judge(solved.attempt.unknowns, solved.parameters)
        notes, too_coarse = self._judge_meshes(solved) if self._axes else ([], None)
        # On a mesh that is too coarse, what the checks see may not be there.
        return [*warnings, *notes, *solved.notes], too_coarse or refusal

    def _judge_meshes(self, solved: Solved) -> tuple[list[str], str | None]:
        notes, rows = self._surface_notes(solved), self.system.rows(solved.attempt.unknowns, solved.parameters)
        elements = {id(element.axis): element for element in self._elements}
        for axis, rough in zip(self._axes, self._roughness(solved), strict=True):
            advice = f"{axis.name} has a front that {axis.elements} elements cannot follow. Build it with more"
            element, (error, gross) = elements.get(id(axis)), self._errors(solved).get(id(axis), (0.0, 0.0))
            if gross > HOPELESS or (element and element.igniting and is_misfired(element, rows, rough.max())):
                return notes, advice
            if error > TOLERANCE:
                notes.append(f"{advice}: its outlet may be off by {error:.1%}, and its profiles by more.")
            elif rough.max() > 10 * ROUGHNESS:
                notes.append(f"{advice} to check the result.")
        own = dict(zip(map(id, self._axes), self._stretched(solved), strict=True))
        meshes = [own.get(id(axis), axis.present_mesh()) for axis in annotations(self._model).axes]
        for element in self._elements:
            radial, refusal = radial_notes(element, self._layout, rows, meshes)
            if refusal:
                return notes, refusal
            notes += radial
        return notes, None

    def keep_meshes(self, solved: Solved) -> None:
        """Leave the Pyomo model on the meshes of a solution that it holds, and tied to no front."""
        for axis, mesh in zip(self._axes, self._stretched(solved), strict=True):
            axis.settle_on(mesh)
