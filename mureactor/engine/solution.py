"""A solved case."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.paths import channel_path, split_channel, unit_prefix
from mureactor.cases.schema import Notice, Output, find
from mureactor.errors import InputError
from mureactor.inputs.formula_parser import WrittenOut
from mureactor.inputs.text import nearest, quoted

if TYPE_CHECKING:
    from mureactor.engine.meshing import Pair


class Solution:
    """`results` are in SI, and `channel_results` has an array of every channel's. `spec` describes both.

    `meshes` is None for a case that was solved outside Pyomo. Its flowsheet may leave more in `details`.
    """

    def __init__(self, case: Case, meshes: "Pair | None" = None) -> None:
        self.case, self.meshes = case, meshes
        self.results: dict[str, Any] = {}
        self.channel_results: dict[str, np.ndarray] = {}
        self.warnings: list[Notice] = list(case.warnings)
        self.details: dict[str, Any] = {}
        self.later_specs: dict[str, Output] = {}

    def __getitem__(self, name: str) -> Any:
        if name in self.results:
            return self.results[name]
        channel, own = split_channel(name)
        if channel is not None and 0 <= channel < len(self.channel_results.get(own, ())):
            return float(self.channel_results[own][channel])
        raise KeyError(name)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def all_results(self) -> dict[str, Any]:
        """With each channel's, as `channel[0].NAME`."""
        columns = {name: values.tolist() for name, values in self.channel_results.items()}
        own = {
            channel_path(number, name): values[number]
            for prefix in dict.fromkeys(map(unit_prefix, columns))
            for number in range(self.case.channel_count(prefix))
            for name, values in columns.items()
            if unit_prefix(name) == prefix
        }
        return {**self.results, **own}

    def spec(self, name: str) -> Output:
        """The description of a result. Refuses a name that this case does not have."""
        channel, own = split_channel(name)
        try:
            self[name]
        except KeyError:
            known = [*self.results, *(channel_path(0, own) for own in self.channel_results)]
            raise InputError(f"{quoted(name)} is not a result of this case.{nearest(name, known)}") from None
        if self.meshes is not None:
            model = self.meshes.fine.model
            number = (model.results if channel is None else model.channel_results).get(own)
            if number is not None:
                return model.specs[number]
        spec = self.later_specs.get(name) or find(self.case.flowsheet.outputs, name)
        assert spec is not None, f"{name} is not in the flowsheet's schema"
        return replace(spec, path=name)

    def inputs(self) -> dict[str, Any]:
        """What was given, the defaults that played a part, and what stood in for the inputs that were left out."""
        case, used = self.case, self.used_inputs()
        values = {
            path: list(value) if isinstance(value, tuple) else value
            for path, value in case.values.items()
            if path in case.inputs and (path in case.reading.given or isinstance(value, str | bool) or path in used)
        }
        # A formula that stays text is shown as it was typed, and not with its parameters written out.
        values |= {path: case.reading.text.entries[path] for path, own in values.items() if isinstance(own, WrittenOut)}
        if self.meshes is not None:
            fine = self.meshes.fine
            values |= {path: float(fine.outputs[0, number]) for path, number in fine.model.derived.items()}
        own = {channel_path(n, path): v for path, by in case.channel_values.items() for n, v in by.items()}
        return {**{path: values[path] for path in case.inputs if path in values}, **own}

    def used_inputs(self) -> set[str]:
        """The numbers that some equation or result depends on."""
        return set(self.case.values) if self.meshes is None else self.meshes.fine.model.used

    def sources(self) -> list[str]:
        return list(self.details.get("sources", ())) if self.meshes is None else self.meshes.fine.model.notes.sources

    def spans(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest value of each closure's groups, as "sherwood.Re_l"."""
        if self.meshes is None:
            return {}
        fine, spans = self.meshes.fine, dict[str, tuple[float, float]]()
        for check, where in zip(fine.model.notes.checks, fine.model.checks.values, strict=True):
            if check.label:
                values = [*fine.outputs[:, where].ravel(), *spans.get(check.owner + check.label, ())]
                spans[check.owner + check.label] = float(np.min(values)), float(np.max(values))
        return spans

    @cached_property
    def profile_tables(self) -> dict[str, tuple[Any, list[Output]]]:
        """Each table of profiles as a DataFrame in SI, with its columns' descriptions.

        Where channels differ there is a `channel` column, and channels that are equal appear once, as the first.
        """
        if self.meshes is None:
            return self.details.get("profile_tables", {})
        import pandas as pd

        fine, tables = self.meshes.fine, {}
        for name, (positions, listed) in fine.model.profile_tables.items():
            columns = [(fine.model.profile_axes[name], positions), *listed]
            is_local = any(fine.model.system.output_is_local[where].any() for _, where in columns)
            bank = fine.groups.bank(name)
            rows = fine.outputs[: bank.count if is_local else 1]
            frame = {s.path: np.clip(rows[:, where], s.bounds.low, s.bounds.high).ravel() for s, where in columns}
            channels = {"channel": np.repeat(bank.first[: len(rows)], positions.stop - positions.start)}
            tables[name] = pd.DataFrame({**(channels if len(rows) > 1 else {}), **frame}), [s for s, _ in columns]
        return tables

    def output_index(self, name: str) -> tuple[int, int]:
        """The row and the column of a result among the compiled outputs. Refuses one that has no derivatives."""
        self.spec(name)
        if self.meshes is None:
            raise InputError(
                f"{self.case.name}: this study needs derivatives, and the case's method is solved outside the "
                "equation-oriented model, so it has none. Use `sweep`, or another method."
            )
        fine, (channel, own) = self.meshes.fine, split_channel(name)
        if channel is not None:
            return int(fine.groups.bank(own).of_channel[channel]), fine.model.channel_results[own]
        if name not in fine.model.results:
            raise InputError(f"{quoted(name)} is not a result that has derivatives. Choose another.")
        return 0, fine.model.results[name]

    def derivatives(self, names: Sequence[str], paths: Sequence[str]) -> np.ndarray:
        """Exact d(result)/d(input) in SI, with a row for each name. A channel's input needs a value of its own."""
        places = [self.output_index(name) for name in names]
        assert self.meshes is not None
        from mureactor.engine.compiled import LOCK

        fine = self.meshes.fine
        directions = [fine.model.direction(self.case, fine.groups, path) for path in paths]
        with LOCK:
            slopes, _ = fine.model.system.sensitivities(
                fine.attempt.unknowns, fine.parameters, [column for _, column in places], directions
            )
        return np.array([slopes[:, row, number] for number, (row, _) in enumerate(places)])
