"""The [fit] table of a case."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from mureactor.cases.case import Case
from mureactor.cases.schema import Input
from mureactor.errors import InputError
from mureactor.inputs.quantities import to_si
from mureactor.inputs.text import quoted
from mureactor.studies.tables import FIT

RUNS_SUGGESTED = 3


@dataclass(frozen=True)
class FitSettings:
    """Each field is the key of that name. `rivals` given as a plain list stand under the path ""."""

    parameters: list[str]
    measured: list[str]
    rivals: dict[str, list[str]]
    columns: dict[str, str]
    select: dict[str, Any]
    exclude: dict[str, Any]
    bounds: dict[str, Any]
    standard_deviation: dict[str, Any]
    vary: dict[str, Any]
    residuals: str
    loss: str
    baseline: str | None
    profile: bool
    weights: str | None
    sheet: str | None
    starts: int | None
    next_runs: int


@contextmanager
def at(case: Case, key: str) -> Iterator[None]:
    """Puts the place of a key of [fit] in front of any input error."""
    try:
        yield
    except InputError as error:
        raise case.error(f"fit.{key}", str(error)) from None


def read_settings(case: Case) -> FitSettings:
    table = FIT.read(case)
    listed, by_input = _texts(case, "rivals", table.pop("rivals")), table.pop("rivals.*")
    found = {path.removesuffix(".*"): value for path, value in table.items()}
    _check_cells(case, found)
    rivals = {"": listed} | {path: _texts(case, f"rivals.{path}", written) for path, written in by_input.items()}
    found["rivals"] = {path: texts for path, texts in rivals.items() if texts}
    found["parameters"] = [full_path(case, name) for name in _texts(case, "parameters", found["parameters"])]
    found["measured"] = _texts(case, "measured", found["measured"])
    if found["next_runs"] is None:
        found["next_runs"] = RUNS_SUGGESTED if found["vary"] else 0
    return FitSettings(**found)


def _texts(case: Case, key: str, written: Any) -> list[str]:
    """A list of texts. One text may hold several with commas between them, which is easier to type after --set."""
    if written is None:
        return []
    members = written.strip("[]").split(",") if isinstance(written, str) else written
    if not (isinstance(members, list) and all(isinstance(member, str) for member in members)):
        raise case.error(f"fit.{key}", f'{quoted(written)} was found. Give a list of texts, such as ["a", "b"].')
    members = [member.strip() for member in members]
    for member in members:
        if members.count(member) > 1:
            raise case.error(f"fit.{key}", f"{quoted(member)} is listed twice.")
    return members


def _check_cells(case: Case, found: dict[str, Any]) -> None:
    for header, name in found["columns"].items():
        if not isinstance(name, str):
            raise case.error(f"fit.columns.{header}", 'give a name as text, such as "liquid.flow".')
    for table in ("select", "exclude"):
        for header, given in found[table].items():
            if not all(isinstance(v, str | int | float) for v in (given if isinstance(given, list) else [given])):
                raise case.error(f"fit.{table}.{header}", "give a text, a number, or a list of them.")


def full_path(case: Case, name: str) -> str:
    """A constant of a formula may be named as the formula names it."""
    return f"parameters.{name}" if name not in case.inputs and f"parameters.{name}" in case.inputs else name


def read_range(written: Any, spec: Input) -> tuple[float, float]:
    """[low, high] in SI. An end may be inf or -inf."""
    if not (isinstance(written, Sequence) and not isinstance(written, str) and len(written) == 2):
        raise InputError(f"{quoted(written)} was found. Give [low, high], each with its unit if it has one.")
    low, high = (
        float(end) if end in (math.inf, -math.inf) else to_si(end, spec.unit, difference=spec.difference)
        for end in written
    )
    if not low < high:
        raise InputError(f"{quoted(written[0])} is not below {quoted(written[1])}. Give [low, high].")
    return low, high
