"""Units of measurement in a user's Pyomo expressions. A solver sees only the numbers, so they are made SI first."""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from idaes.core import PhysicalParameterBlock, UnitModelBlockData
from pyomo.core import expr as nodes
from pyomo.core.base.units_container import _PyomoUnit
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.environ import units, value

from mureactor.errors import InputError

_BASE = {
    "[substance]": "mol",
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[temperature]": "K",
    "[current]": "A",
    "[luminosity]": "cd",
}
_NONE = np.zeros(len(_BASE))


class _Size(NamedTuple):
    """A unit in SI: `factor` times the base units to these `powers`."""

    factor: float
    powers: Any


@cache
def _size_of(pint_unit: Any) -> _Size:
    factor = float(units.pint_registry.Quantity(1.0, pint_unit).to_base_units().magnitude)
    powers = np.array([float(pint_unit.dimensionality.get(name, 0)) for name in _BASE])
    return _Size(1.0 if math.isclose(factor, 1, rel_tol=1e-12) else factor, powers)


def units_of(leaf: Any) -> Any:
    """Those of a variable or a parameter, or a unit itself; None if there are none."""
    return leaf if isinstance(leaf, _PyomoUnit) else leaf.get_units() if hasattr(leaf, "get_units") else None


def _size(leaf: Any) -> _Size:
    own = units_of(leaf)
    return _Size(1.0, _NONE) if own is None else _size_of(own._get_pint_unit())


def is_expression(given: Any) -> bool:
    """Whether it is Pyomo's. Those can be called too, and so look like functions."""
    return hasattr(given, "is_expression_type")


def rewritten(expression: Any, replace: Callable[[Any], Any], named: Callable[[Any], Any] | None = None) -> Any:
    """With each leaf replaced, and each named expression for which `named` has something. Shared parts stay shared."""
    done: dict[int, Any] = {}

    def visit(part: Any) -> Any:
        if not is_expression(part):
            return part
        if id(part) not in done:
            done[id(part)] = part, new(part)
        return done[id(part)][1]

    def new(part: Any) -> Any:
        if not part.is_expression_type():
            return replace(part)
        if part.is_named_expression_type():
            if named is not None and (found := named(part)) is not None:
                return found
            body = visit(part.expr)
            return part if body is part.expr and named is None else body
        arguments = [visit(argument) for argument in part.args]
        is_same = all(after is before for after, before in zip(arguments, part.args, strict=True))
        return part if is_same else part.create_node_with_local_data(tuple(arguments))

    return visit(expression)


def leaves(expression: Any) -> list[Any]:
    """Its variables, parameters and units, once each."""
    found: list[Any] = []
    rewritten(expression, lambda leaf: found.append(leaf) or leaf)  # type: ignore[func-returns-value]
    return found


def converted(expression: Any) -> Any:
    """With every unit, variable and parameter in SI. It is the same object if they all are."""

    def leaf_in_si(leaf: Any) -> Any:
        factor, powers = _size(leaf)
        if factor == 1:
            return leaf
        base = math.prod(
            getattr(units, name) ** n for name, n in zip(_BASE.values(), powers.tolist(), strict=True) if n
        )
        return factor * base * (1 if isinstance(leaf, _PyomoUnit) else leaf / leaf.get_units())

    return rewritten(expression, leaf_in_si)


def _powers(expression: Any) -> Any:
    """Of the base units. They are NaN where terms of different dimensions are added, or a function is given any."""
    done: dict[int, Any] = {}

    def visit(part: Any) -> Any:
        if not is_expression(part):
            return _NONE
        if id(part) not in done:
            done[id(part)] = of_node(part) if part.is_expression_type() else _size(part).powers
        return done[id(part)]

    def common(terms: Sequence[Any]) -> Any:
        first, *others = [visit(term) for term in terms if is_expression(term) or term] or [_NONE]
        return first if all(_are_equal(first, other) for other in others) else _NONE + np.nan

    def of_node(part: Any) -> Any:
        arguments = part.args
        if isinstance(part, nodes.ProductExpression | nodes.DivisionExpression):
            return visit(arguments[0]) + (1 if isinstance(part, nodes.ProductExpression) else -1) * visit(arguments[1])
        if isinstance(part, nodes.PowExpression):
            base = visit(arguments[0]) + common([1, arguments[1]])
            return base * (value(arguments[1], exception=False) or 0.0) if base.any() else base
        if isinstance(part, nodes.Expr_ifExpression):
            return common(arguments[1:]) + 0 * visit(arguments[0])
        if isinstance(part, nodes.UnaryFunctionExpression) and part.getname() not in ("abs", "ceil", "floor"):
            return visit(arguments[0]) / 2 if part.getname() == "sqrt" else common([1, *arguments])
        is_alike = isinstance(part, nodes.SumExpression | nodes.RelationalExpression | MaxExpression | MinExpression)
        return common(arguments) if is_alike or len(arguments) == 1 else _NONE + np.nan

    return visit(expression)


