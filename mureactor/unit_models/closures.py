"""Turn the way in which a user chose to close a quantity into Pyomo expressions, and watch the groups' ranges."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from mureactor.correlations.closure import NONE, Bias, Closure, Correlation, groups_used, range_text
from mureactor.correlations.maths import FUNCTIONS
from mureactor.errors import InputError
from mureactor.inputs.formulas import Formula
from mureactor.inputs.quantities import pyomo_units
from mureactor.inputs.text import nearest, quoted
from mureactor.properties.measurement import converted, has_dimension_of, is_expression, not_negative
from mureactor.solver.annotations import check, cite
from mureactor.unit_models.base import is_function
from mureactor.unit_models.cross_section import is_rectangular

# A relative distance from a bias's region, or from the published constants, that counts as none.
_SAME = 1e-9


@dataclass(frozen=True)
class Choice:
    """A correlation's name or a formula, with values for its constants: SI numbers, or Pyomo expressions."""

    text: str
    constants: Mapping[str, Any] = field(default_factory=dict)


class Lazy(Mapping[str, Any]):
    """A map whose values are built when first asked for, so that a property is needed only if it is used."""

    def __init__(self, makers: Mapping[str, Callable[[], Any]]) -> None:
        self.makers = makers
        self._made: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._made:
            self._made[name] = self.makers[name]()
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self.makers

    def __iter__(self) -> Iterator[str]:
        return iter(self.makers)

    def __len__(self) -> int:
        return len(self.makers)


def is_none(choice: Any) -> bool:
    return choice is None or (isinstance(choice, str) and choice == NONE)


class Closed:
    """One closure of one unit. Call it with the groups at each place, then call `watch` once.

    `choice` is "none", a correlation's name, a formula, a `Choice`, a number in SI, a Pyomo expression, or a
    function that takes the groups (in SI, without units) and returns either. Units are converted.
    """

    def __init__(self, block: Any, closure: Closure, choice: Any) -> None:
        self._block, self._closure, self._units = block, closure, pyomo_units(closure.unit)
        self._choice = Choice(choice) if isinstance(choice, str) and choice != NONE else choice
        self._seen: dict[str, list[Any]] = {}
        self._ranges: Mapping[str, tuple[float, float]] = {}
        self._distances: list[tuple[Bias, list[Any]]] = []
        self._was_used = False
        if is_none(choice) and not closure.optional:
            raise InputError(f"{block.name} needs {closure.name}: {self._choices()}")
        if isinstance(self._choice, Choice):
            constants = {name: converted(given) for name, given in self._choice.constants.items()}
            self._choice = Choice(self._choice.text, constants)
            self._read(self._choice)
        elif not (is_none(choice) or is_function(choice)):
            self._choice = not_negative(choice, self._units, f"{block.name}, {closure.name}")

    @property
    def is_constant(self) -> bool:
        """Whether the choice takes no groups: "none", a number or a Pyomo expression."""
        choice = self._choice
        return is_none(choice) or is_expression(choice) or isinstance(choice, float)

    @property
    def correlation(self) -> Correlation | None:
        """The one that was chosen by its name, if any."""
        return self._closure.correlations.get(self._choice.text) if isinstance(self._choice, Choice) else None

    def takes_only(self, groups: Iterable[str]) -> bool:
        """Whether the choice is known to need no other groups."""
        return self.is_constant or (isinstance(self._choice, Choice) and set(self._used) <= set(groups))

    def is_named(self, correlation: str) -> bool:
        return isinstance(self._choice, Choice) and self._choice.text == correlation

    def _choices(self) -> str:
        return f"give {''.join(f'{quoted(name)}, ' for name in self._closure.correlations)}a number or a formula."

    def _read(self, choice: Choice) -> None:
        closure = self._closure
        if correlation := closure.correlations.get(choice.text):
            cite(self._block, correlation.source)
            self._ranges, known, names = correlation.ranges, set(correlation.constants), set(choice.constants)
            self._distances = [(bias, []) for bias in correlation.biases]
        else:
            self._formula = Formula(choice.text)
            known, names = {*closure.groups, *choice.constants}, set(self._formula.names)
        for name in sorted(names - known):
            hint = nearest(name, [*known, *closure.correlations])
            raise InputError(f"{self._block.name}, {closure.name}: {quoted(name)} is unknown.{hint} {self._choices()}")
        self._used = groups_used(closure, choice.text)

    def __call__(self, groups: Mapping[str, Any]) -> Any:
        choice, self._was_used = self._choice, True
        if self.is_constant:
            return 0.0 * self._units if is_none(choice) else choice
        plain = Lazy({name: lambda name=name: self._plain(groups, name) for name in groups})  # type: ignore[misc]
        if not isinstance(choice, Choice):
            # The groups have no units, so what comes back has no dimension to judge.
            found = converted(choice(plain))
            return found if has_dimension_of(found, self._units) else found * self._units
        for name in self._used:
            if name not in groups:
                raise InputError(f"{self._block.name}, {self._closure.name}: {name} has no value in this unit.")
        values = {name: plain[name] for name in self._used}
        for name in (*self._closure.groups, *self._closure.conditions):
            if name in groups and (name in self._ranges or (name in values and not self._closure.unit_of(name))):
                self._seen.setdefault(name, []).append(plain[name])
        if correlation := self._closure.correlations.get(choice.text):
            for bias, distances in self._distances:
                # Constants that were set or fitted are no longer the ones that the bias was found with.
                moved = sum(abs(given / correlation.constants[name] - 1) for name, given in choice.constants.items())
                distances.append(moved + sum(_outside(plain[name], *span) for name, span in bias.region.items()))
            return correlation.function(**values, **choice.constants) * self._units
        return self._formula.evaluate({**choice.constants, **values}, FUNCTIONS) * self._units

    def _plain(self, groups: Mapping[str, Any], name: str) -> Any:
        unit = self._closure.unit_of(name)
        return groups[name] / pyomo_units(unit) if unit else groups[name]

    def watch(self) -> None:
        for name, values in self._seen.items():
            low, high = self._ranges.get(name, (-math.inf, math.inf))
            unit = f" {self._closure.unit_of(name)}".rstrip()
            message = (
                f"The {self._closure.name} correlation {self._choice.text} is used at {name} = {{value:.3g}}{unit}, "
                f"outside its range, {range_text(low, high)}{unit}."
            )
            check(
                self._block, "out_of_range", values, message, low=low, high=high, label=f"{self._closure.name}.{name}"
            )
        for bias, distances in self._distances:
            if distances:
                message = f"The {self._closure.name} correlation {self._choice.text} is doubtful here. {bias.finding}"
                check(self._block, "out_of_range", distances, message, low=_SAME)
        if self._was_used and self.correlation and self.correlation.is_round_only and is_rectangular(self._block):
            message = (
                f"The {self._closure.name} correlation {self._choice.text} is for round tubes. It is used on this "
                "rectangle's hydraulic diameter, {value:.4g} mm."
            )
            check(self._block, "out_of_range", 1000 * self._block.diameter, message, high=0)


def _outside(group: Any, low: float, high: float) -> Any:
    """How far a positive group lies outside a span, relative to the nearer end: exactly 0 within it."""
    excesses = [*([1 - group / low] if low > 0 else []), *([group / high - 1] if high < math.inf else [])]
    return sum((excess + abs(excess)) / 2 for excess in excesses)
