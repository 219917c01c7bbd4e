"""Properties of a case's text, whatever its flowsheet."""

import tempfile
from pathlib import Path

import tomli_w
from hypothesis import assume, example, given
from hypothesis import strategies as st

from mureactor.errors import InputError
from mureactor.inputs.case_file import parse_setting, read_case_text

KEYS = st.sampled_from(["a", "b", "a.b", "channel[0]", "correlation", "optimize", "optimise", "µ x"])
LEAVES = st.one_of(
    st.booleans(), st.integers(-5, 5), st.floats(allow_nan=False), st.text(max_size=6), st.just([1, "a"])
)
TABLES = st.recursive(LEAVES, lambda inner: st.dictionaries(KEYS, inner, max_size=3), max_leaves=6)
DOCUMENTS = st.dictionaries(KEYS, TABLES, max_size=4)
SETTINGS = st.dictionaries(st.lists(KEYS, min_size=1, max_size=3).map(".".join), TABLES | st.none(), max_size=3)


def read(toml):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.toml")
        path.write_text(toml, encoding="utf-8")
        return read_case_text(path)


def filled(text):
    return {path: value for path, value in text.entries.items() if value != {}}


@given(DOCUMENTS, SETTINGS)
@example({}, {"a.b": 1, "a": [2]})
def test_what_was_read_and_set_is_saved(document, settings):
    try:
        text = read(tomli_w.dumps(document))
    except InputError as error:
        assert "is given twice" in str(error)
        return
    text = text.with_settings(settings)
    # The word only ever ends a key, where it is dropped. No flowsheet accepts a path that keeps it.
    assume(not any(".correlation" in path for path in text.entries))
    assert filled(read(text.to_toml())) == filled(text)


@given(st.text(max_size=12) | st.text("[]{}\"'=#,.1e-a \n", max_size=8))
def test_any_setting_has_a_value_that_a_file_can_hold(value):
    path, parsed = parse_setting(f"a={value}")
    text = read("").with_settings({path: parsed})
    assert repr(filled(read(text.to_toml()))) == repr(filled(text))
