"""A flowsheet of one structure and one mesh size, compiled once and kept."""

import threading
from collections import OrderedDict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.channel_groups import COMMON, Groups
from mureactor.engine.builder import Builder
from mureactor.engine.scope import Reported
from mureactor.solver import tank_states
from mureactor.solver.annotations import annotations
from mureactor.solver.axis import Mesh
from mureactor.solver.checks import CheckTable
from mureactor.solver.element import Element, elements_of
from mureactor.solver.mesh import Layout
from mureactor.solver.radius import FEWEST_NODES
from mureactor.solver.steady_states import SteadyStates
from mureactor.solver.system import MEMBERS, Array, System

KEPT_MODELS = 24
# Compiled functions keep buffers, so one thread solves at a time.
LOCK = threading.RLock()
_kept: OrderedDict[Any, "Compiled"] = OrderedDict()


def compiled(case: Case, elements: int, nodes: int = FEWEST_NODES) -> "Compiled":
    key = case.structure, elements, nodes
    with LOCK:
        if key not in _kept:
            _kept[key] = Compiled(case, elements, nodes)
            if len(_kept) > KEPT_MODELS:
                _kept.popitem(last=False)
        _kept.move_to_end(key)
        return _kept[key]


class Compiled:
    """The `system`, and where each result, profile and check stands among its outputs.

    `results` maps a name to its output; a channel's result is under `channel.NAME` in `channel_results`.
    """

    def __init__(self, case: Case, elements: int, nodes: int = FEWEST_NODES) -> None:
        self.elements, self.nodes = elements, nodes
        self.builder = builder = Builder(case, elements, nodes=nodes)
        self.notes = notes = annotations(builder.model)
        channels = [channel for (channel,) in builder.banks.values()]
        own_results = {name: entry for channel in channels for name, entry in channel.results.items()}
        own_tables = {name: table for channel in channels for name, table in channel.profile_tables.items()}
        self._outputs: list[Any] = []
        reported: list[Reported] = [*builder.results.values(), *own_results.values()]
        self.specs = [entry.spec for entry in reported]
        self.reported = self._add([entry.expression for entry in reported])
        self.floors = self._add([entry.floor for entry in reported])
        self.origins = self._add([entry.origin for entry in reported])
        self.low, self.high = np.array([(s.bounds.low, s.bounds.high) for s in self.specs]).reshape(-1, 2).T
        self.results = {name: number for number, name in enumerate(builder.results)}
        self.channel_results = {name: number for number, name in enumerate(own_results, len(self.results))}
        self.derived = {path: self._add([expression]).start for path, expression in builder.derived.items()}
        self.profile_tables = {
            name: (self._add(table.positions), [(spec, self._add(values)) for spec, values in table.columns])
            for name, table in {**own_tables, **builder.profile_tables}.items()
        }
        self.profile_axes = {name: table.axis for name, table in {**own_tables, **builder.profile_tables}.items()}
        self.series = [
            (self._add([v for values, _ in axis.series for v in values]), self._add([s for _, s in axis.series]))
            for axis in notes.axes
        ]
        self.stretches = self._add([axis.block.stretch if axis.igniting else 0.0 for axis in notes.axes])
        washouts = [axis.kinetics and axis.kinetics.washout for axis in notes.axes]
        self.washouts = self._add([0.0 if washout is None else washout for washout in washouts])
        guesses = [(variable, self._add(listed), gap) for variable, listed, gap in notes.other_guesses]
        self._of_tanks = self._add(tank_states.watched(notes.tanks))
        self.has_kinetics = any(axis.kinetics for axis in notes.axes) or bool(notes.tanks)
        self.radii = [axis.radius for axis in notes.axes if axis.radius]
        self.checks = CheckTable(notes.checks, self._add)
        self.system = System(builder.model, self._outputs, template=True)
        assert self.system.is_square, f"{self.system.size} unknowns, {len(self.system.equations)} equations"
        self.other_guesses = [(self.system.column_of(variable), where, gap) for variable, where, gap in guesses]
        self.layout = Layout(builder.model, self.system)
        self._find_columns()

    @cached_property
    def marched(self) -> list[Element]:
        """An element of each axis that has a user's reactions."""
        return elements_of(self.system, self.layout, self.notes.axes)

    @cached_property
    def steady_states(self) -> list[SteadyStates]:
        return [SteadyStates(element) for element in self.marched]

    @cached_property
    def tanks(self) -> tank_states.Tanks:
        return tank_states.Tanks(self.system, self.notes.tanks, self._of_tanks.start)

    def _add(self, expressions: Sequence[Any]) -> slice:
        self._outputs.extend(expressions)
        return slice(len(self._outputs) - len(expressions), len(self._outputs))

    def _find_columns(self) -> None:
        column, channels = self.system.column, {prefix: own for prefix, (own,) in self.builder.banks.items()}

        def columns(variables: dict[str, Any]) -> dict[str, int]:
            return {path: column[id(variable)] for path, variable in variables.items() if id(variable) in column}

        self.shared_columns = columns(self.builder.variables)
        self.channel_columns = columns({p: v for own in channels.values() for p, v in own.variables.items()})
        self._selector_columns = columns({p: v for own in channels.values() for p, v in own.selectors.items()})
        self._share_columns = columns({prefix: own.share for prefix, own in channels.items()})
        self._switch_column = column.get(id(self.builder.switch))
        self.used = {*self.shared_columns, *self.channel_columns}
        self._paths = [*self.shared_columns, *self.channel_columns]
        self._columns = np.array([*self.shared_columns.values(), *self.channel_columns.values()], dtype=np.intp)
        # A setting that no equation has is written to a spare column at the end.
        self._mesh_columns = [np.array([column.get(id(s), -1) for s in axis.settings]) for axis in self.notes.axes]
        self._row = self.system.model_parameters()[0]

    def parameters(self, case: Case, groups: Groups, meshes: Sequence[Mesh]) -> Array:
        row, values = np.append(self._row, 0.0), case.numbers
        row[self._columns] = [values[path] for path in self._paths]
        row[MEMBERS] = len(groups)
        if self._switch_column is not None:
            row[self._switch_column] = case.is_holding
        for axis, columns, mesh in zip(self.notes.axes, self._mesh_columns, meshes, strict=True):
            row[columns] = axis.values_for(mesh)
        rows = np.repeat(row[None, :-1], len(groups), axis=0)
        for prefix, column in self._share_columns.items():
            rows[:, column] = groups.bank(prefix).shares
        for path in case.channel_values:
            bank = groups.bank(path)
            if path in self.channel_columns:
                rows[:, self.channel_columns[path]] = np.where(
                    bank.sources[path] == COMMON, values[path], bank.values[path]
                )
            if path in self._selector_columns:
                rows[:, self._selector_columns[path]] = bank.sources[path]
        return rows

    def direction(self, case: Case, groups: Groups, path: str) -> Array:
        """How the parameters change with one input, which may be one channel's."""
        spec, channel = case.locate(path)
        if channel is None and (path in case.holds or (path in case.reading.formulas.links and path in case.values)):
            raise case.error(path, "this input follows from others, so nothing has a slope against it.")
        change = np.zeros((len(groups), len(self._row)))
        bank = groups.bank(spec.path)
        is_common = bank.sources.get(spec.path, np.full(len(groups), COMMON)) == COMMON
        if channel is None and spec.path in self.shared_columns:
            change[:, self.shared_columns[spec.path]] = 1.0
        if spec.path in self.channel_columns and channel is None:
            change[is_common, self.channel_columns[spec.path]] = 1.0
        elif spec.path in self.channel_columns:
            group = bank.of_channel[channel]
            assert (bank.of_channel == group).sum() == 1, f"{path} must be given a value of its own first"
            change[group, self.channel_columns[spec.path]] = 1.0
        return change
