"""The chip's temperature against time from switching on the coolant, with no reactants flowing.

    m·c·dT/dt = G·(T_room − T) − duty(T)

The coolant crosses the chip far faster than the chip cools, so the exchanger is steady at each instant. Its duty is
proportional to T − T_inlet, so one exchanger, with its wall a kelvin above the coolant, serves every instant.
"""

from typing import Any

import numpy as np
from pyomo.environ import Block, Constraint, units

from mureactor.cases.schema import NOT_NEGATIVE, Input, Output
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import ducts
from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.flowsheets.base import Flowsheet
from mureactor.flowsheets.sog_chip import schema
from mureactor.process import coolant as coolant_keys
from mureactor.process import exchanger as exchangers
from mureactor.solver.annotations import check, cite, hint
from mureactor.solver.axis import Axis

TIME_CONSTANTS = 10
SETTLED = 1.0  # K
COOLANT_SHARE = 0.05
TIME = Output("time", "s", "Time since the coolant was switched on")

INPUTS = (
    # Wilhite et al. (2008) give the mass. The heat capacity is silicon's at room temperature.
    Input("cool_down.mass", "kg", "Mass of the chip", "7.6 g", display="g"),
    Input("cool_down.heat_capacity", "J/(kg*K)", "Specific heat capacity of the chip", "0.71 kJ/(kg*K)", assumed=True),
    Input("cool_down.initial_temperature", "K", "Temperature of the chip at first; the room's if left out", None),
)


class CoolDown(Flowsheet):
    name = "sog_chip"
    summary = "The cool-down of the singlet-oxygen chip"
    inputs = (*schema.INPUTS, *INPUTS)
    outputs = (
        Output("final_temperature", "K", "Steady temperature of the chip with no reaction", headline=True),
        Output("time_constant", "s", "Time in which the distance from it falls by a factor e", headline=True),
        Output("settling_time", "s", f"Time to come within {SETTLED:g} K of it", NOT_NEGATIVE, headline=True),
        Output("time_to_temperature", "s", "Time to fall to the case's temperature", NOT_NEGATIVE, headline=True),
        Output("initial_duty", "W", "Heat that the coolant takes up at first", headline=True),
        Output("final_duty", "W", "Heat that the coolant takes up in the end: the room's", headline=True),
    )
    profiles = (
        Output("temperature", "K", "Temperature of the chip"),
        Output("cooling.outlet_temperature", "K", "Temperature of the coolant as it leaves"),
        Output("cooling.duty", "W", "Heat that the coolant takes up"),
    )

    def prepare(self, case: UncheckedCase) -> None:
        coolant_keys.prepare(case)

    def build(self, b: Builder) -> None:
        cite(b.fs, ducts.WILHITE)
        coolant, room = b["cooling.inlet_temperature"], b["cooling.ambient_temperature"]
        exchanger = exchangers.add_exchanger(b, coolant + 1 * units.K)
        conductance, leak = exchanger.duty / units.K, b["cooling.ambient_conductance"]
        capacity = b["cool_down.mass"] * b["cool_down.heat_capacity"]
        time_constant = capacity / (conductance + leak)
        final = coolant + (room - coolant) * leak / (conductance + leak)
        path = "cool_down.initial_temperature"
        initial = b[path] if b.has(path) else b.derive(path, room)

        def duty(temperature: Any) -> Any:
            return conductance * (temperature - coolant)

        b.fs.chip = chip = Block()
        time, duration = Axis(chip, b.elements, {"temperature": (units.K, None)}), TIME_CONSTANTS * time_constant
        temperature = chip.axis.temperature
        chip.start = Constraint(expr=temperature[0] == initial)
        chip.energy = Constraint(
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

    def finish(self, solution: Solution) -> None:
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
            message = f"The chip never falls to the case's temperature, {target:.5g} K: it settles at {final:.5g} K."
            solution.warn("not_reached", message)


def _check_coolant_store(b: Builder, exchanger: Any, capacity: Any) -> None:
    volume = exchanger.channels * exchanger.width * exchanger.depth * exchanger.length
    share = 100 * volume * b.fs.coolant.density * b.fs.coolant.heat_capacity / capacity
    message = (
        "The coolant inside the chip has {value:.3g} % of the chip's heat capacity. The model leaves it out, which "
        "holds to {high:g} %."
    )
    check(b.fs, "coolant_heat_capacity", share, message, high=100 * COOLANT_SHARE)


def _time_to(gap: float, times: np.ndarray, gaps: np.ndarray) -> float:
    """When the decaying `gaps` reach `gap`. Their logarithm is straight in time, so that is what is interpolated."""
    return 0.0 if gaps[0] <= gap else float(np.interp(-np.log(gap), -np.log(gaps), times))


COOL_DOWN = CoolDown()
