"""How large the terms are that cancel in an expression, which says how near to zero it can be computed."""

from functools import cached_property

import casadi as ca
import numpy as np

from mureactor.solver.system import Array, RowFunction

_KINKS = {ca.OP_FABS, ca.OP_FMAX, ca.OP_FMIN, ca.OP_IF_ELSE_ZERO, ca.OP_FLOOR, ca.OP_CEIL}


class Magnitudes:
    """A running error analysis (Higham, Accuracy and Stability of Numerical Algorithms, 2002, section 3.3).

    A result's round-off is about its magnitude times the machine's precision. An operation that is not listed here
    passes no error on, which can only make a test stricter. It runs in Python, so it is for when a cheap test fails.
    """

    def __init__(self, row: ca.SX, terms: ca.SX) -> None:
        function = ca.Function("terms", [row], [ca.densify(terms)])
        self._size, self._slots = terms.numel(), function.sz_w()
        self._steps = [
            (function.instruction_id(k), function.instruction_input(k), function.instruction_output(k))
            for k in range(function.n_instructions())
        ]
        self._values = RowFunction(row, ca.densify(function.instructions_sx()))

    @cached_property
    def has_kinks(self) -> bool:
        return any(operation in _KINKS for operation, _, _ in self._steps)

    def underflows(self, row: Array) -> bool:
        """Whether an exponential has come out as zero."""
        steps = zip(self._values(row[None])[0], self._steps, strict=True)
        return any(operation == ca.OP_EXP and value == 0 for value, (operation, _, _) in steps)

    def __call__(self, row: Array) -> Array:
        values = np.abs(self._values(row[None])[0]).tolist()
        work, found = [(0.0, 0.0)] * self._slots, np.zeros(self._size)
        for value, (operation, sources, targets) in zip(values, self._steps, strict=True):
            if operation == ca.OP_OUTPUT:
                found[targets[1]] = work[sources[0]][1]
                continue
            size = value
            if operation == ca.OP_INPUT:
                # CasADi lists no node for an input.
                size = value = abs(float(row[sources[1]]))
            elif operation != ca.OP_CONST:
                size = max(value, _passed_on(operation, value, *work[sources[0]], *work[sources[-1]]))
            work[targets[0]] = value, size
        return np.where(np.isfinite(found), found, 0.0)


def _passed_on(operation: int, value: float, left: float, left_size: float, right: float, right_size: float) -> float:
    if operation in (ca.OP_ADD, ca.OP_SUB, ca.OP_NEG, ca.OP_FABS, ca.OP_TWICE):
        return max(left_size, right_size)
    if operation in (ca.OP_MUL, ca.OP_SQ):
        return max(left_size * right, left * right_size)
    if operation == ca.OP_DIV and right:
        return max(left_size, value * right_size) / right
    if operation == ca.OP_LOG and left:
        return left_size / left
    if operation == ca.OP_IF_ELSE_ZERO and left:
        return right_size
    return 0.0
