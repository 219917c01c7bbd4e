"""Check the text of a case against its flowsheet's schema."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from mureactor.cases.schema import ANY, REQUIRED, Input, find, matches
from mureactor.cases.values import read_closure, read_value
from mureactor.errors import InputError
from mureactor.inputs.case_file import CaseText
from mureactor.inputs.formulas import RESERVED_NAMES
from mureactor.inputs.quantities import has_offset, parse_quantity
from mureactor.inputs.text import nearest, quoted

HEADER = ("format", "flowsheet", "title", "assumed")
STUDY_TABLES = ("fit", "optimise", "design", "sweep", "tolerance", "stability", "cool_down")
CHANNEL_PATH = re.compile(r"channel\[\s*(-?\d{1,12})\s*\]\.(.+)")


def channel_path(number: int, path: str) -> str:
    return f"channel[{number}].{path.removeprefix('channel.')}"


class Reading:
    """`inputs` has an entry for every path of this case, and `values` those that have a value, in SI.

    `given` are the paths that did not come from a default. `channel_values` maps a path to {channel: value}.
    `readings` say what was made of a text that could mean two things.
    """

    def __init__(self, flowsheet: str, schema: Sequence[Input], text: CaseText) -> None:
        self._flowsheet, self._schema, self.text = flowsheet, schema, text
        self.inputs = {spec.path: spec for spec in schema if "*" not in spec.path}
        self.values: dict[str, Any] = {}
        self.channel_values: dict[str, dict[int, float]] = {}
        self.given: set[str] = set()
        self.readings: dict[str, str] = {}
        others = {*HEADER, *STUDY_TABLES} - {spec.path.split(".")[0] for spec in schema}
        entries = {path: written for path, written in text.entries.items() if path.split(".")[0] not in others}
        for path in [path for path in text.entries if path.split(".")[0] in HEADER and path not in HEADER]:
            raise self._unknown(path)
        tables = {path: entries.pop(path) for path in list(entries) if entries[path] == {} and self._is_table(path)}
        self.empty_tables = list(tables)
        self._add_named_inputs(entries)
        self._read(entries, [spec for spec in self.inputs.values() if spec.kind != "closure"])
        self._read_closures(entries)
        self._read_rest(entries)
        for spec in self.inputs.values():
            if spec.default is REQUIRED and spec.path not in self.values:
                raise self.missing(spec.path)

    @contextmanager
    def at(self, path: str) -> Iterator[None]:
        """Puts the place of `path` in front of any input error."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.text.place(path)}: {error}") from None

    def missing(self, path: str, why: str = "") -> InputError:
        spec = self.inputs.get(path) or find(self._schema, path)
        what = f" It is: {spec.meaning}{f', in {spec.unit} or the like' if spec.unit else ''}." if spec else ""
        return InputError(f"{self.text.name}: {path} is missing{f'; {why}' if why else ''}.{what}")

    def parameters(self) -> tuple[dict[str, str], dict[str, float]]:
        """The units and the values of the user's constants, by their names in formulas."""
        paths = {path.removeprefix("parameters."): path for path in self.values if path.startswith("parameters.")}
        return {n: self.inputs[p].unit for n, p in paths.items()}, {n: self.values[p] for n, p in paths.items()}

    def _is_table(self, path: str) -> bool:
        depth = path.count(".") + 1
        return any(
            spec.path.count(".") >= depth and matches(".".join(spec.path.split(".")[:depth]), path)
            for spec in self._schema
        )

    def _add_named_inputs(self, entries: dict[str, Any]) -> None:
        """Those whose name or unit is the user's."""
        open_ended = [spec for spec in self._schema if "*" in spec.path or spec.kind == "quantity"]
        for path in entries:
            spec = self.inputs.get(path) or find(open_ended, path)
            if spec is None or (path in self.inputs and spec.kind != "quantity"):
                continue
            with self.at(path):
                unit = parse_quantity(entries[path])[1] if spec.kind == "quantity" else spec.unit
                name = path.rpartition(".")[2]
                if spec.path == "parameters.*" and (not name.isidentifier() or name in RESERVED_NAMES):
                    raise InputError(f"{quoted(name)} cannot stand in a formula as a constant. Choose another name.")
            self.inputs[path] = replace(spec, path=path, unit=unit)

    def _read(self, entries: dict[str, Any], specs: list[Input]) -> None:
        units, constants = self.parameters()
        for spec in specs:
            if spec.path in entries:
                self.given.add(spec.path)
            elif spec.default is None or spec.default is REQUIRED:
                continue
            written = entries.pop(spec.path, spec.default)
            with self.at(spec.path):
                is_closure = spec.kind == "closure"
                value = read_closure(spec, written, units, constants) if is_closure else read_value(spec, written)
            self.values[spec.path] = value
            if spec.kind == "quantity" and has_offset(written):
                kind = "temperature" if spec.unit == "K" else "pressure"
                meaning = f"a difference of {kind}" if spec.difference else f"an absolute {kind}"
                self.readings[spec.path] = f"{value:.7g} {spec.unit}, {meaning}"

    def _read_closures(self, entries: dict[str, Any]) -> None:
        closures = [spec for spec in self.inputs.values() if spec.closure is not None]
        self._read(entries, closures)
        for spec in closures:
            correlation = spec.closure.correlations.get(self.values.get(spec.path, "")) if spec.closure else None
            constants = [
                Input(f"{spec.path}.{name}", "", f"Constant {name} of {self.values[spec.path]}", default, ANY)
                for name, default in (correlation.constants if correlation else {}).items()
            ]
            self.inputs.update({constant.path: constant for constant in constants})
            self._read(entries, constants)

    def _read_rest(self, entries: dict[str, Any]) -> None:
        for path, written in entries.items():
            if not CHANNEL_PATH.fullmatch(path):
                raise self._unknown(path)
            spec, number = self.locate(path)
            with self.at(path):
                self.channel_values.setdefault(spec.path, {})[number or 0] = read_value(spec, written)

    def locate(self, path: str) -> tuple[Input, int | None]:
        """The input that a path names, and its channel if it has one."""
        found = CHANNEL_PATH.fullmatch(path)
        if not found:
            if path not in self.inputs:
                raise self._unknown(path)
            return self.inputs[path], None
        spec = self.inputs.get(found[2]) or self.inputs.get(f"channel.{found[2]}")
        if spec is None:
            raise self._unknown(path)
        if not spec.per_channel:
            raise InputError(f"{self.text.place(path)}: {spec.path} is common to all channels, and cannot differ.")
        return spec, int(found[1])

    def _unknown(self, path: str) -> InputError:
        known = [*self.inputs, *HEADER, *STUDY_TABLES]
        if found := CHANNEL_PATH.fullmatch(path):
            known = [channel_path(int(found[1]), spec.path) for spec in self.inputs.values() if spec.per_channel]
        segments = path.split(".")
        for spec in self._schema:
            if "*" in spec.path and spec.path.count(".") == path.count("."):
                known.append(
                    ".".join(b if a == "*" else a for a, b in zip(spec.path.split("."), segments, strict=True))
                )
        parent, inside = path.rpartition(".")[0], [name for name in known if name.startswith(f"{path}.")]
        if inside:
            hint = f" It is a table, with keys such as {inside[0]}."
        elif parent in self.values and self.inputs[parent].kind == "closure":
            own = ", ".join(name.rpartition(".")[2] for name in self.inputs if name.startswith(f"{parent}."))
            hint = f" {quoted(self.values[parent])} has {f'the constants {own}' if own else 'no constants'}."
        else:
            same_end = [name for name in known if name.rpartition(".")[2] == segments[-1]]
            hint = nearest(path, known) or (f" Did you mean {quoted(same_end[0])}?" if same_end else "")
        name = self._flowsheet
        return InputError(
            f"{self.text.place(path)}: {name} has no such key.{hint} `mureactor describe {name}` lists them."
        )
