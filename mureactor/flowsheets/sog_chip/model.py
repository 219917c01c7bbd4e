"""The equations of `sog_chip`: its chemistry, and its units joined."""

from typing import Any

from pyomo.environ import Expression, Var, units

from mureactor.correlations import ducts, regimes
from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.engine.scope import Scope
from mureactor.flowsheets.sog_chip.flowsheet import GAS, LIQUID, LIQUID_PROPERTIES
from mureactor.process.model import exchanger as exchangers
from mureactor.process.model.geometry import cross_section
from mureactor.process.model.parallel import Parallel, Supply, gas_supply
from mureactor.process.model.separator import add_separator
from mureactor.properties import GasProperties, LiquidProperties, SingletOxygenReactions, singlet_oxygen
from mureactor.properties.singlet_oxygen import CHLORINE, HELIUM, OXYGEN, PEROXIDE, SINGLET
from mureactor.solver.annotations import check, cite

DECOMPOSITION_TEMPERATURE = 303.0  # K (Wilhite et al. 2008)
VAPOUR_SHARE = 0.05
_KINETICS = ("mass_transfer_coefficient", "chlorine_solubility", "nascent_yield", "wall_rate", "pooling")


def build(b: Builder) -> None:
    fs = b.fs
    cite(fs, ducts.WILHITE)
    if b.has("temperature"):
        temperature = b["temperature"]
    else:
        fs.temperature = temperature = Var(bounds=(0, None), initialize=280.0, units=units.K)
    _add_properties(b, temperature)
    beds = _add_beds(b, temperature)
    separator = add_separator(b, fs.reactions)
    for phase, (port, _) in beds.collect().items():
        b.connect(f"{phase}_to_separator", [(port, separator.component(f"{phase}_inlet"))])
    b.bind(separator.state("gas_outlet").pressure, "outlet_pressure")
    _add_cooling(b, beds, temperature)
    _report_products(b, temperature)
    _report_flow(b, beds)
    _report_channels(b, beds.units)


def _add_properties(b: Builder, temperature: Any) -> None:
    fs, liquid = b.fs, FluidModel(b, LIQUID, temperature).properties(*LIQUID_PROPERTIES)
    vapour_pressure = liquid.pop("vapour_pressure")
    fs.gas = GasProperties(**singlet_oxygen.GAS, **FluidModel(b, GAS, temperature).properties("viscosity"))
    fs.liquid = LiquidProperties(solutes=[PEROXIDE], **liquid)
    fs.reactions = SingletOxygenReactions(
        property_package=fs.liquid,
        vapour_pressure=vapour_pressure,
        quenching={name: b[f"kinetics.quenching.{name}"] for name in b.names("kinetics.quenching")},
        **{name: b.get(f"kinetics.{name}") for name in _KINETICS},
    )
    share = 100 * vapour_pressure / b["outlet_pressure"]
    message = (
        "Water vapour is {value:.3g} % of the outlet pressure. It is left out of the gas flow, which holds to 5 %."
    )
    check(fs, "water_vapour", share, message, high=100 * VAPOUR_SHARE)
    message = "The liquid boils: its vapour pressure is {value:.3g} % of the outlet pressure. Raise outlet_pressure."
    check(fs, "boiling", share, message, high=100, role="refusal")
    message = "The chip is at {value:.4g} K. Above {high:g} K the peroxide decomposes, which the model leaves out."
    check(fs, "peroxide_decomposition", temperature, message, high=DECOMPOSITION_TEMPERATURE)


def _add_beds(b: Builder, temperature: Any) -> Parallel:
    """The feeds reach the chip's temperature in the manifolds; `_add_cooling` counts the heat of that."""
    fs, chlorine = b.fs, b["gas.chlorine_fraction"]
    supplies = {
        "gas": gas_supply(b["gas.flow"], {CHLORINE: chlorine, HELIUM: 1 - chlorine}, temperature),
        "liquid": Supply(b["liquid.flow"], {PEROXIDE: b["liquid.peroxide_concentration"]}, temperature),
    }

    def options(scope: Scope) -> dict[str, Any]:
        packages = {"liquid_properties": fs.liquid, "gas_properties": fs.gas, "reaction_package": fs.reactions}
        return packages | {"dispersion": "none", "gas_dispersion": scope.closure("bed.dispersion")}

    return Parallel(b, "bed", b.plan.split, supplies, options)


