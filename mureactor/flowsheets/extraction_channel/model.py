"""The equations of `extraction_channel`."""

from typing import Any

from pyomo.environ import Constraint, units

from mureactor.correlations import slugs, taylor
from mureactor.correlations.residence_time import approach
from mureactor.engine.builder import Builder
from mureactor.flowsheets import _capillary_model
from mureactor.flowsheets.extraction_channel.flowsheet import ExtractionPlan
from mureactor.solver.annotations import check, cite, hint
from mureactor.solver.axis import Axis
from mureactor.unit_models.closures import Lazy

# Keeps the slope of h^b finite where nothing has been extracted.
TRACE = 1e-200


def build(b: Builder) -> None:
    plan: ExtractionPlan = b.plan
    cite(b.fs, taylor.MUNERA_PARRA, slugs.JOVANOVIC)
    length, velocity = b["channel.length"], b["inlet.velocity"]
    mesh = Axis(b.fs, b.elements, {"lost": (units.Pa, None)})
    lost, transfer_units = b.fs.axis.lost, b["channel.kla"] * length / velocity
    efficiency = {z: approach(transfer_units * mesh.position(z)) for z in mesh.points}
    gain, exponent = b["dispersed.viscosity_gain"], b["dispersed.viscosity_exponent"]
    viscosity = {z: b["dispersed.viscosity"] * (1 + gain * (h + TRACE) ** exponent) for z, h in efficiency.items()}
    gradient = _gradients(b, viscosity)
    b.fs.momentum = Constraint(mesh.inner, rule=lambda _, z: mesh.slope("lost", z) == length * gradient[z])
    b.fs.at_inlet = Constraint(expr=lost[0] == 0 * units.Pa)
    hint(lost, scale=length * gradient[0], guess=0)
    mesh.resolve(efficiency, 1e-3)

    fed, droplet = b["solute.concentration"], b["inlet.droplet_length"]
    left = fed + (b["solute.equilibrium_concentration"] - fed) * efficiency[1]
    b.report("pressure_drop", lost[1])
    b.report("efficiency", efficiency[1])
    b.report("outlet_concentration", left, unit=plan.concentration_unit)
    b.report("outlet.viscosity", viscosity[1])
    b.report("residence_time", length / velocity)
    b.report("droplet_fraction", droplet / (droplet + b["inlet.slug_length"]))
    columns = {"efficiency": efficiency.__getitem__, "viscosity": viscosity.__getitem__}
    b.profile(mesh, length, {**columns, "pressure_above_outlet": lambda z: lost[1] - lost[z]})


def _gradients(b: Builder, viscosity: dict[float, Any]) -> dict[float, Any]:
    diameter, velocity = b["channel.diameter"], b["inlet.velocity"]
    continuous, tension = b["continuous.viscosity"], b["dispersed.interfacial_tension"]
    liquid = {"viscosity": continuous, "surface_tension": tension}
    groups = Lazy(_capillary_model.flow_groups(liquid, diameter, velocity, velocity, None))
    curvature = _capillary_model.closed(b, "channel.curvature", taylor.CURVATURE, groups)
    check(b.fs, "negative", curvature, "channel.curvature is negative: {value:.3g}.", low=0, role="refusal")
    _, highest = taylor.FILM.correlations["bretherton"].ranges["Ca"]
    message = "Bretherton's pressure drop over the caps is used at Ca = {value:.3g}, outside its range, up to {high}."
    check(b.fs, "out_of_range", groups["Ca"], message, high=highest)
    b.report("capillary_number", groups["Ca"])
    lengths = b["inlet.droplet_length"], b["inlet.slug_length"]
    return {
        z: slugs.droplet_train_gradient(velocity, diameter, lengths, (dispersed, continuous), tension, curvature)
        for z, dispersed in viscosity.items()
    }
