"""Formulas with no reactor behind them, to be fitted straight to the columns of a table."""

from collections.abc import Mapping
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

from mureactor.cases.offers import Regression
from mureactor.cases.reading import HEADER, STUDY_TABLES
from mureactor.cases.schema import ANY, PARAMETERS, Input, Output
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations.maths import FUNCTIONS
from mureactor.engine.builder import Builder
from mureactor.flowsheets.base import Flowsheet
from mureactor.inputs.formulas import RESERVED_NAMES, Formula
from mureactor.inputs.text import nearest

_parsed = lru_cache(maxsize=256)(Formula)


def _under(table: str, values: Mapping[str, Any]) -> dict[str, Any]:
    return {path.removeprefix(f"{table}."): value for path, value in values.items() if path.startswith(f"{table}.")}


def formulas_of(values: Mapping[str, Any]) -> dict[str, Formula]:
    """A case's formulas, by the name of their result."""
    return {name: _parsed(text) for name, text in _under("formula", values).items()}


def variables_of(values: Mapping[str, Any]) -> list[str]:
    """The names in a case's formulas that are neither parameters nor results."""
    formulas = formulas_of(values)
    used = {name for formula in formulas.values() for name in formula.names}
    return sorted(used - formulas.keys() - _under("parameters", values).keys())


class FormulaFlowsheet(Flowsheet):
    name = "formula"
    summary = "Your own formulas, to be fitted straight to the columns of a table"
    regression = Regression(formulas_of, variables_of)
    inputs = (
        Input("formula.*", "", 'A result and its formula, such as Sh = "2 + c * Re^m"', None, kind="formula"),
        PARAMETERS,
        Input("*", "", "Any other name in a formula: a column for `fit`, or else one value", None, ANY, "quantity"),
        Input("*.*", "", "The same, for a name with a dot", None, ANY, "quantity"),
    )
    outputs = (Output("*", "", "The value of a formula", headline=True),)

    def prepare(self, case: UncheckedCase) -> None:
        formulas, variables = formulas_of(case.values), variables_of(case.values)
        if not formulas:
            raise case.error("formula", 'give a table [formula] with a line such as Sh = "2 + c * Re^m".')
        _check_names(case, formulas, variables)
        try:
            order = tuple(TopologicalSorter({n: f.names & formulas.keys() for n, f in formulas.items()}).static_order())
        except CycleError as error:
            name = error.args[1][0]
            raise case.error(f"formula.{name}", f"{name} depends on itself. Solve the formula for it.") from None
        # A case is complete without its variables, since a table may supply them. Only a model needs them.
        if missing := [name for name in variables if name not in case]:
            case.values["_incomplete"] = case.error(
                "formula",
                f'there is no value for {", ".join(missing)}. Give each one, as in --set "{missing[0]}=10", or take '
                "them from a table with `mureactor fit`.",
            )
            return
        units, constants = case.reading.parameters()
        units |= {name: case.reading.inputs[name].unit for name in variables}
        for name in order:
            with case.reading.at(f"formula.{name}"):
                units[name] = formulas[name].unit(units, constants)
        case.values["_units"] = tuple((name, units[name]) for name in order)

    def build(self, b: Builder) -> None:
        if error := b.option("_incomplete"):
            raise error
        values = b.parameters()
        for name, unit in b.option("_units"):
            formula = _parsed(b.option(f"formula.{name}"))
            values |= {variable: b[variable] for variable in sorted(formula.names - values.keys())}
            values[name] = formula.evaluate(values, FUNCTIONS)
            b.report(name, values[name], unit=unit)


def _check_names(case: UncheckedCase, formulas: Mapping[str, Formula], variables: list[str]) -> None:
    parameters = _under("parameters", case.values)
    for name in formulas:
        if name in parameters or name in RESERVED_NAMES:
            raise case.error(f"formula.{name}", f"{name} is also a parameter or a function. Rename the result.")
    for name in variables:
        if name.partition(".")[0] in (*HEADER, *STUDY_TABLES, "formula", "parameters") or name.count(".") > 1:
            raise case.error("formula", f"{name} cannot be a variable, since a case has keys like it. Rename it.")
    for path in case.values:
        if not path.startswith(("formula.", "parameters.")) and path not in variables:
            hint = nearest(path, [*variables, *(f"parameters.{name}" for name in parameters)])
            hint = f' Did you mean "parameters.{path}"?' if path in parameters else hint
            raise case.error(path, f"no formula has this variable.{hint}")


FLOWSHEET = FormulaFlowsheet()
