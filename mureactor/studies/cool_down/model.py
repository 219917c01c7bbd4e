"""The equations of a cooled mass: its temperature against time, with no reactants flowing.

    m·c·dT/dt = G·(T_room − T) − duty(T)

The coolant crosses the reactor far faster than that cools, so the exchanger is steady at each instant. Its duty
is proportional to T − T_inlet, so one exchanger, with its wall a kelvin above the coolant, serves every instant.
"""

from typing import Any

import numpy as np
from pyomo.environ import Block, Constraint, units

from mureactor.cases.schema import Output
from mureactor.correlations import ducts
from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.process.model import exchanger as exchangers
from mureactor.solver.annotations import check, cite, hint
from mureactor.solver.axis import Axis
from mureactor.studies.cool_down.cooled_mass import SETTLED

TIME_CONSTANTS = 10
COOLANT_SHARE = 0.05
TIME = Output("time", "s", "Time since the coolant was switched on")


def build(b: Builder) -> None:
    cite(b.fs, ducts.WILHITE)
    coolant = b["cooling.inlet_temperature"]
    room = b["cooling.ambient_temperature"] if b.has("cooling.ambient_temperature") else coolant
    leak = b["cooling.ambient_conductance"] if b.has("cooling.ambient_conductance") else 0 * units.W / units.K
    exchanger = exchangers.add_exchanger(b, coolant + 1 * units.K)
    conductance = exchanger.duty / units.K
    capacity = b["cool_down.mass"] * b["cool_down.heat_capacity"]
    time_constant = capacity / (conductance + leak)
    final = coolant + (room - coolant) * leak / (conductance + leak)
    path = "cool_down.initial_temperature"
    initial = b[path] if b.has(path) else b.derive(path, room)

    def duty(temperature: Any) -> Any:
        return conductance * (temperature - coolant)

    b.fs.reactor = reactor = Block()
    time, duration = Axis(reactor, b.elements, {"temperature": (units.K, None)}), TIME_CONSTANTS * time_constant
    temperature = reactor.axis.temperature
    reactor.start = Constraint(expr=temperature[0] == initial)
    reactor.energy = Constraint(
        time.inner,
        rule=lambda _, t: (
            capacity * time.slope("temperature", t)
            == duration * (leak * (room - temperature[t]) - duty(temperature[t]))
        ),
    )
    hint(temperature, guess=initial)
    hint(exchanger.axis.warming, guess=0.5 * units.K)
    time.resolve({t: temperature[t] - final for t in time.points}, 1e-3 * units.K)

    b.report("final_temperature", final)
    b.report("time_constant", time_constant)
    b.report("initial_duty", duty(initial), floor=1e-6 * units.W)
    b.report("final_duty", duty(final), floor=1e-6 * units.W)
    warming = (exchanger.state("outlet").temperature - coolant) / units.K
    columns = {
        "temperature": temperature.__getitem__,
        "cooling.outlet_temperature": lambda t: coolant + warming * (temperature[t] - coolant),
        "cooling.duty": lambda t: duty(temperature[t]),
    }
    b.profile(time, duration, columns, "cool_down")
    _check_coolant_store(b, exchanger, capacity)


def finish(solution: Solution) -> None:
    frame, (_, *specs) = solution.profile_tables["cool_down"]
    frame = frame.rename(columns={"position": TIME.path})
    solution.profile_tables = {"cool_down": (frame, [TIME, *specs])}
    final, target = solution["final_temperature"], solution.case.values.get("temperature")
    times, gaps = frame[TIME.path].to_numpy(), frame["temperature"].to_numpy() - final
    solution.results["settling_time"] = _time_to(SETTLED, times, np.abs(gaps))
    if target is None:
        return
    if target - final >= min(gaps[0], gaps[-1]):
        solution.results["time_to_temperature"] = _time_to(target - final, times, gaps)
    else:
        message = f"The reactor never falls to the case's temperature, {target:.5g} K: it settles at {final:.5g} K."
        solution.warn("not_reached", message)


def _check_coolant_store(b: Builder, exchanger: Any, capacity: Any) -> None:
    volume = exchanger.channels * exchanger.width * exchanger.depth * exchanger.length
    share = 100 * volume * b.fs.coolant.density * b.fs.coolant.heat_capacity / capacity
    message = (
        "The coolant inside the reactor has {value:.3g} % of the reactor's heat capacity. The model leaves it out, "
        "which holds to {high:g} %."
    )
    check(b.fs, "coolant_heat_capacity", share, message, high=100 * COOLANT_SHARE)


def _time_to(gap: float, times: np.ndarray, gaps: np.ndarray) -> float:
    """When the decaying `gaps` reach `gap`. Their logarithm is straight in time, so that is what is interpolated."""
    return 0.0 if gaps[0] <= gap else float(np.interp(-np.log(gap), -np.log(gaps), times))
