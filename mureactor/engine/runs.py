"""Many runs that share the values of a few inputs, solved together as those values move.

`settle` solves each run on a checked mesh. `predict` and `slopes` then stay on those meshes, so that results are
smooth in the values, and treat all the runs of one compiled model as one block-diagonal system.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.paths import split_channel
from mureactor.engine.compiled import LOCK
from mureactor.engine.meshing import OnMesh
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.errors import InputError, SolveError
from mureactor.solver.newton import Attempt, cold_start, newton
from mureactor.solver.system import Array


class Runs:
    """The results `names` of `cases`, as functions of the inputs at `paths`. `labels` name the runs in messages.

    Each path must have a number of its own in every case. A result that a run does not have is NaN.
    """

    def __init__(
        self, cases: Sequence[Case], labels: Sequence[str], names: Sequence[str], paths: Sequence[str]
    ) -> None:
        self._cases, self._labels, self._names, self._paths = cases, labels, names, paths
        self._batches: list[_Batch] = []
        self.solutions: dict[int, Solution] = {}

    def settle(self, values: Array, solver: str | None = None, skip_failures: bool = False) -> None:
        """Solve and check every run at `values`. Raises `SolveError`, naming the run, unless it may be skipped."""
        numbers = dict(zip(self._paths, values.tolist(), strict=True))
        solutions, last = dict[int, Solution](), None
        for run, case in enumerate(self._cases):
            try:
                moved = case.with_values(numbers).with_solver(solver)
                last = solutions[run] = solve(moved, near=self.solutions.get(run, last))
            except (InputError, SolveError) as error:
                if not skip_failures:
                    raise SolveError(f"{self._labels[run]}: {error}") from None
        together = defaultdict(list)
        for run, solution in solutions.items():
            fine = _fine(solution)
            # Unequal channels already use the rows of the system, so such a run stands alone.
            together[id(fine.model), run if solution.case.channel_values else None].append(run)
        self.solutions = solutions
        self._batches = [
            _Batch(runs, [solutions[run] for run in runs], self._names, self._paths, values)
            for runs in together.values()
        ]

    def predict(self, values: Array) -> Array:
        """The results as (run, name). They are NaN in a batch that has a run with no solution."""
        results = np.full((len(self._cases), len(self._names)), np.nan)
        with LOCK:
            for batch in self._batches:
                if batch.move(values):
                    results[batch.runs] = batch.results()
        return results

    def slopes(self, values: Array) -> Array:
        """Exact derivatives as (run, name, path). Later solves start from here."""
        slopes = np.full((len(self._cases), len(self._names), len(self._paths)), np.nan)
        with LOCK:
            for batch in self._batches:
                if batch.move(values):
                    slopes[batch.runs] = batch.slopes()
        return slopes


def _fine(solution: Solution) -> OnMesh:
    assert solution.meshes is not None
    return solution.meshes.fine


def _place(mesh: OnMesh, name: str) -> tuple[int, int] | None:
    """A result's row and column among the outputs, even where it has no value at present."""
    channel, own = split_channel(name)
    if channel is not None:
        column, of_channel = mesh.model.channel_results.get(own), mesh.groups.bank(own).of_channel
        return (int(of_channel[channel]), column) if column is not None and channel < len(of_channel) else None
    return (0, mesh.model.results[name]) if name in mesh.model.results else None


class _Batch:
    """Runs on one compiled model, with a row of parameters for each; or one run, with a row for each channel."""

    def __init__(
        self, runs: list[int], solutions: list[Solution], names: Sequence[str], paths: Sequence[str], values: Array
    ) -> None:
        meshes = [_fine(solution) for solution in solutions]
        self.runs, self._single = runs, meshes[0].model.system
        self._system = self._single.for_separate_runs() if len(runs) > 1 else self._single
        self._origin, self._settled = values.copy(), np.concatenate([mesh.parameters for mesh in meshes])
        # Equal channels are one group, so every run of a batch has its inputs and results in the same places.
        first, mesh = solutions[0], meshes[0]
        self._directions = [np.tile(mesh.model.direction(first.case, mesh.groups, p), (len(runs), 1)) for p in paths]
        found = [_place(mesh, name) for name in names]
        self._has, places = np.array([place is not None for place in found]), list(filter(None, found))
        self._rows = np.arange(len(runs))[:, None] + np.array([row for row, _ in places], dtype=np.intp)
        self._columns = [column for _, column in places]
        self._values, self._parameters = self._origin, self._settled
        self._attempt = Attempt(np.concatenate([mesh.attempt.unknowns for mesh in meshes]), True)
        self._start = self._attempt

    def move(self, values: Array) -> bool:
        """Solve at `values`, and say whether that worked."""
        if not np.array_equal(values, self._values):
            self._values, self._parameters = values.copy(), self._settled.copy()
            for value, direction in zip(values, self._directions, strict=True):
                self._parameters[direction != 0] = value
            attempt = newton(self._system, self._start.unknowns, self._parameters, self._start.factors, jacobians=8)
            self._attempt = attempt if attempt.succeeded else self._one_by_one()
        return self._attempt.succeeded

    def _one_by_one(self) -> Attempt:
        solved, count = [], len(self.runs)
        for start, rows in zip(np.split(self._start.unknowns, count), np.split(self._parameters, count), strict=True):
            attempt = newton(self._single, start, rows, jacobians=12)
            if not attempt.succeeded and not (attempt := cold_start(self._single, rows)).succeeded:
                return replace(self._start, converged=False)
            solved.append(attempt.unknowns)
        return Attempt(np.concatenate(solved), True)

    def results(self) -> Array:
        results = np.full((len(self.runs), len(self._has)), np.nan)
        outputs = self._system.outputs(self._attempt.unknowns, self._parameters)
        results[:, self._has] = outputs[self._rows, self._columns]
        return results

    def slopes(self) -> Array:
        self._start = self._attempt
        slopes = np.full((len(self.runs), len(self._has), len(self._directions)), np.nan)
        try:
            found, _ = self._system.sensitivities(
                self._attempt.unknowns, self._parameters, self._columns, self._directions
            )
        except np.linalg.LinAlgError:
            return slopes
        slopes[:, self._has] = np.moveaxis(found[:, self._rows, np.arange(len(self._columns))], 0, -1)
        return slopes
