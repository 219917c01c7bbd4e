"""How a flowsheet declares its inputs and results."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol, TypeVar

from mureactor.correlations.closure import Closure
from mureactor.inputs.differences import is_difference

Kind = Literal["number", "count", "quantity", "closure", "choice", "flag", "text", "names", "formula"]
NUMERIC = ("number", "count", "quantity", "closure")
REQUIRED: Any = "required"


def is_number(value: object) -> bool:
    return type(value) in (float, int)


class Notice(NamedTuple):
    """A warning that goes with a result."""

    code: str
    message: str


class Rule(Protocol):
    """A way to work a number out from others, as a `Formula` is."""

    @property
    def text(self) -> str: ...

    @property
    def names(self) -> frozenset[str]: ...

    def evaluate(self, values: Mapping[str, Any], functions: Mapping[str, Callable[..., Any]] | None = None) -> Any: ...


# From an input's path, the case's plain values and the paths that it gives.
Supplier = Callable[[str, Mapping[str, Any], Collection[str]], Rule | None]


@dataclass(frozen=True)
class Bounds:
    """The values that are physically possible, in SI."""

    low: float = -math.inf
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False

    def __contains__(self, number: float) -> bool:
        above = number > self.low if self.open_low else number >= self.low
        return above and (number < self.high if self.open_high else number <= self.high)

    def text(self, unit: str = "") -> str:
        unit = f" {unit}".rstrip()
        low = f"{'above' if self.open_low else 'at least'} {self.low:,.7g}{unit}" if self.low > -math.inf else ""
        high = f"{'below' if self.open_high else 'at most'} {self.high:,.7g}{unit}" if self.high < math.inf else ""
        return " and ".join(filter(None, [low, high]))


ANY = Bounds()
POSITIVE = Bounds(0, open_low=True)
NOT_NEGATIVE = Bounds(0)
FRACTION = Bounds(0, 1)
OPEN_FRACTION = Bounds(0, 1, open_low=True, open_high=True)


@dataclass(frozen=True)
class Input:
    """One key of a case. A `*` in the path stands for a name of the user's.

    `default` is written as in a case file; None makes the key optional. A "quantity" may have any unit. A "closure"
    is a correlation's name, a formula or a number. `display` is the unit in which people read it.
    `assumed` marks a default that no source gives. `difference` marks what is not absolute, so that 2 degC is 2 K;
    a name such as `pressure_drop` or `dT` marks it too.
    Setting a key from outside removes from the file those that it `replaces`. `advice` follows a refused value.
    A `supplier` says what the input comes to where it is left out and a formula names it. "names" are one or a list.
    An input that `is_condition` is set by a table's column of it, even where the case has what it replaces.
    """

    path: str
    unit: str
    meaning: str
    default: Any = REQUIRED
    bounds: Bounds = POSITIVE
    kind: Kind = "number"
    display: str | None = None
    choices: tuple[str, ...] = ()
    closure: Closure | None = None
    per_channel: bool = False
    assumed: bool = False
    difference: bool = False
    replaces: tuple[str, ...] = ()
    advice: str = ""
    is_condition: bool = False
    supplier: Supplier | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        _mark_difference(self)
        object.__setattr__(self, "replaces", tuple(other for other in self.replaces if other != self.path))


@dataclass(frozen=True)
class Output:
    """A result or a profile. A `headline` result is in the terminal's table. One that is text has the unit None.

    `difference` is as for an `Input`.
    """

    path: str
    unit: str | None
    meaning: str
    bounds: Bounds = ANY
    display: str | None = None
    headline: bool = False
    difference: bool = False

    def __post_init__(self) -> None:
        _mark_difference(self)


def _mark_difference(entry: Input | Output) -> None:
    # By name, so that it holds for users' own names and cannot be forgotten in a schema.
    object.__setattr__(entry, "difference", entry.difference or is_difference(entry.path))


def choice(path: str, meaning: str, choices: Sequence[str], default: Any = REQUIRED) -> Input:
    return Input(path, "", meaning, default, kind="choice", choices=tuple(choices))


def flag(path: str, meaning: str, default: Any) -> Input:
    return Input(path, "", meaning, default, kind="flag")


def text(path: str, meaning: str, default: Any = None) -> Input:
    return Input(path, "", meaning, default, kind="text")


def closure(path: str, of: Closure, meaning: str, default: Any = REQUIRED, **more: Any) -> Input:
    more.setdefault("bounds", NOT_NEGATIVE if of.optional else POSITIVE)
    return Input(path, of.unit, meaning, default, kind="closure", closure=of, **more)


PARAMETERS = Input("parameters.*", "", "A constant for formulas, with its unit if it has one", None, ANY, "quantity")

Entry = TypeVar("Entry", Input, Output)


def matches(pattern: str, path: str) -> bool:
    wanted, found = pattern.split("."), path.split(".")
    return len(wanted) == len(found) and all(a in (b, "*") for a, b in zip(wanted, found, strict=True))


def find(entries: Sequence[Entry], path: str) -> Entry | None:
    """The entry for a path: one of that very name, or else one with a `*` that fits."""
    fitting = [entry for entry in entries if matches(entry.path, path)]
    return min(fitting, key=lambda entry: entry.path.count("*"), default=None)


def place(entries: Sequence[Entry], path: str) -> int:
    """Where a path's entry stands, for sorting. One without an entry comes last."""
    entry = find(entries, path)
    return len(entries) if entry is None else entries.index(entry)
