"""The figures of a fit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from mureactor.cases.schema import Input, Output
from mureactor.studies.findings import Chart, Scale, Series
from mureactor.studies.fit.fitting import Fit
from mureactor.studies.fit.profiles import Profile
from mureactor.studies.fit.tracer import TracerCurves

# Values that span more than this factor get a logarithmic axis.
WIDE, WIDE_IF_RELATIVE = 100, 10


def _scale(label: str, spec: Input | Output, log: bool = False, difference: bool = False) -> Scale:
    display = spec.unit if isinstance(spec, Input) and spec.kind == "quantity" else spec.display
    return Scale(label, spec.unit or "", display, log, difference or spec.difference)


def _stem(kind: str, name: str) -> str:
    return f"{kind}-" + "".join(letter if letter.isalnum() else "-" for letter in name)


def result_charts(fit: Fit, outlying: Sequence[int]) -> Iterator[Chart]:
    problem = fit.problem
    results, predictions = np.nonzero(problem.used)[1], problem.model.predict(fit.uncertainty.values)[problem.used]
    flags = np.isin(np.arange(len(results)), outlying)
    for index in np.unique(results):
        spec, own = problem.data.results[index], results == index
        measured, predicted, flagged, name = problem.measured[own], predictions[own], flags[own], spec.path
        ends = np.array([min(measured.min(), predicted.min()), max(measured.max(), predicted.max())])
        log = bool(0 < (WIDE if problem.kind == "plain" else WIDE_IF_RELATIVE) * ends[0] < ends[1])
        across, up = _scale(f"predicted {name}", spec, log), _scale(f"measured {name}", spec, log)
        series = [Series(ends, ends, "equal"), *_points(predicted, measured, flagged)]
        yield Chart(_stem("parity", name), f"Measured against predicted {name}", across, up, series)
        misses, up = measured - predicted, _scale("measured − predicted", spec, difference=True)
        if problem.kind != "plain":
            misses, up = misses / np.abs(measured), Scale("(measured − predicted)/measured", "", "%")
        series = [Series(y=[0.0], style="level"), *_points(predicted, misses, flagged)]
        yield Chart(_stem("residuals", name), f"Residuals of {name}", across, up, series)


def _points(x: np.ndarray, y: np.ndarray, flagged: np.ndarray) -> list[Series]:
    marked = [Series(x[flagged], y[flagged], "outliers", "highlight")] if flagged.any() else []
    return [Series(x[~flagged], y[~flagged], "runs", "points"), *marked]


def curve_charts(fit: Fit, model: TracerCurves) -> Iterator[Chart]:
    for number, log in enumerate(model.logs, 1):
        baseline, tracer = model.parts(log, fit.uncertainty.values)
        series = [Series(log.times, log.signal, "measured", "points"), Series(log.times, baseline + tracer, "fitted")]
        series += [Series(log.times, baseline, "baseline", "dashed")] if baseline.any() else []
        suffix, up = f" {number}" * (len(model.logs) > 1), _scale("response", fit.problem.data.results[0])
        time = Scale("time", "s", "s")
        yield Chart(f"curve{suffix}".replace(" ", "-"), f"Tracer curve{suffix}", time, up, series)
        series = [Series(y=[0.0], style="level"), Series(log.times, log.signal - baseline - tracer, style="points")]
        up = _scale("measured − fitted", fit.problem.data.results[0], difference=True)
        yield Chart(f"residuals{suffix}".replace(" ", "-"), f"Residuals of the curve{suffix}", time, up, series)


def profile_charts(fit: Fit, profiles: Mapping[str, Profile]) -> Iterator[Chart]:
    parameters, level = fit.problem.parameters, fit.uncertainty.quantile**2
    for path, profile in profiles.items():
        index, shown = parameters.paths.index(path), profile.rises < 4 * level
        values = profile.values[shown]
        series = [Series(values, profile.rises[shown], "profile"), Series(y=[level], label="95 %", style="level")]
        if np.isfinite(error := fit.uncertainty.errors[index]):
            even = np.linspace(values[0], values[-1], 81)
            rises = ((even - fit.uncertainty.values[index]) / error) ** 2
            series.append(Series(even[rises < 4 * level], rises[rises < 4 * level], "linear model", "dashed"))
        across, up = _scale(path, parameters.specs[index]), Scale("rise in the sum of squares, over the variance")
        yield Chart(_stem("profile", path), f"Profile likelihood of {path}", across, up, series)
