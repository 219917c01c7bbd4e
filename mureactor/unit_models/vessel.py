"""What a stirred tank and a batch share: well-mixed contents, with any catalyst as a slurry."""

from functools import cached_property
from typing import Any

from pyomo.environ import units

from mureactor.errors import InputError
from mureactor.unit_models.axial import AxialUnit
from mureactor.unit_models.axial_point import AxialPoint
from mureactor.unit_models.base import add_variables, option
from mureactor.unit_models.closures import Lazy


class VesselPoint(AxialPoint):
    """A vessel's volume is that of its liquids, in which a gas takes no room. Two liquids share it as they flow."""

    gradient: Any = 0 * units.Pa / units.m
    # The liquid's volume over the one that the balances are written for.
    filling: Any = 1

    @cached_property
    def holdup(self) -> Any:
        if not self.unit.has_droplets:
            return 1.0
        return self.liquid_velocity / (self.liquid_velocity + self.dispersed_velocity)

    @cached_property
    def partial_pressure(self) -> dict[str, Any]:  # type: ignore[override]
        return {name: fraction * self.pressure for name, fraction in self.mole_fraction.items()}

    mole_fraction: Any

    @cached_property
    def kla(self) -> Lazy:  # type: ignore[override]
        return Lazy(dict.fromkeys(self.concentration, lambda: self.unit.kla * self.filling))

    @cached_property
    def ksa(self) -> Lazy:
        return Lazy(dict.fromkeys(self.concentration, lambda: self.unit.ksa * self.filling))

    @cached_property
    def absorption(self) -> dict[str, Any]:
        return {
            name: self.kla[name]
            * (self.liquid.solubility[name] * self.partial_pressure[name] - self.concentration[name])
            for name in self.unit.volatile
        }

    def rate_at(self, reaction: Any, concentration: dict[str, Any]) -> Any:
        if reaction.location == "catalyst":
            # The homotopy also eases in the balance at the surface, which no small vessel would.
            amount = self.unit.catalyst_loading * self.unit.homotopy
        else:
            amount = self.holdup * self.filling if reaction.location == "liquid" else 1 - self.holdup
        return amount * self.intrinsic_rate(reaction, concentration)


class Vessel(AxialUnit):
    """A subclass adds the `area` and the `length` that make its balances a tube's, and then its contents."""

    CONFIG = AxialUnit.CONFIG()
    option(CONFIG, "film", "Whether the catalyst lies behind a film, with the variable ksa", False, bool)
    LOCATIONS, SURFACE = ("liquid", "gas", "dispersed", "catalyst"), "catalyst"

    @property
    def has_film(self) -> bool:
        return self.config.film

    def _check_reactions(self) -> None:
        super()._check_reactions()
        for name, reaction in self.reactions.items():
            if reaction.location == "catalyst" and not reaction.per_mass:
                raise InputError(f"{self.name}: in a {self.NOUN}, the rate of {name} must be per mass of catalyst.")
            if reaction.location == "gas" and self.has_liquid:
                raise InputError(f"{self.name}: the gas in this {self.NOUN} has no volume for the reaction {name}.")

    def _add_contents(self, point: Any) -> None:
        needed = {
            "catalyst_loading": any(reaction.per_mass for reaction in self.reactions.values()),
            "kla": self.volatile or self.partitioned,
            "ksa": self.on_catalyst,
        }
        units_of = {"catalyst_loading": "kg/m^3", "kla": "1/s", "ksa": "1/s"}
        add_variables(self, {name: (units_of[name], 1) for name, is_needed in needed.items() if is_needed})
        self._add_axis()
        self.points = {z: point(self, z) for z in self.mesh.places}
        self._add_pressure()
        self.add_species_balances()
        self._add_energy()
