"""The inputs of a case that was built as a Pyomo model, which are judged at each solve as a case file's would be."""

import math
from typing import Any

from mureactor.cases.case import Case
from mureactor.cases.paths import unit_prefix
from mureactor.solver.annotations import InputCheck, annotations

_OTHER_EQUATIONS = (
    "At these inputs the case has other equations than those that were built, so the results may differ from "
    "simulate's. Build the case at these inputs."
)


def limit_inputs(model: Any, case: Case) -> None:
    """Give each of `model.inputs` the bounds of its key, and have the solver put changed ones to the case."""
    built = {path: variable.value for path, variable in model.inputs.items()}
    for path, variable in model.inputs.items():
        if built[path] in (bounds := case.locate(path)[0].bounds):
            variable.bounds = [end if math.isfinite(end) else None for end in (bounds.low, bounds.high)]

    def judge(numbers: dict[str, float], free: set[str]) -> list[str]:
        changed = {path: own for path, own in numbers.items() if not math.isclose(own, built[path], rel_tol=1e-14)}
        # A count that is freed is meant to be continuous.
        counts = {path for path in free & changed.keys() if case.locate(path)[0].kind == "count"}
        moved = case.moved_to(changed | {path: round(changed[path]) for path in counts})
        warnings = [notice.message for notice in moved.warnings]
        # The share of the channels that differ is part of what was built.
        has_other_shares = any(f"{unit_prefix(path)}channels" in changed for path in case.channel_values)
        if moved.structure != case.structure or has_other_shares:
            return [*warnings, _OTHER_EQUATIONS]
        return warnings + [
            f"{path} follows from inputs that have changed. It is still {own:.6g}, where simulate has {wanted:.6g}."
            for path, own in numbers.items()
            if path not in changed and not math.isclose(wanted := moved.numbers.get(path, own), own, rel_tol=1e-9)
        ]

    annotations(model).input_checks.append(InputCheck(model.given, dict(model.inputs), judge))
