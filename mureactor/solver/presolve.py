"""Remove the variables that an equation states outright, which are most of those in an IDAES model."""

import heapq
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
        self.settled: set[int] = set()
        self._awaited: dict[int, list[int]] = {}
        pending = []
        for constraint in constraints:
            if isinstance(constraint.expr, EqualityExpression):
                left, right = constraint.expr.args
                if not (eliminate and _is_variable(left) and _is_variable(right) and self._merge(left, right)):
                    pending.append((left, right, constraint))
            else:
                self.inequalities.append(constraint)
        self._bounds = self._merged_bounds()
        self.equations = self._undefined(pending) if eliminate else pending

    def root(self, variable: Any) -> Any:
        """The variable that stands for all of its copies."""
        root = variable
        while _is_variable(copied := self.definitions.get(id(root))):
            root = copied
        # A long chain of copies is walked only once.
        while variable is not root:
            self.definitions[id(variable)], variable = root, self.definitions[id(variable)]
        return root

    def first_unknown(self, expression: Any) -> Any:
        """A variable that keeps the expression from being one of fixed variables alone, or None."""
        roots = map(self.root, _variables_in(expression))
        return next((root for root in roots if not (root.fixed or id(root) in self.settled)), None)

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

    def _undefined(self, equations: list[tuple[Any, Any, Any]]) -> list[tuple[Any, Any, Any]]:
        """Sweeps the equations in order, but returns only to those whose `_awaited` variable has been defined."""
        queue = [(0, n) for n, (left, right, _) in enumerate(equations) if _is_variable(left) > _is_variable(right)]
        defined = set()
        while queue:
            sweep, number = heapq.heappop(queue)
            if self._define(*equations[number][:2], number):
                defined.add(number)
                for waiting in self._awaited.pop(id(self.eliminated[-1]), ()):
                    heapq.heappush(queue, (sweep + (waiting < number), waiting))
        return [equation for number, equation in enumerate(equations) if number not in defined]

    def _define(self, left: Any, right: Any, number: int) -> bool:
        root = self.root(left)
        if root.fixed or id(root) in self.definitions:
            return False
        component = left.parent_component()
        if isinstance(component, DerivativeVar):
            state = component.get_state_var()
            free = root is left and id(left) not in self._bounds and self.bounds(left) == (-math.inf, math.inf)
            if not (free and all(used.parent_component() is state for used in _variables_in(right))):
                return False
        elif (unknown := self.first_unknown(right)) is None:
            self.settled.add(id(root))
        else:
            self._awaited.setdefault(id(unknown), []).append(number)
            return False
        self.definitions[id(root)] = right
        self.eliminated.append(root)
        return True


def own_bounds(variable: Any) -> tuple[float, float]:
    low, high = variable.bounds
    return -math.inf if low is None else value(low), math.inf if high is None else value(high)
