"""The keys, results and checks of `slug_tracer`."""

from dataclasses import dataclass, replace

import numpy as np

from mureactor.cases.offers import Tracer
from mureactor.cases.schema import ANY, FRACTION, PARAMETERS, Bounds, Input, Output, choice, closure, text
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import slugs
from mureactor.correlations.residence_time import BODENSTEIN_RANGE
from mureactor.flowsheets import _capillaries
from mureactor.flowsheets.base import Flowsheet
from mureactor.flowsheets.slug_tracer import response
from mureactor.flowsheets.slug_tracer.inlet import measured_inlet

TRAIN = [spec.path for spec in _capillaries.FLOW]
# A measured signal that starts further from zero than this share of its peak is taken to have a baseline.
BASELINE_SHARE = 0.05
OTHER_FILM = (
    "The bypass correlation bercic_pintar was fitted with the film of irandoust, and makes up for that film's error. "
    "With another film, fit channel.bypass anew."
)


@dataclass(frozen=True)
class TracerPlan:
    """Whether the case describes a train of slugs, and whether its results are those of axial dispersion."""

    has_train: bool
    is_dispersion: bool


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
    profiles = response.PROFILES
    model = "mureactor.flowsheets.slug_tracer.model"
    tracer = Tracer(response.curve, measured_inlet, unrelated_warnings=("refuted_model",))

    def prepare(self, case: UncheckedCase) -> TracerPlan:
        if case["model"] == "slug_train":
            case.require(*TRAIN, why='the slug train needs it, and model = "dispersion" does not')
        if has_train := case.all_or_none(*TRAIN):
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
        return TracerPlan(has_train, case["model"] == "dispersion")


def _check_bypass_film(case: UncheckedCase) -> None:
    is_refitted = any(path.startswith("channel.bypass.") for path in case.reading.given)
    has_other_film = case["channel.film"] not in ("irandoust", "none", 0)
    if case["channel.bypass"] == "bercic_pintar" and has_other_film and not is_refitted:
        case.warn("out_of_range", OTHER_FILM)


FLOWSHEET = SlugTracerFlowsheet()
