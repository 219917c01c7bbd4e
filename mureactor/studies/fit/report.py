"""A fit's estimates and residuals, for people and as JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from mureactor.cases.schema import Input, Output
from mureactor.studies.findings import Amount, Cell, Findings, Section, Sheet, amount
from mureactor.studies.fit.combinations import Combination
from mureactor.studies.fit.fitting import Fit
from mureactor.studies.fit.model_selection import Score
from mureactor.studies.fit.next_runs import NextRuns
from mureactor.studies.fit.profiles import Profile
from mureactor.studies.fit.tracer import TracerCurves

MOST_DIGITS = 10
# Longer tables of residuals are left to the CSV file.
MOST_ROWS_SHOWN = 200


def cell(value: float, spec: Input | Output, difference: bool = False, digits: int = 4) -> Cell:
    shown = amount(float(value), spec, difference) if np.isfinite(value) else None
    return replace(shown, digits=digits) if isinstance(shown, Amount) else shown


def _number(value: float, digits: int = 4) -> Cell:
    return Amount(float(value), digits=digits) if np.isfinite(value) else None


def _digits(value: float, error: float) -> int:
    """Enough to show the standard error's first two."""
    if not (error > 0 and value):
        return 4
    return int(np.clip(np.floor(np.log10(abs(value))) - np.floor(np.log10(error)) + 2, 4, MOST_DIGITS))


def add_estimates(findings: Findings, fit: Fit, profiles: Mapping[str, Profile], with_profiles: bool) -> None:
    uncertainty, parameters = fit.uncertainty, fit.problem.parameters
    entries, rows = {}, []
    for index, (path, spec) in enumerate(zip(parameters.paths, parameters.specs, strict=True)):
        value, error, interval = uncertainty.values[index], uncertainty.errors[index], uncertainty.intervals[index]
        entries[path] = {
            "value": value,
            "standard_error": error,
            "interval": interval if np.isfinite(error) else None,
            "identifiable": uncertainty.identifiable[index],
            "on_bound": uncertainty.minimum.on_bound[index],
        }
        ends = list(interval)
        if with_profiles:
            entries[path]["profile_interval"] = profiles[path].interval if path in profiles else None
            ends += entries[path]["profile_interval"] or [np.nan, np.nan]
        note = (
            "on a bound" if entries[path]["on_bound"] else "" if entries[path]["identifiable"] else "not identifiable"
        )
        shown = [cell(figure, spec, digits=_digits(value, error)) for figure in (value, *ends)]
        rows.append([path, shown[0], cell(error, spec, True, 3), *shown[1:], note])
        findings.units[path] = spec.unit
    header = ["", "value", "standard error", "95 % from", "to", *(["profile from", "to"] if with_profiles else []), ""]
    findings.extra["parameters"] = entries
    findings.sections.append(Section("Estimates", rows, header))


def add_combinations(findings: Findings, combined: Sequence[Combination]) -> None:
    findings.extra["combinations"] = [asdict(found) for found in combined]
    if rows := [[found.formula, _number(found.value, 5), _number(found.standard_error, 3)] for found in combined]:
        findings.sections.append(Section("Determined only together", rows, ["", "value in SI", "standard error"]))


def add_signal(findings: Findings, fit: Fit, model: TracerCurves) -> None:
    text = model.treatment()
    if (moment := model.first_moment(fit.uncertainty.values)) is not None:
        findings.results["first_moment"], findings.units["first_moment"] = moment, "s"
        text += f" Within the log, the signal's own mean time (its first moment) is {moment:.4g} s."
    findings.sections.append(Section("Signal", text=text))


def add_correlations(findings: Findings, fit: Fit) -> None:
    paths, matrix = fit.problem.parameters.paths, fit.uncertainty.correlations
    findings.extra["correlations"] = {
        path: dict(zip(paths, row, strict=True)) for path, row in zip(paths, matrix, strict=True)
    }
    known = np.flatnonzero(np.isfinite(np.diag(matrix)))
    if len(known) > 1:
        rows = [[paths[i], *(f"{matrix[i, j]: .3f}" for j in known if j <= i)] for i in known]
        header = ["", *(f" {paths[j].rpartition('.')[2]}" for j in known)]
        findings.sections.append(Section("Correlations of the estimates", rows, header, detail=len(known) > 6))


