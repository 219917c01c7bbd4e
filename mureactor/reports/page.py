"""Findings as one HTML page that needs no network, and as tables in a notebook."""

import base64
import platform
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import jinja2

from mureactor.inputs.text import printable
from mureactor.reports.display import cell_text
from mureactor.reports.versions import library_versions
from mureactor.studies.findings import Amount, Cell, Findings, Section, amount
from mureactor.version import __version__

MOST_ROWS = 500
_INPUT_HEADER = ("Input", "Value", "Meaning")


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("mureactor.reports")
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    templates.filters["text"] = lambda cell: printable(cell_text(cell))
    templates.globals["most_rows"] = MOST_ROWS
    return templates


def page_html(findings: Findings, pictures: Mapping[str, tuple[str, bytes]]) -> str:
    """`pictures` maps a name to a title and a PNG."""
    versions = {"mureactor": __version__, "Python": platform.python_version(), **library_versions()}
    inputs = [_input_row(findings, path) for path in list(findings.inputs)[: MOST_ROWS + 1]]
    return (
        _templates()
        .get_template("page.html")
        .render(
            **_answer(findings),
            figures=[(title, base64.b64encode(png).decode()) for title, png in pictures.values()],
            details=[section for section in findings.sections if section.detail],
            inputs=Section("Inputs", inputs, _INPUT_HEADER),
            sources=findings.solution.sources() if findings.solution else [],
            versions=", ".join(f"{name} {version}" for name, version in versions.items() if version),
        )
    )


def notebook_html(findings: Findings) -> str:
    return _templates().get_template("notebook.html").render(**_answer(findings))


def _answer(findings: Findings) -> dict[str, Any]:
    case = findings.case
    assumed = [_input_row(findings, path) for path in findings.assumed]
    readings = [findings.readings_section()] if findings.readings else []
    note = "No source gives these values. The results are only as good as they are."
    return {
        "title": case.title or case.name,
        "subtitle": f"mureactor {findings.study}: {case.name}, flowsheet {case.flowsheet.name}",
        "sections": [*(section for section in findings.sections if not section.detail), *readings],
        "warnings": findings.warnings,
        "assumed": Section("Assumed constants", assumed, _INPUT_HEADER, note),
    }


def _input_row(findings: Findings, path: str) -> list[Cell]:
    spec = findings.study_inputs.get(path) or findings.case.locate(path)[0]
    value = findings.inputs[path] if path in findings.inputs else findings.case.value(path)
    cell = amount(value, spec)
    return [path, replace(cell, digits=max(cell.digits, 6)) if isinstance(cell, Amount) else cell, spec.meaning]
