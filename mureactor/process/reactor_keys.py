"""The keys and the results of a reactor with a user's own chemistry, and the keys of that chemistry."""

from collections.abc import Iterable
from dataclasses import replace

from mureactor.cases.fluids import Fluid
from mureactor.cases.schema import (
    ANY,
    FRACTION,
    NOT_NEGATIVE,
    REQUIRED,
    Bounds,
    Input,
    Output,
    choice,
    text,
)
from mureactor.process import beds, channels, coolant, diffusion, distributors, droplets, vessels

LIQUID = Fluid("liquid", "liquid", ("density", "viscosity", "surface_tension", "heat_capacity"))
GAS = Fluid("gas", "gas", ("viscosity",))

STEPS = {
    "gas_liquid": "gas-liquid transfer",
    "liquid_liquid": "liquid-liquid transfer",
    "liquid_solid": "liquid-solid transfer",
    "gas_solid": "gas-solid transfer",
    "pore_diffusion": "pore diffusion",
    "kinetics": "kinetics",
}


def optional(specs: Iterable[Input]) -> list[Input]:
    """A case has only some of the tables, so it is `prepare` that asks for their keys."""
    return [replace(spec, default=None) if spec.default is REQUIRED else spec for spec in specs]


def _share(phase: str) -> Input:
    meaning = f"With no distributor: a channel's {phase} feed, relative to the other channels'"
    return Input(f"{phase}.share", "", meaning, 1, per_channel=True, advice=beds.BLOCKED)


THERMAL = choice(
    "thermal",
    'The energy balance; if left out "isothermal", or "wall" with cooling.heat_transfer_coefficient',
    ["isothermal", "adiabatic", "wall"],
    None,
)
KEY_REACTANT = text(
    "key_reactant", "What yields refer to; if left out, the liquid's first reactant that is no catalyst"
)
PARALLEL = (
    distributors.CHANNELS,
    Input("unevenness", "", "Scales each share's departure from the mean; 0 is an even feed", 1, FRACTION),
    _share("liquid"),
    _share("gas"),
    _share("dispersed"),
    *distributors.distributor_inputs(default=None),
)
OF_KIND = {
    "bed": (*optional(beds.GEOMETRY), *beds.TRANSFER),
    "channel": (*optional(channels.GEOMETRY), channels.WALL_TRANSFER, diffusion.MIXING, droplets.LENGTH),
    "tank": vessels.TANK,
    "batch": vessels.BATCH,
}
COOLING = (
    Input(
        "cooling.heat_transfer_coefficient",
        "W/(m^2*K)",
        "From the fluids to the wall",
        None,
        NOT_NEGATIVE,
        per_channel=True,
    ),
    Input("cooling.wall_temperature", "K", "If left out, the reactor's temperature or what the coolant makes it", None),
    *optional(coolant.INPUTS),
    *coolant.COOLANT.inputs,
)
FLUIDS = (
    *LIQUID.inputs,
    Input("liquid.diffusivity", "m^2/s", "Diffusivity of every species that has none of its own", None),
    *GAS.inputs,
    Input("gas.diffusivity", "m^2/s", "Diffusivity in a gas alone, of every species that has none of its own", None),
    Input("gas.heat_capacity", "J/(mol*K)", "Of every species in the gas that has none of its own", None),
    *droplets.PROPERTIES,
)
CHEMISTRY = (
    Input("species.*.molar_mass", "kg/mol", "Needed in the gas; elsewhere it checks the equations", None),
    Input("species.*.solubility", "mol/(m^3*Pa)", "Henry's constant, for a species in both phases", None),
    Input("species.*.partition", "", "Its concentration in the dispersed liquid over that in the other", None),
    Input("species.*.diffusivity", "m^2/s", "Molecular diffusivity in the liquid, or in a gas if there is none", None),
    Input("species.*.pore_diffusivity", "m^2/s", "In place of bed.pore_diffusivity", None),
    Input("species.*.heat_capacity", "J/(mol*K)", "As a gas; 7R/2 if left out", None),
    text("reactions.*.equation", 'Such as "A + 2 H2 -> B", or "A <=> B"'),
    choice("reactions.*.on", "Where the reaction runs", ["liquid", "gas", "dispersed", "catalyst", "wall"], None),
    Input(
        "reactions.*.rate",
        "",
        "A formula of species, p_NAME, parameters, T, P and R: per volume of its place, mass of catalyst, or area",
        None,
        kind="formula",
    ),
    Input("reactions.*.heat_of_reaction", "J/mol", "Enthalpy of the equation: negative if it warms", None, ANY),
)

