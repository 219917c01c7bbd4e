"""Taylor flow: a train of equal bubbles and slugs, whose frequency is set at the inlet."""

from typing import Any

from pyomo.environ import Constraint, Expression, Var, value

from mureactor.correlations import taylor, taylor_transfer
from mureactor.errors import InputError
from mureactor.properties.reactions import positive_part
from mureactor.solver.annotations import cite, hint, mark_amounts
from mureactor.unit_models import bubble_checks
from mureactor.unit_models.base import add_variables, equate
from mureactor.unit_models.channel_flow import ChannelFlow
from mureactor.unit_models.closures import is_none
from mureactor.unit_models.cross_section import is_rectangular
from mureactor.unit_models.film import film_limit, watch_runaway
from mureactor.unit_models.t_junction import add_t_junction
from mureactor.unit_models.taylor_point import TaylorPoint

# A flow, mol/s, below which a gas need not be solved against its own size.
_LITTLE_GAS = 1e-11


def mark_gases(unit: Any) -> None:
    """Stop Newton's steps at zero, which they overshoot where a gas runs out. A user's reactions are marched instead.

    Call it only where the outlet's pressure is given: such steps are slow to give up on a pressure that runs out.
    """
    for name in () if unit.has_kinetics else unit.volatile:
        mark_amounts([unit.gas_flow(z, name) for z in unit.mesh.points], _LITTLE_GAS)


class BubbleTrain(ChannelFlow):
    POINT, WALL_TRANSFER = TaylorPoint, "stagnant_film"
    CLOSURES = {  # noqa: RUF012
        "film": taylor.FILM,
        "slip": taylor.SLIP,
        "friction": taylor.FRICTION,
        "curvature": taylor.CURVATURE,
        "mass_transfer": taylor_transfer.MASS_TRANSFER,
    }

    def __init__(self, unit: Any) -> None:
        super().__init__(unit)
        if unit.on_catalyst and unit.config.wall_transfer is None and is_none(unit.config.film):
            raise InputError(f"{unit.name}: with no film, a reaction on the wall needs the option wall_transfer.")

    def add_balances(self) -> None:
        super().add_balances()
        self._add_inlet_cell()
        self._add_film()
        self._add_enhancement()

    def watch(self) -> None:
        bubble_checks.watch_bubbles(self.unit)

    def add_variables(self) -> None:
        unit = self.unit
        cite(unit, taylor.MUNERA_PARRA)
        add_variables(unit, {"frequency": ("1/s", 100), "inlet_velocity": ("m/s", 0.1)})
        add_variables(unit, {"inlet_bubble_length": ("m", 1e-3), "inlet_slug_length": ("m", 1e-3)})
        if unit.config.typical_gas_flow is not None:
            # The last of a gas may come as spheres, whose body counts as negative.
            unit.inlet_bubble_length.setlb(None)
        unit.gutters = Expression(expr=taylor.gutter_share(unit.width, unit.depth) if is_rectangular(unit) else 0.0)
        typical = unit.config.typical_gas_flow
        unit.typical_gas_flow = Expression(expr=unit.state("gas_inlet").total_flow() if typical is None else typical)
        unit.film_is_stagnant = unit.closure("slip").is_named("stagnant_film")
        if not is_none(unit.config.film):
            unit.film_limit = film_limit(unit.closure("film"), unit.film_is_stagnant)
            unit.film = Var(unit.axis.points, initialize=0.01, bounds=(0, None if unit.film_limit else 0.5))
        unit.enhanced = {} if is_none(unit.config.mass_transfer) else dict(unit.config.enhancement or {})
        for solute, name in unit.enhanced.items():
            reaction = unit.reactions.get(name)
            takes_it = reaction and reaction.location == "liquid" and value(reaction.stoichiometry.get(solute, 0)) < 0
            if not (solute in unit.volatile and takes_it):
                raise InputError(
                    f"{unit.name}, enhancement: {solute} must dissolve from the gas, and {name} must be a reaction "
                    "in the liquid that uses it up."
                )
        unit.enhancement = Var(unit.axis.points, list(unit.enhanced), initialize=1.0, bounds=(0.5, None))

    def _add_inlet_cell(self) -> None:
        unit = self.unit
        inlet, diameter = unit.points[0], unit.diameter
        bubble, slug = unit.inlet_bubble_length, unit.inlet_slug_length
        gas_velocity = inlet.gas_velocity
        if unit.config.typical_gas_flow is not None:
            # The last of a spent gas makes smaller bubbles, and not ever fewer.
            least = inlet.superficial(bubble_checks.GAS_USED_UP * unit.typical_gas_flow)
            gas_velocity = gas_velocity + positive_part(least - gas_velocity)
        # Times the frequency, the lengths are linear in it, and a slug that cannot exist takes it to its bound.
        lengths = [(bubble, inlet.cell.body_for(gas_velocity)), (slug, inlet.cell.slug_length)]
        cell = [(unit.frequency * given, unit.frequency * found) for given, found in lengths]
        equate(unit, "inlet_cell", [(unit.inlet_velocity, inlet.velocity), *cell])
        hint(bubble, cause="the bubbles are too small to fill the channel. Give a longer slug, or more gas")
        hint(slug, cause="the bubbles touch at the inlet, with no slug between. Give a longer bubble, or more liquid")
        # The guesses leave out the film. A length that is not given follows the frequency, and the other one leads it.
        hint(bubble, scale=diameter, guess=gas_velocity / unit.frequency - 2 / 3 * diameter)
        hint(slug, scale=diameter, guess=unit.liquid_velocity / unit.frequency - diameter / 3)
        squared = gas_velocity / (bubble + 2 / 3 * diameter) * unit.liquid_velocity / (slug + diameter / 3)
        cause = (
            "at this slip the film round the bubbles takes all the liquid, and leaves none for slugs. Feed more liquid"
        )
        hint(unit.frequency, guess=squared**0.5, cause=None if unit.film_is_stagnant else cause)
        if unit.config.t_junction:
            add_t_junction(unit, gas_velocity)

    def _add_film(self) -> None:
        unit = self.unit
        if is_none(unit.config.film):
            return
        film = unit.closure("film")
        laws = {z: film(point.groups) for z, point in unit.points.items()}
        unit.film_law = Constraint(unit.mesh.points, rule=lambda _, z: unit.film[z] == laws[z])
        if not film.is_constant:
            watch_runaway(unit, unit.film[1], laws[1])
        hint(unit.film, scale=1e-3, cause="the film's correlation gives no thickness that fits into the channel")

    def _add_enhancement(self) -> None:
        unit = self.unit

        def law(_: Any, z: float, solute: str) -> Any:
            return unit.enhancement[z, solute] == unit.points[z].theoretical_enhancement(solute)

        unit.enhancement_law = Constraint(unit.mesh.points, list(unit.enhanced), rule=law)
        if any(unit.points[0].reagents(solute) for solute in unit.enhanced):
            cite(unit, taylor_transfer.DECOURSEY)