def add_quality(findings: Findings, fit: Fit) -> None:
    problem, uncertainty = fit.problem, fit.uncertainty
    data, predicted = problem.data, problem.model.predict(uncertainty.values)
    is_plain = problem.kind == "plain" and not data.is_stated and len(data.names) == 1
    unit = (data.results[0].unit or "") if is_plain else ""
    results = {"sse": uncertainty.sse, "points": len(problem.measured), "degrees_of_freedom": uncertainty.freedom}
    units, rows = {"sse": f"({unit})^2" if unit else ""}, []
    for index, spec in enumerate(data.results):
        if not (used := problem.used[:, index]).any():
            continue
        measured, name = data.values[used, index], spec.path
        misses = measured - predicted[used, index]
        spread = np.sum((measured - measured.mean()) ** 2)
        rms, explained = np.sqrt(np.mean(misses**2)), 1 - misses @ misses / spread if np.ptp(measured) else np.nan
        deviation = np.mean(np.abs(misses / measured)) if (measured > 0).all() or (measured < 0).all() else np.nan
        own = {"rms_residual": rms, "r_squared": explained, "mean_deviation": deviation}
        results |= {f"{key}.{name}": float(value) for key, value in own.items() if np.isfinite(value)}
        units[f"rms_residual.{name}"] = spec.unit or ""
        share = Amount(deviation, "", "%", digits=3) if np.isfinite(deviation) else None
        rows.append([name, str(used.sum()), cell(rms, spec, True, 3), share, _number(explained)])
    findings.results = results
    findings.units |= {name: units.get(name, "") for name in results}
    weighting = (
        ", over their standard deviations"
        if data.is_stated
        else ", weighted" * bool(np.ptp(data.precision[problem.used]))
    )
    loss = "" if problem.loss == "squares" else f" The fit minimised the {problem.loss.capitalize()} loss."
    text = (
        f"Sum of squares of the {problem.kind} residuals{weighting}: {uncertainty.sse:.5g}{' in SI' if unit else ''}, "
    )
    text += f"with {uncertainty.freedom} degrees of freedom.{loss}"
    findings.sections.append(Section("Fit", rows, ["", "points", "rms residual", "mean deviation", "R²"], text))


def add_ranges(findings: Findings, fit: Fit, groups: Mapping[str, tuple[float, float]]) -> None:
    data = fit.problem.data
    columns = {path: (float(column.min()), float(column.max())) for path, column in data.conditions.items()}
    findings.extra["ranges"] = {**columns, **groups}
    findings.units |= {path: data.inputs[path].unit for path in columns}
    rows = [[path, *(cell(end, data.inputs[path]) for end in ends)] for path, ends in columns.items()]
    closures = [spec.closure for spec in fit.case.inputs.values() if spec.closure is not None]
    units = {f"{closure.name}.{name}": unit for closure in closures for name, (unit, _) in closure.groups.items()}
    findings.units |= {group: units.get(group, "") for group in groups}
    rows += [[group, *(Amount(end, findings.units[group]) for end in ends)] for group, ends in groups.items()]
    if rows:
        findings.sections.append(Section("What the data cover", rows, ["", "from", "to"]))


