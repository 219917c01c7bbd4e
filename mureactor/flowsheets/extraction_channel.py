"""Liquid-liquid slug flow whose droplets change viscosity as they extract a solute (Munera Parra et al. 2014).

    h = 1 − exp(−k_L·a·z/U)        μ_dispersed = μ₀·(1 + a·h^b)

The pressure gradient is `droplet_train_gradient` at the local viscosity. The velocity and the lengths do not change.
"""

from typing import Any

from pyomo.environ import Constraint, units

from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Bounds, Input, Output, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import slugs, taylor
from mureactor.correlations.residence_time import approach
from mureactor.engine.builder import Builder
from mureactor.flowsheets import _capillaries, _offers
from mureactor.flowsheets.base import Flowsheet
from mureactor.solver.annotations import check, cite, hint
from mureactor.solver.axis import Axis
from mureactor.unit_models.closures import Lazy

# Keeps the slope of h^b finite where nothing has been extracted.
TRACE = 1e-200
EFFICIENCY = Output("efficiency", "", "Share of the way from the feed to equilibrium", FRACTION, "%", headline=True)
NOT_IN_LIQUIDS = {"Re", "We", "Re_tp", "u_l", "u_g"}


class ExtractionChannelFlowsheet(Flowsheet):
    name = "extraction_channel"
    summary = "Liquid-liquid slug flow, with a viscosity that follows the extraction"
    hydraulics = _offers.SLUG_FLOW
    inputs = (
        Input("temperature", "K", "For the record: the properties are given at it", None),
        Input("channel.diameter", "m", "Inner diameter"),
        Input("channel.length", "m", "Length"),
        closure("channel.curvature", taylor.CURVATURE, "Curvature factor of the caps; 7.16 for hemispheres", 7.16),
        Input("channel.kla", "1/s", "Transfer coefficient, on the time length over velocity", bounds=NOT_NEGATIVE),
        Input("inlet.velocity", "m/s", "Two-phase velocity: the sum of the superficial velocities"),
        Input("inlet.droplet_length", "m", "Length of a droplet of the dispersed phase"),
        Input("inlet.slug_length", "m", "Length of a slug of the continuous phase"),
        Input("continuous.viscosity", "Pa*s", "Viscosity of the phase that wets the wall"),
        Input("dispersed.viscosity", "Pa*s", "Viscosity of the droplets at the inlet, μ₀"),
        Input("dispersed.interfacial_tension", "N/m", "Tension between the two liquids"),
        Input("dispersed.viscosity_gain", "", "a in μ = μ₀·(1 + a·efficiency^b)", 0.0, Bounds(-1, open_low=True)),
        Input("dispersed.viscosity_exponent", "", "b in the same", 1.0),
        _capillaries.concentration("solute.concentration", "Concentration in the feed"),
        _capillaries.concentration("solute.equilibrium_concentration", "The same liquid's at equilibrium"),
        PARAMETERS,
    )
    outputs = (
        Output("pressure_drop", "Pa", "Over the channel", NOT_NEGATIVE, headline=True),
        EFFICIENCY,
        Output("outlet_concentration", "mol/m^3", "In kg/m^3 if the case is by mass", NOT_NEGATIVE, headline=True),
        Output("outlet.viscosity", "Pa*s", "Of the droplets at the outlet", headline=True),
        Output("residence_time", "s", "Length over the two-phase velocity", headline=True),
        Output("droplet_fraction", "", "The droplet's share of the cell's length", FRACTION),
        Output("capillary_number", "", "Of the continuous phase"),
    )
    profiles = (
        EFFICIENCY,
        Output("viscosity", "Pa*s", "Viscosity of the droplets"),
        Output("pressure_above_outlet", "Pa", "Pressure less the outlet's", NOT_NEGATIVE),
    )

    def prepare(self, case: UncheckedCase) -> None:
        _capillaries.settle_concentrations(case, "solute.concentration", "solute.equilibrium_concentration")
        _capillaries.check_one_cell_fits(case, case["inlet.droplet_length"] + case["inlet.slug_length"])
        for group in sorted(_capillaries.groups_needed(case, "channel.curvature") & NOT_IN_LIQUIDS):
            raise case.error("channel.curvature", f"{group} has no value here. Use Ca, U, d, mu or sigma.")
        if case["inlet.droplet_length"] < case["channel.diameter"]:
            message = "The droplets are shorter than the channel is wide. That is not slug flow, as the model assumes."
            case.warn("regime", message)

    def build(self, b: Builder) -> None:
        cite(b.fs, taylor.MUNERA_PARRA, slugs.JOVANOVIC)
        length, velocity = b["channel.length"], b["inlet.velocity"]
        mesh = Axis(b.fs, b.elements, {"lost": (units.Pa, None)})
        lost, transfer_units = b.fs.axis.lost, b["channel.kla"] * length / velocity
        efficiency = {z: approach(transfer_units * mesh.position(z)) for z in mesh.points}
        gain, exponent = b["dispersed.viscosity_gain"], b["dispersed.viscosity_exponent"]
        viscosity = {z: b["dispersed.viscosity"] * (1 + gain * (h + TRACE) ** exponent) for z, h in efficiency.items()}
        gradient = self._gradients(b, viscosity)
        b.fs.momentum = Constraint(mesh.inner, rule=lambda _, z: mesh.slope("lost", z) == length * gradient[z])
        b.fs.at_inlet = Constraint(expr=lost[0] == 0 * units.Pa)
        hint(lost, scale=length * gradient[0], guess=0)
        mesh.resolve(efficiency, 1e-3)

        fed, droplet = b["solute.concentration"], b["inlet.droplet_length"]
        left = fed + (b["solute.equilibrium_concentration"] - fed) * efficiency[1]
        b.report("pressure_drop", lost[1])
        b.report("efficiency", efficiency[1])
        b.report("outlet_concentration", left, unit=b.option("_unit"))
        b.report("outlet.viscosity", viscosity[1])
        b.report("residence_time", length / velocity)
        b.report("droplet_fraction", droplet / (droplet + b["inlet.slug_length"]))
        columns = {"efficiency": efficiency.__getitem__, "viscosity": viscosity.__getitem__}
        b.profile(mesh, length, {**columns, "pressure_above_outlet": lambda z: lost[1] - lost[z]})

    def _gradients(self, b: Builder, viscosity: dict[float, Any]) -> dict[float, Any]:
        diameter, velocity = b["channel.diameter"], b["inlet.velocity"]
        continuous, tension = b["continuous.viscosity"], b["dispersed.interfacial_tension"]
        liquid = {"viscosity": continuous, "surface_tension": tension}
        groups = Lazy(_capillaries.flow_groups(liquid, diameter, velocity, velocity, None))
        curvature = _capillaries.closed(b, "channel.curvature", taylor.CURVATURE, groups)
        check(b.fs, "negative", curvature, "channel.curvature is negative: {value:.3g}.", low=0, role="refusal")
        _, highest = taylor.FILM.correlations["bretherton"].ranges["Ca"]
        message = (
            "Bretherton's pressure drop over the caps is used at Ca = {value:.3g}, outside its range, up to {high}."
        )
        check(b.fs, "out_of_range", groups["Ca"], message, high=highest)
        b.report("capillary_number", groups["Ca"])
        lengths = b["inlet.droplet_length"], b["inlet.slug_length"]
        return {
            z: slugs.droplet_train_gradient(velocity, diameter, lengths, (dispersed, continuous), tension, curvature)
            for z, dispersed in viscosity.items()
        }


FLOWSHEET = ExtractionChannelFlowsheet()
