"""The conditions at one point of a channel: the unit cell's shape, the gradient, transfer and reaction."""

from functools import cached_property
from math import pi
from typing import Any

from pyomo.environ import sin, units, value

from mureactor.correlations import taylor, taylor_transfer
from mureactor.correlations.constants import GRAVITY
from mureactor.correlations.maths import soft_abs
from mureactor.properties.gas import R
from mureactor.unit_models.axial_point import AxialPoint
from mureactor.unit_models.closures import Lazy, is_none
from mureactor.unit_models.film import limited

G = GRAVITY * units.m / units.s**2
# Equal to 1. With it a group's units cancel as they stand, which IDAES's reports need under a fractional power.
PER_PASCAL = units.kg / (units.m * units.s**2 * units.Pa)
# Closures see lengths that are rounded off to stay positive, within this share of the diameter of zero.
ROUNDING = 1e-3
# A concentration below this share of its scale counts as run out.
RUN_OUT = 1e-6
# A trace, as a share of saturation. Holding an enhanced solute below it would change nothing, and stiffen the solve.
TRACE = 1e-4


class LiquidPoint(AxialPoint):
    """A channel with no bubbles."""

    holdup: Any = 1.0
    absorption: Any = {}  # noqa: RUF012
    partial_pressure: Any = {}  # noqa: RUF012

    @cached_property
    def velocity(self) -> Any:
        return self.unit.liquid_velocity

    @cached_property
    def friction(self) -> Any:
        return self.unit.poiseuille * self.viscosity * self.velocity / self.unit.diameter**2

    @cached_property
    def gradient(self) -> Any:
        head = self.holdup * self.liquid.need("density") * G * sin(self.unit.slope)
        return head if is_none(self.unit.config.friction) else head + self.friction

    def reynolds(self, velocity: Any) -> Any:
        return self.liquid.need("density") * velocity * self.unit.diameter / (self.viscosity * PER_PASCAL)

    def _makers(self) -> dict[str, Any]:
        return {
            "Re_tp": lambda: self.reynolds(self.velocity),
            "Re_l": lambda: self.reynolds(self.unit.liquid_velocity),
            "U": lambda: self.velocity,
            "u_l": lambda: self.unit.liquid_velocity,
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
        amounts = {"liquid": self.holdup, "gas": 1 - self.holdup, "wall": 4 / self.unit.diameter * self.unit.homotopy}
        return amounts[reaction.location] * self.intrinsic_rate(reaction, concentration)


class TaylorPoint(LiquidPoint):
    """`bubble_length` and `slug_length` turn negative where Taylor flow has ended, which the unit then refuses."""

    def __init__(self, unit: Any, z: float) -> None:
        super().__init__(unit, z)
        # Newton may pass through a negative flow on its way.
        self.positive_gas_flow = soft_abs(self.gas_flow, RUN_OUT * unit.state("gas_inlet").total_flow())
        self.mole_fraction = {name: flow / self.positive_gas_flow for name, flow in self.gas_flows.items()}
        self.partial_pressure = {name: share * self.pressure for name, share in self.mole_fraction.items()}
        self.gas_velocity = self.positive_gas_flow * R * self.temperature / (self.pressure * unit.area)
        self.velocity = unit.liquid_velocity + self.gas_velocity
        self.film = 0.0 if is_none(unit.config.film) else limited(unit.film[z], unit.film_limit)
        self.film_thickness = self.film * unit.diameter
        self.bubble_velocity = self.velocity * unit.closure("slip")(self.groups)
        self.bubble_diameter = unit.diameter * (1 - 2 * self.film)
        self.cell_length = self.bubble_velocity / unit.frequency
        gas_length = self.gas_velocity / (unit.frequency * (1 - 2 * self.film) ** 2)
        self.bubble_length = gas_length - 2 / 3 * self.bubble_diameter
        self.slug_length = self.cell_length - self.bubble_length - self.bubble_diameter
        self.holdup = 1 - self.gas_velocity / self.bubble_velocity

    def _positive(self, length: Any) -> Any:
        return (length + soft_abs(length, ROUNDING * self.unit.diameter)) / 2

    @cached_property
    def gas_mass_flux(self) -> Any:
        molar_mass = sum(share * self.gas.molar_mass[name] for name, share in self.mole_fraction.items())
        return molar_mass * self.positive_gas_flow / self.unit.area

    @cached_property
    def weber(self) -> dict[str, Any]:
        """Each phase's, on its own superficial velocity and density."""
        liquid = self.liquid.need("density") * self.unit.liquid_velocity**2
        momentum = {"liquid": liquid, "gas": self.gas_mass_flux * self.gas_velocity}
        return {
            phase: flux * self.unit.diameter / self.liquid.need("surface_tension") for phase, flux in momentum.items()
        }

    def _makers(self) -> dict[str, Any]:
        unit = self.unit

        def capillary(velocity: Any) -> Any:
            return self.viscosity * velocity / self.liquid.need("surface_tension") * units.N / (units.Pa * units.m**2)

        return {
            **super()._makers(),
            "Ca": lambda: capillary(self.bubble_velocity),
            "Re": lambda: self.reynolds(self.bubble_velocity),
            "We": lambda: self.groups["Ca"] * self.groups["Re"],
            "Ca_tp": lambda: capillary(self.velocity),
            "Re_g": lambda: self.gas_mass_flux * unit.diameter / (self.gas_viscosity * PER_PASCAL),
            "U_B": lambda: self.bubble_velocity,
            "u_g": lambda: self.gas_velocity,
            "sigma": lambda: self.liquid.need("surface_tension"),
            "film": lambda: self.film,
            "delta": lambda: self.film_thickness,
            "d_B": lambda: self.bubble_diameter,
            "L_B": lambda: self._positive(self.bubble_length),
            "L_S": lambda: self._positive(self.slug_length),
            "L_UC": lambda: self.cell_length,
            "eps_G": lambda: 1 - self.holdup,
            "C": lambda: unit.closure("curvature")(self.groups),
        }

    def _solute_makers(self, diffusivity: Any) -> dict[str, Any]:
        makers = super()._solute_makers(diffusivity)
        if not is_none(self.unit.config.film):
            makers["Fo"] = lambda: diffusivity() * self.groups["L_B"] / (self.bubble_velocity * self.film_thickness**2)
        return makers

    @cached_property
    def friction(self) -> Any:
        return self.unit.closure("friction")(self.groups)

    @cached_property
    def kla(self) -> Lazy:
        """Gas to liquid with no reaction, per channel volume."""
        return self._for_solutes("mass_transfer")

    @cached_property
    def interfacial_area(self) -> Any:
        """Per channel volume."""
        area = taylor.bubble_area(self.bubble_diameter, self.groups["L_B"])
        return area / (pi / 4 * self.unit.diameter**2 * self.cell_length)

    @cached_property
    def saturation(self) -> dict[str, Any]:
        return {name: self.liquid.solubility[name] * self.partial_pressure[name] for name in self.unit.volatile}

    @cached_property
    def physical_absorption(self) -> dict[str, Any]:
        """Past the end of Taylor flow it fades away, so that the equations keep a solution that shows where that is."""
        shortfall = (abs(self.bubble_length) - self.bubble_length) / (2 * self.bubble_diameter)
        fade = 1 - (2 * shortfall) ** 2
        return {s: fade * self.kla[s] * (full - self.concentration[s]) for s, full in self.saturation.items()}

    @cached_property
    def enhancement(self) -> dict[str, Any]:
        return {s: self.unit.enhancement[self.z, s] if s in self.unit.enhanced else 1.0 for s in self.unit.volatile}

    def reagents(self, solute: str) -> dict[str, Any]:
        """The moles of each other reactant that one mole of an enhanced solute takes."""
        counts = self.unit.reactions[self.unit.enhanced[solute]].stoichiometry
        return {name: n / counts[solute] for name, n in counts.items() if name != solute and value(n) < 0}

    def _present(self, name: str) -> Any:
        """A reagent's concentration, kept positive."""
        fed = abs(self.inlet.conc_mol_comp[name]) + RUN_OUT * self.unit.solute_scale()
        return soft_abs(self.concentration[name], RUN_OUT * fed)

    def _saturated(self, solute: str) -> Any:
        fed = abs(self.unit.points[0].saturation[solute]) + RUN_OUT**2 * self.liquid.solubility[solute] * self.pressure
        return soft_abs(self.saturation[solute], TRACE * fed)

    def rate_constant(self, solute: str) -> Any:
        """Of an enhanced solute's reaction, taken as first order in it."""
        reaction, saturated = self.unit.reactions[self.unit.enhanced[solute]], self._saturated(solute)
        present = {**self.concentration, **{name: self._present(name) for name in self.reagents(solute)}}
        rate = self.intrinsic_rate(reaction, {**present, solute: saturated})
        return -reaction.stoichiometry[solute] * rate / saturated

    def hatta_squared(self, solute: str) -> Any:
        """With k_L averaged over the bubble."""
        coefficient = self.kla[solute] / self.interfacial_area
        return self.rate_constant(solute) * self.liquid.need("diffusivity", solute) / coefficient**2

    def theoretical_enhancement(self, solute: str) -> Any:
        if not (reagents := self.reagents(solute)):
            return taylor_transfer.pseudo_first_order_enhancement(self.hatta_squared(solute))
        arriving = self.liquid.need("diffusivity", solute) * self._saturated(solute)
        demand = sum(
            n * arriving / (self.liquid.need("diffusivity", s) * self._present(s)) for s, n in reagents.items()
        )
        return taylor_transfer.decoursey_enhancement(self.hatta_squared(solute), 1 / demand)

    def _has_reagents(self, solute: str) -> Any:
        """1, until a reagent runs out. Below zero it is negative, which brings an undershoot back."""
        sign = 1.0
        for name in self.reagents(solute):
            sign = sign * self.concentration[name] / self._present(name)
        return sign

    @cached_property
    def absorption(self) -> dict[str, Any]:  # type: ignore[override]
        """From the gas, per channel volume."""
        rates = dict(self.physical_absorption)
        for name in self.unit.enhanced:
            rates[name] = rates[name] * (1 + self._has_reagents(name) * (self.enhancement[name] - 1))
        return rates

    def _rate(self, name: str) -> Any:
        rate = super()._rate(name)
        for solute in [solute for solute, reaction in self.unit.enhanced.items() if reaction == name]:
            factor = self.enhancement[solute]
            rate = rate / soft_abs(1, TRACE * self.unit.points[0].rate_constant(solute) / self.kla[solute])
            # By surface renewal, only 1/E² of what dissolves gets through to the bulk.
            reacted = self._has_reagents(solute) * (factor - 1 / factor) * self.physical_absorption[solute]
            reacted = self.absorption[solute] if self.unit.config.empty_bulk else reacted
            rate = rate - reacted / self.unit.reactions[name].stoichiometry[solute]
        return rate
