"""A case comes back whole from a file and from a pickle, whatever was done to it."""

import pickle
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import settings_of

from mureactor import InputError, data, load

STUDY_TABLES = ("fit", "optimise", "design", "sweep", "tolerance", "stability", "cool_down")
example = cache(load)


def reloaded(case):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "saved.toml")
        path.write_text(case.to_toml(), encoding="utf-8")
        return load(path)


def values_of(case):
    own = {(path, number): value for path, by in case.channel_values.items() for number, value in by.items()}
    return settings_of(case) | own


def assert_same(twin, case):
    # A file has twelve digits.
    assert values_of(twin) == {
        path: pytest.approx(value, rel=1e-11, abs=0) if isinstance(value, float) else value
        for path, value in values_of(case).items()
    }
    assert (twin.channels, twin.title, twin.assumed()) == (case.channels, case.title, case.assumed())
    assert all(twin.table(name) == case.table(name) for name in STUDY_TABLES)


def changed(draw, case):
    """The case after one change, of a kind that a user or a study makes."""
    path = draw(st.sampled_from(sorted(case.inputs)))
    spec, value = case.inputs[path], case.values.get(path)
    options = [
        *spec.choices,
        *(spec.closure.correlations if spec.closure else ()),
        *[True, False] * (spec.kind == "flag"),
    ]
    how = draw(st.sampled_from(["value", "value", "setting", "setting", "remove", "title"]))
    if how == "title":
        return case.with_settings({"title": draw(st.text(max_size=20))})
    if how == "remove":
        return case.with_settings({path: None})
    if options and how == "setting":
        return case.with_settings({path: draw(st.sampled_from(options))})
    if spec.kind == "count":
        number = draw(st.integers(1, 40))
    else:
        number = (value if isinstance(value, float) else 1.0) * draw(st.floats(0.5, 2))
    if spec.per_channel and draw(st.booleans()):
        path = f"channel[{draw(st.integers(0, case.channels - 1))}].{path}"
    if how == "value":
        return case.with_values({path: number})
    return case.with_settings({path: f"{number!r} {spec.unit}" if spec.unit else number})


@st.composite
def cases(draw):
    case = example(draw(st.sampled_from(sorted(data.examples()))))
    for _ in range(draw(st.integers(1, 4))):
        with suppress(InputError):
            case = changed(draw, case)
    return case


@given(cases())
def test_a_changed_case_survives_being_saved_and_pickled(case):
    saved = reloaded(case)
    assert_same(saved, case)
    assert_same(pickle.loads(pickle.dumps(case)), case)
    assert values_of(reloaded(saved)) == values_of(saved)


@pytest.mark.parametrize("name", data.examples())
def test_every_example_survives_being_saved(name):
    saved = reloaded(example(name))
    assert_same(saved, example(name))
    assert values_of(saved) == values_of(example(name))


@pytest.mark.parametrize("order", [1, -1])
def test_a_key_that_is_also_the_start_of_another_loses_neither(order):
    settings = [("optimise.require.conversion.A", ">= 0.9"), ("optimise.require.conversion", [">= 0.5", "<= 0.99"])]
    case = load("hydrogenation-bed", dict(settings[::order]))
    assert {"require.conversion", "require.conversion.A"} <= case.table("optimise").keys()
    assert_same(reloaded(case), case)


def test_a_default_that_was_set_and_then_removed_is_assumed_again():
    case = example("dispersion-tracer").with_settings({"liquid.density": "900 kg/m^3"})
    assert "liquid.density" not in case.assumed()
    assert "liquid.density" in case.with_settings({"liquid.density": None}).assumed()
