"""One bubble and one slug in a channel with a catalytic wall (Durán Martínez et al. 2016).

By resistances in series, from the bubble into the liquid, through the film, and at the wall:

    rate = c*/[1/(k_L·A) + δ/(D·A_wall) + 1/(K_C·A_wall)]

The finite-element method is in `resolved.py`.
"""

from dataclasses import replace

from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Bounds, Input, Output, choice, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import taylor_transfer
from mureactor.flowsheets import _capillaries
from mureactor.flowsheets.base import Flowsheet

TRANSFER, SLIP = "channel.mass_transfer", "channel.slip"
RESOLVED = "by finite elements only"
PROFILES = (
    Output("wall.concentration", "mol/m^3", "Solute at the wall", NOT_NEGATIVE),
    Output("wall.flux_density", "mol/(m^2*s)", "Flux into the wall"),
    Output("bubble.flux_density", "mol/(m^2*s)", "Flux out of the bubble, from its tail to its nose"),
)


class UnitCellFlowsheet(Flowsheet):
    name = "unit_cell"
    summary = "One Taylor cell with a catalytic wall, by resistances or by finite elements"
    model = "mureactor.flowsheets.unit_cell.model"
    inputs = (
        choice(
            "method", "Resistances in series, or the resolved flow", ("resistances", "finite_element"), "resistances"
        ),
        _capillaries.TEMPERATURE,
        Input("channel.diameter", "m", "Inner diameter"),
        closure(TRANSFER, taylor_transfer.MASS_TRANSFER, "k_L·a per cell volume, for resistances", "caps_and_film"),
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
            for name in taylor_transfer.MASS_TRANSFER.correlations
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