def add_residuals(findings: Findings, fit: Fit, outlying: Sequence[int]) -> None:
    import pandas as pd

    problem, data = fit.problem, fit.problem.data
    predicted, specs = problem.model.predict(fit.uncertainty.values), dict(zip(data.names, data.results, strict=True))
    runs, results = np.nonzero(problem.used)
    points = {
        "row": np.array(data.rows)[runs],
        "result": np.array(data.names)[results],
        "measured": problem.measured,
        "predicted": predicted[problem.used],
        "residual": problem.measured - predicted[problem.used],
        "outlier": np.isin(np.arange(len(runs)), outlying),
    }
    order = np.argsort(points["row"], kind="stable")
    lists = [column[order].tolist() for column in points.values()]
    entries: list[dict[str, Any]] = [dict(zip(points, point, strict=True)) for point in zip(*lists, strict=True)]
    findings.extra |= {"residuals": entries, "outliers": sorted({e["row"] for e in entries if e["outlier"]})}

    def shown(entry: dict[str, Any]) -> list[Cell]:
        spec = specs[entry["result"]]
        numbers = [cell(entry[key], spec, key == "residual") for key in ("measured", "predicted", "residual")]
        return [str(entry["row"]), entry["result"], *numbers]

    header = list(points)[:-1]
    if outlying:
        findings.sections.append(Section("Outliers", [shown(entry) for entry in entries if entry["outlier"]], header))
    if len(entries) <= MOST_ROWS_SHOWN:
        findings.sections.append(Section("Residuals", [shown(entry) for entry in entries], header, detail=True))
    columns: dict[str, Any] = {"row": data.rows, **data.options, **data.conditions}
    units = {path: spec.unit for path, spec in data.inputs.items()}
    for (name, spec), measured, fitted in zip(specs.items(), data.values.T, predicted.T, strict=True):
        own = {name: measured, f"predicted.{name}": fitted, f"residual.{name}": measured - fitted}
        columns |= own
        units |= dict.fromkeys(own, spec.unit or "")
    findings.sheets["residuals"] = Sheet(
        pd.DataFrame(columns).iloc[np.argsort(data.rows)].reset_index(drop=True), units
    )


def add_ranking(findings: Findings, scores: Sequence[Score]) -> None:
    findings.extra["rivals"] = [{k: v for k, v in asdict(score).items() if k != "is_own"} for score in scores]
    rows = []
    for score in scores:
        values = ", ".join(f"{path.rpartition('.')[2]} = {value:.4g}" for path, value in score.parameters.items())
        notes = [note for note, applies in (("the case's", score.is_own), ("has warnings", score.warnings)) if applies]
        name = f"{score.path}: {score.name}" if len({other.path for other in scores}) > 1 else score.name
        name += f" ({', '.join(notes)})" if notes else ""
        above = _number(round(score.aicc - scores[0].aicc, 1) if np.isfinite(score.aicc) else np.nan)
        rows.append([name, above, _number(score.leave_one_out, 3), _number(score.sse), values])
    header = ["", "AICc over best", "leave-one-out error", "sse", "fitted, in SI"]
    text = "A correlation within 2 of the best AICc fits as well; one over 10 has no support."
    findings.sections.append(Section("Rival correlations", rows, header, text))


def add_plan(findings: Findings, fit: Fit, plan: NextRuns) -> None:
    import pandas as pd

    parameters = fit.problem.parameters
    findings.extra["next_runs"] = [dict(zip(plan.specs, run, strict=True)) for run in plan.runs]
    findings.units |= {path: spec.unit for path, spec in plan.specs.items()}
    findings.sheets["next-runs"] = Sheet(pd.DataFrame(plan.runs, columns=list(plan.specs)), findings.units)
    rows = [[cell(value, spec) for value, spec in zip(run, plan.specs.values(), strict=True)] for run in plan.runs]
    text = f"{plan.failures} possible runs were passed over, for want of a solution." if plan.failures else ""
    findings.sections.append(Section("Next runs", rows, list(plan.specs), text))
    rows = []
    for path, spec, now, after in zip(
        parameters.paths, parameters.specs, fit.uncertainty.errors, plan.errors, strict=True
    ):
        findings.extra["parameters"][path]["standard_error_after_next_runs"] = after
        rows.append([path, cell(now, spec, True, 3), cell(after, spec, True, 3)])
    findings.sections.append(Section("Standard errors", rows, ["", "now", "after those runs"]))
