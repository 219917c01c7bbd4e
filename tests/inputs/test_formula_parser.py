"""Properties of the grammar of formulas. Python's own parser says what a formula means."""

import ast
import math
import operator

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mureactor.errors import InputError
from mureactor.inputs.formula_parser import FUNCTION_NAMES
from mureactor.inputs.formulas import Formula
from mureactor.inputs.unit_parser import parse_unit

VALUES = {"x": 1.7, "Re_l": 0.3, "e2": 2.5}
UNITS = {"x": "m", "Re_l": "", "e2": "s"}
OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
ATOMS = st.sampled_from([*VALUES, *VALUES, "pi", "2", "3", "0.5", ".25", "4.", "1e-1", "1.5E+0"])
# No brackets are put round operands, so that the order of operations is left to the parser.
FORMULAS = st.recursive(
    ATOMS,
    lambda inner: st.one_of(
        st.builds("{}{}{}".format, inner, st.sampled_from(["+", " - ", "-", " * ", "/", "**"]), inner),
        st.builds("{}{}{}".format, inner, st.sampled_from(["*", " / ", " ** "]), inner),
        st.builds("{}{}".format, st.sampled_from("-+"), inner),
        st.builds("{}({})".format, st.sampled_from(["", "", "", *FUNCTION_NAMES]), inner),
    ),
    max_leaves=8,
)
PIECES = [*VALUES, *"02+-*/^()., \0½²⁻−", "**", "1e308", "1e-400", "pi", "exp(", "log(", "sqrt(-x)"]
ANY_TEXT = st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


def value_of(node, values):
    """Raises unless every step has a value, of a size that keeps rounding errors small."""
    match node:
        case ast.Constant(value=number):
            found = float(number)
        case ast.Name(id=name):
            found = {**values, "pi": math.pi}[name]
        case ast.UnaryOp(op=sign, operand=operand):
            found = OPERATIONS[type(sign)](value_of(operand, values))
        case ast.BinOp(left=left, op=sign, right=right):
            found = OPERATIONS[type(sign)](value_of(left, values), value_of(right, values))
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            found = getattr(math, name)(value_of(argument, values))
    if not 1e-4 < abs(found) < 1e4:
        raise OverflowError
    return found


def meaning(text, values=VALUES):
    try:
        return value_of(ast.parse(text, mode="eval").body, values)
    except (ArithmeticError, ValueError):
        assume(False)


@given(FORMULAS, st.sampled_from([{}, {"**": "^"}, {"**": "^", "*": "×", "/": "÷", "-": "−"}, {" ": "\t "}]))
def test_a_formula_means_what_it_does_in_python(text, spellings):
    expected, typed = meaning(text), text
    for plain, spelling in spellings.items():
        typed = typed.replace(plain, spelling)
    formula = Formula(typed)
    assert formula.evaluate(VALUES) == pytest.approx(expected, rel=1e-6)
    assert formula.evaluate(VALUES, functions={}) == pytest.approx(expected, rel=1e-6)
    assert formula.names == {node.id for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Name)} & {*VALUES}


@given(FORMULAS)
def test_a_formula_s_unit_says_how_it_scales(text):
    """Whatever is accepted must follow a change of the units of length and time."""
    before, after = meaning(text), meaning(text, {**VALUES, "x": 2 * VALUES["x"], "e2": 3 * VALUES["e2"]})
    try:
        unit = Formula(text).unit(UNITS, {"Re_l": VALUES["Re_l"]})
    except InputError:
        return
    _, _, metres, seconds, *_ = parse_unit(unit).dimension.exponents
    assert after == pytest.approx(before * 2**metres * 3**seconds, rel=1e-6)


@given(ANY_TEXT)
def test_any_text_is_a_formula_or_is_refused_in_print(text):
    try:
        formula = Formula(text)
        assert isinstance(formula.evaluate(VALUES), float)
        assert math.isfinite(formula.evaluate(VALUES, functions={}))
        assert isinstance(formula.unit(UNITS), str)
    except InputError as error:
        assert str(error).isprintable()
