"""Model selection: the correlations in `fit.rivals`, fitted to the same points and ranked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mureactor.cases.case import Case
from mureactor.errors import InputError, SolveError
from mureactor.inputs.formulas import Formula
from mureactor.inputs.text import quoted
from mureactor.studies.fit.descent import descend
from mureactor.studies.fit.fitting import Fit, fit_case, is_log
from mureactor.studies.fit.measurements import Measurements
from mureactor.studies.fit.outliers import leverages
from mureactor.studies.fit.settings import FitSettings, at

# With more runs than this, leaving one out moves the estimate so little that the linearised model will do.
MOST_REFITS = 100


@dataclass(frozen=True)
class Candidate:
    """A candidate model: the case with `text` at `path`, and the parameters to fit in it."""

    path: str
    text: str
    case: Case
    paths: list[str]


@dataclass(frozen=True)
class Score:
    """`leave_one_out` is a root mean square residual."""

    path: str
    name: str
    is_own: bool
    parameters: dict[str, float]
    sse: float
    aicc: float
    leave_one_out: float
    warnings: list[str]


def read_candidates(case: Case, paths: Sequence[str], settings: FitSettings) -> list[Candidate]:
    candidates = []
    for written, texts in settings.rivals.items():
        with at(case, f"rivals.{written}".rstrip(".")):
            path = written or _contested(case, paths)
            if path not in _slots(case):
                raise InputError(f"only these take a correlation or a formula: {', '.join(_slots(case))}.")
        candidates += [_candidate(case, paths, path, text) for text in texts if text != case.values.get(path)]
    return candidates


def _constants(case: Case, path: str) -> list[str]:
    """The numbers of the correlation or the formula at `path`."""
    chosen, closure = case.values.get(path), case.inputs[path].closure
    if not isinstance(chosen, str):
        return [] if chosen is None else [path]
    if closure is not None and (chosen == "none" or chosen in closure.correlations):
        return [own for own in case.values if own.startswith(f"{path}.")]
    return [own for name in sorted(Formula(chosen).names) if (own := f"parameters.{name}") in case.values]


def _slots(case: Case) -> list[str]:
    return [path for path, spec in case.inputs.items() if spec.kind in ("closure", "formula")]


def _contested(case: Case, paths: Sequence[str]) -> str:
    fitted = [path for path in _slots(case) if set(paths) & set(_constants(case, path))]
    if len(fitted) != 1:
        example = (fitted or _slots(case) or ["PATH"])[0]
        raise InputError(f'say what these stand in for, as a table [fit.rivals] with "{example}" = [...].')
    return fitted[0]


def _candidate(case: Case, paths: Sequence[str], path: str, text: str) -> Candidate:
    """Its own constants are fitted, except those that the case's correlation has too and does not fit."""
    regression, unused = case.flowsheet.regression_of(case), set[str]()
    if regression and (variables := regression.variables(case.values)):
        unused = {*variables} - {*regression.variables({**case.values, path: text})}
    candidate = case.with_settings({path: text, **dict.fromkeys(sorted(unused))})
    replaced = set(_constants(case, path))
    elsewhere = {own for slot in _slots(candidate) if slot != path for own in _constants(candidate, slot)}
    fixed = {own for own in (replaced | elsewhere) - set(paths) if own.startswith("parameters.")}
    common = [own for own in paths if own not in replaced or own in elsewhere]
    own = [constant for constant in _constants(candidate, path) if constant not in fixed]
    return Candidate(path, text, candidate, list(dict.fromkeys([*common, *own])))


def ranking(
    own: Fit, candidates: Sequence[Candidate], data: Measurements, settings: FitSettings
) -> tuple[list[Score], list[str]]:
    """The case's own correlation and its rivals, best first; and why any rival is missing."""
    path = candidates[0].path
    scores = [_score(own, path, text if isinstance(text := own.case.values.get(path), str) else "a number", True)]
    failures = []
    for candidate in candidates:
        try:
            scores.append(
                _score(fit_case(candidate.case, candidate.paths, data, settings), candidate.path, candidate.text, False)
            )
        except SolveError as error:
            failures.append(f"The rival {quoted(candidate.text)} is left out of the ranking. {error}")
    return sorted(scores, key=lambda score: (np.nan_to_num(score.aicc, nan=np.inf), score.sse)), failures


def _score(fit: Fit, path: str, name: str, is_own: bool) -> Score:
    warnings = [notice.message for notice in fit.problem.model.notices()]
    values = fit.problem.parameters.named(fit.uncertainty.values)
    return Score(path, name, is_own, values, fit.uncertainty.sse, _aicc(fit), _leave_one_out(fit), warnings)


def _aicc(fit: Fit) -> float:
    """Hurvich and Tsai, Biometrika 76 (1989) 297. An estimated variance counts as a parameter."""
    uncertainty, is_stated = fit.uncertainty, fit.problem.data.is_stated
    points = len(uncertainty.residuals)
    count = points - uncertainty.freedom + uncertainty.minimum.on_bound.sum() + (not is_stated)
    if points - count - 1 <= 0:
        return np.nan
    # Below this, a sum of squares is round-off, and the simpler of two exact fits should win.
    sse = max(uncertainty.sse, (fit.problem.model.resolution * fit.problem.size) ** 2)
    misfit = sse if is_stated else points * np.log(sse / points)
    return float(misfit + 2 * count + 2 * count * (count + 1) / (points - count - 1))


def _leave_one_out(fit: Fit) -> float:
    """How far each run is from what a fit to all the others predicts for it."""
    problem, uncertainty = fit.problem, fit.uncertainty
    runs, minimum = np.nonzero(problem.used)[0], uncertainty.minimum
    if len(problem.data.rows) > MOST_REFITS or is_log(fit.case, problem.data):
        with np.errstate(all="ignore"):
            errors = uncertainty.residuals / (
                1 - leverages(uncertainty.slopes[:, minimum.kept], uncertainty.residuals)[0]
            )
    else:
        errors = np.full(len(runs), np.nan)
        for run in range(len(problem.data.rows)):
            refit = descend(problem.without_run(run), minimum.values, ~uncertainty.redundant)
            if refit.converged and (refit.kept | refit.on_bound).sum() >= minimum.kept.sum():
                errors[runs == run] = problem.residuals(refit.values)[runs == run]
    return float(np.sqrt(np.mean(errors**2)))
