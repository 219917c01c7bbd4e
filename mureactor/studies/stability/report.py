"""What the stability study shows."""

import math
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

import pandas as pd

from mureactor.cases.values import written_form
from mureactor.studies.findings import Amount, Cell, Chart, Findings, Scale, Section, Series, Sheet, amount
from mureactor.studies.stability.curve import CurvePoint, PressureCurve
from mureactor.studies.stability.splits import Split, Splits
from mureactor.studies.stability.table import Request

LEAST_RESISTANCE = "least_series_resistance"
SPLITS_SHOWN = 12
# The name in the study's own output, whatever the flowsheet calls it.
DROP = "pressure_drop"
_RESISTANCE_DISPLAY = {"Pa*s/m^3": "Pa/(mL/min)", "Pa*s/mol": "kPa/sccm"}


def flow_text(request: Request, flow: float) -> str:
    number, unit = written_form(request.flow, flow).split(" ", 1)
    return f"{float(number):.4g} {unit}"


def _drop(drop: float) -> Amount:
    return Amount(drop, "Pa", difference=True)


def _resistance(request: Request, resistance: float) -> Amount:
    return Amount(resistance, request.resistance_unit, _RESISTANCE_DISPLAY.get(request.resistance_unit))


def _entry(request: Request, point: CurvePoint) -> dict[str, Any]:
    name = request.offer.velocity
    velocity = {name: point.solution[name]} if name in point.solution.results else {}
    return {**velocity, request.flow.path: point.flow, DROP: point.drop}


def _series(points: list[CurvePoint], label: str, style: Any) -> Series:
    return Series([point.flow for point in points], [point.drop for point in points], label, style)


def _branches(curve: PressureCurve) -> list[Series]:
    """The rising parts as one line and the falling ones as another, each with gaps."""
    paths: dict[bool, list[tuple[float, float]]] = {False: [], True: []}
    for part in curve.stretches:
        for falls, steps in groupby(pairwise(part), key=lambda step: step[0].falls or step[1].falls):
            paths[falls] += [*((point.flow, point.drop) for step in steps for point in step), (math.nan, math.nan)]
    looks: dict[bool, Any] = {False: ("rising", "line"), True: ("falling: unstable in parallel", "dashed")}
    return [Series([x for x, _ in path], [y for _, y in path], *looks[falls]) for falls, path in paths.items() if path]


def add_curve(
    findings: Findings, request: Request, curve: PressureCurve, wide: PressureCurve, own: CurvePoint | None
) -> None:
    """`wide` is the curve followed beyond the range, which may cut a falling branch short of its steepest point."""
    flow, turning = request.flow, sorted(curve.turning_points, key=lambda point: point.flow)
    findings.extra["turning_points"] = [_entry(request, point) for point in turning]
    findings.units |= {flow.path: flow.unit, DROP: "Pa"}
    rows = [[amount(point.flow, flow), _drop(point.drop)] for point in turning]
    header = [flow.path, DROP] if rows else []
    if request.offer.drop != DROP:
        findings.sections.append(Section("The curve", text=f"Here {DROP} stands for {request.offer.drop}."))
    findings.sections.append(Section("Turning points", rows, header, _turning_text(request, curve)))
    if curve.has_fold:
        message = "The curve folds back, so one flow has several pressure drops. No series resistance removes that."
        findings.warn("fold", message)
    else:
        is_cut_short = curve.falls and _is_steepest_at_an_end(curve) and not wide.has_fold
        _add_least_resistance(findings, request, wide if is_cut_short else curve)
    series = _branches(curve)
    series += [_series(turning, "turning points", "highlight")] if turning else []
    series += [_series([own], "this case", "points")] if own else []
    scales = Scale(flow.path, flow.unit, flow.display), Scale(DROP, "Pa", difference=True)
    findings.charts.append(Chart("curve", "Pressure drop against flow", *scales, series))
    columns = [(point.flow, point.drop, point.slope / request.per_channel) for point in curve.points]
    units = {flow.path: flow.unit, DROP: "Pa", "slope": request.resistance_unit}
    findings.sheets["curve"] = Sheet(pd.DataFrame(columns, columns=list(units)), units)


def _turning_text(request: Request, curve: PressureCurve) -> str:
    def span(points: list[CurvePoint]) -> str:
        flows = [point.flow for point in points]
        return f"from {flow_text(request, min(flows))} to {flow_text(request, max(flows))}"

    spans = " and ".join(map(span, curve.stretches))
    if not curve.falls:
        return f"None. There is no falling branch {spans}, so each pressure drop has one flow there."
    if not curve.turning_points and curve.has_fold:
        return f"None {spans}. The curve turns where its slope is infinite, not where it is zero."
    if not curve.turning_points:
        return f"None {spans}, but the pressure drop falls as the flow rises. Widen the range to find them."
    return f"Traced {spans}. Where the pressure drop falls as the flow rises, several flows share one pressure drop."


