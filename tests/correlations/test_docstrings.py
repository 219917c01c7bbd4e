"""Each correlation's docstring is its manual, so it must be whole and agree with the code."""

import doctest
import importlib
import inspect
import pkgutil
import re

import pytest

from mureactor import correlations
from mureactor.correlations.closure import Closure, range_text

# These hold what correlations are built from. Any other module is checked, a new one too.
NOT_CORRELATIONS = {"closure", "constants", "maths", "reals"}
MODULES = [
    importlib.import_module(f"{correlations.__name__}.{module.name}")
    for module in pkgutil.iter_modules(correlations.__path__)
    if module.name not in NOT_CORRELATIONS
]
PUBLIC = {
    f"{module.__name__.rpartition('.')[2]}.{name}": member
    for module in MODULES
    for name, member in vars(module).items()
    if callable(member) and not name.startswith("_") and getattr(member, "__module__", None) == module.__name__
}
CLOSURES = dict.fromkeys(
    member for module in MODULES for member in vars(module).values() if isinstance(member, Closure)
)
OFFERED = [
    pytest.param(closure, correlation, id=f"{closure.name}={name}")
    for closure in CLOSURES
    for name, correlation in closure.correlations.items()
    if correlation.function in PUBLIC.values()
]
each_public = pytest.mark.parametrize("member", PUBLIC.values(), ids=PUBLIC)


def sections(member):
    """The text under each heading. What comes before the first is under ""."""
    opening, *rest = re.split(r"^(\w+):\n", inspect.getdoc(member) or "", flags=re.MULTILINE)
    return {"": opening, **dict(zip(rest[::2], rest[1::2], strict=True))}


def arguments(member):
    _, *entries = re.split(r"^    (\w+): ", sections(member)["Args"], flags=re.MULTILINE)
    return list(zip(entries[::2], entries[1::2], strict=True))


def units(text):
    return re.findall(r"\[([^]]+)\]", text)


def as_printed(unit):
    return unit.replace("^2", "²").replace("^3", "³").replace("*", "·") or "-"


def test_the_correlations_are_found():
    assert {"ducts.sieder_tate", "taylor_transfer.vandu", "residence_time.SlugTrain"} <= PUBLIC.keys()
    assert "mass_transfer=vandu" in [offered.id for offered in OFFERED]


@each_public
def test_the_sections_are_there_in_order(member):
    found = sections(member)
    returns = [] if inspect.isclass(member) else ["Returns"]
    assert list(found) == ["", "Args", *returns, "Range", "Example", "Source"]
    assert all(text.strip() for text in found.values())
    summary, equation, *_ = found[""].split("\n\n")
    assert summary.endswith(".") and "\n" not in summary
    assert equation.startswith("    ")


@each_public
def test_exactly_the_arguments_are_documented_with_their_units(member):
    assert [name for name, _ in arguments(member)] == list(inspect.signature(member).parameters)
    assert [name for name, text in arguments(member) if not units(text)] == []
    assert inspect.isclass(member) or units(sections(member)["Returns"])


@each_public
def test_the_example_calls_it_and_first_says_where_its_value_comes_from(member):
    basis, *examples = doctest.DocTestParser().parse(sections(member)["Example"])
    examples = [example for example in examples if isinstance(example, doctest.Example)]
    assert basis.strip()
    assert any(f"{member.__name__}(" in example.source for example in examples)
    assert examples[-1].want


@pytest.mark.parametrize(("closure", "correlation"), OFFERED)
def test_the_units_are_those_of_the_closure(closure, correlation):
    documented = dict(arguments(correlation.function))
    for group in correlation.groups:
        assert units(documented[group]) == [as_printed(closure.unit_of(group))]
    assert units(sections(correlation.function)["Returns"]) == [as_printed(closure.unit)]


@pytest.mark.parametrize(("closure", "correlation"), OFFERED)
def test_the_range_is_the_one_that_is_warned_of(closure, correlation):
    stated = " ".join(sections(correlation.function)["Range"].split())
    for group, span in correlation.ranges.items():
        wanted = f"{group} {range_text(*span)} {as_printed(closure.unit_of(group))}".removesuffix(" -")
        assert re.search(rf"\b{re.escape(wanted)}(?!\.?\d)", stated), wanted
