"""The singlet-oxygen chip's temperature against time from switching on the coolant."""

from dataclasses import replace

from mureactor.cases.case import Case
from mureactor.cases.paths import CHANNEL_PATH
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.flowsheets.sog_chip.cool_down import COOL_DOWN, INPUTS
from mureactor.inputs.text import nearest, quoted
from mureactor.studies.findings import Chart, Findings, Scale, Section, Series, amount
from mureactor.studies.simulate import profile_sheets


def cool_down(case: Case) -> Findings:
    solution = solve(_cooling_case(case))
    findings = Findings.about("cool-down", solution)
    used = {*solution.used_inputs(), "temperature", "coolant.fluid"}
    findings.inputs = {p: v for p, v in findings.inputs.items() if p in used or solution.case.value(p) is None}
    findings.units = {name: findings.units[name] for name in [*findings.inputs, *findings.results]}
    findings.assumed = [path for path in findings.assumed if path in findings.inputs]
    given = [[spec.path, amount(findings.inputs[spec.path], spec)] for spec in INPUTS]
    found = [[s.path, amount(solution[s.path], s), s.meaning] for s in COOL_DOWN.outputs if s.path in solution.results]
    findings.sections += [Section("Chip", given), Section("Cool-down, with no reactants flowing", found)]
    findings.sheets |= profile_sheets(solution)
    findings.charts.append(_chart(solution))
    return findings


def _cooling_case(case: Case) -> Case:
    if case.flowsheet.name != COOL_DOWN.name:
        found = quoted(case.flowsheet.name)
        raise case.error("flowsheet", f"{found} has no coolant. A cool-down needs {quoted(COOL_DOWN.name)}.")
    keys = [spec.path.removeprefix("cool_down.") for spec in INPUTS]
    for key in case.table("cool_down"):
        if key not in keys:
            problem = f"there is no such key.{nearest(key, keys)} The table takes {', '.join(keys)}."
            raise case.error(f"cool_down.{key}", problem)
    # Nothing flows in the beds, so how they differ plays no part.
    entries = {path: value for path, value in case.text.entries.items() if not CHANNEL_PATH.fullmatch(path)}
    return Case(COOL_DOWN, replace(case.text, entries=entries), case.solver)


def _chart(solution: Solution) -> Chart:
    frame, _ = solution.profile_tables["cool_down"]
    time, values = frame["time"].to_numpy(), solution.case.values
    series = [
        Series(time, frame["temperature"].to_numpy(), "chip"),
        Series(time, frame["cooling.outlet_temperature"].to_numpy(), "coolant at the outlet", "dashed"),
    ]
    if "temperature" in values:
        series.append(Series(y=[values["temperature"]], label="the case's temperature", style="level"))
    return Chart("cool_down", "Cool-down of the chip", Scale("time", "s"), Scale("temperature", "K"), series)
