"""Elementary functions for floats, arrays and Pyomo expressions alike, and smooth stand-ins for kinks."""

from typing import Protocol, cast

import numpy as np

from mureactor.correlations.reals import Real
from mureactor.inputs.formula_parser import FUNCTION_NAMES


class ElementaryFunction(Protocol):
    """A function such as `exp`, whose result is of the kind that it was given."""

    def __call__(self, argument: Real, /) -> Real: ...


def _for_any_type(name: str) -> ElementaryFunction:
    numeric = getattr(np, "arctan" if name == "atan" else name)

    def function(argument: Real, /) -> Real:
        if isinstance(argument, int | float | np.number):
            return float(numeric(argument))
        if isinstance(argument, np.ndarray):
            return numeric(argument)
        # Whoever has an expression has loaded Pyomo already. Reading a case must not.
        from pyomo.core import expr

        return getattr(expr, name)(argument)

    return function


FUNCTIONS = {name: _for_any_type(name) for name in FUNCTION_NAMES}
exp, log, log10, sqrt, tanh = (FUNCTIONS[name] for name in ("exp", "log", "log10", "sqrt", "tanh"))
# The built-in, whose own type loses the kind of an `Operand`.
absolute = cast(ElementaryFunction, abs)


def soft_abs(number: Real, width: Real) -> Real:
    """The absolute value, rounded off near zero so that it has a slope there.

        √(number² + width²)

    Args:
        number: Any quantity.
        width: The distance from zero within which it is rounded, in the same unit.

    Returns:
        A value in that unit. Away from zero its relative error is (width/number)²/2.

    >>> soft_abs(-4.0, 3.0)
    5.0
    """
    return (number**2 + width**2) ** 0.5


def soft_power(number: Real, exponent: Real, width: Real) -> Real:
    """A power of something that runs out: linear near zero, and odd.

        number·(number² + width²)^((exponent − 1)/2)

    The plain power has no value below zero and, for an exponent under 1, an infinite slope at it.

    Args:
        number: Any quantity.
        exponent: The power [-].
        width: The distance from zero within which it is linear, in the unit of `number`.

    Returns:
        number^exponent, where `number` is far above `width`.

    >>> round(soft_power(0.25, 0.5, 1e-4), 6)
    0.5
    """
    return number * (number**2 + width**2) ** ((exponent - 1) / 2)
