"""What has been released. Add to `interface.json` as the interface grows; never remove or change an entry."""

import argparse
import inspect
import json
from pathlib import Path

import pytest
from support import run

import mureactor
from mureactor import data, properties, unit_models
from mureactor.cli.main import build_parser
from mureactor.flowsheets import flowsheet_named, flowsheet_names

RELEASED = Path(__file__).with_name("interface.json")


def arguments(function):
    """Each with its place, if it can be given by place, and its default."""
    listed = enumerate(inspect.signature(function).parameters.values())
    return [
        f"{'*' if p.kind is p.KEYWORD_ONLY else place}:{p.name}{'' if p.default is p.empty else f'={p.default!r}'}"
        for place, p in listed
    ]


def interface():
    found = {"mureactor": mureactor.__all__, "examples": list(data.examples())}
    functions = [name for name in mureactor.__all__ if inspect.isfunction(getattr(mureactor, name))]
    found |= {f"mureactor.{name}()": arguments(getattr(mureactor, name)) for name in functions}
    for module in (unit_models, properties):
        found[module.__name__] = module.__all__
        for name in module.__all__:
            block = getattr(module, name)
            found[f"{name}()"] = arguments(block) if name == "Reaction" else list(block._ComponentDataClass.CONFIG)
    (commands,) = [action for action in build_parser()._actions if isinstance(action, argparse._SubParsersAction)]
    for name, command in commands.choices.items():
        found[f"mureactor {name}"] = [word for a in command._actions for word in a.option_strings or [a.metavar]]
    for sheet in map(flowsheet_named, flowsheet_names()):
        for kind in ("inputs", "outputs", "channel_outputs", "profiles"):
            found[f"{sheet.name} {kind}"] = [f"{spec.path} [{spec.unit}]" for spec in getattr(sheet, kind)]
        found[f"{sheet.name} choices"] = [
            f"{spec.path}={choice}"
            for spec in sheet.inputs
            for choice in (spec.closure.correlations if spec.closure else spec.choices)
        ]
    return found


def test_all_that_was_released_is_still_there():
    found, released = interface(), json.loads(RELEASED.read_text(encoding="utf-8"))
    missing = {part: sorted(set(names) - set(found.get(part, ()))) for part, names in released.items()}
    assert {part: names for part, names in missing.items() if names} == {}


def test_nothing_becomes_public_unnoticed():
    found, released = interface(), json.loads(RELEASED.read_text(encoding="utf-8"))
    new = {part: sorted(set(names) - set(released.get(part, ()))) for part, names in found.items()}
    assert {part: names for part, names in new.items() if names} == {}


def test_cases_and_results_keep_their_members():
    case = mureactor.load("copper-bed")
    result = mureactor.simulate(case)
    assert callable(case.build) and case.to_toml() == result.case.to_toml()
    assert {"case", "profiles", "tables", "plot", "save", "to_dict", "inputs", "units", "warnings"} <= set(dir(result))
    assert issubclass(mureactor.InputError, ValueError) and issubclass(mureactor.SolveError, RuntimeError)


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"format": 2}', "this is format 2"), ('{"format": 1}', "no case_file"), ('{"format": 1, "ca', "whole JSON")],
)
def test_results_that_cannot_be_opened_are_refused_by_name(text, message, tmp_path):
    (tmp_path / "results.json").write_text(text)
    done = run("simulate", tmp_path / "results.json")
    assert done.status == 2 and message in done.err
