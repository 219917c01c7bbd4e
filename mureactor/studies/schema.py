"""How a study declares its table of a case, and the one reader of such tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mureactor.cases.case import Case
from mureactor.cases.schema import REQUIRED, Input
from mureactor.cases.values import read_value
from mureactor.errors import InputError
from mureactor.inputs.text import nearest


@dataclass(frozen=True)
class Verbatim(Input):
    """A key whose value the study reads itself: a list, a range, or what takes its unit from another key.

    A last `*` stands for any path, dots and all, and so makes a table. `example` is a line of that table.
    """

    default: Any = None
    example: str = ""


@dataclass(frozen=True)
class StudyTable:
    """A study's table, such as [fit]. The paths of its `inputs` leave out the table's `name`."""

    name: str
    summary: str
    inputs: Sequence[Input]

    def read(self, case: Case) -> dict[str, Any]:
        """Every key's value in SI, or None. Under a path such as "vary.*" is what `entries` gives for it."""
        written = case.table(self.name)
        for key in written:
            self._check_key(case, key)
        return {spec.path: self._value(case, spec, written) for spec in self.inputs}

    def entries(self, case: Case, pattern: str) -> dict[str, Any]:
        """The lines of an inner table such as "vary.*", as they were written. The rest is not looked at."""
        written, prefix = case.table(self.name), pattern.removesuffix("*")
        if (inner := prefix.rstrip(".")) in written:
            self._check_key(case, inner)
        return {key.removeprefix(prefix): value for key, value in written.items() if key.startswith(prefix)}

    def _value(self, case: Case, spec: Input, written: dict[str, Any]) -> Any:
        if spec.path.endswith("*"):
            return self.entries(case, spec.path)
        path, value = f"{self.name}.{spec.path}", written.get(spec.path, spec.default)
        if spec.path not in written and value is REQUIRED:
            unit = f", in {spec.unit} or the like" if spec.unit else ""
            raise InputError(f"{case.name}: {path} is missing. It is: {spec.meaning}{unit}.")
        if value is None or isinstance(spec, Verbatim):
            return value
        with case.reading.at(path):
            return read_value(spec, value)

    def _check_key(self, case: Case, key: str) -> None:
        paths = [spec.path for spec in self.inputs]
        if any(key.startswith(path[:-1]) if path.endswith("*") else key == path for path in paths):
            return
        place = f"{self.name}.{key}"
        for spec in self.inputs:
            if spec.path.startswith(f"{key}."):
                lines = f", with lines such as {spec.example}" if isinstance(spec, Verbatim) and spec.example else ""
                raise case.error(place, f"this must be a table, [{place}]{lines}.")
        rest = key.partition(".")[2]
        hint = nearest(key, [path.replace("*", rest).rstrip(".") for path in paths])
        known = ", ".join(dict.fromkeys(path.removesuffix(".*") for path in paths))
        raise case.error(place, f"there is no such key.{hint} [{self.name}] has {known}.")
