"""One bubble and one slug in a channel with a catalytic wall (Durán Martínez et al. 2016).

By resistances in series, from the bubble into the liquid, through the film, and at the wall:

    rate = c*/[1/(k_L·A) + δ/(D·A_wall) + 1/(K_C·A_wall)]

The finite-element method is in `resolved.py`.
"""

from dataclasses import replace
from math import pi

from mureactor.cases.case import Case
from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Bounds, Input, Output, choice, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import taylor
from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.errors import SolveError
from mureactor.flowsheets import _capillaries
from mureactor.flowsheets.base import Flowsheet
from mureactor.flowsheets.unit_cell.geometry import cell_volume, groups_of
from mureactor.flowsheets.unit_cell.resolved import PROFILES, solve_resolved
from mureactor.solver.annotations import check, cite

TRANSFER, SLIP = "channel.mass_transfer", "channel.slip"
RESOLVED = "by finite elements only"


class UnitCellFlowsheet(Flowsheet):
    name = "unit_cell"
    summary = "One Taylor cell with a catalytic wall, by resistances or by finite elements"
    inputs = (
        choice(
            "method", "Resistances in series, or the resolved flow", ("resistances", "finite_element"), "resistances"
        ),
        _capillaries.TEMPERATURE,
        Input("channel.diameter", "m", "Inner diameter"),
        closure(TRANSFER, taylor.MASS_TRANSFER, "k_L·a per cell volume, for resistances", "caps_and_film"),
        replace(_capillaries.SLIP, meaning=f"{_capillaries.SLIP.meaning}, for resistances"),
        Input("cell.length", "m", "Length of one bubble and one slug"),
        Input("cell.film_length", "m", "Length of the bubble without its caps", bounds=NOT_NEGATIVE),
        Input("cell.film_thickness", "m", "Gap between the bubble and the wall", display="um"),
        Input("cell.bubble_velocity", "m/s", "Velocity of the bubble", display="m/s"),
        *_capillaries.LIQUID.inputs,
        *_capillaries.GAS,
        Input("solute.saturation", "mol/m^3", "Concentration in equilibrium with the gas"),
        Input("solute.diffusivity", "m^2/s", "Molecular diffusivity"),
        Input(
            "wall.rate_constant",
            "m/s",
            "First-order rate constant, per wall area",
            None,
            NOT_NEGATIVE,
            display="m/s",
            replaces=("wall.instant",),
        ),
        Input("wall.instant", "", "Or true, for an instant wall", None, kind="flag", replaces=("wall.rate_constant",)),
        Input("mesh.refinement", "", f"Factor on the elements in each direction, {RESOLVED}", 1.0, Bounds(0.5, 4)),
        PARAMETERS,
    )
    outputs = (
        Output("transfer_rate", "mol/s", "From one bubble to the wall", NOT_NEGATIVE, "nmol/s", headline=True),
        Output("kla", "1/s", "Gas-liquid transfer coefficient, per cell volume", headline=True),
        *(
            Output(
                f"kla_correlation.{name}", "1/s", f"From that correlation, per cell volume; {RESOLVED}", headline=True
            )
            for name in taylor.MASS_TRANSFER.correlations
        ),
        Output("wall_concentration", "mol/m^3", "Mean over the wall", NOT_NEGATIVE, headline=True),
        Output("mean_concentration", "mol/m^3", "Mean over the liquid", NOT_NEGATIVE, headline=True),
        *(
            Output(
                f"flux_share.{part}",
                "",
                f"Share of the rate through the {part}, {RESOLVED}",
                display="%",
                headline=True,
            )
            for part in ("nose", "film", "tail")
        ),
        *(
            Output(f"resistance_share.{part}", "", f"Share {where}, by resistances only", FRACTION, "%", headline=True)
            for part, where in (("bubble", "at the bubble"), ("film", "in the film"), ("wall", "of the reaction"))
        ),
        Output("pressure_drop", "Pa", f"Wall friction over one cell, {RESOLVED}", headline=True),
        Output("mean_velocity", "m/s", "Two-phase velocity", display="m/s", headline=True),
        Output("mesh_error", "", f"Largest change from a mesh half as fine, {RESOLVED}", display="%", headline=True),
        Output("mesh_nodes", "", f"Nodes of the mesh, {RESOLVED}"),
        Output("film_surface_velocity", "m/s", f"Halfway along the bubble, in its frame, {RESOLVED}", display="m/s"),
        Output("interfacial_area", "1/m", "Bubble surface per cell volume"),
        Output("gas_holdup", "", "Gas share of the cell's volume", FRACTION),
    )
    profiles = PROFILES

    def prepare(self, case: UncheckedCase) -> None:
        _capillaries.prepare_liquid(case)
        _check_geometry(case)
        if not case.values.get("wall.instant"):
            case.drop("wall.instant")
        case.one_of("wall.rate_constant", "wall.instant")
        if "Gz" in _capillaries.groups_needed(case, TRANSFER):
            raise case.error(TRANSFER, "Gz has no value here: a periodic cell has no channel length.")
        if case["method"] == "resistances":
            return
        if case.is_given(TRANSFER):
            case.warn("unused_input", f"{TRANSFER} plays no part: the finite-element method computes kla itself.")
        if case.is_given(SLIP):
            case.warn("unused_input", f"{SLIP} plays no part: the finite-element method computes the flow itself.")
        case.drop(*(path for path in (TRANSFER, SLIP, "liquid.surface_tension") if not case.is_given(path)))
        _capillaries.LIQUID.settle(case, "density", "viscosity")

    def solve_outside_pyomo(self, case: Case) -> Solution | None:
        return solve_resolved(case) if case.values["method"] == "finite_element" else None

    def build(self, b: Builder) -> None:
        cite(b.fs, taylor.DURAN_MARTINEZ)
        velocity = b["cell.bubble_velocity"] / _capillaries.slip(b, b["cell.film_thickness"] / b["channel.diameter"])
        groups, volume = groups_of(b, _capillaries.liquid_properties(b), velocity), cell_volume(b)
        kla = _capillaries.closed(b, TRANSFER, taylor.MASS_TRANSFER, groups)
        check(b.fs, "negative", kla, f"{TRANSFER} is negative: {{value:.3g}} 1/s.", low=0, role="refusal")
        bubble, film = kla * volume, taylor.stagnant_film(groups["d"], groups["delta"], groups["D_m"]) * volume
        # In conductances, so that no transfer and an inert wall both have a value.
        supply, at_wall = bubble * film / (bubble + film), 0.0
        if b.has("wall.rate_constant"):
            at_wall = supply / (supply + b["wall.rate_constant"] * pi * groups["d"] * groups["L_UC"])
        at_bubble, saturation = (1 - at_wall) * film / (bubble + film), b["solute.saturation"]
        b.report("transfer_rate", supply * (1 - at_wall) * saturation)
        b.report("kla", kla)
        b.report("wall_concentration", at_wall * saturation)
        b.report("mean_concentration", (1 - at_bubble) * saturation)
        b.report("resistance_share.bubble", at_bubble)
        b.report("resistance_share.film", 1 - at_wall - at_bubble)
        b.report("resistance_share.wall", at_wall)
        b.report("mean_velocity", groups["U"])
        b.report("interfacial_area", taylor.bubble_area(groups["d_B"], groups["L_B"]) / volume)
        b.report("gas_holdup", groups["eps_G"])

    def finish(self, solution: Solution) -> None:
        if "kla" not in solution.results:
            raise SolveError(f"{TRANSFER} has no finite value here. Look for a division by zero or a negative root.")


def _check_geometry(case: UncheckedCase) -> None:
    diameter, film = case["channel.diameter"], case["cell.film_thickness"]
    if 2 * film >= diameter:
        problem = f"{film:.4g} m leaves no room for a bubble. It must be below half the diameter, {diameter / 2:.4g} m."
        raise case.error("cell.film_thickness", problem)
    if (bubble := case["cell.film_length"] + diameter - 2 * film) >= case["cell.length"]:
        problem = (
            f"{case['cell.length']:.4g} m leaves no slug. It must exceed the bubble with its caps, {bubble:.4g} m."
        )
        raise case.error("cell.length", problem)


FLOWSHEET = UnitCellFlowsheet()
