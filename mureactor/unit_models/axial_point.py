"""The conditions at one point of a reactor, and the rates there."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from pyomo.environ import units

from mureactor.properties.base import trace_of
from mureactor.properties.gas import R
from mureactor.properties.measurement import in_si, not_negative
from mureactor.properties.reactions import Conditions
from mureactor.properties.run_out import DepletingAmount, rate_until_run_out
from mureactor.unit_models.base import MOLAR, is_function
from mureactor.unit_models.closures import Lazy

# Pyomo would merge a bare sum into the one around it.
_ONE_TERM = units.dimensionless


class AxialPoint:
    """The conditions at one point. Each expression is built once, and only if the unit's options need it.

    A subclass gives the pressure's `gradient`, and per volume of the unit each volatile species' `absorption`, each
    solute's `kla` and `ksa` and each reaction's `rate_at` given concentrations. `concentration` is the carrier's.
    """

    partial_pressure: Any
    kla: Any

    def __init__(self, unit: Any, z: float) -> None:
        self.unit, self.z = unit, z
        self.pressure = unit.axis.pressure[z]
        self.inlet = unit.state(f"{unit.carrier}_inlet")
        self.temperature = self.inlet.temperature if unit.config.thermal == "isothermal" else unit.axis.temperature[z]
        self.gas_flows = {name: unit.gas_flow(z, name) for name in unit.species_in("gas")}
        self.gas_flow = sum(self.gas_flows.values())
        self.liquid, self.gas, self.droplets = map(self._fluid, ("liquid", "gas", "dispersed"))
        self.swelling = {phase: self._swelling(phase) for phase in unit.phases if phase != "gas"}
        self.droplet_concentration = {
            name: unit.droplet_concentration(z, name) / self.swelling["dispersed"]
            for name in unit.species_in("dispersed")
        }
        self._amounts: dict[int, DepletingAmount] = {}

    def _fluid(self, phase: str) -> Any:
        """What to ask for a phase's properties here; None if there is no such phase."""
        unit = self.unit

        def amount(name: str) -> Any:
            if phase == "gas":
                return trace_of(self.gas_flows[name])
            return abs((unit.concentration if phase == "liquid" else unit.droplet_concentration)(self.z, name)) / MOLAR

        return unit.packages[phase].at(self.temperature, self.pressure, amount) if phase in unit.phases else None

    def _swelling(self, phase: str) -> Any:
        """A liquid's volume over that at the inlet. Only a stock package's changes."""
        fluid = self.liquid if phase == "liquid" else self.droplets
        return 1 if fluid is self.unit.packages[phase] else fluid.volume()

    @cached_property
    def liquid_velocity(self) -> Any:
        return self.unit.liquid_velocity * self.swelling["liquid"]

    @cached_property
    def dispersed_velocity(self) -> Any:
        return self.unit.dispersed_velocity * self.swelling["dispersed"]

    @cached_property
    def concentration(self) -> dict[str, Any]:
        return {name: self.unit.concentration(self.z, name) / self.swelling["liquid"] for name in self.liquid.species}

    def flows(self, phase: str) -> dict[str, Any]:
        """Each species' molar flow past this point."""
        if phase == "gas":
            return self.gas_flows
        unit, inlet = self.unit, self.unit.state(f"{phase}_inlet")
        name, active = ("flux", unit.active_solutes) if phase == "liquid" else ("in_droplets", unit.active_in_droplets)
        carried = {own: unit.axis.component(name)[self.z, own] for own in active}
        return {own: inlet.flow_vol * carried.get(own, fed) for own, fed in inlet.conc_mol_comp.items()}

    def heat_capacity_flow(self, phase: str) -> Any:
        if (enthalpy := self.unit.packages[phase].enthalpy) is not None:
            return enthalpy.capacity(self.temperature, self.pressure, self.flows(phase))
        if phase == "gas":
            return sum(flow * self.gas.need("heat_capacity", name) for name, flow in self.gas_flows.items())
        return self.unit.state(f"{phase}_inlet").heat_capacity_flow()

    @cached_property
    def heats(self) -> dict[str, Any]:
        """Each reaction's enthalpy here."""
        unit, found = self.unit, {}
        for name, heat in unit.heats.items():
            found[name], reaction = heat.standard, unit.reactions[name]
            if not heat.is_constant:
                conditions = Conditions(self.temperature, self.pressure, self.seen_by(reaction))
                found[name] = heat.at(conditions, self.flows(unit.phase_of(reaction)))
        return found

    @cached_property
    def surface_concentration(self) -> dict[str, Any]:
        """Of the species that cross a film to the surface."""
        return {name: self.unit.surface_concentration[self.z, name] for name in self.unit.on_catalyst}

    @cached_property
    def gas_concentration(self) -> dict[str, Any]:
        return {name: p / (R * self.temperature) for name, p in self.partial_pressure.items()}

    @cached_property
    def extraction(self) -> dict[str, Any]:
        """From the liquid into the droplets, per volume of the unit."""
        droplets, inside = self.droplets, self.droplet_concentration
        return {
            name: self.kla[name] * (self.concentration[name] - inside[name] / droplets.partition[name])
            for name in self.unit.partitioned
        }

    @cached_property
    def viscosity(self) -> Any:
        return self._viscosity("viscosity", self.liquid)

    @cached_property
    def gas_viscosity(self) -> Any:
        return self._viscosity("gas_viscosity", self.gas)

    def _viscosity(self, option: str, fluid: Any) -> Any:
        if (given := self.unit.config[option]) is None:
            return fluid.need("viscosity")
        unit, what = units.Pa * units.s, f"{self.unit.name}, {option}"
        if is_function(given):
            return in_si(given(self), unit, what, (MOLAR, units.Pa, units.K))
        return not_negative(given, unit, what)

    def _solute_groups(self, name: str) -> Lazy:
        raise NotImplementedError

    def _for_solutes(self, closure: str) -> Lazy:
        def maker(name: str) -> Any:
            return lambda: self.unit.closure(closure)(self._solute_groups(name))

        return Lazy({name: maker(name) for name in self.concentration})

    def seen_by(self, reaction: Any) -> dict[str, Any]:
        """The concentrations where a reaction runs."""
        if reaction.location == "gas":
            return self.gas_concentration
        if reaction.location == "dispersed":
            return self.droplet_concentration
        return {**self.concentration, **(self.surface_concentration if reaction.location == self.unit.SURFACE else {})}

    def intrinsic_rate(self, reaction: Any, concentration: dict[str, Any], solid_transfer: Any = None) -> Any:
        """A reaction's rate on its own basis, at these concentrations. It stops where a reactant runs out."""
        unit, is_in_gas = self.unit, self.unit.phase_of(reaction) == "gas"
        feed, partial = (
            self.inlet.conc_mol_comp if unit.has_liquid else {},
            self.partial_pressure if unit.has_gas else {},
        )

        def conditions(seen: Mapping[str, Any], pressures: Mapping[str, Any]) -> Conditions:
            if is_in_gas and not (reaction.stops_itself and reaction.location == "gas"):
                pressures = Lazy({s: lambda s=s: seen[s] * R * self.temperature for s in seen})  # type: ignore[misc]
            return Conditions(self.temperature, self.pressure, seen, pressures, feed, solid_transfer or {})

        if reaction.stops_itself:
            return reaction.rate(conditions(concentration, partial))
        rounding = {} if is_in_gas and unit.has_liquid else unit.run_out_rounding
        amounts = {name: self._amount(amount, MOLAR, rounding.get(name, 0)) for name, amount in concentration.items()}
        gases = {name: self._amount(pressure, units.Pa) for name, pressure in partial.items()}

        def as_seen(own: Mapping[str, DepletingAmount], used: Mapping[str, Any]) -> Lazy:
            return Lazy({s: lambda s=s, a=a: used.get(s, a.as_bystander) for s, a in own.items()})  # type: ignore[misc]

        def law(used: dict[str, Any]) -> Any:
            of_gas = {name: amount for name, amount in used.items() if name not in amounts}
            return reaction.rate(conditions(as_seen(amounts, used), as_seen(gases, of_gas)))

        return rate_until_run_out(reaction, law, gases | amounts)

    def _amount(self, amount: Any, unit: Any, rounding: Any = 0) -> DepletingAmount:
        """Built once for all the reactions. It keeps the expression, whose id therefore stays its own."""
        if id(amount) not in self._amounts:
            self._amounts[id(amount)] = DepletingAmount(amount, unit, rounding)
        return self._amounts[id(amount)]

    def bystanders(self) -> list[str]:
        """The carrier's species that some rate has looked at without using them up."""
        reactions = self.unit.reactions_in(self.unit.carrier).values()
        seen = [(s, self._amounts.get(id(amount))) for r in reactions for s, amount in self.seen_by(r).items()]
        return list(dict.fromkeys(name for name, amount in seen if amount is not None and amount.was_bystander))

    def rate_at(self, reaction: Any, concentration: dict[str, Any]) -> Any:
        raise NotImplementedError

    def _rate(self, name: str) -> Any:
        reaction = self.unit.reactions[name]
        return self.rate_at(reaction, self.seen_by(reaction))

    @cached_property
    def rates(self) -> dict[str, Any]:
        """Each reaction's rate per volume of the unit."""
        return {name: self._rate(name) for name in self.unit.reactions}

    @cached_property
    def net_rates(self) -> dict[str, Any]:
        """A reaction and its reverse as one rate, under the first one's name.

        Added up in each species' balance, two fast rates would leave a round-off that no other balance shares.
        """
        return {
            next(iter(members)): sum(multiple * self.rates[name] for name, multiple in members.items()) * _ONE_TERM
            for members in self.unit.directions
        }

    def production(self, species: str, reactions: dict[str, Any]) -> Any:
        """What the `reactions`, which are all of those in some places, make of a species per volume of the unit."""
        return sum(
            reaction.stoichiometry[species] * self.net_rates[name]
            for name, reaction in reactions.items()
            if species in reaction.stoichiometry and name in self.net_rates
        )
