"""A closure is a quantity that a unit cannot derive, such as a Sherwood number. Correlations are ways to get it."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeVar

from mureactor.correlations.reals import Operand
from mureactor.inputs.formulas import Formula

NONE = "none"
Function = TypeVar("Function", bound=Callable[..., Operand])


@dataclass(frozen=True)
class Bias:
    """A known error of a correlation with its published constants, against data that it was not fitted to.

    It is to be expected where every group in `region` lies within its span. `finding` is the error, and the remedy.
    """

    region: Mapping[str, tuple[float, float]]
    finding: str


@dataclass(frozen=True)
class Correlation:
    """`function` takes the `groups` by name, and the `constants` as keywords. `ranges` is where the source holds.

    One that `is_round_only` was measured or derived in round tubes alone.
    """

    name: str
    function: Callable[..., Operand]
    source: str
    ranges: Mapping[str, tuple[float, float]]
    groups: tuple[str, ...]
    constants: Mapping[str, float]
    biases: tuple[Bias, ...] = ()
    is_round_only: bool = False


@dataclass(frozen=True, eq=False)
class Closure:
    """`groups` maps each name that a correlation or a user's formula may use to its SI unit and its meaning.

    A closure that is `optional` also takes "none", which makes it zero. `conditions` are further groups that only
    a range may name, so that their names stay free for a user's parameters. The correlations of one that is
    `for_round_tubes` are for those alone, but for the names in `any_shape`.
    """

    name: str
    unit: str
    groups: Mapping[str, tuple[str, str]]
    optional: bool = False
    conditions: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    correlations: dict[str, Correlation] = field(default_factory=dict)
    for_round_tubes: bool = False
    any_shape: tuple[str, ...] = ()

    def unit_of(self, group: str) -> str:
        return (self.groups.get(group) or self.conditions[group])[0]

    def correlation(
        self, source: str, name: str = "", biases: tuple[Bias, ...] = (), **ranges: tuple[float, float]
    ) -> Callable[[Function], Function]:
        """Offer the decorated function under its own name. Its keyword-only arguments are constants to set or fit."""

        def register(function: Function) -> Function:
            arguments = inspect.signature(function).parameters.values()
            groups = tuple(a.name for a in arguments if a.kind is not a.KEYWORD_ONLY)
            constants = {a.name: a.default for a in arguments if a.kind is a.KEYWORD_ONLY}
            label = name or function.__name__
            is_round = self.for_round_tubes and label not in self.any_shape
            self.correlations[label] = Correlation(label, function, source, ranges, groups, constants, biases, is_round)
            return function

        return register

    def __deepcopy__(self, _: object) -> "Closure":
        return self


@lru_cache(maxsize=256)
def groups_used(closure: Closure, text: str) -> list[str]:
    """The groups that a correlation or a formula needs."""
    if text == NONE:
        return []
    names = closure.correlations[text].groups if text in closure.correlations else Formula(text).names
    return [name for name in closure.groups if name in names]


def range_text(low: float, high: float) -> str:
    if low in (0, -math.inf):
        return f"up to {high:g}"
    return f"above {low:g}" if high == math.inf else f"{low:g} to {high:g}"
