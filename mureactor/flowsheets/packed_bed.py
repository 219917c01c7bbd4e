"""A solute taken up by the particles of a micropacked bed, as copper takes up dichromate (Cao et al. 2021)."""

from typing import Any

from pyomo.environ import units

from mureactor.cases.fluids import Fluid
from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Input, Output, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import packed_bed as correlations
from mureactor.correlations import regimes
from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.engine.solution import Solution
from mureactor.flowsheets import _beds, _offers
from mureactor.flowsheets.base import Flowsheet
from mureactor.properties import CopperDissolution, GasProperties, LiquidProperties
from mureactor.properties.copper import DICHROMATE
from mureactor.properties.gas import R
from mureactor.solver.annotations import cite
from mureactor.unit_models import PackedBed
from mureactor.unit_models.closures import is_none

LIQUID = Fluid("liquid", "liquid", ("density", "viscosity", "surface_tension"))
GAS = Fluid("gas", "gas", ("molar_mass", "viscosity"))
NO_FLOW = "With no flow of liquid there is no steady conversion."
GAS_GROUPS = ("Re_g", "u_g", "chi")
CARRIER = "carrier"


class PackedBedFlowsheet(Flowsheet):
    name = "packed_bed"
    summary = "A dispersed micropacked bed with first-order transfer to its particles"
    hydraulics = _offers.BED
    inputs = (
        Input("temperature", "K", "Temperature"),
        Input("outlet_pressure", "Pa", "Absolute pressure at the outlet", "101.325 kPa"),
        *_beds.GEOMETRY,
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

    def prepare(self, case: UncheckedCase) -> None:
        case.one_of("liquid.velocity", "liquid.flow")
        gas = case.one_of("gas.velocity", "gas.flow", required=False)
        if gas is None and any(path.startswith("gas.") for path in case.values):
            case.require("gas.velocity", why='give "0 m/s" for a bed full of liquid')
        has_gas = case.values["_has_gas"] = gas is not None and case[gas] > 0
        _beds.check_geometry(case, has_gas)
        tension = ["surface_tension"] if _beds.any_closure_uses(case, "We_l") else []
        case.values["_liquid"] = ("density", "viscosity", *tension)
        LIQUID.prepare(case, *case["_liquid"])
        if has_gas:
            GAS.prepare(case, "molar_mass", "viscosity")
            return
        if case["bed.friction"] != "none":
            case.choose("bed.friction", "larkins")
        if case["bed.sherwood"] == "cao_2021":
            if case.is_given("bed.sherwood"):
                message = "With no gas, cao_2021 has no value. The Sherwood number is that of wilson_geankoplis."
                case.warn("correlation_replaced", message)
            case.choose("bed.sherwood", "wilson_geankoplis")
        for path in ("bed.sherwood", "bed.dispersion"):
            if _beds.uses_group(case, path, *GAS_GROUPS):
                raise case.error(path, "this formula needs a gas, and the bed has none.")

    def build(self, b: Builder) -> None:
        fs, temperature, has_gas = b.fs, b["temperature"], b.option("_has_gas")
        fs.liquid = LiquidProperties(
            solutes=[DICHROMATE],
            diffusivity={DICHROMATE: b["solute.diffusivity"]},
            **FluidModel(b, LIQUID, temperature).properties(*b.option("_liquid")),
        )
        FluidModel(b, LIQUID, temperature).watch_boiling(b["outlet_pressure"])
        if has_gas:
            gas = FluidModel(b, GAS, temperature).properties("molar_mass", "viscosity")
            fs.gas = GasProperties(molar_mass={CARRIER: gas["molar_mass"]}, viscosity=gas["viscosity"])
        fs.reactions = CopperDissolution(property_package=fs.liquid)
        fs.bed = bed = PackedBed(
            liquid_properties=fs.liquid,
            gas_properties=fs.gas if has_gas else None,
            reaction_package=fs.reactions,
            dispersion=b.closure("bed.dispersion"),
            sherwood=b.closure("bed.sherwood"),
            inlet_pressure="equal",
            elements=b.elements,
            **_beds.flow_options(b),
        )
        cite(fs, correlations.CAO)
        _beds.bind_geometry(b, bed)
        feed = bed.state("liquid_inlet")
        b.bind(feed.flow_vol, "liquid.flow" if b.has("liquid.flow") else b["liquid.velocity"] * bed.area)
        b.bind(feed.conc_mol_comp[DICHROMATE], "solute.concentration")
        b.bind(feed.temperature, temperature)
        b.bind(bed.state("liquid_outlet").pressure, "outlet_pressure")
        if has_gas:
            per_velocity = bed.area * b["outlet_pressure"] / (R * temperature)
            flow = "gas.flow" if b.has("gas.flow") else b["gas.velocity"] * per_velocity
            b.bind(bed.state("gas_inlet").flow_mol_comp[CARRIER], flow)
            b.bind(bed.state("gas_inlet").temperature, temperature)
        self._report(b, bed)

    def _report(self, b: Builder, bed: Any) -> None:
        fed, left = b["solute.concentration"], bed.state("liquid_outlet").conc_mol_comp[DICHROMATE]
        b.report("conversion", 1 - left / fed)
        b.report("outlet_concentration", left, floor=1e-4 * fed)
        b.report("sherwood", bed.mean(lambda point: point.sherwood[DICHROMATE]))
        b.report("ksa", bed.mean(lambda point: point.ksa[DICHROMATE]))
        if not is_none(b.closure("bed.dispersion")):
            dispersion = bed.mean(lambda point: point.dispersion[DICHROMATE])
            b.report("bodenstein", bed.liquid_velocity * bed.length / dispersion)
            b.report("dispersion_coefficient", dispersion)
        b.report("pressure_drop", bed.pressure_drop, floor=1e-6 * units.Pa)
        holdup, outlet = bed.mean(lambda point: point.holdup), bed.points[1]
        b.report("holdup", holdup)
        b.report("residence_time", bed.voidage * holdup * bed.length / bed.liquid_velocity)
        b.report("reynolds.liquid", outlet.groups["Re_l"])
        b.report("liquid_velocity", bed.liquid_velocity)
        if bed.has_gas:
            b.report("reynolds.gas", outlet.groups["Re_g"])
            b.report("outlet.gas_velocity", outlet.gas_velocity)
        columns = {
            "concentration": lambda z: bed.concentration(z, DICHROMATE),
            "pressure": bed.axis.pressure.__getitem__,
        }
        b.profile(bed.mesh, bed.length, columns)

    def finish(self, solution: Solution) -> None:
        velocity = solution.results.get("outlet.gas_velocity")
        solution.results["regime"] = "liquid-full" if velocity is None else regimes.observed_regime(velocity)


FLOWSHEET = PackedBedFlowsheet()
