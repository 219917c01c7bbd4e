"""The inputs and results of `taylor_channel`."""

from dataclasses import replace
from typing import Any, NamedTuple

from mureactor.cases.fluids import Fluid
from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Bounds, Input, Output, flag
from mureactor.cases.unchecked import UncheckedCase
from mureactor.flowsheets import _offers
from mureactor.flowsheets.base import Flowsheet
from mureactor.process import channels, distributors
from mureactor.process.closures import any_uses_group

LIQUID_PROPERTIES = ("density", "viscosity", "surface_tension")
LIQUID = Fluid("liquid", "liquid", LIQUID_PROPERTIES)
GAS = Fluid(
    "gas",
    "gas",
    ("molar_mass", "viscosity"),
    molar_mass={"meaning": "Mean molar mass of the gas; if left out, warnings take air's"},
    viscosity={"meaning": "Dynamic viscosity of the gas; a distributor and yue_2007 need it"},
)
_GAS_FLOWS, _LIQUID_FLOWS = ("gas.flow", "gas.velocity"), ("liquid.flow", "liquid.velocity")
_KINETICS = ("reaction.rate_constant", "reaction.reagent_concentration")
_BOTH = "Taylor flow needs both phases."
_GAS: dict[str, Any] = {"default": None, "replaces": ("inlet.velocity", *_GAS_FLOWS), "advice": _BOTH}
_LIQUID: dict[str, Any] = {**_GAS, "replaces": ("inlet.velocity", *_LIQUID_FLOWS)}

INPUTS = (
    Input("temperature", "K", "Temperature"),
    distributors.CHANNELS,
    *channels.GEOMETRY,
    Input(
        "inlet.velocity",
        "m/s",
        "Gas plus liquid, superficial; give both lengths",
        None,
        display="m/s",
        replaces=(*_GAS_FLOWS, *_LIQUID_FLOWS),
    ),
    Input(
        "gas.flow", "mol/s", "Gas to all channels; with liquid.flow and one length, in place of inlet.velocity", **_GAS
    ),
    Input("gas.velocity", "m/s", "Or its superficial velocity at the given pressure", display="m/s", **_GAS),
    Input("liquid.flow", "m^3/s", "Liquid to all channels", **_LIQUID),
    Input("liquid.velocity", "m/s", "Or its superficial velocity", display="m/s", **_LIQUID),
    Input("inlet.pressure", "Pa", "Absolute pressure at the channels' inlet", None, replaces=("outlet_pressure",)),
    Input(
        "outlet_pressure",
        "Pa",
        "Absolute pressure at the outlet, in place of inlet.pressure",
        "101.325 kPa",
        replaces=("inlet.pressure",),
    ),
    Input("gas.solute_fraction", "", "Mole fraction of the solute in the feed; the rest is inert", bounds=FRACTION),
    *GAS.inputs,
    *LIQUID.inputs,
    Input(
        "liquid.viscosity_gain",
        "",
        "The viscosity is multiplied by 1 + gain·conversion^exponent",
        0,
        Bounds(-1, open_low=True),
    ),
    Input("liquid.viscosity_exponent", "", "The exponent in that law", 1),
    Input("solute.solubility", "mol/(m^3*Pa)", "Henry's constant: concentration over partial pressure"),
    Input("solute.diffusivity", "m^2/s", "Molecular diffusivity in the liquid"),
    Input("solute.concentration", "mol/m^3", "Already dissolved in the liquid feed", "0 mol/m^3", NOT_NEGATIVE),
    Input("reaction.rate_constant", "m^3/(mol*s)", "First order in solute and in reagent", None, NOT_NEGATIVE),
    Input("reaction.reagent_concentration", "mol/m^3", "Reagent in the liquid feed", None, NOT_NEGATIVE),
    Input("reaction.stoichiometry", "", "Moles of reagent for each mole of solute", 1),
    Input("reaction.reagent_diffusivity", "m^2/s", "The solute's if left out", None),
    flag("reaction.depletion", "Whether the reagent is used up; false also keeps the bulk free of solute", True),
    *distributors.distributor_inputs(default=None),
    PARAMETERS,
)

# Each channel has these, and the flowsheet's are their means.
MEANS = (
    Output("pressure_drop", "Pa", "Over the channel, with any hydrostatic head", headline=True),
    Output("outlet.velocity", "m/s", "Gas plus liquid, superficial", NOT_NEGATIVE, "m/s", headline=True),
    Output("outlet.bubble_length", "m", "The body, without its caps", display="mm", headline=True),
    Output("outlet.slug_length", "m", "From tail to nose", display="mm"),
    Output("kla", "1/s", "With no reaction, per channel volume, averaged over the length", headline=True),
    Output("enhancement", "", "Gain in absorption from the reaction, averaged over the length that has bubbles"),
    Output("frequency", "1/s", "Bubbles through one channel"),
    Output("holdup", "", "Liquid share of the channel's volume", FRACTION),
    Output("inlet.pressure", "Pa", "Absolute pressure at the inlet"),
    Output("inlet.velocity", "m/s", "Gas plus liquid, superficial", display="m/s"),
    Output("inlet.bubble_length", "m", "The body, without its caps", display="mm"),
    Output("inlet.slug_length", "m", "From tail to nose", display="mm"),
    Output("inlet.film_thickness", "m", "Between the bubble and the wall", display="um"),
    *channels.CAMERA_OUTPUTS,
    *channels.WEBER_OUTPUTS,
)
_CONVERSION = Output("conversion", "", "Share of the gas's solute that is absorbed", Bounds(high=1), "%", headline=True)

