"""The singlet-oxygen generator of Wilhite et al. (2008): distributors, parallel beds, separator and cooling."""

from typing import Any

from pyomo.environ import Constraint, Expression, Var, units

from mureactor.cases.offers import Cooling
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import ducts, regimes
from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.flowsheets import _beds, _manifolds, _offers
from mureactor.flowsheets.base import Flowsheet
from mureactor.flowsheets.sog_chip import schema
from mureactor.flowsheets.sog_chip.schema import GAS, LIQUID
from mureactor.process import coolant as coolant_keys
from mureactor.process import exchanger as exchangers
from mureactor.properties import GasProperties, LiquidProperties, SingletOxygenReactions, singlet_oxygen
from mureactor.properties.singlet_oxygen import CHLORINE, HELIUM, OXYGEN, PEROXIDE, SINGLET
from mureactor.solver.annotations import check, cite, hint, mark_repeated
from mureactor.unit_models import CapillarySeparator, PackedBed

DECOMPOSITION_TEMPERATURE = 303.0  # K (Wilhite et al. 2008)
VAPOUR_SHARE = 0.05
_LIQUID = ("density", "viscosity", "surface_tension", "heat_capacity", "vapour_pressure")
_KINETICS = ("mass_transfer_coefficient", "chlorine_solubility", "nascent_yield", "wall_rate", "pooling")


class SogChip(Flowsheet):
    name = "sog_chip"
    summary = "A singlet-oxygen generator chip: distributors, parallel packed beds, capillary separator and cooling"
    hydraulics, is_etched_chip = _offers.CHIP, True
    cooling = Cooling(mass="7.6 g", has_room=True)  # Wilhite et al. (2008)
    inputs = schema.INPUTS
    outputs = schema.OUTPUTS
    channel_outputs = schema.CHANNEL_OUTPUTS
    profiles = schema.PROFILES

    def prepare(self, case: UncheckedCase) -> None:
        _beds.check_geometry(case, has_gas=True)
        for phase in _manifolds.PHASES:
            _manifolds.check_distributor(case, phase)
        GAS.prepare(case, "viscosity")
        LIQUID.prepare(case, *_LIQUID)
        coolant_keys.prepare(case)
        if case["bed.friction"] == "none":
            raise case.error("bed.friction", 'the split of the flows needs a friction. Give "larkins" or a formula.')
        if case["separator.pore_pitch"] < case["separator.pore_diameter"]:
            raise case.error("separator.pore_pitch", "the pores would overlap. It must be at least their diameter.")
        case.values["_has_chlorine"] = case["gas.chlorine_fraction"] > 0
        if not case["_has_chlorine"]:
            case.warn("undefined", "With no chlorine no oxygen is made, so there is no conversion and no yield.")

    def build(self, b: Builder) -> None:
        fs = b.fs
        cite(fs, ducts.WILHITE)
        if b.has("temperature"):
            temperature = b["temperature"]
        else:
            fs.temperature = temperature = Var(bounds=(0, None), initialize=280.0, units=units.K)
        _add_properties(b, temperature)
        beds = _add_beds(b)
        _add_feeds(b, beds, temperature)
        _add_separator(b, beds)
        _add_cooling(b, beds, temperature)
        _report_products(b, temperature)
        _report_flow(b, beds)
        _report_channels(b, beds)


def _add_properties(b: Builder, temperature: Any) -> None:
    fs, liquid = b.fs, FluidModel(b, LIQUID, temperature).properties(*_LIQUID)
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


def _add_beds(b: Builder) -> list[Any]:
    fs = b.fs
    common = {"liquid_properties": fs.liquid, "gas_properties": fs.gas, "reaction_package": fs.reactions}
    common |= {"gas_dispersion": b.closure("bed.dispersion"), "inlet_pressure": "equal", "elements": b.elements}
    fs.bed = PackedBed(range(len(b.channels)), **common, **_beds.flow_options(b))
    mark_repeated(fs.bed)
    for channel in b.channels:
        _beds.bind_geometry(channel, fs.bed[channel.index])
        channel.bind(fs.bed[channel.index].interfacial_area, "bed.interfacial_area")
    return list(fs.bed.values())


def _add_feeds(b: Builder, beds: list[Any], temperature: Any) -> None:
    """The feeds reach the chip's temperature in the manifolds; `_add_cooling` counts the heat of that."""
    gas = _manifolds.add_distributor(b, "gas", b.fs.gas, [bed.gas_inlet for bed in beds]).state("inlet")
    liquid = _manifolds.add_distributor(b, "liquid", b.fs.liquid, [bed.liquid_inlet for bed in beds]).state("inlet")
    chlorine = b["gas.chlorine_fraction"]
    for name, fraction in {CHLORINE: chlorine, HELIUM: 1 - chlorine}.items():
        b.bind(gas.flow_mol_comp[name], b["gas.flow"] * fraction)
    for name in (SINGLET, OXYGEN):
        gas.flow_mol_comp[name].fix(0)
    b.bind(liquid.flow_vol, "liquid.flow")
    b.bind(liquid.conc_mol_comp[PEROXIDE], "liquid.peroxide_concentration")
    for feed in (gas, liquid):
        b.bind(feed.temperature, temperature)


