"""One case fitted to one table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mureactor.cases.case import Case
from mureactor.errors import InputError
from mureactor.solver.system import Array
from mureactor.studies.fit import models, tracer
from mureactor.studies.fit.measurements import Measurements, read_measurements
from mureactor.studies.fit.parameters import Parameters, read_parameters
from mureactor.studies.fit.problem import FitProblem
from mureactor.studies.fit.search import Estimate, estimate
from mureactor.studies.fit.settings import FitSettings
from mureactor.studies.fit.uncertainty import Uncertainty


@dataclass(frozen=True)
class Fit:
    """`case` has the fitted values. `with_fitted_baseline` are the estimates of a tracer fit that was set aside."""

    case: Case
    estimate: Estimate
    uncertainty: Uncertainty
    with_fitted_baseline: Array | None = None

    @property
    def problem(self) -> FitProblem:
        return self.estimate.problem


def read_data(cases: Sequence[Case], path: Path, settings: FitSettings) -> Measurements:
    """For a case, which comes first, and the other candidate models."""
    case = cases[0]
    regression = case.flowsheet.regression_of(case)
    names = models.formula_names(regression, cases) if regression else models.flowsheet_names(case)
    names = tracer.with_signals(names) if case.flowsheet.tracer_of(case) else names
    data = read_measurements(case, path, settings, names)
    if is_log(case, data):
        return tracer.in_order_of_time(case, data, settings)
    if settings.baseline:
        raise case.error("fit.baseline", "only a tracer log has a baseline.")
    return data


def is_log(case: Case, data: Measurements) -> bool:
    return case.flowsheet.tracer_of(case) is not None and tracer.RESPONSE in data.names


def model_of(case: Case, data: Measurements, parameters: Parameters, settings: FitSettings) -> models.Model:
    if is_log(case, data):
        return tracer.TracerCurves(case, data, parameters, settings)
    if case.flowsheet.regression_of(case):
        return models.FormulaColumns(case, data, parameters)
    return models.FlowsheetRuns(case, data, parameters)


def fit_case(case: Case, paths: Sequence[str], data: Measurements, settings: FitSettings) -> Fit:
    for path in paths:
        if path in data.conditions:
            raise case.error(
                "fit.parameters", f"{path} is also a column of {data.path}. It cannot be both set and fitted."
            )
    if regression := case.flowsheet.regression_of(case):
        case = models.with_typical_run(regression, case, data)
    parameters = read_parameters(case, paths, settings)
    model = model_of(case.with_solver(None), data, parameters, settings)
    problem = FitProblem(model, data, parameters, settings.residuals)
    _check_enough_points(problem)
    found = estimate(problem, settings.loss, settings.starts, case.solver)
    uncertainty = Uncertainty(found.problem, found.minimum, series=is_log(case, data))
    # A baseline that is fitted would take up whatever the model misses of the curve.
    if (
        isinstance(model, tracer.TracerCurves)
        and uncertainty.is_correlated
        and not settings.baseline
        and model.may_use_ends
    ):
        other = fit_case(case, paths, data, replace(settings, baseline="ends"))
        return replace(other, with_fitted_baseline=uncertainty.values)
    return Fit(case.with_values(parameters.named(found.minimum.values)), found, uncertainty)


def _check_enough_points(problem: FitProblem) -> None:
    points, count, hidden = len(problem.measured), len(problem.parameters.paths), problem.model.hidden
    if points < count + hidden:
        more = f" and {hidden} constants of the signal's scale and baseline" if hidden else ""
        skipped = "".join(f" {n.message}" for n in problem.data.notices if n.code == "empty_cell")
        raise InputError(
            f"{problem.data.path}: there are fewer measured points ({points}) than parameters to fit ({count}{more}). "
            f"Add runs, or fit fewer parameters.{skipped}"
        )
