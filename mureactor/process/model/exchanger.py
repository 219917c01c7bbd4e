"""The exchanger through which a unit's coolant flows."""

from typing import Any

from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.environ import Constraint, units

from mureactor.correlations.constants import ATMOSPHERE
from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.process.coolant import COOLANT, PROPERTIES
from mureactor.properties import LiquidProperties
from mureactor.solver.annotations import hint
from mureactor.unit_models import CoolingExchanger


def add_exchanger(b: Builder, wall_temperature: Any) -> Any:
    b.fs.coolant = LiquidProperties(**FluidModel(b, COOLANT, b["cooling.inlet_temperature"]).properties(*PROPERTIES))
    b.fs.cooling = unit = CoolingExchanger(property_package=b.fs.coolant, elements=b.elements // 4)
    b.bind_all(unit, "cooling", "channels", "width", "depth", "length")
    b.bind(unit.wall_temperature, wall_temperature)
    b.bind(unit.state("inlet").flow_vol, "cooling.flow")
    b.bind(unit.state("inlet").temperature, "cooling.inlet_temperature")
    unit.state("outlet").pressure.fix(ATMOSPHERE)
    # The coolant only warms or only cools, so its extremes are its ends.
    ends = [b["cooling.inlet_temperature"], unit.state("outlet").temperature]
    FluidModel(b, COOLANT, ends[0]).watch_temperatures(ends)
    FluidModel(b, COOLANT, MaxExpression(ends)).watch_boiling(ATMOSPHERE * units.Pa)
    return unit


def add_coolant(b: Builder, wall_temperature: Any, heat: Any = None) -> Any:
    """The exchanger with its results. Given the `heat` that it must take up, the wall's temperature is solved for."""
    unit = add_exchanger(b, wall_temperature)
    if heat is not None:
        b.fs.heat_balance = Constraint(expr=unit.duty == heat)
        hint(wall_temperature, guess=b["cooling.inlet_temperature"])
    b.report("cooling.duty", unit.duty, floor=1e-6 * units.W)
    b.report("cooling.pressure_drop", unit.pressure_drop)
    b.report("cooling.outlet_temperature", unit.state("outlet").temperature)
    return unit
