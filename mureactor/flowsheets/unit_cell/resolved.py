"""The unit cell by finite elements, as a `Solution`."""

import math
from typing import Any

from mureactor.cases.case import Case
from mureactor.cases.schema import Output
from mureactor.correlations import taylor, taylor_transfer
from mureactor.correlations.closure import range_text
from mureactor.engine.solution import Solution
from mureactor.finite_element import Cell, CellSolution, solve_cell, vtk_text
from mureactor.flowsheets.unit_cell.flowsheet import PROFILES
from mureactor.flowsheets.unit_cell.geometry import groups_of

POSITION = Output("position", "m", "Distance along the cell in the direction of travel; the bubble is in the middle")
_COPIED = (
    "transfer_rate",
    "kla",
    "wall_concentration",
    "mean_concentration",
    "interfacial_area",
    "pressure_drop",
    "mean_velocity",
    "film_surface_velocity",
    "mesh_error",
)


def solve_resolved(case: Case) -> Solution:
    """`details` has the `CellSolution` as "cell", and the fields as VTK under "files"."""
    values, solution = case.values, Solution(case)
    cell = solve_cell(_cell(values), values["mesh.refinement"])
    solution.results = {name: float(getattr(cell, name)) for name in _COPIED}
    for part in ("nose", "film", "tail"):
        solution.results[f"flux_share.{part}"] = float(getattr(cell, f"flux_share_{part}"))
    solution.results["mesh_nodes"] = float(cell.node_count)
    for message in cell.warnings:
        solution.warn("backflow", message)
    solution.details = {
        "cell": cell,
        "files": {"cell.vtk": vtk_text(cell.fields)},
        "profile_tables": _profile_tables(cell),
        "sources": list(dict.fromkeys([taylor.DURAN_MARTINEZ, *_add_correlations(solution)])),
    }
    return solution


def _cell(values: dict[str, Any]) -> Cell:
    return Cell(
        diameter=values["channel.diameter"],
        length=values["cell.length"],
        film_length=values["cell.film_length"],
        film_thickness=values["cell.film_thickness"],
        bubble_velocity=values["cell.bubble_velocity"],
        density=values["liquid.density"],
        viscosity=values["liquid.viscosity"],
        saturation=values["solute.saturation"],
        diffusivity=values["solute.diffusivity"],
        wall_rate_constant=values.get("wall.rate_constant", math.inf),
    )


def _add_correlations(solution: Solution) -> list[str]:
    """Put each k_L·a correlation beside the computed value, at the computed velocity. Returns their sources."""
    values, results = solution.case.values, solution.results
    liquid = {name: values[f"liquid.{name}"] for name in ("density", "viscosity")}
    groups, outside, sources = groups_of(values, liquid, results["mean_velocity"]), [], []
    results["gas_holdup"] = groups["eps_G"]
    for name, correlation in taylor_transfer.MASS_TRANSFER.correlations.items():
        arguments = {group: groups[group] for group in correlation.groups}
        if min(arguments.values()) < 0:
            solution.warn("undefined", f"Left out, as the liquid's net flow is backwards: kla_correlation.{name}.")
            continue
        results[f"kla_correlation.{name}"] = correlation.function(**arguments)
        sources.append(correlation.source)
        for group, (low, high) in correlation.ranges.items():
            if not low <= groups[group] <= high:
                unit = f" {taylor_transfer.MASS_TRANSFER.groups[group][0]}".rstrip()
                outside.append(f"{name} at {group} = {groups[group]:.3g}{unit} ({range_text(low, high)})")
    if outside:
        message = f"The correlations that are shown for comparison are used outside their ranges: {'; '.join(outside)}."
        solution.warn("out_of_range", f"{message} The computed kla does not depend on them.")
    return sources


def _profile_tables(cell: CellSolution) -> dict[str, tuple[Any, list[Output]]]:
    import pandas as pd

    def table(specs: list[Output], *columns: Any) -> tuple[Any, list[Output]]:
        return pd.DataFrame({spec.path: column for spec, column in zip(specs, columns, strict=True)}), specs

    along = cell.profiles
    return {
        "profiles": table(
            [POSITION, *PROFILES[:2]], along.wall_position, along.wall_concentration, along.wall_flux_density
        ),
        "bubble": table([POSITION, PROFILES[2]], along.bubble_position, along.bubble_flux_density),
    }
