"""A flat expression graph that shares equal sub-expressions and becomes CasADi in a few vector operations.

CasADi costs tens of microseconds for each call from Python, so nodes are sent over by level, not one by one.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca

_UNARY = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh ceil floor fabs"
OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(ca, name) for name in _UNARY.split()},
    "add": operator.add,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "pow": ca.power,
    "max": ca.fmax,
    "min": ca.fmin,
    "lt": operator.lt,
    "le": operator.le,
    "eq": ca.eq,
    "ne": ca.ne,
    "if": ca.if_else,
}


class Graph:
    """Nodes are integers. A node is `local` if it differs from one repeated block to the next."""

    def __init__(self) -> None:
        self.local: list[bool] = []
        self._level: list[int] = []
        self._symbols: list[int] = []
        self._constants: dict[int, float] = {}
        self._known: dict[Any, int] = {}
        self._batches: dict[tuple[int, str], list[tuple[int, ...]]] = defaultdict(list)
        self.zero, self.one = self.constant(0.0), self.constant(1.0)

    def _new(self, level: int, local: bool) -> int:
        self._level.append(level)
        self.local.append(local)
        return len(self.local) - 1

    def symbol(self, local: bool) -> int:
        self._symbols.append(self._new(0, local))
        return self._symbols[-1]

    def constant(self, number: float) -> int:
        node = self._known.get(number)
        if node is None:
            node = self._known[number] = self._new(0, False)
            self._constants[node] = float(number)
        return node

    def apply(self, operation: str, *arguments: int) -> int:
        key = (operation, *arguments)
        node = self._known.get(key)
        if node is None:
            level, local = 0, False
            for argument in arguments:
                level = max(level, self._level[argument])
                local = local or self.local[argument]
            node = self._known[key] = self._new(level + 1, local)
            self._batches[level + 1, operation].append((node, *arguments))
        return node

    def multiply(self, left: int, right: int) -> int:
        if left == self.one or right == self.one:
            return right if left == self.one else left
        return self.apply("mul", left, right)

    def subtract(self, left: int, right: int) -> int:
        return left if right == self.zero else self.apply("add", left, self.apply("neg", right))

    def fold(self, operation: str, nodes: Sequence[int]) -> int:
        """Combine by halves, which keeps the graph shallow."""
        if len(nodes) <= 1:
            return nodes[0] if nodes else self.zero
        half = len(nodes) // 2
        return self.apply(operation, self.fold(operation, nodes[:half]), self.fold(operation, nodes[half:]))

    def to_casadi(self) -> Callable[[Sequence[int]], ca.SX]:
        """Return a function that gives the CasADi column of any nodes."""
        leaves = [*self._symbols, *self._constants]
        # One pool, filled in place: joining each level on to it would copy all the others.
        pool = ca.SX.zeros(len(self.local))
        pool.nz[leaves] = ca.vertcat(ca.SX.sym("u", len(self._symbols)), ca.SX(ca.DM(list(self._constants.values()))))

        def column(nodes: Sequence[int]) -> ca.SX:
            return pool.nz[list(nodes)] if len(nodes) else ca.SX(0, 1)

        for level, operation in sorted(self._batches):
            nodes, *arguments = zip(*self._batches[level, operation], strict=True)
            pool.nz[list(nodes)] = ca.densify(OPERATIONS[operation](*map(column, arguments)))
        return column