OUTPUTS = (
    _CONVERSION,
    *MEANS,
    Output("reagent_conversion", "", "Reagent used over reagent fed", NOT_NEGATIVE, "%", headline=True),
    Output("absorption_rate", "mol/s", "Solute that leaves the gas, in all channels"),
    Output("residence_time", "s", "Mean time of the liquid in the channels", headline=True),
    Output("gas.flow", "mol/s", "Gas fed to all channels", headline=True),
    Output("liquid.flow", "m^3/s", "Liquid fed to all channels", headline=True),
    Output("outlet_pressure", "Pa", "Absolute pressure at the outlet"),
    Output("outlet.gas_flow", "mol/s", "Gas that leaves all channels", NOT_NEGATIVE),
    Output("outlet.solute_fraction", "", "Mole fraction of the solute in that gas", FRACTION),
    Output("outlet.solute_concentration", "mol/m^3", "Dissolved in the mixed outflow", NOT_NEGATIVE),
    Output("outlet.reagent_concentration", "mol/m^3", "Left in the mixed outflow; with depletion only", NOT_NEGATIVE),
    *distributors.DISTRIBUTOR_OUTPUTS,
    Output(
        "distributor.series_resistance", "Pa*s/m^3", "One channel's restrictors as one resistance to its whole flow"
    ),
)
CHANNEL_OUTPUTS = (
    Output("gas_flow", "mol/s", "Gas fed to the channel"),
    Output("liquid_flow", "m^3/s", "Liquid fed to the channel"),
    replace(_CONVERSION, meaning="Share of the channel's solute that is absorbed"),
    *(spec for spec in MEANS if spec.path in ("pressure_drop", "inlet.velocity", "outlet.bubble_length")),
)
PROFILES = (
    Output("pressure", "Pa", "Absolute pressure"),
    Output("velocity", "m/s", "Gas plus liquid, superficial", display="m/s"),
    *channels.BUBBLE_PROFILES,
    Output("viscosity", "Pa*s", "Viscosity of the liquid"),
    Output("solute_fraction", "", "Mole fraction of the solute in the gas", FRACTION),
    Output("solute_concentration", "mol/m^3", "Dissolved solute", NOT_NEGATIVE),
    Output("reagent_concentration", "mol/m^3", "Reagent", NOT_NEGATIVE),
    Output("kla", "1/s", "Gas-liquid transfer with no reaction, per channel volume"),
    Output("enhancement", "", "Gain in absorption from the reaction"),
)


class TaylorPlan(NamedTuple):
    """`gas` are the properties that it needs."""

    split: distributors.FeedSplit
    has_solute: bool
    reacts: bool
    gas: tuple[str, ...]


class TaylorChannelFlowsheet(Flowsheet):
    name = "taylor_channel"
    summary = "Gas-liquid Taylor flow with absorption and reaction, in one channel or in many behind a distributor"
    model = "mureactor.flowsheets.taylor_channel.model"
    hydraulics = _offers.TAYLOR_FLOW
    inputs, outputs, channel_outputs, profiles = INPUTS, OUTPUTS, CHANNEL_OUTPUTS, PROFILES

    def prepare(self, case: UncheckedCase) -> TaylorPlan:
        case.one_of("inlet.pressure", "outlet_pressure")
        _check_flows(case)
        channels.check_geometry(case)
        channels.check_bubbles(case)
        if not (has_solute := case["gas.solute_fraction"] > 0):
            case.warn("undefined", "With no solute in the gas feed there is no conversion.")
        if not case.all_or_none(*_KINETICS):
            case.drop("reaction")
        split = distributors.check_split(case, distributors.PHASES)
        LIQUID.prepare(case, *LIQUID_PROPERTIES)
        needs_both = any_uses_group(case, channels.CLOSURES, "Re_g")
        wanted = {
            "molar_mass": needs_both or "gas.molar_mass" in case or "gas.fluid" in case,
            "viscosity": needs_both or bool(split.distributed),
        }
        gas = tuple(name for name, is_wanted in wanted.items() if is_wanted)
        GAS.prepare(case, *gas)
        return TaylorPlan(split, has_solute, all(map(case.get, _KINETICS)), gas)


def _check_flows(case: UncheckedCase) -> None:
    given = [case.one_of("inlet.velocity", *paths, required=False) for paths in (_GAS_FLOWS, _LIQUID_FLOWS)]
    if not any(given):
        case.require("inlet.velocity", why="or give gas.flow and liquid.flow")
    for path, (flow, velocity) in zip(given, (_GAS_FLOWS, _LIQUID_FLOWS), strict=True):
        if path is None:
            raise case.missing(flow, f"it goes with {given[0] or given[1]}. Or give {velocity}")


FLOWSHEET = TaylorChannelFlowsheet()
