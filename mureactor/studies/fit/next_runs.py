"""The runs that would narrow the intervals most: a D-optimal addition to the table, at the present estimates."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.schema import Input, is_number
from mureactor.cases.values import checked
from mureactor.errors import InputError, SolveError
from mureactor.solver.system import Array
from mureactor.studies.fit.descent import independent
from mureactor.studies.fit.fitting import Fit, model_of
from mureactor.studies.fit.measurements import Measurements
from mureactor.studies.fit.settings import FitSettings, at, read_range
from mureactor.studies.fit.uncertainty import inverse_information, ties

CANDIDATES = 250
EXCHANGE_PASSES = 3


@dataclass(frozen=True)
class NextRuns:
    """`runs` is (run, input), for the inputs of `specs`; `errors` are the standard errors to expect after them."""

    specs: dict[str, Input]
    runs: Array
    errors: Array
    failures: int


def read_box(case: Case, data: Measurements, settings: FitSettings) -> dict[str, tuple[Input, float, float]]:
    """The inputs to choose, with their ranges: those stated, or else what the table covers."""
    box, regression = {}, case.flowsheet.regression_of(case)
    variables = regression.variables(case.values) if regression else []
    for path, written in sorted(settings.vary.items()):
        with at(case, f"vary.{path}"):
            spec = data.inputs.get(path) or case.locate(path)[0]
            if regression and path not in variables:
                raise InputError("this is not a variable of the formulas.")
            if path not in data.inputs and not is_number(case.value(path)):
                raise InputError("this has no number, in the table or in the case.")
            low, high = read_range(written, spec)
            if not np.isfinite(high - low):
                raise InputError("give two finite ends.")
            box[path] = spec, checked(spec, low), checked(spec, high)
    columns = {p: v for p, v in data.conditions.items() if not regression or p in variables}
    box = box or {path: (data.inputs[path], v.min(), v.max()) for path, v in columns.items() if v.min() < v.max()}
    if not box:
        raise case.error("fit.next_runs", 'no column varies. Give [fit.vary], with lines of PATH = ["low", "high"].')
    return box


def plan(fit: Fit, box: dict[str, tuple[Input, float, float]], settings: FitSettings) -> NextRuns:
    problem, uncertainty = fit.problem, fit.uncertainty
    for path in box.keys() & problem.parameters.paths:
        raise fit.case.error(f"fit.vary.{path}", "this is fitted, so a run cannot set it.")
    data = _candidates(fit, box)
    slopes = _weighted_slopes(fit, data, settings)
    usable = np.flatnonzero(np.isfinite(slopes).all(axis=(1, 2)))
    if not len(usable):
        raise SolveError("No run within fit.vary has a solution at the fitted values. Give other ranges.")
    free = ~uncertainty.minimum.on_bound
    chosen = np.sort(usable[_most_informative(uncertainty.slopes, slopes[usable], settings.next_runs)])
    after = np.vstack([uncertainty.slopes, *slopes[chosen]])
    kept = independent(after, free & after.any(axis=0), problem.model.resolution)
    is_tied = ties(after, kept, free & ~kept & after.any(axis=0)).any(axis=1)
    errors = np.where(is_tied, np.nan, np.sqrt(uncertainty.variance * np.diag(inverse_information(after, kept))))
    specs = {path: data.inputs[path] for path in data.conditions}
    runs = np.column_stack([data.conditions[path][chosen] for path in specs])
    return NextRuns(specs, runs, errors, len(data.rows) - len(usable))


def _candidates(fit: Fit, box: dict[str, tuple[Input, float, float]]) -> Measurements:
    """A grid over the box, with the table's other conditions at their middle values."""
    data, levels = fit.problem.data, int(np.clip(CANDIDATES ** (1 / len(box)), 2, 41))
    axes = [(np.geomspace if 0 < 30 * low < high else np.linspace)(low, high, levels) for _, low, high in box.values()]
    axes = [
        axis.round() if spec.kind == "count" else axis for axis, (spec, _, _) in zip(axes, box.values(), strict=True)
    ]
    if levels ** len(box) <= 2 * CANDIDATES:
        points = np.array(list(itertools.product(*axes)))
    else:
        points = np.column_stack([np.random.default_rng(n).choice(axis, CANDIDATES) for n, axis in enumerate(axes)])
    middle = {path: np.sort(column)[len(column) // 2] for path, column in data.conditions.items() if path not in box}
    if not fit.case.flowsheet.regression_of(fit.case):
        points = points[[_is_possible(fit.case, middle | dict(zip(box, row.tolist(), strict=True))) for row in points]]
    conditions = dict(zip(box, points.T, strict=True)) | {p: np.full(len(points), v) for p, v in middle.items()}
    inputs = {**data.inputs, **{path: spec for path, (spec, _, _) in box.items()}}
    return replace(data.only([len(data.rows) // 2] * len(points)), inputs=inputs, conditions=conditions)


def _is_possible(case: Case, conditions: dict[str, float]) -> bool:
    try:
        case.with_values(conditions)
    except InputError:
        return False
    return True


def _weighted_slopes(fit: Fit, data: Measurements, settings: FitSettings) -> Array:
    """As (candidate, result, parameter), for runs that are measured as well as the table's typical one."""
    problem, values = fit.problem, fit.uncertainty.values
    model = model_of(fit.case.with_solver(None), data, replace(problem.parameters, start=values), settings)
    model.settle(values, skip_failures=True)
    is_measured = problem.used.any(axis=0)
    weights = np.nanmedian(np.where(problem.used, problem.data.precision, np.nan)[:, is_measured], axis=0)
    with np.errstate(all="ignore"):
        predicted = model.predict(values)[:, is_measured]
        sizes = np.abs(predicted) if problem.kind != "plain" and not data.is_stated else 1 + 0 * predicted
        return model.slopes(values)[:, is_measured] * (weights / sizes)[..., None]


def _most_informative(known: Array, candidates: Array, count: int) -> list[int]:
    """Add the best candidate in turn, then swap each for a better one (Fedorov's exchange)."""
    scales = np.linalg.norm(np.vstack([known, *candidates]), axis=0)
    scales[scales == 0] = 1.0
    known, candidates = known / scales, candidates / scales
    gains = np.einsum("cri,crj->cij", candidates, candidates)
    # The ridge ranks designs that still leave something undetermined, and is too small to matter in the others.
    information = known.T @ known + 1e-13 * np.eye(len(scales))
    chosen: list[int] = []
    for turn in range(count * (1 + EXCHANGE_PASSES)):
        chosen = chosen[1:] if turn >= count else chosen
        chosen.append(int(np.linalg.slogdet(information + gains[chosen].sum(axis=0) + gains)[1].argmax()))
    return chosen
