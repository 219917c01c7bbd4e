"""The keys and the results of `packed_bed`."""

from typing import NamedTuple

from mureactor.cases.fluids import Fluid
from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Input, Output, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import packed_bed as correlations
from mureactor.flowsheets import _offers
from mureactor.flowsheets.base import Flowsheet
from mureactor.process import beds
from mureactor.process.closures import any_uses_group, uses_group

LIQUID = Fluid("liquid", "liquid", ("density", "viscosity", "surface_tension"))
GAS = Fluid("gas", "gas", ("molar_mass", "viscosity"))
NO_FLOW = "With no flow of liquid there is no steady conversion."


class PackedBedPlan(NamedTuple):
    """`liquid` are the properties that it needs."""

    has_gas: bool
    liquid: tuple[str, ...]


class PackedBedFlowsheet(Flowsheet):
    name = "packed_bed"
    summary = "A dispersed micropacked bed with first-order transfer to its particles"
    model = "mureactor.flowsheets.packed_bed.model"
    hydraulics = _offers.BED
    inputs = (
        Input("temperature", "K", "Temperature"),
        Input("outlet_pressure", "Pa", "Absolute pressure at the outlet", "101.325 kPa"),
        *beds.GEOMETRY,
        closure("bed.dispersion", correlations.DISPERSION, "Axial dispersion, per bed cross-section", "delgado"),
        closure("bed.sherwood", correlations.SHERWOOD, "Liquid-solid Sherwood number", "cao_2021"),
        Input("liquid.velocity", "m/s", "Superficial velocity", None, replaces=("liquid.flow",), advice=NO_FLOW),
        Input("liquid.flow", "m^3/s", "Or the volume flow", None, replaces=("liquid.velocity",), advice=NO_FLOW),
        *LIQUID.inputs,
        Input(
            "gas.velocity",
            "m/s",
            "Superficial velocity at the outlet pressure; 0 or left out for a bed full of liquid",
            None,
            NOT_NEGATIVE,
            display="m/s",
            replaces=("gas.flow",),
        ),
        Input("gas.flow", "mol/s", "Or the molar flow", None, NOT_NEGATIVE, replaces=("gas.velocity",)),
        *GAS.inputs,
        Input("solute.concentration", "mol/m^3", "Concentration in the feed", display="mmol/L"),
        Input("solute.diffusivity", "m^2/s", "Molecular diffusivity"),
        PARAMETERS,
    )
    outputs = (
        Output("conversion", "", "Share of the solute that is taken up", FRACTION, "%", headline=True),
        Output("outlet_concentration", "mol/m^3", "Solute at the outlet", NOT_NEGATIVE, "mmol/L", headline=True),
        Output("sherwood", "", "Liquid-solid Sherwood number, averaged over the length", headline=True),
        Output("ksa", "1/s", "Liquid-solid transfer coefficient per bed volume", headline=True),
        Output("bodenstein", "", "u_l·L/D_ax; left out in plug flow", headline=True),
        Output("pressure_drop", "Pa", "Over the packing", NOT_NEGATIVE, headline=True),
        Output("regime", None, "Flow regime, as observed at a liquid velocity of 7.5 mm/s only", headline=True),
        Output("dispersion_coefficient", "m^2/s", "D_ax, per bed cross-section"),
        Output("holdup", "", "Liquid share of the void, averaged over the length"),
        Output("residence_time", "s", "Mean time of the liquid in the bed"),
        Output("reynolds.liquid", "", "On the superficial velocity and the particle diameter"),
        Output("reynolds.gas", "", "On the superficial velocity and the particle diameter"),
        Output("liquid_velocity", "m/s", "Superficial velocity of the liquid"),
        Output("outlet.gas_velocity", "m/s", "Superficial velocity of the gas at the outlet", display="m/s"),
    )
    profiles = (
        Output("concentration", "mol/m^3", "Solute in the liquid", NOT_NEGATIVE, "mmol/L"),
        Output("pressure", "Pa", "Absolute pressure"),
    )

    def prepare(self, case: UncheckedCase) -> PackedBedPlan:
        case.one_of("liquid.velocity", "liquid.flow")
        gas = case.one_of("gas.velocity", "gas.flow", required=False)
        if gas is None and any(path.startswith("gas.") for path in case.values):
            case.require("gas.velocity", why='give "0 m/s" for a bed full of liquid')
        has_gas = gas is not None and case[gas] > 0
        beds.check_geometry(case, has_gas)
        liquid = ("density", "viscosity", *(["surface_tension"] if any_uses_group(case, beds.CLOSURES, "We_l") else []))
        LIQUID.prepare(case, *liquid)
        if has_gas:
            GAS.prepare(case, "molar_mass", "viscosity")
        else:
            beds.replace_trickle_correlation(case, "bed.sherwood")
        for path in () if has_gas else ("bed.sherwood", "bed.dispersion"):
            if uses_group(case, path, *beds.GAS_GROUPS):
                raise case.error(path, "this formula needs a gas, and the bed has none.")
        return PackedBedPlan(has_gas, liquid)


FLOWSHEET = PackedBedFlowsheet()
