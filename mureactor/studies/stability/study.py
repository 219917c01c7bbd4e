"""The stability study: from a case's [stability] table to its findings."""

import re

from mureactor.cases.case import Case
from mureactor.cases.offers import Hydraulics
from mureactor.cases.paths import channel_path
from mureactor.cases.values import written_form
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.errors import SolveError
from mureactor.studies.findings import Findings, Section
from mureactor.studies.stability import report
from mureactor.studies.stability.curve import CurvePoint, PressureCurve
from mureactor.studies.stability.splits import Splits, is_stable
from mureactor.studies.stability.table import Request, read_request, traceable_flows


def stability(case: Case) -> Findings:
    request = read_request(case)
    path = request.flow.path
    equal = case.with_settings({channel_path(n, own): None for own, by in case.channel_values.items() for n in by})
    traced = _with_flow_as_input(equal, request.offer, path)
    curve = PressureCurve(traced, path, request.low, request.high)
    if not any(point.slope for point in curve.points):
        question = "" if any(point.drop for point in curve.points) else " Has the case a friction?"
        raise case.error(f"stability.{path}", f"{request.offer.drop} does not change with this flow.{question}")
    findings, own = _about_own_flow(equal, traced, curve)
    findings.case = case
    if case.channel_values:
        findings.warn("channels_equal", "The channels are taken to be equal: their own values are left out.")
    if case.holds:
        message = (
            f"[hold] moves {', '.join(case.holds)} along the curve, so this is not the curve of one reactor as it is "
            "built and run. For that, and for the splits over parallel channels, set what was found and drop [hold]."
        )
        findings.warn("held_curve", message)
    formulas = traced.reading.formulas
    following = [own for own in formulas.links if own in traced.values and path in formulas.sources_of(own)]
    if following := [own for own in following if not own.startswith("parameters.")]:
        message = (
            f"By its formula, {following[0]} follows {path} along the curve, so this may not be the curve of one "
            "reactor as it is built and run. For that, and for the splits over parallel channels, give it a number."
        )
        findings.warn("held_curve", message)
    wide = curve.widened()
    report.add_curve(findings, request, curve, wide, own)
    drop = own.drop if own and request.pressure_drop is None else request.pressure_drop
    shared = [] if drop is None else wide.sharing(drop)
    report.add_shared_flows(findings, request, drop, shared)
    if any(wide.short_ends()):
        ends = " to ".join(report.flow_text(request, wide.points[end].flow) for end in (0, -1))
        message = (
            f"The curve was followed from {ends}. A flow beyond that may share a pressure drop, and is not listed."
        )
        findings.warn("range_too_narrow", message)
    findings.extra["splits"] = []
    is_as_built = not (case.holds or following)
    flows = _add_splits(findings, request, wide, own) if request.channels > 1 and own and is_as_built else []
    reached = [point for point in wide.points if flows and min(flows) <= point.flow <= max(flows)]
    _add_warnings(findings, request, curve, [*shared, *reached])
    _compare_with_depletion(findings, traced, request, curve)
    return findings


def _with_flow_as_input(case: Case, offer: Hydraulics, path: str) -> Case:
    """A case that states its feed in another form, as by its pumps' flows, is restated in the form that has `path`."""
    if case.value(path) is not None:
        return case
    form = next((form for form in offer.feed_forms if path in form), ())
    if not form or path not in (results := solve(case).results):
        given = ", ".join(flow for flow in traceable_flows(case, offer) if flow in case.values)
        raise case.error(f"stability.{path}", f"the case gives no {path}. Vary a flow that it gives: {given}.")
    if offer.velocity not in (path, *case.values):
        # Only this flow is stated anew. The length or the junction that the case gives still sizes the bubbles.
        return case.with_settings({path: written_form(case.inputs[path], results[path])})
    dropped = {name: None for other in offer.feed_forms for name in other if name not in form}
    stated = {name: written_form(case.inputs[name], results[name]) for name in form if name in results}
    return case.with_settings({**dropped, **stated})


