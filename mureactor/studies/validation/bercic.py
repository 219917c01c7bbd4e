"""Berčič and Pintar (1997): the k_L·a correlation, the by-pass share, and the by-pass model that they refute."""

from collections.abc import Mapping

import numpy as np

from mureactor.cases.case import Case
from mureactor.data import CASES, PAPERS
from mureactor.engine.solving import solve
from mureactor.flowsheets import load_case
from mureactor.inputs.tables import read_table
from mureactor.studies.validation.comparison import Comparison

SOURCE = "Berčič and Pintar 1997"
CONDITIONS = {
    "channel.diameter": "m",
    "channel.length": "m",
    "inlet.gas_length": "m",
    "inlet.liquid_length": "m",
    "inlet.velocity": "m/s",
}
REFUTED = "The paper sets this model up to refute it: most of the transfer is in the slugs, not in the film."
Columns = Mapping[str, np.ndarray]


def paper_table(number: int, **results: str) -> Columns:
    """The conditions of one of the paper's tables, and the `results` columns in the SI units given."""
    return read_table(PAPERS / f"bercic-pintar-1997-table{number}.csv", {**CONDITIONS, **results}).columns


def predicted(case: Case, table: Columns, name: str) -> np.ndarray:
    rows = zip(*(table[path] for path in CONDITIONS), strict=True)
    return np.array([solve(case.with_values(dict(zip(CONDITIONS, row, strict=True))))[name] for row in rows])


def comparisons() -> list[Comparison]:
    methane = paper_table(3, outlet_concentration="kg/m^3", paper_prediction="kg/m^3")
    nitrite = paper_table(4, conversion="", paper_prediction="")
    capillary, train = load_case(CASES / "methane-capillary.toml"), load_case(CASES / "slug-tracer.toml")
    dissolved = capillary.value("solute.saturation") * predicted(train, methane, "conversion")
    converted = predicted(train, nitrite, "conversion")
    return [
        _correlation(capillary, methane),
        *_bypass_line(),
        *_nitrite(nitrite, converted),
        *_methane(methane, dissolved),
    ]


def _correlation(capillary: Case, methane: Columns) -> Comparison:
    ratios = predicted(capillary, methane, "outlet_concentration") / methane["outlet_concentration"]
    subject = "Eq. 6 against Table 3's 12 measured concentrations, mean deviation"
    note = "The 0 stands for the measurements, and the margin is ours. Saturation is assumed to be 22 mg/L."
    return Comparison("measurement", SOURCE, subject, 0, 100 * np.abs(ratios - 1).mean(), "%", margin=10, note=note)


def _bypass_line() -> list[Comparison]:
    table = paper_table(2, bypass="")
    slope, intercept = np.polyfit(table["inlet.velocity"], table["bypass"], 1)
    return [
        Comparison("numerics", SOURCE, "Eq. 16 refitted to Table 2, intercept", 0.492, intercept, margin=0.001),
        Comparison("numerics", SOURCE, "Eq. 16 refitted to Table 2, slope", 3.553, slope, "s/m", tolerance=0.02),
    ]


def _nitrite(table: Columns, converted: np.ndarray) -> list[Comparison]:
    ours, own, measured = 100 * converted, 100 * table["paper_prediction"], 100 * table["conversion"]
    row, miss = np.abs(ours - own).argmax(), np.abs(ours - measured)
    subject, worst = "By-pass model, the worst of Table 4's 13 {} conversions", miss.argmax()
    note = f"The mean miss is {miss.mean():.0f} points. {REFUTED}"
    return [
        Comparison("numerics", SOURCE, subject.format("predicted"), own[row], ours[row], "%", margin=1),
        Comparison("not_reproduced", SOURCE, subject.format("measured"), measured[worst], ours[worst], "%", note=note),
    ]


def _methane(table: Columns, dissolved: np.ndarray) -> list[Comparison]:
    ours, own, measured = 1e3 * dissolved, 1e3 * table["paper_prediction"], 1e3 * table["outlet_concentration"]
    row, miss = np.abs(ours / own - 1).argmax(), np.abs(ours / measured - 1)
    subject, worst = "By-pass model, the worst of Table 3's 12 {} concentrations", miss.argmax()
    note = f"The mean miss is {100 * miss.mean():.0f} %. {REFUTED}"
    return [
        Comparison("numerics", SOURCE, subject.format("predicted"), own[row], ours[row], "mg/L", tolerance=0.09),
        Comparison(
            "not_reproduced", SOURCE, subject.format("measured"), measured[worst], ours[worst], "mg/L", note=note
        ),
    ]
