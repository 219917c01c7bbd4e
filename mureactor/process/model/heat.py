"""A reactor's heat, its wall and its coolant."""

from itertools import product
from typing import Any

from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.environ import Var, units

from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.process.droplets import DISPERSED
from mureactor.process.model import exchanger as exchangers
from mureactor.process.model import hot_spot
from mureactor.process.model.reactor import Reactor
from mureactor.process.reactor_keys import GAS, LIQUID
from mureactor.properties.reactions import positive_part
from mureactor.solver.annotations import suspect_feedback

_SMALL_RISE = 30 * units.K
_NO_HEAT = 1e-9 * units.W
# A typical heat per volume: a few kelvin's worth.
_WARMING = {"liquid": 1e7 * units.J / units.m**3, "gas": 3e3 * units.J / units.m**3}
# Ignition takes a rise of some three times R·T²/E, which at 300 K is more than this for any E up to 200 kJ/mol.
_LEAST_IGNITION = 10.0


def add_heat(b: Builder, reactor: Reactor, inlet_duty: Any) -> None:
    thermal, hottest, wall = reactor.plan.thermal, [reactor.temperature], None
    size = reactor.volume_flow(reactor.carrier) * _WARMING[reactor.carrier]
    liquids = [fluid for fluid in (LIQUID, DISPERSED) if fluid.table in reactor.phases]
    floor = 1e-4 * reactor.count * size
    if inlet_duty is not None:
        b.report("inlet.duty", inlet_duty, floor=floor)
    if reactor.kind == "batch":
        if reactor.plan.has_heats:
            b.report(
                "heat_per_volume",
                reactor.units[0].heat_release / reactor.flow("liquid"),
                floor=1e3 * units.J / units.m**3,
            )
    elif reactor.plan.has_heats or thermal != "isothermal" or b.has("cooling.flow"):
        released = reactor.count * reactor.mean("heat_release", lambda unit: unit.heat_release, size)
        removed = reactor.count * reactor.total("heat_removed", lambda unit: unit.heat_removed, size)
        # It is the walls of an isothermal unit that bring its feeds to its temperature.
        removed = removed - inlet_duty if thermal == "isothermal" and inlet_duty is not None else removed
        b.report("heat_release", released, floor=floor)
        if reactor.plan.knows_removal:
            b.report("heat_removed", removed, floor=floor)
        wall = _add_coolant(b, reactor, removed) if b.has("cooling.flow") else None
    if thermal == "wall":
        path = "cooling.wall_temperature"
        if wall is None:
            wall = b[path] if b.has(path) else b.derive(path, b["temperature"])
        for scope, unit in zip(reactor.scopes, reactor.units, strict=True):
            scope.bind(unit.wall_temperature, wall)
            scope.bind(unit.heat_transfer_coefficient, "cooling.heat_transfer_coefficient")
        if reactor.chemistry.has_liquid:
            FluidModel(b, LIQUID, None).watch_wall(wall)
    if thermal != "isothermal":
        hottest = [hot_spot.hottest(unit) for unit in reactor.units]
        _report_temperatures(b, reactor, hottest)
        extremes = [*(MinExpression(list(unit.axis.temperature.values())) for unit in reactor.units), *hottest]
        for fluid in (*liquids, GAS):
            local = [] if fluid is DISPERSED else ["viscosity"]
            FluidModel(b, fluid, reactor.temperature).watch_temperatures(extremes, local=local)
    for fluid, temperature in product(liquids, hottest):
        FluidModel(b, fluid, temperature).watch_boiling(reactor.outlet_pressure)


def _add_coolant(b: Builder, reactor: Reactor, removed: Any) -> Any:
    """The wall is one block at one temperature, which is returned."""
    if reactor.plan.thermal == "isothermal":
        duty = exchangers.add_coolant(b, reactor.temperature).duty
        b.report("cooling.margin", duty - removed, floor=0.1 * (abs(duty) + abs(removed)) + _NO_HEAT)
        return reactor.temperature
    b.fs.wall_temperature = wall = Var(bounds=(0, None), initialize=300.0, units=units.K)
    _suspect_ignition(b, reactor, wall, exchangers.add_coolant(b, wall, removed))
    b.report("cooling.wall_temperature", wall)
    return wall


def _most_heat(b: Builder, reactor: Reactor) -> tuple[Any, Any] | None:
    """About the most that the reactions could release, and the fluids' heat per kelvin. None if no rate has T."""
    chemistry, most = reactor.chemistry, 0 * units.W
    if not any("T" in step.rate.names for step in chemistry.steps):
        return None
    for step in chemistry.steps:
        supplies = [
            reactor.count
            * (reactor.size(name) + (reactor.gas_size if name in chemistry.volatile else 0))
            / -step.equation.stoichiometry[name]
            for name in step.equation.reactants
        ]
        heat = positive_part(-b[f"reactions.{step.name}.heat_of_reaction"])
        most += heat * MinExpression(supplies) if supplies else 0
    return most, reactor.count * reactor.heat_capacity_flow()


def _suspect_ignition(b: Builder, reactor: Reactor, wall: Any, exchanger: Any) -> None:
    """The wall carries heat back to the inlet, so it may be cold with little reaction, or hot with much."""
    if (found := _most_heat(b, reactor)) is None:
        return
    (most, carried), coolant = found, b["cooling.inlet_temperature"]
    conductance = abs(exchanger.duty) / (abs(wall - coolant) + 1e-9 * units.K)
    unheated = (conductance * coolant + carried * reactor.temperature) / (conductance + carried)
    suspect_feedback(wall, [unheated, unheated + most / (conductance + carried)], _LEAST_IGNITION)


def suspect_ignition_in_loop(b: Builder, reactor: Reactor, coldest: Any, returned: Any) -> None:
    """So does a recycle, which is the share `returned` of the unit's feed. With no reaction that is `coldest`."""
    if (found := _most_heat(b, reactor)) is not None:
        most, carried = found
        hottest = MaxExpression([coldest, reactor.temperature]) + returned * most / carried
        suspect_feedback(reactor.units[0].axis.temperature[0], [coldest, hottest], _LEAST_IGNITION)


def _report_temperatures(b: Builder, reactor: Reactor, hottest: list[Any]) -> None:
    def capacity(unit: Any) -> Any:
        return sum(unit.state(f"{phase}_outlet").heat_capacity_flow() for phase in unit.heated_phases)

    size = reactor.heat_capacity_flow()
    warmth = reactor.mean("warmth", lambda unit: capacity(unit) * unit.axis.temperature[1], size * reactor.temperature)
    as_rise = {"origin": reactor.temperature, "floor": _SMALL_RISE}
    b.report("outlet.temperature", warmth / reactor.mean("capacity", capacity, size), **as_rise)
    for scope, temperature in zip(b.channels, hottest, strict=False):
        scope.report("hot_spot.temperature", temperature, **as_rise)
    # Channels meet only in sums, so the largest of unequal ones is left to `hot_spot.find`.
    if not reactor.plan.is_unequal:
        b.report("hot_spot.temperature", hottest[0], **as_rise)
