"""A continuous stirred tank, for a liquid, a gas, both, or two liquids. It takes any chemistry.

Ports: `PHASE_inlet` and `PHASE_outlet` for each of "liquid", "gas" and "dispersed" that has a package.

Fix `volume`: that of the liquids, or of a gas alone. Where a species crosses between two phases, fix `kla`; for a
"catalyst", whose rate is per mass, `catalyst_loading`, and with `film=True` also `ksa`; and with `thermal="wall"`,
`wall_temperature`, `heat_transfer_coefficient` and `wall_area`. Either end's pressure may be the fixed one.

    liquid:   Q·(c − c_feed) = V·(k_L·a·(H·y·P − c) + Σ ν·r)
    gas:      ṅ − ṅ_feed = −V·k_L·a·(H·y·P − c)
    energy:   (ṁ·c_p + Σ ṅ·c_p)·(T − T_feed) = −V·Σ ΔH·r − h·wall_area·(T − T_wall)

Every phase is well mixed, and coefficients are per `volume`. Two liquids share it in the ratio of their flows.
"""

from functools import cached_property
from typing import Any

from idaes.core import declare_process_block_class
from pyomo.environ import Expression, units

from mureactor.correlations.maths import soft_abs
from mureactor.properties.reactions import positive_part
from mureactor.solver.annotations import annotations, name_unit
from mureactor.solver.stirred import Stirred, StirredContents
from mureactor.unit_models import energy_balance
from mureactor.unit_models.base import add_variables
from mureactor.unit_models.bed_point import GAS_USED_UP
from mureactor.unit_models.gas_point import GasPoint
from mureactor.unit_models.vessel import Vessel, VesselPoint

StirredTank: Any


class _FromFeed(VesselPoint):
    def heat_capacity_flow(self, phase: str) -> Any:
        """The heats of reaction are at the tank's temperature, so it is the feed that is brought there."""
        if self.unit.packages[phase].enthalpy is None:
            return super().heat_capacity_flow(phase)
        return self.unit.state(f"{phase}_inlet").heat_capacity_flow(self.temperature, self.unit.axis.temperature[0])


class GasTankPoint(GasPoint, _FromFeed):  # type: ignore[misc]
    """A tank full of gas."""


class TankPoint(_FromFeed):
    @cached_property
    def mole_fraction(self) -> dict[str, Any]:  # type: ignore[override]
        """Where all of the gas dissolves a trace of it stays, and the fractions then add up to less than 1."""
        size = self.unit.config.typical_gas_flow
        size = self.unit.state("gas_inlet").total_flow() if size is None else size
        total = soft_abs(sum(map(positive_part, self.gas_flows.values())), GAS_USED_UP * size)
        return {name: flow / total for name, flow in self.gas_flows.items()}


@declare_process_block_class("StirredTank")
class StirredTankData(Vessel):
    CONFIG = Vessel.CONFIG()
    REPORTED = ("volume", "residence_time", "heat_release", "heat_removed")
    NOUN = "tank"

    def build(self) -> None:
        super().build()
        name_unit(self, "tank", "its contents never settle, or a rate has no value at them")
        add_variables(self, {"volume": ("m^3", 1e-6)})
        self.area = Expression(expr=1 * units.m**2)
        self.length = Expression(expr=self.volume / self.area)
        if self.config.thermal == "wall":
            add_variables(self, {"wall_area": ("m^2", 1e-3)})
            self.perimeter = Expression(expr=self.wall_area / self.length)
        self.contents: StirredContents | None = None
        self._add_contents(TankPoint if self.has_liquid else GasTankPoint)
        self.residence_time = Expression(expr=self.time_in(self.volume))

    def _make_axis(self, states: Any) -> Any:
        return Stirred(self, states)

    def _describe_kinetics(self) -> None:
        listed = [
            *(("flux", "liquid", name) for name in self.active_solutes),
            *(("gas_flow", "gas", name) for name in self.active_gases),
            *(("in_droplets", "dispersed", name) for name in self.active_in_droplets),
        ]
        variables = [self.axis.component(state)[1, name] for state, _, name in listed]
        balances = [self.component(f"{phase}_balance")[1, name] for _, phase, name in listed]
        unreacted = [self.axis.component(state)[0, name] for state, _, name in listed]
        directions = [[self._moved(r, phase, name) for _, phase, name in listed] for r in self.reactions.values()]
        if self.config.thermal != "isothermal":
            carried = sum(self.state(f"{phase}_inlet").heat_capacity_flow() for phase in self.phases)
            cooled, start = energy_balance.conductance(self) * self.length, self.axis.temperature[0]
            wall = self.wall_temperature if self.config.thermal == "wall" else start
            variables.append(self.axis.temperature[1])
            balances.append(self.energy_balance[1])
            unreacted.append((carried * start + cooled * wall) / (carried + cooled))
            for direction, heat in zip(directions, self.heats.values(), strict=True):
                direction.append(-heat.standard / (carried + cooled))
        held, numbers = len(variables), {(phase, name): number for number, (_, phase, name) in enumerate(listed)}
        bulk = [numbers[self.carrier, name] for name in self.on_catalyst]
        variables += [self.at_surface[1, name] for name in self.on_catalyst]
        balances += [self.surface_balance[1, name] for name in self.on_catalyst]
        for row in (unreacted, *directions):
            row += [row[number] for number in bulk]
        has_solvent = not self.has_gas
        self.contents = StirredContents(
            variables, balances, held, len(listed), bulk, has_solvent, unreacted, directions, self.time_in(self.volume)
        )
        annotations(self).tanks.append(self.contents)

    def _moved(self, reaction: Any, phase: str, name: str) -> Any:
        """The change in a state for an extent of 1 mol/s. What a reaction uses is taken from where it is fed."""
        count = reaction.stoichiometry.get(name, 0)
        flows = {own: self.state(f"{own}_inlet").flows().get(name) for own in self.phases}
        fed = {own: abs(flow) for own, flow in flows.items() if flow is not None}
        # With no feed of it, all of the change is in the reaction's own phase.
        fed[self.phase_of(reaction)] = fed.get(self.phase_of(reaction), 0) + 1e-60 * units.mol / units.s
        share = fed[phase] / sum(fed.values())
        return count * share / (1 if phase == "gas" else self.state(f"{phase}_inlet").flow_vol)
