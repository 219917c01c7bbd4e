"""The equations of a case's [hold] table."""

from dataclasses import replace
from typing import Any

from pyomo.environ import ConstraintList, Expr_if, Var

from mureactor.cases.case import Case
from mureactor.cases.holds import Hold
from mureactor.cases.schema import Output, find
from mureactor.engine.scope import Reported, Scope
from mureactor.inputs.quantities import everyday_unit, has_offset, pyomo_units, same_dimension
from mureactor.inputs.text import nearest, quoted
from mureactor.solver.annotations import add_total


def report_freed(b: Scope, case: Case) -> None:
    for path, hold in case.holds.items():
        spec, freed = case.inputs[path], b.input(path)
        display = "K" if spec.kind == "quantity" and spec.unit == "K" else spec.display
        result = Output(path, spec.unit, f"Found to hold {hold.result}", display=display, difference=spec.difference)
        floor = 0.0 if spec.bounds.open_low and not spec.bounds.low else 1e-3 * abs(b.variables[path])
        b.report_as(replace(result, headline=True), freed, floor)


def add_holds(b: Scope, case: Case, block: Any, share: Any) -> Any:
    """A template gives its channel's `share`, and gets the switch that leaves the freed inputs at their starts."""
    if not case.holds:
        return None
    block.holds, block.is_holding = ConstraintList(), Var(initialize=1.0)
    block.is_holding.fix()
    for path, hold in case.holds.items():
        held, at = _held(b, case, hold), b.plain(hold.at)
        b.results[hold.result] = replace(held, spec=replace(held.spec, headline=True))
        number = held.expression / pyomo_units(held.spec.unit or "")
        if share is None:
            block.holds.add(number == at)
            continue
        # One channel may stand for all in a result, and channels reach what they share only through totals.
        # A cold start may pass where the result has no value, so with the switch off no equation has it.
        is_on = block.is_holding >= 0.5
        total = add_total(block, f"held {hold.result}", [share * Expr_if(is_on, number, at)], abs(at) + held.floor)
        block.holds.add(Expr_if(is_on, total - at, b.input(path) - b.variables[path]) == 0)
    return block.is_holding


def _held(b: Scope, case: Case, hold: Hold) -> Reported:
    if hold.result in case.holds:
        raise case.error(hold.at, f"{hold.result} is an input that is freed. To fix it, give it a number.")
    if (held := b.results.get(hold.result)) is None:
        spec = find(case.flowsheet.outputs, hold.result)
        hint = nearest(hold.result, b.results)
        if "[" in hold.result or f"results.{hold.result}" in case.values or (spec and "*" not in spec.path):
            hint = " It is one channel's, or is found only after the solve, or this kind of case lacks it."
        raise case.error(hold.at, f"{quoted(hold.result)} is not a result of this case that can be held.{hint}")
    unit = held.spec.unit or ""
    if not same_dimension(case.inputs[hold.at].unit, unit):
        wanted = (
            f'a value with a unit such as "{held.spec.display or everyday_unit(unit)}"' if unit else "a plain number"
        )
        raise case.error(hold.at, f"give {wanted}, for {hold.result}.")
    written = case.reading.text.entries[hold.at]
    is_quantity = hold.at not in case.reading.formulas.links
    if held.spec.difference and not case.inputs[hold.at].difference and is_quantity and has_offset(written):
        problem = f"{hold.result} is a difference, and {quoted(written)} would be read as an absolute value."
        raise case.error(hold.at, f"{problem} Give it in {'K' if unit == 'K' else 'bar or kPa'}.")
    return held
