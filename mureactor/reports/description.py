"""A flowsheet's inputs, results and closures, and the studies' tables, from their schemas."""

from collections.abc import Sequence
from typing import Any

from mureactor.cases.flowsheet import FlowsheetSchema
from mureactor.cases.holds import FOR_EVERY_FLOWSHEET
from mureactor.cases.paths import channel_path, unit_prefix
from mureactor.cases.schema import REQUIRED, Input, Output
from mureactor.cases.values import listed
from mureactor.correlations.closure import Closure, range_text
from mureactor.reports.terminal import section_text
from mureactor.studies.findings import Section
from mureactor.studies.schema import StudyTable, Verbatim
from mureactor.studies.tables import tables_of


def description_dict(flowsheet: FlowsheetSchema) -> dict[str, Any]:
    def result(spec: Output) -> dict[str, Any]:
        return {"unit": spec.unit, "meaning": spec.meaning}

    return {
        "flowsheet": flowsheet.name,
        "summary": flowsheet.summary,
        "inputs": inputs_dict([*flowsheet.inputs, *FOR_EVERY_FLOWSHEET]),
        **({"unit_types": types} if (types := {k: inputs_dict(s) for k, s in flowsheet.unit_types.items()}) else {}),
        "results": {spec.path: result(spec) for spec in flowsheet.outputs}
        | {channel_path(0, spec.path).replace("[0]", "[i]"): result(spec) for spec in flowsheet.channel_outputs},
        "profiles": {spec.path: result(spec) for spec in flowsheet.profiles},
        "studies": {table.name: study_dict(table) for table in tables_of(flowsheet)},
    }


def study_dict(table: StudyTable) -> dict[str, Any]:
    return {"study": table.name, "summary": table.summary, "inputs": inputs_dict(table.inputs)}


def inputs_dict(inputs: Sequence[Input]) -> dict[str, Any]:
    return {spec.path: _input(spec) for spec in inputs}


def _input(spec: Input) -> dict[str, Any]:
    described = {"unit": spec.unit, "meaning": spec.meaning, "required": spec.default is REQUIRED}
    described |= {"default": None if spec.default is REQUIRED else spec.default, "per_channel": spec.per_channel}
    if spec.closure is not None:
        described["groups"] = {name: {"unit": u, "meaning": m} for name, (u, m) in spec.closure.groups.items()}
    choices = [*spec.choices, *(_names(spec.closure) if spec.closure else ())]
    return described | ({"choices": choices} if choices else {})


def _names(closure: Closure) -> list[str]:
    return [*closure.correlations, *(["none"] if closure.optional else [])]


def description_text(flowsheet: FlowsheetSchema) -> str:
    described = description_dict(flowsheet)
    marked = "channels" in described["inputs"] and any(spec.per_channel for spec in flowsheet.inputs)
    sections = [inputs_section("Inputs", [*flowsheet.inputs, *FOR_EVERY_FLOWSHEET], marked)]
    for kind, own in flowsheet.unit_types.items():
        sections.append(inputs_section(f'A unit of type "{kind}"', own, any(spec.per_channel for spec in own)))
    for kind in ("results", "profiles"):
        if entries := [[name, e["unit"] or "", e["meaning"]] for name, e in described[kind].items()]:
            sections.append(Section(kind.capitalize(), entries, ["name", "unit", "meaning"]))
    every = [*flowsheet.inputs, *(spec for own in flowsheet.unit_types.values() for spec in own)]
    sections += [*closure_sections(every), *map(_study_section, tables_of(flowsheet))]
    return "\n\n".join([f"{flowsheet.name}: {flowsheet.summary}", *map(section_text, sections)]) + "\n"


def study_text(table: StudyTable) -> str:
    return section_text(_study_section(table)) + "\n"


def _study_section(table: StudyTable) -> Section:
    return inputs_section(f"[{table.name}]: {table.summary}", table.inputs)


def inputs_section(title: str, inputs: Sequence[Input], marked: bool = False) -> Section:
    """A table of keys. Those that may differ between channels are `marked`, if asked."""
    rows = [
        [spec.path + (" †" if marked and spec.per_channel else ""), spec.unit, _default(spec), _meaning(spec)]
        for spec in inputs
    ]
    unit = unit_prefix(inputs[0].path) if inputs else ""
    note = f"† may differ from channel to channel, as {unit}channel[0].PATH" if marked else ""
    return Section(title, rows, ["key", "unit", "default", "meaning"], note)


def closure_sections(inputs: Sequence[Input]) -> list[Section]:
    """The correlations of each closure among the `inputs`, and then the groups that their formulas may use."""
    sections, groups = [], dict[str, list[str]]()
    for spec in inputs:
        if spec.closure is not None:
            sections.append(_closure_section(spec.path, spec.closure))
            groups |= {name: [name, *entry] for name, entry in spec.closure.groups.items() if name not in groups}
    if groups:
        sections.append(Section("Groups in formulas", list(groups.values()), ["name", "unit", "meaning"]))
    return sections


def _default(spec: Input) -> str:
    if spec.default is None or spec.default is REQUIRED:
        return spec.default or ""
    return str(spec.default).lower() if isinstance(spec.default, bool) else str(spec.default)


def _meaning(spec: Input) -> str:
    if isinstance(spec, Verbatim) and spec.example:
        return f"{spec.meaning}, as in {spec.example}"
    if spec.closure is not None:
        return f"{spec.meaning}: {''.join(f'{name}, ' for name in _names(spec.closure))}a number or a formula"
    return f"{spec.meaning}: {listed(spec.choices)}" if spec.choices else spec.meaning


def _closure_section(path: str, closure: Closure) -> Section:
    rows = []
    for correlation in closure.correlations.values():
        constants = ", ".join(f"{name} = {value:g}" for name, value in correlation.constants.items())
        ranges = ", ".join(f"{group} {range_text(*span)}" for group, span in correlation.ranges.items())
        parts = [f"Constants {constants}" if constants else "", f"Range {ranges}" if ranges else "", correlation.source]
        parts += [bias.finding.rstrip(".") for bias in correlation.biases]
        rows.append([correlation.name, ". ".join(filter(None, parts))])
    result = f"in {closure.unit}" if closure.unit else "dimensionless"
    return Section(
        path, rows, text=f"A formula is {result}, and may use {', '.join(closure.groups)}, parameters and inputs."
    )