def _add_separator(b: Builder, beds: list[Any]) -> None:
    fs = b.fs
    fs.separator = unit = CapillarySeparator(
        gas_properties=fs.gas, liquid_properties=fs.liquid, reaction_package=fs.reactions
    )
    for phase in _manifolds.PHASES:
        outlets = [bed.component(f"{phase}_outlet") for bed in beds]
        collector = _manifolds.add_collector(b, phase, fs.component(phase), outlets)
        b.connect(f"{phase}_to_separator", [(collector.outlet, unit.component(f"{phase}_inlet"))])
    # Each bed's two outlets already share a pressure, so the two collectors need to be told only once.
    for branch in list(fs.liquid_collector.branch.values())[1:]:
        branch.same_pressure.deactivate()
    b.bind_all(
        unit, "separator", "pores", "pore_diameter", "pore_length", "pore_pitch", "height", "pressure_difference"
    )
    b.bind(unit.contact_angle, "liquid.contact_angle")
    b.bind(unit.state("gas_outlet").pressure, "outlet_pressure")


def _add_cooling(b: Builder, beds: list[Any], temperature: Any) -> None:
    fs, unit = b.fs, exchangers.add_exchanger(b, temperature)
    in_beds = _manifolds.channel_mean(b, "bed_heat", [bed.heat_release for bed in beds], scale=1e-9 * units.W)
    fs.heat_release = Expression(expr=b["channels"] * in_beds + fs.separator.heat_release)
    gained = b["cooling.ambient_conductance"] * (b["cooling.ambient_temperature"] - temperature)
    for phase in _manifolds.PHASES:
        if b.has(f"{phase}.temperature"):
            feed = fs.component(f"{phase}_distributor").state("inlet")
            gained += feed.heat_capacity_flow() * (b[f"{phase}.temperature"] - temperature)
    fs.margin = Expression(expr=unit.duty - fs.heat_release - gained)
    if not b.has("temperature"):
        fs.heat_balance = Constraint(expr=unit.duty == fs.heat_release + gained)
        hint(temperature, guess=b["cooling.inlet_temperature"])


def _report_products(b: Builder, temperature: Any) -> None:
    fs, cooling = b.fs, b.fs.cooling
    fed, product = b["gas.flow"] * b["gas.chlorine_fraction"], fs.separator.state("gas_outlet").flow_mol_comp
    if b.option("_has_chlorine"):
        b.report("singlet_flow", product[SINGLET], floor=1e-4 * (product[SINGLET] + product[OXYGEN]))
        b.report("singlet_yield", product[SINGLET] / (product[SINGLET] + product[OXYGEN]))
        b.report("chlorine_conversion", 1 - product[CHLORINE] / fed)
    else:
        b.report("singlet_flow", fed)
    left = fs.separator.state("liquid_outlet").conc_mol_comp[PEROXIDE]
    b.report("peroxide_conversion", 1 - left / b["liquid.peroxide_concentration"])
    b.report("temperature", temperature)
    b.report("heat_release", fs.heat_release, floor=1e-9 * units.W)
    b.report("separator.breakthrough_pressure", fs.separator.breakthrough_pressure)
    b.report("separator.load", fs.separator.load)
    exchangers.report(b)
    b.report("cooling.margin", fs.margin, floor=0.1 * (abs(cooling.duty) + fs.heat_release) + 1e-6 * units.W)
    for name in ("reynolds", "nusselt"):
        b.report(f"cooling.{name}", cooling.component(name))
    coolant = cooling.state("inlet").temperature
    b.profile(
        cooling.mesh, cooling.length, {"coolant_temperature": lambda z: coolant + cooling.axis.warming[z]}, "coolant"
    )


def _report_flow(b: Builder, beds: list[Any]) -> None:
    fs = b.fs
    drop = fs.gas_distributor.mean_outlet_pressure - b["outlet_pressure"]
    b.report("bed.pressure_drop", drop)
    for phase in _manifolds.PHASES:
        _manifolds.report_distributor(b, fs.component(f"{phase}_distributor"), drop)
    gas, liquid = fs.separator.state("gas_inlet"), fs.separator.state("liquid_inlet")
    area, perimeter = _beds.cross_section(b)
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
        if b.option("_has_chlorine"):
            channel.report("chlorine_conversion", 1 - made[CHLORINE] / fed.flow_mol_comp[CHLORINE])
            channel.report("singlet_yield", made[SINGLET] / (made[SINGLET] + made[OXYGEN]))
        columns = {"pressure": bed.axis.pressure.__getitem__}
        for name in (CHLORINE, SINGLET, OXYGEN):
            columns[f"mole_fraction.{name}"] = lambda z, bed=bed, name=name: bed.points[z].mole_fraction[name]
        columns["peroxide_concentration"] = lambda z, bed=bed: bed.concentration(z, PEROXIDE)
        channel.profile(bed.mesh, bed.length, columns)


FLOWSHEET = SogChip()
