"""The design study: from the sized chip to its findings."""

import math

from mureactor.cases.case import Case
from mureactor.cases.schema import Output
from mureactor.cases.values import written_form
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.studies.design.brief import THROUGHPUTS, Brief, read_brief
from mureactor.studies.design.procedure import PHASES, Chip, size_chip, throughput
from mureactor.studies.findings import Cell, Findings, Section, amount, worded
from mureactor.studies.optimise.study import optimum_findings
from mureactor.studies.requirements import read_requirements
from mureactor.studies.simulate import result_sections

WAFER = 0.15  # m
# In a restrictor shorter than this many widths the flow is not developed, as its formula assumes.
SHORTEST_RESTRICTOR = 10
LAYOUT = (
    Output("best_length", "m", "Best length of one bed, before the margin"),
    Output("throat", "m", "Gap between two posts", display="um"),
    Output("posts", "", "Posts in one bed"),
    Output("tree_levels", "", "Forks from the supply to a bed"),
    Output("largest_liquid_flow", "m^3/s", "Liquid for which the pores are counted"),
    Output("die_width", "m", "Across the beds"),
    Output("die_length", "m", "Along the beds"),
)


def design(case: Case) -> Findings:
    brief = read_brief(case)
    chip = size_chip(case.with_solver(None), brief)
    solution = solve(_with_tables(chip.solution.case, brief).with_solver(case.solver))
    findings = optimum_findings("design", solution, "design.toml")
    findings.extra["design"] = {
        path: solution.case.values[path] for path in solution.case.inputs if path in chip.design
    }
    findings.results |= {f"layout.{spec.path}": chip.layout[spec.path] for spec in LAYOUT}
    findings.units |= {f"layout.{spec.path}": spec.unit or "" for spec in LAYOUT}

    wanted = [amount(value, brief.throughput) for value in (brief[brief.throughput.path], throughput(solution, brief))]
    sized = [
        [p, *(amount(v, solution.case.inputs[p]) for v in (case.value(p), new))]
        for p, new in findings.extra["design"].items()
    ]
    drawn: list[list[Cell]] = [[f"layout.{s.path}", amount(chip.layout[s.path], s), s.meaning] for s in LAYOUT]
    direction = (
        "across the beds" if chip.layout["cooling_across"] else "along the beds: across them it needs too much pressure"
    )
    findings.sections += [
        Section("Throughput", [[brief.throughput.path, *wanted]], ["", "wanted", "designed"]),
        Section("Design", sized, ["", "as given", "designed"]),
        Section("Layout", drawn, text=f"The coolant runs {direction}."),
        *result_sections(solution, "Results of the designed chip"),
    ]
    _add_diagnostics(findings, solution, chip, brief)
    return findings


def _with_tables(case: Case, brief: Brief) -> Case:
    """The ranges of flow follow the number of channels, so that the saved case can be optimised or designed again."""
    settings: dict[str, object] = {f"design.{key}": None for key in THROUGHPUTS}
    settings[f"design.{brief.throughput.path}"] = written_form(brief.throughput, brief[brief.throughput.path])
    for v in brief.ranges:
        if v.path.endswith(".flow"):
            ends = [written_form(case.inputs[v.path], case.channels * end) for end in (v.low, v.high)]
            settings[f"optimise.vary.{v.path}"] = ends
    return case.with_settings(settings)


def _add_diagnostics(findings: Findings, solution: Solution, chip: Chip, brief: Brief) -> None:
    for need in read_requirements(solution.case, solution):
        if not need.is_met(solution[need.name]):
            found = worded(solution[need.name], solution.spec(need.name))
            message = f"{need.name} is {found}, and {need.text} is required. The procedure does not size for it."
            findings.warn("requirement_missed", message)
    if brief.values.get("largest_liquid_flow", math.inf) < chip["liquid.flow"]:
        message = "The chip needs more liquid than design.largest_liquid_flow, so its pores have nothing to spare."
        findings.warn("separator_full", message)
    for phase in PHASES:
        if (length := chip[f"distributor.{phase}.length"]) < SHORTEST_RESTRICTOR * brief["smallest_width"]:
            findings.warn(
                "short_restrictor",
                f"The {phase} restrictors are {length * 1e6:.3g} µm long, under {SHORTEST_RESTRICTOR} widths, so their "
                "ends add a drop that the model leaves out. A larger design.smallest_width makes them longer.",
            )
    if (outlets := 2 ** int(chip.layout["tree_levels"])) != chip["channels"]:
        findings.warn(
            "uneven_tree",
            f"The tree has {outlets:,} outlets for {chip['channels']:,} channels. The model takes its split as even, "
            "which the restrictors nearly make it.",
        )
    if math.hypot(chip.layout["die_width"], chip.layout["die_length"]) > WAFER:
        findings.warn(
            "large_die", f"The die does not fit on a {WAFER * 1000:g} mm wafer. Design several smaller chips."
        )
