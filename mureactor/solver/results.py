"""The outcome of a solve, put into the model or into Pyomo's `SolverResults`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.base.var import ScalarVar
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition


@dataclass
class Outcome:
    """`keep_meshes` puts the units on the meshes that `values` belong to. `suffixes` has a map for each name."""

    condition: TerminationCondition
    message: str
    warnings: list[str] = field(default_factory=list)
    values: list[tuple[Any, float]] = field(default_factory=list)
    objective: float | None = None
    suffixes: dict[str, Any] = field(default_factory=dict)
    keep_meshes: Callable[[], None] | None = None


class _Meshes(ScalarVar):
    """Pyomo loads only variables, so this one stands for the meshes. Loading by name cannot find it, and fails."""

    def __init__(self, keep: Callable[[], None]) -> None:
        super().__init__(name="mureactor_meshes_which_load_only_from_the_results_of_solve")
        self.construct()
        self._keep = keep

    def set_value(self, *_: Any, **__: Any) -> None:
        self._keep()


def imported_suffixes(model: Any) -> dict[str, Any]:
    return dict(active_import_suffix_generator(model))


def load(model: Any, outcome: Outcome) -> None:
    for variable, number in outcome.values:
        variable.set_value(number, skip_validation=True)
    if outcome.keep_meshes:
        outcome.keep_meshes()
    for name, suffix in imported_suffixes(model).items():
        if name in outcome.suffixes:
            suffix.clear_all_values()
            suffix.update(outcome.suffixes[name])


def new_results(outcome: Outcome, solver: str) -> SolverResults:
    results = SolverResults()
    results.solver.name = solver
    is_optimal = outcome.condition == TerminationCondition.optimal
    results.solver.status = SolverStatus.ok if is_optimal else SolverStatus.warning
    results.solver.termination_condition = outcome.condition
    results.solver.message = outcome.message
    return results


def attach_solution(results: SolverResults, outcome: Outcome, objectives: Iterable[Any]) -> None:
    """For `model.solutions.load_from(results)`."""
    solution, symbols = Solution(), SymbolMap()
    solution.status, solution._cuid = SolutionStatus.optimal, False

    def enter(table: Any, component: Any, entry: dict[str, Any]) -> None:
        for name, found in outcome.suffixes.items():
            if component in found:
                entry[name[0].upper() + name[1:]] = found[component]
        symbols.addSymbol(component, label := component.name)
        table[label] = entry

    for variable, number in outcome.values:
        enter(solution.variable, variable, {"Value": number})
    if outcome.keep_meshes:
        enter(solution.variable, _Meshes(outcome.keep_meshes), {"Value": 0.0})
    for constraint in outcome.suffixes.get("dual", ()):
        enter(solution.constraint, constraint, {})
    for objective in objectives:
        enter(solution.objective, objective, {"Value": outcome.objective})
    results.solution.insert(solution)
    results._smap = symbols
