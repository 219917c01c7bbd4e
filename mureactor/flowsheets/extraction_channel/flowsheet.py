"""Liquid-liquid slug flow whose droplets change viscosity as they extract a solute (Munera Parra et al. 2014).

    h = 1 − exp(−k_L·a·z/U)        μ_dispersed = μ₀·(1 + a·h^b)

The pressure gradient is that of a channel with two liquids, at the local viscosity.
"""

from dataclasses import dataclass

from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Bounds, Input, Output, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import taylor
from mureactor.flowsheets import _capillaries, _offers
from mureactor.flowsheets.base import Flowsheet

EFFICIENCY = Output("efficiency", "", "Share of the way from the feed to equilibrium", FRACTION, "%", headline=True)
NOT_IN_LIQUIDS = {"Re", "We", "Re_tp", "u_l", "u_g"}


@dataclass(frozen=True)
class ExtractionPlan:
    """`concentration_unit` is the SI unit of the case's concentrations, by moles or by mass."""

    concentration_unit: str


class ExtractionChannelFlowsheet(Flowsheet):
    name = "extraction_channel"
    summary = "Liquid-liquid slug flow, with a viscosity that follows the extraction"
    model = "mureactor.flowsheets.extraction_channel.model"
    hydraulics = _offers.SLUG_FLOW
    inputs = (
        Input("temperature", "K", "For the record: the properties are given at it", None),
        Input("channel.diameter", "m", "Inner diameter"),
        Input("channel.length", "m", "Length"),
        closure("channel.curvature", taylor.CURVATURE, "Curvature factor of the caps; 7.16 for hemispheres", 7.16),
        Input("channel.kla", "1/s", "Transfer coefficient, on the time length over velocity", bounds=NOT_NEGATIVE),
        Input("inlet.velocity", "m/s", "Two-phase velocity: the sum of the superficial velocities"),
        Input("inlet.droplet_length", "m", "Length of a droplet of the dispersed phase"),
        Input("inlet.slug_length", "m", "Length of a slug of the continuous phase"),
        Input("continuous.viscosity", "Pa*s", "Viscosity of the phase that wets the wall"),
        Input("dispersed.viscosity", "Pa*s", "Viscosity of the droplets at the inlet, μ₀"),
        Input("dispersed.interfacial_tension", "N/m", "Tension between the two liquids"),
        Input("dispersed.viscosity_gain", "", "a in μ = μ₀·(1 + a·efficiency^b)", 0.0, Bounds(-1, open_low=True)),
        Input("dispersed.viscosity_exponent", "", "b in the same", 1.0),
        _capillaries.concentration("solute.concentration", "Concentration in the feed"),
        _capillaries.concentration("solute.equilibrium_concentration", "The same liquid's at equilibrium"),
        PARAMETERS,
    )
    outputs = (
        Output("pressure_drop", "Pa", "Over the channel", NOT_NEGATIVE, headline=True),
        EFFICIENCY,
        Output("outlet_concentration", "mol/m^3", "In kg/m^3 if the case is by mass", NOT_NEGATIVE, headline=True),
        Output("outlet.viscosity", "Pa*s", "Of the droplets at the outlet", headline=True),
        Output("residence_time", "s", "Length over the two-phase velocity", headline=True),
        Output("droplet_fraction", "", "The droplet's share of the cell's length", FRACTION),
        Output("capillary_number", "", "Of the continuous phase"),
    )
    profiles = (
        EFFICIENCY,
        Output("viscosity", "Pa*s", "Viscosity of the droplets"),
        Output("pressure_above_outlet", "Pa", "Pressure less the outlet's", NOT_NEGATIVE),
    )

    def prepare(self, case: UncheckedCase) -> ExtractionPlan:
        unit = _capillaries.settle_concentrations(case, "solute.concentration", "solute.equilibrium_concentration")
        _capillaries.check_one_cell_fits(case, case["inlet.droplet_length"] + case["inlet.slug_length"])
        for group in sorted(_capillaries.groups_needed(case, "channel.curvature") & NOT_IN_LIQUIDS):
            raise case.error("channel.curvature", f"{group} has no value here. Use Ca, U, d, mu or sigma.")
        return ExtractionPlan(unit)


FLOWSHEET = ExtractionChannelFlowsheet()
