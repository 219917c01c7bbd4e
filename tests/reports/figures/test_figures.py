import numpy as np
import pytest

from mureactor import simulate
from mureactor.reports import figures
from mureactor.studies.findings import Chart, Scale, Series


@pytest.mark.parametrize("name", ["sog-chip", "copper-bed", "co2-absorption", "hydrogenation-bed", "slug-tracer"])
def test_every_axis_is_labelled(name):
    drawn = figures.draw(simulate(name)._findings)
    assert "profiles" in drawn
    for axes in (axes for figure in drawn.values() for axes in figure.axes):
        assert axes.get_ylabel()
        assert "[" in axes.get_xlabel() or axes.get_xlabel() in ("Channel", "Slug")


def test_a_chart_keeps_users_text_and_converts_units():
    findings = simulate("copper-bed")._findings
    series = [Series([1e-3, 0.1], [300, 310], "_$5^$"), Series(x=[2e-3], label="$\\frac", style="mark")]
    findings.charts.append(Chart("mine", "$5^$", Scale("$x^$", "m", log=True), Scale("T", "K"), series))
    figure = figures.draw(findings)["mine"]
    assert figure._repr_png_().startswith(b"\x89PNG")
    (axes,) = figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("$x^$ [mm]", "T [°C]")
    assert axes.lines[0].get_xydata() == pytest.approx(np.array([[1, 26.85], [100, 36.85]]))
    assert [text.get_text() for text in axes.get_legend().texts] == ["_$5^$", "$\\frac"]
