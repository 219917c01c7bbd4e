"""The inputs of a case as Pyomo variables and expressions, and the naming of results."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyomo.environ import ConstraintList, Expr_if, Expression, Var

from mureactor.cases.case import Case
from mureactor.cases.channel_groups import COMMON, FORMULA, OWN, Bank, own_formulas
from mureactor.cases.formulas import Link, R
from mureactor.cases.input_formulas import PARAMETER
from mureactor.cases.paths import WHOLE_CASE, Keys, unit_prefix
from mureactor.cases.schema import Output, find, is_number
from mureactor.correlations.closure import NONE
from mureactor.correlations.constants import GAS_CONSTANT
from mureactor.correlations.maths import FUNCTIONS
from mureactor.inputs.formulas import Formula
from mureactor.inputs.quantities import pyomo_units
from mureactor.solver.annotations import check, hint
from mureactor.unit_models.closures import Choice

# A dimensionless result smaller than this is held to an absolute error, not a relative one.
DIMENSIONLESS_FLOOR = 1e-3
POSITION = Output("position", "m", "Distance from the inlet")


@dataclass(frozen=True)
class Reported:
    spec: Output
    expression: Any
    floor: Any
    origin: Any


@dataclass(frozen=True)
class ProfileTable:
    positions: list[Any]
    columns: list[tuple[Output, list[Any]]]
    axis: Output


class Scope:
    """The inputs as the whole flowsheet sees them, or through `keys` one of its units.

    `variables` are the fixed ones, and `results` and `profile_tables` what has been named, all by whole path.
    """

    def __init__(self, case: Case, block: Any, keys: Keys = WHOLE_CASE) -> None:
        self._case, self._block, self.keys, self.plan = case, block, keys, case.plan
        self._formulas = case.reading.formulas
        block.ties = ConstraintList()
        self.variables: dict[str, Any] = {}
        self.results: dict[str, Reported] = {}
        self.profile_tables: dict[str, ProfileTable] = {}
        self._inputs: dict[str, Any] = {}

    def __getitem__(self, path: str) -> Any:
        """A numeric input with its units: a fixed variable, or what its formula makes it. Parameters have no units."""
        return self.input(self.keys.path(path))

    def input(self, path: str) -> Any:
        """The same by whole path."""
        if path not in self._inputs:
            self._inputs[path] = self._add_input(path)
        return self._inputs[path]

    def _add_input(self, path: str) -> Any:
        case = self._case
        if not (path in case.values or path in case.reading.given or path in self._formulas.stand_ins):
            raise case.error(path, "a formula names this input, which has no value of its own in this case.")
        if link := self._formulas.links.get(path):
            return self._add_formula(path, link)
        fixed = self._add_variable(path, case.numbers[path])
        return self._add_freed(path, fixed) if path in case.holds else fixed

    def _units(self, path: str) -> Any:
        spec = self._case.inputs[path]
        return pyomo_units("" if spec.kind == "quantity" else spec.unit)

    def _add_variable(self, path: str, number: float) -> Any:
        self.variables[path] = variable = Var(initialize=number, units=self._units(path))
        self._block.add_component(path, variable)
        variable.fix()
        return variable

    def _add_freed(self, path: str, start: Any) -> Any:
        bounds = self._case.inputs[path].bounds
        ends = tuple(end if math.isfinite(end) else None for end in (bounds.low, bounds.high))
        freed = Var(initialize=start.value, bounds=ends, units=self._units(path))
        self._block.add_component(f"freed {path}", freed)
        cause = f"{path} cannot go far enough to hold {self._case.holds[path].result}"
        hint(freed, guess=start, scale=1e-3 * abs(start) + 1e-30 * self._units(path), cause=cause)
        return freed

    def plain(self, path: str) -> Any:
        """The input at a whole path, in SI and without units."""
        return self.input(path) / self._units(path)

    def _add_formula(self, path: str, link: Link) -> Any:
        number, bounds = link.evaluate(self.plain, FUNCTIONS), self._case.inputs[path].bounds
        self._block.add_component(f"formula {path}", expression := Expression(expr=number * self._units(path)))
        if link.paths and bounds.text():
            message = f"By its formula, {path} comes to {{value:.6g}}. It must be {bounds.text()}."
            # As when the case is read, round-off does not take a fraction below zero.
            lifted = number + 1e-14 if bounds.high == 1 else number
            check(self._block, "formula", lifted, message, low=bounds.low, high=bounds.high, role="refusal")
        return expression

    def has(self, path: str) -> bool:
        return self.keys.path(path) in self._case.values

    def get(self, path: str) -> Any:
        return self[path] if self.has(path) else None

    def is_number(self, path: str) -> bool:
        return is_number(self._case.values.get(self.keys.path(path)))

    def option(self, path: str, default: Any = None) -> Any:
        """A choice, a flag or text."""
        assert not self.is_number(path), f"{path} is a number, and may not decide the structure"
        return self._case.values.get(self.keys.path(path), default)

    def names(self, table: str) -> list[str]:
        """The keys that stand directly under a table."""
        start = f"{self.keys.path(table)}."
        return list(dict.fromkeys(p[len(start) :].split(".")[0] for p in self._case.values if p.startswith(start)))

    def constants(self, names: Collection[str]) -> dict[str, Any]:
        """`R`, and the parameters and inputs among a formula's names, without units."""
        return {R: GAS_CONSTANT, **{name: self.plain(path) for name, path in self._formulas.paths_of(names).items()}}

    def has_own(self, names: Collection[str]) -> bool:
        """Whether any of a formula's names can differ from channel to channel here."""
        return False

    def closure(self, path: str) -> Any:
        """What a unit's closure option takes for an input of that kind; None if the case has none."""
        if self.is_number(path):
            return self[path]
        chosen, spec = self.option(path), self._case.inputs[self.keys.path(path)]
        if chosen in (None, NONE):
            return chosen
        if chosen in (spec.closure.correlations if spec.closure is not None else spec.choices):
            return Choice(chosen, {name: self[f"{path}.{name}"] for name in self.names(path)})
        return Choice(chosen, self.constants(Formula(chosen).names))

    def bind(self, variable: Any, source: Any) -> None:
        """Make a unit's variable equal to an input, by its path, or to an expression."""
        variable.unfix()
        self._block.ties.add(variable == (self[source] if isinstance(source, str) else source))

    def bind_all(self, unit: Any, table: str, *names: str) -> None:
        """Bind each `unit.NAME` to the input `table.NAME`."""
        for name in names:
            self.bind(unit.component(name), f"{table}.{name}")

    def _specs(self) -> Sequence[Output]:
        return self._case.flowsheet.outputs

    def report(self, name: str, expression: Any, floor: Any = None, unit: str | None = None, origin: Any = 0.0) -> None:
        """Name a result. The mesh is refined until its error is small against `floor` or its distance from `origin`."""
        self.report_as(_spec(self._specs(), self.keys.prefix + name, unit), expression, floor, origin)

    def report_as(self, spec: Output, expression: Any, floor: Any = None, origin: Any = 0.0) -> None:
        """The same for a result that is not in the flowsheet's schema."""
        if floor is None:
            floor = DIMENSIONLESS_FLOOR if spec.unit == "" else 0.0
        self.results[spec.path] = Reported(spec, expression, floor, origin)

    def profile(
        self, mesh: Any, length: Any, columns: Mapping[str, Any], table: str = "profiles", axis: Output = POSITION
    ) -> None:
        """Name profiles along an axis. Each column is a function of a point of the mesh."""
        specs = self._case.flowsheet.profiles
        listed = [(_spec(specs, name), [at(z) for z in mesh.points]) for name, at in columns.items()]
        positions = [length * mesh.position(z) for z in mesh.points]
        self.profile_tables[self.keys.prefix + table] = ProfileTable(positions, listed, axis)


