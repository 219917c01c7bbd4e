"""The error along a radius in a user's own model, whose number of nodes is fixed: what changes when they are moved."""

from dataclasses import replace

import numpy as np

from mureactor.solver.axis import Mesh
from mureactor.solver.dead_core import focus_on_front
from mureactor.solver.element import Element
from mureactor.solver.mesh import Layout
from mureactor.solver.newton import newton
from mureactor.solver.radius import SHIFTS, Radius
from mureactor.solver.shooting import retrace
from mureactor.solver.system import Array

# Errors at the outlet that are worth a warning, and that void a solution.
TOLERANCE, HOPELESS = 5e-4, 0.05
# An outlet, or its change from the feed, that is below this share of the species' peak counts as that much.
_LITTLE = 1e-4


def radial_notes(element: Element, layout: Layout, rows: Array, meshes: list[Mesh]) -> tuple[list[str], str | None]:
    """The warnings that go with a unit's radius, and the reason to refuse its solution if there is one."""
    if (radius := element.axis.radius) is None or (error := _error(element, radius, layout, rows, meshes)) < TOLERANCE:
        return [], None
    name, nodes = element.axis.block.parent_block().name, len(radius.nodes)
    advice = f"{name} has a profile that {nodes} radial_nodes cannot follow. Build it with more"
    return ([], advice) if error > HOPELESS else ([f"{advice}: its outlet may be off by {error:.2%}."], None)


def _error(element: Element, radius: Radius, layout: Layout, rows: Array, meshes: list[Mesh]) -> float:
    """The largest relative change at a unit's outlet, in what is left or in what has reacted.

    `meshes` are those of all the model's axes, on which `rows` solve it.
    """
    system = element.system
    fed, left = (element.at_end(rows, end)[0, element.flux] for end in (0, -1))
    peaks = np.fmax(np.abs(rows[0, element.columns[1:-1, element.flux]]).max(axis=0), np.abs(fed))
    sizes = np.fmax(np.fmin(np.abs(left), np.abs(left - fed)), _LITTLE * peaks + element.nothing[element.flux])
    columns, error = [element.setting(setting) for setting in radius.settings], 0.0
    is_used = np.array([column is not None for column in columns])
    edges = [mesh.edges for mesh in meshes]
    present, focused = meshes[element.number].grading, focus_on_front(element, rows, meshes[element.number])
    for grading in [*(replace(present, shift=shift) for shift in SHIFTS), *([focused] if focused.focus else [])]:
        own, moved = list(meshes), rows.copy()
        own[element.number] = mesh = replace(own[element.number], grading=grading)
        moved[:, np.array(columns)[is_used].astype(int)] = radius.values_for(mesh.grading)[is_used]
        layout.fill(moved, edges, *layout.regraded(own, layout, rows, meshes), edges)
        unknowns, parameters = moved[0, : system.size], moved[:, system.size :]
        if not (attempt := newton(system, unknowns, parameters)).succeeded:
            attempt = retrace([element], unknowns, parameters, own) or attempt
        if not attempt.succeeded:
            return np.inf
        outlet = element.at_end(system.rows(attempt.unknowns, parameters), -1)[0, element.flux]
        error = max(error, float(np.abs((outlet - left) / sizes).max()))
    return error
