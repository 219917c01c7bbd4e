"""One bubble and one slug of Taylor flow: their sizes, and the groups that the closures take."""

from functools import cached_property
from math import pi
from typing import Any

from pyomo.environ import units

from mureactor.correlations import taylor
from mureactor.correlations.maths import soft_abs
from mureactor.properties.reactions import positive_part
from mureactor.unit_models.channel_point import PER_PASCAL
from mureactor.unit_models.closures import Lazy, is_none
from mureactor.unit_models.cross_section import ROUND_POISEUILLE, is_rectangular
from mureactor.unit_models.film import limited

# Closures see lengths that are rounded off to stay positive, within this share of the diameter of zero.
# The body's is the less, since k_L·a goes with its root.
SLUG_ROUNDING, BODY_ROUNDING = 1e-3, 1e-5


class TaylorCell:
    """The cell at a point of a channel. Where the gas is too little for one, it is topped up to a bubble with no body.

    The closures thus see Taylor flow everywhere. `fill` is the share of the cell's gas that is really there, and
    `body` the bubble's length without its caps, which is negative where `fill` is below 1.
    """

    def __init__(self, point: Any) -> None:
        self.point, self.unit = point, point.unit
        unit = self.unit
        self.film = 0.0 if is_none(unit.config.film) else limited(unit.film[point.z], unit.film_limit)
        self.film_thickness = self.film * unit.diameter
        self.bubble_diameter = unit.diameter * (1 - 2 * self.film)
        # The bubble's share of the cross-section.
        self.section = (1 - unit.gutters) * (1 - 2 * self.film) ** 2
        self.least_gas_velocity = unit.frequency * self.section * 2 / 3 * self.bubble_diameter
        self.body = self.body_for(point.gas_velocity)
        self.gas_velocity = point.gas_velocity + unit.frequency * self.section * positive_part(-self.body)
        self.fill = point.gas_velocity / self.gas_velocity
        self.velocity = point.liquid_velocity + self.gas_velocity
        self.groups = Lazy(self._makers())
        self.slip = unit.closure("slip")(self.groups)
        if unit.closure("slip").correlation is not None:
            # These take the film as the only liquid at rest. A number or a formula is the user's whole U_B/U.
            self.slip = self.slip / (1 - unit.gutters)
        self.bubble_velocity = self.velocity * self.slip
        self.length = self.bubble_velocity / unit.frequency
        self.slug_length = self.length - positive_part(self.body) - self.bubble_diameter

    def body_for(self, gas_velocity: Any) -> Any:
        """The length, without their caps, of bubbles that carry this much gas."""
        return (gas_velocity / self.least_gas_velocity - 1) * 2 / 3 * self.bubble_diameter

    def _positive(self, length: Any, rounding: float) -> Any:
        """(x + √(x² + w²))/2, arranged so that it keeps its digits below zero."""
        width = rounding * self.unit.diameter
        return positive_part(length) + width**2 / (2 * (soft_abs(length, width) + abs(length)))

    def _positive_body(self) -> Any:
        if "mass_transfer" in self.unit.closures and self.unit.closure("mass_transfer").is_named("yue_2009"):
            # It vanishes with the body, and is refused past that. Mirrored, it lets a solve get through to say where.
            return soft_abs(self.body, SLUG_ROUNDING * self.unit.diameter)
        return self._positive(self.body, BODY_ROUNDING)

    def _makers(self) -> dict[str, Any]:
        unit, point = self.unit, self.point

        def capillary(velocity: Any) -> Any:
            return point.viscosity * velocity / point.liquid.need("surface_tension") * units.N / (units.Pa * units.m**2)

        return {
            **point._makers(),
            "U": lambda: self.velocity,
            "Re_tp": lambda: point.reynolds(self.velocity),
            "Ca": lambda: capillary(self.bubble_velocity),
            "Re": lambda: point.reynolds(self.bubble_velocity),
            "We": lambda: self.groups["Ca"] * self.groups["Re"],
            "Ca_tp": lambda: capillary(self.velocity),
            "Re_g": lambda: point.gas_density * self.gas_velocity * unit.diameter / (point.gas_viscosity * PER_PASCAL),
            "U_B": lambda: self.bubble_velocity,
            "u_g": lambda: self.gas_velocity,
            "sigma": lambda: point.liquid.need("surface_tension"),
            "film": lambda: self.film,
            "delta": lambda: self.film_thickness,
            "d_B": lambda: self.bubble_diameter,
            "L_B": self._positive_body,
            "L_S": lambda: self._positive(self.slug_length, SLUG_ROUNDING),
            "L_UC": lambda: self.length,
            "eps_G": lambda: self.gas_velocity / self.bubble_velocity,
            "C": lambda: unit.closure("curvature")(self.groups),
        }

    def solute_groups(self, name: str) -> Lazy:
        own = self.point._solute_groups(name)
        makers = {**own.makers, **self.groups.makers, "Gz": lambda: own["Gz"] * self.velocity / self.point.velocity}
        if not is_none(self.unit.config.film):
            makers["Fo"] = lambda: own["D_m"] * self.groups["L_B"] / (self.bubble_velocity * self.film_thickness**2)
        return Lazy(makers)

    def _for_solutes(self, closure: str) -> Lazy:
        def maker(name: str) -> Any:
            return lambda: self.unit.closure(closure)(self.solute_groups(name))

        return Lazy({name: maker(name) for name in self.point.liquid.species})

    @cached_property
    def friction(self) -> Any:
        closure, groups = self.unit.closure("friction"), self.groups
        if is_rectangular(self.unit) and closure.correlation is not None:
            # The correlations take mu only for a round tube's 32·mu·U/d², so this gives their slugs the exact duct's.
            in_duct = self.point.viscosity * self.unit.poiseuille / ROUND_POISEUILLE
            groups = Lazy({**groups.makers, "mu": lambda: in_duct})
        return closure(groups)

    @cached_property
    def kla(self) -> Lazy:
        """Gas to liquid with no reaction, per channel volume."""
        return self._for_solutes("mass_transfer")

    @cached_property
    def ksa(self) -> Lazy:
        """Liquid to wall, per channel volume."""
        return self._for_solutes("wall_transfer")

    @cached_property
    def interfacial_area(self) -> Any:
        """Per channel volume, as in a round tube of the hydraulic diameter."""
        area = taylor.bubble_area(self.bubble_diameter, self.groups["L_B"])
        return area / (pi / 4 * self.unit.diameter**2 * self.length)
