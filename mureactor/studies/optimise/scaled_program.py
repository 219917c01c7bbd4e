"""A problem's program, with the mesh, the scales and the start of one solution."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from mureactor.cases.channel_groups import Groups
from mureactor.engine.solution import Solution
from mureactor.errors import InputError
from mureactor.solver.annotations import Check
from mureactor.solver.system import Array
from mureactor.studies.optimise.formulation import ProgramShape, Term, program_of
from mureactor.studies.optimise.problem import LOWER, NUDGE, UPPER, OptimisationProblem, ResultLimit, Variable, noise_of
from mureactor.studies.requirements import ROUND_OFF

# How far the program stays inside the model's own limits, so that another mesh does not cross them.
CHECK_MARGIN = 1e-4
ON_BOUND = 1e-7


@dataclass(frozen=True)
class Iterate:
    """Where Ipopt ended. `cost` includes the penalties; `objective` and `excesses` are on the program's scales."""

    variables: Array
    positions: Array
    status: str
    cost: float
    objective: float
    excesses: Array

    @property
    def converged(self) -> bool:
        return self.status in ("Solve_Succeeded", "Solved_To_Acceptable_Level", "Feasible_Point_Found")


@dataclass(frozen=True)
class Watched:
    """One value of a check that would refuse the solution, against one of its limits."""

    check: Check
    term: Term
    value: float
    side: int
    size: float


