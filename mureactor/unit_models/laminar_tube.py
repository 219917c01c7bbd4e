"""One liquid in developed laminar flow through a straight round tube, with diffusion across it and none along it.

    liquid:  2u·(1 − r²/a²)·∂c/∂z = D·∇²c + Σ ν·r(c)
    wall:    D·∂c/∂r = Σ ν·r_wall(c)

The axis's `flux` is the mean by flow, and `streamline` the concentration at each node. A species on which no rate
depends needs no profile, and so no diffusivity. The section has one temperature.
"""

from functools import cached_property
from typing import Any

from pyomo.core.expr.numeric_expr import MinExpression
from pyomo.environ import Constraint, units

from mureactor.errors import InputError
from mureactor.properties.run_out import WIDTH
from mureactor.solver.annotations import check, hint
from mureactor.solver.radius import TUBE, Radius
from mureactor.unit_models import energy_balance, species_balances
from mureactor.unit_models.base import MOLAR, equate
from mureactor.unit_models.channel_checks import PLUG_FLOW_BODENSTEIN
from mureactor.unit_models.channel_flow import ChannelFlow
from mureactor.unit_models.channel_point import LiquidPoint
from mureactor.unit_models.radial_point import RadialPoint, size_like, species_that_act

# About that of an organic solvent, in W/(m·K). It decides a warning, and enters no result.
ASSUMED_CONDUCTIVITY = 0.15
# In kelvin. At 60 kJ/mol near room temperature, that is a sixth of the rate.
RADIAL_RISE = 2.0
# The usual rough length, over Re·d, in which a laminar flow develops. It too only decides a warning.
_ENTRANCE = 0.05
_STILL = 1e-40 * units.m**2 / units.s


class LaminarPoint(RadialPoint, LiquidPoint):
    """`concentration` is the mean by flow."""

    SPREAD = "liquid"

    def streamlines(self, name: str) -> list[Any]:
        """The variables behind `profile`."""
        return super().profile(name)

    def profile(self, name: str) -> list[Any]:
        return [variable / self.swelling["liquid"] for variable in self.streamlines(name)]

    @cached_property
    def at_wall(self) -> dict[str, Any]:
        radius = self.unit.mesh.radius
        return {name: radius.level_surface(self.profile(name)) for name in radius.species} | self.surface_concentration

    def seen_by(self, reaction: Any) -> dict[str, Any]:
        return {**self.concentration, **(self.at_wall if reaction.location == "wall" else {})}


