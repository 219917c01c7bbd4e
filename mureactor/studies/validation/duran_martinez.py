"""Durán Martínez et al. (2016): the unit cell against the simulations in their Tables 5 and 6."""

import math
from collections.abc import Collection
from importlib.util import find_spec
from typing import Any

import pandas as pd

from mureactor.data import CASES, PAPERS
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.flowsheets import load_case
from mureactor.studies.validation.comparison import Comparison

SOURCE = "Durán Martínez et al. 2016"
PAPER_CASES = {
    "1": "reference",
    "1'": "wall 50 times slower",
    "2'": "wall 5 times faster",
    "3'": "instant wall",
    "2": "20 mm cell",
    "3": "13.3 mm cell",
}
DOUBTED = "The paper's rate is doubtful: its film and wall in series pass 2.52 nmol/s at most."
RATE = "transfer_rate [mol/s]"
# Resistances in series ignore how the film and the slug feed one another, so they get a wider tolerance.
TOLERANCES = {"resistances": 0.1, "finite_element": 0.05}


def comparisons() -> list[Comparison]:
    """Those by finite elements are left out where scikit-fem is not installed."""
    return [*resistance_comparisons(), *(finite_element_comparisons() if find_spec("skfem") else ())]


def resistance_comparisons() -> list[Comparison]:
    solutions = {name: _solved(name, "resistances") for name in PAPER_CASES}
    reference = solutions["1"]
    wall = 100 * reference["wall_concentration"] / reference.case.value("solute.saturation")
    return [
        *(_rate(name, solution) for name, solution in solutions.items()),
        _figure("Reference cell: interfacial area", 265.36, reference["interfacial_area"], "1/m", 0.05),
        _figure("Reference cell: gas holdup", 0.17, reference["gas_holdup"], "", 0.005),
        _figure("Reference cell, resistances: wall concentration", 20, wall, "% of c*", 0.5),
        _figure(
            "Reference cell, resistances: two-phase velocity over a stagnant film",
            0.28,
            reference["mean_velocity"],
            "m/s",
            0.005,
        ),
    ]


def finite_element_comparisons(names: Collection[str] = tuple(PAPER_CASES)) -> list[Comparison]:
    """Needs scikit-fem, and a few seconds for each of the paper's cases. A margin is the last printed digit's."""
    found = []
    for name in names:
        solution, rows, label = _solved(name, "finite_element"), _rows(name), _label(name, "finite_element")
        found += [
            _rate(name, solution),
            _figure(f"{label}: k_L·a", rows["kla [1/s]"]["cell"], solution["kla"], "1/s", 0.005),
        ]
        if not math.isnan(wall := rows["wall_concentration [mol/m^3]"]["cell"]):
            found.append(_figure(f"{label}: wall concentration", wall, solution["wall_concentration"], "mol/m³", 0.005))
        for part in ("nose", "film", "tail") if name != "3" else ():
            share, ours = 100 * rows[RATE][part] / rows[RATE]["cell"], 100 * solution[f"flux_share.{part}"]
            found.append(_figure(f"{label}: flux through the {part}", round(share, 1), ours, "%", 1))
        if name == "1":
            found += _reference_flow(solution, label)
    return found


def _reference_flow(solution: Solution, label: str) -> list[Comparison]:
    tail = 1e9 * solution["transfer_rate"] * solution["flux_share.tail"]
    head = "The paper's figure is mostly the hydrostatic head, which this cell leaves out."
    return [
        _figure(f"{label}: two-phase velocity", 0.28, solution["mean_velocity"], "m/s", 0.005),
        _figure(f"{label}: film surface velocity", (-0.33, -0.32), solution["film_surface_velocity"], "m/s", 0.005),
        Comparison(
            "not_reproduced",
            SOURCE,
            f"{label}: rate through the tail",
            1e9 * _rows("1")[RATE]["tail"],
            tail,
            "nmol/s",
            note="Ours is just over 5 % lower, and stays so on a finer mesh.",
        ),
        Comparison(
            "not_reproduced", SOURCE, f"{label}: pressure drop", 324, solution["pressure_drop"], "Pa", note=head
        ),
    ]


def _rows(name: str) -> Any:
    """One case's rows of the paper's tables, by part."""
    table = pd.read_csv(PAPERS / "duran-martinez-2016-table6.csv", comment="#", dtype={"case": str})
    return table[table["case"] == name].set_index("part")


def _solved(name: str, method: str) -> Solution:
    row = _rows(name).loc["cell"]
    constant = row["wall_rate_constant [m/s]"]
    settings = {
        "method": method,
        "cell.length": f"{row['length [mm]']} mm",
        "cell.film_length": f"{row['film_length [mm]']} mm",
        **({"wall.instant": True} if math.isinf(constant) else {"wall.rate_constant": f"{constant} m/s"}),
    }
    return solve(load_case(CASES / "monolith-cell.toml", settings))


def _label(name: str, method: str) -> str:
    return f"Case {name} ({PAPER_CASES[name]}), {'finite elements' if method == 'finite_element' else method}"


def _rate(name: str, solution: Solution) -> Comparison:
    method = solution.case.value("method")
    subject = f"{_label(name, method)}: transfer rate"
    published, ours = 1e9 * _rows(name)[RATE]["cell"], 1e9 * solution["transfer_rate"]
    if name == "3":
        return Comparison("not_reproduced", SOURCE, subject, published, ours, "nmol/s", note=DOUBTED)
    return Comparison("numerics", SOURCE, subject, published, ours, "nmol/s", tolerance=TOLERANCES[method])


def _figure(subject: str, published: float | tuple[float, float], ours: float, unit: str, margin: float) -> Comparison:
    return Comparison("numerics", SOURCE, subject, published, ours, unit, margin=margin)
