"""The way from a file or an example's name to a case."""

import importlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mureactor import data
from mureactor.cases.case import Case, apply_settings
from mureactor.errors import InputError
from mureactor.flowsheets.base import Flowsheet
from mureactor.inputs.case_file import FORMAT, CaseText, read_case_text
from mureactor.inputs.text import nearest, quoted

_NAMES = (
    "capillary",
    "extraction_channel",
    "formula",
    "packed_bed",
    "process",
    "reactor",
    "slug_tracer",
    "sog_chip",
    "taylor_channel",
    "unit_cell",
)


def flowsheet_names() -> list[str]:
    return list(_NAMES)


def flowsheet_named(name: Any) -> Flowsheet:
    names = flowsheet_names()
    if name not in names:
        raise InputError(f"{quoted(name)} is not a flowsheet.{nearest(str(name), names)} They are: {', '.join(names)}.")
    return importlib.import_module(f"{__package__}.{name}").FLOWSHEET


def load_case(source: str | os.PathLike[str], settings: Mapping[str, Any] | None = None) -> Case:
    """The case in a file, or the shipped example of that name, with `settings` in place of its own keys."""
    settings = dict(settings or {})
    text = _read(os.fspath(source))
    header = text.with_settings({key: settings[key] for key in ("format", "flowsheet") if key in settings})
    _check_format(header)
    if "flowsheet" not in header.entries:
        raise InputError(f"{text.name}: flowsheet is missing. Give one of: {', '.join(flowsheet_names())}.")
    try:
        flowsheet = flowsheet_named(header.entries["flowsheet"])
    except InputError as error:
        raise InputError(f"{header.place('flowsheet')}: {error}") from None
    return Case(flowsheet, apply_settings(flowsheet, text, settings))


def _read(source: str) -> CaseText:
    examples = data.examples()
    if source in examples and not os.path.isfile(source):
        return read_case_text(examples[source], source)
    if not os.path.lexists(source):
        hint = nearest(Path(source).stem, examples) or (" Leave out .toml." if Path(source).stem in examples else "")
        raise InputError(f"{quoted(source)} is neither a file nor an example.{hint} `mureactor examples` lists them.")
    return read_case_text(Path(source))


def _check_format(text: CaseText) -> None:
    found = text.entries.get("format", FORMAT)
    if type(found) is int and found > FORMAT:
        raise InputError(
            f"{text.place('format')}: this is format {quoted(found)}, and this release of mureactor reads format "
            f"{FORMAT}. Upgrade mureactor."
        )
    if type(found) is not int or found != FORMAT:
        raise InputError(f"{text.place('format')}: {quoted(found)} is not a format. Write format = {FORMAT}.")
