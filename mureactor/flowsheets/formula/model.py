"""The equations of `formula`: each of the user's, as an expression."""

from mureactor.correlations.maths import FUNCTIONS
from mureactor.engine.builder import Builder
from mureactor.errors import InputError
from mureactor.flowsheets.formula.flowsheet import FormulaPlan
from mureactor.flowsheets.formula.names import parsed


def build(b: Builder) -> None:
    plan: FormulaPlan = b.plan
    if plan.refusal:
        raise InputError(plan.refusal)
    values = {name: b[f"parameters.{name}"] for name in plan.constants}
    for definition in plan.definitions:
        formula = parsed(b.option(definition.path))
        values |= {variable: b[variable] for variable in sorted(formula.names - values.keys())}
        values[definition.name] = formula.evaluate(values, FUNCTIONS)
        if definition.is_result:
            b.report(definition.name, values[definition.name], unit=definition.unit)
