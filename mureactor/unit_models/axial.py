"""What all reactors share: their phases, their species and their pressure along an axis, for any chemistry."""

from collections.abc import Mapping
from typing import Any

from idaes.core.util.exceptions import ConfigurationError
from idaes.core.util.math import smooth_min
from pyomo.common.config import Bool, In, PositiveInt
from pyomo.core.expr.numeric_expr import MinExpression
from pyomo.environ import Constraint, Expr_if, Expression, Var, units

from mureactor.correlations.closure import Closure
from mureactor.correlations.constants import ATMOSPHERE
from mureactor.errors import InputError
from mureactor.properties.measurement import in_si
from mureactor.properties.networks import directions
from mureactor.properties.stock_reactions import reactions_of
from mureactor.solver.annotations import add_homotopy, check, hint
from mureactor.solver.axis import Axis
from mureactor.unit_models import energy_balance, kinetics, species_balances
from mureactor.unit_models.base import (
    DEFAULT_ELEMENTS,
    MOLAR,
    MOLAR_FLOW,
    UnitModel,
    add_variables,
    composition_scale,
    equate,
    option,
    property_options,
)
from mureactor.unit_models.closures import Closed
from mureactor.unit_models.kinetics import ABSENT
from mureactor.unit_models.reaction_heats import ReactionHeat

PHASES = ("liquid", "gas", "dispersed")
_PREFIXES = {"liquid": "", "gas": "gas_", "dispersed": "dispersed_"}
_VACUUM = 1e-3  # Pa


