"""The equations of `extraction_channel`: a channel of two liquids, whose droplets' viscosity follows a closed form."""

from typing import Any

from mureactor.correlations.constants import ATMOSPHERE
from mureactor.correlations.residence_time import approach
from mureactor.engine.builder import Builder
from mureactor.flowsheets.extraction_channel.flowsheet import ExtractionPlan
from mureactor.properties import LiquidProperties
from mureactor.solver.annotations import hint
from mureactor.unit_models import TaylorChannel

# Keeps the slope of h^b finite where nothing has been extracted.
TRACE = 1e-200


def build(b: Builder) -> None:
    plan: ExtractionPlan = b.plan
    time = b["channel.length"] / b["inlet.velocity"]

    def efficiency(at: Any) -> Any:
        return approach(b["channel.kla"] * time * at.unit.mesh.position(at.z))

    def viscosity(at: Any) -> Any:
        change = b["dispersed.viscosity_gain"] * (efficiency(at) + TRACE) ** b["dispersed.viscosity_exponent"]
        return b["dispersed.viscosity"] * (1 + change)

    unit = _add_channel(b, viscosity)
    points, fed = unit.points, b["solute.concentration"]
    unit.mesh.resolve({z: efficiency(at) for z, at in points.items()}, 1e-3)
    left = fed + (b["solute.equilibrium_concentration"] - fed) * efficiency(points[1])
    b.report("pressure_drop", unit.pressure_drop)
    b.report("efficiency", efficiency(points[1]))
    b.report("outlet_concentration", left, unit=plan.concentration_unit)
    b.report("outlet.viscosity", viscosity(points[1]))
    b.report("residence_time", time)
    b.report("droplet_fraction", points[0].groups["eps_G"])
    b.report("capillary_number", points[0].groups["Ca"])
    columns = {
        "efficiency": lambda z: efficiency(points[z]),
        "viscosity": lambda z: viscosity(points[z]),
        "pressure_above_outlet": lambda z: points[z].pressure - points[1].pressure,
    }
    b.profile(unit.mesh, unit.length, columns)


def _add_channel(b: Builder, viscosity: Any) -> Any:
    b.fs.liquid = LiquidProperties(viscosity=b["continuous.viscosity"])
    b.fs.dispersed = LiquidProperties(surface_tension=b["dispersed.interfacial_tension"])
    b.fs.channel = unit = TaylorChannel(
        liquid_properties=b.fs.liquid,
        dispersed_properties=b.fs.dispersed,
        dispersed_viscosity=viscosity,
        curvature=b.closure("channel.curvature"),
        inlet_pressure="equal",
        elements=b.elements,
    )
    b.bind_all(unit, "channel", "diameter", "length")
    for name in ("velocity", "droplet_length", "slug_length"):
        b.bind(unit.component(f"inlet_{name}"), f"inlet.{name}")
    cell = unit.inlet_droplet_length + unit.inlet_slug_length
    for phase, length in {"liquid": unit.inlet_slug_length, "dispersed": unit.inlet_droplet_length}.items():
        # Neither the temperature nor the level of the pressure plays a part.
        unit.state(f"{phase}_inlet").temperature.fix()
        hint(unit.state(f"{phase}_inlet").flow_vol, guess=unit.area * unit.inlet_velocity * length / cell)
    unit.state("liquid_outlet").pressure.fix(ATMOSPHERE)
    return unit
