"""The conditions at one point of a packed bed: velocities, gradients, and the groups that its closures take."""

from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from typing import Any

from pyomo.environ import units

from mureactor.correlations import packed_bed as correlations
from mureactor.correlations.maths import soft_abs
from mureactor.properties.gas import R
from mureactor.properties.reactions import positive_part
from mureactor.unit_models.axial_point import AxialPoint
from mureactor.unit_models.closures import Lazy
from mureactor.unit_models.gas_point import GasPoint

# The share of the gas feed below which the gas counts as used up, and stops dissolving.
GAS_USED_UP = 1e-6
_NO_FEED = 1e-24


class BedPoint(AxialPoint):
    @cached_property
    def positive_gas_flow(self) -> Any:
        return self._positive_sum(self.gas_flows.values(), dict.fromkeys(self.gas_flows, 1))

    def _positive_sum(self, flows: Iterable[Any], weights: Mapping[str, Any]) -> Any:
        """Where all of the gas can dissolve, a trace of it stays, so that its composition and groups keep a value."""
        feed, typical = self.unit.state("gas_inlet").flow_mol_comp, self.unit.config.typical_gas_flow
        fed = sum(weights[name] * flow for name, flow in feed.items())
        if typical is not None:
            # The feed itself may be nothing, or round-off below that.
            parts = {name: positive_part(flow) + _NO_FEED * typical for name, flow in feed.items()}
            fed = typical * sum(weights[name] * part for name, part in parts.items()) / sum(parts.values())
        return soft_abs(sum(map(positive_part, flows)), GAS_USED_UP * fed) if self.unit.volatile else sum(flows)

    @cached_property
    def gas_left(self) -> Any:
        """1, until the gas is used up."""
        return sum(map(positive_part, self.gas_flows.values())) / self.positive_gas_flow

    def _two_phase(self, closure: str) -> Any:
        """A closure that is 1 in a bed full of liquid. Correlations approach that too slowly, or never."""
        found = self.unit.closures[closure](self.groups)
        return 1 + self.gas_left * (found - 1) if self.unit.volatile else found

    @cached_property
    def mole_fraction(self) -> dict[str, Any]:
        if self.unit.component("dispersed_fraction") is not None:
            return {name: self.unit.dispersed_fraction[self.z, name] for name in self.gas_flows}
        return {name: flow / self.positive_gas_flow for name, flow in self.gas_flows.items()}

    @cached_property
    def partial_pressure(self) -> dict[str, Any]:
        return {name: fraction * self.pressure for name, fraction in self.mole_fraction.items()}

    @cached_property
    def gas_velocity(self) -> Any:
        return self.positive_gas_flow * R * self.temperature / (self.pressure * self.unit.area)

    @cached_property
    def gas_mass_flux(self) -> Any:
        mass_flows = (flow * self.gas.molar_mass[name] for name, flow in self.gas_flows.items())
        return self._positive_sum(mass_flows, self.gas.molar_mass) / self.unit.area

    @cached_property
    def gas_gradient(self) -> Any:
        density, bed = self.gas_mass_flux / self.gas_velocity, self.unit
        viscosity = self.gas_viscosity
        return correlations.ergun_gradient(self.gas_velocity, density, viscosity, bed.voidage, bed.particle_diameter)

    @cached_property
    def liquid_gradient(self) -> Any:
        bed, density, viscosity = self.unit, self.liquid.need("density"), self.viscosity
        return correlations.ergun_gradient(self.liquid_velocity, density, viscosity, bed.voidage, bed.particle_diameter)

    @cached_property
    def gradient(self) -> Any:
        if self.unit.config.friction == "none":
            return 0 * units.Pa / units.m
        if self.gas is None:
            return self.liquid_gradient
        return self._two_phase("friction") * (self.liquid_gradient + self.gas_gradient)

    @cached_property
    def holdup(self) -> Any:
        if self.gas is None:
            return 1.0
        return self._two_phase("holdup") if "holdup" in self.unit.closures else self.unit.liquid_holdup

    @cached_property
    def groups(self) -> Lazy:
        bed, liquid = self.unit, self.liquid
        velocity, size = self.liquid_velocity, bed.particle_diameter
        makers = {
            "Re_l": lambda: liquid.need("density") * velocity * size / self.viscosity,
            "We_l": lambda: liquid.need("density") * velocity**2 * size / liquid.need("surface_tension"),
            "voidage": lambda: bed.voidage,
            "holdup": lambda: self.holdup,
            "u_l": lambda: velocity,
            "d_p": lambda: size,
        }
        if self.gas is not None:
            makers["Re_g"] = lambda: self.gas_mass_flux * size / self.gas_viscosity
            makers["chi"] = lambda: (self.liquid_gradient / self.gas_gradient) ** 0.5
            makers["u_g"] = lambda: self.gas_velocity
            makers["rho_g"] = lambda: self.gas_mass_flux / self.gas_velocity
        return Lazy(makers)

    def _solute_groups(self, name: str) -> Lazy:
        bed, liquid = self.unit, self.liquid

        def diffusivity() -> Any:
            return liquid.need("diffusivity", name)

        def peclet() -> Any:
            return self.liquid_velocity / (bed.voidage * self.holdup) * bed.particle_diameter / diffusivity()

        def schmidt() -> Any:
            return self.viscosity / (liquid.need("density") * diffusivity())

        return Lazy({**self.groups.makers, "D_m": diffusivity, "Pe_m": peclet, "Sc": schmidt})

    @cached_property
    def dispersion(self) -> Lazy:
        return self._for_solutes("dispersion")

    @cached_property
    def kla(self) -> Lazy:  # type: ignore[override]
        return self._for_solutes("kla")

    @cached_property
    def sherwood(self) -> Lazy:
        return self._for_solutes("sherwood")

    @cached_property
    def ksa(self) -> Lazy:
        bed, carrier = self.unit, self.gas if self.liquid is None else self.liquid
        if bed.config.sherwood is None:
            return self._for_solutes("ksa")

        def maker(name: str) -> Any:
            return lambda: correlations.ksa_from_sherwood(
                self.sherwood[name], carrier.need("diffusivity", name), bed.voidage, bed.particle_diameter
            )

        return Lazy({name: maker(name) for name in self.concentration})

    @cached_property
    def gas_dispersion(self) -> dict[str, Any]:
        """Each species' coefficient. Its diffusivity in the mixture follows Blanc's law."""
        gas, kelvin, pascal = self.gas, self.temperature / units.K, self.pressure / units.Pa

        def binary(*pair: str) -> Any:
            masses = [gas.molar_mass[name] / (units.kg / units.mol) for name in pair]
            volumes = [gas.need("diffusion_volume", name) for name in pair]
            return correlations.fuller_diffusivity(kelvin, pascal, masses, volumes) * units.m**2 / units.s

        def groups(name: str) -> Lazy:
            def diffusivity() -> Any:
                return 1 / sum(fraction / binary(name, other) for other, fraction in self.mole_fraction.items())

            return Lazy({**self.groups.makers, "D_m": diffusivity})

        return {name: self.unit.closure("gas_dispersion")(groups(name)) for name in gas.species}

    @cached_property
    def absorption(self) -> dict[str, Any]:
        """Transfer from the gas to the liquid, per bed volume.

        It fades as the last of the gas goes, but for what a supersaturated liquid gives off: that starts a new gas.
        """
        if not (volatile := self.unit.volatile):
            return {}
        solubility = self.liquid.solubility
        excess = positive_part(sum(self.concentration[s] / solubility[s] for s in volatile) - self.pressure)
        leaving = 1 - (1 - self.gas_left) * self.pressure / (self.pressure + excess)
        return {
            s: self.kla[s] * (solubility[s] * self.partial_pressure[s] - leaving * self.concentration[s])
            for s in volatile
        }

    def rate_at(self, reaction: Any, concentration: dict[str, Any]) -> Any:
        bed, location = self.unit, reaction.location
        transfer: Any = {}
        if location == "liquid":
            amount = bed.voidage * self.holdup
        elif location == "gas":
            amount = bed.voidage * (1 - self.holdup)
        elif location == "interface":
            amount = bed.interfacial_area
        elif location == "catalyst":
            # The homotopy also eases in the balance at the surface, which no short bed would.
            amount = (bed.catalyst_loading if reaction.per_mass else 1 - bed.voidage) * bed.homotopy
        else:
            amount = correlations.particle_area(bed.voidage, bed.particle_diameter)
            transfer = Lazy({name: lambda name=name: self.ksa[name] / amount for name in concentration})  # type: ignore
        return amount * self.intrinsic_rate(reaction, concentration, transfer)


