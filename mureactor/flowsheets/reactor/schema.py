"""The inputs and results of `reactor`."""

from collections.abc import Iterable
from dataclasses import replace

from mureactor.cases.fluids import Fluid
from mureactor.cases.schema import (
    ANY,
    FRACTION,
    NOT_NEGATIVE,
    PARAMETERS,
    REQUIRED,
    Bounds,
    Input,
    Output,
    choice,
    closure,
    text,
)
from mureactor.correlations import packed_bed as correlations
from mureactor.flowsheets import _beds, _channels, _manifolds
from mureactor.process import coolant as coolant_keys

LIQUID = Fluid("liquid", "liquid", ("density", "viscosity", "surface_tension", "heat_capacity"))
GAS = Fluid("gas", "gas", ("viscosity",))

FLOWS = ("gas.flow", "gas.velocity", "liquid.flow", "liquid.velocity")
STEPS = {"gas_liquid": "gas-liquid transfer", "liquid_solid": "liquid-solid transfer", "kinetics": "kinetics"}
_NO_FLOW = "With no flow of liquid there is no steady state."


def _optional(specs: Iterable[Input]) -> list[Input]:
    """A case has only some of the tables, so it is `prepare` that asks for their keys."""
    return [replace(spec, default=None) if spec.default is REQUIRED else spec for spec in specs]


def _share(phase: str) -> Input:
    meaning = f"With no distributor: a channel's {phase} feed, relative to the other channels'"
    return Input(f"{phase}.share", "", meaning, 1, per_channel=True, advice=_beds.BLOCKED)


INPUTS = (
    Input("temperature", "K", "Temperature of the feeds, and of an isothermal reactor"),
    Input("outlet_pressure", "Pa", "Absolute pressure at the outlet", "101.325 kPa", replaces=("inlet.pressure",)),
    choice(
        "thermal",
        'The energy balance; if left out "isothermal", or "wall" with cooling.heat_transfer_coefficient',
        ["isothermal", "adiabatic", "wall"],
        None,
    ),
    text("key_reactant", "What yields refer to; if left out, the liquid's first reactant that is no catalyst"),
    _manifolds.CHANNELS,
    Input("unevenness", "", "Scales each share's departure from the mean; 0 is an even feed", 1, FRACTION),
    *_optional(_beds.GEOMETRY),
    closure("bed.dispersion", correlations.DISPERSION, "Axial dispersion in the liquid, per bed cross-section", "none"),
    closure("bed.kla", correlations.KLA, "Gas-liquid k_L·a per bed volume", None, per_channel=True),
    closure(
        "bed.ksa",
        correlations.KSA,
        "Liquid-solid k_S·a per bed volume; if left out cao_2021, or wilson_geankoplis with no gas",
        None,
        per_channel=True,
        replaces=("bed.sherwood",),
    ),
    closure("bed.sherwood", correlations.SHERWOOD, "Or the Sherwood number", None, replaces=("bed.ksa",)),
    Input(
        "bed.catalyst_loading",
        "kg/m^3",
        "Catalyst per bed volume, for rates per mass",
        None,
        NOT_NEGATIVE,
        per_channel=True,
    ),
    Input("bed.pore_diffusivity", "m^2/s", "Effective diffusivity in the particles, for the Weisz-Prater test", None),
    *_optional(_channels.GEOMETRY),
    _channels.WALL_TRANSFER,
    Input(
        "inlet.pressure",
        "Pa",
        "Absolute, at a channel's inlet, in place of outlet_pressure",
        None,
        replaces=("outlet_pressure",),
    ),
    Input(
        "inlet.velocity",
        "m/s",
        "Gas plus liquid in a channel; with both lengths, in place of the two flows",
        None,
        display="m/s",
        replaces=FLOWS,
    ),
    Input("liquid.flow", "m^3/s", "Liquid to all channels", None, replaces=("liquid.velocity",), advice=_NO_FLOW),
    Input("liquid.velocity", "m/s", "Or its superficial velocity", None, replaces=("liquid.flow",), advice=_NO_FLOW),
    Input("liquid.feed.*", "mol/m^3", "A species' concentration in the feed", None, NOT_NEGATIVE),
    Input("liquid.diffusivity", "m^2/s", "Of every species that has none of its own", None),
    _share("liquid"),
    *LIQUID.inputs,
    Input("gas.flow", "mol/s", "Gas to all channels; 0 for none", None, NOT_NEGATIVE, replaces=("gas.velocity",)),
    Input(
        "gas.velocity",
        "m/s",
        "Or the feed's superficial velocity at the given pressure",
        None,
        NOT_NEGATIVE,
        display="m/s",
        replaces=("gas.flow",),
    ),
    Input("gas.feed.*", "", "A species' mole fraction in the feed", None, FRACTION),
    text("gas.balance", "The species that makes the mole fractions up to 1, so that another can be varied"),
    _share("gas"),
    *GAS.inputs,
    Input("species.*.molar_mass", "kg/mol", "Needed in the gas; elsewhere it checks the equations", None),
    Input("species.*.solubility", "mol/(m^3*Pa)", "Henry's constant, for a species in both phases", None),
    Input("species.*.diffusivity", "m^2/s", "Molecular diffusivity in the liquid", None),
    Input("species.*.pore_diffusivity", "m^2/s", "In place of bed.pore_diffusivity", None),
    Input("species.*.heat_capacity", "J/(mol*K)", "As a gas; 7R/2 if left out", None),
    text("reactions.*.equation", 'Such as "A + 2 H2 -> B", or "A <=> B"'),
    choice("reactions.*.on", "Where the reaction runs", ["liquid", "catalyst", "wall"], None),
    Input(
        "reactions.*.rate",
        "",
        "A formula of species, parameters, T, P and R: per volume of liquid or of particles, mass of catalyst, or area",
        None,
        kind="formula",
    ),
    Input("reactions.*.heat_of_reaction", "J/mol", "Enthalpy of the equation: negative if it warms", None, ANY),
    Input("cooling.heat_transfer_coefficient", "W/(m^2*K)", "From the fluids to the wall", None, NOT_NEGATIVE),
    Input("cooling.wall_temperature", "K", "If left out, that of the feeds or what the coolant makes it", None),
    *_optional(coolant_keys.INPUTS),
    *coolant_keys.COOLANT.inputs,
    *_manifolds.distributor_inputs(default=None),
    PARAMETERS,
)