def _is_steepest_at_an_end(curve: PressureCurve) -> bool:
    steepest = min(curve.points, key=lambda point: point.slope)
    return any(steepest is part[end] for part in curve.stretches for end in (0, -1))


def _add_least_resistance(findings: Findings, request: Request, curve: PressureCurve) -> None:
    steepest = min(curve.points, key=lambda point: point.slope)
    least = -steepest.slope / request.per_channel if steepest.falls else 0.0
    findings.results[LEAST_RESISTANCE], findings.units[LEAST_RESISTANCE] = least, request.resistance_unit
    if not steepest.falls:
        return
    rows: list[list[Cell]] = [[LEAST_RESISTANCE, _resistance(request, least)]]
    text = (
        "Any more than this, in front of each channel, removes the multiplicity. The curve falls most steeply at "
        f"{flow_text(request, steepest.flow)}."
    )
    findings.sections.append(Section("Remedy", rows, text=text))
    if _is_steepest_at_an_end(curve):
        message = f"The curve falls most steeply where it ends, so {LEAST_RESISTANCE} holds for the traced flows only."
        findings.warn("range_too_narrow", message)


def add_comparison(findings: Findings, other: PressureCurve, label: str) -> None:
    chart = findings.charts[0]
    added = [_series(part, "" if n else label, "dashed") for n, part in enumerate(other.stretches)]
    findings.charts[0] = replace(chart, series=[*chart.series, *added])


def add_shared_flows(findings: Findings, request: Request, drop: float | None, points: list[CurvePoint]) -> None:
    findings.extra["shared_flows"] = [{**_entry(request, point), "falling": point.falls} for point in points]
    if drop is None:
        return

    def branch(point: CurvePoint) -> str:
        is_inside = request.low <= point.flow <= request.high
        return ("falling" if point.falls else "rising") + ("" if is_inside else ", outside the range")

    rows = [[amount(point.flow, request.flow), _drop(point.drop), branch(point)] for point in points]
    title = f"Flows that share {'the given' if request.pressure_drop is not None else 'the same'} pressure drop"
    header, text = ([request.flow.path, DROP, "branch"], "") if rows else ([], "None in the traced range.")
    findings.sections.append(Section(title, rows, header, text))


def add_splits(
    findings: Findings, request: Request, own: CurvePoint, splits: Splits, resistance: float, is_even_stable: bool
) -> None:
    channels = request.channels
    even = Split(own.drop + resistance * request.per_channel * own.flow, ((channels, own.flow),), is_even_stable)
    listed = [even, *splits.uneven]

    def group(count: int, flow: float) -> dict[str, Any]:
        velocity = {request.flow.path: flow} if request.flow.unit == "m/s" else {}
        return {"channels": count, "relative_flow": flow / own.flow, **velocity}

    findings.extra["splits"] = [
        {"stable": split.is_stable, DROP: split.drop, "groups": [group(*pair) for pair in split.groups]}
        for split in listed
    ]
    rows: list[list[Cell]] = [
        [
            ", ".join(f"{count} at {100 * flow / own.flow:.1f} %" for count, flow in split.groups),
            _drop(split.drop),
            "stable" if split.is_stable else "unstable",
        ]
        for split in listed[:SPLITS_SHOWN]
    ]
    header = ["channels, at their share of the mean flow", DROP, ""]
    text = _splits_text(splits, is_even_stable, resistance)
    findings.sections.append(Section(f"Steady splits over {channels} channels", rows, header, text))
    if resistance:
        findings.sections.append(Section("In series", [["with each channel", _resistance(request, resistance)]]))
    if not is_even_stable:
        findings.warn("unstable_split", f"The even split over {channels} channels is unstable, and will not last.")


def _splits_text(splits: Splits, is_even_stable: bool, resistance: float) -> str:
    count, stable = len(splits.uneven), sum(split.is_stable for split in splits.uneven)
    sentences = [f"The even split is {'stable' if is_even_stable else 'unstable'}."]
    sentences.append(
        f"Uneven splits: {count}, of which {stable} stable." if count else "No uneven one is in the traced range."
    )
    if not splits.is_complete:
        sentences.append(
            "With so many channels the list is partial: it leaves out those with two or more channels on a falling "
            "branch, which are all unstable, and beyond a few thousand channels it is a sample."
        )
    if count >= SPLITS_SHOWN:
        sentences.append("--json lists the rest.")
    if resistance:
        sentences.append("These pressure drops include the series resistance's.")
    return " ".join(sentences)
