"""The ordinary Pyomo model of a case, with every channel that differs written out, tied to the compiled one."""

from typing import Any

import numpy as np
from pyomo.environ import Var

from mureactor.cases.case import Case
from mureactor.engine.builder import Builder
from mureactor.engine.meshing import OnMesh
from mureactor.solver.annotations import annotations
from mureactor.solver.mesh import Addresses
from mureactor.solver.newton import at_homotopy
from mureactor.solver.system import Array


class WholeModel:
    """`model` is on the mesh of `solved`, and holds the values of `unknowns`."""

    def __init__(self, case: Case, solved: OnMesh, unknowns: Array) -> None:
        self._solved, compiled = solved, solved.model
        self.model = model = Builder(case, compiled.elements, solved.groups, compiled.nodes).model
        self._template, addresses = Addresses(compiled.builder.model), Addresses(model)
        numbers = {self._template.of(axis.block)[0]: number for number, axis in enumerate(compiled.notes.axes)}
        self._axes = [(axis, numbers[addresses.of(axis.block)[0]]) for axis in annotations(model).axes]
        for axis, number in self._axes:
            axis.use(solved.meshes[number])
        self._variables: dict[Any, dict[int, Any]] = {}
        for variable in model.component_data_objects(Var):
            name, point, channel = addresses.of(variable)
            self._variables.setdefault((name, point and point[1]), {})[channel or 0] = variable
        for variable, values in compiled.system.variable_values(unknowns, at_homotopy(solved.parameters, 1.0)):
            for group, twin in self._twins(variable).items():
                twin.set_value(float(values[group]), skip_validation=True)

    def settle_meshes(self) -> None:
        """Tie them to no front, for a model whose inputs the user may change."""
        for axis, number in self._axes:
            axis.settle_on(self._solved.stretched[number])

    def _twins(self, variable: Any) -> dict[int, Any]:
        name, point, _ = self._template.of(variable)
        return self._variables[name, point and point[1]]

    def unknowns(self) -> Array:
        """The model's present values, as the compiled model's unknowns."""
        system, solved = self._solved.model.system, self._solved
        rows = system.rows(solved.attempt.unknowns, solved.parameters)[:, : system.size]
        for column, unknown in enumerate(system.unknowns):
            if not system.is_total[column]:
                twins = self._twins(unknown.component)
                rows[:, column] = [twins.get(row, twins[0]).value for row in range(len(rows))]
        unknowns = np.array(system.gather(rows))
        # A total may hold other totals.
        for _ in range(3):
            unknowns = system.with_exact_totals(unknowns, solved.parameters)
        return unknowns
