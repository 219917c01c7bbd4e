"""What a bed and a channel share: balances of mass, momentum and energy along an axis, for any chemistry."""

from collections.abc import Mapping
from typing import Any

from idaes.core.util.math import smooth_min
from pyomo.common.config import In, PositiveInt
from pyomo.environ import Constraint, Expression, Var, units

from mureactor.correlations.closure import Closure
from mureactor.correlations.constants import ATMOSPHERE
from mureactor.errors import InputError
from mureactor.properties.networks import directions
from mureactor.properties.run_out import WIDTH
from mureactor.solver.annotations import add_homotopy, hint, mark_amounts
from mureactor.solver.axis import Axis
from mureactor.unit_models import kinetics
from mureactor.unit_models.axial_point import AxialPoint
from mureactor.unit_models.base import (
    DEFAULT_ELEMENTS,
    MOLAR,
    MOLAR_FLOW,
    UnitModel,
    add_variables,
    composition_scale,
    equate,
    option,
)
from mureactor.unit_models.closures import Closed
from mureactor.unit_models.kinetics import ABSENT

# A flow, mol/s, that holds less than the width of a run-out in any gas that a chip could pass.
_NO_GAS = 1e-15 * WIDTH


class AxialUnit(UnitModel):
    """A subclass adds `area`, `length` and, for a cooled wall, `perimeter`; then the axis, `points` and the balances.

    It offers reactions the `LOCATIONS`. Those at its `SURFACE` see concentrations that transfer to it has lowered.
    """

    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "liquid_properties", "LiquidProperties")
    option(CONFIG, "gas_properties", "GasProperties, or None for liquid alone")
    option(CONFIG, "reaction_package", "ReactionPackage, or None")
    option(CONFIG, "thermal", "The energy balance", "isothermal", In(["isothermal", "adiabatic", "wall"]))
    option(CONFIG, "inlet_pressure", "The lower feed's, or both feeds' made equal", "minimum", In(["minimum", "equal"]))
    option(CONFIG, "viscosity", "A function from a member of `points` to the local viscosity; None for the package's")
    option(CONFIG, "gas_viscosity", "The same for the gas")
    option(CONFIG, "elements", "Finite elements along the length", DEFAULT_ELEMENTS, PositiveInt)
    NOUN: str
    LOCATIONS: tuple[str, ...]
    SURFACE: str
    points: dict[float, Any]

    def build(self) -> None:
        super().build()
        self.has_gas = self.config.gas_properties is not None
        self.phases = ("liquid", "gas") if self.has_gas else ("liquid",)
        for phase in self.phases:
            for end in ("inlet", "outlet"):
                self.add_stream(f"{phase}_{end}", self.required(f"{phase}_properties"))
        self.resolution_checks: dict[str, Any] = {}
        self._sort_species()

    def _add_closures(self, closures: Mapping[str, Closure]) -> None:
        chosen = {name: closure for name, closure in closures.items() if self.config[name] is not None}
        self.closures = {name: Closed(self, closure, self.config[name]) for name, closure in chosen.items()}

    def closure(self, name: str) -> Closed:
        self.required(name)
        return self.closures[name]

    def _sort_species(self) -> None:
        """A species that nothing acts on gets no equations."""
        config = self.config
        solutes, gases = config.liquid_properties.species, config.gas_properties.species if self.has_gas else ()
        self.reactions = {} if config.reaction_package is None else config.reaction_package.reactions
        for name, reaction in self.reactions.items():
            place = reaction.location
            if place not in self.LOCATIONS or (place in ("gas", "interface") and not self.has_gas):
                raise InputError(f"{self.name}: this {self.NOUN} has no {place} for the reaction {name}.")
            known = {"gas": gases, "interface": (*solutes, *gases)}.get(place, solutes)
            for species in set(reaction.stoichiometry) - set(known):
                raise InputError(f"{self.name}: the reaction {name} has {species}, which its phase does not carry.")

        self.directions = directions(self.reactions)
        self.has_kinetics = any(not reaction.stops_itself for reaction in self.reactions.values())

        def reacting(species: str, *locations: str) -> bool:
            return any(species in r.stoichiometry for r in self.reactions.values() if r.location in locations)

        self.volatile = [s for s in solutes if s in gases and config.liquid_properties.is_volatile(s)]
        self.on_catalyst = [s for s in solutes if reacting(s, self.SURFACE)]
        in_liquid = [place for place in self.LOCATIONS if place != "gas"]
        self.active_solutes = [s for s in solutes if s in self.volatile or reacting(s, *in_liquid)]
        self.active_gases = [
            s for s in gases if s in self.volatile or reacting(s, "gas", *(() if s in solutes else ["interface"]))
        ]

    def _add_axis(self, more_states: Mapping[str, Any] | None = None) -> None:
        config = self.config
        if config.thermal == "wall":
            add_variables(self, {"wall_temperature": ("K", 298.15), "heat_transfer_coefficient": ("W/(m^2*K)", 1000)})
        # With dispersion, `flux` is a solute's whole flux over the velocity; in plug flow that is its concentration.
        states = {"pressure": (units.Pa, None), "flux": (MOLAR, self.active_solutes)}
        states["gas_flow"] = (MOLAR_FLOW, self.active_gases)
        if config.thermal != "isothermal":
            states["temperature"] = (units.K, None)
        states = {name: state for name, state in {**states, **(more_states or {})}.items() if state[1] != []}
        may_ignite = self.has_kinetics and "temperature" in states
        self.mesh = Axis(self, config.elements, states, "temperature" if may_ignite else None)
        self.surface_concentration = Var(self.axis.points, self.on_catalyst, units=MOLAR, initialize=1.0)
        self.liquid_velocity = Expression(expr=self.state("liquid_inlet").flow_vol / self.area)
        # A cold start raises one of these from nearly 0.
        homotopy, from_plug_flow = add_homotopy(self.axis), self.axis.from_plug_flow
        self.homotopy = Expression(
            expr=from_plug_flow + (1 - from_plug_flow) * homotopy if self.has_kinetics else homotopy
        )
        self.mixing_homotopy = Expression(
            expr=1 - from_plug_flow + from_plug_flow * homotopy if self.has_kinetics else 1.0
        )
        self.run_out_rounding = kinetics.run_out_rounding(self) if self.has_kinetics else {}
        self.acting_length = Expression(expr=self.homotopy * self.length)

    def concentration(self, z: float, solute: str) -> Any:
        """In the bulk liquid, at a point of `mesh.points`."""
        if solute not in self.active_solutes:
            return self.state("liquid_inlet").conc_mol_comp[solute]
        dispersed = self.component("dispersed_concentration")
        return (self.axis.flux if dispersed is None else dispersed)[z, solute]

    def gas_flow(self, z: float, species: str) -> Any:
        if species not in self.active_gases:
            return self.state("gas_inlet").flow_mol_comp[species]
        return self.axis.gas_flow[z, species]

    def carried(self, end: str, species: str) -> Any:
        """A species' flow in both phases, at the "inlet" or the "outlet"."""
        flows = [self.state(f"{phase}_{end}").flows() for phase in self.phases]
        return sum(own[species] for own in flows if species in own)

    def mean(self, quantity: Any) -> Any:
        """The average over the length of `quantity(point)`, for a member of `points`."""
        return self.mesh.mean({z: quantity(self.points[z]) for z in self.mesh.inner})

    def _add_pressure(self) -> None:
        pressure, mesh = self.axis.pressure, self.mesh
        feeds = [self.state(f"{phase}_inlet").pressure for phase in self.phases]
        if self.has_gas and self.config.inlet_pressure == "minimum":
            feeds = [smooth_min(feeds[0] / units.Pa, feeds[1] / units.Pa, 1e-6) * units.Pa]
        outlets = [(self.state(f"{phase}_outlet").pressure, pressure[1]) for phase in self.phases]
        equate(self, "end_pressures", [*((pressure[0], feed) for feed in feeds), *outlets])
        self.momentum = Constraint(
            mesh.inner, rule=lambda _, z: mesh.slope("pressure", z) == -self.acting_length * self.points[z].gradient
        )
        self.pressure_drop = Expression(expr=self.acting_length * self.mean(lambda point: point.gradient))
        pressure.setlb(0)
        pressure.set_values(dict.fromkeys(mesh.points, ATMOSPHERE))
        cause = "the pressure falls to zero before the outlet. Raise it, or lower the flows or the length"
        hint(pressure, guess=pressure[0], scale=1.0, cause=cause)
        if self.config.inlet_pressure == "equal":
            # The outlet's is then usually the given one.
            hint(pressure[0], guess=pressure[1])
        mesh.resolve(pressure, 1.0)

    def add_species_balances(self) -> None:
        self._add_liquid()
        self._add_surface()
        if self.has_gas:
            self._add_gas()

    def solute_scale(self) -> Any:
        liquid, inlet = self.config.liquid_properties, self.state("liquid_inlet")
        fed = sum(abs(inlet.conc_mol_comp[name]) for name in self.active_solutes)
        return fed + sum(liquid.solubility[name] * self.axis.pressure[0] for name in self.volatile) + ABSENT

    def _add_liquid(self) -> None:
        inlet, outlet, mesh = self.state("liquid_inlet"), self.state("liquid_outlet"), self.mesh
        reactions = {name: r for name, r in self.reactions.items() if r.location != "gas"}

        def balance(_: Any, z: float, name: str) -> Any:
            point = self.points[z]
            source = point.production(name, reactions) + point.absorption.get(name, 0)
            return mesh.slope("flux", z, name) == self.acting_length / self.liquid_velocity * source

        self.liquid_balance = Constraint(mesh.inner, self.active_solutes, rule=balance)
        ends, scale = [(outlet.flow_vol, inlet.flow_vol)], self.solute_scale()
        for name, fed in inlet.conc_mol_comp.items():
            if name not in self.active_solutes:
                ends.append((outlet.conc_mol_comp[name], fed))
                continue
            flux = {z: self.axis.flux[z, name] for z in mesh.points}
            ends += [(flux[0], fed), (outlet.conc_mol_comp[name], flux[1])]
            hint([*flux.values(), *(self.concentration(z, name) for z in mesh.points)], guess=fed)
            self._size_solute(name, scale)
        equate(self, "liquid_ends", ends)

    def _size_solute(self, name: str, scale: Any) -> None:
        """With a user's reactions each solute has its own scale, since a trace may carry all of the chemistry."""
        mesh, fed = self.mesh, abs(self.state("liquid_inlet").conc_mol_comp[name])
        profiles = [{z: self.axis.flux[z, name] for z in mesh.points}]
        if self.component("dispersed_concentration") is not None:
            profiles.append({z: self.concentration(z, name) for z in mesh.points})
        variables = [variable for profile in profiles for variable in profile.values()]
        variables += [self.surface_concentration[z, name] for z in mesh.points if name in self.on_catalyst]
        floor = 1e-4 * scale
        if self.has_kinetics:
            # Only Newton's damping goes by this scale. A species that is not fed has none to go by yet.
            scale, floor = fed + scale * ABSENT / (fed + ABSENT), ABSENT
            mark_amounts(variables, WIDTH)
        hint(variables, scale=scale)
        for profile in profiles:
            mesh.resolve(profile, floor)

    def _add_surface(self) -> None:
        reactions = {name: r for name, r in self.reactions.items() if r.location == self.SURFACE}

        def balance(_: Any, z: float, name: str) -> Any:
            point, surface = self.points[z], self.surface_concentration[z, name]
            hint(surface, guess=point.concentration[name])
            return point.ksa[name] * (surface - point.concentration[name]) == point.production(name, reactions)

        self.surface_balance = Constraint(self.mesh.points, self.on_catalyst, rule=balance)
        if self.has_kinetics:
            self.mesh.kinetics = kinetics.describe(self)

    def washout(self) -> Any:
        """See `Kinetics`."""
        return None

    def gas_scale(self) -> Any:
        inlet = self.state("gas_inlet")
        return sum(abs(inlet.flow_mol_comp[name]) for name in self.active_gases) + 1e-3 * composition_scale(inlet)

    def _add_gas(self) -> None:
        inlet, outlet, mesh = self.state("gas_inlet"), self.state("gas_outlet"), self.mesh
        solutes = self.config.liquid_properties.species

        def balance(_: Any, z: float, name: str) -> Any:
            point, places = self.points[z], ("gas",) if name in solutes else ("gas", "interface")
            reactions = {key: r for key, r in self.reactions.items() if r.location in places}
            source = point.production(name, reactions) - point.absorption.get(name, 0)
            return mesh.slope("gas_flow", z, name) == self.acting_length * self.area * source

        self.gas_balance = Constraint(mesh.inner, self.active_gases, rule=balance)
        ends = [(flow, self.gas_flow(1, name)) for name, flow in outlet.flow_mol_comp.items()]
        scale = self.gas_scale()
        for name in self.active_gases:
            flows = {z: self.gas_flow(z, name) for z in mesh.points}
            ends.append((flows[0], inlet.flow_mol_comp[name]))
            hint(list(flows.values()), guess=inlet.flow_mol_comp[name], scale=scale)
            mesh.resolve(flows, 1e-4 * scale)
            if self.has_kinetics and name not in self.volatile:
                mark_amounts(list(flows.values()), _NO_GAS)
        equate(self, "gas_ends", ends)

    def _add_energy(self) -> None:
        volume = self.area * self.acting_length
        self.extent = Expression(list(self.reactions), rule=lambda _, r: volume * self.mean(lambda at: at.rates[r]))
        released = sum(-reaction.enthalpy * self.extent[name] for name, reaction in self.reactions.items())
        self.heat_release = Expression(expr=released if self.reactions else 0 * units.W)
        feeds = [self.state(f"{phase}_inlet") for phase in self.phases]
        outlet = self.points[1].temperature
        equate(self, "outlet_temperatures", [(self.state(f"{p}_outlet").temperature, outlet) for p in self.phases])
        if self.config.thermal == "isothermal":
            carried_in = sum(feed.heat_capacity_flow() * (feed.temperature - outlet) for feed in feeds[1:])
            self.heat_removed = Expression(expr=self.heat_release + carried_in)
        else:
            self._add_temperature(feeds)
        if self.has_kinetics:
            kinetics.watch(self)

    def _add_temperature(self, feeds: list[Any]) -> None:
        mesh, temperature, gas = self.mesh, self.axis.temperature, self.config.gas_properties

        def loss(point: AxialPoint) -> Any:
            if self.config.thermal == "adiabatic":
                return 0 * units.W / units.m
            return self.heat_transfer_coefficient * self.perimeter * (point.temperature - self.wall_temperature)

        def balance(_: Any, z: float) -> Any:
            point = self.points[z]
            capacity = feeds[0].heat_capacity_flow() + sum(n * gas.heat_capacity[s] for s, n in point.gas_flows.items())
            released = sum(-r.enthalpy * self.area * point.rates[name] for name, r in self.reactions.items())
            return mesh.slope("temperature", z) == self.acting_length * (released - loss(point)) / capacity

        capacities = [feed.heat_capacity_flow() for feed in feeds]
        mixed = sum(c * feed.temperature for c, feed in zip(capacities, feeds, strict=True)) / sum(capacities)
        self.inlet_temperature = Constraint(expr=temperature[0] == mixed)
        self.energy_balance = Constraint(mesh.inner, rule=balance)
        self.heat_removed = Expression(expr=self.acting_length * self.mean(loss))
        temperature.setlb(0)
        hint(temperature, guess=mixed, cause="the reactions take up more heat than the streams hold")
        mesh.resolve({z: temperature[z] - temperature[0] for z in mesh.points}, 0.1 * units.K)

    def fix_initialization_states(self) -> None:
        inlets = [self.state(f"{phase}_inlet") for phase in self.phases]
        if any(self.state(f"{phase}_outlet").pressure.fixed for phase in self.phases):
            self.fix_inlets(inlets, 0)
        elif self.config.inlet_pressure == "equal":
            self.fix_inlets(inlets, 0 if any(inlet.pressure.fixed for inlet in inlets) else 1)
        else:
            self.fix_inlets(inlets, 2)
