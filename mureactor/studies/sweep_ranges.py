"""The values that a sweep gives each input: LOW..HIGH:POINTS, the same with :log, or a list."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.paths import CHANNEL_PATH, channel_path
from mureactor.cases.schema import ANY, PARAMETERS, Input, find, is_number
from mureactor.cases.values import read_value, written_form
from mureactor.errors import InputError
from mureactor.inputs import limits
from mureactor.inputs.quantities import parse_quantity
from mureactor.inputs.text import printable, quoted
from mureactor.studies.tables import SWEEP

_FORMS = 'Write LOW..HIGH:POINTS, LOW..HIGH:POINTS:log or a list with commas, as in "25 sccm..175 sccm:20".'
_RANGE = re.compile(
    r"(?P<low>[^:]+?)\.\.(?P<high>[^:]+):\s*(?P<points>[0-9]{1,12})(?:[\s:]*(?P<spacing>log|lin|linear))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Range:
    """`values` are numbers in SI, flags or text."""

    path: str
    spec: Input
    values: list[Any]
    is_log: bool = False

    @property
    def is_numeric(self) -> bool:
        return all(map(is_number, self.values))

    def label(self, value: Any) -> str:
        """One value, for a message or a legend."""
        if not is_number(value):
            return f"{self.path} = {quoted(value)}"
        number, _, unit = str(written_form(self.spec, value)).partition(" ")
        return f"{self.path} = {float(number):.6g} {unit}".rstrip()


def read_ranges(case: Case, vary: Mapping[str, Any] | None = None) -> list[Range]:
    """The ranges in `vary`, or without it those in the case's [sweep.vary] table."""
    ranges: dict[str, Range] = {}
    table = SWEEP.read(case)["vary.*"]
    for written_path, written in (vary or table).items():
        place = f"--vary {printable(written_path[:120])}" if vary else case.text.place(f"sweep.vary.{written_path}")
        path = written_path.strip().removesuffix(".correlation")
        try:
            found = _read(case, path, written)
            if found.path in ranges:
                raise InputError("this input is varied twice.")
        except InputError as error:
            raise InputError(f"{place}: {str(error).removeprefix(f'{case.text.place(path)}: ')}") from None
        ranges[found.path] = found
    if not ranges:
        raise InputError('There is nothing to sweep. Give a range, such as --vary "gas.flow=25 sccm..175 sccm:20".')
    _check_size(math.prod(len(found.values) for found in ranges.values()))
    return list(ranges.values())


def _check_size(points: int) -> None:
    if points > limits.SWEEP_POINTS:
        raise InputError(f"{points:,} points are more than a sweep's limit of {limits.SWEEP_POINTS:,}.")


def _read(case: Case, path: str, written: Any) -> Range:
    if isinstance(written, str) and ".." in written:
        return _read_range(case, path, written.strip())
    if isinstance(written, str):
        written = [part.strip().strip("\"'") for part in written.strip().removeprefix("[").removesuffix("]").split(",")]
    listed = list(written) if isinstance(written, Iterable) and not isinstance(written, Mapping) else [written]
    if not listed or any(isinstance(part, str) and not part for part in listed):
        raise InputError(f"a value is missing. {_FORMS}")
    path, spec = _locate(case, path, listed[0])
    return Range(path, spec, [_value(case, spec, part) for part in listed])


def _locate(case: Case, path: str, first: Any) -> tuple[str, Input]:
    """A name of the user's that the case lacks, such as a formula's variable, takes the unit of its `first` value."""
    spec = case.inputs.get(path) or find(case.flowsheet.inputs, path)
    # A constant that no formula uses is a slip of the pen.
    if spec and path not in case.reading.given and spec.path != PARAMETERS.path and not CHANNEL_PATH.fullmatch(path):
        return path, replace(spec, path=path, unit=parse_quantity(first)[1] if spec.kind == "quantity" else spec.unit)
    spec, channel = case.locate(path)
    return path if channel is None else channel_path(channel, spec.path), spec


def _value(case: Case, spec: Input, written: Any) -> Any:
    """A number that the input cannot have is let through: it becomes a failed point, and the rest are solved."""
    unbounded = replace(spec, bounds=ANY)
    if spec.kind == "flag" and isinstance(written, str):
        written = {"true": True, "false": False}.get(written.lower(), written)
    if spec.kind == "closure":
        return case.reading.formulas.read_closure(unbounded, written)
    return read_value(unbounded, written)


def _read_range(case: Case, path: str, written: str) -> Range:
    found = _RANGE.fullmatch(written) if len(written) <= 3 * limits.QUANTITY_LENGTH else None
    if not found or "..." in written or written.count("..") > 1:
        raise InputError(f"{quoted(written)} is not a range. {_FORMS}")
    path, spec = _locate(case, path, found["low"].strip())
    low, high = (_value(case, spec, found[end].strip()) for end in ("low", "high"))
    if not (is_number(low) and is_number(high)):
        raise InputError(f"only numbers make a range, and {quoted(written)} was found. List the values with commas.")
    points, is_log = int(found["points"]), (found["spacing"] or "").lower() == "log"
    _check_size(points)
    if points < (1 if low == high else 2):
        raise InputError(f"{quoted(written)} has too few points to reach both its ends. Give 2 or more.")
    if is_log and not (min(low, high) > 0 or max(low, high) < 0):
        raise InputError(f"{quoted(written)} reaches zero, which a logarithmic range cannot. Leave out :log.")
    spaced = (np.geomspace if is_log else np.linspace)(float(low), float(high), points).tolist()
    if spec.kind == "count":
        return Range(path, spec, list(dict.fromkeys(map(round, spaced))), is_log)
    # Fourteen digits make the middle of 0.1..0.5 the 0.3 that a user would type.
    values = [low, *(float(f"{number:.14g}") for number in spaced[1:-1]), high]
    return Range(path, spec, values[:points], is_log)
