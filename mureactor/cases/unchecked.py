"""A case's values while its flowsheet checks them against one another and settles the model's structure."""

from typing import Any, NamedTuple

from mureactor.cases.reading import Reading
from mureactor.errors import InputError


class Notice(NamedTuple):
    """A warning that goes with a result."""

    code: str
    message: str


class UncheckedCase:
    """A case's `values` in SI, which its flowsheet may change.

    Numbers become fixed variables, so a number that is computed here hides its dependence from every derivative:
    compute it in `build`.
    """

    def __init__(self, reading: Reading, values: dict[str, Any], channel_values: dict[str, dict[int, float]]) -> None:
        self.reading, self.values, self.channel_values = reading, values, channel_values
        self.warnings: list[Notice] = []
        self.readings = dict(reading.readings)

    def __getitem__(self, path: str) -> Any:
        return self.values[path]

    def __contains__(self, path: str) -> bool:
        return path in self.values

    def is_given(self, path: str) -> bool:
        return path in self.reading.given

    def error(self, path: str, message: str) -> InputError:
        return InputError(f"{self.reading.text.place(path)}: {message}")

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def read_as(self, path: str, meaning: str) -> None:
        """Say what a text was taken to mean, to be shown with the results."""
        self.readings[path] = meaning

    def require(self, *paths: str, why: str = "") -> None:
        for path in paths:
            if path not in self.values:
                raise self.reading.missing(path, why)

    def one_of(self, *paths: str, required: bool = True) -> str | None:
        """The one of several alternatives that the case gives."""
        present = [path for path in paths if path in self.values]
        chosen = [path for path in present if self.is_given(path)] or present[:1]
        if len(chosen) > 1:
            raise self.error(chosen[1], f"give either this or {chosen[0]}, not both.")
        if not chosen and required:
            raise self.reading.missing(paths[0], f"or give {' or '.join(paths[1:])}")
        self.drop(*(path for path in present if path not in chosen))
        return chosen[0] if chosen else None

    def all_or_none(self, *paths: str) -> bool:
        if present := [path for path in paths if path in self.values]:
            self.require(*paths, why=f"it goes with {present[0]}")
        return bool(present)

    def drop(self, *paths: str) -> None:
        """Remove values, with all that stands under them."""
        if paths:
            prefixes = tuple(f"{path}." for path in paths)
            for old in [old for old in self.values if old in paths or old.startswith(prefixes)]:
                del self.values[old]

    def choose(self, path: str, correlation: str) -> None:
        """Put a correlation, with its own constants, in place of the case's."""
        self.drop(path)
        self.values[path] = correlation

    def channel_sets(self, *paths: str) -> list[tuple[str, list[Any]]]:
        """The values of `paths` for the whole case and for each channel that differs, with a prefix that names it."""
        numbers = sorted({number for path in paths for number in self.channel_values.get(path, ())})
        own = [(f"channel[{n}].", [self.channel_values.get(p, {}).get(n, self[p]) for p in paths]) for n in numbers]
        return [("", [self[path] for path in paths]), *own]
