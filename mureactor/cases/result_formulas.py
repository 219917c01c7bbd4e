"""Check a case's [results] table, as far as can be done without solving it."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from mureactor.cases.formulas import R
from mureactor.cases.holds import user_results
from mureactor.cases.input_formulas import PARAMETER
from mureactor.cases.reading import Reading
from mureactor.cases.schema import Output, find
from mureactor.errors import InputError
from mureactor.inputs.formulas import Formula
from mureactor.inputs.text import nearest, quoted


def read_results(reading: Reading, outputs: Sequence[Output]) -> dict[str, Formula]:
    """The formula of each of the user's results, after those that it names."""
    formulas = {name: Formula(text) for name, text in user_results(reading.values).items()}
    for name, formula in formulas.items():
        with reading.at(f"results.{name}"):
            _check_name(reading, name, outputs)
            for used in sorted(formula.names - formulas.keys() - reading.formulas.paths_of(formula.names).keys() - {R}):
                _check_result(reading, used, outputs, formula)
    graph = {name: sorted(formula.names & formulas.keys()) for name, formula in formulas.items()}
    try:
        return {name: formulas[name] for name in TopologicalSorter(graph).static_order()}
    except CycleError as error:
        problem = f"these results go round in a circle: {' needs '.join(reversed(error.args[1]))}."
        raise InputError(f"{reading.text.place(f'results.{error.args[1][0]}')}: {problem}") from None


def _check_name(reading: Reading, name: str, outputs: Sequence[Output]) -> None:
    taken = {
        "one of the flowsheet's results": any(spec.path == name for spec in outputs),
        "a parameter": PARAMETER + name in reading.inputs,
        "an input": name in reading.inputs,
        "the gas constant": name == R,
    }
    for what in (what for what, is_taken in taken.items() if is_taken):
        raise InputError(f"{name} is already {what}. Give this result another name.")


def _check_result(reading: Reading, name: str, outputs: Sequence[Output], formula: Formula) -> None:
    spec = find(outputs, name)
    if spec is not None and spec.unit is not None:
        return
    problem = f"{name} is text, and a number is needed." if spec else reading.formulas.why_unknown(name)
    if spec is None and problem.startswith(quoted(name)):
        ends = [own.path.replace("*", name.rpartition(".")[2]) for own in outputs if own.path.count("*") < 2]
        known = [*ends, *user_results(reading.values), *(path.removeprefix(PARAMETER) for path in reading.values)]
        problem = f"{quoted(name)} is not a result, an input or a parameter.{nearest(name, known)}"
    raise InputError(f"in the formula {quoted(formula.text)}, {problem}")
