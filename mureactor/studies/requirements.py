"""The [optimise.require] table: limits on results."""

import math
import re
from dataclasses import dataclass
from typing import Any

from mureactor.cases.case import Case
from mureactor.engine.solution import Solution
from mureactor.errors import InputError
from mureactor.inputs.quantities import to_si
from mureactor.inputs.text import quoted
from mureactor.studies.tables import OPTIMISE

ROUND_OFF = 1e-8
# A result can be made equal to a value only as closely as two meshes agree.
EQUALITY_TOLERANCE = 1e-4
_LIMIT = re.compile(r"\s*(>=|<=|==|[<>=≥≤])\s*(.*)", re.DOTALL)
_FORMS = 'Write ">= VALUE", "<= VALUE" or "= VALUE", or a band as [">= LOW", "<= HIGH"].'


@dataclass(frozen=True)
class Requirement:
    """`low` and `high` are in SI, and infinite if absent. `size` is the result's scale near its limits."""

    name: str
    low: float
    high: float
    text: str
    size: float = 0.0

    @property
    def is_equality(self) -> bool:
        return self.low == self.high

    def is_met(self, value: float) -> bool:
        slack = (EQUALITY_TOLERANCE if self.is_equality else ROUND_OFF) * self.size
        return bool(self.low - slack <= value <= self.high + slack)


def read_requirements(case: Case, solution: Solution) -> list[Requirement]:
    """`solution` is of this case, at any values: it tells which results there are."""
    requirements = []
    for name, written in OPTIMISE.entries(case, "require.*").items():
        with case.reading.at(f"optimise.require.{name}"):
            requirements.append(_read(name, written, solution))
    return requirements


def numeric_unit(solution: Solution, name: str) -> str:
    """The SI unit of a result. Refuses a name that is not that of a result, or whose result is not a number."""
    if name in solution.case.inputs and name not in solution.results:
        raise InputError(f"{quoted(name)} is an input, and a result is needed. Limit an input in [optimise.vary].")
    unit = solution.spec(name).unit
    if unit is None:
        raise InputError(f"{quoted(name)} is text, and a result that is a number is needed.")
    return unit


def result_floor(solution: Solution, name: str) -> float:
    """The size below which a result counts as small."""
    if solution.meshes is None or name not in (fine := solution.meshes.fine).model.results:
        return 0.0
    return abs(float(fine.outputs[0, fine.model.floors][fine.model.results[name]]))


def _read(name: str, written: Any, solution: Solution) -> Requirement:
    unit, low, high = numeric_unit(solution, name), -math.inf, math.inf
    parts = written if isinstance(written, list) and written else [written]
    for part in parts:
        found = _LIMIT.fullmatch(part) if isinstance(part, str) else None
        if not found:
            raise InputError(f"{quoted(part)} is not a requirement. {_FORMS}")
        number = to_si(found[2], unit, difference=solution.spec(name).difference)
        low = low if found[1][0] in "<≤" else max(low, number)
        high = high if found[1][0] in ">≥" else min(high, number)
    text = " and ".join(part.strip() for part in parts)
    if low > high:
        raise InputError(f"no value is {text}. Put the lower limit after >= and the upper after <=.")
    size = max(abs(limit) for limit in (low, high) if math.isfinite(limit))
    return Requirement(name, low, high, text, size or result_floor(solution, name) or abs(solution[name]))
