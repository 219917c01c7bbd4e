"""The inputs and results of the singlet-oxygen chip."""

from typing import NamedTuple

from mureactor.cases.fluids import Fluid
from mureactor.cases.offers import Cooling
from mureactor.cases.schema import ANY, FRACTION, NOT_NEGATIVE, PARAMETERS, Input, Output, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import packed_bed as correlations
from mureactor.flowsheets import _offers
from mureactor.flowsheets.base import Flowsheet
from mureactor.process import beds, coolant, distributors, separators

LIQUID_PROPERTIES = ("density", "viscosity", "surface_tension", "heat_capacity", "vapour_pressure")
LIQUID = Fluid(
    "liquid",
    "liquid",
    LIQUID_PROPERTIES,
    heat_capacity={"default": "3 kJ/(kg*K)", "assumed": True},
    vapour_pressure={"default": "200 Pa", "assumed": True, "bounds": NOT_NEGATIVE, "display": "Pa"},
)
GAS = Fluid("gas", "gas", ("viscosity",))

_BOTH_FLOWS = "The chip works only with both gas and liquid flowing."


def _rate_constant(path: str, meaning: str, default: str | None, assumed: bool = False) -> Input:
    display = "cm^3/(molecule*s)"
    return Input(f"kinetics.{path}", "m^3/(mol*s)", meaning, default, NOT_NEGATIVE, display=display, assumed=assumed)


INPUTS = (
    distributors.CHANNELS,
    Input("outlet_pressure", "Pa", "Absolute pressure in the plenum"),
    Input("temperature", "K", "Temperature of the chip; leave it out to solve it from the heat balance", None),
    Input("gas.flow", "mol/s", "Chlorine and helium, to the whole chip", advice=_BOTH_FLOWS),
    Input("gas.chlorine_fraction", "", "Mole fraction of chlorine; the rest is helium", bounds=FRACTION),
    Input("gas.temperature", "K", "Temperature of the gas feed; the chip's if left out", None),
    *GAS.inputs,
    Input("liquid.flow", "m^3/s", "Basic hydrogen peroxide, to the whole chip", advice=_BOTH_FLOWS),
    Input("liquid.peroxide_concentration", "mol/m^3", "HO₂⁻ in the feed", advice="Without peroxide nothing reacts."),
    separators.CONTACT_ANGLE,
    Input("liquid.temperature", "K", "Temperature of the liquid feed; the chip's if left out", None),
    *LIQUID.inputs,
    *distributors.distributor_inputs(),
    *beds.GEOMETRY,
    Input("bed.interfacial_area", "1/m", "Gas-liquid area per bed volume", per_channel=True),
    closure(
        "bed.dispersion",
        correlations.GAS_DISPERSION,
        "Axial dispersion in the gas, per bed cross-section (in other flowsheets this key is the liquid's)",
        "none",
    ),
    Input("kinetics.mass_transfer_coefficient", "m/s", "k_L of chlorine", "0.1 m/s", display="m/s", assumed=True),
    Input("kinetics.chlorine_solubility", "mol/(m^3*Pa)", "Henry solubility", "9.2e-4 mol/(m^3*Pa)", assumed=True),
    Input("kinetics.nascent_yield", "", "Share of the oxygen that is made as singlet", 1.0, FRACTION),
    Input("kinetics.wall_rate", "1/s", "First-order loss of singlet oxygen to the walls", "0 1/s", NOT_NEGATIVE),
    _rate_constant("pooling", "Singlet-singlet pooling; by temperature if left out", None),
    _rate_constant("quenching.O2", "Quenching by ground-state oxygen; by temperature if left out", None),
    _rate_constant("quenching.H2O", "Quenching by water", "9e-18 cm^3/(molecule*s)"),
    _rate_constant("quenching.Cl2", "Quenching by chlorine", "6e-18 cm^3/(molecule*s)", assumed=True),
    _rate_constant("quenching.He", "Quenching by helium", "8e-21 cm^3/(molecule*s)", assumed=True),
    *separators.INPUTS,
    *coolant.INPUTS,
    Input("cooling.ambient_temperature", "K", "Temperature of the room", "295 K"),
    Input("cooling.ambient_conductance", "W/K", "Heat leak from the room", "0 W/K", NOT_NEGATIVE, assumed=True),
    *coolant.COOLANT.inputs,
    PARAMETERS,
)

