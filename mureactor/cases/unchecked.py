"""A case's values while its flowsheet checks them against one another and settles the model's structure."""

import copy
from contextlib import AbstractContextManager
from typing import Any

from mureactor.cases.formulas import Link
from mureactor.cases.input_formulas import PARAMETER
from mureactor.cases.paths import WHOLE_CASE, Keys, channel_path, unit_prefix
from mureactor.cases.reading import Reading
from mureactor.cases.schema import Input, Notice
from mureactor.cases.values import checked_formula
from mureactor.errors import InputError


class UncheckedCase:
    """A case's `values` in SI, which its flowsheet may change, and its `numbers`, which stay as formulas see them.

    Numbers become fixed variables, so a number that is computed here hides its dependence from every derivative:
    compute it in `build`. `values` has whole paths. The methods take paths as the `keys` of one unit know them.
    """

    def __init__(self, reading: Reading, values: dict[str, Any], channel_values: dict[str, dict[int, float]]) -> None:
        self.reading, self.keys, self.numbers, self.channel_values = reading, WHOLE_CASE, values, channel_values
        self._formulas = formulas = reading.formulas
        if formulas.links or formulas.channel_links:
            self._work_out_formulas()
        self.values = dict(self.numbers)
        for path in formulas.stand_ins.keys() - reading.values.keys():
            del self.values[path]
        self.warnings: list[Notice] = list(formulas.warnings)
        self.readings = dict(reading.readings)

    def _work_out_formulas(self) -> None:
        self.numbers, self.channel_values = dict(self.numbers), dict(self.channel_values)
        for path, link in self._formulas.links.items():
            self.numbers[path] = self._checked(path, None, link.evaluate(self.numbers.__getitem__), link.rule.text)
        for path, links in self._formulas.channel_links.items():
            own = {
                n: self._checked(path, n, k.evaluate(self.numbers.__getitem__), k.rule.text) for n, k in links.items()
            }
            self.channel_values[path] = {**self.channel_values[path], **own}
        for path, link in self._formulas.links.items():
            for number in self._differing(path) if self.channel_values else ():
                self._checked(path, number, self.of_channel(path, number), link.rule.text)

    def _checked(self, path: str, channel: int | None, number: float, text: str) -> float:
        with self.reading.at(path if channel is None else channel_path(channel, path)):
            return checked_formula(self.reading.inputs[path], float(number), text)

    def _differing(self, path: str) -> set[int]:
        """The channels that have their own value at a whole path, or at one that its formula names."""
        found, pending, seen, prefix = set[int](), [path], {path}, unit_prefix(path)
        while pending:
            own = pending.pop()
            found.update(self.channel_values.get(own, ()) if unit_prefix(own) == prefix else ())
            sources = set(link.sources if (link := self._link_in_channel(own, prefix)) else ()) - seen
            pending, seen = [*pending, *sources], seen | sources
        return found

    def _link_in_channel(self, path: str, prefix: str) -> Link | None:
        """The formula of a parameter, or of an input that each of a unit's channels has."""
        is_own = self.reading.inputs[path].per_channel and unit_prefix(path) == prefix
        return self._formulas.links.get(path) if is_own or path.startswith(PARAMETER) else None

    def of_channel(self, path: str, number: int) -> Any:
        """One channel's value at a whole path. A formula takes that channel's own inputs."""
        prefix, known = unit_prefix(path), dict[str, Any]()

        def value(own: str) -> Any:
            if unit_prefix(own) == prefix and number in self.channel_values.get(own, ()):
                return self.channel_values[own][number]
            if own not in known:
                link = self._link_in_channel(own, prefix)
                known[own] = link.evaluate(value) if link else self.numbers[own]
            return known[own]

        return value(path)

    def within(self, keys: Keys) -> "UncheckedCase":
        """The same case, as one unit sees it."""
        view = copy.copy(self)
        view.keys = keys
        return view

    def __getitem__(self, path: str) -> Any:
        return self.values[self.keys.path(path)]

    def __setitem__(self, path: str, value: Any) -> None:
        self.values[self.keys.path(path)] = value

    def __contains__(self, path: str) -> bool:
        return self.keys.path(path) in self.values

    def get(self, path: str) -> Any:
        return self.values.get(self.keys.path(path))

    def spec(self, path: str) -> Input:
        return self.reading.inputs[self.keys.path(path)]

    def is_given(self, path: str) -> bool:
        return self.keys.path(path) in self.reading.given

    def is_set(self, path: str) -> bool:
        """Whether it was given from outside the case's file."""
        return self.keys.path(path) in self.reading.text.changed

    def given_under(self, *tables: str) -> list[str]:
        """The whole paths that the case gives in these tables."""
        prefixes = tuple(f"{self.keys.path(table)}." for table in tables)
        return sorted(path for path in self.reading.given if path.startswith(prefixes))

    def names_under(self, table: str) -> list[str]:
        """The keys that stand directly under a table."""
        start = f"{self.keys.path(table)}."
        paths = [path for path in (*self.values, *self.reading.empty_tables) if path.startswith(start)]
        return list(dict.fromkeys(path.removeprefix(start).partition(".")[0] for path in paths))

    def differing(self) -> dict[str, dict[int, float]]:
        """The `channel_values` of this unit, by whole path."""
        return {path: own for path, own in self.channel_values.items() if unit_prefix(path) == self.keys.prefix}

    def at(self, path: str) -> AbstractContextManager[None]:
        """Puts the place of `path` in front of any input error."""
        return self.reading.at(self.keys.path(path))

    def error(self, path: str, message: str) -> InputError:
        return InputError(f"{self.reading.text.place(self.keys.path(path))}: {self.keys.reworded(message)}")

    def missing(self, path: str, why: str = "") -> InputError:
        return self.reading.missing(self.keys.path(path), self.keys.reworded(why))

    def warn(self, code: str, message: str) -> None:
        if (notice := Notice(code, self.keys.place + self.keys.reworded(message))) not in self.warnings:
            self.warnings.append(notice)

    def read_as(self, path: str, meaning: str) -> None:
        """Say what a text was taken to mean, to be shown with the results."""
        self.readings[self.keys.path(path)] = meaning

    def require(self, *paths: str, why: str = "") -> None:
        for path in paths:
            if path not in self:
                raise self.missing(path, why)

    def one_of(self, *paths: str, required: bool = True) -> str | None:
        """The one of several alternatives that the case gives."""
        present = [path for path in paths if path in self]
        chosen = [path for path in present if self.is_given(path)] or present[:1]
        if len(chosen) > 1:
            raise self.error(chosen[1], f"give either this or {chosen[0]}, not both.")
        if not chosen and required:
            raise self.missing(paths[0], f"or give {' or '.join(paths[1:])}")
        self.drop(*(path for path in present if path not in chosen))
        return chosen[0] if chosen else None

    def all_or_none(self, *paths: str) -> bool:
        if present := [path for path in paths if path in self]:
            self.require(*paths, why=f"it goes with {present[0]}")
        return bool(present)

    def drop(self, *paths: str) -> None:
        """Remove values, with all that stands under them."""
        if whole := [self.keys.path(path) for path in paths]:
            prefixes = tuple(f"{path}." for path in whole)
            for old in [old for old in self.values if old in whole or old.startswith(prefixes)]:
                del self.values[old]

    def choose(self, path: str, correlation: str) -> None:
        """Put a correlation, with its own constants, in place of the case's."""
        self.drop(path)
        self[path] = correlation

    def channel_sets(self, *paths: str) -> list[tuple[str, list[Any]]]:
        """The values of `paths` for the whole case and for each channel that differs, with a prefix that names it."""
        whole = [self.keys.path(path) for path in paths]
        numbers = sorted({n for path in whole for n in self._differing(path)}) if self.channel_values else []
        own = [(f"channel[{n}].", [self.of_channel(path, n) for path in whole]) for n in numbers]
        return [("", [self[path] for path in paths]), *own]
