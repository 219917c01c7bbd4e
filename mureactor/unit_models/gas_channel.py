"""Gas alone in a channel: compressible laminar flow, taken as a plug."""

from functools import cached_property
from math import pi
from typing import Any

from pyomo.environ import sin

from mureactor.solver.annotations import check
from mureactor.unit_models.channel_flow import ChannelFlow
from mureactor.unit_models.channel_point import PER_PASCAL, G
from mureactor.unit_models.closures import Lazy, is_none
from mureactor.unit_models.gas_point import GasPoint, watch_back_mixing, watch_inertia, watch_missing_film

# Above this Knudsen number, slip at the wall lowers a tube's gradient by some 8 % or more.
_KNUDSEN = 0.01
# Of developed laminar flow in a round tube whose wall takes up all that reaches it (Graetz's limit).
_LEAST_SHERWOOD = 3.66


class GasChannelPoint(GasPoint):
    @cached_property
    def velocity(self) -> Any:
        return self.gas_velocity

    @cached_property
    def gradient(self) -> Any:
        unit = self.unit
        head = self.density * G * sin(unit.slope)
        if is_none(unit.config.friction):
            return head
        return head + unit.poiseuille * self.gas_viscosity * self.velocity / unit.diameter**2

    @cached_property
    def groups(self) -> Lazy:
        """Those that closures know as the liquid's are the gas's."""
        diameter = self.unit.diameter
        makers = {
            **dict.fromkeys(
                ["Re_tp", "Re_l", "Re_g"], lambda: self.gas_mass_flux * diameter / (self.gas_viscosity * PER_PASCAL)
            ),
            **dict.fromkeys(["U", "u_l", "u_g"], lambda: self.velocity),
            "d": lambda: diameter,
            "mu": lambda: self.gas_viscosity,
        }
        return Lazy(makers)

    def _solute_groups(self, name: str) -> Lazy:
        unit = self.unit

        def diffusivity() -> Any:
            return self.gas.need("diffusivity", name)

        makers = {
            "D_m": diffusivity,
            "Sc": lambda: self.gas_viscosity * PER_PASCAL / (self.density * diffusivity()),
            "Gz": lambda: self.velocity * unit.diameter**2 / (diffusivity() * unit.length),
        }
        return Lazy({**self.groups.makers, **makers})

    @cached_property
    def ksa(self) -> Lazy:
        return self._for_solutes("wall_transfer")

    def rate_at(self, reaction: Any, concentration: dict[str, Any]) -> Any:
        unit = self.unit
        # The homotopy also eases in the balance at the wall, which no short channel would.
        amount = unit.perimeter / unit.area * unit.homotopy if reaction.location == "wall" else 1.0
        return amount * self.intrinsic_rate(reaction, concentration)


class GasFlow(ChannelFlow):
    POINT, WALL_TRANSFER = GasChannelPoint, None

    def watch(self) -> None:
        unit = self.unit
        if not is_none(unit.config.friction):
            watch_inertia(unit)
            self._watch_slip()
        watch_missing_film(unit, 4 * _LEAST_SHERWOOD / unit.diameter**2, 'channel.wall_transfer = "graetz"')
        # Taylor and Aris's dispersion.
        watch_back_mixing(unit, lambda own: own + (unit.points[0].velocity * unit.diameter) ** 2 / (192 * own))

    def _watch_slip(self) -> None:
        """By the mean free path of kinetic theory, μ·√(π/(2·ρ·P))."""
        paths = [at.gas_viscosity * (pi / (2 * at.density * at.pressure)) ** 0.5 for at in self.unit.points.values()]
        message = (
            "The Knudsen number reaches {value:.2g}. Above {high:g} the gas slips at the wall, which is left out, so "
            "the pressure drop is overstated."
        )
        check(self.unit, "flow_regime", [path / self.unit.diameter for path in paths], message, high=_KNUDSEN)