_MAP_UNITS = {"baker.x": "kg/(m^2*s)", "baker.y": "kg/(m^2*s)", "charpentier_favier.x": "kg/(m^2*s)"}
_MAP_AXES = {
    "baker.x": "G_l·ψ",
    "baker.y": "G_g/λ",
    "charpentier_favier.x": "G_g/λ",
    "charpentier_favier.y": "G_l·λ·ψ/G_g",
    "talmor.x": "(1 + 1/Fr)/(We + 1/Re)",
    "talmor.y": "u_g/u_l",
}

OUTPUTS = (
    Output("singlet_flow", "mol/s", "Singlet oxygen leaving the chip", NOT_NEGATIVE, "umol/s", headline=True),
    Output("singlet_yield", "", "Singlet over all oxygen at the chip's outlet", FRACTION, "%", headline=True),
    Output("chlorine_conversion", "", "Share of the chlorine that reacts", FRACTION, "%", headline=True),
    Output("peroxide_conversion", "", "Share of the HO₂⁻ that reacts", FRACTION, "%"),
    Output("temperature", "K", "Temperature of the chip", headline=True),
    Output("heat_release", "W", "Heat of reaction and of deactivation on the chip", NOT_NEGATIVE, headline=True),
    Output("bed.pressure_drop", "Pa", "Over a bed", NOT_NEGATIVE, headline=True),
    *distributors.DISTRIBUTOR_OUTPUTS,
    *separators.OUTPUTS,
    *coolant.OUTPUTS,
    Output("cooling.margin", "W", "Duty less the reaction's, the room's and the feeds' heat", ANY, headline=True),
    Output("cooling.reynolds", "", "Of the coolant, on the equal-area diameter"),
    Output("cooling.nusselt", "", "Of the coolant, on the equal-area diameter"),
    Output("liquid_velocity", "m/s", "Superficial velocity of the liquid in the mean bed"),
    Output("outlet.gas_velocity", "m/s", "Superficial velocity of the gas as it leaves the mean bed", display="m/s"),
    *(
        Output(f"flow_map.{name}", _MAP_UNITS.get(name, ""), f"{axis} for the mean bed, at its outlet")
        for name, axis in _MAP_AXES.items()
    ),
)
CHANNEL_OUTPUTS = (
    Output("gas_flow", "mol/s", "Gas through this bed", NOT_NEGATIVE),
    Output("liquid_flow", "m^3/s", "Liquid through this bed", NOT_NEGATIVE, "uL/min"),
    Output("pressure_drop", "Pa", "Over this bed", NOT_NEGATIVE),
    Output("chlorine_conversion", "", "At this bed's outlet", FRACTION, "%"),
    Output("singlet_yield", "", "At this bed's outlet, before the plenum", FRACTION, "%"),
)
PROFILES = (
    Output("pressure", "Pa", "Absolute pressure"),
    Output("mole_fraction.*", "", "Mole fraction in the dry gas", FRACTION, "%"),
    Output("peroxide_concentration", "mol/m^3", "HO₂⁻ in the liquid", NOT_NEGATIVE),
    Output("coolant_temperature", "K", "Temperature of the coolant"),
)


class ChipPlan(NamedTuple):
    split: distributors.FeedSplit
    has_chlorine: bool


class SogChip(Flowsheet):
    name = "sog_chip"
    summary = "A singlet-oxygen generator chip: distributors, parallel packed beds, capillary separator and cooling"
    model = "mureactor.flowsheets.sog_chip.model"
    hydraulics, is_etched_chip = _offers.CHIP, True
    cooling = Cooling(mass="7.6 g", has_room=True)  # Wilhite et al. (2008)
    inputs, outputs, channel_outputs, profiles = INPUTS, OUTPUTS, CHANNEL_OUTPUTS, PROFILES

    def prepare(self, case: UncheckedCase) -> ChipPlan:
        beds.check_geometry(case, has_gas=True)
        split = distributors.check_split(case, distributors.PHASES)
        GAS.prepare(case, "viscosity")
        LIQUID.prepare(case, *LIQUID_PROPERTIES)
        coolant.prepare(case)
        separators.check_pores(case)
        if case["bed.friction"] == "none":
            raise case.error("bed.friction", 'the split of the flows needs a friction. Give "larkins" or a formula.')
        if not case["gas.chlorine_fraction"]:
            case.warn("undefined", "With no chlorine no oxygen is made, so there is no conversion and no yield.")
        return ChipPlan(split, case["gas.chlorine_fraction"] > 0)


FLOWSHEET = SogChip()
