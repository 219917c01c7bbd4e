import pytest
from support import run

from mureactor.flowsheets import flowsheet_names


@pytest.mark.parametrize("name", flowsheet_names())
def test_describe_gives_a_meaning_to_everything(name):
    described, text = run("describe", name, "--json").json, run("describe", name).out
    for path, entry in {**described["inputs"], **described["results"]}.items():
        assert entry["meaning"]
        assert path in text