def _about_own_flow(case: Case, traced: Case, curve: PressureCurve) -> tuple[Findings, CurvePoint | None]:
    """The findings at the case's own flow, and that point. The curve stands even where it has no solution."""
    try:
        own = curve.at(traced.value(curve.path))
        return Findings.about("stability", own.solution if traced is case else solve(case)), own
    except SolveError as error:
        findings = Findings.about("stability", curve.points[0].solution)
        findings.solution, findings.results, findings.warnings = None, {}, list(case.warnings)
        findings.inputs[curve.path] = traced.value(curve.path)
        findings.warn("no_solution", f"The case's own {curve.path} has no solution. {error}")
        return findings, None


def _add_splits(findings: Findings, request: Request, curve: PressureCurve, own: CurvePoint) -> list[float]:
    """Returns the flows that the uneven splits take."""
    channels = request.channels
    findings.warnings = [notice for notice in findings.warnings if notice.code != "even_split"]
    points = next((part for part in curve.stretches if part[0].flow <= own.flow <= part[-1].flow), [])
    if curve.has_fold or len(points) < 2:
        why = "the curve folds back" if curve.has_fold else f"the case's own {curve.path} is outside the traced range"
        findings.warn("splits_unknown", f"The splits over {channels} channels are not worked out, because {why}.")
        return []
    if curve.path != (velocity := request.offer.velocity) and not request.offer.is_one_feed:
        message = f"Only {curve.path} is free to split unevenly here; any other feed is taken to stay even."
        message += f" For both phases together, trace {velocity} where the case has it." if velocity else ""
        findings.warn("one_phase_split", message)
    resistance = _series_resistance(findings, request, own.solution)
    in_series = resistance * request.per_channel
    splits = Splits(points, own.flow, channels, in_series)
    is_even_stable = is_stable([channels], [own.slope + in_series])
    report.add_splits(findings, request, own, splits, resistance, is_even_stable)
    return [flow for split in splits.uneven for _, flow in split.groups]


def _series_resistance(findings: Findings, request: Request, solution: Solution) -> float:
    if request.series_resistance is not None:
        return request.series_resistance
    offer = request.offer
    if offer.restrictors in solution.results and request.flow.unit == "m/s":
        message = (
            "The gas's and the liquid's restrictors count as one resistance, with the same ratio of gas to liquid in "
            "every channel. A split in which that ratio differs is not looked for."
        )
        findings.warn("restrictors_combined", message)
        return solution[offer.restrictors]
    if any(path.startswith(f"{offer.distributor}.") for path in solution.case.reading.given):
        message = "The distributor is left out of the splits. Give its resistance as stability.series_resistance."
        findings.warn("restrictors_left_out", message)
    return 0.0


def _add_warnings(findings: Findings, request: Request, curve: PressureCurve, beyond: list[CurvePoint]) -> None:
    """Each kind of warning along the curve, once, unless the case's own flow has it already."""

    def kind(message: str) -> str:
        return re.sub(r"[-+\d.e]*\d", "", message)

    def place(flow: float) -> str:
        return f"{curve.path} = {report.flow_text(request, flow)}"

    for flow, reason in curve.stops:
        findings.warn("curve_ends", f"The curve ends at {place(flow)}, short of the range. Just beyond it: {reason}")
    seen = {kind(notice.message) for notice in [*findings.warnings, *curve.points[0].solution.case.warnings]}
    for point in [*curve.points, *beyond]:
        for code, message in point.solution.warnings:
            if kind(message) not in seen:
                seen.add(kind(message))
                findings.warn(code, f"On the curve, first at {place(point.flow)}: {message}")


def _compare_with_depletion(findings: Findings, case: Case, request: Request, curve: PressureCurve) -> None:
    """A falling branch may exist only because the reagent is held constant."""
    flag = request.offer.depletion
    if case.values.get(flag) is not False or not curve.falls:
        return
    try:
        depleted = PressureCurve(case.with_settings({flag: True}), curve.path, request.low, request.high)
    except SolveError:
        return
    report.add_comparison(findings, depleted, "with depletion")
    if depleted.falls:
        findings.sections.append(Section("With depletion", text="With the reagent used up, a falling branch remains."))
    else:
        message = (
            f"The falling branch rests on {flag} = false. With the reagent used up, it vanishes: "
            f"{request.offer.drop} rises with the flow wherever the range has a solution."
        )
        findings.warn("branch_needs_excess_reagent", message)