def _add_cooling(b: Builder, beds: Parallel, temperature: Any) -> None:
    fs, in_beds = b.fs, beds.total("bed_heat", lambda bed: bed.heat_release, scale=1e-9 * units.W)
    fs.heat_release = Expression(expr=b["channels"] * in_beds + fs.separator.heat_release)
    heat = fs.heat_release + b["cooling.ambient_conductance"] * (b["cooling.ambient_temperature"] - temperature)
    for phase, distributor in beds.distributors.items():
        if b.has(f"{phase}.temperature"):
            heat += distributor.state("inlet").heat_capacity_flow() * (b[f"{phase}.temperature"] - temperature)
    exchanger = exchangers.add_coolant(b, temperature, None if b.has("temperature") else heat)
    fs.margin = Expression(expr=exchanger.duty - heat)


def _report_products(b: Builder, temperature: Any) -> None:
    fs, cooling = b.fs, b.fs.cooling
    fed, product = b["gas.flow"] * b["gas.chlorine_fraction"], fs.separator.state("gas_outlet").flow_mol_comp
    if b.plan.has_chlorine:
        b.report("singlet_flow", product[SINGLET], floor=1e-4 * (product[SINGLET] + product[OXYGEN]))
        b.report("singlet_yield", product[SINGLET] / (product[SINGLET] + product[OXYGEN]))
        b.report("chlorine_conversion", 1 - product[CHLORINE] / fed)
    else:
        b.report("singlet_flow", fed)
    left = fs.separator.state("liquid_outlet").conc_mol_comp[PEROXIDE]
    b.report("peroxide_conversion", 1 - left / b["liquid.peroxide_concentration"])
    b.report("temperature", temperature)
    b.report("heat_release", fs.heat_release, floor=1e-9 * units.W)
    b.report("cooling.margin", fs.margin, floor=0.1 * (abs(cooling.duty) + fs.heat_release) + 1e-6 * units.W)
    for name in ("reynolds", "nusselt"):
        b.report(f"cooling.{name}", cooling.component(name))
    coolant = cooling.state("inlet").temperature
    b.profile(
        cooling.mesh, cooling.length, {"coolant_temperature": lambda z: coolant + cooling.axis.warming[z]}, "coolant"
    )


def _report_flow(b: Builder, beds: Parallel) -> None:
    fs = b.fs
    drop = fs.gas_distributor.mean_outlet_pressure - b["outlet_pressure"]
    b.report("bed.pressure_drop", drop)
    beds.report_distributors(drop)
    gas, liquid = fs.separator.state("gas_inlet"), fs.separator.state("liquid_inlet")
    area, perimeter = cross_section(b, "bed")
    b.report("liquid_velocity", liquid.flow_vol / (b["channels"] * area))
    b.report("outlet.gas_velocity", gas.volume_flow() / (b["channels"] * area))
    coordinates = regimes.map_coordinates(
        liquid.mass_flow() / (b["channels"] * area),
        gas.mass_flow() / (b["channels"] * area),
        (fs.liquid.density, gas.mass_flow() / gas.volume_flow()),
        (fs.liquid.viscosity, fs.gas.viscosity),
        fs.liquid.surface_tension,
        regimes.bed_hydraulic_diameter(b["bed.voidage"], b["bed.particle_diameter"], 4 * area / perimeter),
    )
    for name, coordinate in coordinates.items():
        b.report(f"flow_map.{name}", coordinate)


def _report_channels(b: Builder, beds: list[Any]) -> None:
    for channel, bed in zip(b.channels, beds, strict=True):
        fed, made = bed.state("gas_inlet"), bed.state("gas_outlet").flow_mol_comp
        channel.report("gas_flow", fed.total_flow())
        channel.report("liquid_flow", bed.state("liquid_inlet").flow_vol)
        channel.report("pressure_drop", bed.pressure_drop)
        if b.plan.has_chlorine:
            channel.report("chlorine_conversion", 1 - made[CHLORINE] / fed.flow_mol_comp[CHLORINE])
            channel.report("singlet_yield", made[SINGLET] / (made[SINGLET] + made[OXYGEN]))
        columns = {"pressure": bed.axis.pressure.__getitem__}
        for name in (CHLORINE, SINGLET, OXYGEN):
            columns[f"mole_fraction.{name}"] = lambda z, bed=bed, name=name: bed.points[z].mole_fraction[name]
        columns["peroxide_concentration"] = lambda z, bed=bed: bed.concentration(z, PEROXIDE)
        channel.profile(bed.mesh, bed.length, columns)
