"""A sweep for people: a table if it is short, each result's range, and charts."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.schema import Output
from mureactor.studies.findings import Cell, Chart, Scale, Section, Series, amount
from mureactor.studies.long_runs.rows import Rows
from mureactor.studies.sweep_ranges import Range

LONGEST_TABLE = 40  # rows
WIDEST_TABLE = 100  # characters
CELL_WIDTH = 14
MOST_CHARTS = 6
MOST_LINES = 8


def sections(case: Case, ranges: list[Range], points: Sequence[tuple[Any, ...]], rows: Rows) -> list[Section]:
    shown = _shown_results(case, ranges, rows)
    extremes = _extremes(ranges, points, rows, [spec for spec in shown if spec.unit is not None])
    return [_table(ranges, points, rows, shown), extremes] if len(points) <= LONGEST_TABLE else [extremes]


def _shown_results(case: Case, ranges: list[Range], rows: Rows) -> list[Output]:
    """The headline results that change, or failing those any that do, or else the headline ones."""
    others = [spec for name, spec in rows.specs.items() if name not in {found.path for found in ranges}]
    # What the user has freed or defined is what the study is about.
    headline = sorted(
        (s for s in others if s.headline), key=lambda s: (s.path not in case.holds, s.path not in case.results)
    )
    return [s for s in headline if rows.varies(s.path)] or [s for s in others if rows.varies(s.path)] or headline


def _inputs(ranges: list[Range], point: tuple[Any, ...]) -> list[Cell]:
    return [amount(value, found.spec) for found, value in zip(ranges, point, strict=True)]


def _table(ranges: list[Range], points: Sequence[tuple[Any, ...]], rows: Rows, shown: list[Output]) -> Section:
    paths = [found.path for found in ranges]
    widths = itertools.accumulate(max(len(name) + 2, CELL_WIDTH) for name in [*paths, *(s.path for s in shown)])
    shown = shown[: max(sum(width <= WIDEST_TABLE for width in widths) - len(paths), 1)]
    lines = [
        [
            *_inputs(ranges, point),
            *(amount(outcome.results.get(spec.path), spec) for spec in shown),
            "failed" if outcome.cause else "warning" if outcome.warnings else "ok",
        ]
        for point, outcome in zip(points, rows.outcomes, strict=True)
    ]
    return Section("Points", lines, [*paths, *(spec.path for spec in shown), "status"])


def _extremes(ranges: list[Range], points: Sequence[tuple[Any, ...]], rows: Rows, shown: list[Output]) -> Section:
    lines: list[list[Cell]] = []
    for spec in shown:
        values = rows.numbers(spec.path)
        least, greatest = (amount(float(pick(values)), spec) for pick in (np.nanmin, np.nanmax))
        lines.append([spec.path, least, greatest, *_inputs(ranges, points[int(np.nanargmax(values))])])
    first, *others = (found.path for found in ranges)
    return Section(
        f"Over the {len(points) - rows.failed:,} solved points",
        lines,
        ["", "least", "greatest", f"at {first}", *others],
        "--out DIR saves every result of every point, and --json prints them.",
    )


def charts(case: Case, ranges: list[Range], rows: Rows) -> list[Chart]:
    numeric = [number for number, found in enumerate(ranges) if found.is_numeric and len(set(found.values)) > 1]
    if not numeric:
        return []
    along = max(numeric, key=lambda number: len(ranges[number].values))
    others = [found for number, found in enumerate(ranges) if number != along and len(found.values) > 1]
    shown = [spec for spec in _shown_results(case, ranges, rows) if spec.unit is not None][:MOST_CHARTS]
    shape = [len(found.values) for found in ranges]
    grids = [np.moveaxis(rows.numbers(s.path).reshape(shape), along, -1).reshape(-1, shape[along]) for s in shown]
    return [_chart(spec, ranges[along], others, grid) for spec, grid in zip(shown, grids, strict=True)]


def _chart(spec: Output, along: Range, others: list[Range], grid: np.ndarray) -> Chart:
    """`grid` has a column for each value `along`, and a row for each combination of the `others`."""
    x, columns = np.unique(along.values, return_index=True)
    name, result, grid = f"sweep-{spec.path}", Scale.of(spec), grid[:, columns]
    title = f"{spec.path} against {along.path}"
    if len(grid) <= MOST_LINES:
        labels = itertools.product(*([found.label(value) for value in found.values] for found in others))
        series = [Series(x, line, ", ".join(label)) for line, label in zip(grid, labels, strict=True)]
        return Chart(name, title, _scale(along), result, series)
    if len(others) == 1 and others[0].is_numeric:
        y, lines = np.unique(others[0].values, return_index=True)
        title = f"{title} and {others[0].path}"
        return Chart(name, title, _scale(along), _scale(others[0]), [Series(x, y)], result, grid[lines])
    return Chart(name, title, _scale(along), result, [Series(np.tile(x, len(grid)), grid.ravel(), style="points")])


def _scale(found: Range) -> Scale:
    spec = found.spec
    display = spec.unit if spec.kind == "quantity" else spec.display
    return Scale(found.path, spec.unit, display, found.is_log and found.values[0] > 0, spec.difference)
