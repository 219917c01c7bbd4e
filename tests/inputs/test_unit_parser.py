"""Properties of the grammar of units. Sizes and dimensions are set against Pint's own arithmetic."""

import math
from contextlib import suppress

import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from pyomo.environ import units as pyomo

from mureactor.errors import InputError
from mureactor.inputs.dimensions import BASE_UNITS, Dimension
from mureactor.inputs.unit_parser import normalise, parse_unit

PINT = pyomo.pint_registry
NAMES = st.sampled_from(["m", "mm", "um", "L", "mL", "s", "min", "h", "g", "kg", "mmol", "bar", "kJ", "K", "cP", "W"])
FACTORS = st.lists(st.tuples(NAMES, st.sampled_from([1, 2, 3, -1, -2, -3])), min_size=1, max_size=4)
SUPERSCRIPTS = str.maketrans("-123", "⁻¹²³")
POWER_STYLES = [
    lambda power: f"^{power}",
    lambda power: f"**{power}",
    lambda power: f"^({power})",
    lambda power: f"^{{{power}}}",
    lambda power: f" ^ {power}",
    lambda power: f"{power}",
    lambda power: f"{power}".replace("-", "−"),
    lambda power: f"{power}".translate(SUPERSCRIPTS),
]
NESTED = st.recursive(
    NAMES,
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from("*/"), inner)
        | st.builds("({})^{}".format, inner, st.sampled_from([2, -1, 0.5, -1.5]))
    ),
    max_leaves=4,
)
PIECES = [*"0129.,+-*/^(){}e %°µ²⁻½_\0\n٣Δ", "**", "mm", "degC", "barg", "sccm", "s", "K", "dB", "delta_", "per", "nan"]
ANY_TEXT = st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=7).map("".join)


def assert_is(unit, quantity):
    assert unit.offset == 0
    assert unit.factor == pytest.approx(quantity.to(unit.dimension.unit).magnitude, rel=1e-9, abs=0)


def product(factors):
    return math.prod(PINT.Quantity(1.0, name) ** power for name, power in factors)


@given(FACTORS, st.sampled_from(["*", " * ", " ", "·", "×", "."]), st.sampled_from(POWER_STYLES))
@example([("m", 2), ("s", 1)], ".", POWER_STYLES[3])
def test_a_product_means_the_same_however_it_is_typed(factors, times, raised):
    text = times.join(name + (raised(power) if power != 1 else "") for name, power in factors)
    assert_is(parse_unit(text), product(factors))


@given(NESTED)
def test_brackets_quotients_and_powers_agree_with_pint(text):
    try:
        unit = parse_unit(text)
    except InputError as error:
        assume("too large or too small" not in str(error))
        raise
    assert_is(unit, PINT.Quantity(1.0, text))


@given(NAMES, NAMES, NAMES)
def test_a_denominator_without_brackets_is_never_guessed(above, below, last):
    text = f"{above}/{below} {last}"
    with pytest.raises(InputError, match="two ways"):
        parse_unit(text)
    for power in (1, -1):
        meant = parse_unit(f"({above}/{below})*{last}^{power}").dimension
        assert_is(parse_unit(text, meant), product([(above, 1), (below, -1), (last, power)]))


@given(
    st.dictionaries(
        st.sampled_from(BASE_UNITS), st.sampled_from([1, 1, 2, 3, -1, -1, -2, -3, 0.5, -1.5, 1 / 3, -2 / 7])
    )
)
def test_every_dimension_s_si_unit_reads_back_as_that_dimension(exponents):
    dimension = Dimension.of(**exponents)
    unit = parse_unit(dimension.unit)
    assert (unit.factor, unit.offset, unit.dimension.matches(dimension)) == (1, 0, True)


@given(ANY_TEXT)
def test_any_text_is_a_unit_or_is_refused_in_print(text):
    try:
        unit = parse_unit(text)
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert 0 < unit.factor < math.inf
        assert parse_unit(unit.dimension.unit).dimension.matches(unit.dimension)


@given(ANY_TEXT)
def test_a_unit_is_read_as_its_plain_form_is(text):
    # A quantity's unit is normalised twice, and a column's only once.
    readings = []
    for spelling in (text, normalise(text)):
        with suppress(InputError):
            readings.append(parse_unit(spelling))
    assert len(readings) < 2 or readings[0] == readings[1]
