"""The reactor's wall, its coolant and its hot spot."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.environ import Constraint, Expr_if, Var, units
from scipy.interpolate import KroghInterpolator

from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.engine.solution import Solution
from mureactor.flowsheets.reactor.parallel import Parallel
from mureactor.flowsheets.reactor.schema import GAS, LIQUID
from mureactor.process import exchanger as exchangers
from mureactor.properties.reactions import positive_part
from mureactor.solver.annotations import hint, suspect_feedback
from mureactor.solver.axis import NODES

# The peak lies between the mesh's points, so each element's cubic is read at so many places; more, for its position.
_PLACES, _FINE_PLACES = 12, 400
_END_SLOPE = np.array([3.0, 2.0, 1.0, 0.0]) @ np.linalg.inv(np.vander(np.r_[0.0, NODES]))
_REACH = 0.1
_NO_FALL, _SMALL_RISE = 1e-9 * units.K, 30 * units.K
_NO_HEAT = 1e-9 * units.W
# A typical heat per volume of liquid: a few kelvin's worth.
_WARMING = 1e7 * units.J / units.m**3
# Ignition takes a rise of some three times R·T²/E, which at 300 K is more than this for any E up to 200 kJ/mol.
_LEAST_IGNITION = 10.0


def add_heat(b: Builder, parallel: Parallel) -> None:
    thermal, hottest, wall = b.option("thermal"), [b["temperature"]], None
    if b.option("_has_heats") or thermal != "isothermal" or b.has("cooling.flow"):
        size = parallel.flow("liquid") * _WARMING
        released = parallel.mean("heat_release", lambda unit: unit.heat_release, size)
        removed = parallel.total("heat_removed", [unit.heat_removed for unit in parallel.units], size)
        for name, heat in {"heat_release": released, "heat_removed": removed}.items():
            b.report(name, b["channels"] * heat, floor=1e-4 * b["channels"] * size)
        wall = _add_coolant(b, parallel, b["channels"] * removed) if b.has("cooling.flow") else None
    if thermal == "wall":
        path = "cooling.wall_temperature"
        if wall is None:
            wall = b[path] if b.has(path) else b.derive(path, b["temperature"])
        for scope, unit in zip(parallel.scopes, parallel.units, strict=True):
            scope.bind(unit.wall_temperature, wall)
            scope.bind(unit.heat_transfer_coefficient, "cooling.heat_transfer_coefficient")
        FluidModel(b, LIQUID, None).watch_wall(wall)
    if thermal != "isothermal":
        hottest = [_hottest(unit) for unit in parallel.units]
        _report_temperatures(b, parallel, hottest)
        extremes = [*(MinExpression(list(unit.axis.temperature.values())) for unit in parallel.units), *hottest]
        FluidModel(b, LIQUID, b["temperature"]).watch_temperatures(extremes, local=["viscosity"])
        FluidModel(b, GAS, b["temperature"]).watch_temperatures(extremes, local=["viscosity"])
    for temperature in hottest:
        FluidModel(b, LIQUID, temperature).watch_boiling(parallel.outlet_pressure)


def _add_coolant(b: Builder, parallel: Parallel, removed: Any) -> Any:
    """The wall is one block at one temperature, which is returned."""
    fs, wall = b.fs, b["temperature"]
    if b.option("thermal") == "wall":
        fs.wall_temperature = wall = Var(bounds=(0, None), initialize=300.0, units=units.K)
    exchanger = exchangers.add_exchanger(b, wall)
    if b.option("thermal") == "wall":
        fs.heat_balance = Constraint(expr=exchanger.duty == removed)
        hint(wall, guess=b["cooling.inlet_temperature"])
        _suspect_ignition(b, parallel, wall, exchanger)
        b.report("cooling.wall_temperature", wall)
    else:
        b.report(
            "cooling.margin", exchanger.duty - removed, floor=0.1 * (abs(exchanger.duty) + abs(removed)) + _NO_HEAT
        )
    exchangers.report(b)
    return wall


def _suspect_ignition(b: Builder, parallel: Parallel, wall: Any, exchanger: Any) -> None:
    """The wall carries heat back to the inlet, so it may be cold with little reaction, or hot with much."""
    steps, typical, coolant = b.option("_chemistry").steps, b.fs.typical_concentration, b["cooling.inlet_temperature"]
    if not any("T" in step.rate.names for step in steps):
        return
    flow, most = b["channels"] * parallel.flow("liquid"), 0 * units.W
    for step in steps:
        counts, gases = step.equation.stoichiometry, b.option("_chemistry").gases
        supplies = [
            (flow * typical[name] + (b["channels"] * parallel.gas_size() if name in gases else 0)) / -counts[name]
            for name in step.equation.reactants
        ]
        most += (
            positive_part(-b[f"reactions.{step.name}.heat_of_reaction"]) * MinExpression(supplies) if supplies else 0
        )
    conductance = abs(exchanger.duty) / (abs(wall - coolant) + 1e-9 * units.K)
    carried = flow * b.fs.liquid.density * b.fs.liquid.heat_capacity
    unheated = (conductance * coolant + carried * b["temperature"]) / (conductance + carried)
    suspect_feedback(wall, [unheated, unheated + most / (conductance + carried)], _LEAST_IGNITION)


def _hottest(unit: Any) -> Any:
    """An element's inside counts only if it ends falling. As a rise dies away, its cubic overshoots the limit."""
    mesh, temperature = unit.mesh, unit.axis.temperature
    peaks = [temperature[0]]
    for element in range(mesh.elements):
        points = mesh.points[3 * element : 3 * element + 4]
        inside = [sum(w * temperature[z] for w, z in zip(row, points, strict=True)) for row in _cubic(_PLACES).tolist()]
        is_falling = mesh.slope("temperature", points[-1]) * unit.axis.width[element] < -_NO_FALL
        peaks.append(Expr_if(is_falling, MaxExpression(inside), temperature[points[-1]]))
    return MaxExpression(peaks)


