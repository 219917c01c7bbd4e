"""The tracer's groups and moments in Pyomo, and the results that are read off its curves."""

from typing import Any

import numpy as np
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.environ import Expression

from mureactor.correlations import residence_time, slugs
from mureactor.correlations.residence_time import BODENSTEIN_RANGE
from mureactor.correlations.taylor import BERCIC_PINTAR
from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.flowsheets import _capillary_model
from mureactor.flowsheets.slug_tracer.response import distributions, outlet_signal, profile_tables
from mureactor.solver.annotations import check, cite

MOST_SLUGS = 2_000_000
# From its start, the Bodenstein number is at round-off after four.
NEWTON_STEPS = 4
REFUTED = (
    "conversion is the by-pass model's, for a film that saturates or reacts fully. Berčič and Pintar set that model "
    "up to refute it: it misses their nitrite conversions by 14 points and their methane concentrations by 27 % on "
    "average. Do not design with it. This does not touch the tracer response."
)


def build(b: Builder) -> None:
    cite(b.fs, residence_time.DANCKWERTS)
    bodenstein = None
    if b.plan.has_train:
        mean, variance = _add_train(b)
    if b.plan.is_dispersion:
        bodenstein = b.get("dispersion.bodenstein")
        spread = variance / mean**2 if bodenstein is None else residence_time.closed_vessel_spread(bodenstein)
        mean = b["dispersion.mean_time"] if b.has("dispersion.mean_time") else mean
        variance = spread * mean**2
    b.report("mean_time", mean)
    b.report("variance", variance)
    b.report("tanks", mean**2 / variance)
    b.report("bodenstein", _equivalent_bodenstein(b, variance / mean**2) if bodenstein is None else bodenstein)


def _equivalent_bodenstein(b: Builder, spread: Any) -> Any:
    """That of the closed vessel with this variance over mean², or of the nearest that there is.

    Newton's method is written out, so that the number has derivatives and is no unknown that could fail a solve. It
    works on 1/spread, which is nearly straight: from 1 + Bo/3 to (1 + Bo)/2.
    """
    most, least = map(residence_time.closed_vessel_spread, BODENSTEIN_RANGE)
    b.fs.spread = Expression(expr=MaxExpression([MinExpression([spread, most]), least]))
    b.fs.bodenstein = steps = Expression(range(NEWTON_STEPS + 1))
    steps[0] = 2 / b.fs.spread - 2
    for step in range(NEWTON_STEPS):
        number, own = steps[step], residence_time.closed_vessel_spread(steps[step])
        slope = 2 * (residence_time.approach(number) / number - own) / number
        steps[step + 1] = number + own * (1 - own / b.fs.spread) / slope
    return steps[NEWTON_STEPS]


def _add_train(b: Builder) -> tuple[Any, Any]:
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
    if not b.plan.is_dispersion:
        b.report("conversion", residence_time.approach(exchanges))
    return residence_time.slug_train_moments(travel_time, period, exchanges, bypass)


def finish(solution: Solution) -> None:
    case, results = solution.case, solution.results
    models = solution.details["distributions"] = distributions(solution)
    if not (case.plan.is_dispersion or residence_time.closed_vessel_bodenstein(1 / results["tanks"])):
        results.pop("bodenstein", None)
    time = np.array([case.values.get("time", results["mean_time"] + case.values["tracer.delay"])])
    responses = {name: float(outlet_signal(case, model, time)[0]) for name, model in models.items()}
    results["response"] = responses[case.values["model"]]
    if len(models) > 1:
        results |= {f"{name}.response": response for name, response in responses.items()}
    if "conversion" in results:
        solution.warn("refuted_model", REFUTED)
    solution.profile_tables = profile_tables(case, models)
