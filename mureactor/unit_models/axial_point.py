"""The conditions at one point of a bed or a channel, and the rates there."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from pyomo.environ import units

from mureactor.properties.gas import R
from mureactor.properties.reactions import Conditions
from mureactor.properties.run_out import DepletingAmount, rate_until_run_out
from mureactor.unit_models.base import MOLAR
from mureactor.unit_models.closures import Lazy

# Pyomo would merge a bare sum into the one around it.
_ONE_TERM = units.dimensionless


class AxialPoint:
    """The conditions at one point. Each expression is built once, and only if the unit's options need it.

    A subclass gives the pressure's `gradient`, and per volume of the unit each volatile species' `absorption`, each
    solute's `ksa` and each reaction's `rate_at` given concentrations.
    """

    partial_pressure: Any

    def __init__(self, unit: Any, z: float) -> None:
        self.unit, self.z = unit, z
        self.liquid, self.gas = unit.config.liquid_properties, unit.config.gas_properties
        self.pressure = unit.axis.pressure[z]
        self.inlet = unit.state("liquid_inlet")
        self.temperature = self.inlet.temperature if unit.config.thermal == "isothermal" else unit.axis.temperature[z]
        self.gas_flows = {name: unit.gas_flow(z, name) for name in (self.gas.species if self.gas is not None else ())}
        self.gas_flow = sum(self.gas_flows.values())
        self.concentration = {name: unit.concentration(z, name) for name in self.liquid.species}
        self._amounts: dict[int, DepletingAmount] = {}

    @cached_property
    def viscosity(self) -> Any:
        law = self.unit.config.viscosity
        return self.liquid.need("viscosity") if law is None else law(self)

    @cached_property
    def gas_viscosity(self) -> Any:
        law = self.unit.config.gas_viscosity
        return self.gas.need("viscosity") if law is None else law(self)

    def _solute_groups(self, name: str) -> Lazy:
        raise NotImplementedError

    def _for_solutes(self, closure: str) -> Lazy:
        def maker(name: str) -> Any:
            return lambda: self.unit.closure(closure)(self._solute_groups(name))

        return Lazy({name: maker(name) for name in self.liquid.species})

    def seen_by(self, reaction: Any) -> dict[str, Any]:
        """The concentrations where a reaction runs."""
        unit = self.unit
        if reaction.location == "gas":
            return {name: p / (R * self.temperature) for name, p in self.partial_pressure.items()}
        at_surface = unit.on_catalyst if reaction.location == unit.SURFACE else ()
        return {**self.concentration, **{name: unit.surface_concentration[self.z, name] for name in at_surface}}

    def intrinsic_rate(self, reaction: Any, concentration: dict[str, Any], solid_transfer: Any = None) -> Any:
        """A reaction's rate on its own basis, at these concentrations. It stops where a reactant runs out."""
        feed, partial = self.inlet.conc_mol_comp, self.partial_pressure if self.gas is not None else {}
        written = Conditions(self.temperature, self.pressure, concentration, partial, feed, solid_transfer or {})
        if reaction.stops_itself:
            return reaction.rate(written)
        rounding = {} if reaction.location == "gas" else self.unit.run_out_rounding
        amounts = {name: self._amount(amount, MOLAR, rounding.get(name, 0)) for name, amount in concentration.items()}
        gases = {s: self._amount(p, units.Pa) for s, p in partial.items() if s not in amounts}

        def law(used: dict[str, Any]) -> Any:
            seen = Lazy({s: lambda s=s, a=a: used.get(s, a.as_bystander) for s, a in amounts.items()})  # type: ignore[misc]
            if reaction.location == "gas":
                pressures = {name: amount * R * self.temperature for name, amount in seen.items()}
            else:
                pressures = {**partial, **{name: used[name] for name in gases if name in used}}
            return reaction.rate(replace(written, concentration=seen, partial_pressure=pressures))

        return rate_until_run_out(reaction, law, amounts | gases)

    def _amount(self, amount: Any, unit: Any, rounding: Any = 0) -> DepletingAmount:
        """Built once for all the reactions. It keeps the expression, whose id therefore stays its own."""
        if id(amount) not in self._amounts:
            self._amounts[id(amount)] = DepletingAmount(amount, unit, rounding)
        return self._amounts[id(amount)]

    def bystanders(self) -> list[str]:
        """The solutes that some rate has looked at without using them up."""
        reactions = [reaction for reaction in self.unit.reactions.values() if reaction.location != "gas"]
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
