"""Read a case's [stability] table."""

from dataclasses import dataclass
from math import pi, prod

from mureactor.cases.case import Case
from mureactor.cases.offers import Hydraulics
from mureactor.cases.schema import NOT_NEGATIVE, Input, matches
from mureactor.cases.values import read_value
from mureactor.studies.tables import stability_table

RESISTANCE_UNITS = {"m^3/s": "Pa*s/m^3", "mol/s": "Pa*s/mol", "m/s": "Pa*s/m"}
_EXAMPLE_RANGES = {
    "m^3/s": '["0.1 mL/min", "5 mL/min"]',
    "mol/s": '["5 sccm", "200 sccm"]',
    "m/s": '["0.05 m/s", "2 m/s"]',
}


@dataclass(frozen=True)
class Request:
    """`flow` is the input to vary. `per_channel` turns it into one channel's flow, to which resistances refer."""

    offer: Hydraulics
    flow: Input
    low: float
    high: float
    channels: int
    per_channel: float
    resistance_unit: str
    pressure_drop: float | None
    series_resistance: float | None


def read_request(case: Case) -> Request:
    if not ((offer := case.flowsheet.hydraulics_of(case)) and (flows := traceable_flows(case, offer))):
        raise case.error("flowsheet", f"{case.flowsheet.name} gives no pressure drop to trace against a flow.")
    table = stability_table(flows).read(case)
    flow = _flow_to_vary(case, flows)
    place, ends = f"stability.{flow.path}", table[flow.path]
    if not (isinstance(ends, list) and len(ends) == 2):
        raise case.error(place, f"give the lowest and the highest flow, such as {_EXAMPLE_RANGES[flow.unit]}.")
    with case.reading.at(place):
        low, high = (read_value(flow, end) for end in ends)
    if not 0 < low < high:
        raise case.error(place, "the first flow must be above zero, and the second above the first.")
    channels = int(case.values.get(offer.channels, 1))
    per_channel, unit = (1.0 if flow.unit == "m/s" else 1 / channels), RESISTANCE_UNITS[flow.unit]
    if flow.unit == "m/s" and (area := _area(case, offer)):
        per_channel, unit = area, RESISTANCE_UNITS["m^3/s"]
    if (resistance := table["series_resistance"]) is not None:
        with case.reading.at("stability.series_resistance"):
            resistance = read_value(Input("", unit, "", bounds=NOT_NEGATIVE), resistance)
    return Request(offer, flow, low, high, channels, per_channel, unit, table["pressure_drop"], resistance)


def _area(case: Case, offer: Hydraulics) -> float | None:
    """Of one channel: by its diameter, or by the width and the depth that stand in place of that."""
    if offer.diameter in case.values:
        return pi / 4 * case.values[offer.diameter] ** 2
    sides = case.inputs[offer.diameter].replaces if offer.diameter in case.inputs else ()
    return prod(case.values[side] for side in sides) if sides and all(s in case.values for s in sides) else None


def traceable_flows(case: Case, offer: Hydraulics) -> list[str]:
    return [path for pattern in offer.flows for path in case.inputs if matches(pattern, path)]


def _flow_to_vary(case: Case, flows: list[str]) -> Input:
    keys = [key for key in case.table("stability") if key in flows]
    if not keys:
        path = next((path for path in flows if path in case.values), flows[0])
        ends = _EXAMPLE_RANGES[case.inputs[path].unit]
        how = f"""such as "{path}" = {ends}; or use --set 'stability.{path}={ends}'"""
        raise case.error("stability", f"give a [stability] table with a flow's range, {how}.")
    if len(keys) > 1:
        raise case.error(f"stability.{keys[1]}", f"give one flow's range: either this or {keys[0]}.")
    return case.inputs[keys[0]]