def _are_equal(powers: Any, others: Any) -> bool:
    return powers is others or bool(np.abs(powers - others).max() < 1e-9)


def has_dimension_of(expression: Any, unit: Any) -> bool:
    return _are_equal(_powers(expression), _powers(unit))


def _text(powers: Any) -> str:
    parts = (name if n == 1 else f"{name}^{n:g}" for name, n in zip(_BASE.values(), powers.round(9), strict=True) if n)
    return "·".join(parts) or "no units"


def _is_borrowed(leaf: Any) -> bool:
    block = leaf.parent_block() if hasattr(leaf, "parent_block") else None
    return isinstance(block, PhysicalParameterBlock | UnitModelBlockData)


def in_si(given: Any, unit: Any, what: str, from_arguments: Sequence[Any] = ()) -> Any:
    """A number or an expression in the SI `unit`. Refuses another dimension; a plain number is in SI already.

    So are the plain constants of a function, whose result then has only the units that come `from_arguments`, or from
    the variables of packages and units.
    """
    if not is_expression(given):
        if isinstance(given, bool) or not isinstance(given, Real):
            raise InputError(f"{what} must be a number in SI, or a Pyomo expression; it is {given!r}.")
        return float(given) * unit
    powers, wanted, result = _powers(given), _powers(unit), converted(given)
    if _are_equal(powers, wanted):
        return result
    advice = "Give every constant in it its units, or leave them all out and give numbers in SI."
    is_in_si = result is given or _is_same_number(given, result)
    if np.isnan(powers).any():
        if is_in_si:
            return result
        raise InputError(
            f"{what} has units that are not SI, and cannot be converted: it adds terms of different dimensions, or "
            f"gives a function such as exp an argument that has units. {advice}"
        )
    if is_in_si and not powers.any():
        return result * unit
    borrowed = [leaf for leaf in leaves(given) if from_arguments and _is_borrowed(leaf)]
    basis = np.array([_NONE, *map(_powers, [*from_arguments, *borrowed])]).T
    problem = f"{what} has the dimension of {_text(powers)}, and needs that of {_text(wanted)}."
    if is_in_si and _is_product_of(basis, powers):
        return result
    if is_in_si and _is_product_of(basis, powers - wanted):
        # As in (T/300)**1.5, where the plain number is in kelvin.
        _warn_once(f"{problem} Its plain numbers are taken to make that up, in SI. {advice}")
        return result
    raise InputError(f"{problem} {advice}")


def _is_same_number(given: Any, result: Any) -> bool:
    """So it is where the user has converted every unit already."""
    with suppress(ArithmeticError, TypeError, ValueError):
        return math.isclose(value(given, exception=False), value(result, exception=False), rel_tol=1e-10)
    return False


def _is_product_of(basis: Any, powers: Any) -> bool:
    return _are_equal(basis @ np.linalg.lstsq(basis, powers, rcond=None)[0], powers)


@cache
def _warn_once(message: str) -> None:
    logging.getLogger("mureactor").warning(message)


def plain_number(expression: Any) -> float | None:
    """The value of an expression of numbers and units alone."""
    return float(value(expression)) if all(isinstance(leaf, _PyomoUnit) for leaf in leaves(expression)) else None


def not_negative(given: Any, unit: Any, what: str) -> Any:
    """As `in_si`, for a quantity that cannot be negative."""
    if (number := plain_number(found := in_si(given, unit, what))) is not None and not 0 <= number < math.inf:
        raise InputError(f"{what} is {number:g} in SI, and must be a finite number that is not negative.")
    return found