_CONVERSION = Output("conversion.*", "", "Share of what is fed that reacts", Bounds(high=1), "%", headline=True)
_YIELD = Output("yield.*", "", "What is made, over the most that the key reactant could make", ANY, "%", headline=True)
_DROP = Output("pressure_drop", "Pa", "Over a bed or a channel, with any hydrostatic head", headline=True)
_HOT_SPOT = Output("hot_spot.temperature", "K", "The highest temperature anywhere", headline=True)

OUTFLOW = (
    _CONVERSION,
    _YIELD,
    Output("selectivity.*", "", "Yield over the key reactant's conversion", ANY, "%", headline=True),
    Output("outlet.liquid.*", "mol/m^3", "Concentration in the mixed outflow", NOT_NEGATIVE, headline=True),
    Output("outlet.dispersed.*", "mol/m^3", "The same in the dispersed liquid", NOT_NEGATIVE, headline=True),
    Output("outlet.gas.*", "", "Mole fraction in the gas that leaves", FRACTION, "%", headline=True),
    Output("outlet.gas_flow", "mol/s", "Gas that leaves all channels", NOT_NEGATIVE, headline=True),
    Output("production.*", "mol/s", "What leaves all channels, less what is fed", display="mmol/h"),
)
OUTPUTS = (
    *OUTFLOW,
    _DROP,
    Output("residence_time", "s", "Mean time in the reactor of the liquid, or of a gas alone", headline=True),
    *(
        Output(f"limitation.{step}", "", f"Share of {words} in the resistance to the rate", FRACTION, "%", True)
        for step, words in STEPS.items()
    ),
    Output("limitation.step", None, "The step with the largest share", headline=True),
    diffusion.EFFECTIVENESS,
    Output("weisz_prater.*", "", "Rate·radius²/(pore diffusivity·concentration), where the rate is", NOT_NEGATIVE),
    _HOT_SPOT,
    Output("hot_spot.position", "m", "Its distance from the inlet", headline=True),
    Output("outlet.temperature", "K", "Of the mixed outflow", headline=True),
    Output("heat_release", "W", "By the reactions, in all channels", headline=True),
    Output("heat_removed", "W", "Through the walls of all channels"),
    Output("cooling.wall_temperature", "K", "At which the coolant takes up what is removed", headline=True),
    Output("cooling.margin", "W", "The duty, less the heat that an isothermal reactor must lose", headline=True),
    *coolant.OUTPUTS,
    Output("key_reactant", None, "What yields refer to"),
    Output("inlet.pressure", "Pa", "Absolute pressure at the inlet"),
    Output("holdup", "", "Liquid share of a bed's void, or of a channel", FRACTION),
    Output("kla.*", "1/s", "Gas-liquid or liquid-liquid transfer per reactor volume, averaged over the length"),
    Output("ksa.*", "1/s", "Transfer to the surface per reactor volume, averaged over the length"),
    Output("liquid_velocity", "m/s", "Superficial velocity of the liquid in a bed"),
    Output("outlet.gas_velocity", "m/s", "Superficial velocity of the gas as it leaves", display="m/s"),
    *channels.BUBBLE_OUTPUTS,
    Output("inlet.droplet_length", "m", "From nose to tail", display="mm"),
    *distributors.DISTRIBUTOR_OUTPUTS,
)
CHANNEL_OUTPUTS = (
    Output("gas_flow", "mol/s", "Gas fed to the channel"),
    Output("liquid_flow", "m^3/s", "Liquid fed to the channel"),
    Output("dispersed_flow", "m^3/s", "Dispersed liquid fed to the channel"),
    _CONVERSION,
    _YIELD,
    _DROP,
    _HOT_SPOT,
)
PROFILES = (
    Output("concentration.*", "mol/m^3", "In the liquid, or in a gas alone", NOT_NEGATIVE),
    Output("dispersed_concentration.*", "mol/m^3", "In the dispersed liquid", NOT_NEGATIVE),
    Output("surface_concentration.*", "mol/m^3", "At the catalyst or the wall", NOT_NEGATIVE),
    Output("mole_fraction.*", "", "In the gas", FRACTION, "%"),
    Output("rate.*", "mol/(m^3*s)", "Of a reaction, per reactor volume"),
    Output("temperature", "K", "Temperature"),
    Output("pressure", "Pa", "Absolute pressure"),
    *channels.BUBBLE_PROFILES,
)
