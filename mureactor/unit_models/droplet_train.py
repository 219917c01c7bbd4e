"""Two liquids in slug flow: droplets of the dispersed one, between slugs of the one that wets the wall.

Both move at the two-phase velocity, so each has the share of the channel that it has of the flow.
"""

from functools import cached_property
from typing import Any

from pyomo.environ import Var, sin, units

from mureactor.correlations import slugs, taylor, taylor_transfer
from mureactor.solver.annotations import check, cite, hint
from mureactor.unit_models.base import add_variables, equate
from mureactor.unit_models.channel_flow import ChannelFlow
from mureactor.unit_models.channel_point import G, LiquidPoint
from mureactor.unit_models.closures import Lazy, is_none
from mureactor.unit_models.cross_section import ROUND_POISEUILLE, is_rectangular, widest


class DropletPoint(LiquidPoint):
    @cached_property
    def velocity(self) -> Any:
        return self.liquid_velocity + self.dispersed_velocity

    @cached_property
    def holdup(self) -> Any:  # type: ignore[override]
        return self.liquid_velocity / self.velocity

    @cached_property
    def has_densities(self) -> bool:
        """Without them the channel has to be level, and its regime goes unchecked."""
        return all(package.has("density") for package in (self.liquid, self.droplets))

    @cached_property
    def droplet_viscosity(self) -> Any:
        return self._viscosity("dispersed_viscosity", self.droplets)

    @cached_property
    def gradient(self) -> Any:
        unit, tension = self.unit, self.droplets.need("surface_tension")
        head = 0 * units.Pa / units.m
        if self.has_densities:
            outside, inside = self.liquid.need("density"), self.droplets.need("density")
            head = (self.holdup * outside + (1 - self.holdup) * inside) * G * sin(unit.slope)
        if is_none(unit.config.friction):
            return head
        # The correlation is for plain numbers, and for a round tube: a duct's own factor takes the place of its 32.
        speed, size = self.velocity / (units.m / units.s), unit.diameter / units.m
        viscosities = tuple(own / (units.Pa * units.s) for own in (self.droplet_viscosity, self.viscosity))
        lengths = unit.inlet_droplet_length / units.m, unit.inlet_slug_length / units.m
        curvature, duct = unit.closure("curvature")(self.groups), unit.poiseuille / ROUND_POISEUILLE
        gradient = slugs.droplet_train_gradient(
            speed, size, lengths, viscosities, tension / (units.N / units.m), curvature / duct
        )
        return head + duct * gradient * units.Pa / units.m

    @cached_property
    def groups(self) -> Lazy:
        unit, tension = self.unit, self.droplets.need("surface_tension")
        capillary = self.viscosity * self.velocity / tension * units.N / (units.Pa * units.m**2)
        makers = {
            **dict.fromkeys(["Ca", "Ca_tp"], lambda: capillary),
            "Re": lambda: self.reynolds(self.velocity),
            "We": lambda: capillary * self.reynolds(self.velocity),
            "U_B": lambda: self.velocity,
            "u_g": lambda: self.dispersed_velocity,
            "sigma": lambda: tension,
            "L_B": lambda: unit.inlet_droplet_length,
            "L_S": lambda: unit.inlet_slug_length,
            "L_UC": lambda: unit.inlet_droplet_length + unit.inlet_slug_length,
            "eps_G": lambda: 1 - self.holdup,
        }
        return Lazy({**self._makers(), **makers})

    @cached_property
    def kla(self) -> Lazy:  # type: ignore[override]
        """Between the liquids, on the continuous one's side, per channel volume."""
        return self._for_solutes("mass_transfer")

    def rate_at(self, reaction: Any, concentration: dict[str, Any]) -> Any:
        if reaction.location == "dispersed":
            return (1 - self.holdup) * self.intrinsic_rate(reaction, concentration)
        return super().rate_at(reaction, concentration)


class DropletTrain(ChannelFlow):
    POINT, WALL_TRANSFER = DropletPoint, None
    CLOSURES = {"curvature": taylor.CURVATURE, "mass_transfer": taylor_transfer.MASS_TRANSFER}  # noqa: RUF012

    def add_variables(self) -> None:
        unit = self.unit
        cite(unit, taylor.MUNERA_PARRA, slugs.JOVANOVIC)
        add_variables(unit, {"frequency": ("1/s", 10), "inlet_velocity": ("m/s", 0.01)})
        unit.inlet_droplet_length = Var(initialize=1e-3, bounds=(0, None), units=units.m)
        unit.inlet_slug_length = Var(initialize=1e-3, bounds=(0, None), units=units.m)

    def add_balances(self) -> None:
        super().add_balances()
        unit = self.unit
        at = unit.points[0]
        lengths = (unit.inlet_droplet_length, at.dispersed_velocity), (unit.inlet_slug_length, at.liquid_velocity)
        cell = [(unit.frequency * length, velocity) for length, velocity in lengths]
        equate(unit, "inlet_cell", [(unit.inlet_velocity, at.velocity), *cell])
        for length, velocity in lengths:
            hint(length, guess=velocity / unit.frequency)
        hint(unit.frequency, guess=(lengths[0][1] / lengths[0][0] * lengths[1][1] / lengths[1][0]) ** 0.5)

    def watch(self) -> None:
        unit, at = self.unit, self.unit.points[0]
        message = "The droplets are shorter than the channel is wide. That is not slug flow, as the model assumes."
        check(unit, "regime", unit.inlet_droplet_length / widest(unit), message, low=1)
        message = "A droplet and its slug are {value:.3g} times as long as the channel. The model averages over many."
        check(unit, "flow_regime", at.groups["L_UC"] / unit.length, message, high=1)
        message = (
            "The capillary number is {value:.3g}. Above {high:g} Bretherton's pressure drop over the caps is outside "
            "its range, and the droplets outrun the slugs on a film that is left out."
        )
        _, highest = taylor.FILM.correlations["bretherton"].ranges["Ca"]
        check(unit, "out_of_range", at.groups["Ca"], message, high=highest)
        if is_rectangular(unit) and not is_none(unit.config.friction):
            message = (
                "The pressure drop over the droplets' caps is for round tubes. It is used on this rectangle's "
                "hydraulic diameter, {value:.4g} mm, with no flow through its corners."
            )
            check(unit, "out_of_range", 1000 * unit.diameter, message, high=0)
        signed = {"channel.curvature": [unit.closure("curvature")(at.groups)]}
        signed["channel.mass_transfer"] = [at.kla[name] for name in unit.partitioned]
        for name, values in (pair for pair in signed.items() if pair[1]):
            check(unit, "negative", values, f"{name} is negative: {{value:.3g}}.", low=0, role="refusal")
        if at.has_densities:
            self._watch_regime(at)

    def _watch_regime(self, at: Any) -> None:
        unit, doubt = self.unit, "This may not be slug flow"
        message = f"{doubt}: the Weber number is {{value:.3g}}, and above {{high:g}} inertia can break the droplets up."
        check(unit, "flow_regime", at.groups["We"], message, high=taylor.LIQUID_WEBER)
        buoyancy = (
            abs(at.liquid.need("density") - at.droplets.need("density")) * G * unit.diameter**2 / at.groups["sigma"]
        )
        message = f"{doubt}: the Eötvös number is {{value:.3g}}, and above {{high:g}} the liquids may run in layers."
        check(unit, "flow_regime", buoyancy, message, high=taylor.CAPILLARY_EOTVOS)
