"""The conditions at one point of a channel full of liquid: the gradient, transfer and reaction."""

from functools import cached_property
from typing import Any

from pyomo.environ import sin, units

from mureactor.correlations.constants import GRAVITY
from mureactor.unit_models.axial_point import AxialPoint
from mureactor.unit_models.closures import Lazy, is_none

G = GRAVITY * units.m / units.s**2
# Equal to 1. With it a group's units cancel as they stand, which IDAES's reports need under a fractional power.
PER_PASCAL = units.kg / (units.m * units.s**2 * units.Pa)


class LiquidPoint(AxialPoint):
    """A channel with no bubbles."""

    holdup: Any = 1.0
    absorption: Any = {}  # noqa: RUF012
    partial_pressure: Any = {}  # noqa: RUF012

    @cached_property
    def velocity(self) -> Any:
        return self.liquid_velocity

    @cached_property
    def laminar_friction(self) -> Any:
        return self.unit.poiseuille * self.viscosity * self.velocity / self.unit.diameter**2

    @cached_property
    def friction(self) -> Any:
        return self.laminar_friction

    @cached_property
    def gradient(self) -> Any:
        head = 0 * units.Pa / units.m
        if self.liquid.has("density"):
            head = self.holdup * self.liquid.need("density") * G * sin(self.unit.slope)
        return head if is_none(self.unit.config.friction) else head + self.friction

    def reynolds(self, velocity: Any) -> Any:
        return self.liquid.need("density") * velocity * self.unit.diameter / (self.viscosity * PER_PASCAL)

    def _makers(self) -> dict[str, Any]:
        return {
            "Re_tp": lambda: self.reynolds(self.velocity),
            "Re_l": lambda: self.reynolds(self.liquid_velocity),
            "U": lambda: self.velocity,
            "u_l": lambda: self.liquid_velocity,
            "d": lambda: self.unit.diameter,
            "mu": lambda: self.viscosity,
        }

    @cached_property
    def groups(self) -> Lazy:
        return Lazy(self._makers())

    def _solute_makers(self, diffusivity: Any) -> dict[str, Any]:
        return {
            "D_m": diffusivity,
            "Sc": lambda: self.viscosity * PER_PASCAL / (self.liquid.need("density") * diffusivity()),
            "Gz": lambda: self.velocity * self.unit.diameter**2 / (diffusivity() * self.unit.length),
        }

    def _solute_groups(self, name: str) -> Lazy:
        return Lazy({**self.groups.makers, **self._solute_makers(lambda: self.liquid.need("diffusivity", name))})

    @cached_property
    def ksa(self) -> Lazy:
        """Liquid to wall, per channel volume."""
        return self._for_solutes("wall_transfer")

    def rate_at(self, reaction: Any, concentration: dict[str, Any]) -> Any:
        # The homotopy also eases in the balance at the wall, which no short channel would.
        wall = self.unit.perimeter / self.unit.area * self.unit.homotopy
        amounts = {"liquid": self.holdup, "gas": 1 - self.holdup, "wall": wall}
        return amounts[reaction.location] * self.intrinsic_rate(reaction, concentration)
