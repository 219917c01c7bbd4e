"""A channel in Taylor flow, whose bubbles shrink or grow as gas dissolves, reacts and expands. Any chemistry.

Ports: `liquid_inlet`, `liquid_outlet`, `gas_inlet` and `gas_outlet`. With one phase it is a laminar tube, with that
phase's ports alone. With `dispersed_properties` in place of the gas it is in liquid-liquid slug flow: the ports are
then `dispersed_inlet` and `dispersed_outlet`, and `inlet_droplet_length` takes the place of the bubble's.

Fix `diameter`, `length`, and one of `frequency`, `inlet_bubble_length` and `inlet_slug_length`; or leave the two feed
flows free, and fix both lengths and `inlet_velocity`. With `thermal="wall"`, fix `wall_temperature` and
`heat_transfer_coefficient`. `slope`, the angle of rise, is fixed at 0. Either end's pressure may be the fixed one.
With `shape="rectangular"`, fix `width` and `depth` in place of `diameter`. With `t_junction` as well, fix
`junction_width` in place of the frequency; `corner_roundness` is fixed at 0.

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

Where `points[z].cell.fill` is below 1, Taylor flow has ended: the bubbles go on as free spheres until the gas is gone.
Give `typical_gas_flow` if units upstream may leave none.
A negative `points[z].cell.slug_length` means that the bubbles have merged, and the solution is void.
So it is if `film[z]` is above `film_limit`, where the film's closure has run away.
The number of `elements` is fixed: check a result by doubling it.
"""

from math import pi
from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import In, PositiveInt
from pyomo.environ import Expression, Var, units

from mureactor.correlations import taylor, taylor_transfer
from mureactor.errors import InputError
from mureactor.solver.annotations import check, name_unit
from mureactor.solver.radius import DEFAULT_NODES
from mureactor.unit_models import channel_checks
from mureactor.unit_models.axial import AxialUnit
from mureactor.unit_models.base import add_variables, option
from mureactor.unit_models.bubble_train import BubbleTrain
from mureactor.unit_models.channel_flow import ChannelFlow
from mureactor.unit_models.cross_section import add_cross_section
from mureactor.unit_models.droplet_train import DropletTrain
from mureactor.unit_models.gas_channel import GasFlow
from mureactor.unit_models.laminar_tube import LaminarFlow

TaylorChannel: Any


@declare_process_block_class("TaylorChannel")
class TaylorChannelData(AxialUnit):
    CONFIG = AxialUnit.CONFIG()
    option(CONFIG, "shape", "Of the cross-section", "round", In(["round", "rectangular"]))
    option(CONFIG, "film", "Closure: film thickness over the diameter", "aussillous_quere")
    option(CONFIG, "slip", "Closure: the bubble's velocity over the two-phase velocity", "stagnant_film")
    option(CONFIG, "friction", "Closure: frictional pressure gradient", "warnier")
    option(CONFIG, "curvature", "Closure: the caps' factor in Warnier's friction", taylor.HEMISPHERE_CURVATURE)
    option(CONFIG, "mass_transfer", "Closure: gas-liquid transfer", "caps_and_film")
    option(CONFIG, "wall_transfer", 'Closure: liquid-wall transfer; None for "stagnant_film", or "graetz" with no gas')
    option(CONFIG, "enhancement", "A map from a dissolving solute to the name of the reaction that speeds it up")
    option(CONFIG, "empty_bulk", "Whether an enhanced solute reacts wholly at the interface", False, bool)
    option(CONFIG, "t_junction", "Whether a T-junction of `junction_width` sets the frequency", False, bool)
    option(CONFIG, "mixing", "Of one liquid: see `laminar_tube`", "plug", In(["plug", "laminar"]))
    option(CONFIG, "radial_nodes", "Nodes along a laminar tube's radius", DEFAULT_NODES, PositiveInt)
    REPORTED = ("diameter", "length", "frequency", "pressure_drop", "residence_time", "heat_release", "heat_removed")
    NOUN, LOCATIONS, SURFACE = "channel", ("liquid", "gas", "dispersed", "wall"), "wall"

    def build(self) -> None:
        super().build()
        name_unit(self, "channel", "a rate is too steep to follow, or the channel is too narrow for these flows")
        add_cross_section(self)
        add_variables(self, {"length": ("m", 0.1)})
        self.slope = Var(initialize=0.0, bounds=(-pi / 2, pi / 2), units=units.rad)
        self.slope.fix()
        flow = self._choose_flow()
        self._add_axis(flow.states())
        if self.on_catalyst and self.config.wall_transfer is None:
            self.config.wall_transfer = flow.WALL_TRANSFER
        self._add_closures({**flow.CLOSURES, "wall_transfer": taylor_transfer.WALL_TRANSFER})
        flow.add_variables()
        self.points = {z: flow.POINT(self, z) for z in self.mesh.points}
        self._add_pressure()
        flow.add_balances()
        self._add_energy()
        self.residence_time = Expression(expr=self.time_in(self.area * self.length))
        carrier = self.packages[self.carrier]
        if not all(package.has("density") for phase, package in self.packages.items() if phase != "gas"):
            message = "The channel has a slope, and its liquids need a density for that."
            check(self, "slope", self.slope, message, low=0, high=0, role="refusal")
        has_viscosity = (
            carrier.has("viscosity") or self.config["viscosity" if self.has_liquid else "gas_viscosity"] is not None
        )
        if has_viscosity and (carrier.has("density") or not self.has_liquid):
            channel_checks.watch_turbulence(self)
        flow.watch()
        for closure in self.closures.values():
            closure.watch()

    def _choose_flow(self) -> ChannelFlow:
        if self.config.mixing == "laminar":
            return LaminarFlow(self)
        if not self.has_liquid:
            return GasFlow(self)
        if self.has_droplets:
            if self.partitioned and str(self.config.mass_transfer) in taylor_transfer.MASS_TRANSFER.correlations:
                raise InputError(f"{self.name}: for two liquids, give mass_transfer as a number or a formula.")
            return DropletTrain(self)
        return BubbleTrain(self) if self.has_gas else ChannelFlow(self)

    @property
    def has_film(self) -> bool:
        return self.has_liquid or self.config.wall_transfer is not None
