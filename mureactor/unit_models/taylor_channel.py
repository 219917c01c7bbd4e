"""A round channel in Taylor flow, whose bubbles shrink or grow as gas dissolves, reacts and expands. Any chemistry.

Ports: `liquid_inlet`, `liquid_outlet`, `gas_inlet` and `gas_outlet`. With no `gas_properties` it is a laminar tube
in plug flow, with the liquid's ports alone.

Fix `diameter`, `length`, and one of `frequency`, `inlet_bubble_length` and `inlet_slug_length`; or leave the two feed
flows free, and fix both lengths and `inlet_velocity`. With `thermal="wall"`, fix `wall_temperature` and
`heat_transfer_coefficient`. `slope`, the angle of rise, is fixed at 0. Either end's pressure may be the fixed one.

    cell:     U = (Q_L + ṅ·R·T/P)/A     U_B = U/(1 − 2δ/d)²     L_B + L_S + d_B = U_B/f     V_B = ṅ·R·T/(P·f)
    gas:      ṅ′ = −A·E·k_L·a·(H·y·P − c)
    liquid:   Q_L·c′ = A·(E·k_L·a·(H·y·P − c) + Σ ν·r)
    wall:     k_S·a·(c − s) = −(4/d)·Σ ν·r_wall(s)
    pressure: P′ = −friction − holdup·ρ·g·sin(slope)

L_B is the bubble's body, without its caps. Coefficients are per channel volume. Reactions run in the "liquid", in
the "gas" or on the "wall". Heat and the closures' options are as in `PackedBed`. The closure `slip` is U_B/U: the
balance over a stagnant film, as above, or with "linearised" the 1 + 4δ/d of Munera Parra et al. (2014).

E is 1 unless `enhancement` maps a dissolving solute to the liquid reaction that takes it up, at first order in it.
E is then DeCoursey's, or √(1 + Ha²) if the reaction has no other reactant, and all but 1/E² of what dissolves reacts
at the interface. With `empty_bulk` all of it does.

A negative `points[z].bubble_length` or `slug_length` means that Taylor flow has ended, and the solution is void.
So it is if `film[z]` is above `film_limit`, where the film's closure has run away.
The number of `elements` is fixed: check a result by doubling it.
"""

from math import pi
from typing import Any

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Expression, Var, units, value

from mureactor.correlations import taylor, taylor_transfer
from mureactor.errors import InputError
from mureactor.solver.annotations import cite, hint, name_unit
from mureactor.unit_models import channel_checks
from mureactor.unit_models.axial import AxialUnit
from mureactor.unit_models.base import add_variables, equate, option
from mureactor.unit_models.channel_point import LiquidPoint, TaylorPoint
from mureactor.unit_models.closures import is_none
from mureactor.unit_models.film import film_limit, watch_runaway

_BUBBLE_CLOSURES = {
    "film": taylor.FILM,
    "slip": taylor.SLIP,
    "friction": taylor.FRICTION,
    "curvature": taylor.CURVATURE,
    "mass_transfer": taylor_transfer.MASS_TRANSFER,
}

TaylorChannel: Any


