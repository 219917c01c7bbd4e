"""What many tests need."""

import contextlib
import io
import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from mureactor.cli.main import main

ROOT = Path(__file__).parent.parent
EXPECTED = json.loads((ROOT / "tests" / "expected.json").read_text())


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def run(*arguments):
    """The command line, in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return Run(status, out.getvalue(), err.getvalue())


def as_flags(settings):
    return [word for path, value in settings.items() for word in ("--set", f"{path}={'' if value is None else value}")]


def settings_of(case):
    return dict(case.values)


def codes(result):
    return {warning["code"] for warning in result.warnings}


def outside_data(name):
    """Other people's data, which is not part of the project."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the outside data {name} is not beside this checkout")
    return path