class LaminarFlow(ChannelFlow):
    POINT, WALL_TRANSFER = LaminarPoint, None

    def __init__(self, unit: Any) -> None:
        super().__init__(unit)
        if unit.phases != ("liquid",) or unit.config.shape != "round":
            raise InputError(f'{unit.name}: mixing="laminar" is modelled for one liquid in a round channel alone.')
        if unit.config.wall_transfer is not None:
            raise InputError(f'{unit.name}: mixing="laminar" solves for the transfer to the wall. Omit wall_transfer.')
        self.species = species_that_act(unit.reactions.values(), unit.species_in("liquid"))
        if not self.species:
            raise InputError(f'{unit.name}: mixing="laminar" needs a reaction.')
        unit.on_catalyst = [name for name in unit.on_catalyst if name in self.species]
        # The solver checks the radius only where it also watches the kinetics.
        unit.has_kinetics = True

    def states(self) -> dict[str, Any]:
        nodes = range(1, self.unit.config.radial_nodes + 1)
        return {"streamline": (MOLAR, [(name, node) for name in self.species for node in nodes])}

    def add_variables(self) -> None:
        unit = self.unit
        Radius(
            unit.mesh, TUBE, unit.config.radial_nodes, self.species, not unit.on_catalyst
        ).values = unit.axis.streamline

    def add_balances(self) -> None:
        unit, radius, balances, ends = self.unit, self.unit.mesh.radius, {}, []
        species_balances.add_liquid(unit)
        on_wall = {name: reaction for name, reaction in unit.reactions.items() if reaction.location == "wall"}
        at_wall, time = {}, unit.acting_length / unit.liquid_velocity
        for name in self.species:
            fed = unit.state("liquid_inlet").conc_mol_comp[name]
            ends += [(variable, fed) for variable in unit.points[0].streamlines(name)]
            for z, at in unit.points.items():
                conductance = at.liquid.need("diffusivity", name) / (unit.diameter / 2) ** 2
                losses = radius.losses(at.at_wall[name], at.profile(name))
                if name in unit.on_catalyst:
                    at_wall[z, name] = conductance * losses[0] == at.production(name, on_wall)
                    hint(at.at_wall[name], guess=fed)
                if not z:
                    continue
                # In place of its own balance, which says the same but would lose a trace's digits.
                unit.liquid_balance[z, name].set_value(
                    unit.concentration(z, name) == radius.mixed(at.streamlines(name))
                )
                for number, node in zip(radius.nodes, at.nodes, strict=True):
                    made = radius.volumes[number] * node.production(name, at.spread_reactions)
                    carried = radius.flows[number] * unit.mesh.slope("streamline", z, name, number)
                    balances[z, name, number] = carried == time * (made - conductance * losses[number])
            variables = [variable for z in unit.mesh.inner for variable in unit.points[z].streamlines(name)]
            hint(variables, guess=fed)
            size_like(variables, unit.concentration(1, name), WIDTH)
        equate(unit, "streamline_ends", ends)
        index = unit.mesh.inner, self.species, radius.nodes
        unit.streamline_balance = radius.balance = Constraint(*index, rule=lambda _, *key: balances[key])
        unit.surface_balance = Constraint(unit.mesh.places, unit.on_catalyst, rule=lambda _, *key: at_wall[key])

    def watch(self) -> None:
        unit = self.unit
        liquid = unit.points[0].liquid
        numbers = [
            unit.liquid_velocity * unit.length / (liquid.need("diffusivity", name) + _STILL) for name in self.species
        ]
        message = (
            "Diffusion along the tube is left out, which may overstate a conversion here: u·L/D is {value:.3g}, and "
            "should be above {low:g}."
        )
        check(unit, "axial_diffusion", numbers, message, low=PLUG_FLOW_BODENSTEIN)
        if liquid.has("density") and (liquid.has("viscosity") or unit.config.viscosity is not None):
            message = (
                "The flow is taken to be developed, but it takes about {value:.2g} of the tube's length to develop."
            )
            entrance = _ENTRANCE * unit.points[0].groups["Re_tp"] * unit.diameter / unit.length
            check(unit, "flow_regime", entrance, message, high=0.1)
        if unit.config.thermal != "isothermal":
            self._watch_radial_rise()

    def _watch_radial_rise(self) -> None:
        """Conduction from an even source q gives q·a²/(4λ) between the axis and the wall, if the heat is there."""
        unit = self.unit
        resistance = unit.diameter**2 / (16 * ASSUMED_CONDUCTIVITY * units.W / (units.m * units.K))
        heats = {z: sum(heat * at.rates[n] for n, heat in at.heats.items()) for z, at in unit.points.items()}
        released = unit.area * unit.length * unit.mean(lambda at: abs(heats[at.z]))
        most = released / energy_balance.capacity(unit, unit.points[0])
        rises = [MinExpression([abs(heats[z]) * resistance / units.K, most / units.K]) for z in unit.mesh.inner]
        message = (
            "The tube is taken to have one temperature across it, but the heat of reaction could set the axis and the "
            "wall up to {value:.2g} K apart. Use a narrower tube, or a weaker feed. This assumes a conductivity of "
            f"{ASSUMED_CONDUCTIVITY:g} W/(m·K), as of an organic solvent."
        )
        check(unit, "radial_temperature", rises, message, high=RADIAL_RISE)
        if unit.config.thermal == "wall":
            # Warming at a steady pace, the axis lags as it would behind a source of that much heat.
            taken_up = energy_balance.capacity(unit, unit.points[0]) / (unit.area * unit.length)
            change = abs(unit.points[1].temperature - unit.points[0].temperature)
            message = (
                "The tube is taken to have one temperature across it, but as the wall warms or cools the feed, the "
                "axis lags by about {value:.2g} K on average. Bring the feed to the wall's temperature first, or use a "
                f"narrower tube. This assumes a conductivity of {ASSUMED_CONDUCTIVITY:g} W/(m·K)."
            )
            lag = MinExpression([taken_up * resistance * change / units.K, change / units.K])
            check(unit, "radial_temperature", lag, message, high=RADIAL_RISE)
