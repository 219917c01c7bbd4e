"""The results that a case defines for itself."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from mureactor.cases.case import Case
from mureactor.cases.formulas import R
from mureactor.cases.input_formulas import PARAMETER
from mureactor.cases.schema import Input, Output
from mureactor.correlations.constants import GAS_CONSTANT
from mureactor.correlations.maths import FUNCTIONS
from mureactor.engine.scope import Scope
from mureactor.errors import InputError
from mureactor.inputs.formulas import Formula
from mureactor.inputs.quantities import pyomo_units, si_unit_of
from mureactor.inputs.text import nearest, quoted

# A difference of results is held to the mesh's tolerance of this share of them, so that a balance can be zero.
_CANCELLED = 1e-3
# A temperature of the user's may be a rise, and a molar flow need not be a gas's.
_DISPLAYS = {"K": "K", "mol/s": "mmol/h", "kg/s": "g/h", "kg/(m^3*s)": "g/(L*h)", "mol/(m^3*s)": "mol/(L*h)"}


def describe(case: Case, name: str, parts: Mapping[str, Output]) -> Output:
    """`parts` are the results that its formula names."""
    formula, path = case.results[name], f"results.{name}"
    own, constants = case.reading.formulas.constants(formula.names)
    with case.reading.at(path):
        for twice in (used for used in parts if PARAMETER + used in case.inputs):
            raise InputError(f"{twice} is both a result and a parameter. Rename the parameter.")
        unit = formula.unit({**own, **{used: spec.unit or "" for used, spec in parts.items()}}, constants)
    inputs = {used: case.inputs[path] for used, path in case.reading.formulas.paths_of(formula.names).items()}
    difference = unit in ("K", "Pa") and _is_difference(formula, unit, {**inputs, **parts})
    display = next((shown for known, shown in _DISPLAYS.items() if si_unit_of(known) == unit), None)
    return Output(name, unit, str(case.text.entries[path]), display=display, headline=True, difference=difference)


def _is_difference(formula: Formula, unit: str, specs: Mapping[str, Input | Output]) -> bool:
    """Whether a temperature or a pressure stays the same when the zero of its scale moves."""
    alike = {name: spec for name, spec in specs.items() if spec.unit == unit}
    values = {name: 1.5 + math.sqrt(number) for number, name in enumerate(sorted(formula.names))}
    shifted = values | {name: values[name] + 1 for name, spec in alike.items() if not spec.difference}
    return (bool(alike) or unit == "K") and math.isclose(formula.evaluate(values), formula.evaluate(shifted))


def common_values(case: Case) -> Iterator[str]:
    """A warning for each result that names an input of which channels have their own."""
    formulas = case.reading.formulas
    for name, formula in case.results.items() if case.channel_values else ():
        paths = [
            own for path in formulas.paths_of(formula.names).values() for own in (path, *formulas.sources_of(path))
        ]
        if differing := [path for path in dict.fromkeys(paths) if path in case.channel_values]:
            yield f"The result {name} takes the common value of {' and '.join(differing)}, and not each channel's own."


def report(b: Scope, case: Case) -> None:
    """Those that the model's own results suffice for. They have derivatives, and the mesh is held to them."""
    for name, formula in case.results.items():
        parts = {used: b.results[used] for used in sorted(formula.names) if used in b.results}
        others = formula.names - parts.keys()
        if not others - {R} <= case.reading.formulas.paths_of(others).keys():
            continue
        spec = describe(case, name, {used: part.spec for used, part in parts.items()})
        values = b.constants(others) | {
            n: part.expression / pyomo_units(part.spec.unit or "") for n, part in parts.items()
        }
        with case.reading.at(f"results.{name}"):
            number, floor = formula.evaluate(values, FUNCTIONS), 0.0
            for used, part in parts.items():
                moved = values[used] + _CANCELLED * abs(values[used]) + part.floor
                floor += abs(formula.evaluate({**values, used: moved}, FUNCTIONS) - number)
        b.report_as(spec, number * pyomo_units(spec.unit or ""), floor)


def add_afterwards(
    case: Case, results: dict[str, Any], spec_of: Callable[[str], Output], skipped: Collection[str]
) -> dict[str, Output]:
    """Add to `results` the rest, which name what is found after the solve. `skipped` are the model's own."""
    specs: dict[str, Output] = {}
    for name, formula in ((name, formula) for name, formula in case.results.items() if name not in skipped):
        inputs = case.reading.formulas.paths_of(formula.names.difference(results))
        parts = sorted(formula.names - inputs.keys() - {R})
        for used in (used for used in parts if not isinstance(results.get(used), float)):
            problem = f"{quoted(used)} is not a result that has a value in this case.{nearest(used, results)}"
            raise case.error(f"results.{name}", problem)
        specs[name] = describe(case, name, {used: specs.get(used) or spec_of(used) for used in parts})
        values = {R: GAS_CONSTANT, **{own: case.numbers[path] for own, path in inputs.items()}}
        number = formula.evaluate(values | {used: results[used] for used in parts})
        results[name] = number if math.isfinite(number) else math.nan
    return specs
