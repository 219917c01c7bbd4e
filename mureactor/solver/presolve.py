"""Remove the variables that an equation states outright, which are most of those in an IDAES model."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pyomo.core.expr import EqualityExpression
from pyomo.dae import DerivativeVar
from pyomo.environ import value


def _is_variable(expression: Any) -> bool:
    return hasattr(expression, "is_variable_type") and expression.is_variable_type()


def _variables_in(expression: Any) -> Iterator[Any]:
    """One at a time. Pyomo's own walk finds all of them first, and goes through a shared part at each use of it."""
    waiting, seen = [expression], dict[int, Any]()
    while waiting:
        if id(part := waiting.pop()) in seen or not hasattr(part, "is_expression_type"):
            continue
        seen[id(part)] = part
        if part.is_expression_type():
            waiting.extend(part.args)
        elif part.is_variable_type():
            yield part


class Presolve:
    """Sorts constraints into `equations` (left, right, constraint), `inequalities` and `definitions`.

    Three kinds of `variable == expression` become definitions: a copy of another variable, as arcs make; a
    `pyomo.dae` derivative; and an expression of fixed variables alone.
    """

    def __init__(self, constraints: Iterable[Any], is_local: Callable[[Any], bool], eliminate: bool = True) -> None:
        self.definitions: dict[int, Any] = {}
        self.eliminated: list[Any] = []
        self.inequalities: list[Any] = []
        self._is_local = is_local
        self._settled: set[int] = set()
        pending = []
        for constraint in constraints:
            if isinstance(constraint.expr, EqualityExpression):
                left, right = constraint.expr.args
                if not (eliminate and _is_variable(left) and _is_variable(right) and self._merge(left, right)):
                    pending.append((left, right, constraint))
            else:
                self.inequalities.append(constraint)
        self._bounds = self._merged_bounds()
        count = None
        while eliminate and count != len(pending):
            count = len(pending)
            pending = [equation for equation in pending if not self._define(*equation[:2])]
        self.equations = pending

    def root(self, variable: Any) -> Any:
        """The variable that stands for all of its copies."""
        while _is_variable(copied := self.definitions.get(id(variable))):
            variable = copied
        return variable

    def bounds(self, root: Any) -> tuple[float, float]:
        return self._bounds.get(id(root)) or own_bounds(root)

    def _merge(self, left: Any, right: Any) -> bool:
        left, right = self.root(left), self.root(right)
        if left is right or (left.fixed and right.fixed):
            return False
        if left.fixed or (not right.fixed and self._is_local(right) and not self._is_local(left)):
            left, right = right, left
        self.definitions[id(left)] = right
        self.eliminated.append(left)
        return True

    def _merged_bounds(self) -> dict[int, tuple[float, float]]:
        merged: dict[int, tuple[float, float]] = {}
        for variable in self.eliminated:
            root = self.root(variable)
            low, high = merged.get(id(root)) or own_bounds(root)
            own_low, own_high = own_bounds(variable)
            merged[id(root)] = max(low, own_low), min(high, own_high)
        return merged

    def _define(self, left: Any, right: Any) -> bool:
        if not _is_variable(left) or _is_variable(right):
            return False
        root = self.root(left)
        if root.fixed or id(root) in self.definitions:
            return False
        component = left.parent_component()
        if isinstance(component, DerivativeVar):
            state = component.get_state_var()
            free = root is left and id(left) not in self._bounds and self.bounds(left) == (-math.inf, math.inf)
            if not (free and all(used.parent_component() is state for used in _variables_in(right))):
                return False
        elif all(self._is_settled(self.root(used)) for used in _variables_in(right)):
            self._settled.add(id(root))
        else:
            return False
        self.definitions[id(root)] = right
        self.eliminated.append(root)
        return True

    def _is_settled(self, root: Any) -> bool:
        return root.fixed or id(root) in self._settled


def own_bounds(variable: Any) -> tuple[float, float]:
    low, high = variable.bounds
    return -math.inf if low is None else value(low), math.inf if high is None else value(high)
