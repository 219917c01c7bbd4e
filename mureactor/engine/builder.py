"""What a flowsheet builds its Pyomo model with. It gives variables and options, never numbers.

So a model depends only on a case's structure, and one compile serves every value of every input.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from idaes.core import FlowsheetBlock
from pyomo.environ import Block, ConcreteModel, ConstraintList, TransformationFactory, Var
from pyomo.network import Arc

from mureactor.cases.case import Case, is_number
from mureactor.cases.channel_groups import Groups
from mureactor.cases.reading import channel_path
from mureactor.cases.schema import Output, find
from mureactor.inputs.quantities import pyomo_units
from mureactor.solver.annotations import mark_repeated
from mureactor.unit_models.closures import NONE, Choice

# A dimensionless result smaller than this is held to an absolute error, not a relative one.
DIMENSIONLESS_FLOOR = 1e-3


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


class Scope:
    """The inputs as the whole flowsheet, or one channel, sees them."""

    def __init__(self, builder: "Builder", block: Any) -> None:
        self._builder, self._case, self._block = builder, builder._case, block
        self.plan = self._case.plan
        self.variables: dict[str, Any] = {}
        self.results: dict[str, Reported] = {}
        self.profile_tables: dict[str, ProfileTable] = {}

    def __getitem__(self, path: str) -> Any:
        """The fixed variable of a numeric input, with its units. Parameters of formulas have none."""
        if path not in self.variables:
            self._add_variable(path, self._case.values[path])
        return self.variables[path]

    def _add_variable(self, path: str, number: float) -> None:
        spec = self._case.inputs[path]
        variable = Var(initialize=number, units=pyomo_units("" if spec.kind == "quantity" else spec.unit))
        self._block.add_component(path, variable)
        variable.fix()
        self.variables[path] = variable

    def has(self, path: str) -> bool:
        return path in self._case.values

    def get(self, path: str) -> Any:
        return self[path] if self.has(path) else None

    def is_number(self, path: str) -> bool:
        return is_number(self._case.values.get(path))

    def option(self, path: str, default: Any = None) -> Any:
        """A choice, a flag or text."""
        assert not self.is_number(path), f"{path} is a number, and may not decide the structure"
        return self._case.values.get(path, default)

    def names(self, table: str) -> list[str]:
        """The keys that stand directly under a table."""
        return list(
            dict.fromkeys(p[len(table) + 1 :].split(".")[0] for p in self._case.values if p.startswith(f"{table}."))
        )

    def parameters(self) -> dict[str, Any]:
        """The constants of the user's formulas, by name."""
        return {name: self[f"parameters.{name}"] for name in self.names("parameters")}

    def closure(self, path: str) -> Any:
        """What a unit's closure option takes for an input of that kind; None if the case has none."""
        if self.is_number(path):
            return self[path]
        chosen, closure = self.option(path), self._case.inputs[path].closure
        if chosen in (None, NONE):
            return chosen
        if chosen in (closure.correlations if closure is not None else self._case.inputs[path].choices):
            return Choice(chosen, {name: self[f"{path}.{name}"] for name in self.names(path)})
        return Choice(chosen, self.parameters())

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
        spec = _spec(self._specs(), name, unit)
        if floor is None:
            floor = DIMENSIONLESS_FLOOR if spec.unit == "" else 0.0
        self.results[name] = Reported(spec, expression, floor, origin)

    def profile(self, mesh: Any, length: Any, columns: Mapping[str, Any], table: str = "profiles") -> None:
        """Name profiles along an axis. Each column is a function of a point of the mesh."""
        specs = self._case.flowsheet.profiles
        listed = [(_spec(specs, name), [at(z) for z in mesh.points]) for name, at in columns.items()]
        self.profile_tables[table] = ProfileTable([length * mesh.position(z) for z in mesh.points], listed)


def _spec(specs: Sequence[Output], name: str, unit: str | None = None) -> Output:
    spec = find(specs, name)
    assert spec is not None, f"{name} is not in the flowsheet's schema"
    return replace(spec, path=name, unit=spec.unit if unit is None else unit)


class Channel(Scope):
    """A group of equal channels: `multiplicity` of them. Its units go into blocks indexed by `index`."""

    def __init__(self, builder: "Builder", index: int, own: Mapping[str, float] | None, share: float) -> None:
        super().__init__(builder, builder.model.channel[index])
        self.index, self._own = index, own
        self._block.ties = ConstraintList()
        self._block.share = self.share = Var(initialize=share)
        self.share.fix()

    @property
    def multiplicity(self) -> Any:
        return self.share * self._builder["channels"] if self.has("channels") else self.share

    def __getitem__(self, path: str) -> Any:
        if not (self._case.inputs[path].per_channel and (self._own is None or path in self._own)):
            return self._builder[path]
        if path not in self.variables:
            self._add_variable(path, (self._own or {}).get(path, self._case.values[path]))
        return self.variables[path]

    def _specs(self) -> Sequence[Output]:
        return self._case.flowsheet.channel_outputs


class Builder(Scope):
    """Builds the whole model for `groups`, or without them a template in which one channel stands for any number.

    `elements` is the number of finite elements for the main axis: a multiple of 8.
    """

    _case: Case
    model: Any

    def __init__(self, case: Case, elements: int, groups: Groups | None = None) -> None:
        self._case, self.elements = case, elements
        self.model = model = ConcreteModel(name=case.flowsheet.name)
        model.given = Block()
        model.given.ties = ConstraintList()
        super().__init__(self, model.given)
        model.channel = Block(range(len(groups) if groups else 1))
        mark_repeated(model.channel)
        model.fs = self.fs = FlowsheetBlock(dynamic=False)
        self.derived: dict[str, Any] = {}
        self.channels = [Channel(self, 0, None, 1.0)] if groups is None else self._channels(groups)
        case.flowsheet.equations.build(self)
        TransformationFactory("network.expand_arcs").apply_to(model)
        if groups is not None:
            self._name_components(groups)

    def _channels(self, groups: Groups) -> list[Channel]:
        def own(index: int) -> dict[str, float]:
            return {path: float(v[index]) for path, v in groups.values.items() if not math.isnan(v[index])}

        return [Channel(self, index, own(index), float(share)) for index, share in enumerate(groups.shares)]

    def _name_components(self, groups: Groups) -> None:
        self.model.inputs = dict(self.variables)
        self.model.results = {name: reported.expression for name, reported in self.results.items()}
        for number, group in enumerate(groups.of_channel.tolist()):
            channel = self.channels[group]
            self.model.inputs.update({channel_path(number, p): v for p, v in channel.variables.items()})
            self.model.results.update({f"channel[{number}].{n}": r.expression for n, r in channel.results.items()})

    def derive(self, path: str, expression: Any) -> Any:
        """Say what an input that the case leaves out comes to, so that results can list it. Returns `expression`."""
        self.derived[path] = expression
        return expression

    def is_derived(self, path: str) -> bool:
        return path in self.derived

    def connect(self, name: str, pairs: Sequence[tuple[Any, Any]]) -> None:
        """Add an arc for each pair of a source port and a destination port."""
        ends = list(pairs)
        self.fs.add_component(
            name, Arc(range(len(ends)), rule=lambda _, n: {"source": ends[n][0], "destination": ends[n][1]})
        )