_CONVERSION = Output("conversion.*", "", "Share of what is fed that reacts", Bounds(high=1), "%", headline=True)
_YIELD = Output("yield.*", "", "What is made, over the most that the key reactant could make", ANY, "%", headline=True)
_DROP = Output("pressure_drop", "Pa", "Over a bed or a channel, with any hydrostatic head", headline=True)
_HOT_SPOT = Output("hot_spot.temperature", "K", "The highest temperature anywhere", headline=True)

OUTPUTS = (
    _CONVERSION,
    _YIELD,
    Output("selectivity.*", "", "Yield over the key reactant's conversion", ANY, "%", headline=True),
    Output("outlet.liquid.*", "mol/m^3", "Concentration in the mixed outflow", NOT_NEGATIVE, headline=True),
    Output("outlet.gas.*", "", "Mole fraction in the gas that leaves", FRACTION, "%", headline=True),
    Output("outlet.gas_flow", "mol/s", "Gas that leaves all channels", NOT_NEGATIVE, headline=True),
    Output("production.*", "mol/s", "What leaves all channels, less what is fed", display="mmol/h"),
    _DROP,
    Output("residence_time", "s", "Mean time of the liquid in the reactor", headline=True),
    *(
        Output(f"limitation.{step}", "", f"Share of {words} in the resistance to the rate", FRACTION, "%", True)
        for step, words in STEPS.items()
    ),
    Output("limitation.step", None, "The step with the largest share", headline=True),
    Output("weisz_prater.*", "", "Rate·radius²/(pore diffusivity·concentration), where the rate is", NOT_NEGATIVE),
    _HOT_SPOT,
    Output("hot_spot.position", "m", "Its distance from the inlet", headline=True),
    Output("outlet.temperature", "K", "Of the mixed outflow", headline=True),
    Output("heat_release", "W", "By the reactions, in all channels", headline=True),
    Output("heat_removed", "W", "Through the walls of all channels"),
    Output("cooling.wall_temperature", "K", "At which the coolant takes up what is removed", headline=True),
    Output("cooling.margin", "W", "The duty, less the heat that an isothermal reactor must lose", headline=True),
    *coolant_keys.OUTPUTS,
    Output("key_reactant", None, "What yields refer to"),
    Output("inlet.pressure", "Pa", "Absolute pressure at the inlet"),
    Output("outlet_pressure", "Pa", "Absolute pressure at the outlet, where the inlet's is given"),
    Output("gas.flow", "mol/s", "Gas to all channels, where inlet.velocity is given", headline=True),
    Output("liquid.flow", "m^3/s", "Liquid to all channels, where inlet.velocity is given", headline=True),
    Output("holdup", "", "Liquid share of a bed's void, or of a channel", FRACTION),
    Output("kla.*", "1/s", "Gas-liquid transfer per reactor volume, averaged over the length"),
    Output("ksa.*", "1/s", "Liquid-solid transfer per reactor volume, averaged over the length"),
    Output("liquid_velocity", "m/s", "Superficial velocity of the liquid in a bed"),
    Output("outlet.gas_velocity", "m/s", "Superficial velocity of the gas as it leaves a bed", display="m/s"),
    Output("frequency", "1/s", "Bubbles through one channel"),
    Output("outlet.bubble_length", "m", "The body, without its caps", display="mm"),
    Output("outlet.slug_length", "m", "From tail to nose", display="mm"),
    *_channels.WEBER_OUTPUTS,
    *_manifolds.DISTRIBUTOR_OUTPUTS,
)
CHANNEL_OUTPUTS = (
    Output("gas_flow", "mol/s", "Gas fed to the channel"),
    Output("liquid_flow", "m^3/s", "Liquid fed to the channel"),
    _CONVERSION,
    _YIELD,
    _DROP,
    _HOT_SPOT,
)
PROFILES = (
    Output("concentration.*", "mol/m^3", "In the liquid", NOT_NEGATIVE),
    Output("surface_concentration.*", "mol/m^3", "At the catalyst or the wall", NOT_NEGATIVE),
    Output("mole_fraction.*", "", "In the gas", FRACTION, "%"),
    Output("rate.*", "mol/(m^3*s)", "Of a reaction, per reactor volume"),
    Output("temperature", "K", "Temperature"),
    Output("pressure", "Pa", "Absolute pressure"),
    Output("bubble_length", "m", "The bubble's body, without its caps", display="mm"),
    Output("slug_length", "m", "Slug, from tail to nose", display="mm"),
    Output("film_thickness", "m", "Film between the bubble and the wall", display="um"),
)