class GasBedPoint(GasPoint, BedPoint):  # type: ignore[misc]
    """With gas alone, the groups that closures know as the liquid's are the gas's."""

    @cached_property
    def gradient(self) -> Any:
        return 0 * units.Pa / units.m if self.unit.config.friction == "none" else self.gas_gradient

    @cached_property
    def groups(self) -> Lazy:
        bed = self.unit
        makers = {
            **dict.fromkeys(["Re_l", "Re_g"], lambda: self.gas_mass_flux * bed.particle_diameter / self.gas_viscosity),
            **dict.fromkeys(["u_l", "u_g"], lambda: self.gas_velocity),
            "voidage": lambda: bed.voidage,
            "holdup": lambda: 0.0,
            "d_p": lambda: bed.particle_diameter,
        }
        return Lazy(makers)

    def _solute_groups(self, name: str) -> Lazy:
        bed, diffusivity = self.unit, partial(self.gas.need, "diffusivity", name)
        makers: dict[str, Any] = {
            "D_m": diffusivity,
            "Pe_m": lambda: self.gas_velocity / bed.voidage * bed.particle_diameter / diffusivity(),
            "Sc": lambda: self.gas_viscosity / (self.density * diffusivity()),
        }
        return Lazy({**self.groups.makers, **makers})
