"""Findings as matplotlib figures. Users' text is never read as mathematics."""

from mureactor.reports.figures import bubbles, cell_fields, charts, chip, flow_diagram, profiles, regime_map
from mureactor.reports.figures.style import Picture, styled
from mureactor.studies.findings import Findings

_DRAWINGS = (flow_diagram, chip, bubbles, cell_fields, profiles, regime_map)


def draw(findings: Findings) -> dict[str, Picture]:
    """By the stem of its file: the study's own charts, then pictures of the solved case."""
    with styled():
        figures = {chart.name: charts.draw(chart) for chart in findings.charts}
        if findings.solution is not None:
            for drawing in _DRAWINGS:
                figures |= {name: f for name, f in drawing.draw(findings.solution).items() if name not in figures}
    return figures
