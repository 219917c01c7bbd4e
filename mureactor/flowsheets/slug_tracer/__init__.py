"""The response of a channel to a tracer: a train of stirred slugs (Berčič and Pintar 1997), beside axial dispersion.

The groups and the moments are in Pyomo. The curves are exact solutions, in `correlations/residence_time.py`.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.schema import ANY, FRACTION, PARAMETERS, Bounds, Input, Output, choice, closure, text
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import residence_time, slugs
from mureactor.correlations.residence_time import BODENSTEIN_RANGE, ClosedVessel, Distribution, SlugTrain
from mureactor.correlations.taylor import BERCIC_PINTAR
from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.errors import SolveError
from mureactor.flowsheets import _capillaries, _capillary_model
from mureactor.flowsheets.base import Flowsheet
from mureactor.flowsheets.slug_tracer.inlet import Signal, measured_inlet
from mureactor.solver.annotations import check, cite

TRAIN = [spec.path for spec in _capillaries.FLOW]
MOST_SLUGS = 2_000_000
# A measured signal that starts further from zero than this share of its peak is taken to have a baseline.
BASELINE_SHARE = 0.05
CURVE_POINTS = 401
TIME = Output("time", "s", "Time", display="s")
SLUG_COLUMNS = (
    Output("slug", "", "Number of the slug, from 0 for the first that was fed with tracer"),
    Output("pulse_share", "", "Share that it holds at the outlet, of a tracer fed in slug 0 alone", FRACTION),
    Output("step_share", "", "Its concentration at the outlet over the feed's, after a step", FRACTION),
)
REFUTED = (
    "conversion is the by-pass model's, for a film that saturates or reacts fully. Berčič and Pintar set that model "
    "up to refute it: it misses their nitrite conversions by 14 points and their methane concentrations by 27 % on "
    "average. Do not design with it. This does not touch the tracer response."
)
OTHER_FILM = (
    "The bypass correlation bercic_pintar was fitted with the film of irandoust, and makes up for that film's error. "
    "With another film, fit channel.bypass anew."
)


class SlugTracerFlowsheet(Flowsheet):
    name = "slug_tracer"
    summary = "Tracer response of a train of stirred slugs with a by-pass, beside the axial-dispersion model"
    inputs = (
        choice("model", "The model that gives the results", ("slug_train", "dispersion"), "slug_train"),
        Input("time", "s", "When `response` is read; the mean time if left out", None, ANY, display="s"),
        _capillaries.TEMPERATURE,
        *(replace(spec, default=None) for spec in _capillaries.FLOW),
        _capillaries.FILM,
        _capillaries.SLIP,
        closure(
            "channel.bypass",
            slugs.BYPASS,
            "Share β of the film that passes a slug unmixed",
            "bercic_pintar",
            bounds=Bounds(0, 1, open_high=True),
        ),
        *_capillaries.LIQUID.inputs,
        Input("dispersion.mean_time", "s", "Of the closed vessel; the slug train's if left out", None, display="s"),
        Input(
            "dispersion.bodenstein",
            "",
            "u·L/D_ax of the closed vessel; if left out, it has the slug train's variance over mean²",
            None,
            Bounds(*BODENSTEIN_RANGE),
        ),
        choice("tracer.inlet", "A step of 1, a pulse of area 1 s, or a table", ("step", "pulse", "measured"), "step"),
        text("tracer.file", "Table of the measured inlet, with the columns `time [s]` and `inlet_signal`"),
        text("tracer.time_column", "The table's own header for the time, with its unit in brackets"),
        text("tracer.signal_column", "The table's own header for the signal"),
        Input("tracer.delay", "s", "Time of the step or pulse, or a dead time", "0 s", ANY, display="s"),
        Input("tracer.gain", "", "Factor on the outlet signal", 1.0, ANY),
        Input("tracer.baseline", "", "Added to the outlet signal", 0.0, ANY),
        PARAMETERS,
    )
    outputs = (
        Output("mean_time", "s", "Mean residence time of the liquid", display="s", headline=True),
        Output("variance", "s^2", "Variance of the residence time", display="s^2", headline=True),
        Output("bodenstein", "", "Of the closed vessel with this variance over mean²", headline=True),
        Output("tanks", "", "Equal stirred tanks in series with this variance: mean² over it", headline=True),
        Output("response", "", "Outlet signal at `time`", headline=True),
        Output("slug_train.response", "", "The same from the slug train", headline=True),
        Output("dispersion.response", "", "The same from axial dispersion", headline=True),
        Output("conversion", "", "If the film alone saturated or reacted; refuted", FRACTION, "%", headline=True),
        Output("bypass", "", "Share β of the film that passes a slug unmixed"),
        Output("film_thickness", "m", "Round the bubbles", display="um"),
        Output("exchanges", "", "Slug volumes of film that mix into a slug on its way"),
        Output("travel_time", "s", "Length over velocity", display="s"),
        Output("period", "s", "Time from one slug to the next", display="s"),
    )
    profiles = (
        TIME,
        Output("slug_train.response", "", "Outlet signal of the slug train"),
        Output("dispersion.response", "", "Outlet signal with axial dispersion"),
        *SLUG_COLUMNS,
    )

    def prepare(self, case: UncheckedCase) -> None:
        if case["model"] == "slug_train":
            case.require(*TRAIN, why='the slug train needs it, and model = "dispersion" does not')
        if case.all_or_none(*TRAIN):
            _capillaries.check_cell(case)
            _capillaries.prepare_liquid(case)
            _check_bypass_film(case)
        else:
            case.require("dispersion.mean_time", "dispersion.bodenstein")
            closures = ("channel.film", "channel.slip", "channel.bypass")
            case.drop(*(path for path in closures if not case.is_given(path)))
        if case["tracer.inlet"] == "measured":
            case.require("tracer.file")
            _, signal = measured_inlet(case.reading)
            if abs(signal[0]) > BASELINE_SHARE * np.abs(signal).max():
                message = f"The inlet signal is taken as 0 before its first row, where it jumps to {signal[0]:.4g}."
                case.warn("inlet_baseline", f"{message} If that is a baseline, subtract it from the table.")
        elif "tracer.file" in case:
            case.warn("unused_input", 'tracer.file plays no part. It is read with tracer.inlet = "measured".')

    def build(self, b: Builder) -> None:
        cite(b.fs, residence_time.DANCKWERTS)
        if b.has("channel.length"):
            mean, variance = self._add_train(b)
        if b.option("model") == "dispersion":
            bodenstein = b.get("dispersion.bodenstein")
            spread = variance / mean**2 if bodenstein is None else residence_time.closed_vessel_spread(bodenstein)
            mean = b["dispersion.mean_time"] if b.has("dispersion.mean_time") else mean
            variance = spread * mean**2
            if bodenstein is not None:
                b.report("bodenstein", bodenstein)
        b.report("mean_time", mean)
        b.report("variance", variance)
        b.report("tanks", mean**2 / variance)

    def _add_train(self, b: Builder) -> tuple[Any, Any]:
        """Name the train's groups, and return its mean and variance."""
        cite(b.fs, BERCIC_PINTAR)
        groups = _capillary_model.add_film(b, _capillary_model.liquid_properties(b))
        bypass, share = _capillary_model.closed(b, "channel.bypass", slugs.BYPASS, groups), slugs.film_share(b.fs.film)
        length, gas, liquid = b["channel.length"], b["inlet.gas_length"], b["inlet.liquid_length"]
        exchanges = (1 - bypass) * share * length / (liquid - share * gas)
        travel_time, period = length / b["inlet.velocity"], (gas + liquid) / b["inlet.velocity"]
        message = (
            "channel.bypass gives {value:.3g} at this velocity, and a share must lie from 0 to below 1. "
            "bercic_pintar was measured up to 0.054 m/s and reaches 1 at 0.143 m/s: give a number in its place."
        )
        check(b.fs, "bypass", bypass, message, low=0, high=1 - 1e-6, role="refusal")
        message = "No slug is left: the film round a bubble takes {value:.3g} times the liquid that is fed with it."
        check(b.fs, "no_slug", share * gas / liquid, message, high=1 - 1e-6, role="refusal")
        message = "The tracer would spread over {value:.3g} slugs; at most {high:.3g} can be followed."
        check(b.fs, "slugs", residence_time.slugs_reached(exchanges, bypass), message, high=MOST_SLUGS, role="refusal")
        b.report("bypass", bypass)
        b.report("film_thickness", b.fs.film * b["channel.diameter"])
        b.report("exchanges", exchanges)
        b.report("travel_time", travel_time)
        b.report("period", period)
        if b.option("model") == "slug_train":
            b.report("conversion", residence_time.approach(exchanges))
        return residence_time.slug_train_moments(travel_time, period, exchanges, bypass)

    def finish(self, solution: Solution) -> None:
        case, results = solution.case, solution.results
        models = solution.details["distributions"] = _distributions(solution)
        if "bodenstein" not in results and (equal := residence_time.closed_vessel_bodenstein(1 / results["tanks"])):
            results["bodenstein"] = equal
        time = np.array([case.values.get("time", results["mean_time"] + case.values["tracer.delay"])])
        responses = {name: float(_signal(case, model, time)[0]) for name, model in models.items()}
        results["response"] = responses[case.values["model"]]
        if len(models) > 1:
            results |= {f"{name}.response": response for name, response in responses.items()}
        if "conversion" in results:
            solution.warn("refuted_model", REFUTED)
        solution.profile_tables = self._tables(case, models)

    def curve(self, case: Case, times: Any, inlet: Signal | None = None) -> np.ndarray:
        """`response` at each of `times`. An `inlet`, of rising times and a signal, stands in for the case's."""
        model = solve(case).details["distributions"][case.values["model"]]
        return _signal(case, model, np.asarray(times, dtype=float), inlet)

    def _tables(self, case: Case, models: dict[str, Distribution]) -> dict[str, tuple[Any, list[Output]]]:
        import pandas as pd

        times = _times_to_show(case, list(models.values()))
        curves = {f"{name}.response": _signal(case, model, times) for name, model in models.items()}
        tables = {"profiles": {"time": times, **curves}}
        if isinstance(train := models.get("slug_train"), SlugTrain):
            passed = np.minimum(np.cumsum(train.shares), 1)
            count = min(int(np.searchsorted(passed, 1 - 1e-9)) + 1, len(passed))
            columns = np.arange(count), train.shares[:count], passed[:count]
            tables["slugs"] = {spec.path: column for spec, column in zip(SLUG_COLUMNS, columns, strict=True)}
        specs = {spec.path: spec for spec in self.profiles}
        return {name: (pd.DataFrame(table), [specs[column] for column in table]) for name, table in tables.items()}


def _check_bypass_film(case: UncheckedCase) -> None:
    is_refitted = any(path.startswith("channel.bypass.") for path in case.reading.given)
    has_other_film = case["channel.film"] not in ("irandoust", "none", 0)
    if case["channel.bypass"] == "bercic_pintar" and has_other_film and not is_refitted:
        case.warn("out_of_range", OTHER_FILM)


def _distributions(solution: Solution) -> dict[str, Distribution]:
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


def _signal(case: Case, model: Distribution, times: np.ndarray, inlet: Signal | None = None) -> np.ndarray:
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


FLOWSHEET = SlugTracerFlowsheet()
