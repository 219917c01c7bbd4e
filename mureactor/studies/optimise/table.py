"""Read a case's [optimise] table."""

from dataclasses import dataclass
from typing import Any

from mureactor.cases.case import Case
from mureactor.cases.values import read_value
from mureactor.engine.solution import Solution
from mureactor.errors import InputError
from mureactor.inputs.text import quoted
from mureactor.studies.channels import count_path
from mureactor.studies.optimise.problem import Objective, OptimisationProblem, Variable, limits_of
from mureactor.studies.requirements import numeric_unit, read_requirements
from mureactor.studies.tables import OPTIMISE

SENSES = {"maximise": 1, "maximize": 1, "minimise": -1, "minimize": -1}
_RANGE = 'Give [LOW, HIGH], such as "bed.length" = ["1 mm", "10 mm"].'


@dataclass(frozen=True)
class Options:
    starts: int
    seed: int
    confidence: float | None
    points: int


def read_options(case: Case) -> Options:
    table = OPTIMISE.read(case)
    return Options(table["starts"], table["seed"], table["confidence"], table["trade_off.points"])


def without_replaced_objectives(case: Case) -> Case:
    """Setting `minimise` from outside takes the place of the file's `maximise`, and the other way round."""
    removed: dict[str, None] = {}
    for table in ("optimise", "optimise.trade_off"):
        given = {f"{table}.{sense}" for sense in SENSES} & case.text.entries.keys()
        if given & case.text.changed:
            removed |= dict.fromkeys(given - case.text.changed)
    return case.with_settings(removed)


def read_variables(case: Case) -> tuple[Variable, ...]:
    variables = []
    for path, written in OPTIMISE.entries(case, "vary.*").items():
        try:
            variables.append(_read_variable(case, path, written))
        except InputError as error:
            raise case.error(f"optimise.vary.{path}", str(error).removeprefix(f"{case.text.place(path)}: ")) from None
    if not variables:
        raise InputError(f"{case.name}: [optimise.vary] names no input to vary. {_RANGE}")
    return tuple(variables)


def _read_variable(case: Case, path: str, written: Any) -> Variable:
    spec, channel = case.locate(path)
    if spec.kind not in ("number", "count", "quantity", "closure"):
        raise InputError("this input is not a number, so it has no range. Optimise once for each of its values.")
    if channel is not None and not 0 <= channel < (count := case.channel_count(path)):
        raise InputError(f"there are {count} channels, numbered 0 to {count - 1}.")
    if not (isinstance(written, list) and len(written) == 2):
        raise InputError(f"{quoted(written)} is not a range. {_RANGE}")
    low, high = (read_value(spec, end) for end in written)
    if low >= high:
        raise InputError(
            f"{quoted(written[0])} is not below {quoted(written[1])}. Put the low end first. To hold an input, "
            "leave it out of this table."
        )
    last = max((max(own) for key, own in case.channel_values.items() if count_path(key) == path), default=None)
    if last is not None and low <= last + 1:
        raise InputError(f"channel {last} has values of its own, so the range must start at {last + 2} or more.")
    return Variable(path, low, high, spec.kind == "count")


def read_objective(problem: OptimisationProblem, solution: Solution, table: str = "optimise") -> Objective | None:
    case = problem.case
    given = [sense for sense in SENSES if f"{table}.{sense}" in case.text.entries]
    if not given:
        return None
    with case.reading.at(f"{table}.{given[-1]}"):
        if len(given) > 1:
            raise InputError(f"{given[0]} is given too. Keep one; a second objective goes in [optimise.trade_off].")
        name = case.text.entries[f"{table}.{given[0]}"]
        if not isinstance(name, str):
            raise InputError(f"{quoted(name)} was found. Give the name of one result, or of an input that varies.")
        if name not in problem.paths:
            if name in case.inputs and name not in solution.results:
                raise InputError(f"{quoted(name)} is an input that does not vary. Give it a range in [optimise.vary].")
            numeric_unit(solution, name)
            solution.output_index(name)
    return Objective(name, SENSES[given[0]])


def read_problem(problem: OptimisationProblem, solution: Solution) -> OptimisationProblem:
    """Add the objective and the limits, which can be checked only against a `solution`."""
    case = problem.case
    objective, requirements = read_objective(problem, solution), read_requirements(case, solution)
    for requirement in requirements:
        with case.reading.at(f"optimise.require.{requirement.name}"):
            solution.output_index(requirement.name)
    if objective is None and not requirements:
        raise InputError(f'{case.name}: [optimise] has no aim. Give maximise = "RESULT", minimise, or a requirement.')
    return OptimisationProblem(case, problem.variables, objective, limits_of(requirements, solution))
