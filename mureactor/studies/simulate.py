"""Solve one case."""

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.paths import channel_path
from mureactor.cases.schema import place
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.studies.findings import Findings, Section, Sheet, amount


def simulate(case: Case) -> Findings:
    solution = solve(case)
    findings = Findings.about("simulate", solution)
    findings.sections += result_sections(solution)
    findings.sheets |= profile_sheets(solution)
    return findings


def result_sections(solution: Solution, title: str = "Results") -> list[Section]:
    """The headline results, how the channels differ if they do, and the rest as a detail."""
    listed = solution.case.flowsheet.outputs
    specs = sorted(map(solution.spec, solution.results), key=lambda spec: place(listed, spec.path))
    headline = [[spec.path, amount(solution[spec.path], spec)] for spec in specs if spec.headline]
    rest = [[spec.path, amount(solution[spec.path], spec), spec.meaning] for spec in specs if not spec.headline]
    spread = [
        [name, *(amount(float(f(values)), solution.spec(channel_path(0, name))) for f in (np.min, np.mean, np.max))]
        for name, values in solution.channel_results.items()
    ]
    sections = [Section(title, headline)]
    if solution.case.channel_values and spread:
        sections.append(Section("Channels", spread, ["", "least", "mean", "greatest"]))
    return [*sections, *([Section("More results", rest, detail=True)] if rest else [])]


def profile_sheets(solution: Solution) -> dict[str, Sheet]:
    return {
        name: Sheet(frame, {spec.path: spec.unit or "" for spec in specs})
        for name, (frame, specs) in solution.profile_tables.items()
    }
