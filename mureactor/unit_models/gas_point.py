"""The conditions at one point of a reactor that holds gas alone, and the limits of that model."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from pyomo.environ import units, value

from mureactor.correlations.constants import ATMOSPHERE
from mureactor.correlations.maths import soft_abs
from mureactor.properties.gas import R
from mureactor.properties.reactions import positive_part
from mureactor.solver.annotations import check
from mureactor.unit_models.axial_point import AxialPoint
from mureactor.unit_models.channel_checks import PLUG_FLOW_BODENSTEIN

# The share of its feed that stays of a gas which reacts away altogether, so that its composition keeps a value.
_LAST_TRACE = 1e-9
# Of a small molecule in air in a room, in m²/s. It decides warnings, and enters no result.
ASSUMED_DIFFUSIVITY = 2e-5
_ASSUMED = " Where no diffusivity is given, this assumes that of a small molecule in air."
# On the isothermal speed of sound. The inertia that is left out adds about its square to the gradient.
MACH_LIMIT = 0.3
# The share of a reactant's concentration that may be lost across a film which is left out.
FILM_LOSS = 0.05
# In kelvin. At 100 kJ/mol and 600 K, that is a sixth of the rate.
_SURFACE_RISE = 5.0
_NO_RATE = 1e-40 * units.mol / (units.m**3 * units.s)


class GasPoint(AxialPoint):
    """An ideal gas, whose volume follows its moles, its pressure and its temperature."""

    holdup: Any = 0.0
    absorption: Any = {}  # noqa: RUF012

    @cached_property
    def positive_gas_flow(self) -> Any:
        return soft_abs(self.gas_flow, _LAST_TRACE * self.inlet.total_flow())

    @cached_property
    def volume_flow(self) -> Any:
        return self.positive_gas_flow * R * self.temperature / self.pressure

    @cached_property
    def gas_velocity(self) -> Any:
        return self.volume_flow / self.unit.area

    @cached_property
    def mole_fraction(self) -> dict[str, Any]:
        if self.unit.component("dispersed_fraction") is not None:
            return {name: self.unit.dispersed_fraction[self.z, name] for name in self.gas_flows}
        return {name: flow / self.positive_gas_flow for name, flow in self.gas_flows.items()}

    @cached_property
    def partial_pressure(self) -> dict[str, Any]:  # type: ignore[override]
        return {name: fraction * self.pressure for name, fraction in self.mole_fraction.items()}

    @cached_property
    def concentration(self) -> dict[str, Any]:
        return self.gas_concentration

    @cached_property
    def surface_concentration(self) -> dict[str, Any]:
        return {name: self.unit.surface_flow[self.z, name] / self.volume_flow for name in self.unit.on_catalyst}

    @cached_property
    def gas_mass_flux(self) -> Any:
        mass_flow = sum(flow * self.gas.molar_mass[name] for name, flow in self.gas_flows.items())
        return soft_abs(mass_flow, _LAST_TRACE * self.inlet.mass_flow()) / self.unit.area

    @cached_property
    def density(self) -> Any:
        return self.gas_mass_flux / self.gas_velocity

    def has_diffusivity(self, name: str) -> bool:
        return self.gas.has("diffusivity", name)

    def likely_diffusivity(self, name: str) -> Any:
        """For warnings. An assumed one goes with T^1.75/P, as in Fuller's method."""
        if self.has_diffusivity(name):
            return self.gas.need("diffusivity", name)
        warmth, thinness = self.temperature / (298.15 * units.K), ATMOSPHERE * units.Pa / self.pressure
        return ASSUMED_DIFFUSIVITY * units.m**2 / units.s * warmth**1.75 * thinness


def watch_inertia(unit: Any, open_share: Any = 1.0) -> None:
    """`open_share` is that of the cross-section through which the gas flows."""
    numbers = [at.gas_velocity / open_share * (at.density / at.pressure) ** 0.5 for at in unit.points.values()]
    message = (
        "The gas reaches {value:.2g} times its isothermal speed of sound. Above {high:g} its inertia matters, which "
        "is left out, and at 1 the flow chokes."
    )
    check(unit, "high_mach", numbers, message, high=MACH_LIMIT)


def watch_missing_film(unit: Any, conductance: Any, remedy: str) -> None:
    """Warn where a film would matter. `conductance` is a low estimate of k_S·a over the diffusivity."""
    reactions = {name: r for name, r in unit.reactions.items() if r.location == unit.SURFACE and not unit.has_film}
    for name in dict.fromkeys(s for r in reactions.values() for s, n in r.stoichiometry.items() if value(n) < 0):
        squares, products = {}, {}
        for z, at in unit.points.items():
            used = positive_part(-at.production(name, reactions))
            most = conductance * at.likely_diffusivity(name) * abs(at.concentration[name])
            # With the rate as the weight, so that a stretch with nothing left to do does not count.
            squares[z], products[z] = used**2, (used + _NO_RATE) * (most + _NO_RATE)
        message = (
            f"Transfer from the gas to the {unit.SURFACE} is taken to be instant, but {name} is used at about "
            f"{{value:.2g}} times the most that could cross the film. Give {remedy}."
        )
        message += "" if unit.points[1].has_diffusivity(name) else _ASSUMED
        check(unit, "film_resistance", unit.mesh.mean(squares) / unit.mesh.mean(products), message, high=FILM_LOSS)


def watch_surface_heat(unit: Any, conductance: Any) -> None:
    """Warn where the catalyst would not be at the gas's temperature. Heat crosses a gas's film much as matter does.

    `conductance` is as for `watch_missing_film`, and serves where the unit has no film.
    """
    reactions = {name: r for name, r in unit.reactions.items() if r.location == unit.SURFACE}
    if not (species := [name for reaction in reactions.values() for name in reaction.stoichiometry]):
        return
    rises, heats, gas = {}, {}, unit.packages["gas"]
    molar_heats = {name: gas.molar_heat_capacity(name) for name in gas.species}
    for z, at in unit.points.items():
        transfer = at.ksa[species[0]] if unit.has_film else conductance * at.likely_diffusivity(species[0])
        capacity = sum(amount * molar_heats[name] for name, amount in at.concentration.items())
        heats[z] = abs(sum(unit.heats[name].standard * at.rates[name] for name in reactions))
        rises[z] = heats[z] ** 2 / (transfer * capacity)
    message = (
        "The catalyst is taken to be at the gas's temperature, but its heat of reaction could set the two about "
        "{value:.2g} K apart. Use smaller particles, or a weaker feed."
    )
    rise = unit.mesh.mean(rises) / (unit.mesh.mean(heats) + _NO_RATE * units.J / units.mol)
    check(unit, "catalyst_temperature", rise, message, high=_SURFACE_RISE)


def watch_back_mixing(unit: Any, dispersion: Callable[[Any], Any]) -> None:
    """Warn where plug flow is doubtful. `dispersion` gives the coefficient at the inlet from a diffusivity."""
    at = unit.points[0]
    message = (
        "The gas is taken to be in plug flow, which is doubtful here and may overstate a conversion: its Bodenstein "
        "number is {value:.3g}, and should be above {low:g}."
    )
    message += "" if all(map(at.has_diffusivity, unit.active_gases)) else _ASSUMED
    if numbers := [at.gas_velocity * unit.length / dispersion(at.likely_diffusivity(s)) for s in unit.active_gases]:
        check(unit, "plug_flow", numbers, message, low=PLUG_FLOW_BODENSTEIN)
