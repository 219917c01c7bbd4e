"""What a flowsheet builds its Pyomo model with. It gives variables and options, never numbers.

So a model depends only on a case's structure, and one compile serves every value of every input.
"""

import copy
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from idaes.core import FlowsheetBlock
from pyomo.environ import Block, ConcreteModel, TransformationFactory
from pyomo.network import Arc

from mureactor.cases.case import Case
from mureactor.cases.channel_groups import Groups
from mureactor.cases.paths import WHOLE_CASE, Keys, channel_path
from mureactor.engine import user_results
from mureactor.engine.hold_equations import add_holds, report_freed
from mureactor.engine.scope import Channel, Scope
from mureactor.solver.annotations import annotations, mark_repeated
from mureactor.solver.radius import FEWEST_NODES


class Builder(Scope):
    """Builds the whole model for `groups`, or without them a template in which one channel stands for any number.

    `elements` is the number of finite elements for the main axis: a multiple of 8. `banks` has the `channels` of
    each unit, by the start of its paths. `switch` is 1 where a template's holds are in force, and 0 where not.
    `nodes` is the number along any radius.
    """

    def __init__(self, case: Case, elements: int, groups: Groups | None = None, nodes: int = FEWEST_NODES) -> None:
        self.elements, self.nodes, self._groups = elements, nodes, groups
        self.model = model = ConcreteModel(name=case.flowsheet.name)
        model.given = Block()
        super().__init__(case, model.given)
        self.banks: dict[str, list[Channel]] = {}
        self.channels = self._add_channels(WHOLE_CASE)
        model.fs = self.fs = FlowsheetBlock(dynamic=False)
        self.derived: dict[str, Any] = {}
        case.flowsheet.equations.build(self)
        report_freed(self, case)
        user_results.report(self, case)
        self.switch = add_holds(self, case, model.given, self.channels[0].share if groups is None else None)
        TransformationFactory("network.expand_arcs").apply_to(model)
        if groups is not None:
            self._name_components(groups)

    def _add_channels(self, keys: Keys) -> list[Channel]:
        bank = None if self._groups is None else self._groups.bank(keys.prefix)
        self.model.add_component(f"{keys.prefix}channel", blocks := Block(range(bank.count if bank else 1)))
        mark_repeated(blocks)
        self.banks[keys.prefix] = [Channel(self, keys, block, bank) for block in blocks.values()]
        return self.banks[keys.prefix]

    @contextmanager
    def within(self, keys: Keys, block: Any) -> Iterator["Builder"]:
        """The builder as one unit sees it, with `block` for its `fs`. Checks made meanwhile name that unit."""
        view, notes = copy.copy(self), annotations(self.model)
        view.keys, view.fs, view.channels = keys, block, self.banks.get(keys.prefix) or self._add_channels(keys)
        checks, units = len(notes.checks), len(notes.units)
        yield view
        for check in notes.checks[checks:]:
            check.message, check.owner = keys.place + keys.reworded(check.message), keys.prefix
        notes.units[units:] = [
            named._replace(label=f"{named.label} of {keys.prefix[:-1]}", owner=keys.prefix)
            for named in notes.units[units:]
        ]

    def _name_components(self, groups: Groups) -> None:
        self.model.inputs = {path: own for path, own in self.variables.items() if path not in self._case.holds}
        self.model.results = {name: reported.expression for name, reported in self.results.items()}
        for prefix, channels in self.banks.items():
            for number, group in enumerate(groups.bank(prefix).of_channel.tolist()):
                own = channels[group]
                self.model.inputs.update({channel_path(number, p): v for p, v in own.variables.items()})
                self.model.results.update({channel_path(number, n): r.expression for n, r in own.results.items()})

    def derive(self, path: str, expression: Any) -> Any:
        """Say what an input that the case leaves out comes to, so that results can list it. Returns `expression`."""
        self.derived[self.keys.prefix + path if self.keys.path(path) == path else self.keys.path(path)] = expression
        return expression

    def is_derived(self, path: str) -> bool:
        return self.keys.prefix + path in self.derived or self.keys.path(path) in self.derived

    def connect(self, name: str, pairs: Sequence[tuple[Any, Any]]) -> None:
        """Add an arc for each pair of a source port and a destination port."""
        ends = list(pairs)
        self.fs.add_component(
            name, Arc(range(len(ends)), rule=lambda _, n: {"source": ends[n][0], "destination": ends[n][1]})
        )
