"""A case: a flowsheet with a checked value for each input."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mureactor.cases.flowsheet import FlowsheetSchema
from mureactor.cases.reading import Reading, channel_path
from mureactor.cases.schema import Input
from mureactor.cases.unchecked import UncheckedCase
from mureactor.cases.values import checked, written_form
from mureactor.errors import InputError
from mureactor.inputs.case_file import CaseText
from mureactor.inputs.text import nearest, quoted


def is_number(value: Any) -> bool:
    return type(value) in (float, int)


class Case:
    """Never changes: `with_settings` and `with_values` return new cases.

    `values` are in SI. `channel_values` maps a path to {channel: value}, for the channels that differ. `solver` names
    a solver program to use in place of the built-in one. Cases with one `structure` share a compiled model.
    """

    def __init__(self, flowsheet: FlowsheetSchema, text: CaseText, solver: str | None = None) -> None:
        self.flowsheet, self.solver = flowsheet, solver
        self._text, self._changes = text, dict[str, float]()
        self.reading = reading = Reading(flowsheet.name, flowsheet.inputs, text)
        self.inputs = reading.inputs
        self.title = self._read_title()
        self._listed_as_assumed = self._read_assumed()
        self._prepare(reading.values, reading.channel_values)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.flowsheet, self._text, self.solver, self._changes)

    def __repr__(self) -> str:
        return f"<mureactor case {self._text.name}: {self.flowsheet.name}>"

    def _read_title(self) -> str:
        title = self._text.entries.get("title", "")
        if isinstance(title, list | dict):
            raise self.error("title", "give text.")
        return str(title)

    def _read_assumed(self) -> list[str]:
        listed = self._text.entries.get("assumed", [])
        listed = [listed] if isinstance(listed, str) else listed
        if not (isinstance(listed, list) and all(isinstance(path, str) for path in listed)):
            raise self.error("assumed", 'give a list of paths, such as ["gas.viscosity"].')
        for path in listed:
            if (path not in self.inputs and "assumed" in self._text.changed) or not self._may_be_input(path):
                raise self.error("assumed", f"{quoted(path)} is not an input.{nearest(path, self.inputs)}")
        return listed

    def _may_be_input(self, path: str) -> bool:
        # A constant of a correlation, or a user's name, may have been removed by a setting.
        return path in self.inputs or (bool(self._text.changed) and path in self._text.keys)

    def _prepare(self, values: dict[str, Any], channel_values: dict[str, dict[int, float]]) -> None:
        self._unprepared, self.channel_values = values, channel_values
        unchecked = UncheckedCase(self.reading, dict(values), channel_values)
        self.channels = int(values.get("channels", 1))
        for path, by_channel in channel_values.items():
            for number in (min(by_channel), max(by_channel)):
                if not 0 <= number < self.channels:
                    problem = f"there are {self.channels} channels, numbered 0 to {self.channels - 1}."
                    raise self.error(channel_path(number, path), problem)
            if not is_number(values.get(path)):
                raise self.error(channel_path(number, path), f"give {path} as a number for all channels first.")
        self.plan: Any = self.flowsheet.prepare(unchecked)
        self.values, self.warnings = unchecked.values, unchecked.warnings
        self.readings = {path: meaning for path, meaning in unchecked.readings.items() if path not in self._changes}
        options = [(path, None if type(value) in (float, int) else value) for path, value in self.values.items()]
        self.structure = (self.flowsheet.name, self.plan, *options)

    @property
    def name(self) -> str:
        """The file's or the example's name."""
        return self._text.name

    @property
    def text(self) -> CaseText:
        """What a file of this case would hold."""
        settings = {path: written_form(self.locate(path)[0], number) for path, number in self._changes.items()}
        return self._text.with_settings(settings) if settings else self._text

    def error(self, path: str, message: str) -> InputError:
        return InputError(f"{self._text.place(path)}: {message}")

    def locate(self, path: str) -> tuple[Input, int | None]:
        """The input that a path names, and its channel if it has one. Refuses an unknown path."""
        return self.reading.locate(path)

    def value(self, path: str) -> Any:
        """The value at a path, which may name a channel; None if it has none."""
        spec, number = self.locate(path)
        common = self.values.get(spec.path)
        return common if number is None else self.channel_values.get(spec.path, {}).get(number, common)

    def table(self, name: str) -> dict[str, Any]:
        """A study's table as it was written, flat: `table("optimise")` has keys such as "vary.gas.flow"."""
        entries = self._text.entries
        if entries.get(name, {}) != {}:
            raise self.error(name, f"this must be a table, [{name}].")
        return {p.removeprefix(f"{name}."): v for p, v in entries.items() if p.startswith(f"{name}.") and v != {}}

    def with_settings(self, settings: Mapping[str, Any]) -> "Case":
        """The case with keys set as a file would write them ("5 mm"), or removed by None."""
        text = self.text
        return Case(self.flowsheet, apply_settings(self.flowsheet, text, settings), self.solver) if settings else self

    def with_values(self, numbers: Mapping[str, float]) -> "Case":
        """The case with numbers, in SI, changed. This is the quick way for a study to move."""
        values, channel_values, new = dict(self._unprepared), dict(self.channel_values), {}
        for path, number in numbers.items():
            spec, channel = self.locate(path)
            if spec.kind not in ("number", "count", "quantity", "closure"):
                raise self.error(path, "this input is not a number.")
            try:
                number = checked(spec, number)
            except (InputError, ValueError, OverflowError) as error:
                raise InputError(f"{self.name}, {path}: {error}") from None
            if channel is not None:
                if channel_values.get(spec.path) is self.channel_values.get(spec.path):
                    channel_values[spec.path] = dict(channel_values.get(spec.path, {}))
                channel_values[spec.path][channel] = number
            elif path in self.reading.given and is_number(values[path]):
                values[path] = number
            else:
                new[path] = written_form(spec, number)
        if new:
            return self.with_settings(new).with_values(numbers)
        changed = copy.copy(self)
        changed._changes = {**self._changes, **numbers}
        changed._prepare(values, channel_values)
        return changed

    def __copy__(self) -> "Case":
        twin = object.__new__(Case)
        twin.__dict__.update(self.__dict__)
        return twin

    def with_solver(self, solver: str | None) -> "Case":
        twin = copy.copy(self)
        twin.solver = None if solver in ("", "mureactor") else solver
        return twin

    def assumed(self, used: set[str] | None = None) -> list[str]:
        """The inputs that no source gives and the user has not set. A default counts only if it is `used`."""
        defaults = [
            path
            for path, spec in self.inputs.items()
            if spec.assumed and path not in self.reading.given and (used is None or path in used)
        ]
        listed = dict.fromkeys([*self._listed_as_assumed, *defaults])
        return [p for p in listed if p in self.values and p not in self._text.changed and p not in self._changes]

    def to_toml(self) -> str:
        """A case file that loads as this case."""
        text, kept = self.text, self.assumed()
        entries = {**text.entries, "assumed": [path for path in self._listed_as_assumed if path in kept]}
        return replace(text, entries={p: v for p, v in entries.items() if p != "assumed" or v}).to_toml()

    def build(self) -> Any:
        """The case as an ordinary Pyomo model, square and at its solution.

        `model.inputs` maps each path to its fixed variable, and `model.results` each name to its expression.
        Channels that are equal are one block with a multiplicity.
        """
        return self.flowsheet.pyomo_model(self)


def apply_settings(flowsheet: FlowsheetSchema, text: CaseText, settings: Mapping[str, Any]) -> CaseText:
    replaced = {
        other: None
        for spec in flowsheet.inputs
        if settings.get(spec.path) is not None
        for other in spec.replaces
        if other not in settings
    }
    return text.with_settings({**replaced, **settings})


def _restore(flowsheet: FlowsheetSchema, text: CaseText, solver: str | None, changes: dict[str, float]) -> Case:
    return Case(flowsheet, text, solver).with_values(changes)
