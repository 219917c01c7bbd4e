"""Read a case's [stability] table."""

from dataclasses import dataclass
from math import pi

from mureactor.cases.case import Case
from mureactor.cases.schema import ANY, NOT_NEGATIVE, Input
from mureactor.cases.values import read_value
from mureactor.inputs.text import nearest

RESISTANCE_UNITS = {"m^3/s": "Pa*s/m^3", "mol/s": "Pa*s/mol", "m/s": "Pa*s/m"}
_OPTIONS = ("pressure_drop", "series_resistance")
_EXAMPLE = """such as "inlet.velocity" = ["0.05 m/s", "2 m/s"]"""


@dataclass(frozen=True)
class Request:
    """`flow` is the input to vary. `per_channel` turns it into one channel's flow, to which resistances refer."""

    flow: Input
    low: float
    high: float
    per_channel: float
    resistance_unit: str
    pressure_drop: float | None
    series_resistance: float | None


def read_request(case: Case) -> Request:
    table = case.table("stability")
    flow = _flow_to_vary(case, [key for key in table if key not in _OPTIONS])
    place, ends = f"stability.{flow.path}", table[flow.path]
    if not (isinstance(ends, list) and len(ends) == 2):
        raise case.error(place, f"give the lowest and the highest flow, {_EXAMPLE}.")
    with case.reading.at(place):
        low, high = (read_value(flow, end) for end in ends)
    if not 0 < low < high:
        raise case.error(place, "the first flow must be above zero, and the second above the first.")
    per_channel, unit = (1.0 if flow.unit == "m/s" else 1 / case.channels), RESISTANCE_UNITS[flow.unit]
    if flow.unit == "m/s" and "channel.diameter" in case.values:
        per_channel, unit = pi / 4 * case.values["channel.diameter"] ** 2, RESISTANCE_UNITS["m^3/s"]

    def option(name: str, spec: Input) -> float | None:
        with case.reading.at(f"stability.{name}"):
            return read_value(spec, table[name]) if name in table else None

    drop = option("pressure_drop", Input("", "Pa", "", bounds=ANY, difference=True))
    resistance = option("series_resistance", Input("", unit, "", bounds=NOT_NEGATIVE))
    return Request(flow, low, high, per_channel, unit, drop, resistance)


def _flow_to_vary(case: Case, keys: list[str]) -> Input:
    flows = [
        path
        for path, spec in case.inputs.items()
        if spec.unit in RESISTANCE_UNITS and path.endswith((".flow", ".velocity"))
    ]
    if not flows:
        raise case.error("flowsheet", f"{case.flowsheet.name} has no flow against which to trace a pressure drop.")
    for key in keys:
        if key not in flows:
            known = f"Give a range for one of {', '.join(flows)}, and perhaps {' or '.join(_OPTIONS)}."
            raise case.error(f"stability.{key}", f"this is not a flow.{nearest(key, [*flows, *_OPTIONS])} {known}")
    if not keys:
        setting = """--set 'stability.inlet.velocity=["0.05 m/s", "2 m/s"]'"""
        raise case.error("stability", f"give a [stability] table with a flow's range, {_EXAMPLE}; or use {setting}.")
    if len(keys) > 1:
        raise case.error(f"stability.{keys[1]}", f"give one flow's range: either this or {keys[0]}.")
    return case.inputs[keys[0]]