@declare_process_block_class("TaylorChannel")
class TaylorChannelData(AxialUnit):
    CONFIG = AxialUnit.CONFIG()
    option(CONFIG, "film", "Closure: film thickness over the diameter", "aussillous_quere")
    option(CONFIG, "slip", "Closure: the bubble's velocity over the two-phase velocity", "stagnant_film")
    option(CONFIG, "friction", "Closure: frictional pressure gradient", "warnier")
    option(CONFIG, "curvature", "Closure: the caps' factor in Warnier's friction", taylor.HEMISPHERE_CURVATURE)
    option(CONFIG, "mass_transfer", "Closure: gas-liquid transfer", "caps_and_film")
    option(CONFIG, "wall_transfer", 'Closure: liquid-wall transfer; None for "stagnant_film", or "graetz" with no gas')
    option(CONFIG, "enhancement", "A map from a dissolving solute to the name of the reaction that speeds it up")
    option(CONFIG, "empty_bulk", "Whether an enhanced solute reacts wholly at the interface", False, bool)
    REPORTED = ("diameter", "length", "frequency", "pressure_drop", "residence_time", "heat_release", "heat_removed")
    NOUN, LOCATIONS, SURFACE = "channel", ("liquid", "gas", "wall"), "wall"

    def build(self) -> None:
        super().build()
        name_unit(self, "channel", "a rate is too steep to follow, or the channel is too narrow for these flows")
        self._add_geometry()
        self._add_axis()
        self._choose_closures()
        if self.has_gas:
            self._add_bubble_variables()
        self.points = {z: (TaylorPoint if self.has_gas else LiquidPoint)(self, z) for z in self.mesh.points}
        self._add_pressure()
        self._add_liquid()
        self._add_surface()
        if self.has_gas:
            self._add_gas()
            self._add_inlet_cell()
            self._add_film()
            self._add_enhancement()
        self._add_energy()
        self.residence_time = Expression(expr=self.length * self.mean(lambda at: at.holdup) / self.liquid_velocity)
        channel_checks.watch(self)

    def _add_geometry(self) -> None:
        add_variables(self, {"diameter": ("m", 1e-3), "length": ("m", 0.1)})
        self.slope = Var(initialize=0.0, units=units.rad)
        self.slope.fix()
        self.area = Expression(expr=pi / 4 * self.diameter**2)
        self.perimeter = Expression(expr=pi * self.diameter)

    def _choose_closures(self) -> None:
        config = self.config
        if self.on_catalyst and config.wall_transfer is None:
            config.wall_transfer = "stagnant_film" if self.has_gas else "graetz"
            if self.has_gas and is_none(config.film):
                raise InputError(f"{self.name}: with no film, a reaction on the wall needs the option wall_transfer.")
        self._add_closures(
            {**(_BUBBLE_CLOSURES if self.has_gas else {}), "wall_transfer": taylor_transfer.WALL_TRANSFER}
        )

    def _add_bubble_variables(self) -> None:
        cite(self, taylor.MUNERA_PARRA)
        add_variables(self, {"frequency": ("1/s", 100), "inlet_velocity": ("m/s", 0.1)})
        self.inlet_bubble_length = Var(initialize=1e-3, units=units.m)
        self.inlet_slug_length = Var(initialize=1e-3, units=units.m)
        self.film_is_stagnant = self.closure("slip").is_named("stagnant_film")
        if not is_none(self.config.film):
            self.film_limit = film_limit(self.closure("film"), self.film_is_stagnant)
            self.film = Var(self.axis.points, initialize=0.01, bounds=(0, None if self.film_limit else 0.5))
        self.enhanced = {} if is_none(self.config.mass_transfer) else dict(self.config.enhancement or {})
        for solute, name in self.enhanced.items():
            reaction = self.reactions.get(name)
            takes_it = reaction and reaction.location == "liquid" and value(reaction.stoichiometry.get(solute, 0)) < 0
            if not (solute in self.volatile and takes_it):
                raise InputError(
                    f"{self.name}, enhancement: {solute} must dissolve from the gas, and {name} must be a reaction "
                    "in the liquid that uses it up."
                )
        self.enhancement = Var(self.axis.points, list(self.enhanced), initialize=1.0, bounds=(0.5, None))

    def _add_inlet_cell(self) -> None:
        inlet, diameter = self.points[0], self.diameter
        bubble, slug = self.inlet_bubble_length, self.inlet_slug_length
        # Times the frequency, the lengths are linear in it, and a slug that cannot exist takes it to its bound.
        lengths = [(bubble, inlet.bubble_length), (slug, inlet.slug_length)]
        cell = [(self.frequency * given, self.frequency * found) for given, found in lengths]
        equate(self, "inlet_cell", [(self.inlet_velocity, inlet.velocity), *cell])
        # The guesses leave out the film. A length that is not given follows the frequency, and the other one leads it.
        hint(bubble, scale=diameter, guess=inlet.gas_velocity / self.frequency - 2 / 3 * diameter)
        hint(slug, scale=diameter, guess=self.liquid_velocity / self.frequency - diameter / 3)
        squared = inlet.gas_velocity / (bubble + 2 / 3 * diameter) * self.liquid_velocity / (slug + diameter / 3)
        cause = (
            "at this slip the film round the bubbles takes all the liquid, and leaves none for slugs. Feed more liquid"
        )
        hint(self.frequency, guess=squared**0.5, cause=None if self.film_is_stagnant else cause)

    def _add_film(self) -> None:
        if is_none(self.config.film):
            return
        film = self.closure("film")
        laws = {z: film(point.groups) for z, point in self.points.items()}
        self.film_law = Constraint(self.mesh.points, rule=lambda _, z: self.film[z] == laws[z])
        if not film.is_constant:
            watch_runaway(self, self.film[1], laws[1])
        hint(self.film, scale=1e-3, cause="the film's correlation gives no thickness that fits into the channel")

    def _add_enhancement(self) -> None:
        def law(_: Any, z: float, solute: str) -> Any:
            return self.enhancement[z, solute] == self.points[z].theoretical_enhancement(solute)

        self.enhancement_law = Constraint(self.mesh.points, list(self.enhanced), rule=law)
        if any(self.points[0].reagents(solute) for solute in self.enhanced):
            cite(self, taylor_transfer.DECOURSEY)