def _spec(specs: Sequence[Output], name: str, unit: str | None = None) -> Output:
    spec = find(specs, name)
    assert spec is not None, f"{name} is not in the flowsheet's schema"
    return replace(spec, path=name, unit=spec.unit if unit is None else unit)


class Channel(Scope):
    """A group of equal channels in one unit: `multiplicity` of them. Its units go into blocks indexed by `index`.

    With no `bank` it stands for any group. `selectors` then say, by whole path, where its value comes from.
    """

    def __init__(self, whole: Scope, keys: Keys, block: Any, bank: Bank | None) -> None:
        super().__init__(whole._case, block, keys)
        self._whole, self._bank, self.index = whole, bank, block.index()
        self.selectors: dict[str, Any] = {}
        block.share = self.share = Var(initialize=1.0 if bank is None else float(bank.shares[self.index]))
        self.share.fix()

    @property
    def multiplicity(self) -> Any:
        return self.share * self["channels"] if self.has("channels") else self.share

    def has_own(self, names: Collection[str]) -> bool:
        seen, pending = set[str](), set(self._formulas.paths_of(names).values())
        while pending:
            seen.add(path := pending.pop())
            if self._case.inputs[path].per_channel and unit_prefix(path) == self.keys.prefix:
                return True
            if (link := self._formulas.links.get(path)) and path.startswith(PARAMETER):
                pending |= set(link.sources) - seen
        return False

    def _add_input(self, path: str) -> Any:
        case, link = self._case, self._formulas.links.get(path)
        is_own = case.inputs[path].per_channel and unit_prefix(path) == self.keys.prefix
        if not (is_own or (link and path.startswith(PARAMETER))):
            return self._whole.input(path)
        formulas = dict(enumerate(own_formulas(case, path), FORMULA))
        if self._bank is not None:
            source = self._bank.sources[path][self.index] if path in self._bank.sources else COMMON
            if source == OWN:
                return self._add_variable(path, float(self._bank.values[path][self.index]))
            return self._common(path) if source == COMMON else self._by_own_formula(path, formulas[int(source)])
        is_worked_out = link or path in case.holds
        if not (is_worked_out or formulas):
            return self._add_variable(path, case.numbers[path])
        if path not in case.channel_values:
            return self._common(path)
        self.selectors[path] = selector = Var(initialize=COMMON)
        self._block.add_component(f"source of {path}", selector)
        selector.fix()
        sources = [self._common(path), self._add_variable(path, case.numbers[path])]
        return _chosen(selector, [*sources, *(self._by_own_formula(path, own) for own in formulas.values())])

    def _common(self, path: str) -> Any:
        """A formula takes this channel's own inputs."""
        link = self._formulas.links.get(path)
        if link and any(self.input(source) is not self._whole.input(source) for source in link.sources):
            return self._add_formula(path, link)
        return self._whole.input(path)

    def _by_own_formula(self, path: str, link: Link) -> Any:
        return link.evaluate(self._whole.plain, FUNCTIONS) * self._units(path)

    def _specs(self) -> Sequence[Output]:
        return self._case.flowsheet.channel_outputs


def _chosen(selector: Any, options: Sequence[Any], first: int = 0) -> Any:
    """The option whose number the selector holds. Halving keeps the expression shallow."""
    if (half := len(options) // 2) == 0:
        return options[0]
    lower, upper = _chosen(selector, options[:half], first), _chosen(selector, options[half:], first + half)
    return Expr_if(selector <= first + half - 0.5, lower, upper)
