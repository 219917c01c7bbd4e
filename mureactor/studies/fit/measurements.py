"""A table as runs: each one's conditions, what was measured in it, and how much that counts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.schema import Input, Notice, Output
from mureactor.errors import InputError
from mureactor.inputs.quantities import to_si
from mureactor.inputs.table_cells import starts_with_number
from mureactor.inputs.table_headers import listed, split_header
from mureactor.inputs.tables import Table, read_table
from mureactor.inputs.text import nearest, quoted
from mureactor.solver.system import Array
from mureactor.studies.fit.settings import FitSettings, at

_WEIGHTS = "fit.weights"
_ROWS_LISTED = 10
# Noise can take a measured share past 100 %. One that is beyond this many times its greatest value is a slip.
_BEYOND_NOISE = 1.5


@dataclass(frozen=True)
class Names:
    """What columns may stand for. Those that are `unitless` take any dimension; `options` are columns of text.

    A table that has the result `alone` is fitted to nothing else.
    """

    inputs: Mapping[str, Input]
    results: Mapping[str, Output]
    unitless: frozenset[str] = frozenset()
    options: Sequence[str] = ()
    alone: str = ""


@dataclass(frozen=True)
class Measurements:
    """Runs in an order of their own, so that the table's order changes nothing.

    `values` and `precision` are (run, result), with NaN in `values` for what was not measured. `precision` is one over
    the standard deviation if that `is_stated`, and otherwise the root of a weight.
    """

    path: Path
    rows: list[int]
    inputs: dict[str, Input]
    conditions: dict[str, Array]
    options: dict[str, list[str]]
    results: list[Output]
    values: Array
    precision: Array
    is_stated: bool
    ignored: list[str]
    notices: list[Notice]

    @property
    def names(self) -> list[str]:
        return [spec.path for spec in self.results]

    def place(self, run: int) -> str:
        return f"{self.path}, row {self.rows[run]}"

    def only(self, runs: Sequence[int]) -> "Measurements":
        return replace(
            self,
            rows=[self.rows[run] for run in runs],
            conditions={name: column[runs] for name, column in self.conditions.items()},
            options={name: [cells[run] for run in runs] for name, cells in self.options.items()},
            values=self.values[runs],
            precision=self.precision[runs],
        )


def rows_text(rows: Iterable[int]) -> str:
    numbers = sorted(set(rows))
    more = f" and {len(numbers) - _ROWS_LISTED} more" if len(numbers) > _ROWS_LISTED else ""
    return f"{'row' if len(numbers) == 1 else 'rows'} {', '.join(map(str, numbers[:_ROWS_LISTED]))}{more}"


def read_measurements(case: Case, path: Path, settings: FitSettings, names: Names) -> Measurements:
    restated = _restated_inputs(names, settings)
    names = replace(names, results={name: spec for name, spec in names.results.items() if name not in restated})
    table = _read(case, path, settings, names)
    if names.alone in table.columns and not settings.measured:
        settings = replace(settings, measured=[names.alone])
    measured = [name for name in sorted(table.columns) if _is_measured(case, name, settings, names)]
    for hold in (hold for hold in case.holds.values() if hold.result in measured):
        at = table.columns.get(hold.at, case.numbers[hold.at])
        if np.allclose(table.columns[hold.result], at, rtol=1e-4, atol=0):
            measured.remove(hold.result)
    unused = [n for n in table.columns if n in names.results and n not in measured and not _is_set(case, n, names)]
    for result, name in restated.items():
        is_set_otherwise = any(other in table.columns for other in names.inputs[name].replaces)
        if is_set_otherwise and split_header(table.headers.get(name, ""))[0] == result:
            unused.append(name)
    _check_measured(case, table, settings, names, measured)
    inputs = {
        name: replace(names.inputs[name], unit=table.units[name])
        for name in sorted(table.columns)
        if name in names.inputs and name not in (*measured, *unused)
    }
    results = [replace(names.results[name], unit=table.units[name]) for name in measured]
    options = {name: table.text[name] for name in sorted(names.options) if name in table.text}
    ignored = [*(header for header in table.ignored if header not in options), *(table.headers[n] for n in unused)]
    notices = [Notice("table", note) for note in table.notes]
    if ignored:
        notices.append(Notice("ignored_columns", f"Ignored these columns: {listed(ignored, most=40)}."))
    both = (names.inputs.keys() & names.results.keys()) - set(settings.measured)
    if either := [name for name in (*measured, *unused) if name in both]:
        message = f"The case gives no value to {listed(either)}, so such a column is a result, and not a condition."
        notices.append(Notice("table", f"{message} To make it a condition, give it a value in the case."))
    values = np.column_stack([table.columns[name] for name in measured])
    precision = np.column_stack([_precision(case, table, settings, spec) for spec in results])
    conditions = {name: table.columns[name] for name in inputs}
    is_stated = bool(settings.standard_deviation)
    whole = Measurements(
        path, table.rows, inputs, conditions, options, results, values, precision, is_stated, ignored, notices
    )
    return _usable(whole, table, settings)


def _restated_inputs(names: Names, settings: FitSettings) -> dict[str, str]:
    """Results such as liquid_velocity, by the input that each repeats. A column of one is meant as a condition."""
    inputs = {name.replace(".", "_"): name for name in names.inputs if "." in name}
    return {name: inputs[name] for name in names.results if name in inputs and name not in settings.measured}


def _read(case: Case, path: Path, settings: FitSettings, names: Names) -> Table:
    for key, given in (("measured", settings.measured), ("standard_deviation", settings.standard_deviation)):
        for name in given:
            if name not in names.results:
                problem = f"{quoted(name)} is not a result of this case that can be fitted."
                raise case.error(f"fit.{key}", problem + nearest(name, names.results))
    if settings.weights and settings.standard_deviation:
        raise case.error("fit.weights", "give either this or fit.standard_deviation, not both.")
    specs: dict[str, Input | Output] = {**names.results, **names.inputs}
    wanted = {name: None if name in names.unitless else spec.unit for name, spec in specs.items()}
    spreads = {header: name for name in settings.standard_deviation if (header := _spread_column(settings, name))}
    extra = {header: f"standard_deviation of {header}" for header in spreads}
    wanted |= {extra[header]: wanted[name] for header, name in spreads.items()}
    if settings.weights:
        extra[settings.weights], wanted[_WEIGHTS] = _WEIGHTS, None
    return read_table(
        path,
        wanted,
        {**settings.columns, **extra},
        sheet=settings.sheet,
        differences=[*extra.values(), *(name for name, spec in specs.items() if spec.difference)],
        select=settings.select,
        exclude=settings.exclude,
    )


def _spread_column(settings: FitSettings, name: str) -> str | None:
    written = settings.standard_deviation[name]
    return written if isinstance(written, str) and not starts_with_number(written.strip()) else None


def _is_measured(case: Case, name: str, settings: FitSettings, names: Names) -> bool:
    if settings.measured:
        return name in settings.measured
    if name not in names.results or name not in names.inputs:
        return name in names.results
    return case.value(name) is None and not _is_condition(case, names.inputs[name])


def _is_condition(case: Case, spec: Input) -> bool:
    return spec.is_condition and any(other in case.values for other in spec.replaces)


def _is_set(case: Case, name: str, names: Names) -> bool:
    """Whether a column of something that can be an input or a result, and is not fitted, sets the input."""
    spec = names.inputs.get(name)
    return spec is not None and (spec.is_condition or not any(other in case.values for other in spec.replaces))


def _check_measured(case: Case, table: Table, settings: FitSettings, names: Names, measured: list[str]) -> None:
    missing = [name for name in (*settings.measured, *settings.standard_deviation) if name not in table.columns]
    if missing or not measured:
        wanted = listed(missing or names.results, most=6)
        raise InputError(
            f"{table.path}: no column is headed {'' if missing else 'by a result, such as '}{wanted}. "
            f"Rename one, or map your own header in [fit.columns]. The columns are {listed(table.text)}."
        )
    for hold in (hold for hold in case.holds.values() if hold.result in measured):
        problem = f"{hold.result} is held, so no parameter can change it. Remove the hold to fit it"
        raise InputError(f"{table.path}: {problem}, or map its column to {hold.at} in [fit.columns].")
    for name in measured if settings.standard_deviation else ():
        if name not in settings.standard_deviation:
            raise case.error("fit.standard_deviation", f"give one for {name} too, or leave it out of fit.measured.")


def _precision(case: Case, table: Table, settings: FitSettings, spec: Output) -> Array:
    if not (settings.weights or settings.standard_deviation):
        return np.ones(len(table.rows))
    header = settings.weights or _spread_column(settings, spec.path)
    if header is None:
        with at(case, f"standard_deviation.{spec.path}"):
            spread = to_si(settings.standard_deviation[spec.path], spec.unit or "", difference=True)
            if spread <= 0:
                raise InputError("a standard deviation must be above 0.")
        return np.full(len(table.rows), 1 / spread)
    name = _WEIGHTS if settings.weights else f"standard_deviation of {header}"
    column = table.columns[name]
    if not settings.weights and table.units[name] != table.units[spec.path]:
        raise InputError(f"{table.path}: the column {quoted(header)} needs a unit of the same kind as {spec.path}.")
    is_bad = (column < 0 if settings.weights else column <= 0) & ~np.isnan(table.columns[spec.path])
    if is_bad.any():
        what = "a weight cannot be negative" if settings.weights else "a standard deviation must be above 0"
        raise InputError(f"{table.path}: row {table.rows[is_bad.argmax()]}, column {quoted(header)}: {what}.")
    with np.errstate(all="ignore"):
        return np.sqrt(column) if settings.weights else 1 / column


def _usable(whole: Measurements, table: Table, settings: FitSettings) -> Measurements:
    """Without what an empty cell spoils, which is noted, and in order."""
    rows, values, notices = np.array(whole.rows), whole.values.copy(), list(whole.notices)

    def skip(where: np.ndarray, what: str, why: str) -> None:
        if where.any():
            notices.append(Notice("empty_cell", f"Skipped {what}{rows_text(rows[where].tolist())}: {why}."))

    empty = np.asarray(np.isnan(values).all(axis=1))
    skip(empty, "", f"the cell of {whole.names[0] if len(whole.names) == 1 else 'every measured result'} is empty")
    blanks = {table.headers[name]: np.isnan(column) for name, column in whole.conditions.items()}
    blanks |= {name: np.array([not cell for cell in cells]) for name, cells in whole.options.items()}
    for header, blank in blanks.items():
        skip(blank & ~empty, "", f"the cell under {quoted(header)} is empty, so the run's conditions are unknown")
        empty |= blank
    for index, name in enumerate(whole.names):
        skip(np.isnan(values[:, index]) & ~empty, f"{name} in ", "the cell is empty")
        unweighted = ~(whole.precision[:, index] > 0) & ~np.isnan(values[:, index])
        skip(unweighted & ~empty, f"{name} in ", "its weight or standard deviation is empty, or its weight is 0")
        values[unweighted | empty, index] = np.nan
        _check_possible(table, whole.results[index], values[:, index])
        _check_comparable(table, name, values[:, index], settings.residuals)
    keys = [*whole.precision.T, *values.T, *reversed(whole.conditions.values()), *map(np.array, whole.options.values())]
    order = [run for run in np.lexsort(keys).tolist() if not np.isnan(values[run]).all()]
    if not order:
        raise InputError(f"{whole.path}: no row has both its conditions and a measurement.")
    return replace(whole, values=values, notices=notices).only(order)


def _check_possible(table: Table, spec: Output, values: Array) -> None:
    if spec.bounds.high > 0 and (is_bad := values > _BEYOND_NOISE * spec.bounds.high).any():
        raise InputError(
            f"{table.path}: row {table.rows[is_bad.argmax()]}, column {quoted(table.headers[spec.path])}: "
            f"{values[is_bad.argmax()]:g} was found, but {spec.path} is {spec.bounds.text(spec.unit or '')}. "
            f'Correct the cell, or if the column is in per cent, head it "{spec.path} [%]".'
        )


def _check_comparable(table: Table, name: str, values: Array, residuals: str) -> None:
    is_bad = values <= 0 if residuals == "log" else (values == 0) & (residuals == "relative")
    if is_bad.any():
        raise InputError(
            f"{table.path}: row {table.rows[is_bad.argmax()]}, column {quoted(table.headers[name])}: "
            f'{values[is_bad.argmax()]:g} has no {residuals} residual. Empty the cell, or set fit.residuals = "plain".'
        )
