"""Solve a whole system by marching its units, and mending their inlets by Newton's method."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mureactor.solver.axis import Mesh
from mureactor.solver.element import OWN, Element
from mureactor.solver.march import March, at_inlet
from mureactor.solver.newton import STARTING_HOMOTOPIES, Attempt, at_homotopy, newton, one_step, raise_homotopy
from mureactor.solver.survey import Survey
from mureactor.solver.system import Array

ROUNDS, RAISES = 5, 8
MIXING_STEPS = 60


def survey_from(element: Element, rows: Array) -> Survey:
    """Where the march runs out of pressure, and the inlet's is free, that is raised in `rows` until it gets through."""
    survey = Survey(element, rows)
    for _ in range(RAISES):
        march, low = survey.march, element.system.bounds[0][element.columns[OWN.start]]
        is_spent = np.isfinite(low) & (march.values[-1] - low < 0.1 * (march.values[0] - low)).any(axis=0)
        free = [column for own in element.states if is_spent[own] and (column := element.columns[0, own]) >= 0]
        if march.is_whole or not free:
            break
        rows[:, free] *= max(2.0, 1.2 / max(march.edges[-1], 1e-3))
        survey = Survey(element, rows)
    return survey


def surveys_from(elements: Sequence[Element], rows: Array) -> list[Survey]:
    """Each unit in turn, from what those before it send it. That is written into `rows`. It stops at a failure."""
    surveys = []
    for number, element in enumerate(elements):
        surveys.append(survey := survey_from(element, rows))
        if not survey.march.is_whole:
            break
        if number + 1 < len(elements):
            is_unknown = element.columns[-1] >= 0
            rows[:, element.columns[-1, is_unknown]] = survey.march.values[-1][:, is_unknown]
            _pass_on(elements, number, rows)
    return surveys


def _pass_on(elements: Sequence[Element], last: int, rows: Array) -> None:
    """Carry the outlets of the units up to `last` through the junctions, to the inlets of the rest."""
    is_free = np.ones(elements[0].system.size, dtype=bool)
    for number, element in enumerate(elements):
        columns = element.columns[0 if number <= last else 1 :]
        is_free[columns[columns >= 0]] = False
    rows[:] = elements[0].system.passed_on(rows, is_free)


def _write(element: Element, march: March, rows: Array) -> None:
    is_unknown = element.columns >= 0
    is_unknown[0, element.states] = False
    rows[:, element.columns[is_unknown]] = np.stack(march.values, axis=1)[:, is_unknown]


def place(element: Element, march: March, rows: Array) -> Mesh:
    """Write a march into the system's rows, and return its mesh."""
    mesh = replace(march.mesh(), from_plug_flow=element.kinetics.is_back_mixed)
    mesh = replace(mesh, grading=element.axis.present_mesh().grading)
    _write(element, march, rows)
    # The radial nodes, whose settings come last, stay where the march had them.
    for setting, number in zip(element.axis.axial_settings, element.axis.values_for(mesh), strict=False):
        if (column := element.setting(setting)) is not None:
            rows[:, column] = number
    if element.axis.igniting:
        rows[:, element.system.column_of(element.axis.block.stretch)] = 0.0
    return mesh


def shoot(
    elements: Sequence[Element], unknowns: Array, parameters: Array, marches: Sequence[March] = ()
) -> tuple[Attempt, Array, list[Mesh]] | None:
    """An attempt, with its parameters and a mesh for each of `elements`. None if some unit cannot be marched.

    `unknowns` give the inlets to start from, and `marches` may have been made from those already. A unit with
    back-mixing is marched in plug flow, and the homotopy then raises the mixing.
    """
    system = elements[0].system
    for _ in range(ROUNDS):
        rows, meshes = system.rows(unknowns, parameters).copy(), []
        for number, element in enumerate(elements):
            march = marches[number] if marches else _march(element, rows)
            if march is None:
                return None
            meshes.append(place(element, march, rows))
            if number + 1 < len(elements):
                _pass_on(elements, number, rows)
        unknowns, parameters, marches = system.gather(rows[:, : system.size]), rows[:, system.size :], ()
        homotopies = STARTING_HOMOTOPIES if any(mesh.from_plug_flow for mesh in meshes) else (1.0,)
        for homotopy in homotopies:
            if (attempt := newton(system, unknowns, at_homotopy(parameters, homotopy), jacobians=12)).converged:
                return raise_homotopy(system, attempt, parameters, MIXING_STEPS), parameters, meshes
        if (moved := one_step(system, unknowns, at_homotopy(parameters, homotopies[-1]))) is None:
            break
        unknowns = moved
    return attempt, parameters, meshes


def retrace(elements: Sequence[Element], unknowns: Array, parameters: Array, meshes: Sequence[Mesh]) -> Attempt | None:
    """As `shoot`, but on the `meshes` that the parameters have: one for each of the system's axes."""
    system = elements[0].system
    rows = system.rows(unknowns, parameters).copy()
    for number, element in enumerate(elements):
        with np.errstate(all="ignore"):
            if not (march := at_inlet(element, rows)).along(meshes[element.number].edges):
                return None
        _write(element, march, rows)
        if number + 1 < len(elements):
            _pass_on(elements, number, rows)
    unknowns, is_mixed = system.gather(rows[:, : system.size]), any(mesh.from_plug_flow for mesh in meshes)
    for homotopy in STARTING_HOMOTOPIES if is_mixed else (1.0,):
        if (attempt := newton(system, unknowns, at_homotopy(parameters, homotopy), jacobians=12)).converged:
            return raise_homotopy(system, attempt, parameters, MIXING_STEPS)
    return None


def _march(element: Element, rows: Array) -> March | None:
    survey = survey_from(element, rows)
    return survey.on(element.axis.elements) if survey.march.is_whole else None
