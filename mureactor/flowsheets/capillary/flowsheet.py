"""Transfer into the liquid of a uniform Taylor flow, from the gas or from the wall (Berčič and Pintar 1997).

    (C* − C_out)/(C* − C_in) = exp(−k·a·L/v)

v is the two-phase velocity and k·a is per liquid volume. As in the paper, the film takes no part in the cell's sizes.
"""

from dataclasses import dataclass

from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Input, Output, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import taylor_transfer
from mureactor.flowsheets import _capillaries
from mureactor.flowsheets.base import Flowsheet

GAS_LIQUID, LIQUID_SOLID = "channel.mass_transfer", "channel.wall_transfer"
COEFFICIENTS = {
    GAS_LIQUID: ("kla", taylor_transfer.MASS_TRANSFER),
    LIQUID_SOLID: ("ksa", taylor_transfer.WALL_TRANSFER),
}
PER_LIQUID = "A number or a formula is per liquid volume"


@dataclass(frozen=True)
class CapillaryPlan:
    """`transfer` is the key of the coefficient that the case gives, and `concentration_unit` is by moles or by mass."""

    transfer: str
    concentration_unit: str


class CapillaryFlowsheet(Flowsheet):
    name = "capillary"
    summary = "Gas-liquid or liquid-solid transfer in uniform Taylor flow"
    model = "mureactor.flowsheets.capillary.model"
    inputs = (
        _capillaries.TEMPERATURE,
        *_capillaries.FLOW,
        closure(
            GAS_LIQUID, taylor_transfer.MASS_TRANSFER, f"k_L·a. {PER_LIQUID}", "bercic_pintar", replaces=(LIQUID_SOLID,)
        ),
        closure(LIQUID_SOLID, taylor_transfer.WALL_TRANSFER, f"Or k_S·a. {PER_LIQUID}", None, replaces=(GAS_LIQUID,)),
        _capillaries.FILM,
        _capillaries.SLIP,
        *_capillaries.LIQUID.inputs,
        *_capillaries.GAS,
        _capillaries.concentration("solute.saturation", "Concentration in equilibrium with the gas, or at the wall"),
        _capillaries.concentration("solute.concentration", "Concentration in the feed, if not 0", None),
        Input("solute.diffusivity", "m^2/s", "Molecular diffusivity, for a closure that needs it", None),
        PARAMETERS,
    )
    outputs = (
        Output("kla", "1/s", "Gas-liquid transfer coefficient, per liquid volume", headline=True),
        Output("ksa", "1/s", "Liquid-solid transfer coefficient, per liquid volume", headline=True),
        Output("outlet_concentration", "mol/m^3", "In kg/m^3 if the case is by mass", NOT_NEGATIVE, headline=True),
        Output("efficiency", "", "Share of the way from the feed to saturation", FRACTION, "%", headline=True),
        Output("residence_time", "s", "Length over the two-phase velocity", headline=True),
        Output("gas_holdup", "", "Gas share of the flow", FRACTION),
    )
    profiles = (Output("efficiency", "", "Share of the way from the feed to saturation", FRACTION, "%"),)

    def prepare(self, case: UncheckedCase) -> CapillaryPlan:
        path = str(case.one_of(GAS_LIQUID, LIQUID_SOLID))
        unit = _capillaries.settle_concentrations(case, "solute.saturation", "solute.concentration")
        _capillaries.prepare_liquid(case)
        _capillaries.check_cell(case)
        needed = _capillaries.groups_needed(case, path)
        if case[path] == "graetz":
            raise case.error(path, "graetz is for a channel with no bubbles. Give bercic_pintar or stagnant_film.")
        if needed & {"D_m", "Sc", "Fo", "Gz"}:
            case.require("solute.diffusivity", why=f"{path} needs it")
        if not needed & {"delta", "Fo"}:
            case.drop("channel.film", "channel.slip")
        elif case["channel.film"] in ("none", 0):
            raise case.error("channel.film", f"{path} needs a film. Give a correlation, or a number above 0.")
        return CapillaryPlan(path, unit)


FLOWSHEET = CapillaryFlowsheet()