class AxialUnit(UnitModel):
    """A subclass adds `area`, `length` and, for a cooled wall, `perimeter`; then the axis, `points` and the balances.

    It holds one of its `CONTENTS`, of which the first phase is the `carrier`. It offers reactions the `LOCATIONS`.
    Those at its `SURFACE` see concentrations that transfer to it has lowered, if it `has_film`.
    """

    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "liquid_properties", "LiquidProperties or a stock liquid, or None for gas alone")
    option(CONFIG, "gas_properties", "GasProperties or a stock ideal gas, or None for no gas")
    option(CONFIG, "dispersed_properties", "LiquidProperties of a second liquid, with its partition; or None")
    option(CONFIG, "reaction_package", "ReactionPackage or a stock one, or None")
    option(CONFIG, "reaction_location", "Where a stock package's rates apply, as in a Reaction; None for its fluid")
    option(CONFIG, "has_heat_of_reaction", "As in IDAES's reactors; None counts each heat once", None, Bool)
    option(CONFIG, "thermal", "The energy balance", "isothermal", In(["isothermal", "adiabatic", "wall"]))
    option(CONFIG, "inlet_pressure", "The lower feed's, or both feeds' made equal", "minimum", In(["minimum", "equal"]))
    option(CONFIG, "viscosity", "A value, or a function of a member of `points`; None for the package's")
    option(CONFIG, "gas_viscosity", "The same for the gas")
    option(CONFIG, "dispersed_viscosity", "The same for the dispersed liquid")
    property_options(CONFIG, "", "density", "surface_tension", "heat_capacity", "diffusivity", "solubility")
    property_options(CONFIG, "gas_", "molar_mass", "heat_capacity", "diffusivity", "diffusion_volume")
    property_options(CONFIG, "dispersed_", "density", "surface_tension", "heat_capacity", "partition")
    LOCAL_PROPERTIES = ("viscosity",)
    option(CONFIG, "typical_gas_flow", "For a unit that may be fed next to no gas: about how much it has, with units")
    option(CONFIG, "elements", "Finite elements along the length", DEFAULT_ELEMENTS, PositiveInt)
    NOUN: str
    CONTENTS: tuple[tuple[str, ...], ...] = (("liquid",), ("gas",), ("liquid", "gas"), ("liquid", "dispersed"))
    LOCATIONS: tuple[str, ...]
    SURFACE: str
    points: dict[float, Any]

    def build(self) -> None:
        super().build()
        self.phases = tuple(phase for phase in PHASES if self.config[f"{phase}_properties"] is not None)
        if not self.phases:
            self.required("liquid_properties")
        if self.phases not in self.CONTENTS:
            given = " and ".join(f"{phase}_properties" for phase in self.phases)
            raise InputError(f"{self.name}: a {self.NOUN} with {given} is not modelled.")
        self.has_liquid, self.has_gas, self.has_droplets = (phase in self.phases for phase in PHASES)
        self.carrier, self.heated_phases = self.phases[0], self.phases
        self._add_fluids()
        self.resolution_checks: dict[str, Any] = {}
        self._add_reactions()
        self._sort_species()
        self._watch_crossing()

    def _add_fluids(self) -> None:
        for phase, prefix in _PREFIXES.items():
            if phase not in self.phases and (given := list(self.given_properties(prefix))):
                raise ConfigurationError(
                    f"{self.name}: {prefix}{given[0]} is for {phase}_properties, and there are none."
                )
        self.packages = {p: self.add_package(f"{p}_properties", _PREFIXES[p], p) for p in self.phases}
        for phase, package in self.packages.items():
            for end in ("inlet", "outlet"):
                self.add_stream(f"{phase}_{end}", package)
        if (typical := self.config.typical_gas_flow) is not None:
            self.config.typical_gas_flow = in_si(typical, MOLAR_FLOW, f"{self.name}, typical_gas_flow")

    def _add_reactions(self) -> None:
        config, self.reactions = self.config, {}
        if config.reaction_package is not None:
            fluids = {phase: config[f"{phase}_properties"] for phase in self.phases}
            self.reactions = reactions_of(config.reaction_package, fluids, config.reaction_location, self.name)
        self._check_reactions()
        self.heats = {
            name: ReactionHeat(self, name, own, self.packages[self.phase_of(own)], config.has_heat_of_reaction)
            for name, own in self.reactions.items()
        }

    def _watch_crossing(self) -> None:
        """A stock package's own Henry constants and vapour pressures are not read, which its user may expect."""
        for phase, other, name in (("liquid", "gas", "solubility"), ("dispersed", "liquid", "dispersed_partition")):
            shared = set(self.species_in(phase)).intersection(self.species_in(other))
            if shared and self.packages[phase] is not self.config[f"{phase}_properties"] and self.config[name] is None:
                message = (
                    f"Nothing crosses between the {phase} and the {other} phase, though they share {len(shared)} "
                    f"species. Give the unit the option {name}, which may be {{{{}}}}."
                )
                check(self, "no_transfer", 1.0, message, high=0)

    @property
    def has_film(self) -> bool:
        raise NotImplementedError

    def _add_closures(self, closures: Mapping[str, Closure]) -> None:
        chosen = {name: closure for name, closure in closures.items() if self.config[name] is not None}
        self.closures = {name: Closed(self, closure, self.config[name]) for name, closure in chosen.items()}

    def closure(self, name: str) -> Closed:
        self.required(name)
        return self.closures[name]

    def species_in(self, phase: str) -> tuple[str, ...]:
        return self.packages[phase].species if phase in self.phases else ()

    def phase_of(self, reaction: Any) -> str:
        """The phase that a reaction draws on."""
        return reaction.location if reaction.location in PHASES else self.carrier

    def reactions_in(self, phase: str) -> dict[str, Any]:
        return {name: reaction for name, reaction in self.reactions.items() if self.phase_of(reaction) == phase}

    def _check_reactions(self) -> None:
        for name, reaction in self.reactions.items():
            place = reaction.location
            phases = ("liquid", "gas") if place == "interface" else (self.phase_of(reaction),)
            if place not in self.LOCATIONS or not set(phases) <= set(self.phases):
                raise InputError(f"{self.name}: this {self.NOUN} has no {place} for the reaction {name}.")
            for species in set(reaction.stoichiometry).difference(*map(self.species_in, phases)):
                raise InputError(f"{self.name}: the reaction {name} has {species}, which its phase does not carry.")

    def _sort_species(self) -> None:
        """A species that nothing acts on gets no equations."""
        solutes, gases, in_droplets = map(self.species_in, PHASES)
        self.directions = directions(self.reactions)
        self.has_kinetics = any(not reaction.stops_itself for reaction in self.reactions.values())

        def reacting(place: str) -> set[str]:
            listed = (r for r in self.reactions.values() if place in (r.location, self.phase_of(r)))
            return {name for reaction in listed for name in reaction.stoichiometry}

        self.volatile = [s for s in solutes if s in gases and self.packages["liquid"].is_volatile(s)]
        self.partitioned = [s for s in solutes if s in in_droplets and self.packages["dispersed"].is_partitioned(s)]
        at_surface, in_liquid = reacting(self.SURFACE), reacting("liquid").union(self.volatile, self.partitioned)
        in_gas = reacting("gas").union(self.volatile, reacting("interface").difference(solutes))
        self.on_catalyst = [s for s in self.species_in(self.carrier) if s in at_surface and self.has_film]
        self.active_solutes = [s for s in solutes if s in in_liquid]
        self.active_gases = [s for s in gases if s in in_gas]
        self.active_in_droplets = [s for s in in_droplets if s in self.partitioned or s in reacting("dispersed")]

    def _make_axis(self, states: Mapping[str, Any]) -> Any:
        may_ignite = self.has_kinetics and "temperature" in states
        return Axis(self, self.config.elements, states, "temperature" if may_ignite else None)

    def _add_axis(self, more_states: Mapping[str, Any] | None = None) -> None:
        config = self.config
        if config.thermal == "wall":
            add_variables(self, {"wall_temperature": ("K", 298.15), "heat_transfer_coefficient": ("W/(m^2*K)", 1000)})
        # With dispersion, `flux` is a solute's whole flux over the velocity; in plug flow that is its concentration.
        states = {"pressure": (units.Pa, None), "flux": (MOLAR, self.active_solutes)}
        states |= {"gas_flow": (MOLAR_FLOW, self.active_gases), "in_droplets": (MOLAR, self.active_in_droplets)}
        if config.thermal != "isothermal":
            states["temperature"] = (units.K, None)
        self.mesh = self._make_axis({n: own for n, own in {**states, **(more_states or {})}.items() if own[1] != []})
        # A gas's surface has the flow that its concentration would make, to be of one kind with the gas's own states.
        name, unit = ("surface_concentration", MOLAR) if self.has_liquid else ("surface_flow", MOLAR_FLOW)
        self.add_component(name, Var(self.mesh.places, self.on_catalyst, units=unit, initialize=1.0))
        for phase in (phase for phase in self.phases if phase != "gas"):
            self.add_component(f"{phase}_velocity", Expression(expr=self.state(f"{phase}_inlet").flow_vol / self.area))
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

    @property
    def at_surface(self) -> Any:
        """The variable that the surface's balances settle."""
        return self.surface_concentration if self.has_liquid else self.surface_flow

    def concentration(self, z: float, solute: str) -> Any:
        """In the bulk liquid, at a point of `mesh.points`, and in the volume that it had at the inlet."""
        if solute not in self.active_solutes:
            return self.state("liquid_inlet").conc_mol_comp[solute]
        dispersed = self.component("dispersed_concentration")
        return (self.axis.flux if dispersed is None else dispersed)[z, solute]

    def gas_flow(self, z: float, species: str) -> Any:
        if species not in self.active_gases:
            return self.state("gas_inlet").flow_mol_comp[species]
        return self.axis.gas_flow[z, species]

    def droplet_concentration(self, z: float, solute: str) -> Any:
        if solute not in self.active_in_droplets:
            return self.state("dispersed_inlet").conc_mol_comp[solute]
        return self.axis.in_droplets[z, solute]

    def carried(self, end: str, species: str) -> Any:
        """A species' flow in all phases, at the "inlet" or the "outlet"."""
        flows = [self.state(f"{phase}_{end}").flows() for phase in self.phases]
        return sum(own[species] for own in flows if species in own)

    def mean(self, quantity: Any) -> Any:
        """The average over the length of `quantity(point)`, for a member of `points`."""
        return self.mesh.mean({z: quantity(self.points[z]) for z in self.mesh.inner})

    def time_in(self, void: Any) -> Any:
        """The carrier's mean residence time, where the fluids have that volume."""
        if self.has_liquid:
            return void * self.mean(lambda at: at.holdup / at.swelling["liquid"]) / self.state("liquid_inlet").flow_vol
        return void * self.mean(lambda at: 1 / at.volume_flow)

    def _add_pressure(self) -> None:
        pressure, mesh = self.axis.pressure, self.mesh
        feeds = [self.state(f"{phase}_inlet").pressure for phase in self.phases]
        if len(feeds) > 1 and self.config.inlet_pressure == "minimum":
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
        # Newton's steps shrink with a pressure that runs out, and can then look as if they had converged.
        message = f"No solution in the {self.NOUN}: {cause}."
        # As a step, which an optimiser does not take for a constraint: the pressure has its bound already.
        is_left = Expr_if(MinExpression(list(pressure.values())) >= _VACUUM * units.Pa, 1, 0)
        check(self, "pressure", is_left, message, low=1, role="refusal")
        if self.config.inlet_pressure == "equal":
            # The outlet's is then usually the given one.
            hint(pressure[0], guess=pressure[1])
        mesh.resolve(pressure, 1.0)

    def add_species_balances(self) -> None:
        if self.has_liquid:
            species_balances.add_liquid(self)
        species_balances.add_surface(self)
        if self.has_gas:
            species_balances.add_gas(self)
        if self.has_droplets:
            species_balances.add_droplets(self)

    def _add_energy(self) -> None:
        """The last of the balances."""
        energy_balance.add(self)
        if self.has_kinetics:
            self._describe_kinetics()
            kinetics.watch(self)

    def _describe_kinetics(self) -> None:
        self.mesh.kinetics = kinetics.describe(self)

    def solute_scale(self) -> Any:
        liquid = self.packages["liquid"]
        fed = sum(abs(self.state("liquid_inlet").conc_mol_comp[name]) for name in self.active_solutes)
        fed += sum(abs(self.state("dispersed_inlet").conc_mol_comp[name]) for name in self.active_in_droplets)
        return fed + sum(liquid.solubility[name] * self.axis.pressure[0] for name in self.volatile) + ABSENT

    def gas_scale(self) -> Any:
        if self.config.typical_gas_flow is not None:
            return self.config.typical_gas_flow
        inlet = self.state("gas_inlet")
        return sum(abs(inlet.flow_mol_comp[name]) for name in self.active_gases) + 1e-3 * composition_scale(inlet)

    def washout(self) -> Any:
        """See `Kinetics`."""
        return None

    def fix_initialization_states(self) -> None:
        inlets = [self.port_state(f"{phase}_inlet") for phase in self.phases]
        if any(self.port_state(f"{phase}_outlet").pressure.fixed for phase in self.phases):
            self.fix_inlets(inlets, 0)
        elif self.config.inlet_pressure == "equal":
            self.fix_inlets(inlets, 0 if any(inlet.pressure.fixed for inlet in inlets) else 1)
        else:
            self.fix_inlets(inlets, 2)
