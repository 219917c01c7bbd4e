"""A baseline: the same Pyomo models through `SolverFactory` and a solver that reads NL files.

It gets every fair help: the coarsest mesh that is within 0.1 %, scaling done once, and a start at the last solution.
"""

import shutil
from collections.abc import Mapping, Sequence
from typing import Any

from pyomo.environ import (
    Block,
    ConcreteModel,
    ConstraintList,
    Objective,
    SolverFactory,
    TransformationFactory,
    Var,
    assert_optimal_termination,
)

from mureactor.cases.case import Case
from mureactor.engine.solving import solve
from mureactor.engine.whole_model import WholeModel
from mureactor.solver.executable import add_scaling_factors, find_executable

PROGRAM = "ipopt" if shutil.which("ipopt") else "pounce"
WARM = {"tol": 1e-6, "mu_init": 1e-6, "bound_push": 1e-9}


def coarse_model(case: Case) -> Any:
    meshes = solve(case).meshes
    assert meshes is not None
    assert meshes.coarse is not None
    return WholeModel(case, meshes.coarse, meshes.coarse.attempt.unknowns).model


class Scaled:
    """A model scaled once, to be changed and solved many times."""

    def __init__(self, model: Any) -> None:
        self.model, self._scaling = model, TransformationFactory("core.scale_model")
        add_scaling_factors(model)
        self._scaled = self._scaling.create_using(model, rename=False)
        self._solver = SolverFactory("asl", executable=find_executable(PROGRAM), solver=PROGRAM)

    def twin(self, component: Any) -> Any:
        return self._scaled.find_component(component)

    def solve(self, changes: Mapping[str, float]) -> None:
        for path, number in changes.items():
            variable = self.model.inputs[path]
            self.twin(variable).fix(number * self.model.scaling_factor[variable])
        assert_optimal_termination(self._solver.solve(self._scaled, options=WARM))

    def read_back(self) -> Any:
        self._scaling.propagate_solution(self._scaled, self.model)
        return self.model


def fit(case: Case, runs: Sequence[Mapping[str, float]], paths: Sequence[str]) -> list[float]:
    """Least squares on the conversion, with all runs in one model. It gives the estimates, and no statistics."""
    one, model = coarse_model(case), ConcreteModel()
    model.estimate = Var(paths, initialize={path: case.values[path] for path in paths})
    model.shared, model.run = ConstraintList(), Block(range(len(runs)))
    misses = []
    for block, run in zip(model.run.values(), runs, strict=True):
        block.bed = bed = one.clone()
        for path in run.keys() - {"conversion"}:
            bed.inputs[path].fix(run[path])
        for path in paths:
            bed.inputs[path].unfix()
            model.shared.add(bed.inputs[path] == model.estimate[path])
        misses.append(bed.results["conversion"] - run["conversion"])
    model.squares = Objective(expr=1e4 * sum(miss**2 for miss in misses))
    scaled = Scaled(model)
    # Each run is solved at the starting values first: from another run's profiles the fit finds a false minimum.
    estimates = scaled.twin(model.estimate)
    estimates.fix()
    scaled.solve({})
    estimates.unfix()
    scaled.solve({})
    scaled.read_back()
    return [model.estimate[path].value for path in paths]