def _cubic(count: int) -> np.ndarray:
    """The weights on an element's four values that give its cubic at so many even places."""
    return np.vander(np.linspace(0, 1, count + 1)[1:], 4) @ np.linalg.inv(np.vander(np.r_[0.0, NODES]))


def _report_temperatures(b: Builder, parallel: Parallel, hottest: list[Any]) -> None:
    def capacity(unit: Any) -> Any:
        return sum(unit.state(f"{phase}_outlet").heat_capacity_flow() for phase in unit.phases)

    size = parallel.flow("liquid") * b.fs.liquid.density * b.fs.liquid.heat_capacity
    warmth = parallel.mean("warmth", lambda unit: capacity(unit) * unit.axis.temperature[1], size * b["temperature"])
    as_rise = {"origin": b["temperature"], "floor": _SMALL_RISE}
    b.report("outlet.temperature", warmth / parallel.mean("capacity", capacity, size), **as_rise)
    for scope, temperature in zip(b.channels, hottest, strict=False):
        scope.report("hot_spot.temperature", temperature, **as_rise)
    # Channels meet only in sums, so the largest of unequal ones is left to `find_hot_spot`.
    if not b.option("_is_unequal"):
        b.report("hot_spot.temperature", hottest[0], **as_rise)


def find_hot_spot(solution: Solution) -> None:
    """Add the hottest channel's peak and its place. On a plateau that is where the plateau starts."""
    assert solution.meshes is not None
    fine, peaks = solution.meshes.fine, solution.channel_results["hot_spot.temperature"]
    positions, columns = fine.model.profile_tables["profiles"]
    row = fine.outputs[fine.groups.widest.of_channel[peaks.argmax()]]
    along = next(where for spec, where in columns if spec.path == "temperature")
    elements = (sliding_window_view(row[where], 4)[::3] for where in (positions, along))
    places, temperatures = (np.r_[own[0, 0], (own @ _cubic(_FINE_PLACES).T).ravel()] for own in elements)
    solution.results["hot_spot.temperature"] = float(peaks.max())
    # Only where the temperature stays at its peak does round-off decide which place is the hottest.
    slack = 1e-6 * np.ptp(temperatures)
    reached = temperatures >= (peaks.max() - slack if temperatures[-1] >= peaks.max() - slack else temperatures.max())
    place = float(places[reached.argmax()])
    is_inside = temperatures[-1] < peaks.max() - slack and place > 0
    solution.results["hot_spot.position"] = _sharpened(place, row[positions], row[along]) if is_inside else place


def _sharpened(place: float, positions: np.ndarray, temperatures: np.ndarray) -> float:
    """A peak's place from the values and slopes at the three nearest edges, where collocation is at its best."""
    edges, widths = positions[3::3], np.diff(positions[::3])
    slopes = sliding_window_view(temperatures, 4)[::3] @ _END_SLOPE / widths
    first = int(np.clip(np.abs(edges - place).argmin() - 1, 0, len(edges) - 3))
    near, width = slice(first, first + 3), widths[min(int(np.searchsorted(edges, place)), len(widths) - 1)]
    data = np.column_stack([temperatures[3::3][near] - temperatures.max(), slopes[near] * width]).ravel()
    curve = KroghInterpolator(np.repeat((edges[near] - place) / width, 2), data)
    offsets = np.linspace(-_REACH, _REACH, 1001)
    best = int(curve(offsets).argmax())
    # Beside a kink the curve is worse than the element's own.
    return place + width * offsets[best] if 0 < best < len(offsets) - 1 and edges[0] < place else place
