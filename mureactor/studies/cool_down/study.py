"""The cool-down study: from a case with a coolant to its findings."""

from collections.abc import Mapping
from dataclasses import replace

from mureactor.cases.case import Case
from mureactor.cases.offers import Cooling
from mureactor.cases.schema import matches
from mureactor.cases.values import listed
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.inputs.text import nearest, quoted
from mureactor.process import coolant
from mureactor.studies.cool_down.cooled_mass import CooledMass, cooled_mass, own_paths
from mureactor.studies.findings import Chart, Findings, Scale, Section, Series, amount
from mureactor.studies.schema import StudyTable
from mureactor.studies.simulate import profile_sheets
from mureactor.studies.tables import cool_down_table

_FLOW = "cooling.flow"


def cool_down(case: Case) -> Findings:
    if (offer := case.flowsheet.cooling_of(case)) is None:
        raise case.error("flowsheet", f"{quoted(case.flowsheet.name)} has no coolant, and a cool-down needs one.")
    prefixes, table = _cooled_units(case, offer), cool_down_table(offer)
    values = table.read(case)
    paths = own_paths(case, _chosen(case, prefixes, values.get("unit")))
    solution = solve(cooled_mass(_with_freed_inputs(case, paths), paths, values))
    findings = _about(case, solution, paths, table)
    if unit := values.get("unit"):
        findings.inputs["cool_down.unit"], findings.units["cool_down.unit"] = unit, ""
    given = [[p, amount(findings.inputs[p], s)] for p, s in findings.study_inputs.items() if p in findings.inputs]
    found = [[s.path, amount(solution[s.path], s), s.meaning] for s in CooledMass.outputs if s.path in solution.results]
    findings.sections += [Section("Reactor", given), Section("Cool-down, with no reactants flowing", found)]
    findings.sheets |= profile_sheets(solution)
    findings.charts.append(_chart(solution))
    return findings


def _cooled_units(case: Case, offer: Cooling) -> dict[str, str]:
    """The prefix of each coolant's keys, by its unit's name. Never empty."""
    prefixes = [path.removesuffix(_FLOW) for path in case.values if matches(offer.prefix + _FLOW, path)]
    if not prefixes:
        has_wall = any(matches(f"{offer.prefix}cooling.wall_temperature", path) for path in case.values)
        wall = ": its wall is held at cooling.wall_temperature" if has_wall else ""
        keys = ", ".join(spec.path for spec in coolant.INPUTS)
        advice = f"Give {keys} and a table [coolant]{' in its place' if wall else ''}."
        raise case.error(offer.prefix + _FLOW, f"this case has no coolant{wall}. {advice}")
    return {prefix.rstrip(".").rpartition(".")[2]: prefix for prefix in prefixes}


def _chosen(case: Case, prefixes: Mapping[str, str], unit: str | None) -> str:
    if unit is None and len(prefixes) == 1:
        return next(iter(prefixes.values()))
    if unit is None:
        raise case.error("cool_down.unit", f"several units have a coolant. Give {listed(prefixes)}.")
    if unit not in prefixes:
        problem = f"{quoted(unit)} is not a unit with a coolant.{nearest(unit, prefixes)}"
        raise case.error("cool_down.unit", f"{problem} Give {listed(prefixes)}.")
    return prefixes[unit]


def _with_freed_inputs(case: Case, paths: Mapping[str, str]) -> Case:
    """An input that [hold] frees has only a start, until the steady case is solved. So may a formula that names it."""
    is_open = any(path in case.holds or path in case.reading.formulas.links for path in paths.values())
    return solve(case).case if case.holds and is_open else case


def _about(case: Case, solution: Solution, paths: Mapping[str, str], table: StudyTable) -> Findings:
    """The small case's solution as findings about the user's case, under that case's own paths."""
    small, shown = Findings.about("cool-down", solution), Solution(case)
    shown.details = {"profile_tables": solution.profile_tables, "sources": solution.sources()}
    findings = Findings("cool-down", case, shown, results=small.results, warnings=small.warnings)
    findings.inputs = {paths.get(path, path): value for path, value in small.inputs.items()}
    findings.units = {paths.get(name, name): unit for name, unit in small.units.items()}
    findings.readings = {paths[path]: meaning for path, meaning in small.readings.items()}
    findings.study_inputs = {(p := f"{table.name}.{s.path}"): replace(s, path=p) for s in table.inputs}
    defaults = [path for path, spec in findings.study_inputs.items() if spec.assumed and path not in case.text.entries]
    findings.assumed = [path for path in [*case.assumed(), *defaults] if path in findings.inputs]
    return findings


def _chart(solution: Solution) -> Chart:
    frame, _ = solution.profile_tables["cool_down"]
    time, values = frame["time"].to_numpy(), solution.case.values
    series = [
        Series(time, frame["temperature"].to_numpy(), "reactor"),
        Series(time, frame["cooling.outlet_temperature"].to_numpy(), "coolant at the outlet", "dashed"),
    ]
    if "temperature" in values:
        series.append(Series(y=[values["temperature"]], label="the case's temperature", style="level"))
    return Chart("cool_down", "Cool-down of the reactor", Scale("time", "s"), Scale("temperature", "K"), series)
