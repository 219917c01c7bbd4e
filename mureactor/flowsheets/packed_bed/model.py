"""The equations of `packed_bed`: one bed, in which copper takes up dichromate."""

from typing import Any

from pyomo.environ import units

from mureactor.correlations import packed_bed as correlations
from mureactor.correlations import regimes
from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.engine.solution import Solution
from mureactor.flowsheets.packed_bed.flowsheet import GAS, LIQUID
from mureactor.process.distributors import FeedSplit
from mureactor.process.model.parallel import Parallel, Supply, gas_supply
from mureactor.process.model.stated_flows import StatedFlows
from mureactor.properties import CopperDissolution, GasProperties, LiquidProperties
from mureactor.properties.copper import DICHROMATE
from mureactor.solver.annotations import cite
from mureactor.unit_models.closures import is_none

CARRIER = "carrier"


def build(b: Builder) -> None:
    fs, temperature, flows = b.fs, b["temperature"], StatedFlows(b, "bed")
    fs.liquid = LiquidProperties(
        solutes=[DICHROMATE],
        diffusivity={DICHROMATE: b["solute.diffusivity"]},
        **FluidModel(b, LIQUID, temperature).properties(*b.plan.liquid),
    )
    FluidModel(b, LIQUID, temperature).watch_boiling(b["outlet_pressure"])
    supplies = {"liquid": Supply(flows.flow("liquid"), {DICHROMATE: b["solute.concentration"]}, temperature)}
    if b.plan.has_gas:
        gas = FluidModel(b, GAS, temperature).properties("molar_mass", "viscosity")
        fs.gas = GasProperties(molar_mass={CARRIER: gas["molar_mass"]}, viscosity=gas["viscosity"])
        supplies["gas"] = gas_supply(flows.flow("gas"), {CARRIER: 1}, temperature)
    fs.reactions = CopperDissolution(property_package=fs.liquid)
    options = {"liquid_properties": fs.liquid, "gas_properties": fs.component("gas"), "reaction_package": fs.reactions}
    Parallel(b, "bed", FeedSplit(), supplies, lambda _: options, flows.outlet_pressure)
    cite(fs, correlations.CAO)
    _report(b, fs.bed)


def _report(b: Builder, bed: Any) -> None:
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


def finish(solution: Solution) -> None:
    velocity = solution.results.get("outlet.gas_velocity")
    solution.results["regime"] = "liquid-full" if velocity is None else regimes.observed_regime(velocity)