class ScaledProgram:
    """A problem's nonlinear program, scaled at one solution and on its mesh.

    A result that the design does not move is held constant, unless it is named in `awake`. Such a result may sit
    exactly on its limit, or have no finite slope, as the maldistribution of equal channels.
    The objective is measured from `zero` in steps of `size`: that is its own value, or its variation if that is less.
    In a `rounded` program a reactant runs out gradually, which Ipopt needs at an order below 1.
    """

    def __init__(
        self, problem: OptimisationProblem, solution: Solution, awake: Collection[str] = (), rounded: bool = False
    ) -> None:
        assert solution.meshes is not None
        self.problem, self.solution, self.fine = problem, solution, solution.meshes.fine
        self.positions = problem.positions(solution)
        self._change = self._nudged_change()
        objective, system = problem.objective, self.fine.model.system
        self.size, self.zero = self._objective_scale(objective.name) if objective else (1.0, 0.0)
        unmet = {x.name for x in problem.limits if x.is_broken(x.side * (self._measure(x.name) - x.value) / x.size)}
        self.terms = [self._term(objective.name, abs(self._measure(objective.name)), awake) if objective else Term()]
        self.terms += [self._term(x.name, x.size, {*awake, *unmet}) for x in problem.limits]
        self.watched = self._watch()
        directions = np.array([self._direction(variable) for variable in problem.variables])
        variables, columns = np.nonzero(directions.any(axis=1))
        moved = tuple(zip(columns.tolist(), variables.tolist(), strict=True))
        terms = (*self.terms, *(watched.term for watched in self.watched))
        self.form = ProgramShape(system, len(self.fine.groups), problem.variables, moved, terms, len(problem.limits))
        self.program = program_of(self.form)
        self._origin = origin = self.fine.rounded() if rounded else self.fine
        self.scales = origin.scales()
        self.parameters = self._parameters(directions, directions[variables, :, columns].T)
        excesses = problem.excesses(solution)
        under = np.where([x.is_equality for x in problem.limits], np.fmax(-excesses, 0), 0)
        unknowns = origin.attempt.unknowns / self.scales
        self.start = np.concatenate([unknowns, self.positions, np.fmax(excesses, 0), under])

    def _measure(self, name: str) -> float:
        return self.problem.measure(self.solution, name)

    def _nudged_change(self) -> Array:
        """How much each output changes with a small, irregular step in every variable."""
        with np.errstate(invalid="ignore"):
            nudged = self.problem.nudged(self.solution)
            if nudged and nudged.meshes and nudged.meshes.fine.outputs.shape == self.fine.outputs.shape:
                return np.abs(nudged.meshes.fine.outputs - self.fine.outputs)
        return np.full_like(self.fine.outputs, np.inf)

    def _objective_scale(self, name: str) -> tuple[float, float]:
        """A constant part of the objective would hide its slopes from Ipopt's tolerance."""
        size, value = self.problem.size(self.solution, name), self._measure(name)
        if name in self.problem.paths or self._is_still(name, abs(value)):
            return size, 0.0
        # At an optimum the change goes as the square of the step.
        size = float(np.fmin(size, self._change[self.solution.output_index(name)] / NUDGE**2))
        return size, float(np.sign(value) * max(abs(value) - size, 0.0))

    def _is_still(self, name: str, size: float) -> bool:
        return bool(self._change[self.solution.output_index(name)] <= noise_of(self.solution, name, size))

    def _term(self, name: str, size: float, awake: Collection[str]) -> Term:
        if name in self.problem.paths:
            return Term(variable=self.problem.paths.index(name))
        return Term() if self._is_still(name, size) and name not in awake else Term(*self.solution.output_index(name))

    def _watch(self) -> list[Watched]:
        model, watched = self.fine.model, []
        for check, where in zip(model.notes.checks, model.checks.values, strict=True):
            limits = [(v, side) for v, side in ((check.low, LOWER), (check.high, UPPER)) if np.isfinite(v)]
            for value, side in limits if check.role == "refusal" else ():
                size = abs(value) or float(np.abs(self.fine.outputs[:, where]).max()) or 1.0
                moves = self._change[:, where] > 1e-3 * ROUND_OFF * size
                moves[1:] &= model.system.output_is_local[where]
                for group, number in np.argwhere(moves).tolist():
                    watched.append(Watched(check, Term(group, where.start + number), value, side, size))
        return watched

    def _direction(self, variable: Variable) -> Array:
        """How the system's parameters follow a variable.

        A few are worked out from it before the model sees them, such as the shares of unequal channels. Their slopes
        are differences, which the search renews until the design stands still.
        """
        case, fine, value = self.solution.case, self.fine, self._measure(variable.path)
        direction = fine.model.direction(case, fine.groups, variable.path)
        step = 1 if variable.is_whole else 1e-7 * variable.slope(value)
        step *= 1 if variable.position(value) < 0.5 else -1
        with suppress(InputError):
            moved = case.with_values({variable.path: value + step})
            if moved.structure == case.structure and len(groups := Groups(moved)) == len(fine.groups):
                difference = (fine.model.parameters(moved, groups, fine.meshes) - fine.parameters) / step
                return np.where(direction != 0, direction, difference)
        return direction

    def _parameters(self, directions: Array, rates: Array) -> Array:
        problem, fine, system = self.problem, self._origin, self.fine.model.system
        base = fine.parameters - np.tensordot([self._measure(path) for path in problem.paths], directions, 1)
        sizes = system.equation_sizes(fine.attempt.unknowns, fine.parameters, self.scales)
        by_row = [system.rows(vector, fine.parameters)[:, : system.size] for vector in (self.scales, sizes)]
        factors = [-problem.objective.sense / self.size if problem.objective else 0.0]
        limited: list[ResultLimit | Watched] = [*problem.limits, *self.watched]
        factors += [x.side / x.size for x in limited]
        names = [problem.objective.name if problem.objective else "", *(x.name for x in problem.limits)]
        held = [self._measure(n) if n and t == Term() else 0.0 for n, t in zip(names, self.terms, strict=True)]
        zeros = [self.zero, *(x.value for x in limited)]
        offsets = np.multiply(factors, np.subtract([*held, *[0.0] * len(self.watched)], zeros))
        origin = np.zeros(len(problem.variables))
        growth = [x.allowance.growth if x.allowance else origin for x in problem.limits]
        penalties, allowances = [x.penalty for x in problem.limits], [x.room(origin) / x.size for x in problem.limits]
        common = np.concatenate([factors, offsets, penalties, allowances, *growth])
        return np.hstack([base, rates, *by_row, np.tile(common, (len(base), 1))])

    @property
    def holds_objective(self) -> bool:
        return self.terms[0] == Term()

    @property
    def is_held(self) -> np.ndarray:
        """For each limit, whether the program leaves it out."""
        pairs = zip(self.problem.limits, self.terms[1:], strict=True)
        return np.array([term == Term() and not x.room(self.positions) for x, term in pairs], dtype=bool)

    def objective(self, solution: Solution) -> float:
        """The objective of any solution, as this program sees it: to be made small."""
        if (objective := self.problem.objective) is None:
            return 0.0
        value = self.problem.measure(solution, objective.name)
        return float(np.arcsinh(-objective.sense * (value - self.zero) / self.size))

    def cost(self, solution: Solution) -> float:
        pairs = zip(self.problem.limits, self.problem.excesses(solution), strict=True)
        return self.objective(solution) + sum(x.penalty * (abs(e) if x.is_equality else max(e, 0)) for x, e in pairs)

    def solve(self, box: tuple[Array, Array], margin: float, warm: bool, start: Array | None = None) -> Iterate:
        """With the positions inside `box`, and a `margin` inside each limit."""
        system, form, limits = self.fine.model.system, self.form, self.problem.limits
        is_equality, held = np.array([x.is_equality for x in limits], dtype=bool), self.is_held
        low, high = (system.spread(bound, form.members) / self.scales for bound in system.bounds)
        low = np.concatenate([low, box[0], np.zeros(2 * form.limits)])
        high = np.concatenate([high, box[1], np.where(held, 0, np.inf), np.where(is_equality & ~held, np.inf, 0)])
        equations, watched = np.zeros(form.unknowns), np.ones(len(self.watched))
        least = np.concatenate([equations, np.where(is_equality & ~held, 0, -np.inf), -np.inf * watched])
        most = np.where(held, np.inf, np.where(is_equality, 0, -margin))
        most = np.concatenate([equations, most, -CHECK_MARGIN * watched])
        start = np.clip(self.start if start is None else start, low, high)
        outcome = self.program.solve(start, self.parameters, (low, high), (least, most), warm)
        found, slack = outcome.variables, form.unknowns + len(form.variables)
        cost = self.program.values(found, self.parameters)[0]
        values = self.program.values(np.where(np.arange(len(found)) < slack, found, 0), self.parameters)
        positions = found[form.unknowns : slack]
        positions = np.where(positions < ON_BOUND, 0, np.where(positions > 1 - ON_BOUND, 1, positions))
        return Iterate(found, positions, outcome.status, cost, values[0], values[1 + form.unknowns :][: form.limits])
