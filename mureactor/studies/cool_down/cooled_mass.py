"""The small case that a cool-down solves: one mass and its coolant, cut out of the user's case."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mureactor.cases.case import Case
from mureactor.cases.flowsheet import FlowsheetSchema
from mureactor.cases.schema import NOT_NEGATIVE, Input, Output, is_number
from mureactor.cases.unchecked import UncheckedCase
from mureactor.inputs.case_file import CaseText
from mureactor.process import coolant
from mureactor.studies.tables import cool_down_table

SETTLED = 1.0  # K

_FROM_CASE = (
    Input("temperature", "K", "Temperature to be reached", None),
    *coolant.INPUTS,
    Input("cooling.ambient_temperature", "K", "Temperature of the room", None),
    Input("cooling.ambient_conductance", "W/K", "Heat leak from the room", None, NOT_NEGATIVE),
    *coolant.COOLANT.inputs,
)


class CooledMass(FlowsheetSchema):
    name = "cooled_mass"
    summary = "A mass at one temperature, with coolant channels"
    model = "mureactor.studies.cool_down.model"
    inputs = (*_FROM_CASE, *(replace(spec, path=f"cool_down.{spec.path}") for spec in cool_down_table().inputs))
    outputs = (
        Output("final_temperature", "K", "Steady temperature with no reaction", headline=True),
        Output("time_constant", "s", "Time in which the distance from it falls by a factor e", headline=True),
        Output("settling_time", "s", f"Time to come within {SETTLED:g} K of it", NOT_NEGATIVE, headline=True),
        Output("time_to_temperature", "s", "Time to fall to the case's temperature", NOT_NEGATIVE, headline=True),
        Output("initial_duty", "W", "Heat that the coolant takes up at first", headline=True),
        Output("final_duty", "W", "Heat that the coolant takes up in the end: the room's", headline=True),
    )
    profiles = (
        Output("temperature", "K", "Temperature of the reactor"),
        Output("cooling.outlet_temperature", "K", "Temperature of the coolant as it leaves"),
        Output("cooling.duty", "W", "Heat that the coolant takes up"),
    )

    def prepare(self, case: UncheckedCase) -> None:
        coolant.prepare(case)


def own_paths(case: Case, prefix: str) -> dict[str, str]:
    """For each key of the small case, where the user's has it: under `prefix`, or else at the top."""
    paths = {}
    for spec in _FROM_CASE:
        known = [path for path in (prefix + spec.path, spec.path) if path in case.inputs]
        if known:
            paths[spec.path] = next((path for path in known if path in case.values), known[0])
    return paths


def cooled_mass(case: Case, paths: Mapping[str, str], table: Mapping[str, Any]) -> Case:
    """`paths` are from `own_paths`, and `table` is [cool_down] as read."""
    values = {path: case.values.get(own) for path, own in paths.items()}
    values |= {f"cool_down.{key}": value for key, value in table.items() if key != "unit"}
    entries = {s.path: _exactly(values[s.path], s) for s in CooledMass.inputs if values.get(s.path) is not None}
    changed = frozenset(path for path, own in paths.items() if own in case.text.changed)
    return Case(CooledMass(), CaseText(case.name, entries, changed=changed), case.solver)


def _exactly(value: Any, spec: Input) -> Any:
    return f"{value!r} {spec.unit}" if is_number(value) and spec.unit else value
