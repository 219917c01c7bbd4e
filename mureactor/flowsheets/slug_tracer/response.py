"""The outlet's signal against time. The curves are exact solutions, in `correlations/residence_time.py`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mureactor.cases.case import Case
from mureactor.cases.offers import Signal
from mureactor.cases.schema import FRACTION, Output
from mureactor.correlations import residence_time
from mureactor.correlations.residence_time import ClosedVessel, Distribution, SlugTrain
from mureactor.engine.solution import Solution
from mureactor.errors import SolveError
from mureactor.flowsheets.slug_tracer.inlet import measured_inlet

CURVE_POINTS = 401
TIME = Output("time", "s", "Time", display="s")
SLUG_COLUMNS = (
    Output("slug", "", "Number of the slug, from 0 for the first that was fed with tracer"),
    Output("pulse_share", "", "Share that it holds at the outlet, of a tracer fed in slug 0 alone", FRACTION),
    Output("step_share", "", "Its concentration at the outlet over the feed's, after a step", FRACTION),
)
PROFILES = (
    TIME,
    Output("slug_train.response", "", "Outlet signal of the slug train"),
    Output("dispersion.response", "", "Outlet signal with axial dispersion"),
    *SLUG_COLUMNS,
)


def curve(solution: Solution, times: ArrayLike, inlet: Signal | None = None) -> np.ndarray:
    """`response` at each of `times`. An `inlet`, of rising times and a signal, stands in for the case's."""
    model = solution.details["distributions"][solution.case.values["model"]]
    return outlet_signal(solution.case, model, np.asarray(times, dtype=float), inlet)


def profile_tables(case: Case, models: dict[str, Distribution]) -> dict[str, tuple[Any, list[Output]]]:
    import pandas as pd

    times = _times_to_show(case, list(models.values()))
    curves = {f"{name}.response": outlet_signal(case, model, times) for name, model in models.items()}
    tables = {"profiles": {"time": times, **curves}}
    if isinstance(train := models.get("slug_train"), SlugTrain):
        passed = np.minimum(np.cumsum(train.shares), 1)
        count = min(int(np.searchsorted(passed, 1 - 1e-9)) + 1, len(passed))
        columns = np.arange(count), train.shares[:count], passed[:count]
        tables["slugs"] = {spec.path: column for spec, column in zip(SLUG_COLUMNS, columns, strict=True)}
    specs = {spec.path: spec for spec in PROFILES}
    return {name: (pd.DataFrame(table), [specs[column] for column in table]) for name, table in tables.items()}


def distributions(solution: Solution) -> dict[str, Distribution]:
    """Each model that the case has the numbers for."""
    given, results = solution.case.values, solution.results
    mean, bodenstein = given.get("dispersion.mean_time"), given.get("dispersion.bodenstein")
    models: dict[str, Distribution] = {}
    if "exchanges" in results:
        groups = [results[name] for name in ("travel_time", "period", "exchanges", "bypass")]
        models["slug_train"] = SlugTrain(*groups)
        own_mean, variance = residence_time.slug_train_moments(*groups)
        mean = mean or own_mean
        bodenstein = bodenstein or residence_time.closed_vessel_bodenstein(variance / own_mean**2)
        if bodenstein is None:
            message = (
                f"No closed vessel has the slug train's variance, {variance / own_mean**2:.3g} times its mean². "
                "For the dispersion model, give dispersion.bodenstein."
            )
            if given["model"] == "dispersion":
                raise SolveError(message)
            solution.warn("undefined", message)
    if mean and bodenstein:
        models["dispersion"] = ClosedVessel(mean, bodenstein)
    return models


def outlet_signal(case: Case, model: Distribution, times: np.ndarray, inlet: Signal | None = None) -> np.ndarray:
    kind, since = case.values["tracer.inlet"], times - case.values["tracer.delay"]
    if inlet is not None or kind == "measured":
        moments, signal = measured_inlet(case.reading) if inlet is None else inlet
        outlet = residence_time.convolved(model, since, (np.asarray(moments, float), np.asarray(signal, float)))
    else:
        outlet = model.step(since) if kind == "step" else model.pulse(since)
    return case.values["tracer.baseline"] + case.values["tracer.gain"] * outlet


def _times_to_show(case: Case, models: list[Distribution]) -> np.ndarray:
    """From just before any tracer leaves until all but 1e-6 of it has."""
    first, last = 0.0, max(model.end for model in models)
    for _ in range(2):  # The second pass sharpens the window round a narrow peak.
        times = np.linspace(first, last, CURVE_POINTS)
        passed = np.array([model.step(times) for model in models])
        first = times[max(int((passed.max(axis=0) > 1e-9).argmax()) - 1, 0)]
        last = times[min(int((passed.min(axis=0) < 1 - 1e-6).sum()), CURVE_POINTS - 1)]
    times = np.linspace(first, last, CURVE_POINTS)
    if case.values["tracer.inlet"] == "measured":
        moments, _ = measured_inlet(case.reading)
        times = np.linspace(moments[0], moments[-1] + last, 5 * CURVE_POINTS)
    elif isinstance(train := models[0], SlugTrain):
        # Even steps would miss the first slug's spike, and cut the corners.
        corners = train.travel_time + train.period * np.arange(-1, CURVE_POINTS)
        times = np.union1d(times, corners[(corners >= first) & (corners <= last)])
    return case.values["tracer.delay"] + times
